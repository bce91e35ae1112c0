/* The module `probe`: makes Lua's allocator fail, presses Ctrl-C, and measures the process. */
#include <malloc.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include <lauxlib.h>
#include <lua.h>

static struct {
    lua_Alloc allocate;
    lua_Integer countdown; /* allocations until the one that fails; 0 for none */
    bool retry;            /* the next one is Lua's second attempt, after a collection */
    size_t largest;
} heap = {.largest = SIZE_MAX};

static void *allocate(void *data, void *block, size_t old_size, size_t size) {
    if (size > (block ? old_size : 0)) {
        bool fails = heap.countdown > 0 && --heap.countdown == 0;
        bool refused = fails || heap.retry || size > heap.largest;
        heap.retry = fails;
        if (refused)
            return NULL;
    }
    return heap.allocate(data, block, old_size, size);
}

/* starve(n, f) calls f, whose n-th allocation fails. Returns whether f made that many, and what
 * pcall would. */
static int starve(lua_State *L) {
    lua_settop(L, 2);
    heap.countdown = luaL_checkinteger(L, 1);
    int status = lua_pcall(L, 0, 1, 0);
    lua_pushboolean(L, heap.countdown == 0);
    heap.countdown = 0;
    heap.retry = false;
    lua_pushboolean(L, status == LUA_OK);
    lua_pushvalue(L, 2);
    return 3;
}

/* limit(bytes) refuses every larger block. */
static int limit(lua_State *L) {
    heap.largest = (size_t)luaL_checkinteger(L, 1);
    return 0;
}

/* The bytes that malloc has handed out; 0 under a sanitizer, which looks for leaks itself. */
static int allocated(lua_State *L) {
    struct mallinfo2 totals = mallinfo2();
    lua_pushinteger(L, (lua_Integer)totals.uordblks + (lua_Integer)totals.hblkhd);
    return 1;
}

/* The most bytes that have been resident. */
static int peak(lua_State *L) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    lua_pushinteger(L, (lua_Integer)usage.ru_maxrss * 1024);
    return 1;
}

static struct sigaction interpreters_handler;

static void press(int number) {
    (void)number;
    raise(SIGINT);
}

/* press_ctrl_c(seconds) sends SIGINT after that time, or cancels it at 0. Without a time it is sent
 * now. The interpreter handles only one, so its handler is put back first. */
static int press_ctrl_c(lua_State *L) {
    long micro = (long)(luaL_optnumber(L, 1, 0) * 1e6);
    struct itimerval timer = {.it_value = {micro / 1000000, micro % 1000000}};
    sigaction(SIGINT, &interpreters_handler, NULL);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = press}, NULL);
    setitimer(ITIMER_REAL, &timer, NULL);
    if (lua_isnoneornil(L, 1))
        raise(SIGINT);
    return 0;
}

/* watchdog(seconds) ends the process after that much more processor time. */
static int watchdog(lua_State *L) {
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {luaL_checkinteger(L, 1), 0}}, NULL);
    return 0;
}

/* The finalizer of the module, which runs before this code is unloaded. */
static int restore(lua_State *L) {
    void *data;
    lua_getallocf(L, &data);
    lua_setallocf(L, heap.allocate, data);
    return 0;
}

int luaopen_probe(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"starve", starve}, {"limit", limit},       {"allocated", allocated},
        {"peak", peak},     {"watchdog", watchdog}, {"press_ctrl_c", press_ctrl_c},
        {"__gc", restore},  {NULL, NULL},
    };
    void *data;
    heap.allocate = lua_getallocf(L, &data);
    lua_setallocf(L, allocate, data);
    sigaction(SIGINT, NULL, &interpreters_handler);
    luaL_newlib(L, functions);
    lua_pushvalue(L, -1);
    lua_setmetatable(L, -2);
    return 1;
}
