/* Builds the vertex kernel. Strides and offsets are data, so only formats and rates make a new one. */
#include "scoria/kernel/vertex.h"

#include "scoria/kernel/texel.h"
#include "writer.h"

struct vertex_key {
    uint8_t stage, images;
    uint8_t formats[KERNEL_MAX_ATTRIBUTES];
    uint8_t per_instance[KERNEL_MAX_ATTRIBUTES / 8];
};

struct vertex_host {
    struct kernel_writer writer;
    struct ir_value *index;
    struct ir_value *attributes[SPIRV_MAX_LOCATIONS * 4];
};

#define RUN_FIELD(vertex, field) \
    IR_FIELD((vertex)->writer.host.spirv.b, (vertex)->writer.host.run, struct kernel_vertex_run, field)

/* A format of more than two 64-bit channels fills two locations, and the shader may read only the second. */
static uint32_t locations_to_fetch(const struct kernel_program *program)
{
    const struct spirv_interface *inputs = &program->stages[KERNEL_VERTEX].info->inputs;
    uint32_t read = 0;

    for (uint32_t i = 0; i < KERNEL_MAX_ATTRIBUTES; i++)
        read |= (uint32_t)(inputs->components[i] != 0) << i;
    return read | read >> 1;
}

uint32_t kernel_stream_count(const struct kernel_program *program)
{
    uint32_t locations = locations_to_fetch(program);

    return locations ? 32 - (uint32_t)__builtin_clz(locations) : 0;
}

void kernel_streams_init(struct kernel_stream *streams, const struct kernel_program *program,
                         const struct kernel_vertex_input *input, const struct kernel_vertex_buffer *buffers,
                         uint32_t buffer_count)
{
    static const uint64_t no_element[IR_MAX_ELEMENTS];

    FOR_EACH_BIT (location, locations_to_fetch(program)) {
        const struct kernel_attribute *attribute = &input->attributes[location];
        struct kernel_stream *stream = &streams[location];

        *stream = (struct kernel_stream){.base = (const uint8_t *)no_element};
        if (!attribute->format || attribute->binding >= buffer_count)
            continue;

        const struct kernel_vertex_buffer *buffer = &buffers[attribute->binding];
        uint32_t end_bytes = attribute->offset_bytes + format_at(attribute->format)->block_bytes;

        if (end_bytes > buffer->size_bytes)
            continue;
        stream->base = buffer->base + attribute->offset_bytes;
        stream->stride_bytes = input->strides_bytes[attribute->binding];
        stream->count = stream->stride_bytes ? (buffer->size_bytes - end_bytes) / stream->stride_bytes + 1 : UINT32_MAX;
        stream->divisor = input->divisors[attribute->binding];
    }
}

static struct ir_value *instance_element(struct vertex_host *vertex, struct ir_value *stream)
{
    struct ir_builder *b = vertex->writer.host.spirv.b;
    struct ir_value *divisor = IR_FIELD(b, stream, struct kernel_stream, divisor);
    struct ir_value *base = RUN_FIELD(vertex, base_instance);
    struct ir_value *steps = ir_udiv(b, ir_isub(b, RUN_FIELD(vertex, instance), base), divisor);

    return ir_select(b, ir_ieq_imm(b, divisor, 0), base, ir_iadd(b, base, steps));
}

/* An element past the end is zero. Reading the last one in its place costs less than masking the load. */
static struct kernel_texel load_element(struct ir_builder *b, const struct format *format, struct ir_value *stream,
                                        struct ir_value *element)
{
    struct ir_value *count = IR_FIELD(b, stream, struct kernel_stream, count);
    struct ir_value *within = ir_umin(b, element, ir_iadd_imm(b, count, UINT32_MAX));
    const struct ir_access access = {
        .base = IR_FIELD(b, stream, struct kernel_stream, base),
        .offset = ir_imul(b, within, IR_FIELD(b, stream, struct kernel_stream, stride_bytes)),
        .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES,
    };
    struct kernel_texel texel = kernel_texel_load(b, format, access);

    for (uint32_t i = 0; i < IR_MAX_ELEMENTS && texel.elements[i]; i++)
        texel.elements[i] =
            ir_select(b, ir_ult(b, element, count), texel.elements[i], ir_const(b, ir_bits(texel.elements[i]), 0));
    return texel;
}

static void fetch_attribute(struct vertex_host *vertex, uint32_t location, const struct format *format,
                            bool per_instance)
{
    struct ir_builder *b = vertex->writer.host.spirv.b;
    struct ir_value *stream = ir_iadd_imm(b, RUN_FIELD(vertex, streams), location * sizeof(struct kernel_stream));
    struct kernel_texel texel =
        load_element(b, format, stream, per_instance ? instance_element(vertex, stream) : vertex->index);
    struct format linear = *format;
    struct ir_value *rgba[4];
    uint32_t word = location * 4;

    /* The specification's "Vertex Input Extraction" has no sRGB conversion. */
    if (linear.number == FORMAT_SRGB)
        linear.number = FORMAT_UNORM;
    kernel_texel_unpack(b, &linear, &texel, rgba);
    for (uint32_t i = 0; i < 4 && word < ARRAY_LENGTH(vertex->attributes); i++) {
        if (ir_bits(rgba[i]) == 32) {
            vertex->attributes[word++] = rgba[i];
        } else if (format->channels[i].size_bits) {
            vertex->attributes[word++] = ir_trunc(b, rgba[i], 32);
            vertex->attributes[word++] = ir_trunc(b, ir_ushr_imm(b, rgba[i], 32), 32);
        }
    }
}

static struct vertex_host *vertex_of(struct spirv_host *spirv)
{
    return CONTAINER_OF(spirv, struct vertex_host, writer.host.spirv);
}

static struct ir_value *load_input(struct spirv_host *spirv, const struct spirv_io *io)
{
    struct vertex_host *vertex = vertex_of(spirv);

    switch (io->built_in) {
    case SPIRV_NOT_BUILT_IN:
        return vertex->attributes[io->word] ? vertex->attributes[io->word] : ir_u32(spirv->b, 0);
    case SpvBuiltInVertexIndex:
        return vertex->index;
    case SpvBuiltInInstanceIndex:
        return RUN_FIELD(vertex, instance);
    case SpvBuiltInBaseVertex:
        return RUN_FIELD(vertex, base_vertex);
    case SpvBuiltInBaseInstance:
        return RUN_FIELD(vertex, base_instance);
    case SpvBuiltInDrawIndex:
        return RUN_FIELD(vertex, draw_index);
    case SpvBuiltInViewIndex:
        return kernel_view_index(&vertex->writer.host);
    default:
        return ir_u32(spirv->b, 0);
    }
}

static bool build_vertex(struct ir_builder *b, const struct kernel_recipe *recipe)
{
    const struct vertex_key *key = recipe->key;
    struct vertex_host vertex = {0};

    kernel_writer_init(&vertex.writer, b, recipe->context, KERNEL_VERTEX, key->images);
    vertex.writer.host.spirv.load_input = load_input;

    struct ir_value *count = RUN_FIELD(&vertex, count);
    struct kernel_loop loop = kernel_loop_begin(b);

    vertex.index = kernel_load_batch(b, RUN_FIELD(&vertex, indices), loop.index);
    for (uint32_t i = 0; i < KERNEL_MAX_ATTRIBUTES; i++) {
        if (key->formats[i])
            fetch_attribute(&vertex, i, format_at(key->formats[i]), key->per_instance[i / 8] >> i % 8 & 1);
    }

    bool emitted = kernel_writer_batch(&vertex.writer, RUN_FIELD(&vertex, records), loop.index, count);

    kernel_loop_end(b, &loop, IR_LANES, count);
    return emitted;
}

struct tier_code *kernel_vertex_code(struct kernel_thread *thread, struct kernel_program *program,
                                     const struct kernel_vertex_input *input, uint8_t images)
{
    struct vertex_key key = {.stage = KERNEL_VERTEX, .images = images};

    FOR_EACH_BIT (location, locations_to_fetch(program)) {
        const struct kernel_attribute *attribute = &input->attributes[location];

        key.formats[location] = attribute->format;
        if (attribute->format)
            key.per_instance[location / 8] |= (input->per_instance >> attribute->binding & 1) << location % 8;
    }
    return kernel_program_code(thread, program, KERNEL_VERTEX,
                               (struct kernel_recipe){.key = &key, .key_bytes = sizeof(key), .build = build_vertex});
}
