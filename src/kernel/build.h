/* Turns a key into runnable code, once. */
#pragma once

#include "scoria/base/map.h"
#include "scoria/kernel/routine.h"

struct kernel_recipe {
    const char *name;
    const void *key;
    size_t key_bytes;
    /* Returns false when memory runs out. */
    bool (*build)(struct ir_builder *b, const struct kernel_recipe *recipe);
    const void *context;
};

/* The caller holds the lock of `codes`. On NULL the thread has failed. */
struct tier_code *kernel_find_or_build(struct kernel_thread *thread, struct map *codes,
                                       const struct kernel_recipe *recipe);

void kernel_codes_finish(struct map *codes);
