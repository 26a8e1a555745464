/* Answers a shader from the arrays of a machine. */
#include "machine.h"

#include <stdio.h>

struct machine_host {
    struct spirv_host host;
    struct machine *machine;
    struct ir_value *invocation;
};

static struct machine_host *host_of(struct spirv_host *host)
{
    return CONTAINER_OF(host, struct machine_host, host);
}

uint32_t machine_invocations(const struct spirv_info *info)
{
    const uint32_t *size = info->workgroup_size;

    return info->stage == VK_SHADER_STAGE_COMPUTE_BIT ? size[0] * size[1] * size[2] : IR_LANES;
}

static struct ir_access lanes_at(struct ir_builder *b, uint32_t *words)
{
    return (struct ir_access){.base = ir_pointer(b, words), .offset = ir_imul_imm(b, ir_lane_id(b), 4), .bits = 32};
}

static struct ir_value *load_lanes(struct ir_builder *b, uint32_t *words)
{
    struct ir_access access = lanes_at(b, words);

    return ir_load(b, &access);
}

static void store_lanes(struct ir_builder *b, uint32_t *words, struct ir_value *value)
{
    struct ir_access access = lanes_at(b, words);

    ir_store(b, &access, value);
}

static struct ir_value *load_input(struct spirv_host *host, const struct spirv_io *io)
{
    struct ir_builder *b = host->b;
    struct machine *machine = host_of(host)->machine;
    struct ir_value *vertex_part = io->vertex ? ir_imul_imm(b, io->vertex, 1000) : ir_u32(b, 0);

    machine->last_input = *io;
    switch (io->built_in) {
    case SPIRV_NOT_BUILT_IN:
        return ir_iadd(b, load_lanes(b, machine->inputs[io->word]), vertex_part);
    case SpvBuiltInLocalInvocationIndex:
    case SpvBuiltInInvocationId:
        return host_of(host)->invocation;
    case SpvBuiltInHelperInvocation:
        return load_lanes(b, machine->demoted);
    default:
        return ir_iadd_imm(b, vertex_part, io->built_in * 100 + io->word);
    }
}

static uint32_t *output_lanes(struct spirv_host *host, const struct spirv_io *io)
{
    struct machine *machine = host_of(host)->machine;

    return io->built_in == SPIRV_NOT_BUILT_IN ? machine->outputs[io->word] : machine->built_in_outputs[io->word];
}

static struct ir_value *load_output(struct spirv_host *host, const struct spirv_io *io)
{
    return load_lanes(host->b, output_lanes(host, io));
}

static void store_output(struct spirv_host *host, const struct spirv_io *io, struct ir_value *value)
{
    store_lanes(host->b, output_lanes(host, io), value);
}

static struct ir_value *number_of(struct ir_builder *b, const struct spirv_resource *resource)
{
    return ir_iadd_imm(b, resource->index, resource->binding);
}

static struct spirv_range buffer(struct spirv_host *host, const struct spirv_resource *resource)
{
    struct ir_builder *b = host->b;
    struct ir_value *number = ir_umin_imm(b, number_of(b, resource), MACHINE_BUFFERS - 1);
    struct ir_value *entry = ir_iadd(b, ir_pointer(b, host_of(host)->machine->buffers),
                                     ir_zext(b, ir_imul_imm(b, number, sizeof(struct machine_buffer)), 64));

    return (struct spirv_range){IR_FIELD(b, entry, struct machine_buffer, data),
                                IR_FIELD(b, entry, struct machine_buffer, size_bytes)};
}

static void image(struct spirv_host *host, const struct spirv_image_op *op, struct ir_value *results[4])
{
    struct ir_builder *b = host->b;
    struct machine *machine = host_of(host)->machine;
    bool has_float_coordinates = op->operation <= SPIRV_IMAGE_GATHER || op->operation == SPIRV_IMAGE_QUERY_LOD;
    struct ir_value *sum =
        ir_iadd(b, ir_imul_imm(b, number_of(b, &op->image), 1000), ir_imul_imm(b, number_of(b, &op->sampler), 100));

    if (machine->image_op_count < MACHINE_IMAGE_OPS)
        machine->image_ops[machine->image_op_count++] = *op;
    if (op->coordinates[0])
        sum = ir_iadd(b, sum, has_float_coordinates ? ir_f2i(b, op->coordinates[0], 32) : op->coordinates[0]);
    if (op->offset[0])
        sum = ir_iadd(b, sum, op->offset[0]);
    for (uint32_t i = 0; i < 4; i++)
        results[i] = op->texel_bits == 64 ? ir_zext(b, ir_iadd_imm(b, sum, i), 64) : ir_iadd_imm(b, sum, i);
}

static struct ir_value *may_write(struct spirv_host *host)
{
    return ir_ieq_imm(host->b, load_lanes(host->b, host_of(host)->machine->demoted), 0);
}

static void demote(struct spirv_host *host)
{
    store_lanes(host->b, host_of(host)->machine->demoted, ir_u32(host->b, 1));
}

static void ignore_stream(struct spirv_host *host, uint32_t stream)
{
}

struct spirv_shader *machine_create_shader(struct machine *machine, const struct gpu_shader *code)
{
    struct spirv_source source = {code->words, code->size_bytes / sizeof(uint32_t), code->stage, "main",
                                  machine->specialization};
    struct spirv_shader *shader;

    if (spirv_shader_create(&source, &shader, machine->error) != VK_SUCCESS)
        return NULL;
    machine->info = *spirv_shader_info(shader);
    return shader;
}

static bool emit(struct machine *machine, const struct spirv_shader *shader, struct ir_builder *b)
{
    const struct spirv_info *info = spirv_shader_info(shader);
    struct ir_value *subgroup = ir_trunc(b, ir_argument(b, IR_ARGUMENTS - 1), 32);
    struct machine_host host = {
        .host =
            {
                .b = b,
                .push_constants = ir_pointer(b, machine->push_constants),
                .push_constant_bytes = sizeof(machine->push_constants),
                .shared_memory = ir_pointer(b, machine->shared_memory),
                .stop_flag = ir_pointer(b, &machine->stop_flag),
                .load_input = load_input,
                .load_output = load_output,
                .store_output = store_output,
                .buffer = buffer,
                .image = image,
                .may_write = info->stage == VK_SHADER_STAGE_FRAGMENT_BIT ? may_write : NULL,
                .demote = demote,
                .emit_vertex = ignore_stream,
                .end_primitive = ignore_stream,
            },
        .machine = machine,
        .invocation = ir_iadd(b, ir_imul_imm(b, subgroup, IR_LANES), ir_lane_id(b)),
    };

    machine->image_op_count = 0;
    ir_if(b, ir_ult_imm(b, host.invocation, machine_invocations(info)));

    bool emitted = spirv_shader_emit(shader, &host.host);

    ir_endif(b);
    return emitted;
}

struct ir_program *machine_build(struct machine *machine, const struct spirv_shader *shader)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_program *program = b && emit(machine, shader, b) ? ir_builder_finish(b, 0) : NULL;

    if (!program)
        (void)snprintf(machine->error, sizeof(machine->error), "cannot build: %s",
                       b && ir_builder_error(b) ? ir_builder_error(b) : "see the log");
    if (b)
        ir_builder_destroy(b);
    return program;
}
