/* The variables that put a program on scoria. */
#pragma once

#include <stdbool.h>

/* Also notes the variable, which must last, for environment_print. */
void environment_set(const char *variable, const char *value);

/* Selects the driver alone, sets the clients' switches, and makes the paths in the settings absolute. */
void environment_prepare(const char *manifest, bool uses_zink);

/* The noted variables, on stdout: as commands for a shell, or as NAME=value lines. */
void environment_print(bool is_for_shell);

/* `path` as the value of a setting, with each % doubled. The caller frees it. */
char *environment_literal_path(const char *path);
