/* A real Wayland compositor, of which each case starts its own in a new folder. */
#pragma once

#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <wayland-client.h>

#include "watch.h"

#define SCREEN_SIZE 512

static struct {
    pid_t process;
    char folder[32];
    char runtime_setting[64];
    struct wl_display *display;
} weston;

#define WESTON_SETTINGS GPU_NAMES(weston.runtime_setting, "WAYLAND_DISPLAY=socket")

/* It lasts until the next call. */
static const char *weston_path(const char *name)
{
    static char path[PATH_MAX];

    (void)snprintf(path, sizeof(path), "%s/%s", weston.folder, name);
    return path;
}

/* An empty black desktop. The kiosk shell would be simpler, but shows no window where there is no seat. */
static void write_config(void)
{
    FILE *file = fopen(weston_path("weston.ini"), "we");

    assert_non_null(file);
    (void)fputs(
        "[shell]\nbackground-color=0xff000000\npanel-position=none\nstartup-animation=none\n[input-method]\npath=\n",
        file);
    assert_int_equal(fclose(file), 0);
}

static void weston_start(void)
{
    const uint32_t pause_us = 20000, attempts = 3000;
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);

    (void)snprintf(weston.folder, sizeof(weston.folder), "/tmp/scoria-weston-XXXXXX");
    assert_non_null(mkdtemp(weston.folder));
    (void)snprintf(weston.runtime_setting, sizeof(weston.runtime_setting), "XDG_RUNTIME_DIR=%s", weston.folder);
    write_config();
    /* --debug lets any client take a screenshot. */
    weston.process = process_start(GPU_NAMES("weston", "--backend=headless-backend.so", "--use-pixman",
                                             "--socket=socket", "--width=512", "--height=512", "--idle-time=0",
                                             "--debug", "--config", weston_path("weston.ini")),
                                   WESTON_SETTINGS, nowhere, nowhere);
    close(nowhere);
    for (uint32_t i = 0; i < attempts && !weston.display; i++) {
        usleep(pause_us);
        assert_int_equal(waitpid(weston.process, NULL, WNOHANG), 0);
        weston.display = wl_display_connect(weston_path("socket"));
    }
    assert_non_null(weston.display);
    assert_true(wl_display_roundtrip(weston.display) >= 0);
}

static void weston_stop(void)
{
    if (weston.process)
        process_stop(weston.process);
    weston.process = 0;
}

static void weston_finish(void)
{
    if (weston.display)
        wl_display_disconnect(weston.display);
    weston_stop();
    if (weston.folder[0]) {
        unlink(weston_path("weston.ini"));
        rmdir(weston.folder);
    }
    memset(&weston, 0, sizeof(weston));
}

static struct picture weston_screenshot(void)
{
    char folder_setting[64];
    glob_t found;

    (void)snprintf(folder_setting, sizeof(folder_setting), "XDG_PICTURES_DIR=%s", weston.folder);
    process_output(GPU_NAMES("weston-screenshooter"),
                   GPU_NAMES(weston.runtime_setting, "WAYLAND_DISPLAY=socket", folder_setting));
    assert_int_equal(glob(weston_path("*.png"), 0, NULL, &found), 0);

    struct picture picture = picture_read_png(found.gl_pathv[0]);

    unlink(found.gl_pathv[0]);
    globfree(&found);
    return picture;
}
