/* What a thread needs to run programs: a level for each program in progress, the outermost first. */
#pragma once

#include "interp/interp.h"
#include "scoria/tier/tier.h"

#define TIER_REGISTER_FILES 4

/* Aligned to a cache line. It only grows, and loses its contents when it does. */
struct tier_buffer {
    uint8_t *data;
    size_t size_bytes;
};

struct tier_level {
    struct tier_buffer frames;
    struct tier_level *inner;
    /* Programs that take turns each keep a file, and with it their constants. */
    struct tier_register_file {
        uint64_t owner; /* a code's serial number, or 0 */
        struct tier_buffer buffer;
    } files[TIER_REGISTER_FILES];
    uint32_t next_victim;
};

struct tier_thread {
    _Alignas(CACHE_LINE_BYTES) struct tier_level *outermost;
    struct tier_level **next_level;
    uint64_t uncharged_work; /* interpreted, and not yet added to any code's cost */
    uint64_t failure_count;
};

bool tier_buffer_grow(struct tier_buffer *buffer, size_t size_bytes);

/* The level's file with the program's constants in it, or NULL when memory runs out. */
uint8_t *tier_level_registers(struct tier_level *level, uint64_t serial, const struct interp_program *program);
