/* Decides which tests can run ahead of the shader, and takes a list of quads through the kernels.
 *
 * Quads that the early tests have emptied are dropped from the list, so the shader's lanes stay full. */
#include <stdlib.h>

#include "shade.h"

/* Blocks save about a hundred IR steps a batch. These estimate a shader's steps, and say when it dwarfs that. */
#define STEPS_PER_INSTRUCTION 2
#define STEPS_PER_IMAGE_OP 300
#define MOST_BLOCK_STEPS 1500

struct plan {
    struct kernel_tests early_tests;
    bool shades;
    struct kernel_shade_key shade;
};

struct kernel_fragments {
    struct plan plan;
    struct kernel_program *program;
    struct tier_code *_Atomic codes[2]; /* for quads and for blocks, each built at first need */
};

/* With these, a sample that fails against the present depth also fails after any write that passes. */
static bool only_narrows(const struct kernel_tests *tests)
{
    return !tests->stencil_format && !tests->bounds_test && tests->depth_compare != VK_COMPARE_OP_NOT_EQUAL &&
           tests->depth_compare != VK_COMPARE_OP_ALWAYS;
}

static void place_tests(struct plan *plan, const struct kernel_program *program, const struct kernel_tests *tests)
{
    const struct spirv_info *info = program->stages[KERNEL_FRAGMENT].info;
    bool may_see_writes = info->reads_attachments || program->samples_own_depth;
    bool drops =
        info->discards || kernel_has_built_in(&info->outputs, SpvBuiltInSampleMask) || plan->shade.alpha_to_coverage;
    bool replaces = kernel_has_built_in(&info->outputs, SpvBuiltInFragDepth) || info->writes_stencil;

    plan->shade.reports_coverage = drops && !info->early_fragment_tests;
    if (info->early_fragment_tests || !tests->samples) {
        plan->early_tests = *tests;
    } else if (replaces || info->writes_memory) {
        plan->shade.late_tests = *tests;
        plan->shade.reports_coverage = true;
    } else if ((drops || may_see_writes) && (tests->depth_write || kernel_tests_write_stencil(tests))) {
        plan->shade.late_tests = *tests;
        plan->shade.reports_coverage = true;
        if (only_narrows(tests)) {
            plan->early_tests = *tests;
            plan->early_tests.depth_write = false;
        }
    } else {
        plan->early_tests = *tests;
    }
}

static struct plan make_plan(const struct kernel_program *program, const struct kernel_fragment_state *state)
{
    const struct spirv_info *info = program->stages[KERNEL_FRAGMENT].info;
    const struct kernel_multisample *multisample = state->multisample;
    struct kernel_tests tests = kernel_tests_of(state);

    if (!info)
        return (struct plan){.early_tests = tests};

    bool many = multisample->samples > 1;
    struct plan plan = {.shade = {
                            .stage = KERNEL_FRAGMENT,
                            .images = state->images,
                            .samples = multisample->samples,
                            .per_sample = many && (multisample->sample_shading || info->per_sample),
                            .all_at_sample = many && multisample->sample_shading,
                            .alpha_to_coverage = multisample->alpha_to_coverage,
                            .alpha_to_one = multisample->alpha_to_one,
                            .smooth_lines = state->smooth_lines,
                        }};

    place_tests(&plan, program, &tests);
    plan.shades = info->writes_memory || plan.shade.reports_coverage;
    for (uint32_t i = 0; i < KERNEL_MAX_COLOURS; i++) {
        if (info->outputs.components[i])
            plan.shade.merges[i] = kernel_merge_of(state, i);
        plan.shades |= plan.shade.merges[i].format != 0;
    }
    return plan;
}

struct kernel_fragments *kernel_fragments_for(struct kernel_thread *thread, struct kernel_program *program,
                                              const struct kernel_fragment_state *state)
{
    const struct plan plan = make_plan(program, state);

    static_assert(_Alignof(struct plan) == 1, "a key has no padding");
    pthread_mutex_lock(&program->lock);

    struct kernel_fragments *fragments = map_find(&program->fragments, &plan, sizeof(plan));

    if (!fragments) {
        fragments = malloc(sizeof(*fragments));
        if (fragments && map_insert(&program->fragments, &plan, sizeof(plan), fragments)) {
            *fragments = (struct kernel_fragments){.plan = plan, .program = program};
        } else {
            free(fragments);
            fragments = NULL;
            thread->failed = true;
        }
    }
    pthread_mutex_unlock(&program->lock);
    return fragments;
}

bool kernel_fragments_shade(const struct kernel_fragments *fragments)
{
    return fragments->plan.shades;
}

bool kernel_fragments_want_blocks(const struct kernel_fragments *fragments)
{
    const struct spirv_info *info = fragments->program->stages[KERNEL_FRAGMENT].info;

    return !fragments->plan.shades ||
           info->instruction_count * STEPS_PER_INSTRUCTION + info->image_op_count * STEPS_PER_IMAGE_OP <=
               MOST_BLOCK_STEPS;
}

static struct tier_code *shade_code(struct kernel_thread *thread, struct kernel_fragments *fragments, bool blocks)
{
    struct tier_code *code = atomic_load_explicit(&fragments->codes[blocks], memory_order_acquire);

    if (LIKELY(code) || thread->failed)
        return code;

    struct kernel_shade_key key = fragments->plan.shade;

    key.blocks = blocks;
    code =
        kernel_program_code(thread, fragments->program, KERNEL_FRAGMENT,
                            (struct kernel_recipe){.key = &key, .key_bytes = sizeof(key), .build = kernel_build_shade});
    atomic_store_explicit(&fragments->codes[blocks], code, memory_order_release);
    return code;
}

static void drop_empty_quads(struct kernel_fragment_run *run)
{
    kernel_quad *quads = run->quads;
    size_t kept = 0;

    for (const kernel_quad *batch = quads, *end = batch + run->quad_count; batch < end; batch += KERNEL_BATCH_QUADS) {
#pragma GCC unroll 4
        for (uint32_t i = 0; i < KERNEL_BATCH_QUADS; i++) {
            kernel_quad quad = batch[i];

            quads[kept] = quad;
            kept += (quad & KERNEL_QUAD_COVERAGE) != 0;
        }
    }
    run->quad_count = (uint32_t)kept;
}

static void drop_empty_blocks(struct kernel_fragment_run *run)
{
    kernel_quad *kept = run->quads;

    for (const kernel_quad *block = kept, *end = block + run->quad_count; block < end; block += KERNEL_BATCH_QUADS) {
        uint64_t pairs[KERNEL_BATCH_QUADS / 2];

        memcpy(pairs, block, sizeof(pairs));
        memcpy(kept, pairs, sizeof(pairs));
        kept += (pairs[0] | pairs[1]) & KERNEL_QUAD_COVERAGE * 0x100000001U ? KERNEL_BATCH_QUADS : 0;
    }
    run->quad_count = (uint32_t)(kept - run->quads);
}

/* Padding repeats the last quad without its coverage, so that its addresses are valid. */
static void fill_last_batch(struct kernel_fragment_run *run)
{
    kernel_quad padding = run->quads[run->quad_count - 1] & ~KERNEL_QUAD_COVERAGE;

    for (uint32_t i = run->quad_count; i % KERNEL_BATCH_QUADS; i++)
        run->quads[i] = padding;
}

static uint64_t count_covered(const struct kernel_fragment_run *run, bool samples)
{
    uint64_t count = 0;

    for (uint32_t i = 0; i < run->quad_count; i++) {
        uint32_t coverage = run->quads[i] & KERNEL_QUAD_COVERAGE;

        if (!samples) {
            coverage |= coverage >> 1;
            coverage = (coverage | coverage >> 2) & KERNEL_QUAD_FIRST_SAMPLES;
        }
        count += (uint32_t)__builtin_popcount(coverage);
    }
    return count;
}

void kernel_run_fragments(struct kernel_thread *thread, struct kernel_fragments *fragments,
                          struct kernel_fragment_run *run, bool blocks, struct kernel_fragment_counts *counts)
{
    const struct plan *plan = &fragments->plan;

    if (plan->early_tests.samples) {
        fill_last_batch(run);
        kernel_run_tests(thread, &plan->early_tests, run, blocks);
        if (plan->shades)
            (blocks ? drop_empty_blocks : drop_empty_quads)(run);
    }
    if (counts && plan->shade.stage == KERNEL_FRAGMENT)
        counts->invocations += count_covered(run, plan->shade.per_sample);
    if (plan->shades && run->quad_count) {
        fill_last_batch(run);
        kernel_run(thread, shade_code(thread, fragments, blocks), run, NULL, NULL);
        kernel_note_stop(thread, &run->bound, fragments->program);
    }
    if (counts)
        counts->samples_passed += count_covered(run, true);
}
