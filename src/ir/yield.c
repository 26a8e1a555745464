/* Makes a program resumable: each yield gets an entry point, and what lives across it goes through the frame.
 *
 * The steps are copied in order. A value is at hand from its step to the next yield, or to the top of a loop that holds
 * one. Where it is needed and not at hand, it is computed again if that is trivial, and else loaded from the frame,
 * having been stored right after its step. A loop without a yield fetches what it needs before it starts. The copy is
 * made twice, since only the first shows what has to be stored. */
#include <stdlib.h>

#include "draft.h"

/* Steps that frame accesses need, numbered after the program's own. */
enum extra_step {
    EXTRA_FRAME,
    EXTRA_TRUE,
    EXTRA_LANE_ID,
    EXTRA_ZERO_BYTE,
    EXTRA_SHIFT,                     /* the constants 0 to 3 */
    EXTRA_OFFSETS = EXTRA_SHIFT + 4, /* lane_id << each of those */
    EXTRA_COUNT = EXTRA_OFFSETS + 4,
};

struct label {
    uint32_t first_source; /* in the copy, plus one: the first jump to it */
    uint32_t position;     /* plus one */
    uint32_t loop_end;     /* the last jump back to it, or 0 */
    uint32_t yields_before;
    bool loop_yields;
};

struct local {
    uint32_t stretch; /* between two points that control can resume to, plus one */
    bool in_frame;
    uint32_t place; /* its offset in the frame, or its new number */
};

struct splitter {
    const struct ir_program *program;
    struct ir_step_list out;
    uint32_t *copies;                 /* for each step: its copy plus one, if that is at hand */
    uint32_t *homes;                  /* for each step: its offset in the frame plus one, if it is stored */
    uint32_t *at_hand, at_hand_count; /* those steps, in the order of their copies */
    struct label *labels;
    struct local *locals;
    uint32_t yield_count, label_count;
    uint64_t frame_bytes;
};

static uint32_t fetch(struct splitter *s, uint32_t index);

static uint32_t fetch_extra(struct splitter *s, uint32_t extra)
{
    return fetch(s, s->program->step_count + extra);
}

static uint32_t add(struct splitter *s, struct ir_step step)
{
    return ir_step_list_add(&s->out, &step);
}

/* A varying bit is kept as a ballot, and a uniform one as a byte. */
static struct ir_local stored_type(struct ir_local type)
{
    return type.bits == 1 ? (struct ir_local){type.varying ? 32 : 8, false} : type;
}

static uint32_t allocate_home(struct splitter *s, struct ir_local type)
{
    type = stored_type(type);

    uint32_t size_bytes = type.bits / 8 * (type.varying ? IR_LANES : 1);
    uint64_t offset_bytes = align_up(s->frame_bytes, MIN(size_bytes, CACHE_LINE_BYTES));

    s->frame_bytes = offset_bytes + size_bytes;
    return (uint32_t)MIN(offset_bytes, IR_MAX_FRAME_BYTES);
}

static struct ir_step frame_access(struct splitter *s, enum ir_op op, struct ir_local type, uint32_t offset_bytes)
{
    struct ir_step step = {op, type.bits, type.varying, IR_FIRST_VALUE, 1, .imm = offset_bytes};

    step.run_lanes = type.varying ? IR_LANES : 1;
    step.flags = IR_ACCESS_ALL_LANES;
    step.operands[IR_BASE] = fetch_extra(s, EXTRA_FRAME);
    step.operands[IR_OFFSET] =
        fetch_extra(s, type.varying ? EXTRA_OFFSETS + __builtin_ctz(type.bits / 8) : EXTRA_SHIFT);
    step.operands[IR_PREDICATE] = fetch_extra(s, EXTRA_TRUE);
    return step;
}

static uint32_t load(struct splitter *s, struct ir_local type, uint32_t offset_bytes)
{
    uint32_t value = add(s, frame_access(s, IR_OP_load, stored_type(type), offset_bytes));

    if (type.bits != 1)
        return value;
    if (type.varying)
        return add(s, (struct ir_step){IR_OP_lanes_of, 1, true, 1, .operands = {value}});
    return add(s, (struct ir_step){IR_OP_ine, 1, false, 2, .operands = {value, fetch_extra(s, EXTRA_ZERO_BYTE)}});
}

static void store(struct splitter *s, struct ir_local type, uint32_t offset_bytes, uint32_t value)
{
    struct ir_step step = frame_access(s, IR_OP_store, stored_type(type), offset_bytes);

    if (type.bits == 1)
        value = add(
            s, (struct ir_step){type.varying ? IR_OP_ballot : IR_OP_zext, step.bits, false, 1, .operands = {value}});
    step.operands[step.operand_count++] = value;
    add(s, step);
}

static uint32_t keep_at_hand(struct splitter *s, uint32_t index, uint32_t copy)
{
    s->copies[index] = copy + 1;
    s->at_hand[s->at_hand_count++] = index;
    return copy;
}

static void forget_from(struct splitter *s, uint32_t first_copy)
{
    while (s->at_hand_count && s->copies[s->at_hand[s->at_hand_count - 1]] > first_copy)
        s->copies[s->at_hand[--s->at_hand_count]] = 0;
}

static uint32_t copy_step(struct splitter *s, struct ir_step step)
{
    for (uint32_t i = 0; i < step.operand_count; i++)
        step.operands[i] = fetch(s, step.operands[i]);
    return add(s, step);
}

static bool is_trivial(const struct splitter *s, uint32_t index)
{
    uint32_t op = s->program->steps[index].op;

    return ir_op_is_leaf(op) || op == IR_OP_splat || index >= s->program->step_count;
}

static struct ir_local type_of(const struct ir_step *step)
{
    return (struct ir_local){step->bits, step->varying};
}

/* The recursion is shallow: from a splat to its operand, and from there to the extra steps. */
static uint32_t fetch(struct splitter *s, uint32_t index)
{
    const struct ir_step *step = &s->program->steps[index];

    if (s->copies[index])
        return s->copies[index] - 1;
    if (is_trivial(s, index))
        return keep_at_hand(s, index, copy_step(s, *step));
    if (!s->homes[index])
        s->homes[index] = allocate_home(s, type_of(step)) + 1;
    return keep_at_hand(s, index, load(s, type_of(step), s->homes[index] - 1));
}

static uint32_t copy_local_access(struct splitter *s, struct ir_step step)
{
    const struct local *local = &s->locals[step.imm];
    struct ir_local type = s->program->locals[step.imm];

    if (!local->in_frame) {
        step.imm = local->place;
        return copy_step(s, step);
    }
    if (step.op == IR_OP_local_get)
        return load(s, type, local->place);

    uint32_t value = fetch(s, step.operands[0]);

    if (step.operand_count == 2) {
        uint32_t mask = fetch(s, step.operands[1]), old = load(s, type, local->place);

        value = add(s, (struct ir_step){IR_OP_select, type.bits, true, 3, .operands = {mask, value, old}});
    }
    store(s, type, local->place, value);
    return s->out.count - 1;
}

static void fetch_for_loop(struct splitter *s, uint32_t top, uint32_t end)
{
    for (const struct ir_step *step = &s->program->steps[top]; step <= &s->program->steps[end]; step++) {
        for (uint32_t i = 0; i < step->operand_count; i++) {
            if (step->operands[i] < top)
                fetch(s, step->operands[i]);
        }
    }
}

static void prepare_label(struct splitter *s, uint32_t index, uint32_t *fetched_until)
{
    const struct label *label = &s->labels[s->program->steps[index].imm];

    if (label->loop_yields) {
        forget_from(s, 0);
    } else if (label->loop_end > *fetched_until) {
        fetch_for_loop(s, index, label->loop_end);
        *fetched_until = label->loop_end;
    } else if (label->first_source && !label->loop_end) {
        forget_from(s, label->first_source);
    }
}

static uint32_t entry_label(const struct splitter *s, uint32_t resume_point)
{
    return s->program->label_count + resume_point;
}

/* A binary search among the points from `first` to `last`. */
static void dispatch(struct splitter *s, uint32_t resume, uint32_t first, uint32_t last)
{
    while (first < last) {
        uint32_t middle = (first + last + 1) / 2;
        uint32_t lower_label = middle - 1 == first ? entry_label(s, first) : s->label_count++;
        uint32_t limit = add(s, (struct ir_step){IR_OP_const, 32, .imm = middle});
        uint32_t is_lower = add(s, (struct ir_step){IR_OP_ult, 1, false, 2, .operands = {resume, limit}});

        add(s, (struct ir_step){IR_OP_branch, .operand_count = 1, .operands = {is_lower}, .imm = lower_label});
        dispatch(s, resume, middle, last);
        if (middle - 1 == first)
            return;
        add(s, (struct ir_step){IR_OP_label, .imm = lower_label});
        last = middle - 1;
    }
    add(s, (struct ir_step){IR_OP_jump, .imm = entry_label(s, first)});
}

/* Copies a step, or a load with its elements, and stores what is needed after a yield. Returns how many it took. */
static uint32_t copy_and_store(struct splitter *s, uint32_t index)
{
    const struct ir_step *step = &s->program->steps[index];
    uint32_t count = step->op == IR_OP_load ? step->count : 1;
    bool is_local = step->op == IR_OP_local_get || step->op == IR_OP_local_set;

    for (uint32_t i = 0; i < count; i++)
        keep_at_hand(s, index + i, is_local ? copy_local_access(s, *step) : copy_step(s, step[i]));
    for (uint32_t i = 0; i < count; i++) {
        if (s->homes[index + i])
            store(s, type_of(&step[i]), s->homes[index + i] - 1, s->copies[index + i] - 1);
    }
    return count;
}

static void copy_program(struct splitter *s)
{
    uint32_t fetched_until = 0;

    s->out.count = 0;
    s->label_count = entry_label(s, s->yield_count + 1);
    for (uint32_t i = 0; i < s->program->label_count; i++)
        s->labels[i].first_source = 0;
    dispatch(s, add(s, (struct ir_step){IR_OP_resume, 32}), 0, s->yield_count);
    add(s, (struct ir_step){IR_OP_label, .imm = entry_label(s, 0)});

    for (uint32_t i = 0; i < s->program->step_count && !s->out.failed;) {
        const struct ir_step *step = &s->program->steps[i];

        if (step->op == IR_OP_label)
            prepare_label(s, i, &fetched_until);
        i += is_trivial(s, i) ? 1 : copy_and_store(s, i);
        if ((step->op == IR_OP_jump || step->op == IR_OP_branch) && !s->labels[step->imm].first_source)
            s->labels[step->imm].first_source = s->out.count;
        if (step->op == IR_OP_return)
            forget_from(s, 0);
        if (step->op == IR_OP_return && step->imm)
            add(s, (struct ir_step){IR_OP_label, .imm = entry_label(s, (uint32_t)step->imm)});
    }
}

static void find_loops(struct splitter *s)
{
    for (uint32_t i = 0; i < s->program->step_count; i++) {
        const struct ir_step *step = &s->program->steps[i];

        if (step->op == IR_OP_return) {
            s->yield_count += step->imm != 0;
        } else if (step->op == IR_OP_label) {
            s->labels[step->imm] = (struct label){.position = i + 1, .yields_before = s->yield_count};
        } else if ((step->op == IR_OP_jump || step->op == IR_OP_branch) && s->labels[step->imm].position) {
            s->labels[step->imm].loop_end = i;
            s->labels[step->imm].loop_yields = s->yield_count > s->labels[step->imm].yields_before;
        }
    }
}

static void place_locals(struct splitter *s)
{
    uint32_t stretch = 1, local_count = 0;

    for (uint32_t i = 0; i < s->program->step_count; i++) {
        const struct ir_step *step = &s->program->steps[i];

        stretch += step->op == IR_OP_return || (step->op == IR_OP_label && s->labels[step->imm].loop_yields);
        if (step->op == IR_OP_local_get || step->op == IR_OP_local_set) {
            struct local *local = &s->locals[step->imm];

            local->in_frame |= local->stretch && local->stretch != stretch;
            local->stretch = stretch;
        }
    }
    for (uint32_t i = 0; i < s->program->local_count; i++)
        s->locals[i].place = s->locals[i].in_frame ? allocate_home(s, s->program->locals[i]) : local_count++;
}

static bool append_extra_steps(struct ir_program *program)
{
    uint32_t first = program->step_count;
    struct ir_step *steps = realloc(program->steps, (first + EXTRA_COUNT) * sizeof(*steps));

    if (!steps)
        return false;
    program->steps = steps;
    steps[first + EXTRA_FRAME] = (struct ir_step){IR_OP_frame, 64};
    steps[first + EXTRA_TRUE] = (struct ir_step){IR_OP_const, 1, .imm = 1};
    steps[first + EXTRA_LANE_ID] = (struct ir_step){IR_OP_lane_id, 32, true};
    steps[first + EXTRA_ZERO_BYTE] = (struct ir_step){IR_OP_const, 8};
    for (uint32_t i = 0; i < 4; i++) {
        steps[first + EXTRA_SHIFT + i] = (struct ir_step){IR_OP_const, 32, .imm = i};
        steps[first + EXTRA_OFFSETS + i] =
            (struct ir_step){IR_OP_ishl, 32, true, 2, .operands = {first + EXTRA_LANE_ID, first + EXTRA_SHIFT + i}};
    }
    return true;
}

static void adopt_copy(struct ir_program *program, const struct splitter *s)
{
    uint32_t local_count = 0;

    for (uint32_t i = 0; i < program->local_count; i++) {
        if (!s->locals[i].in_frame)
            program->locals[local_count++] = program->locals[i];
    }
    free(program->steps);
    program->steps = s->out.steps;
    program->step_count = s->out.count;
    program->local_count = local_count;
    program->label_count = s->label_count;
    program->frame_bytes = (uint32_t)align_up(s->frame_bytes, CACHE_LINE_BYTES);
}

const char *ir_split_at_yields(struct ir_program *program, struct arena *arena)
{
    uint32_t count = program->step_count + EXTRA_COUNT;
    struct splitter s = {
        .program = program,
        .copies = arena_calloc(arena, count, sizeof(uint32_t)),
        .homes = arena_calloc(arena, count, sizeof(uint32_t)),
        .at_hand = arena_calloc(arena, count, sizeof(uint32_t)),
        .labels = arena_calloc(arena, program->label_count + 1, sizeof(struct label)),
        .locals = arena_calloc(arena, program->local_count + 1, sizeof(struct local)),
        .frame_bytes = program->frame_bytes,
    };

    if (!s.copies || !s.homes || !s.at_hand || !s.labels || !s.locals || !append_extra_steps(program) ||
        !ir_step_list_init(&s.out, 2 * count))
        return ir_out_of_memory;
    find_loops(&s);
    place_locals(&s);
    copy_program(&s);
    copy_program(&s);
    adopt_copy(program, &s);
    return s.out.failed ? ir_out_of_memory : s.frame_bytes > IR_MAX_FRAME_BYTES ? ir_frame_too_large : NULL;
}
