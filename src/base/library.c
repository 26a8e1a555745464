/* All that the driver asks of the dynamic linker about its own files. */
#include "scoria/base/library.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define POLL_US 250
#define PATIENCE_POLLS 4000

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

/* $ORIGIN would not do: under a sanitizer, dlopen's caller is the sanitizer's library. Binding at once makes a missing
 * function an error here, and not the end of the process at its first call. */
void *library_load(const char *file, const char *symbol, char *error, size_t error_bytes)
{
    char path[PATH_MAX + NAME_MAX];

    if (!library_folder(path)) {
        (void)snprintf(error, error_bytes, "the folder of %s is unknown", file);
        return NULL;
    }
    (void)snprintf(path + strlen(path), NAME_MAX, "/%s", file);

    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    void *address = handle ? dlsym(handle, symbol) : NULL;

    if (!address)
        (void)snprintf(error, error_bytes, "%s", dlerror());
    return address;
}

const char *library_exporting_without_version(const char *symbol)
{
    const void *address = dlsym(RTLD_DEFAULT, symbol);
    struct link_map *map;
    Dl_info info;

    if (!address) {
        dlerror(); /* or the program's next call of it would get this failure */
        return NULL;
    }
    if (!dladdr1(address, &info, (void **)&map, RTLD_DL_LINKMAP))
        return NULL;
    for (const Elf64_Dyn *entry = map->l_ld; entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == DT_VERDEF)
            return NULL;
    }
    return info.dli_fname;
}

/* Nothing tells a thread whether it holds the lock. But own_file takes it, and so lasts as long as another thread's
 * load does: only the time in which no load gets anywhere uses up the polls. */
bool library_await(const atomic_uint *loading_count)
{
    for (uint32_t poll = 0; *loading_count && poll < PATIENCE_POLLS; poll++) {
        usleep(POLL_US);
        own_file();
    }
    return !*loading_count;
}
