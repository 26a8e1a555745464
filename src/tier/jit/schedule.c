/* Chooses the order in which steps are translated.
 *
 * A shader's functions follow each other as long chains, in which each step waits for the one before. The processor
 * looks too few instructions ahead to overlap them, and LLVM keeps their order. So arithmetic from further on is moved
 * up into the waits, longest chain first, as long as there are registers for it. */
#include <stdlib.h>

#include "emit.h"

#define WINDOW_STEPS 96
#define ISSUE_TICKS 3
#define TICKS_PER_CYCLE 4

struct node {
    uint32_t height_ticks; /* from its start to the end of the longest chain that it begins */
    uint32_t done_ticks;
    uint32_t uses_left;
    bool placed;
};

struct schedule {
    const struct ir_step *steps;
    struct node *nodes;
    uint32_t begin, end; /* of a stretch without control flow */
    uint32_t now_ticks;
    int32_t live, most_live; /* vectors that the stretch has computed */
};

static bool ends_stretch(const struct ir_step *step)
{
    return step->op >= IR_OP_label || step->op == IR_OP_call;
}

static bool can_move(const struct ir_step *step)
{
    return step->op < IR_OP_load;
}

static uint32_t latency_ticks(const struct ir_step *step)
{
    switch (step->op) {
    case IR_OP_fdiv:
    case IR_OP_fsqrt:
    case IR_OP_load:
        return 14 * TICKS_PER_CYCLE;
    case IR_OP_fadd:
    case IR_OP_fsub:
    case IR_OP_fmul:
    case IR_OP_ffma:
    case IR_OP_ffloor:
    case IR_OP_imul:
    case IR_OP_umul_halves:
    case IR_OP_i2f:
    case IR_OP_f2i:
    case IR_OP_f2i_round:
        return 4 * TICKS_PER_CYCLE;
    default:
        return TICKS_PER_CYCLE;
    }
}

static bool takes_register(const struct schedule *s, uint32_t index)
{
    return index >= s->begin && s->steps[index].varying && s->steps[index].op != IR_OP_splat;
}

/* How many more vectors are live after the step than before it. */
static int32_t growth(const struct schedule *s, uint32_t index)
{
    const struct ir_step *step = &s->steps[index];
    int32_t change = takes_register(s, index) && s->nodes[index].uses_left;

    for (uint32_t k = 0; k < step->operand_count; k++) {
        uint32_t source = step->operands[k], repeats = 0;

        for (uint32_t j = k; j < step->operand_count; j++)
            repeats += step->operands[j] == source;
        change -= takes_register(s, source) && s->nodes[source].uses_left == repeats;
    }
    return change;
}

/* UINT32_MAX if an operand is yet to be placed. */
static uint32_t start_ticks(const struct schedule *s, uint32_t index)
{
    const struct ir_step *step = &s->steps[index];
    uint32_t start = s->now_ticks;

    for (uint32_t k = 0; k < step->operand_count; k++) {
        const struct node *source = &s->nodes[step->operands[k]];

        start = MAX(start, source->placed ? source->done_ticks : UINT32_MAX);
    }
    return start;
}

/* `first` is the earliest step that is yet to be placed. */
static uint32_t choose(const struct schedule *s, uint32_t first)
{
    uint32_t best = first, best_start = start_ticks(s, first);

    for (uint32_t i = first + 1; i < MIN(s->end, first + WINDOW_STEPS); i++) {
        if (s->nodes[i].placed || !can_move(&s->steps[i]))
            continue;

        uint32_t start = start_ticks(s, i);
        bool better =
            start < best_start || (start == best_start && s->nodes[i].height_ticks > s->nodes[best].height_ticks);

        if (better && (s->live < s->most_live || growth(s, i) <= 0)) {
            best = i;
            best_start = start;
        }
    }
    return best;
}

static void place(struct schedule *s, uint32_t index)
{
    const struct ir_step *step = &s->steps[index];
    uint32_t start = start_ticks(s, index);

    s->live += growth(s, index);
    s->now_ticks = start + (takes_register(s, index) ? ISSUE_TICKS : 0);
    s->nodes[index].done_ticks = start + latency_ticks(step);
    s->nodes[index].placed = true;
    for (uint32_t k = 0; k < step->operand_count; k++)
        s->nodes[step->operands[k]].uses_left--;
}

static void measure(struct schedule *s, uint32_t step_count)
{
    for (uint32_t i = step_count; i-- > 0;) {
        const struct ir_step *step = &s->steps[i];

        s->nodes[i].height_ticks += latency_ticks(step);
        for (uint32_t k = 0; k < step->operand_count; k++) {
            struct node *source = &s->nodes[step->operands[k]];

            source->uses_left++;
            source->height_ticks = MAX(source->height_ticks, s->nodes[i].height_ticks);
        }
    }
}

uint32_t *schedule_steps(const struct emitter *e)
{
    const struct ir_program *program = e->request->program;
    uint32_t *order = calloc((size_t)program->step_count + 1, sizeof(*order));
    /* Of 16 registers, a value takes two or four. Mask registers come with 32, of which it takes one. */
    struct schedule s = {
        .steps = program->steps,
        .nodes = calloc((size_t)program->step_count + 1, sizeof(*s.nodes)),
        .most_live = e->target->has_mask_registers ? 20 : (int32_t)e->target->vector_bytes / 4,
    };

    if (!order || !s.nodes) {
        free(order);
        free(s.nodes);
        return NULL;
    }
    measure(&s, program->step_count);
    for (uint32_t count = 0, first = 0; count < program->step_count; count++) {
        while (s.nodes[first].placed)
            first++;
        if (first >= s.end) {
            s.begin = first;
            s.live = 0;
            for (s.end = first; s.end < program->step_count && !ends_stretch(&s.steps[s.end]);)
                s.end++;
        }
        order[count] = choose(&s, first);
        place(&s, order[count]);
    }
    free(s.nodes);
    return order;
}
