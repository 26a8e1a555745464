/* The kinds of object that the scenes leave out. */
#pragma once

#include "client/commands.h"

/* What the gpu needs for them. */
extern const struct gpu_options objects_options;

/* Creates one of each, and uses it. Returns a value that has passed through them. */
uint64_t objects_use_all(struct gpu *gpu);
