/* Parses the settings. Letter case and surrounding spaces do not matter, and an empty value is no value. */
#include "scoria/base/settings.h"

#include <ctype.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "scoria/base/log.h"

#define ROW(field, variable, kind) variable, kind, offsetof(struct settings, field)

const struct setting setting_table[] = {
#define CHOICE(field, variable, list, first, meaning) \
    {ROW(field, variable, SETTING_IS_CHOICE), list, .fallback = first},
#define NUMBER(field, variable, low, high, first, meaning) \
    {ROW(field, variable, SETTING_IS_NUMBER), NULL, low, high, first},
#define PATH(field, variable, ...) {ROW(field, variable, SETTING_IS_PATH)},
#define RANGES(field, variable, ...) {ROW(field, variable, SETTING_IS_RANGES)},
#define VERSION(field, variable, ...) {ROW(field, variable, SETTING_IS_VERSION)},
#include "scoria/base/settings.def"
    {NULL},
};

/* What is left to parse. */
struct text {
    const char *next, *end;
};

static void skip_spaces(struct text *text)
{
    while (text->next < text->end && isspace((unsigned char)*text->next))
        text->next++;
}

static struct text trim(const char *value)
{
    struct text text = {value, value + strlen(value)};

    skip_spaces(&text);
    while (text.next < text.end && isspace((unsigned char)text.end[-1]))
        text.end--;
    return text;
}

static bool take(struct text *text, char wanted)
{
    skip_spaces(text);
    if (text->next == text->end || *text->next != wanted)
        return false;
    text->next++;
    return true;
}

/* Takes nothing unless the number is in the range. */
static bool take_number(struct text *text, uint64_t low, uint32_t high, uint64_t *number)
{
    char *end;

    skip_spaces(text);
    if (!isdigit((unsigned char)*text->next))
        return false;

    unsigned long long value = strtoull(text->next, &end, 10);

    if (value < low || value > high)
        return false;
    text->next = end;
    *number = value;
    return true;
}

static bool parse_choice(struct text text, const char *choices, uint32_t *result)
{
    uint32_t position = 0;

    for (const char *choice = choices; *choice; position++) {
        size_t length = strcspn(choice, "|");

        if (length == (size_t)(text.end - text.next) && !strncasecmp(choice, text.next, length)) {
            *result = position;
            return true;
        }
        choice += length + (choice[length] == '|');
    }
    return false;
}

static bool parse_number(struct text text, uint32_t low, uint32_t high, uint32_t *result)
{
    uint64_t number;

    if (!take_number(&text, low, high, &number) || text.next != text.end)
        return false;
    *result = (uint32_t)number;
    return true;
}

static bool parse_path(struct text text, char result[SETTING_PATH_BYTES])
{
    char path[SETTING_PATH_BYTES + sizeof("4294967295")];
    size_t length = 0;

    while (text.next < text.end && length < SETTING_PATH_BYTES) {
        if (!strncmp(text.next, "%p", 2)) {
            length += (size_t)snprintf(path + length, sizeof(path) - length, "%u", (unsigned)getpid());
            text.next += 2;
        } else {
            path[length++] = *text.next;
            text.next += strncmp(text.next, "%%", 2) ? 1 : 2;
        }
    }
    if (length >= SETTING_PATH_BYTES)
        return false;
    memcpy(result, path, length);
    result[length] = '\0';
    return true;
}

/* FIRST[-[LAST][/STEP]] */
static bool take_range(struct text *text, struct setting_range *range)
{
    if (!take_number(text, 1, UINT32_MAX, &range->first))
        return false;
    range->last = range->first;
    range->step = 1;
    if (!take(text, '-'))
        return true;
    if (!take_number(text, range->first, UINT32_MAX, &range->last))
        range->last = UINT64_MAX;
    return !take(text, '/') || take_number(text, 1, UINT32_MAX, &range->step);
}

static bool parse_ranges(struct text text, struct setting_ranges *result)
{
    struct setting_ranges list = {0};

    do {
        if (list.count == SETTING_MAX_RANGES || !take_range(&text, &list.ranges[list.count++]))
            return false;
    } while (take(&text, ','));
    if (text.next != text.end)
        return false;
    *result = list;
    return true;
}

bool setting_ranges_hold(const struct setting_ranges *ranges, uint64_t number)
{
    for (uint32_t i = 0; i < ranges->count; i++) {
        const struct setting_range *range = &ranges->ranges[i];

        if (number >= range->first && number <= range->last && (number - range->first) % range->step == 0)
            return true;
    }
    return !ranges->count;
}

/* Parts that are left out are 0. */
static bool parse_version(struct text text, uint8_t result[SETTING_VERSION_PARTS])
{
    uint8_t parts[SETTING_VERSION_PARTS] = {0};
    size_t count = 0;
    uint64_t part;

    do {
        if (count == SETTING_VERSION_PARTS || !take_number(&text, 0, UINT8_MAX, &part))
            return false;
        parts[count++] = (uint8_t)part;
    } while (take(&text, '.'));
    if (text.next != text.end)
        return false;
    memcpy(result, parts, sizeof(parts));
    return true;
}

static void *field_of(struct settings *values, const struct setting *setting)
{
    return (char *)values + setting->offset_bytes;
}

bool setting_parse(const struct setting *setting, const char *value, struct settings *result,
                   char wanted[SETTING_WANTED_BYTES])
{
    struct text text = trim(value);
    void *field = field_of(result, setting);

    if (text.next == text.end)
        return true;
    switch (setting->kind) {
    case SETTING_IS_CHOICE:
        (void)snprintf(wanted, SETTING_WANTED_BYTES, "one of %s", setting->choices);
        return parse_choice(text, setting->choices, field);
    case SETTING_IS_NUMBER:
        (void)snprintf(wanted, SETTING_WANTED_BYTES, "a whole number from %u to %u", setting->low, setting->high);
        return parse_number(text, setting->low, setting->high, field);
    case SETTING_IS_PATH:
        (void)snprintf(wanted, SETTING_WANTED_BYTES, "a path of under %d bytes", SETTING_PATH_BYTES);
        return parse_path(text, field);
    case SETTING_IS_RANGES:
        (void)snprintf(wanted, SETTING_WANTED_BYTES,
                       "up to %d numbers or ranges from 1 up with commas between them, such as 1,5-8,100-/50",
                       SETTING_MAX_RANGES);
        return parse_ranges(text, field);
    case SETTING_IS_VERSION:
        (void)snprintf(wanted, SETTING_WANTED_BYTES,
                       "up to four numbers from 0 to 255 with dots between them, such as 1.3.0.0");
        return parse_version(text, field);
    }
    return false;
}

void settings_read(struct settings *result)
{
    char wanted[SETTING_WANTED_BYTES], message[LOG_MESSAGE_BYTES];

    *result = (struct settings){0};
    for (const struct setting *setting = setting_table; setting->variable; setting++) {
        const char *value = secure_getenv(setting->variable);

        if (setting->fallback)
            memcpy(field_of(result, setting), &setting->fallback, sizeof(setting->fallback));
        if (value && !setting_parse(setting, value, result, wanted)) {
            (void)snprintf(message, sizeof(message), "%s is \"%.80s\", but must be %s. The default applies.",
                           setting->variable, value, wanted);
            log_print_always(message);
        }
    }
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
