/* The parts of promotion. Blocks and instructions named here are the old function's; the builder holds the new one. */
#pragma once

#include "function.h"

/* ---- loops.c */

/* For a loop that starts by testing whether to leave, as a `for` loop does. */
struct ir_loop_plan {
    struct ir_value *begin;
    struct ir_value *test; /* the break; only var_stores and instructions without effects come before it */
    bool header_stores;
    bool loads_constants;              /* which could be hoisted if the first iteration were sure to pass the test */
    uint32_t unroll_count;             /* a guess at the iterations, if they are few and small enough; else 0 */
    uint32_t unrolled_count;           /* so far */
    bool unrolling, passes_first_time; /* what is being built */
};

/* Gives such loops their `plan`. Uses each variable's `known`, which must start as zero. */
void ir_plan_loops(struct ir_builder *b, struct ir_value *first);

/* ---- phis.c */

/* Decides which variables are promoted, and where each needs a phi. */
void ir_plan_phis(struct ir_builder *b, struct ir_var *vars);

/* Each builds the copy of a marker or a break, with the stores to phis and the loads from them that go with it. */
void ir_phis_begin_block(struct ir_builder *b, struct ir_block *block);
void ir_phis_end_block(struct ir_builder *b, const struct ir_block *block);
void ir_phis_begin_loop(struct ir_builder *b, struct ir_block *loop);
void ir_phis_end_loop(struct ir_builder *b, const struct ir_block *loop);
void ir_phis_break_if(struct ir_builder *b, const struct ir_block *block, struct ir_value *condition);
