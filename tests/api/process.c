/* Looks into this process, and starts, hears and stops its children. */
#include "process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness.h"

#define CANNOT_RUN_STATUS 127

static uint32_t count_entries(const char *path)
{
    DIR *folder = opendir(path);
    uint32_t count = 0;

    assert_non_null(folder);
    for (const struct dirent *entry; (entry = readdir(folder));)
        count += entry->d_name[0] != '.';
    closedir(folder);
    return count;
}

uint32_t process_threads(void)
{
    return count_entries("/proc/self/task");
}

uint32_t process_open_files(void)
{
    return count_entries("/proc/self/fd");
}

pid_t process_start(const char *const *arguments, const char *const *settings, int output_fd, int error_fd)
{
    pid_t child = fork();

    assert_true(child >= 0);
    if (child > 0)
        return child;

    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(output_fd, STDOUT_FILENO);
    dup2(error_fd, STDERR_FILENO);
    for (; settings && *settings; settings++)
        putenv((char *)*settings);
    execvp(arguments[0], (char *const *)arguments);
    dprintf(STDERR_FILENO, "cannot run %s: %s\n", arguments[0], strerror(errno));
    _exit(CANNOT_RUN_STATUS);
}

void process_stop(pid_t process)
{
    assert_true(process > 0);
    kill(process, SIGTERM);
    waitpid(process, NULL, 0);
}

const char *process_output(const char *const *arguments, const char *const *settings)
{
    static char *output;
    static size_t capacity_bytes;
    int ends[2], status;

    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);

    pid_t child = process_start(arguments, settings, ends[1], ends[1]);
    FILE *stream = fdopen(ends[0], "r");

    close(ends[1]);
    assert_non_null(stream);

    const char *text = getdelim(&output, &capacity_bytes, '\0', stream) > 0 ? output : "";

    (void)fclose(stream);
    assert_int_equal(waitpid(child, &status, 0), child);
    if (status != 0) {
        (void)fputs(text, stderr);
        fail_msg("%s ended with wait status %#x", arguments[0], status);
    }
    return text;
}

const char *process_client_output(const char *const *arguments, const char *const *settings)
{
    if (SANITIZED)
        skip();
    return process_output(arguments, settings);
}
