/* How the launcher gives up. Its statuses are those of env(1), which programs seldom use for anything else. */
#pragma once

#include "scoria/base/macros.h"

enum {
    STATUS_LAUNCHER_FAILED = 125,
    STATUS_CANNOT_RUN = 126,
    STATUS_NOT_FOUND = 127,
};

/* Prints a line on stderr, and exits. */
_Noreturn void fail(int status, const char *format, ...) PRINTF_LIKE(2);

/* Passes on the result of an allocation, unless it is NULL. */
void *allocated(void *memory);

/* The caller frees the text. */
char *text_format(const char *format, ...) PRINTF_LIKE(1);
