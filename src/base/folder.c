/* A file that is saved for debugging must not fail the program, so a failure is only a warning. */
#include "scoria/base/folder.h"

#include <errno.h>
#include <limits.h>
#include <sys/stat.h>

#include "scoria/base/log.h"

void folder_plain_name(char *plain, size_t size_bytes, const char *text)
{
    size_t length = strnlen(text, size_bytes - 1);

    for (size_t i = 0; i < length; i++) {
        char c = text[i];
        bool is_plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-';

        plain[i] = (char)(is_plain ? c : '_');
    }
    plain[length] = '\0';
}

void folder_complain(const char *variable, atomic_flag *complained, const char *path, int error)
{
    if (!atomic_flag_test_and_set(complained))
        log_message(LOG_WARNING, "%s: cannot write %s: %s.", variable, path, strerror(error));
}

/* Returns the first reason why one could not be made, or 0. */
static int make_folders(char *path)
{
    int error = 0;

    for (char *slash = strchr(path + 1, '/'); slash && !error; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) && errno != EEXIST)
            error = errno;
        *slash = '/';
    }
    return error;
}

static int save(char *path, const struct folder_file *file)
{
    FILE *stream = fopen(path, "we");

    if (!stream && errno == ENOENT) {
        int error = make_folders(path);

        if (error)
            return error;
        stream = fopen(path, "we");
    }
    if (!stream)
        return errno;

    int error = file->write(stream, file->contents) && !ferror(stream) ? 0 : errno;

    return fclose(stream) && !error ? errno : error;
}

void folder_save(const struct folder_file *file)
{
    char path[PATH_MAX];

    (void)snprintf(path, sizeof(path), "%s/%s", file->folder, file->name);

    int error = save(path, file);

    if (error)
        folder_complain(file->variable, file->complained, path, error);
}
