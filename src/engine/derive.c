/* Works out kernels and rasterizer state from a draw's snapshots, redoing only what their changes touch. */
#include "pass.h"

static struct tier_code *(*const later_stages[KERNEL_FRAGMENT])(struct kernel_thread *, struct kernel_program *,
                                                                uint8_t) = {
    [KERNEL_TESS_CONTROL] = kernel_control_code,
    [KERNEL_TESS_EVALUATION] = kernel_evaluation_code,
    [KERNEL_GEOMETRY] = kernel_geometry_code,
};

/* Of the primitives that reach the rasterizer. */
static uint32_t corner_count(const struct engine_draw_state *state)
{
    uint32_t made = kernel_program_corner_count(state->program);

    return made ? made : raster_corner_count(&(struct raster_source){.state = &state->fixed->raster});
}

static void derive_lines(struct raster_setup *setup, uint32_t corners)
{
    struct raster_state *state = &setup->state;

    if (corners != 2 && (corners != 3 || state->polygon_mode != VK_POLYGON_MODE_LINE)) {
        state->line_mode = VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT;
        state->line_stipple = false;
    }
    if (state->line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT ||
        state->line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT)
        setup->samples = 1;
}

static bool derive_setup(struct engine *engine, const struct engine_draw_state *state)
{
    struct engine_pass *pass = engine->pass;
    const struct engine_fixed_state *fixed = state->fixed;
    const struct kernel_record *record =
        kernel_program_record(state->program, kernel_program_last_stage(state->program));
    uint32_t viewport_count = record->viewport ? CLAMP(state->viewports->count, 1, RASTER_MAX_VIEWPORTS) : 1;
    struct raster_setup *setup = engine_pass_alloc(engine, sizeof(*setup) + viewport_count * sizeof(*setup->viewports));
    uint32_t samples = fixed->multisample.samples;

    if (!setup)
        return false;
    *setup = (struct raster_setup){
        .state = fixed->raster,
        .record = record,
        .depth_stencil = &fixed->depth_stencil,
        .blend = &fixed->blend,
        .depth_format = format_at(pass->formats[KERNEL_DEPTH]),
        .samples = samples,
        .sample_mask = fixed->multisample.sample_mask & ((1U << samples) - 1),
        .layers = pass->layers,
        .viewport_count = viewport_count,
    };
    if (fixed->raster.line_mode || fixed->raster.line_stipple)
        derive_lines(setup, corner_count(state));
    for (uint32_t i = 0; i < viewport_count; i++)
        setup->viewports[i] = raster_viewport_of(&fixed->raster, &state->viewports->viewports[i],
                                                 state->viewports->scissors[i], pass->area);
    pass->derived.setup = setup;
    return true;
}

static bool derive_streams(struct engine *engine, const struct engine_draw_state *state)
{
    const struct engine_vertex_buffers *buffers = state->vertex_buffers;
    uint32_t count = kernel_stream_count(state->program);
    struct kernel_stream *streams = count ? engine_pass_alloc(engine, count * sizeof(*streams)) : NULL;

    if (streams)
        kernel_streams_init(streams, state->program, state->vertex_input, buffers ? buffers->buffers : NULL,
                            buffers ? buffers->count : 0);
    engine->pass->derived.streams = streams;
    return streams || !count;
}

/* Returns a bit for each stage whose kernels may differ from the last draw's. */
static uint32_t derive_images(struct engine_derived *derived, const struct engine_draw_state *state)
{
    uint32_t changed = 0;

    if (state->program == derived->state.program && state->resources == derived->state.resources)
        return 0;
    for (uint32_t stage = 0; stage < ARRAY_LENGTH(derived->images); stage++) {
        uint8_t images = kernel_image_variant(state->program, stage, state->resources);

        changed |= (uint32_t)(images != derived->images[stage] || state->program != derived->state.program) << stage;
        derived->images[stage] = images;
    }
    return changed;
}

static bool derive_kernels(struct engine *engine, const struct engine_draw_state *state)
{
    struct engine_derived *derived = &engine->pass->derived;
    struct kernel_thread *thread = &engine->workers[0].thread;
    uint32_t changed = derive_images(derived, state);

    if (changed >> KERNEL_VERTEX & 1 || state->vertex_input != derived->state.vertex_input)
        derived->codes[KERNEL_VERTEX] =
            kernel_vertex_code(thread, state->program, state->vertex_input, derived->images[KERNEL_VERTEX]);
    FOR_EACH_BIT (stage, changed & ((1U << KERNEL_FRAGMENT) - (1U << KERNEL_TESS_CONTROL))) {
        if (kernel_program_stage(state->program, stage))
            derived->codes[stage] = later_stages[stage](thread, state->program, derived->images[stage]);
    }
    if (changed >> KERNEL_FRAGMENT & 1 || state->fixed != derived->state.fixed) {
        const struct kernel_fragment_state fragment = {
            .multisample = &state->fixed->multisample,
            .depth_stencil = &state->fixed->depth_stencil,
            .blend = &state->fixed->blend,
            .formats = engine->pass->formats,
            .images = derived->images[KERNEL_FRAGMENT],
            .smooth_lines = derived->setup->state.line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT,
        };

        derived->fragments = kernel_fragments_for(thread, state->program, &fragment);
    }
    if (thread->failed)
        engine_fail(engine, "the device is lost: the kernels of pipeline \"%s\" could not be built.",
                    kernel_program_name(state->program));
    return !thread->failed;
}

static void note_loops(struct engine *engine, const struct kernel_program *program)
{
    for (uint32_t stage = 0; stage < KERNEL_COMPUTE; stage++) {
        const struct spirv_info *info = kernel_program_stage(program, stage);

        engine->pass->has_loops |= info && info->has_loops;
    }
}

bool engine_derive(struct engine *engine, const struct engine_draw_state *state)
{
    struct engine_draw_state *last = &engine->pass->derived.state;
    bool new_program = state->program != last->program;

    if (new_program)
        note_loops(engine, state->program);
    if ((new_program || state->fixed != last->fixed || state->viewports != last->viewports) &&
        !derive_setup(engine, state))
        return false;
    if ((new_program || state->vertex_input != last->vertex_input || state->vertex_buffers != last->vertex_buffers) &&
        !derive_streams(engine, state))
        return false;
    if (!derive_kernels(engine, state))
        return false;
    *last = *state;
    return true;
}
