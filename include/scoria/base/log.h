/* Messages for the user. They go to stderr and to listeners, never to stdout. */
#pragma once

#include "scoria/base/macros.h"

#define LOG_MESSAGE_BYTES 1024

enum log_level {
    LOG_ERROR,
    LOG_WARNING,
    LOG_INFO,
    LOG_DEBUG,
};

/* Hears the messages of the layers that know no Vulkan instance, whatever SCORIA_LOG says. */
struct log_listener {
    void (*hear)(struct log_listener *listener, enum log_level level, const char *text);
    struct log_listener *next;
};

void log_add_listener(struct log_listener *listener);
void log_remove_listener(struct log_listener *listener);

/* Tells the listeners, and stderr if SCORIA_LOG admits the level. */
void log_message(enum log_level level, const char *format, ...) PRINTF_LIKE(2);

/* Tells stderr alone, if SCORIA_LOG admits the level. */
void log_print(enum log_level level, const char *text);

/* Tells stderr whatever the level: for complaints about the settings themselves. */
void log_print_always(const char *text);
