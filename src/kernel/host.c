/* How a shader reaches its descriptors.
 *
 * An index past its binding, a binding past its set and a set that is not bound all lead to the null descriptor. */
#include "host.h"

#include "scoria/base/settings.h"
#include "scoria/kernel/bound.h"
#include "scoria/kernel/image.h"

static const struct kernel_combined null_descriptor;

static struct kernel_host *host_of(struct spirv_host *spirv)
{
    return CONTAINER_OF(spirv, struct kernel_host, spirv);
}

static struct ir_value *set_address(struct kernel_host *host, uint32_t set)
{
    return ir_iadd_imm(host->spirv.b, host->resources,
                       offsetof(struct kernel_resources, sets) + set * sizeof(struct kernel_set));
}

static struct ir_value *descriptor_address(struct kernel_host *host, const struct spirv_resource *resource,
                                           size_t size_bytes, bool sampler)
{
    struct ir_builder *b = host->spirv.b;
    const struct kernel_binding *binding = kernel_find_binding(host->program, resource->set, resource->binding);
    struct ir_value *null = ir_pointer(b, &null_descriptor);

    if (!binding || binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return null;

    struct ir_value *set = set_address(host, resource->set);
    struct ir_value *offset = ir_iadd_imm(b, ir_imul_imm(b, resource->index, binding->stride_bytes),
                                          binding->offset_bytes + (sampler ? binding->sampler_offset_bytes : 0));
    struct ir_value *in_set =
        ir_ule(b, ir_iadd_imm(b, offset, size_bytes), IR_FIELD(b, set, struct kernel_set, size_bytes));
    struct ir_value *valid = ir_iand(b, ir_ult_imm(b, resource->index, binding->count), in_set);

    return ir_select(b, valid, kernel_advance(b, IR_FIELD(b, set, struct kernel_set, descriptors), offset), null);
}

static struct spirv_range inline_block(struct kernel_host *host, uint32_t set_index,
                                       const struct kernel_binding *binding)
{
    struct ir_builder *b = host->spirv.b;
    struct ir_value *set = set_address(host, set_index);
    struct ir_value *start = ir_u32(b, binding->offset_bytes);
    struct ir_value *room = ir_isub(b, ir_umax(b, IR_FIELD(b, set, struct kernel_set, size_bytes), start), start);

    return (struct spirv_range){kernel_advance(b, IR_FIELD(b, set, struct kernel_set, descriptors), start),
                                ir_umin_imm(b, room, binding->count)};
}

static struct ir_value *dynamic_offset(struct kernel_host *host, const struct spirv_resource *resource,
                                       const struct kernel_binding *binding)
{
    struct ir_builder *b = host->spirv.b;
    struct ir_value *set = set_address(host, resource->set);
    struct ir_value *index = ir_iadd_imm(b, resource->index, binding->dynamic_index);
    struct ir_value *given = ir_ult(b, index, IR_FIELD(b, set, struct kernel_set, dynamic_offset_count));
    struct ir_value *address =
        kernel_advance(b, IR_FIELD(b, set, struct kernel_set, dynamic_offsets), ir_ishl_imm(b, index, 2));

    return ir_load_field(b, ir_select(b, given, address, ir_pointer(b, &null_descriptor)), 0, sizeof(uint32_t));
}

static struct spirv_range host_buffer(struct spirv_host *spirv, const struct spirv_resource *resource)
{
    struct kernel_host *host = host_of(spirv);
    struct ir_builder *b = spirv->b;
    const struct kernel_binding *binding = kernel_find_binding(host->program, resource->set, resource->binding);

    if (binding && binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return inline_block(host, resource->set, binding);

    struct ir_value *descriptor = descriptor_address(host, resource, sizeof(struct kernel_buffer), false);
    struct spirv_range range = {IR_FIELD(b, descriptor, struct kernel_buffer, base),
                                IR_FIELD(b, descriptor, struct kernel_buffer, size_bytes)};

    if (binding && (binding->type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
                    binding->type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC)) {
        struct ir_value *most = IR_FIELD(b, descriptor, struct kernel_buffer, max_dynamic_offset_bytes);

        range.base = kernel_advance(b, range.base, ir_umin(b, dynamic_offset(host, resource, binding), most));
    }
    return range;
}

static bool is_resource(const struct spirv_resource *resource, uint32_t set, uint32_t binding, uint32_t index)
{
    uint64_t constant;

    return resource->set == set && resource->binding == binding && ir_as_const(resource->index, &constant) &&
           constant == index;
}

static bool uses_sampler(const struct spirv_image_op *op)
{
    return op->operation == SPIRV_IMAGE_SAMPLE || op->operation == SPIRV_IMAGE_GATHER ||
           op->operation == SPIRV_IMAGE_QUERY_LOD;
}

static const struct kernel_image_keys *known_keys(const struct kernel_host *host, const struct spirv_image_op *op)
{
    for (uint32_t i = 0; host->keys && i < host->stage->site_count; i++) {
        const struct spirv_image_use *use = &host->stage->info->image_uses[i];

        if (is_resource(&op->image, use->image_set, use->image_binding, use->image_index) &&
            (!uses_sampler(op) || (use->has_sampler && is_resource(&op->sampler, use->sampler_set, use->sampler_binding,
                                                                   use->sampler_index))))
            return &host->keys[i];
    }
    return NULL;
}

/* The op's indices are uniform. */
static void emit_image_op(struct kernel_host *host, const struct spirv_image_op *op, struct ir_value *results[4])
{
    const struct kernel_image_keys *keys = known_keys(host, op);
    struct kernel_image_source source = {
        .thread = ir_argument(host->spirv.b, 0),
        .image = descriptor_address(host, &op->image, sizeof(struct kernel_image), false),
        .keys_known = keys != NULL,
        .image_key = keys ? keys->image : 0,
    };

    if (uses_sampler(op)) {
        source.sampler = descriptor_address(host, &op->sampler, sizeof(struct kernel_sampler), true);
        source.sampler_key = keys ? keys->sampler : 0;
    }
    kernel_emit_image_op(host->spirv.b, &source, op, results);
}

/* Serves the lanes that agree with the first active one, until none is left. */
static void emit_image_op_per_index(struct kernel_host *host, const struct spirv_image_op *op,
                                    struct ir_value *results[4])
{
    struct ir_builder *b = host->spirv.b;
    struct spirv_image_op turn = *op;
    struct ir_value *values[4] = {0};
    struct ir_var *kept[4] = {0};
    struct ir_block *served = ir_block_begin(b);

    ir_loop_begin(b);
    turn.image.index = ir_read_first(b, op->image.index);

    struct ir_value *agrees = ir_ieq(b, turn.image.index, op->image.index);

    if (uses_sampler(op)) {
        turn.sampler.index = ir_read_first(b, op->sampler.index);
        agrees = ir_iand(b, agrees, ir_ieq(b, turn.sampler.index, op->sampler.index));
    }
    ir_if(b, agrees);
    emit_image_op(host, &turn, values);
    for (uint32_t i = 0; i < 4; i++) {
        if (values[i]) {
            kept[i] = ir_var_create(b, ir_bits(values[i]));
            ir_var_store(b, kept[i], values[i]);
        }
    }
    ir_break(b, served);
    ir_endif(b);
    ir_loop_end(b);
    ir_block_end(b);
    for (uint32_t i = 0; i < 4; i++)
        results[i] = kept[i] ? ir_var_load(b, kept[i]) : NULL;
}

void kernel_host_image(struct spirv_host *spirv, const struct spirv_image_op *op, struct ir_value *results[4])
{
    uint64_t index;

    if (ir_as_const(op->image.index, &index) && (!uses_sampler(op) || ir_as_const(op->sampler.index, &index)))
        emit_image_op(host_of(spirv), op, results);
    else
        emit_image_op_per_index(host_of(spirv), op, results);
}

void kernel_host_init(struct kernel_host *host, struct ir_builder *b, const struct kernel_program *program,
                      enum kernel_stage stage, uint8_t images)
{
    const struct kernel_linked_stage *linked = &program->stages[stage];
    struct ir_value *run = ir_argument(b, 1);
    struct ir_value *resources = IR_FIELD(b, run, struct kernel_bound, resources);

    *host = (struct kernel_host){
        .spirv.b = b,
        .spirv.push_constants = IR_FIELD(b, resources, struct kernel_resources, push_constants),
        .spirv.push_constant_bytes = KERNEL_PUSH_CONSTANT_BYTES,
        .spirv.stop_flag = settings()->timeout_ms ? IR_FIELD(b, run, struct kernel_bound, stop_flag) : NULL,
        .spirv.buffer = host_buffer,
        .spirv.image = kernel_host_image,
        .program = program,
        .stage = linked,
        .keys = images ? &linked->variants[(size_t)(images - 1) * linked->site_count] : NULL,
        .run = run,
        .resources = resources,
    };
}

struct ir_value *kernel_view_index(const struct kernel_host *host)
{
    if (host->program->view_index_is_device_index & host->stage->info->stage)
        return ir_u32(host->spirv.b, 0);
    return IR_FIELD(host->spirv.b, host->run, struct kernel_bound, view_index);
}

struct ir_value *kernel_divide_small(struct ir_builder *b, struct ir_value *number, uint32_t divisor)
{
    if (!(divisor & (divisor - 1)))
        return ir_ushr_imm(b, number, (uint32_t)__builtin_ctz(divisor));
    return ir_ushr_imm(b, ir_imul_imm(b, number, divide_up(1U << 20, divisor)), 20);
}

struct ir_value *kernel_remainder_small(struct ir_builder *b, struct ir_value *number, uint32_t divisor)
{
    if (!(divisor & (divisor - 1)))
        return ir_iand_imm(b, number, divisor - 1);
    return ir_isub(b, number, ir_imul_imm(b, kernel_divide_small(b, number, divisor), divisor));
}

struct kernel_loop kernel_loop_begin(struct ir_builder *b)
{
    struct kernel_loop loop = {.counter = ir_var_create(b, 32)};

    ir_var_store(b, loop.counter, ir_u32(b, 0));
    loop.block = ir_block_begin(b);
    ir_loop_begin(b);
    loop.index = ir_var_load(b, loop.counter);
    return loop;
}

void kernel_loop_end(struct ir_builder *b, const struct kernel_loop *loop, uint32_t step, struct ir_value *limit)
{
    struct ir_value *next = ir_iadd_imm(b, loop->index, step);

    ir_var_store(b, loop->counter, next);
    ir_break_if(b, loop->block, ir_ule(b, limit, next));
    ir_loop_end(b);
    ir_block_end(b);
}
