/* A program while its steps are written.
 *
 * Leaves and splats may be asked for at any point, and steps written that turn out to be unused: ir_draft_finish moves
 * the former to where they dominate every use and drops the latter. Step 0 is a dummy, so 0 stands for no step. */
#pragma once

#include "function.h"

/* When memory runs out, `failed` is set and every new step is step 0. */
struct ir_step_list {
    struct ir_step *steps;
    uint32_t count, capacity;
    bool failed;
};

bool ir_step_list_init(struct ir_step_list *list, uint32_t capacity);
uint32_t ir_step_list_add(struct ir_step_list *list, const struct ir_step *step);

/* A value that flows along several paths. It becomes a local only if a label comes between a write and a read. */
struct ir_slot {
    uint8_t bits;
    bool varying;
    bool pending, listed; /* the local lacks `value`; the slot is in the draft's list of pending ones */
    uint32_t local;       /* plus one, once it has one */
    uint32_t value, value_epoch;
    uint32_t write_count, first_value; /* by ir_slot_write */
    struct ir_slot *next_pending;
};

struct ir_draft {
    struct ir_builder *b;
    struct ir_step_list list;
    uint32_t local_count, label_count;
    uint32_t epoch; /* one more than the labels placed so far */
    struct ir_slot *pending;
    uint32_t all_lanes, no_lanes; /* masks */
};

bool ir_draft_init(struct ir_draft *draft, struct ir_builder *b);

/* Frees the draft. NULL if memory ran out at any point. */
struct ir_program *ir_draft_finish(struct ir_draft *draft);

static inline const struct ir_step *ir_draft_step(const struct ir_draft *draft, uint32_t step)
{
    return &draft->list.steps[step];
}

static inline uint32_t ir_draft_add(struct ir_draft *draft, const struct ir_step *step)
{
    return ir_step_list_add(&draft->list, step);
}

/* The step of a leaf, or of an instruction that has been lowered. */
uint32_t ir_draft_value(struct ir_draft *draft, struct ir_value *value);
uint32_t ir_draft_const(struct ir_draft *draft, uint32_t bits, uint64_t value);

/* The value in every lane; and as a scalar, given that all its lanes are alike. */
uint32_t ir_draft_varying(struct ir_draft *draft, uint32_t step);
uint32_t ir_draft_uniform(struct ir_draft *draft, uint32_t step);

/* A step with one or two operands, which varies if one of them does. */
uint32_t ir_draft_op(struct ir_draft *draft, enum ir_op op, uint32_t bits, uint32_t x, uint32_t y);
uint32_t ir_draft_select(struct ir_draft *draft, uint32_t condition, uint32_t x, uint32_t y);

/* Masks are varying bits. */
uint32_t ir_draft_and(struct ir_draft *draft, uint32_t x, uint32_t y);
uint32_t ir_draft_not(struct ir_draft *draft, uint32_t mask);
uint32_t ir_draft_ballot(struct ir_draft *draft, uint32_t mask);
uint32_t ir_draft_lane(struct ir_draft *draft, uint32_t value, uint32_t uniform_lane);

/* Labels are numbered from 1 here. A `*label` of 0 gets the next number. A condition of 0 makes a jump. */
void ir_draft_branch(struct ir_draft *draft, uint32_t *label, uint32_t condition);
void ir_draft_label(struct ir_draft *draft, uint32_t *label);

/* ---- slot.c */

void ir_slot_clear(struct ir_draft *draft, struct ir_slot *slot);
void ir_slot_write(struct ir_draft *draft, struct ir_slot *slot, uint32_t value, uint32_t mask);
uint32_t ir_slot_read(struct ir_draft *draft, struct ir_slot *slot);

/* The last read of what has been written so far. */
uint32_t ir_slot_take(struct ir_draft *draft, struct ir_slot *slot);

/* Brings the locals up to date, before control flow splits or joins. */
void ir_slots_flush(struct ir_draft *draft);

/* ---- lower_memory.c */

/* A load, store or atomic, at a point where `mask` has a lane. A load's elements are consecutive steps. */
uint32_t ir_lower_access(struct ir_draft *draft, const struct ir_value *access, uint32_t mask);
