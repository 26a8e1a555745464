/* The SCORIA_* environment variables, as listed in settings.def. */
#pragma once

#include "scoria/base/macros.h"

/* These follow the order of the choices in settings.def. */
enum setting_pool {
    SETTING_POOL_EXACT,
    SETTING_POOL_LENIENT,
    SETTING_POOL_WORST_CASE,
    SETTING_POOL_NO_RECYCLE,
};

enum setting_jit {
    SETTING_JIT_AUTO,
    SETTING_JIT_OFF,
    SETTING_JIT_ALWAYS,
};

enum setting_cpu {
    SETTING_CPU_AUTO,
    SETTING_CPU_AVX512,
    SETTING_CPU_AVX2,
    SETTING_CPU_BASELINE,
};

#define SETTING_PATH_BYTES 1024
#define SETTING_VERSION_PARTS 4
#define SETTING_MAX_RANGES 32
#define SETTING_WANTED_BYTES 160

/* Some of the numbers from 1 up. With no range, all of them. */
struct setting_ranges {
    uint32_t count;
    struct setting_range {
        uint64_t first, last, step;
    } ranges[SETTING_MAX_RANGES];
};

struct settings {
#define CHOICE(field, ...) uint32_t field;
#define NUMBER(field, ...) uint32_t field;
#define PATH(field, ...) char field[SETTING_PATH_BYTES]; /* empty when not set */
#define RANGES(field, ...) struct setting_ranges field;
#define VERSION(field, ...) uint8_t field[SETTING_VERSION_PARTS];
#include "scoria/base/settings.def"
#undef CHOICE
#undef NUMBER
#undef PATH
#undef RANGES
#undef VERSION
};

enum setting_kind {
    SETTING_IS_CHOICE,
    SETTING_IS_NUMBER,
    SETTING_IS_PATH, /* in which %p is the process's id, and %% is % */
    SETTING_IS_RANGES,
    SETTING_IS_VERSION,
};

/* A row of settings.def. */
struct setting {
    const char *variable;
    enum setting_kind kind;
    size_t offset_bytes; /* in struct settings */
    const char *choices;
    uint32_t low, high, fallback;
};

/* Ends with a row that has no variable. */
extern const struct setting setting_table[];

/* Stores a value that is right, and does nothing for an empty one. Otherwise says in `wanted` what it must be. */
bool setting_parse(const struct setting *setting, const char *value, struct settings *result,
                   char wanted[SETTING_WANTED_BYTES]);

bool setting_ranges_hold(const struct setting_ranges *ranges, uint64_t number);

/* Reads the environment. A wrong value gets one message on stderr, and the default. */
void settings_read(struct settings *result);

/* The settings of this process, read at the first call. */
const struct settings *settings(void);
