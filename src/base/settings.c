/* Parses the settings. Letter case and surrounding spaces do not matter, and an empty value is no value. */
#include "scoria/base/settings.h"

#include <ctype.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "scoria/base/log.h"

struct text {
    const char *start;
    size_t length;
};

static struct text read_variable(const char *variable)
{
    const char *value = secure_getenv(variable);
    struct text text = {value ? value : "", value ? strlen(value) : 0};

    while (text.length && isspace((unsigned char)text.start[0])) {
        text.start++;
        text.length--;
    }
    while (text.length && isspace((unsigned char)text.start[text.length - 1]))
        text.length--;
    return text;
}

static void complain(const char *variable, struct text text, const char *wanted)
{
    char message[LOG_MESSAGE_BYTES];

    (void)snprintf(message, sizeof(message), "%s is \"%.*s\", but must be %s. The default applies.", variable,
                   (int)MIN(text.length, 80), text.start, wanted);
    log_print_always(message);
}

static uint32_t read_choice(const char *variable, const char *choices, uint32_t fallback)
{
    struct text text = read_variable(variable);
    uint32_t position = 0;
    char wanted[128];

    if (!text.length)
        return fallback;
    for (const char *choice = choices; *choice; position++) {
        size_t length = strcspn(choice, "|");

        if (length == text.length && !strncasecmp(choice, text.start, length))
            return position;
        choice += length + (choice[length] == '|');
    }
    (void)snprintf(wanted, sizeof(wanted), "one of %s", choices);
    complain(variable, text, wanted);
    return fallback;
}

static uint32_t read_number(const char *variable, uint32_t low, uint32_t high, uint32_t fallback)
{
    struct text text = read_variable(variable);
    char wanted[128];
    char *end;

    if (!text.length)
        return fallback;

    unsigned long long value = strtoull(text.start, &end, 10);

    if (isdigit((unsigned char)text.start[0]) && end == text.start + text.length && value >= low && value <= high)
        return (uint32_t)value;
    (void)snprintf(wanted, sizeof(wanted), "a whole number from %u to %u", low, high);
    complain(variable, text, wanted);
    return fallback;
}

static void read_path(const char *variable, char path[SETTING_PATH_BYTES])
{
    struct text text = read_variable(variable);

    if (text.length >= SETTING_PATH_BYTES) {
        complain(variable, text, "a shorter path");
        text.length = 0;
    }
    memcpy(path, text.start, text.length);
    path[text.length] = '\0';
}

/* Parts that are left out are 0. */
static void read_version(const char *variable, uint8_t version[SETTING_VERSION_PARTS])
{
    struct text text = read_variable(variable);
    const char *next = text.start;
    uint8_t parts[SETTING_VERSION_PARTS] = {0};

    memset(version, 0, sizeof(parts));
    if (!text.length)
        return;
    for (size_t i = 0; i < SETTING_VERSION_PARTS && isdigit((unsigned char)*next); i++) {
        char *end;
        unsigned long part = strtoul(next, &end, 10);

        if (part > UINT8_MAX)
            break;
        parts[i] = (uint8_t)part;
        if (end == text.start + text.length) {
            memcpy(version, parts, sizeof(parts));
            return;
        }
        if (*end != '.')
            break;
        next = end + 1;
    }
    complain(variable, text, "up to four numbers from 0 to 255 with dots between them, such as 1.3.0.0");
}

void settings_read(struct settings *result)
{
#define CHOICE(field, variable, choices, fallback, meaning) result->field = read_choice(variable, choices, fallback);
#define NUMBER(field, variable, low, high, fallback, meaning) \
    result->field = read_number(variable, low, high, fallback);
#define PATH(field, variable, meaning) read_path(variable, result->field);
#define VERSION(field, variable, meaning) read_version(variable, result->field);
#include "scoria/base/settings.def"
}

static struct settings process_settings;

static void read_process_settings(void)
{
    settings_read(&process_settings);
}

const struct settings *settings(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, read_process_settings);
    return &process_settings;
}
