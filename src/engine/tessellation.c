/* Takes patches through the control shader, the tessellator and the evaluation shader. */
#include "scoria/raster/tessellate.h"
#include "stage.h"

static_assert(RASTER_MAX_TESS_POINTS <= RASTER_BATCH_VERTICES, "a patch is one batch");

/* Neighbouring patches often have the same levels. */
struct last_domain {
    bool valid;
    uint32_t level_bits[sizeof(struct kernel_patch_levels) / sizeof(uint32_t)];
    struct raster_domain domain;
};

static void evaluate(const struct engine_flow *flow, struct last_domain *last, const uint8_t *patch, uint32_t id)
{
    const struct raster_domain *domain = &last->domain;

    if (!last->valid || memcmp(last->level_bits, patch, sizeof(last->level_bits)) != 0) {
        struct kernel_tessellation modes = *kernel_program_tessellation(flow->draw->program);

        modes.positive_area ^= flow->draw->source.state->tess_origin_lower_left;
        memcpy(last->level_bits, patch, sizeof(last->level_bits));
        raster_tessellate(&modes, (const struct kernel_patch_levels *)patch, &last->domain);
        last->valid = true;
    }

    uint8_t *records = domain->point_count ? engine_records(flow, KERNEL_TESS_EVALUATION, domain->point_count) : NULL;
    const struct kernel_evaluation_run run = {flow->bound,         patch, domain->u, domain->v, records,
                                              domain->point_count, id};
    const struct kernel_primitives made = {
        records, domain->corners, domain->point_count, domain->corner_count, domain->primitive_count, id, 0};

    if (!records)
        return;
    kernel_run(&flow->worker->thread, flow->draw->codes[KERNEL_TESS_EVALUATION], &run, NULL, NULL);
    flow->worker->counters[ENGINE_TESS_EVALUATION_INVOCATIONS] += domain->point_count;
    engine_pass_on(flow, KERNEL_TESS_EVALUATION, &made, 0);
}

void engine_tessellate(const struct engine_flow *flow, const struct kernel_primitives *patches)
{
    const struct kernel_tessellation *modes = kernel_program_tessellation(flow->draw->program);
    struct last_domain *last = engine_scratch(flow, ENGINE_SCRATCH_DOMAIN, sizeof(*last));
    struct kernel_control_run run = {
        .bound = flow->bound,
        .input = *patches,
        .patches = engine_scratch(flow, (enum engine_scratch_use)KERNEL_TESS_CONTROL,
                                  (size_t)modes->patches_per_run * modes->patch_bytes),
    };

    if (!last || !run.patches)
        return;
    last->valid = false;
    for (uint32_t first = 0; first < patches->count && !engine_stopped(flow->engine); first += run.input.count) {
        run.input.corners = patches->corners + (size_t)first * patches->corner_count;
        run.input.first_id = patches->first_id + first;
        run.input.count = MIN(modes->patches_per_run, patches->count - first);
        kernel_run_control(&flow->worker->thread, flow->draw->codes[KERNEL_TESS_CONTROL], modes, &run);
        for (uint32_t i = 0; i < run.input.count; i++)
            evaluate(flow, last, run.patches + (size_t)i * modes->patch_bytes, run.input.first_id + i);
    }
    flow->worker->counters[ENGINE_TESS_CONTROL_PATCHES] += patches->count;
}
