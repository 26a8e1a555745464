/* Builds and runs the compute kernel.
 *
 * Without barriers the kernel loops over subgroups and workgroups itself, so that what they share is computed once.
 * With barriers it is one subgroup, and the tier takes the subgroups of a workgroup in turns. */
#include "scoria/kernel/compute.h"

#include "host.h"

struct compute_host {
    struct kernel_host host;
    const uint32_t *size;
    struct ir_value *subgroup, *local_index, *local[3], *workgroup[3];
};

static uint32_t invocation_count(const struct spirv_info *info)
{
    return info->workgroup_size[0] * info->workgroup_size[1] * info->workgroup_size[2];
}

static uint32_t subgroup_count(const struct spirv_info *info)
{
    return (uint32_t)divide_up(invocation_count(info), IR_LANES);
}

static bool yields(const struct spirv_info *info)
{
    return info->has_barriers && subgroup_count(info) > 1;
}

/* Keeps as much uniform, and as much of x in step with the lanes, as the workgroup's shape allows. */
static void find_local_ids(struct compute_host *compute)
{
    struct ir_builder *b = compute->host.spirv.b;
    const uint32_t *size = compute->size;
    struct ir_value *first = ir_imul_imm(b, compute->subgroup, IR_LANES);
    struct ir_value *lane = ir_lane_id(b);
    struct ir_value *row;

    compute->local_index = ir_iadd(b, first, lane);
    if (size[1] * size[2] == 1) {
        compute->local[0] = compute->local_index;
        row = ir_u32(b, 0);
    } else if (size[0] % IR_LANES == 0) {
        compute->local[0] = ir_iadd(b, kernel_remainder_small(b, first, size[0]), lane);
        row = kernel_divide_small(b, first, size[0]);
    } else if (IR_LANES % size[0] == 0) {
        compute->local[0] = kernel_remainder_small(b, lane, size[0]);
        row = ir_iadd(b, kernel_divide_small(b, first, size[0]), kernel_divide_small(b, lane, size[0]));
    } else {
        compute->local[0] = kernel_remainder_small(b, compute->local_index, size[0]);
        row = kernel_divide_small(b, compute->local_index, size[0]);
    }
    compute->local[1] = size[2] == 1 ? row : kernel_remainder_small(b, row, size[1]);
    compute->local[2] = size[2] == 1 ? ir_u32(b, 0) : kernel_divide_small(b, row, size[1]);
}

static struct ir_value *run_word(struct compute_host *compute, size_t offset_bytes, uint32_t index)
{
    return ir_load_field(compute->host.spirv.b, compute->host.run, offset_bytes + index * sizeof(uint32_t),
                         sizeof(uint32_t));
}

static struct ir_value *load_input(struct spirv_host *spirv, const struct spirv_io *io)
{
    struct compute_host *compute = CONTAINER_OF(spirv, struct compute_host, host.spirv);
    struct ir_builder *b = spirv->b;
    uint32_t axis = MIN(io->word, 2);

    switch (io->built_in) {
    case SpvBuiltInLocalInvocationId:
        return compute->local[axis];
    case SpvBuiltInLocalInvocationIndex:
        return compute->local_index;
    case SpvBuiltInGlobalInvocationId:
        return ir_iadd(b, ir_imul_imm(b, compute->workgroup[axis], compute->size[axis]), compute->local[axis]);
    case SpvBuiltInWorkgroupId:
        return compute->workgroup[axis];
    case SpvBuiltInNumWorkgroups:
        return run_word(compute, offsetof(struct kernel_compute_run, total), axis);
    case SpvBuiltInSubgroupId:
        return compute->subgroup;
    case SpvBuiltInNumSubgroups:
        return ir_u32(b, subgroup_count(compute->host.stage->info));
    default:
        return ir_u32(b, 0);
    }
}

static bool emit_subgroup(struct compute_host *compute, struct ir_value *subgroup)
{
    struct ir_builder *b = compute->host.spirv.b;
    uint32_t invocations = invocation_count(compute->host.stage->info);

    /* The mask changes nothing, but shows the IR how small local ids are, which proves many shared accesses safe. */
    compute->subgroup = ir_iand_imm(b, subgroup, UINT32_MAX >> __builtin_clz((invocations - 1) / IR_LANES | 1));
    find_local_ids(compute);
    ir_if(b, invocations % IR_LANES ? ir_ult_imm(b, compute->local_index, invocations) : ir_bool(b, true));

    bool emitted = spirv_shader_emit(compute->host.stage->shader, &compute->host.spirv);

    ir_endif(b);
    return emitted;
}

static bool emit_row(struct compute_host *compute)
{
    struct ir_builder *b = compute->host.spirv.b;
    uint32_t subgroups = subgroup_count(compute->host.stage->info);
    struct ir_value *length = IR_FIELD(b, compute->host.run, struct kernel_compute_run, length);
    struct kernel_loop row = kernel_loop_begin(b);
    bool emitted;

    compute->workgroup[0] = ir_iadd(b, compute->workgroup[0], row.index);
    if (subgroups == 1) {
        emitted = emit_subgroup(compute, ir_u32(b, 0));
    } else {
        struct kernel_loop loop = kernel_loop_begin(b);

        emitted = emit_subgroup(compute, loop.index);
        kernel_loop_end(b, &loop, 1, ir_u32(b, subgroups));
    }
    kernel_loop_end(b, &row, 1, length);
    return emitted;
}

static bool build_compute(struct ir_builder *b, const struct kernel_recipe *recipe)
{
    const struct kernel_plain_key *key = recipe->key;
    struct compute_host compute = {0};

    kernel_host_init(&compute.host, b, recipe->context, KERNEL_COMPUTE, key->images);
    compute.host.spirv.load_input = load_input;
    compute.host.spirv.shared_memory = IR_FIELD(b, compute.host.run, struct kernel_compute_run, shared_memory);
    compute.size = compute.host.stage->info->workgroup_size;
    for (uint32_t axis = 0; axis < 3; axis++)
        compute.workgroup[axis] = run_word(&compute, offsetof(struct kernel_compute_run, first), axis);
    if (yields(compute.host.stage->info))
        return emit_subgroup(&compute, ir_trunc(b, ir_argument(b, IR_ARGUMENTS - 1), 32));
    return emit_row(&compute);
}

bool kernel_compute_init(struct kernel_compute *compute, struct kernel_thread *thread, struct kernel_program *program,
                         const struct kernel_resources *resources)
{
    const struct spirv_info *info = program->stages[KERNEL_COMPUTE].info;
    uint8_t images = kernel_image_variant(program, KERNEL_COMPUTE, resources);

    *compute = (struct kernel_compute){
        .code = kernel_plain_code(thread, program, KERNEL_COMPUTE, images, build_compute),
        .subgroups = subgroup_count(info),
        .shared_bytes = info->shared_bytes,
        .yields = yields(info),
    };
    return compute->code != NULL;
}

static bool runs_whole_rows(const struct kernel_compute *compute)
{
    return !compute->yields && !compute->shared_bytes;
}

void kernel_compute_expect(const struct kernel_compute *compute, uint64_t workgroups, uint64_t rows)
{
    tier_expect(compute->code, runs_whole_rows(compute) ? rows : workgroups);
}

void kernel_run_compute(struct kernel_thread *thread, const struct kernel_compute *compute,
                        const struct kernel_compute_run *run)
{
    if (runs_whole_rows(compute)) {
        kernel_run(thread, compute->code, run, NULL, NULL);
        return;
    }

    struct kernel_compute_run one = *run;
    const void *const arguments[IR_ARGUMENTS] = {thread, &one};

    one.length = 1;
    for (uint32_t i = 0; i < run->length; i++, one.first[0]++) {
        if (compute->shared_bytes)
            memset(one.shared_memory, 0, compute->shared_bytes);
        if (!compute->yields)
            kernel_run(thread, compute->code, &one, NULL, NULL);
        else if (!tier_run_group(compute->code, thread->tier, arguments, compute->subgroups))
            thread->failed = true;
    }
}
