/* Places values in the register file, reusing the registers of dead ones so that the file stays in the L1 cache. */
#pragma once

#include "live.h"

enum register_class {
    REGISTER_UNIFORM,
    REGISTER_LANES_32,
    REGISTER_LANES_64,
    REGISTER_CLASS_COUNT,
};

/* Values are numbered as their live ranges are. Lists hold that number plus one, and end at 0. */
struct registers {
    struct live_range *ranges;
    struct register_value {
        uint32_t place, next;
        enum register_class class;
    } * values;
    struct register_step {
        uint32_t starting_locals, ending;
    } * steps;
    uint32_t unused[REGISTER_CLASS_COUNT];
    uint32_t next_uniform;
    uint64_t size_bytes;
};

static inline enum register_class register_class_of(uint32_t bits, bool varying)
{
    if (!varying || bits == 1)
        return REGISTER_UNIFORM;
    return bits == 64 ? REGISTER_LANES_64 : REGISTER_LANES_32;
}

/* Returns false when memory runs out; registers_finish is due either way. */
bool registers_init(struct registers *registers, const struct ir_program *program);
void registers_finish(struct registers *registers);

/* A register that nothing else ever has. */
uint32_t registers_reserve(struct registers *registers, enum register_class class);

/* Gives the value a register until its range ends. */
uint32_t registers_assign(struct registers *registers, uint32_t value, enum register_class class);

/* Called around each step in turn: they place the locals that start there, and free what ends there. */
void registers_begin_step(struct registers *registers, uint32_t step);
void registers_end_step(struct registers *registers, uint32_t step);
