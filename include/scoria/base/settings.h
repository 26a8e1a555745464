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

struct settings {
#define CHOICE(field, ...) uint32_t field;
#define NUMBER(field, ...) uint32_t field;
#define PATH(field, ...) char field[SETTING_PATH_BYTES]; /* empty when not set */
#define VERSION(field, ...) uint8_t field[SETTING_VERSION_PARTS];
#include "scoria/base/settings.def"
#undef CHOICE
#undef NUMBER
#undef PATH
#undef VERSION
};

/* Reads the environment. A wrong value gets one message on stderr, and the default. */
void settings_read(struct settings *result);

/* The settings of this process, read at the first call. */
const struct settings *settings(void);
