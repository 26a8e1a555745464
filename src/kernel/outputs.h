/* The outputs of a stage before the rasterizer: variables while the shader runs, then a record. */
#pragma once

#include "host.h"

struct kernel_outputs {
    const struct kernel_record *record;
    struct ir_var *words[KERNEL_MAX_RECORD_WORDS];
    /* Outputs that no later stage reads, which the shader may still read back. */
    struct ir_var *unread[SPIRV_MAX_LOCATIONS * 4];
};

/* Sets every output to zero. */
void kernel_outputs_init(struct kernel_outputs *outputs, struct ir_builder *b, const struct kernel_linked_stage *stage);

struct ir_value *kernel_outputs_load(struct kernel_outputs *outputs, struct ir_builder *b, const struct spirv_io *io);
void kernel_outputs_store(struct kernel_outputs *outputs, struct ir_builder *b, const struct spirv_io *io,
                          struct ir_value *value);

/* Writes each lane's record at the access's address. */
void kernel_outputs_write(const struct kernel_outputs *outputs, struct ir_builder *b, struct ir_access access);
