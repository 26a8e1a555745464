/* Saves files in a folder that a setting names. */
#pragma once

#include <stdatomic.h>
#include <stdio.h>

#include "scoria/base/macros.h"

/* Copies as much of an application's text as fits, with '_' for each byte that is not an ASCII letter, a digit or '-'.
 * The result cannot steer a path. */
void folder_plain_name(char *plain, size_t size_bytes, const char *text);

/* Says why a file of the setting `variable` cannot be written, unless `complained` shows that one has been named. */
void folder_complain(const char *variable, atomic_flag *complained, const char *path, int error);

struct folder_file {
    const char *variable, *folder, *name;
    atomic_flag *complained;
    bool (*write)(FILE *file, const void *contents); /* on false, errno says why */
    const void *contents;
};

/* Makes the folder and those above it if need be. A failure is a complaint. */
void folder_save(const struct folder_file *file);
