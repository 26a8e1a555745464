/* Watches other processes: a packaged program's window until it shows what it should, and a server until it stops. */
#pragma once

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/picture.h"
#include "harness.h"
#include "process.h"

struct watch {
    const char *const *arguments, *const *settings; /* as for process_start */
    struct picture (*take_screenshot)(void);
    bool (*is_right)(const struct picture *screen);
};

/* Fails if the program ends first, or after a minute or more. */
void watch_program(const struct watch *watch);

/* Stops a child until SIGCONT, and waits for that to take effect. */
void watch_pause(pid_t process);

/* As 0x00rrggbb. */
uint32_t watch_pixel(const struct picture *screen, uint32_t x, uint32_t y);

/* vkcube's window is 500 pixels square. On a grey of 0.2 it draws a cube with a blue-green logo. */
bool watch_shows_vkcube(const struct picture *screen);
