/* Every path starts from the launcher's own folder, so a build folder or an installed tree may be moved. */
#include "layout.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "failure.h"
#include "scoria/base/library.h"

#define BUILT_MANIFEST "../icd/scoria_icd.json"
#define BUILT_CHECK "check/scoria-check"

/* On false, `path` is still the place that was tried. */
static bool resolve(char path[PATH_MAX], const char *folder, const char *relative)
{
    char *joined = text_format("%s/%s", folder, relative);
    bool exists = realpath(joined, path);
    int error = errno;

    if (!exists)
        (void)snprintf(path, PATH_MAX, "%s", joined);
    free(joined);
    errno = error;
    return exists;
}

void layout_find(struct layout *layout)
{
    char folder[PATH_MAX];

    if (!library_folder(folder))
        fail(STATUS_LAUNCHER_FAILED, "cannot find its own file: %s. Mount /proc.", strerror(errno));

    bool is_built = resolve(layout->check, folder, BUILT_CHECK);

    if (!is_built)
        resolve(layout->check, folder, INSTALLED_CHECK);
    if (!resolve(layout->manifest, folder, is_built ? BUILT_MANIFEST : INSTALLED_MANIFEST))
        fail(STATUS_LAUNCHER_FAILED,
             "cannot find the driver's manifest, %s: %s. Install scoria again. An installed tree can be moved only as "
             "a whole.",
             layout->manifest, strerror(errno));
    if (strchr(layout->manifest, ':'))
        fail(STATUS_LAUNCHER_FAILED, "the Vulkan loader cannot be given %s. Move scoria to a path without a colon.",
             layout->manifest);
}
