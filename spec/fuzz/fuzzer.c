/* libFuzzer's entry: hands each input to spec/fuzz/check.lua in an embedded interpreter, so that
 * the readers' Lua and C are tested together. The Lua lines that run count as coverage too. */
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdint.h>
#include <stdlib.h>

int luaopen_peas_core(lua_State *L);

enum { COUNTERS = 1 << 15 };

__attribute__((used, section("__libfuzzer_extra_counters"))) static uint8_t counters[COUNTERS];

/* One counter for each pair of consecutive lines. */
static void count_line(lua_State *L, lua_Debug *event) {
    static unsigned previous;
    (void)L;
    counters[(previous * 613 + (unsigned)event->currentline) % COUNTERS] = 1;
    previous = (unsigned)event->currentline;
}

static void check(lua_State *L, int status) {
    if (status != LUA_OK) {
        fprintf(stderr, "%s\n", luaL_tolstring(L, -1, NULL));
        abort();
    }
}

/* A state with the checking function on its stack. */
static lua_State *start(void) {
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    luaL_requiref(L, "peas.core", luaopen_peas_core, 0);
    check(L, luaL_dofile(L, "spec/fuzz/check.lua"));
    lua_sethook(L, count_line, LUA_MASKLINE, 0);
    return L;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static lua_State *L;
    if (L == NULL)
        L = start();
    lua_pushvalue(L, -1);
    lua_pushlstring(L, (const char *)data, size);
    check(L, lua_pcall(L, 1, 0, 0));
    return 0;
}
