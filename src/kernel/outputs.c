/* Keeps a stage's outputs in variables and writes them out as a record. */
#include "outputs.h"

static struct ir_var *zeroed_word(struct ir_builder *b)
{
    struct ir_var *var = ir_var_create(b, 32);

    ir_var_store(b, var, ir_u32(b, 0));
    return var;
}

void kernel_outputs_init(struct kernel_outputs *outputs, struct ir_builder *b, const struct kernel_linked_stage *stage)
{
    *outputs = (struct kernel_outputs){.record = &stage->record};
    for (uint32_t i = 0; i < stage->record.size_bytes / sizeof(uint32_t); i++)
        outputs->words[i] = zeroed_word(b);
    for (uint32_t i = 0; i < ARRAY_LENGTH(outputs->unread); i++) {
        if (stage->info->outputs.components[i / 4] >> i % 4 & 1 && !stage->record.varyings[i])
            outputs->unread[i] = zeroed_word(b);
    }
}

static struct ir_var *find_output(const struct kernel_outputs *outputs, const struct spirv_io *io)
{
    int32_t word = kernel_record_find(outputs->record, io->built_in, io->word);

    if (word >= 0)
        return outputs->words[word];
    return io->built_in == SPIRV_NOT_BUILT_IN ? outputs->unread[io->word] : NULL;
}

struct ir_value *kernel_outputs_load(struct kernel_outputs *outputs, struct ir_builder *b, const struct spirv_io *io)
{
    struct ir_var *var = find_output(outputs, io);

    return var ? ir_var_load(b, var) : ir_u32(b, 0);
}

void kernel_outputs_store(struct kernel_outputs *outputs, struct ir_builder *b, const struct spirv_io *io,
                          struct ir_value *value)
{
    struct ir_var *var = find_output(outputs, io);

    if (var)
        ir_var_store(b, var, value);
}

void kernel_outputs_write(const struct kernel_outputs *outputs, struct ir_builder *b, struct ir_access access)
{
    access.bits = 32;
    access.count = IR_MAX_ELEMENTS;
    for (uint32_t first = 0; first < outputs->record->size_bytes / sizeof(uint32_t); first += IR_MAX_ELEMENTS) {
        struct ir_value *words[IR_MAX_ELEMENTS];

        for (uint32_t i = 0; i < IR_MAX_ELEMENTS; i++)
            words[i] = ir_var_load(b, outputs->words[first + i]);
        ir_store_elements(b, &access, words);
        access.displacement_bytes += IR_MAX_ELEMENTS * sizeof(uint32_t);
    }
}
