/* Writes the steps of a draft, and puts the ones that are used into their final order. */
#include "draft.h"

#include <stdlib.h>

/* No step with a result has this many operands, so a draft keeps the step's splat here. */
#define SPLAT_LINK (IR_MAX_OPERANDS - 1)

bool ir_step_list_init(struct ir_step_list *list, uint32_t capacity)
{
    *list = (struct ir_step_list){.steps = malloc(capacity * sizeof(struct ir_step)), .capacity = capacity};
    return list->steps;
}

uint32_t ir_step_list_add(struct ir_step_list *list, const struct ir_step *step)
{
    if (UNLIKELY(list->count == list->capacity)) {
        bool may_grow = !list->failed && list->capacity <= UINT32_MAX / 4;
        struct ir_step *steps = may_grow ? realloc(list->steps, sizeof(*steps) * 2 * list->capacity) : NULL;

        if (!steps) {
            list->failed = true;
            return 0;
        }
        list->steps = steps;
        list->capacity *= 2;
    }
    list->steps[list->count] = *step;
    return list->count++;
}

bool ir_draft_init(struct ir_draft *draft, struct ir_builder *b)
{
    uint32_t capacity = 64 + 2 * b->leaves.count;

    IR_FOR_EACH (value, b)
        capacity += 2;
    *draft = (struct ir_draft){.b = b, .epoch = 1};
    if (!ir_step_list_init(&draft->list, capacity))
        return false;
    ir_draft_add(draft, &(struct ir_step){IR_OP_const, 1});
    draft->all_lanes = ir_draft_varying(draft, ir_draft_const(draft, 1, 1));
    draft->no_lanes = ir_draft_varying(draft, ir_draft_const(draft, 1, 0));
    return true;
}

uint32_t ir_draft_value(struct ir_draft *draft, struct ir_value *value)
{
    if (!value->step && ir_op_is_leaf(value->op))
        value->step = ir_draft_add(
            draft, &(struct ir_step){value->op, value->bits, value->op == IR_OP_lane_id, .imm = value->imm});
    return value->step;
}

uint32_t ir_draft_const(struct ir_draft *draft, uint32_t bits, uint64_t value)
{
    return ir_draft_value(draft, ir_const(draft->b, bits, value));
}

uint32_t ir_draft_varying(struct ir_draft *draft, uint32_t step)
{
    const struct ir_step *source = ir_draft_step(draft, step);

    if (source->varying)
        return step;
    if (source->operands[SPLAT_LINK])
        return source->operands[SPLAT_LINK];

    uint32_t splat = ir_draft_add(draft, &(struct ir_step){IR_OP_splat, source->bits, true, 1, .operands = {step}});

    return draft->list.steps[step].operands[SPLAT_LINK] = splat;
}

uint32_t ir_draft_lane(struct ir_draft *draft, uint32_t value, uint32_t uniform_lane)
{
    const struct ir_step *source = ir_draft_step(draft, value);

    if (!source->varying)
        return value;
    if (source->op == IR_OP_splat)
        return source->operands[0];
    return ir_draft_add(draft,
                        &(struct ir_step){IR_OP_shuffle, source->bits, false, 2, .operands = {value, uniform_lane}});
}

uint32_t ir_draft_uniform(struct ir_draft *draft, uint32_t step)
{
    return ir_draft_step(draft, step)->varying ? ir_draft_lane(draft, step, ir_draft_const(draft, 32, 0)) : step;
}

uint32_t ir_draft_op(struct ir_draft *draft, enum ir_op op, uint32_t bits, uint32_t x, uint32_t y)
{
    bool varying = ir_draft_step(draft, x)->varying || ir_draft_step(draft, y)->varying;

    if (varying) {
        x = ir_draft_varying(draft, x);
        y = y ? ir_draft_varying(draft, y) : 0;
    }
    return ir_draft_add(draft, &(struct ir_step){op, bits, varying, y ? 2 : 1, .operands = {x, y}});
}

uint32_t ir_draft_select(struct ir_draft *draft, uint32_t condition, uint32_t x, uint32_t y)
{
    const struct ir_step *test = ir_draft_step(draft, condition);
    struct ir_step select = {IR_OP_select, ir_draft_step(draft, x)->bits, true, 3, .operands = {condition, x, y}};

    if (x == draft->all_lanes)
        return y == draft->no_lanes ? condition : ir_draft_op(draft, IR_OP_ior, 1, condition, y);
    if (test->op == IR_OP_inot) {
        select.operands[0] = test->operands[0];
        select.operands[1] = y;
        select.operands[2] = x;
    }
    return ir_draft_add(draft, &select);
}

uint32_t ir_draft_and(struct ir_draft *draft, uint32_t x, uint32_t y)
{
    if (x == draft->all_lanes || y == draft->no_lanes || x == y)
        return y;
    if (y == draft->all_lanes || x == draft->no_lanes)
        return x;
    return ir_draft_op(draft, IR_OP_iand, 1, x, y);
}

uint32_t ir_draft_not(struct ir_draft *draft, uint32_t mask)
{
    const struct ir_step *step = ir_draft_step(draft, mask);

    return step->op == IR_OP_inot ? step->operands[0] : ir_draft_op(draft, IR_OP_inot, 1, mask, 0);
}

uint32_t ir_draft_ballot(struct ir_draft *draft, uint32_t mask)
{
    if (mask == draft->all_lanes)
        return ir_draft_const(draft, 32, IR_ALL_LANES);
    return ir_draft_add(draft, &(struct ir_step){IR_OP_ballot, 32, false, 1, .operands = {mask}});
}

static void add_control(struct ir_draft *draft, enum ir_op op, uint32_t *label, uint32_t condition)
{
    if (!*label)
        *label = ++draft->label_count;
    ir_draft_add(draft,
                 &(struct ir_step){op, .operand_count = !!condition, .operands = {condition}, .imm = *label - 1});
}

/* An `if` breaks when its condition fails, and the opposite comparison saves that a step. */
static uint32_t without_not(struct ir_draft *draft, uint32_t condition)
{
    static const uint8_t opposites[] = {
        [IR_OP_ieq] = IR_OP_ine, [IR_OP_ine] = IR_OP_ieq, [IR_OP_ilt] = IR_OP_ile,
        [IR_OP_ile] = IR_OP_ilt, [IR_OP_ult] = IR_OP_ule, [IR_OP_ule] = IR_OP_ult,
    };
    const struct ir_step *step = ir_draft_step(draft, condition), *test = ir_draft_step(draft, step->operands[0]);

    if (step->op != IR_OP_inot || test->op >= ARRAY_LENGTH(opposites) || !opposites[test->op])
        return condition;
    return ir_draft_op(draft, opposites[test->op], 1, test->operands[1], test->operands[0]);
}

void ir_draft_branch(struct ir_draft *draft, uint32_t *label, uint32_t condition)
{
    ir_slots_flush(draft);
    condition = without_not(draft, condition);
    add_control(draft, condition ? IR_OP_branch : IR_OP_jump, label, condition);
}

void ir_draft_label(struct ir_draft *draft, uint32_t *label)
{
    ir_slots_flush(draft);
    add_control(draft, IR_OP_label, label, 0);
    draft->epoch++;
}

/* What ir_draft_finish knows of each step and local of the draft. */
struct layout {
    const struct ir_step *steps;
    uint32_t step_count;
    uint32_t *places;       /* not 0 if the step is used; once it is placed, its index */
    uint32_t *local_places; /* the new number plus one, if the local is read */
    struct ir_program *program;
};

static bool must_stay(const struct layout *layout, const struct ir_step *step)
{
    switch (step->op) {
    case IR_OP_local_set:
        return layout->local_places[step->imm];
    case IR_OP_load:
        return step->flags & IR_ACCESS_VOLATILE;
    default:
        return step->op >= IR_OP_store && step->op != IR_OP_local_get;
    }
}

static void number_locals(struct layout *layout)
{
    struct ir_program *program = layout->program;

    for (uint32_t i = 1; i < layout->step_count; i++) {
        const struct ir_step *step = &layout->steps[i];

        if (step->op == IR_OP_local_get && !layout->local_places[step->imm]) {
            program->locals[program->local_count++] = (struct ir_local){step->bits, step->varying};
            layout->local_places[step->imm] = program->local_count;
        }
    }
}

/* Returns an upper bound of the steps that stay. */
static uint32_t mark_used(struct layout *layout)
{
    uint32_t count = 0;

    for (uint32_t i = layout->step_count - 1; i > 0; i--) {
        const struct ir_step *step = &layout->steps[i];

        if (!layout->places[i] && !must_stay(layout, step))
            continue;
        layout->places[i] = 1;
        count += step->op == IR_OP_load ? step->count : 1;
        for (uint32_t j = 0; j < step->operand_count; j++)
            layout->places[step->operands[j]] = 1;
    }
    return count;
}

static void place(struct layout *layout, uint32_t index)
{
    struct ir_program *program = layout->program;
    struct ir_step *step = &program->steps[program->step_count];

    *step = layout->steps[index];
    for (uint32_t i = 0; i < step->operand_count; i++)
        step->operands[i] = layout->places[step->operands[i]];
    if (step->operand_count < IR_MAX_OPERANDS)
        step->operands[SPLAT_LINK] = 0;
    if (step->op == IR_OP_local_get || step->op == IR_OP_local_set)
        step->imm = layout->local_places[step->imm] - 1;
    program->yields |= step->op == IR_OP_return && step->imm;
    layout->places[index] = program->step_count++;
}

/* A splat goes right after its operand, so it is outside every loop that the operand is outside of. */
static void place_with_splats(struct layout *layout, uint32_t index)
{
    const struct ir_step *step = &layout->steps[index];
    uint32_t count = step->op == IR_OP_load ? step->count : 1;

    for (uint32_t i = 0; i < count; i++)
        place(layout, index + i);
    for (uint32_t i = 0; i < count && step->op != IR_OP_store; i++) {
        uint32_t splat = step[i].operands[SPLAT_LINK];

        if (splat && layout->places[splat])
            place(layout, splat);
    }
}

static bool lay_out(struct layout *layout)
{
    number_locals(layout);
    layout->program->steps = malloc((mark_used(layout) + 1) * sizeof(struct ir_step));
    if (!layout->program->steps)
        return false;
    for (uint32_t i = 1; i < layout->step_count; i++) {
        if (layout->places[i] && ir_op_is_leaf(layout->steps[i].op))
            place_with_splats(layout, i);
    }
    for (uint32_t i = 1; i < layout->step_count; i++) {
        uint32_t op = layout->steps[i].op;

        if (layout->places[i] && !ir_op_is_leaf(op) && op != IR_OP_splat && op != IR_OP_element)
            place_with_splats(layout, i);
    }
    return true;
}

struct ir_program *ir_draft_finish(struct ir_draft *draft)
{
    struct ir_program *program = calloc(1, sizeof(*program));
    struct layout layout = {
        .steps = draft->list.steps,
        .step_count = draft->list.count,
        .places = ir_builder_alloc(draft->b, draft->list.count * sizeof(uint32_t)),
        .local_places = ir_builder_alloc(draft->b, (draft->local_count + 1) * sizeof(uint32_t)),
        .program = program,
    };

    if (program) {
        program->locals = malloc((draft->local_count + 1) * sizeof(struct ir_local));
        program->label_count = draft->label_count;
        program->frame_bytes = draft->b->frame_bytes;
    }
    if (!program || !program->locals || draft->list.failed || draft->b->error || !lay_out(&layout)) {
        ir_program_destroy(program);
        program = NULL;
    }
    free(draft->list.steps);
    return program;
}
