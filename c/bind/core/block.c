#include "bind/core/block.h"

#include <math.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <lauxlib.h>

#define MEBIBYTE 0x1p20
/* Part of a limit stays free, for what Lua and OpenBLAS allocate by themselves. */
#define MOST_RESERVE (32 * MEBIBYTE)
#define RESERVE_SHARE (1.0 / 16)
/* Reading the limits takes several files. So after each look this share of the room is handed out
 * unasked, which leaves most of it to the other processes under the same limit. */
#define UNASKED_SHARE (1.0 / 16)
#define LEAST_UNASKED (MEBIBYTE / 4)
#define MOST_UNASKED (256 * MEBIBYTE)
/* If a smaller block fails, there is hardly the memory for a message. */
#define LEAST_EXPLAINED (MEBIBYTE / 16)

static atomic_llong unasked = 4 << 20;

static const char *push_amount(lua_State *L, double bytes) {
    static const char *const scales[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
    int unit = 0;
    for (; bytes >= 999.5 && unit < 6; unit++)
        bytes /= 1000;
    char text[48];
    snprintf(text, sizeof text, "%.3g %s", fmax(bytes, 0), scales[unit]);
    return lua_pushstring(L, text);
}

int peas_memory_error(lua_State *L, double bytes, peas_room room) {
    luaL_checkstack(L, 6, NULL);
    const char *what = lua_tostring(L, -1), *asked = push_amount(L, bytes);
    if (!room.name)
        return luaL_error(L, "not enough memory for %s: the system refused %s", what, asked);
    const char *left = push_amount(L, room.left), *limit = push_amount(L, room.limit);
    return luaL_error(L, "not enough memory for %s: %s is too large, with %s left of the %s of %s",
                      what, asked, left, limit, room.name);
}

static peas_room look(lua_State *L) {
    peas_room room = peas_memory_room(1024.0 * lua_gc(L, LUA_GCCOUNT));
    room.left -= fmin(MOST_RESERVE, RESERVE_SHARE * room.limit);
    return room;
}

/* Whether a block fits. If it does not, `room` says why. */
static bool fits(lua_State *L, double bytes, peas_room *room) {
    /* If two threads race here, the next look only comes a little later. */
    long long allowed = atomic_load_explicit(&unasked, memory_order_relaxed);
    if (bytes <= (double)allowed) {
        atomic_store_explicit(&unasked, allowed - (long long)bytes, memory_order_relaxed);
        return true;
    }
    *room = look(L);
    if (bytes > room->left) {
        lua_gc(L, LUA_GCCOLLECT);
#ifdef __GLIBC__
        malloc_trim(0); /* until then, what was freed still counts as used */
#endif
        *room = look(L);
    }
    double share = UNASKED_SHARE * (room->left - bytes);
    unasked = (long long)fmin(fmax(share, LEAST_UNASKED), MOST_UNASKED);
    return bytes <= room->left && bytes < (double)PTRDIFF_MAX;
}

bool peas_fits(lua_State *L, double bytes) {
    peas_room room;
    return fits(L, bytes, &room);
}

static int new_userdata(lua_State *L) {
    lua_newuserdatauv(L, (size_t)luaL_checkinteger(L, 1), (int)luaL_checkinteger(L, 2) & 0xff);
    return 1;
}

/* Pushes a userdata, or returns NULL if the allocator refuses it. */
static void *try_userdata(lua_State *L, double bytes, int values) {
    if (bytes < LEAST_EXPLAINED)
        return lua_newuserdatauv(L, (size_t)bytes, values);
    luaL_checkstack(L, 3, "not enough memory");
    lua_pushcfunction(L, new_userdata);
    lua_pushinteger(L, (lua_Integer)bytes);
    lua_pushinteger(L, values);
    int status = lua_pcall(L, 2, 1, 0);
    if (status != LUA_OK && status != LUA_ERRMEM)
        lua_error(L);
    return status == LUA_OK ? lua_touserdata(L, -1) : NULL;
}

void *peas_push_block(lua_State *L, double bytes, int values, const char *format, ...) {
    peas_room room = {0};
    if (fits(L, bytes, &room)) {
        void *block = try_userdata(L, bytes, values);
        if (block)
            return block;
        room.name = NULL;
    }
    luaL_checkstack(L, 3, "not enough memory");
    va_list arguments;
    va_start(arguments, format);
    lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    peas_memory_error(L, bytes, room);
    return NULL;
}
