/* Finds the reports by SCORIA_POOL_REPORT, in which %p stands for any process. */
#include "report_files.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "environment.h"
#include "failure.h"

#define VARIABLE "SCORIA_POOL_REPORT"
#define ANY_PROCESS "[0-9]*"

void report_files_init(struct report_files *files)
{
    const char *given = getenv(VARIABLE), *temporary = getenv("TMPDIR");

    *files = (struct report_files){0};
    /* The clock that files are stamped by. */
    clock_gettime(CLOCK_REALTIME_COARSE, &files->start);
    if (given && given[0] == '/')
        return;
    if (!temporary || temporary[0] != '/')
        temporary = "/tmp";
    files->own_folder = text_format("%s/scoria-run-XXXXXX", temporary);
    if (!mkdtemp(files->own_folder))
        fail(STATUS_LAUNCHER_FAILED, "cannot make a folder in %s: %s. Set TMPDIR, or give --pool-report.", temporary,
             strerror(errno));

    char *literal = environment_literal_path(files->own_folder);
    char *path = text_format("%s/%%p.json", literal);

    environment_set(VARIABLE, path);
    free(path);
    free(literal);
}

static char *glob_pattern(const char *path)
{
    char *pattern = allocated(calloc(strlen(path) + 1, sizeof(ANY_PROCESS)));

    for (char *next = pattern; *path; path++) {
        if (!strncmp(path, "%p", 2)) {
            next = stpcpy(next, ANY_PROCESS);
            path++;
            continue;
        }
        if (!strncmp(path, "%%", 2))
            path++;
        if (strchr("*?[\\", *path))
            *next++ = '\\';
        *next++ = *path;
    }
    return pattern;
}

static bool is_of_this_run(const char *path, struct timespec start)
{
    struct stat facts;

    return !stat(path, &facts) && S_ISREG(facts.st_mode) &&
           (facts.st_mtim.tv_sec == start.tv_sec ? facts.st_mtim.tv_nsec >= start.tv_nsec
                                                 : facts.st_mtim.tv_sec > start.tv_sec);
}

static void read_file(const char *path, struct report *report)
{
    FILE *file = fopen(path, "re");

    if (!file || !report_add_file(report, file))
        (void)fprintf(stderr, "scoria-run: cannot read the pool report %s: %s.\n", path,
                      file ? "it is cut short or damaged" : strerror(errno));
    if (file)
        (void)fclose(file);
}

void report_files_finish(struct report_files *files, struct report *report)
{
    char *pattern = glob_pattern(allocated(getenv(VARIABLE)));
    glob_t found = {0};

    (void)glob(pattern, 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        if (files->own_folder || is_of_this_run(found.gl_pathv[i], files->start))
            read_file(found.gl_pathv[i], report);
        if (files->own_folder)
            unlink(found.gl_pathv[i]);
    }
    if (files->own_folder)
        rmdir(files->own_folder);
    free(files->own_folder);
    globfree(&found);
    free(pattern);
}
