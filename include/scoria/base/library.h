/* The file that holds this code (the driver, or a program that it is linked into), and the modules beside it. */
#pragma once

#include <limits.h>
#include <stdatomic.h>

#include "scoria/base/macros.h"

/* Keeps the driver in memory from now on. The loader would close it with each instance, which neither a running thread
 * nor a record of the whole process survives. */
void library_pin(void);

/* The folder that the file is in. */
bool library_folder(char folder[PATH_MAX]);

/* Loads a module from that folder, for good, and gives the address of a symbol in it. On NULL, `error` says why. */
void *library_load(const char *file, const char *symbol, char *error, size_t error_bytes);

/* The name of the file from which any library would now get this symbol, whatever version it asks for; or NULL. */
const char *library_exporting_without_version(const char *symbol);

/* Waits until a count of threads that are loading libraries is 0. Gives up, with false, if they cannot go on because
 * the caller is in a library's constructor or destructor, and so holds the dynamic linker's lock. */
bool library_await(const atomic_uint *loading_count);
