/* Fixed-function routines: built from a key at first need, and kept for the life of the device. */
#pragma once

#include "scoria/tier/tier.h"

/* Safe to share between threads. */
struct kernel_cache;

struct kernel_cache *kernel_cache_create(struct tier *tier);
void kernel_cache_destroy(struct kernel_cache *cache);

/* What one thread needs to run kernels. It is the first argument of every kernel and routine. */
struct kernel_thread {
    struct kernel_cache *cache;
    struct tier_thread *tier;
    struct kernel_recent *recent;           /* routines that this thread has looked up */
    struct kernel_block_cache *block_cache; /* decoded compressed blocks; from malloc, at first need */
    const struct kernel_program *stopped;   /* what it was running when it first found the stop flag set */
    bool failed;                            /* memory ran out, so some work was not done */
};

bool kernel_thread_init(struct kernel_thread *thread, struct kernel_cache *cache);
void kernel_thread_finish(struct kernel_thread *thread);

#define KERNEL_ROUTINE_KEY_BYTES 32

struct kernel_routine_kind {
    const char *name;
    size_t key_bytes; /* up to KERNEL_ROUTINE_KEY_BYTES; a key has no padding */
    void (*build)(struct ir_builder *b, const void *key);
};

/* Takes no lock if the thread has asked lately. On NULL the thread has failed. */
struct tier_code *kernel_routine(struct kernel_thread *thread, const struct kernel_routine_kind *kind, const void *key);

/* Runs code with the arguments (thread, a1, a2, a3). NULL code does nothing. */
void kernel_run(struct kernel_thread *thread, struct tier_code *code, const void *a1, const void *a2, const void *a3);
