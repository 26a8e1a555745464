/* Where the rest of scoria is, seen from the launcher. */
#pragma once

#include <limits.h>

struct layout {
    char manifest[PATH_MAX];
    char check[PATH_MAX]; /* the program behind --check */
};

/* Fails if there is no manifest. */
void layout_find(struct layout *layout);
