/* The timeline that SCORIA_TRACE asks for. When it is off, each call costs one branch.
 *
 * An event has a kind, such as "compile", and may have a subject, such as a pipeline's name, which can be any text. */
#pragma once

#include "scoria/base/macros.h"

extern __attribute__((visibility("hidden"))) bool trace_is_on;

/* Opens the file at the first call, if the settings name one. It comes before any work of a device. */
void trace_start(void);

void trace_write(char phase, const char *kind, const char *subject);

/* The spans of a thread nest: trace_end ends its latest. */
static inline void trace_begin(const char *kind, const char *subject)
{
    if (UNLIKELY(trace_is_on))
        trace_write('B', kind, subject);
}

static inline void trace_end(void)
{
    if (UNLIKELY(trace_is_on))
        trace_write('E', NULL, NULL);
}

static inline void trace_instant(const char *kind, const char *subject)
{
    if (UNLIKELY(trace_is_on))
        trace_write('i', kind, subject);
}
