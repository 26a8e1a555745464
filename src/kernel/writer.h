/* The host of a stage that writes records: its outputs are variables while the shader runs. */
#pragma once

#include "host.h"

struct kernel_writer {
    struct kernel_host host;
    struct ir_var *words[KERNEL_MAX_RECORD_WORDS];
    /* Outputs that no later stage reads, which the shader may still read back. */
    struct ir_var *unread[SPIRV_MAX_LOCATIONS * 4];
};

void kernel_writer_init(struct kernel_writer *writer, struct ir_builder *b, const struct kernel_program *program,
                        enum kernel_stage stage, uint8_t images);

/* Runs the shader in the lanes that are `wanted`, with every output zero at first. False when memory runs out. */
bool kernel_writer_shade(struct kernel_writer *writer, struct ir_value *wanted);

/* Writes each lane's record at the access's address. */
void kernel_writer_store(const struct kernel_writer *writer, struct ir_access access);

/* Shades the batch of vertices that starts at number `first` of `count`, into consecutive records. */
bool kernel_writer_batch(struct kernel_writer *writer, struct ir_value *records, struct ir_value *first,
                         struct ir_value *count);

/* One 32-bit element for each lane of that batch, from an array that is padded to whole batches. */
struct ir_value *kernel_load_batch(struct ir_builder *b, struct ir_value *array, struct ir_value *first);
