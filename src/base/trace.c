/* Writes the timeline in the JSON array form of the Trace Event Format, one event a line.
 *
 * Each line goes to the file at once, and readers of that form do without its closing bracket. So the trace of a
 * program that crashed or hung opens too, and ends with what was running. */
#include "scoria/base/trace.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "scoria/base/json.h"
#include "scoria/base/library.h"
#include "scoria/base/log.h"
#include "scoria/base/settings.h"
#include "scoria/base/thread.h"

#define THREAD_NAME_BYTES 16
#define EVENT_NAME_BYTES 256

bool trace_is_on;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static FILE *file; /* NULL again once it is complete, or has failed */
static pid_t process;
static _Thread_local pid_t thread;

static void complain(int error)
{
    log_message(LOG_WARNING, "cannot write SCORIA_TRACE to %s: %s.", settings()->trace, strerror(error));
}

static void open_file(void)
{
    if (!settings()->trace[0])
        return;
    file = fopen(settings()->trace, "we");
    if (!file) {
        complain(errno);
        return;
    }
    library_pin();
    (void)fputs("[\n", file);
    (void)fflush(file);
    process = getpid();
    trace_is_on = true;
}

void trace_start(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, open_file);
}

static void write_label(const char *of_what, const char *label)
{
    (void)fprintf(file, "{\"ph\":\"M\",\"pid\":%d,\"tid\":%d,\"name\":\"%s_name\",\"args\":{\"name\":", process, thread,
                  of_what);
    json_write_string(file, label);
    (void)fputs("}}", file);
}

static void introduce_thread(void)
{
    char name[THREAD_NAME_BYTES] = "";

    thread = gettid();
    pthread_getname_np(pthread_self(), name, sizeof(name));
    write_label("thread", name);
    (void)fputs(",\n", file);
}

static void write_event(char phase, const char *kind, const char *subject, uint64_t time_ns)
{
    if (!thread)
        introduce_thread();
    (void)fprintf(file, "{\"ph\":\"%c\",\"pid\":%d,\"tid\":%d,\"ts\":%" PRIu64 ".%03" PRIu64, phase, process, thread,
                  time_ns / 1000, time_ns % 1000);
    if (kind) {
        char name[EVENT_NAME_BYTES];

        (void)snprintf(name, sizeof(name), "%s%s%s", kind, subject ? " " : "", subject ? subject : "");
        (void)fprintf(file, ",\"cat\":\"%s\",\"name\":", kind);
        json_write_string(file, name);
    }
    (void)fputs("},\n", file);
}

/* A forked child leaves its parent's file alone. */
void trace_write(char phase, const char *kind, const char *subject)
{
    uint64_t time_ns = clock_now_ns();
    int error = 0;

    if (process != getpid())
        return;
    pthread_mutex_lock(&lock);
    if (file)
        write_event(phase, kind, subject, time_ns);
    if (file && fflush(file)) {
        error = errno;
        (void)fclose(file);
        file = NULL;
    }
    pthread_mutex_unlock(&lock);
    if (error)
        complain(error);
}

__attribute__((destructor)) static void complete_file(void)
{
    if (!trace_is_on || process != getpid())
        return;
    pthread_mutex_lock(&lock);
    if (file) {
        write_label("process", program_invocation_short_name);
        (void)fputs("\n]\n", file);
        (void)fclose(file);
        file = NULL;
    }
    pthread_mutex_unlock(&lock);
}
