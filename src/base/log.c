/* Writes each message to stderr in one piece, so that threads do not interleave. */
#include "scoria/base/log.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

#include "scoria/base/settings.h"

#define PREFIX "scoria: "
#define INDENT "        "

static pthread_mutex_t listeners_lock = PTHREAD_MUTEX_INITIALIZER;
static struct log_listener *listeners;

void log_add_listener(struct log_listener *listener)
{
    pthread_mutex_lock(&listeners_lock);
    listener->next = listeners;
    listeners = listener;
    pthread_mutex_unlock(&listeners_lock);
}

void log_remove_listener(struct log_listener *listener)
{
    pthread_mutex_lock(&listeners_lock);
    for (struct log_listener **link = &listeners; *link; link = &(*link)->next) {
        if (*link == listener) {
            *link = listener->next;
            break;
        }
    }
    pthread_mutex_unlock(&listeners_lock);
}

/* Later lines are indented and control characters replaced, so that text from the application cannot pass for a
 * message of its own or steer the terminal. */
void log_print_always(const char *text)
{
    char line[2 * LOG_MESSAGE_BYTES] = PREFIX;
    size_t length = strlen(PREFIX);

    for (; *text && length + sizeof(INDENT) + 1 < sizeof(line); text++) {
        bool is_control = (uint8_t)*text < ' ' && *text != '\n';

        line[length++] = (char)(is_control ? '?' : *text);
        if (*text == '\n') {
            memcpy(line + length, INDENT, sizeof(INDENT));
            length += strlen(INDENT);
        }
    }
    line[length++] = '\n';
    (void)fwrite(line, 1, length, stderr);
}

void log_print(enum log_level level, const char *text)
{
    if (level <= settings()->log)
        log_print_always(text);
}

void log_message(enum log_level level, const char *format, ...)
{
    char text[LOG_MESSAGE_BYTES];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    log_print(level, text);

    pthread_mutex_lock(&listeners_lock);
    for (struct log_listener *listener = listeners; listener; listener = listener->next)
        listener->hear(listener, level, text);
    pthread_mutex_unlock(&listeners_lock);
}
