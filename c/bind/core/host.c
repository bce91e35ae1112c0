/* Lua as the host of the numeric code: memory in userdata, errors and Ctrl-C as Lua errors. */
#include <string.h>

#include "bind/core/bind.h"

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
    double bytes = (double)count * (double)size;
    luaL_checkstack(host->state, 1, NULL);
    void *block = peas_push_block(host->state, bytes, 0, "a workspace");
    peas_prepare_pages(block, count * size);
    peas_anchor(host);
    return block;
}

/* A finalized object follows this header. */
typedef union {
    void (*finalize)(void *object);
    double alignment;
} finalizer;

#define FINALIZED_TYPE "peas.finalized"

static int run_finalizer(lua_State *L) {
    finalizer *header = luaL_checkudata(L, 1, FINALIZED_TYPE);
    header->finalize(header + 1);
    return 0;
}

static void *allocate_finalized(peas_context *context, size_t size, void (*finalize)(void *)) {
    peas_host *host = (peas_host *)context;
    lua_State *L = host->state;
    luaL_checkstack(L, 4, NULL);
    finalizer *header =
        memset(lua_newuserdatauv(L, sizeof *header + size, 0), 0, sizeof *header + size);
    header->finalize = finalize;
    lua_pushvalue(L, -1);
    peas_anchor(host);
    luaL_newmetatable(L, FINALIZED_TYPE);
    lua_pushcfunction(L, run_finalizer);
    lua_setfield(L, -2, "__gc");
    lua_setmetatable(L, -2);
    lua_pop(L, 1);
    return header + 1;
}

static bool admits(peas_context *context, double bytes) {
    return peas_fits(((peas_host *)context)->state, bytes);
}

/* A block of this size that is a sixteenth of the heap is worth a collection, so that the next can
 * take its place. */
enum { WORTH_COLLECTING = 1 << 20 };

void peas_collect(lua_State *L, size_t bytes) {
    if (bytes >= WORTH_COLLECTING && lua_gc(L, LUA_GCISRUNNING) == 1 &&
        bytes / 1024 >= (size_t)lua_gc(L, LUA_GCCOUNT) / 16)
        lua_gc(L, LUA_GCCOLLECT);
}

static void release(peas_context *context, void *block) {
    peas_host *host = (peas_host *)context;
    lua_State *L = host->state;
    size_t bytes = 0;
    luaL_checkstack(L, 2, NULL);
    lua_getiuservalue(L, host->index, 1);
    for (lua_Integer key = (lua_Integer)lua_rawlen(L, -1); key > 0 && block; key--) {
        lua_rawgeti(L, -1, key);
        bool found = lua_touserdata(L, -1) == block;
        bytes = found ? lua_rawlen(L, -1) : 0;
        lua_pop(L, 1);
        if (found) {
            lua_pushboolean(L, false);
            lua_rawseti(L, -2, key);
            break;
        }
    }
    lua_pop(L, 1);
    peas_collect(L, bytes);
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

/* A signal handler, such as the interpreter's for Ctrl-C, stops a script through a hook on the main
 * thread that fires at once. A call lets it fire. A coroutine borrows the hook for that call; if
 * the hook then removes itself, the main thread loses it too, so that one press is one error. */
static void let_hook_fire(lua_State *L) {
    const int urgent = LUA_MASKCALL | LUA_MASKCOUNT;
    lua_State *thread = main_thread(L);
    if ((lua_gethookmask(thread) & urgent) != urgent || lua_gethookcount(thread) != 1)
        return;
    lua_pushcfunction(L, do_nothing);
    if (L == thread) {
        lua_call(L, 0, 0);
        return;
    }
    lua_Hook own = lua_gethook(L);
    int mask = lua_gethookmask(L), count = lua_gethookcount(L);
    lua_sethook(L, lua_gethook(thread), urgent, 1);
    int status = lua_pcall(L, 0, 0, 0);
    if (!lua_gethook(L))
        lua_sethook(thread, NULL, 0, 0);
    lua_sethook(L, own, mask, count);
    if (status != LUA_OK)
        lua_error(L);
}

static void poll(peas_context *context) {
    let_hook_fire(((peas_host *)context)->state);
}

void *peas_push_host(lua_State *L, size_t bytes) {
    peas_host *host = memset(lua_newuserdatauv(L, bytes, 1), 0, bytes);
    host->context.allocate = allocate;
    host->context.release = release;
    host->context.allocate_finalized = allocate_finalized;
    host->context.admits = admits;
    host->context.poll = poll;
    lua_newtable(L);
    lua_setiuservalue(L, -2, 1);
    peas_enter_host(L, -1);
    return host;
}

peas_context *peas_push_context(lua_State *L) {
    return peas_push_host(L, sizeof(peas_host));
}

void peas_enter_host(lua_State *L, int index) {
    peas_host *host = lua_touserdata(L, index);
    let_hook_fire(L); /* for the loops that are written in Lua and run in a coroutine */
    if (host->busy)
        luaL_error(L, "this workspace is in use, or was abandoned by an error");
    host->state = L;
    host->index = lua_absindex(L, index);
    host->busy = true;
}

void peas_leave_host(peas_host *host) {
    host->busy = false;
}

void peas_check_code(lua_State *L, peas_code code, const char *what) {
    if (code != PEAS_OK)
        luaL_error(L, "%s: %s", what, peas_message(code));
}
