/* Errors end the launcher, so that nothing above needs a path for them. */
#include "failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void fail(int status, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    (void)fputs("scoria-run: ", stderr);
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
    va_end(arguments);
    exit(status);
}

void *allocated(void *memory)
{
    if (!memory)
        fail(STATUS_LAUNCHER_FAILED, "out of memory.");
    return memory;
}

char *text_format(const char *format, ...)
{
    va_list arguments;
    char *text;

    va_start(arguments, format);

    int length = vasprintf(&text, format, arguments);

    va_end(arguments);
    return allocated(length < 0 ? NULL : text);
}
