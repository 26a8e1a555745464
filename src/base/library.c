/* Asks the dynamic linker about the driver's own file. */
#include "scoria/base/library.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>

/* NULL in a program. */
static const char *own_file(void)
{
    static char inside;
    struct link_map *map;
    Dl_info info;

    if (!dladdr1(&inside, &info, (void **)&map, RTLD_DL_LINKMAP) || !map->l_name[0])
        return NULL;
    return map->l_name;
}

void library_pin(void)
{
    const char *file = own_file();
    void *handle = file ? dlopen(file, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE) : NULL;

    if (handle)
        dlclose(handle);
}

/* The dynamic linker noted a library's folder when it loaded it, before any change of directory. */
bool library_folder(char folder[PATH_MAX])
{
    const char *file = own_file();

    if (!file) {
        if (!realpath("/proc/self/exe", folder))
            return false;
        *strrchr(folder, '/') = '\0';
        return true;
    }

    void *handle = dlopen(file, RTLD_LAZY | RTLD_NOLOAD);
    bool found = handle && !dlinfo(handle, RTLD_DI_ORIGIN, folder);

    if (handle)
        dlclose(handle);
    return found;
}
