/* Polls a child and its screen. */
#include "watch.h"

#include <signal.h>

void watch_program(const struct watch *watch)
{
    const uint32_t pause_us = 100000, attempts = 600;
    /* The program could not load the driver. */
    if (SANITIZED)
        skip();

    pid_t program = process_start(watch->arguments, watch->settings, STDOUT_FILENO, STDERR_FILENO);
    bool is_right = false;

    for (uint32_t i = 0; i < attempts && !is_right; i++) {
        usleep(pause_us);
        assert_int_equal(waitpid(program, NULL, WNOHANG), 0);

        struct picture screen = watch->take_screenshot();

        is_right = watch->is_right(&screen);
        free(screen.pixels);
    }
    process_stop(program);
    assert_true(is_right);
}

void watch_pause(pid_t process)
{
    assert_int_equal(kill(process, SIGSTOP), 0);
    assert_int_equal(waitpid(process, NULL, WUNTRACED), process);
}

uint32_t watch_pixel(const struct picture *screen, uint32_t x, uint32_t y)
{
    const uint8_t *rgba = &screen->pixels[((size_t)y * screen->width + x) * 4];

    return (uint32_t)rgba[0] << 16 | rgba[1] << 8 | rgba[2];
}

bool watch_shows_vkcube(const struct picture *screen)
{
    const uint32_t area = 500 * 500, background = 0x333333;
    uint32_t background_count = 0, logo_count = 0;

    for (uint32_t i = 0; i < screen->width * screen->height; i++) {
        uint32_t pixel = watch_pixel(screen, i % screen->width, i / screen->width);

        background_count += pixel == background;
        logo_count += (pixel & 0xff) > (pixel >> 16) + 20;
    }
    return background_count > area / 2 && background_count < area * 9 / 10 && logo_count > area / 50;
}
