/* A program that embeds Lua. `host SCRIPT` runs the script in state after state, each closed before
 * the next: first alone, and then on several threads at once. The script gets a number of its own.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include <lauxlib.h>
#include <lualib.h>

enum { THREADS = 4, ROUNDS = 3 };

typedef struct {
    const char *script;
    int number;
} job;

static void *run(void *argument) {
    const job *self = argument;
    for (int round = 0; round < ROUNDS; round++) {
        lua_State *L = luaL_newstate();
        luaL_openlibs(L);
        int status = luaL_loadfile(L, self->script);
        if (status == LUA_OK) {
            lua_pushinteger(L, self->number * ROUNDS + round);
            status = lua_pcall(L, 1, 0, 0);
        }
        if (status != LUA_OK) {
            fprintf(stderr, "%s\n", lua_tostring(L, -1));
            exit(EXIT_FAILURE);
        }
        lua_close(L);
    }
    return NULL;
}

int main(int count, char **words) {
    pthread_t threads[THREADS];
    job jobs[THREADS];
    if (count != 2)
        return EXIT_FAILURE;
    run(&(job){words[1], 0});
    for (int i = 0; i < THREADS; i++) {
        jobs[i] = (job){words[1], i + 1};
        if (pthread_create(&threads[i], NULL, run, &jobs[i]) != 0)
            return EXIT_FAILURE;
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    return EXIT_SUCCESS;
}
