/* The part of peas.process that lets a command finish its work after Ctrl-C. */
#define _GNU_SOURCE
#include "bind/process/process.h"

#include <signal.h>
#include <stdbool.h>
#include <time.h>

/* Programs such as timeout send one signal twice. A second press is one that comes later than this
 * many seconds. */
#define ECHO 0.25

static volatile sig_atomic_t pressed;
static struct timespec first_press;

static void note_press(int number) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (!pressed) {
        first_press = now;
        pressed = true;
    }
    double seconds = (double)(now.tv_sec - first_press.tv_sec);
    if (seconds + 1e-9 * (double)(now.tv_nsec - first_press.tv_nsec) > ECHO) {
        (void)signal(number, SIG_DFL);
        (void)raise(number);
    }
}

static int was_pressed(lua_State *L) {
    lua_pushboolean(L, pressed);
    return 1;
}

static int hold_interrupt(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_settop(L, 1);
    lua_pushcfunction(L, was_pressed);
    struct sigaction held = {.sa_handler = note_press, .sa_flags = SA_RESTART}, before;
    sigemptyset(&held.sa_mask);
    pressed = false;
    if (sigaction(SIGINT, &held, &before) != 0)
        return luaL_error(L, "cannot catch Ctrl-C");
    int status = lua_pcall(L, 1, 1, 0);
    sigaction(SIGINT, &before, NULL);
    if (status != LUA_OK)
        return lua_error(L);
    return 1 + was_pressed(L);
}

void peas_open_interrupt(lua_State *L) {
    lua_pushcfunction(L, hold_interrupt);
    lua_setfield(L, -2, "hold_interrupt");
}
