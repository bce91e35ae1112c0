/* Preloaded, this makes the allocations of SUNDIALS and SuiteSparse fail; those of peas go through
 * Lua. It is also the module `malloc`. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <lauxlib.h>

static lua_Integer countdown;

/* SUNDIALS 6 does not survive the failure of the two small blocks that make up its logger. */
static bool may_fail(const void *caller) {
    Dl_info place;
    if (!dladdr(caller, &place))
        return false;
    if (strstr(place.dli_fname, "sundials"))
        return place.dli_sname && !strstr(place.dli_sname, "Logger") &&
               !strstr(place.dli_sname, "HashMap");
    return strstr(place.dli_fname, "libsuitesparse") || strstr(place.dli_fname, "libcholmod") ||
           strstr(place.dli_fname, "libamd");
}

static void *allocate(size_t size, const void *caller) {
    static void *(*real)(size_t);
    if (!real)
        real = dlsym(RTLD_NEXT, "malloc");
    return countdown > 0 && may_fail(caller) && --countdown == 0 ? NULL : real(size);
}

void *malloc(size_t size) {
    return allocate(size, __builtin_return_address(0));
}

void *calloc(size_t nmemb, size_t size) {
    void *block = allocate(nmemb * size, __builtin_return_address(0));
    return block ? memset(block, 0, nmemb * size) : NULL;
}

/* fail(n) makes the n-th coming allocation fail. Returns whether the last such one was reached. */
static int fail(lua_State *L) {
    lua_Integer next = luaL_checkinteger(L, 1);
    lua_pushboolean(L, countdown == 0);
    countdown = next;
    return 1;
}

int luaopen_malloc(lua_State *L) {
    lua_pushcfunction(L, fail);
    return 1;
}
