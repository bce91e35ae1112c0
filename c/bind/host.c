/* Lua as the host of the numeric code: memory in userdata, errors and Ctrl-C as Lua errors. */
#include <string.h>

#include "bind/bind.h"

lua_Integer peas_anchor(peas_host *host) {
    lua_State *L = host->state;
    luaL_checkstack(L, 2, NULL);
    lua_getiuservalue(L, host->index, 1);
    lua_Integer key = (lua_Integer)lua_rawlen(L, -1) + 1;
    lua_insert(L, -2);
    lua_rawseti(L, -2, key);
    lua_pop(L, 1);
    return key;
}

void peas_push_anchored(peas_host *host, lua_Integer key) {
    lua_State *L = host->state;
    luaL_checkstack(L, 2, NULL);
    lua_getiuservalue(L, host->index, 1);
    lua_rawgeti(L, -1, key);
    lua_remove(L, -2);
}

static void *allocate(peas_context *context, size_t count, size_t size) {
    peas_host *host = (peas_host *)context;
    if (size != 0 && count > PTRDIFF_MAX / size)
        luaL_error(host->state, "not enough memory");
    luaL_checkstack(host->state, 1, NULL);
    void *block = lua_newuserdatauv(host->state, count * size, 0);
    peas_anchor(host);
    return block;
}

static lua_State *main_thread(lua_State *L) {
    luaL_checkstack(L, 1, NULL);
    lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
    lua_State *thread = lua_tothread(L, -1);
    lua_pop(L, 1);
    return thread;
}

static int do_nothing(lua_State *L) {
    (void)L;
    return 0;
}

/* On Ctrl-C the interpreter sets a hook on the main thread that fires at the next call. A call
 * lets it fire. In a coroutine it would wait for the main thread, so the error is raised here. */
static void poll(peas_context *context) {
    peas_host *host = (peas_host *)context;
    lua_State *L = host->state, *thread = main_thread(L);
    lua_Hook hook = lua_gethook(thread);
    if (hook == NULL || hook == host->hook)
        return;
    if (L == thread) {
        lua_pushcfunction(L, do_nothing);
        lua_call(L, 0, 0);
    } else if (lua_gethookcount(thread) == 1) {
        luaL_error(L, "interrupted!");
    }
}

void *peas_push_host(lua_State *L, size_t bytes) {
    peas_host *host = memset(lua_newuserdatauv(L, bytes, 1), 0, bytes);
    host->context.allocate = allocate;
    host->context.poll = poll;
    lua_newtable(L);
    lua_setiuservalue(L, -2, 1);
    peas_enter_host(L, -1);
    return host;
}

void peas_enter_host(lua_State *L, int index) {
    peas_host *host = lua_touserdata(L, index);
    if (host->busy)
        luaL_error(L, "this workspace is in use, or was abandoned by an error");
    host->busy = true;
    host->state = L;
    host->index = lua_absindex(L, index);
    host->hook = lua_gethook(main_thread(L));
}

void peas_leave_host(peas_host *host) {
    host->busy = false;
}

void peas_check_code(lua_State *L, peas_code code, const char *what) {
    if (code != PEAS_OK)
        luaL_error(L, "%s: %s", what, peas_message(code));
}
