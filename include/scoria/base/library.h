/* The file that holds this code: the driver, or a program that it is linked into. */
#pragma once

#include <limits.h>

#include "scoria/base/macros.h"

/* Keeps the driver in memory from now on. The loader would close it with each instance, which neither a running thread
 * nor a record of the whole process survives. */
void library_pin(void);

/* The folder that the file is in. */
bool library_folder(char folder[PATH_MAX]);
