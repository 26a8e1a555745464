/* The interpreter: a program is prepared once, and then runs over a register file that the caller owns. */
#pragma once

#include "scoria/base/cpu.h"
#include "scoria/ir/program.h"

struct interp_program {
    struct interp_instruction *instructions;
    struct interp_access *accesses;
    struct interp_constant *constants;
    uint32_t instruction_count, constant_count;
    uint32_t register_bytes; /* a multiple of 64, to which a register file is also aligned */
};

/* Returns false when memory runs out. The result does not refer to `source`. */
bool interp_program_init(struct interp_program *program, const struct ir_program *source);
void interp_program_finish(struct interp_program *program);

/* Puts the program's constants in a register file, which then serves any number of runs, one at a time. */
void interp_install(const struct interp_program *program, uint8_t *registers);

/* Returns what the program returns, and adds to `work` about how many simple instructions it took. */
typedef uint32_t interp_runner(const struct interp_program *program, uint8_t *registers,
                               const void *const arguments[IR_ARGUMENTS], void *frame, uint32_t resume, uint64_t *work);

interp_runner interp_run_baseline, interp_run_avx2, interp_run_avx512;

#define INTERP_WIDEST_BYTES (IR_LANES * sizeof(uint64_t))

/* One operation that is not a comparison or a select, for compiled code on a processor that lacks the instruction.
 * `values` are the result and three operands, INTERP_WIDEST_BYTES each and laid out as registers are (see code.h). */
typedef void interp_evaluator(uint8_t *values, uint32_t op, uint32_t bits, uint32_t result_bits, uint32_t varying);

interp_evaluator interp_evaluate_baseline, interp_evaluate_avx2, interp_evaluate_avx512;
