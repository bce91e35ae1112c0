/* The module peas.process: the POSIX calls that sweeps need. See lua/peas/meta/process.lua.
 *
 * A worker is a fresh program that leads its own process group, and that talks to its parent over
 * a socket. It also holds a pipe, its lifeline, to which the parent never writes. It ends, with all
 * that it has started, when the parent's end of that pipe closes. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bind/process/process.h"

#define CHANNEL_TYPE "peas.process.channel"
#define LOCK_TYPE "peas.process.lock"

enum { WORKER_SOCKET = 3, WORKER_LIFELINE };

/* Older versions of macOS turn SIGPIPE off for a socket, and not for a call. */
#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

#ifndef __linux__
extern char **environ;
#endif

/* A socket or a locked file. `child` is the worker at the other end, or 0. */
typedef struct {
    int descriptor, lifeline;
    pid_t child;
} handle;

static handle *push_handle(lua_State *L, const char *type) {
    handle *self = lua_newuserdatauv(L, sizeof(handle), 0);
    *self = (handle){.descriptor = -1, .lifeline = -1};
    luaL_setmetatable(L, type);
    return self;
}

static handle *check_channel(lua_State *L, int index) {
    handle *self = luaL_checkudata(L, index, CHANNEL_TYPE);
    luaL_argcheck(L, self->descriptor >= 0, index, "the channel is closed");
    return self;
}

static int failure(lua_State *L, int number) {
    errno = number;
    return luaL_fileresult(L, 0, NULL);
}

/* The list of strings at `index` as an array that ends in NULL. The list keeps them alive. */
static char **check_words(lua_State *L, int index, size_t spare) {
    luaL_checktype(L, index, LUA_TTABLE);
    size_t count = lua_rawlen(L, index);
    luaL_argcheck(L, count < 1000000, index, "too many words");
    char **words = lua_newuserdatauv(L, (count + spare + 1) * sizeof(char *), 0);
    for (size_t i = 0; i < count; i++) {
        bool is_string = lua_rawgeti(L, index, (lua_Integer)i + 1) == LUA_TSTRING;
        luaL_argcheck(L, is_string, index, "a list of strings expected");
        words[i] = (char *)lua_tostring(L, -1);
        luaL_argcheck(L, strlen(words[i]) == lua_rawlen(L, -1), index, "a word holds a zero byte");
        lua_pop(L, 1);
    }
    words[count] = NULL;
    return words;
}

/* The settings NAME=value at `index`, and then our own variables of other names. */
static char **check_environment(lua_State *L, int index) {
    size_t inherited = 0, given = 0;
    while (environ[inherited] != NULL)
        inherited++;
    char **settings = check_words(L, index, inherited);
    while (settings[given] != NULL)
        given++;
    size_t count = given;
    for (size_t i = 0; i < inherited && environ[i] != NULL; i++) {
        size_t length = strcspn(environ[i], "=") + 1, j = 0;
        while (j < given && strncmp(settings[j], environ[i], length) != 0)
            j++;
        if (j == given)
            settings[count++] = environ[i];
    }
    settings[count] = NULL;
    return settings;
}

/* Returns 0 or an error number. */
static int start(pid_t *child, char **words, char **settings, int socket, int lifeline) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    int code = posix_spawn_file_actions_init(&actions);
    if (code != 0)
        return code;
    code = posix_spawnattr_init(&attributes);
    if (code == 0) {
        code = posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
        code = code ? code : posix_spawn_file_actions_adddup2(&actions, socket, WORKER_SOCKET);
        code = code ? code : posix_spawn_file_actions_adddup2(&actions, lifeline, WORKER_LIFELINE);
        code =
            code ? code : posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
        code = code ? code : posix_spawnp(child, words[0], &actions, &attributes, words, settings);
        posix_spawnattr_destroy(&attributes);
    }
    posix_spawn_file_actions_destroy(&actions);
    return code;
}

/* Keeps the second of two ends, and returns the first under a number that the worker's own
 * descriptors cannot overwrite; -1 if there is none left. No other program inherits either. */
static int split(const int ends[2], int *kept) {
    int far_end = fcntl(ends[0], F_DUPFD_CLOEXEC, WORKER_LIFELINE + 1);
    close(ends[0]);
    *kept = ends[1];
    fcntl(*kept, F_SETFD, FD_CLOEXEC);
    return far_end;
}

static int spawn(lua_State *L) {
    lua_settop(L, 2);
    handle *self = push_handle(L, CHANNEL_TYPE);
    char **words = check_words(L, 1, 0), **settings = check_environment(L, 2);
    if (words[0] == NULL)
        return luaL_argerror(L, 1, "a program expected");
    int ends[2];
    int socket = socketpair(AF_UNIX, SOCK_STREAM, 0, ends) ? -1 : split(ends, &self->descriptor);
    if (socket < 0)
        return failure(L, errno);
#ifdef SO_NOSIGPIPE
    setsockopt(self->descriptor, SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
#endif
    int lifeline = pipe(ends) ? -1 : split(ends, &self->lifeline);
    pid_t child = 0;
    int code = lifeline < 0 ? errno : start(&child, words, settings, socket, lifeline);
    close(socket);
    if (lifeline >= 0)
        close(lifeline);
    if (code != 0)
        return failure(L, code);
    self->child = child;
    lua_settop(L, 3);
    return 1;
}

/* A thread of the worker, so that it acts even while a case is deep inside LAPACK. It reads, since
 * poll reports a hangup on macOS only to those who also ask for input. */
static void *watch_parent(void *unused) {
    char byte;
    while (read(WORKER_LIFELINE, &byte, 1) < 0 && errno == EINTR)
        continue;
    kill(-getpid(), SIGKILL);
    return unused;
}

static int attach(lua_State *L) {
    handle *self = push_handle(L, CHANNEL_TYPE);
    if (getenv("PEAS_WORKER") == NULL || getpgrp() != getpid())
        return luaL_error(L, "this process is not a worker");
    unsetenv("PEAS_WORKER");
    fcntl(WORKER_SOCKET, F_SETFD, FD_CLOEXEC);
    self->descriptor = fcntl(WORKER_SOCKET, F_DUPFD_CLOEXEC, WORKER_LIFELINE + 1);
    pthread_t thread;
    if (self->descriptor < 0 || fcntl(WORKER_LIFELINE, F_SETFD, FD_CLOEXEC) != 0 ||
        pthread_create(&thread, NULL, watch_parent, NULL) != 0)
        return luaL_error(L, "the worker cannot reach its parent");
    pthread_detach(thread);
    return 1;
}

static int send_text(lua_State *L) {
    const handle *self = check_channel(L, 1);
    size_t length;
    const char *text = luaL_checklstring(L, 2, &length);
    for (size_t done = 0; done < length;) {
        ssize_t sent = send(self->descriptor, text + done, length - done, MSG_NOSIGNAL);
        if (sent < 0)
            return failure(L, errno);
        done += (size_t)sent;
    }
    return luaL_fileresult(L, 1, NULL);
}

static int receive(lua_State *L) {
    char buffer[4096];
    ssize_t count = read(check_channel(L, 1)->descriptor, buffer, sizeof buffer);
    if (count == 0 || (count < 0 && errno != EINTR))
        return 0;
    lua_pushlstring(L, buffer, count < 0 ? 0 : (size_t)count);
    return 1;
}

/* A signal ends the wait, so that the interpreter can act on Ctrl-C. */
static int wait_for(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_Number seconds = luaL_checknumber(L, 2);
    size_t count = lua_rawlen(L, 1);
    luaL_argcheck(L, count < 1000000, 1, "too many channels");
    struct pollfd *sockets = lua_newuserdatauv(L, count * sizeof(struct pollfd), 0);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, 1, (lua_Integer)i + 1);
        const handle *channel = luaL_testudata(L, -1, CHANNEL_TYPE);
        luaL_argcheck(L, channel != NULL, 1, "a list of channels expected");
        sockets[i] = (struct pollfd){.fd = channel ? channel->descriptor : -1, .events = POLLIN};
        lua_pop(L, 1);
    }
    poll(sockets, count, seconds >= 1 ? 1000 : seconds > 0 ? (int)(seconds * 1000) + 1 : 0);
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushboolean(L, sockets[i].revents != 0);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

/* The group is killed before its leader is reaped, so its number cannot have been used again. */
static int close_channel(lua_State *L) {
    handle *self = luaL_checkudata(L, 1, CHANNEL_TYPE), was = *self;
    *self = (handle){.descriptor = -1, .lifeline = -1};
    int status = 0;
    if (was.child > 0) {
        kill(-was.child, SIGKILL);
        kill(was.child, SIGKILL);
        while (waitpid(was.child, &status, 0) < 0 && errno == EINTR)
            continue;
    }
    if (was.descriptor >= 0)
        close(was.descriptor);
    if (was.lifeline >= 0)
        close(was.lifeline);
    if (WIFSIGNALED(status))
        lua_pushfstring(L, "signal %d (%s)", WTERMSIG(status), strsignal(WTERMSIG(status)));
    else
        lua_pushfstring(L, "exit status %d", WEXITSTATUS(status));
    return 1;
}

/* Some cluster file systems have no locks. There the lock is granted and holds nothing. */
static int lock(lua_State *L) {
    static const char *const modes[] = {"shared", "exclusive", "wait", "join", NULL};
    static const int operations[] = {LOCK_SH | LOCK_NB, LOCK_EX | LOCK_NB, LOCK_EX, LOCK_SH};
    const char *path = luaL_checkstring(L, 1);
    int operation = operations[luaL_checkoption(L, 2, NULL, modes)];
    handle *self = push_handle(L, LOCK_TYPE);
    self->descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (self->descriptor < 0)
        return luaL_fileresult(L, 0, path);
    if (flock(self->descriptor, operation) != 0 && (errno == EWOULDBLOCK || errno == EINTR)) {
        close(self->descriptor);
        self->descriptor = -1;
        lua_pushboolean(L, false);
    }
    return 1;
}

static int unlock(lua_State *L) {
    handle *self = luaL_checkudata(L, 1, LOCK_TYPE);
    if (self->descriptor >= 0)
        close(self->descriptor);
    self->descriptor = -1;
    return 0;
}

static void define_type(lua_State *L, const char *type, const luaL_Reg *methods) {
    luaL_newmetatable(L, type);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
}

int luaopen_peas_process(lua_State *L) {
    static const luaL_Reg channel_methods[] = {
        {"send", send_text},        {"receive", receive},    {"close", close_channel},
        {"__close", close_channel}, {"__gc", close_channel}, {NULL, NULL},
    };
    static const luaL_Reg lock_methods[] = {{"__close", unlock}, {"__gc", unlock}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"spawn", spawn}, {"attach", attach}, {"wait", wait_for}, {"lock", lock}, {NULL, NULL},
    };
    define_type(L, CHANNEL_TYPE, channel_methods);
    define_type(L, LOCK_TYPE, lock_methods);
    luaL_newlib(L, functions);
    peas_open_surroundings(L);
    peas_open_interrupt(L);
    return 1;
}
