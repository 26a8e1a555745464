/* Builds the two tessellation kernels.
 *
 * The control kernel gives each output vertex a lane, and packs small patches side by side. Its outputs are in memory
 * from the start, since invocations read each other's. The evaluation kernel takes one patch, so its inputs are
 * uniform. */
#include "corners.h"
#include "writer.h"

/* Where an input or output is within a patch. False if it is not there. */
static bool locate(struct kernel_host *host, const struct spirv_io *io, struct ir_access *access)
{
    const struct kernel_tessellation *tessellation = &host->program->tessellation;
    const struct kernel_record *record = kernel_program_record(host->program, KERNEL_TESS_CONTROL);
    struct ir_builder *b = host->spirv.b;
    int32_t word = kernel_record_find(record, io->built_in, io->word);
    size_t start_bytes = sizeof(struct kernel_patch_levels), end_bytes = tessellation->records_offset_bytes;

    access->bits = 32;
    if (io->vertex) {
        struct ir_value *vertex = ir_umin_imm(b, io->vertex, tessellation->output_vertices - 1);

        access->offset = ir_iadd(b, access->offset, ir_imul_imm(b, vertex, record->size_bytes));
        access->displacement_bytes = (int32_t)tessellation->records_offset_bytes + word * (int32_t)sizeof(uint32_t);
        return word >= 0;
    }
    if (io->built_in == SpvBuiltInTessLevelOuter) {
        start_bytes = offsetof(struct kernel_patch_levels, outer);
        end_bytes = offsetof(struct kernel_patch_levels, inner);
    } else if (io->built_in == SpvBuiltInTessLevelInner) {
        start_bytes = offsetof(struct kernel_patch_levels, inner);
        end_bytes = offsetof(struct kernel_patch_levels, unused);
    } else if (io->built_in != SPIRV_NOT_BUILT_IN) {
        return false;
    }
    access->displacement_bytes = (int32_t)(start_bytes + io->word * sizeof(uint32_t));
    return start_bytes + io->word * sizeof(uint32_t) < end_bytes;
}

struct control_host {
    struct kernel_host host;
    struct kernel_corners corners;
    struct ir_value *invocation;
    struct ir_access patch;
};

static struct control_host *control_of(struct spirv_host *spirv)
{
    return CONTAINER_OF(spirv, struct control_host, host.spirv);
}

static struct ir_value *load_control_input(struct spirv_host *spirv, const struct spirv_io *io)
{
    struct control_host *control = control_of(spirv);

    if (io->built_in == SpvBuiltInInvocationId)
        return control->invocation;
    if (io->built_in == SpvBuiltInViewIndex)
        return kernel_view_index(&control->host);
    return kernel_load_corner(&control->corners, io);
}

static struct ir_value *load_control_output(struct spirv_host *spirv, const struct spirv_io *io)
{
    struct ir_access access = control_of(spirv)->patch;

    return locate(&control_of(spirv)->host, io, &access) ? ir_load(spirv->b, &access) : ir_u32(spirv->b, 0);
}

static void store_control_output(struct spirv_host *spirv, const struct spirv_io *io, struct ir_value *value)
{
    struct ir_access access = control_of(spirv)->patch;

    if (locate(&control_of(spirv)->host, io, &access))
        ir_store(spirv->b, &access, value);
}

static bool build_control(struct ir_builder *b, const struct kernel_recipe *recipe)
{
    const struct kernel_program *program = recipe->context;
    const struct kernel_tessellation *tessellation = &program->tessellation;
    struct control_host control;

    kernel_host_init(&control.host, b, program, KERNEL_TESS_CONTROL,
                     ((const struct kernel_plain_key *)recipe->key)->images);
    control.host.spirv.load_input = load_control_input;
    control.host.spirv.load_output = load_control_output;
    control.host.spirv.store_output = store_control_output;

    struct ir_value *input = ir_iadd_imm(b, control.host.run, offsetof(struct kernel_control_run, input));
    struct ir_value *subgroup = ir_trunc(b, ir_argument(b, IR_ARGUMENTS - 1), 32);
    struct ir_value *slot = ir_iadd(b, ir_imul_imm(b, subgroup, IR_LANES), ir_lane_id(b));
    struct ir_value *patch = kernel_divide_small(b, slot, tessellation->output_vertices);
    struct ir_value *wanted = ir_ult(b, patch, IR_FIELD(b, input, struct kernel_primitives, count));

    patch = tessellation->patches_per_run > 1 ? ir_select(b, wanted, patch, ir_u32(b, 0)) : ir_u32(b, 0);
    control.invocation = kernel_remainder_small(b, slot, tessellation->output_vertices);
    control.corners = (struct kernel_corners){b, input, kernel_program_record(program, KERNEL_VERTEX), patch};
    control.patch = (struct ir_access){.base = IR_FIELD(b, control.host.run, struct kernel_control_run, patches),
                                       .offset = ir_imul_imm(b, patch, tessellation->patch_bytes)};
    ir_if(b, wanted);

    bool emitted = spirv_shader_emit(control.host.stage->shader, &control.host.spirv);

    ir_endif(b);
    return emitted;
}

struct tier_code *kernel_control_code(struct kernel_thread *thread, struct kernel_program *program, uint8_t images)
{
    return kernel_plain_code(thread, program, KERNEL_TESS_CONTROL, images, build_control);
}

void kernel_run_control(struct kernel_thread *thread, struct tier_code *code,
                        const struct kernel_tessellation *tessellation, const struct kernel_control_run *run)
{
    const void *const arguments[IR_ARGUMENTS] = {thread, run};

    memset(run->patches, 0, (size_t)run->input.count * tessellation->patch_bytes);
    if (!tier_run_group(code, thread->tier, arguments, (uint32_t)divide_up(tessellation->output_vertices, IR_LANES)))
        thread->failed = true;
}

struct evaluation_host {
    struct kernel_writer writer;
    struct ir_value *coordinates[3];
};

#define EVALUATION_FIELD(host, field) IR_FIELD((host)->spirv.b, (host)->run, struct kernel_evaluation_run, field)

static struct ir_value *load_evaluation_input(struct spirv_host *spirv, const struct spirv_io *io)
{
    struct evaluation_host *evaluation = CONTAINER_OF(spirv, struct evaluation_host, writer.host.spirv);
    struct kernel_host *host = &evaluation->writer.host;
    struct ir_builder *b = spirv->b;
    struct ir_access access = {.base = EVALUATION_FIELD(host, patch),
                               .offset = ir_u32(b, 0),
                               .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES};

    switch (io->built_in) {
    case SpvBuiltInTessCoord:
        return evaluation->coordinates[MIN(io->word, 2)];
    case SpvBuiltInPatchVertices:
        return ir_u32(b, host->program->tessellation.output_vertices);
    case SpvBuiltInPrimitiveId:
        return EVALUATION_FIELD(host, id);
    case SpvBuiltInViewIndex:
        return kernel_view_index(host);
    default:
        return locate(host, io, &access) ? ir_load(b, &access) : ir_u32(b, 0);
    }
}

static bool build_evaluation(struct ir_builder *b, const struct kernel_recipe *recipe)
{
    const struct kernel_program *program = recipe->context;
    struct evaluation_host evaluation;
    struct kernel_host *host = &evaluation.writer.host;
    struct ir_value **uvw = evaluation.coordinates;

    kernel_writer_init(&evaluation.writer, b, program, KERNEL_TESS_EVALUATION,
                       ((const struct kernel_plain_key *)recipe->key)->images);
    host->spirv.load_input = load_evaluation_input;

    struct ir_value *count = EVALUATION_FIELD(host, count);
    struct kernel_loop loop = kernel_loop_begin(b);

    uvw[0] = kernel_load_batch(b, EVALUATION_FIELD(host, u), loop.index);
    uvw[1] = kernel_load_batch(b, EVALUATION_FIELD(host, v), loop.index);
    uvw[2] = program->tessellation.domain == SpvExecutionModeTriangles
                 ? ir_fsub(b, ir_fsub(b, ir_f32(b, 1), uvw[0]), uvw[1])
                 : ir_f32(b, 0);

    bool emitted = kernel_writer_batch(&evaluation.writer, EVALUATION_FIELD(host, records), loop.index, count);

    kernel_loop_end(b, &loop, IR_LANES, count);
    return emitted;
}

struct tier_code *kernel_evaluation_code(struct kernel_thread *thread, struct kernel_program *program, uint8_t images)
{
    return kernel_plain_code(thread, program, KERNEL_TESS_EVALUATION, images, build_evaluation);
}
