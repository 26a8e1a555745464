/* The memory of a thread's register files and frames. */
#include "thread.h"

#include <stdlib.h>

#define SMALLEST_BUFFER_BYTES 4096

struct tier_thread *tier_thread_create(void)
{
    struct tier_thread *thread = aligned_alloc(CACHE_LINE_BYTES, sizeof(*thread));

    if (thread)
        *thread = (struct tier_thread){.next_level = &thread->outermost};
    return thread;
}

void tier_thread_destroy(struct tier_thread *thread)
{
    if (!thread)
        return;
    for (struct tier_level *level = thread->outermost, *inner; level; level = inner) {
        inner = level->inner;
        for (uint32_t i = 0; i < TIER_REGISTER_FILES; i++)
            free(level->files[i].buffer.data);
        free(level->frames.data);
        free(level);
    }
    free(thread);
}

bool tier_buffer_grow(struct tier_buffer *buffer, size_t size_bytes)
{
    size_bytes = align_up(size_bytes, SMALLEST_BUFFER_BYTES);
    free(buffer->data);
    buffer->data = aligned_alloc(CACHE_LINE_BYTES, size_bytes);
    buffer->size_bytes = buffer->data ? size_bytes : 0;
    return buffer->data;
}

uint8_t *tier_level_registers(struct tier_level *level, uint64_t serial, const struct interp_program *program)
{
    for (uint32_t i = 0; i < TIER_REGISTER_FILES; i++)
        if (level->files[i].owner == serial)
            return level->files[i].buffer.data;

    struct tier_register_file *file = &level->files[level->next_victim++ % TIER_REGISTER_FILES];

    file->owner = 0;
    if (file->buffer.size_bytes < program->register_bytes && !tier_buffer_grow(&file->buffer, program->register_bytes))
        return NULL;
    file->owner = serial;
    interp_install(program, file->buffer.data);
    return file->buffer.data;
}
