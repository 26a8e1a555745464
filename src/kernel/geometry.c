/* Builds the geometry kernel. Each lane is one invocation, and appends vertices to room of its own. */
#include "corners.h"
#include "writer.h"

struct geometry_host {
    struct kernel_writer writer;
    struct kernel_corners corners;
    struct ir_value *invocation;
    struct ir_var *count;
    struct ir_var *open_strips; /* a bit for each stream */
};

#define RUN_FIELD(host, field) IR_FIELD((host)->spirv.b, (host)->run, struct kernel_geometry_run, field)

static struct geometry_host *geometry_of(struct spirv_host *spirv)
{
    return CONTAINER_OF(spirv, struct geometry_host, writer.host.spirv);
}

static struct ir_value *load_input(struct spirv_host *spirv, const struct spirv_io *io)
{
    struct geometry_host *geometry = geometry_of(spirv);

    if (io->built_in == SpvBuiltInInvocationId)
        return geometry->invocation;
    if (io->built_in == SpvBuiltInViewIndex)
        return kernel_view_index(&geometry->writer.host);
    return kernel_load_corner(&geometry->corners, io);
}

static void emit_vertex(struct spirv_host *spirv, uint32_t stream)
{
    struct geometry_host *geometry = geometry_of(spirv);
    struct kernel_host *host = &geometry->writer.host;
    struct ir_builder *b = spirv->b;
    uint32_t most = host->stage->info->output_vertices;
    struct ir_value *count = ir_var_load(b, geometry->count), *open = ir_var_load(b, geometry->open_strips);
    struct ir_value *has_room = ir_ult_imm(b, count, most);
    struct ir_value *slot = ir_iadd(b, ir_imul_imm(b, ir_lane_id(b), most), count);
    struct ir_value *mark = ir_select(b, ir_ine_imm(b, ir_iand_imm(b, open, 1U << stream), 0), ir_u32(b, stream),
                                      ir_u32(b, stream | KERNEL_STARTS_STRIP));

    kernel_writer_store(&geometry->writer,
                        (struct ir_access){.base = RUN_FIELD(host, records),
                                           .offset = ir_imul_imm(b, slot, host->stage->record.size_bytes),
                                           .predicate = has_room});
    ir_store(b, &(struct ir_access){.base = RUN_FIELD(host, marks), .offset = slot, .predicate = has_room, .bits = 8},
             ir_trunc(b, mark, 8));
    ir_var_store(b, geometry->count, ir_iadd(b, count, ir_zext(b, has_room, 32)));
    ir_var_store(b, geometry->open_strips, ir_ior_imm(b, open, 1U << stream));
}

static void end_primitive(struct spirv_host *spirv, uint32_t stream)
{
    struct ir_var *open = geometry_of(spirv)->open_strips;

    ir_var_store(spirv->b, open, ir_iand_imm(spirv->b, ir_var_load(spirv->b, open), ~(1U << stream)));
}

static bool build_geometry(struct ir_builder *b, const struct kernel_recipe *recipe)
{
    const struct kernel_program *program = recipe->context;
    struct geometry_host geometry = {.count = ir_var_create(b, 32), .open_strips = ir_var_create(b, 32)};
    struct kernel_host *host = &geometry.writer.host;
    enum kernel_stage before = kernel_program_tessellation(program) ? KERNEL_TESS_EVALUATION : KERNEL_VERTEX;

    kernel_writer_init(&geometry.writer, b, program, KERNEL_GEOMETRY,
                       ((const struct kernel_plain_key *)recipe->key)->images);
    host->spirv.load_input = load_input;
    host->spirv.emit_vertex = emit_vertex;
    host->spirv.end_primitive = end_primitive;

    struct ir_value *invocations = ir_u32(b, host->stage->info->invocations);
    struct ir_value *input = ir_iadd_imm(b, host->run, offsetof(struct kernel_geometry_run, input));
    struct ir_value *number = ir_iadd(b, RUN_FIELD(host, first), ir_lane_id(b));
    struct ir_value *primitive = ir_udiv(b, number, invocations);
    struct ir_value *wanted = ir_ult(b, primitive, IR_FIELD(b, input, struct kernel_primitives, count));

    geometry.invocation = ir_isub(b, number, ir_imul(b, primitive, invocations));
    geometry.corners = (struct kernel_corners){b, input, kernel_program_record(program, before),
                                               ir_select(b, wanted, primitive, ir_u32(b, 0))};

    bool emitted = kernel_writer_shade(&geometry.writer, wanted);

    ir_store(b,
             &(struct ir_access){.base = host->run,
                                 .offset = ir_imul_imm(b, ir_lane_id(b), sizeof(uint32_t)),
                                 .displacement_bytes = offsetof(struct kernel_geometry_run, counts),
                                 .bits = 32},
             ir_var_load(b, geometry.count));
    return emitted;
}

struct tier_code *kernel_geometry_code(struct kernel_thread *thread, struct kernel_program *program, uint8_t images)
{
    return kernel_plain_code(thread, program, KERNEL_GEOMETRY, images, build_geometry);
}
