/* A function as plain data, which can be drawn at random, built into IR, and run by a reference evaluator. */
#pragma once

#include "scoria/ir/evaluate.h"

#define SCRIPT_MAX_LINES 1024
#define SCRIPT_MAX_VARS 64
#define SCRIPT_MEMORY_BYTES 1024

/* Accesses start below this offset, or are switched off by their predicate. */
#define SCRIPT_OFFSET_LIMIT (SCRIPT_MEMORY_BYTES - 64)

/* A line has an enum ir_op where one fits, and else one of these. */
enum script_op {
    SCRIPT_ACTIVE = IR_OP_COUNT,
    SCRIPT_READ_FIRST,
    SCRIPT_BLOCK,
    SCRIPT_LOOP,
    SCRIPT_END,   /* of the construct on line imm */
    SCRIPT_BREAK, /* out of the block on line imm */
    SCRIPT_YIELD,
};

/* Operands are line numbers. Those of an access are (offset, predicate, values...). A constant load reads the input,
 * and any other access the output. Variables are locals. */
struct script_line {
    uint8_t op, bits, operand_count, count, flags;
    bool wide_address; /* the offset is added to the base beforehand */
    uint16_t operands[2 + IR_MAX_ELEMENTS];
    uint64_t imm;
};

struct script {
    struct script_line lines[SCRIPT_MAX_LINES];
    uint32_t line_count;
    uint8_t var_bits[SCRIPT_MAX_VARS];
    uint32_t var_count;
};

struct script_memory {
    _Alignas(64) uint8_t input[SCRIPT_MEMORY_BYTES];
    uint8_t output[SCRIPT_MEMORY_BYTES];
    uint64_t call_hash;
};

uint64_t script_random(uint64_t *state);

/* Often an edge case, for integers or for floats. */
uint64_t script_random_value(uint64_t *state, uint32_t bits);

/* The function ends, stays in bounds, and lets no NaN payload or inactive lane reach memory. */
void script_generate(struct script *script, uint64_t seed);

/* Argument 0 is an array of struct script_memory, and argument 3 an index into it. */
void script_build(const struct script *script, struct ir_builder *b);

/* Takes each line as builder.h describes it, for each active lane in turn. */
void script_run(const struct script *script, struct script_memory *memory);

/* What a call calls. */
void script_record_call(void *memory, void *value, void *unused2, void *unused3);
