/* Keeps a stage's outputs in variables and writes them out as a record. */
#include "writer.h"

static struct ir_var *find_output(struct spirv_host *spirv, const struct spirv_io *io)
{
    const struct kernel_writer *writer = CONTAINER_OF(spirv, struct kernel_writer, host.spirv);
    int32_t word = kernel_record_find(&writer->host.stage->record, io->built_in, io->word);

    if (word >= 0)
        return writer->words[word];
    return io->built_in == SPIRV_NOT_BUILT_IN ? writer->unread[io->word] : NULL;
}

static struct ir_value *load_output(struct spirv_host *spirv, const struct spirv_io *io)
{
    struct ir_var *var = find_output(spirv, io);

    return var ? ir_var_load(spirv->b, var) : ir_u32(spirv->b, 0);
}

static void store_output(struct spirv_host *spirv, const struct spirv_io *io, struct ir_value *value)
{
    struct ir_var *var = find_output(spirv, io);

    if (var)
        ir_var_store(spirv->b, var, value);
}

void kernel_writer_init(struct kernel_writer *writer, struct ir_builder *b, const struct kernel_program *program,
                        enum kernel_stage stage, uint8_t images)
{
    *writer = (struct kernel_writer){0};
    kernel_host_init(&writer->host, b, program, stage, images);
    writer->host.spirv.load_output = load_output;
    writer->host.spirv.store_output = store_output;
}

static struct ir_var *zeroed_word(struct ir_builder *b)
{
    struct ir_var *var = ir_var_create(b, 32);

    ir_var_store(b, var, ir_u32(b, 0));
    return var;
}

bool kernel_writer_shade(struct kernel_writer *writer, struct ir_value *wanted)
{
    const struct kernel_linked_stage *stage = writer->host.stage;
    struct ir_builder *b = writer->host.spirv.b;

    for (uint32_t i = 0; i < stage->record.size_bytes / sizeof(uint32_t); i++)
        writer->words[i] = zeroed_word(b);
    for (uint32_t i = 0; i < ARRAY_LENGTH(writer->unread); i++) {
        if (stage->info->outputs.components[i / 4] >> i % 4 & 1 && !stage->record.varyings[i])
            writer->unread[i] = zeroed_word(b);
    }
    ir_if(b, wanted);

    bool emitted = spirv_shader_emit(stage->shader, &writer->host.spirv);

    ir_endif(b);
    return emitted;
}

void kernel_writer_store(const struct kernel_writer *writer, struct ir_access access)
{
    struct ir_builder *b = writer->host.spirv.b;
    uint32_t word_count = writer->host.stage->record.size_bytes / sizeof(uint32_t);

    access.bits = 32;
    access.count = IR_MAX_ELEMENTS;
    for (uint32_t first = 0; first < word_count; first += IR_MAX_ELEMENTS) {
        struct ir_value *words[IR_MAX_ELEMENTS];

        for (uint32_t i = 0; i < IR_MAX_ELEMENTS; i++)
            words[i] = ir_var_load(b, writer->words[first + i]);
        ir_store_elements(b, &access, words);
        access.displacement_bytes += IR_MAX_ELEMENTS * sizeof(uint32_t);
    }
}

bool kernel_writer_batch(struct kernel_writer *writer, struct ir_value *records, struct ir_value *first,
                         struct ir_value *count)
{
    const struct kernel_linked_stage *stage = writer->host.stage;
    struct ir_builder *b = writer->host.spirv.b;
    /* The lanes past the end repeat a vertex, which only shows if the shader writes memory. */
    bool emitted = kernel_writer_shade(
        writer, stage->info->writes_memory ? ir_ult(b, ir_iadd(b, first, ir_lane_id(b)), count) : ir_bool(b, true));

    kernel_writer_store(writer, (struct ir_access){
                                    .base = kernel_advance(b, records, ir_imul_imm(b, first, stage->record.size_bytes)),
                                    .offset = ir_imul_imm(b, ir_lane_id(b), stage->record.size_bytes),
                                    .flags = IR_ACCESS_ALL_LANES,
                                });
    return emitted;
}

struct ir_value *kernel_load_batch(struct ir_builder *b, struct ir_value *array, struct ir_value *first)
{
    return ir_load(b, &(struct ir_access){.base = kernel_advance(b, array, ir_imul_imm(b, first, sizeof(uint32_t))),
                                          .offset = ir_imul_imm(b, ir_lane_id(b), sizeof(uint32_t)),
                                          .bits = 32,
                                          .run_lanes = IR_LANES,
                                          .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES});
}
