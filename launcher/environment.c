/* Changes the launcher's own environment, which the program inherits. */
#include "environment.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "failure.h"
#include "scoria/base/settings.h"

static const char **noted;
static size_t noted_count;

void environment_set(const char *variable, const char *value)
{
    if (setenv(variable, value, true))
        fail(STATUS_LAUNCHER_FAILED, "cannot set %s: %s.", variable, strerror(errno));
    for (size_t i = 0; i < noted_count; i++) {
        if (!strcmp(noted[i], variable))
            return;
    }
    noted = allocated(reallocarray(noted, noted_count + 1, sizeof(*noted)));
    noted[noted_count++] = variable;
}

static void set_by_default(const char *variable, const char *value)
{
    const char *given = getenv(variable);

    environment_set(variable, given ? given : value);
}

char *environment_literal_path(const char *path)
{
    char *literal = allocated(calloc(2 * strlen(path) + 1, 1));

    for (char *next = literal; *path; path++) {
        if (*path == '%')
            *next++ = '%';
        *next++ = *path;
    }
    return literal;
}

/* A test runner, or a later step of a job, may well work in another folder. */
static void anchor_path(const char *variable)
{
    const char *path = getenv(variable);

    while (path && isspace((unsigned char)*path))
        path++;
    if (!path || !*path || *path == '/')
        return;

    char *here = getcwd(NULL, 0);

    if (!here)
        fail(STATUS_LAUNCHER_FAILED, "%s is relative to a folder that cannot be found: %s.", variable, strerror(errno));

    char *literal = environment_literal_path(here);
    char *anchored = text_format("%s/%s", literal, path);

    environment_set(variable, anchored);
    free(anchored);
    free(literal);
    free(here);
}

void environment_prepare(const char *manifest, bool uses_zink)
{
    environment_set("VK_DRIVER_FILES", manifest);
    /* Loaders older than 1.3.207 know only this name. */
    environment_set("VK_ICD_FILENAMES", manifest);
    /* A filter that was meant for another driver would leave none. Selecting wins over disabling. */
    if (getenv("VK_LOADER_DRIVERS_SELECT") || getenv("VK_LOADER_DRIVERS_DISABLE"))
        environment_set("VK_LOADER_DRIVERS_SELECT", strrchr(manifest, '/') + 1);

#define CLIENT(variable, value, effect) set_by_default(variable, value);
#define ZINK(variable, value, effect) \
    if (uses_zink) \
        environment_set(variable, value);
#include "switches.def"

    for (const struct setting *setting = setting_table; setting->variable; setting++) {
        if (setting->kind == SETTING_IS_PATH)
            anchor_path(setting->variable);
    }
}

static void print_for_shell(const char *variable, const char *value)
{
    printf("export %s='", variable);
    for (; *value; value++) {
        if (*value == '\'')
            printf("'\\'");
        putchar(*value);
    }
    printf("'\n");
}

void environment_print(bool is_for_shell)
{
    for (size_t i = 0; i < noted_count; i++) {
        const char *value = allocated(getenv(noted[i]));

        if (is_for_shell)
            print_for_shell(noted[i], value);
        else if (strpbrk(value, "\r\n"))
            fail(STATUS_LAUNCHER_FAILED, "%s holds a line break, which --env=plain cannot print.", noted[i]);
        else
            printf("%s=%s\n", noted[i], value);
    }
}
