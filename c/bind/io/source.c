/* Sources: a file's bytes in one userdata. A Lua string would be copied once while it is read. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bind/io/files.h"
#include "io/gzip.h"
#include "io/utf16.h"
#include "matrix/machine/memory.h"

#define SOURCE_TYPE "peas.source"

const peas_source *peas_check_source(lua_State *L, int index) {
    return luaL_checkudata(L, index, SOURCE_TYPE);
}

static peas_source *push_source(lua_State *L, size_t size) {
    peas_source *source = peas_push_block(L, (double)(sizeof *source + size + 1), 0, "a file");
    source->size = size;
    source->bytes[size] = '\0';
    luaL_setmetatable(L, SOURCE_TYPE);
    return source;
}

static FILE *check_file(lua_State *L, int index) {
    luaL_Stream *stream = luaL_checkudata(L, index, LUA_FILEHANDLE);
    luaL_argcheck(L, stream->closef != NULL, index, "the file is closed");
    return stream->f;
}

/* The size of a regular file; nothing for a pipe or a device. */
static int file_size(lua_State *L) {
    struct stat status;
    if (fstat(fileno(check_file(L, 1)), &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    lua_pushinteger(L, status.st_size);
    return 1;
}

/* The machine's memory, and the tightest limit on this process. */
static int memory(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
    lua_pushnumber(L, peas_memory_room(0).limit);
    return 2;
}

/* (file, count, source or nil): the source, followed by up to `count` more bytes of the file. */
static int load(lua_State *L) {
    lua_Integer count = luaL_checkinteger(L, 2);
    luaL_argcheck(L, count >= 0 && count < PTRDIFF_MAX / 2, 2, "out of range");
    const peas_source *head = lua_isnoneornil(L, 3) ? NULL : peas_check_source(L, 3);
    size_t kept = head == NULL ? 0 : head->size;
    check_file(L, 1);
    peas_source *source = push_source(L, kept + (size_t)count);
    FILE *file = check_file(L, 1); /* again: allocating can run a finalizer that closes it */
    if (head != NULL)
        memcpy(source->bytes, head->bytes, kept);
    source->size = kept + fread(source->bytes + kept, 1, (size_t)count, file);
    source->bytes[source->size] = '\0';
    return ferror(file) ? peas_push_outcome(L, errno) : 1;
}

static int from_string(lua_State *L) {
    size_t size;
    const char *bytes = luaL_checklstring(L, 1, &size);
    memcpy(push_source(L, size)->bytes, bytes, size);
    return 1;
}

static int from_utf16(lua_State *L) {
    const peas_source *source = peas_check_source(L, 1);
    const unsigned char *units = (const unsigned char *)source->bytes;
    bool big_endian = lua_toboolean(L, 2);
    size_t count = source->size / 2, size = peas_utf16_to_utf8(units, count, big_endian, NULL);
    peas_utf16_to_utf8(units, count, big_endian, push_source(L, size)->bytes);
    return 1;
}

/* (source, limit): its unpacked bytes, or nil and what is wrong. */
static int gunzip(lua_State *L) {
    const peas_source *source = peas_check_source(L, 1);
    const unsigned char *packed = (const unsigned char *)source->bytes;
    size_t size = (size_t)luaL_checkinteger(L, 2);
    const char *fault = peas_gunzip(packed, source->size, NULL, &size);
    if (fault == NULL)
        fault =
            peas_gunzip(packed, source->size, (unsigned char *)push_source(L, size)->bytes, &size);
    if (fault == NULL)
        return 1;
    lua_pushnil(L);
    lua_pushstring(L, fault);
    return 2;
}

/* Up to `count` bytes from an offset on, as a string. */
static int peek(lua_State *L) {
    const peas_source *source = peas_check_source(L, 1);
    size_t offset = (size_t)luaL_checkinteger(L, 2), count = (size_t)luaL_checkinteger(L, 3);
    offset = offset < source->size ? offset : source->size;
    size_t left = source->size - offset;
    lua_pushlstring(L, source->bytes + offset, count < left ? count : left);
    return 1;
}

static int length(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)peas_check_source(L, 1)->size);
    return 1;
}

void peas_open_sources(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"file_size", file_size},   {"memory", memory}, {"load", load}, {"source", from_string},
        {"from_utf16", from_utf16}, {"gunzip", gunzip}, {"peek", peek}, {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    luaL_newmetatable(L, SOURCE_TYPE);
    lua_pushcfunction(L, length);
    lua_setfield(L, -2, "__len");
    lua_pop(L, 1);
}
