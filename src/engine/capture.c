/* Transform feedback.
 *
 * Where a primitive goes depends on how many came before it. So workers only pack the captured words, and the engine's
 * thread deals them out to the buffers when the round is over. */
#include "stage.h"

struct engine_captured {
    struct engine_captured *next;
    const struct spirv_info *info;
    uint32_t stream, corner_count, primitive_count;
    uint32_t words[]; /* for each vertex, those of the stream's captures */
};

void engine_capture(const struct engine_flow *flow, const struct kernel_primitives *primitives, uint32_t stream)
{
    const struct spirv_info *info = kernel_program_stage(flow->draw->program, flow->draw->last_stage);
    const struct kernel_record *layout = kernel_program_record(flow->draw->program, flow->draw->last_stage);
    size_t vertex_count = (size_t)primitives->count * primitives->corner_count, word_count = 0;

    for (uint32_t i = 0; i < info->capture_count; i++)
        word_count += info->captures[i].stream == stream;

    size_t size_bytes = align_up(sizeof(struct engine_captured) + vertex_count * word_count * sizeof(uint32_t), 16);
    struct engine_captured *captured = raster_alloc_aside(flow->worker->binner, size_bytes);

    if (!captured)
        return;
    *captured = (struct engine_captured){NULL, info, stream, primitives->corner_count, primitives->count};
    for (uint32_t i = 0, column = 0; i < info->capture_count; i++) {
        if (info->captures[i].stream != stream)
            continue;

        int32_t word = kernel_record_find(layout, info->captures[i].built_in, info->captures[i].word);

        for (size_t vertex = 0; vertex < vertex_count; vertex++) {
            const uint8_t *record = primitives->records + (size_t)primitives->corners[vertex] * layout->size_bytes;

            captured->words[vertex * word_count + column] = word < 0 ? 0 : ((const uint32_t *)record)[word];
        }
        column++;
    }
    *(flow->task->last_captured ? &flow->task->last_captured->next : &flow->task->first_captured) = captured;
    flow->task->last_captured = captured;
}

/* A primitive is written only if every buffer of its stream has room for all of it. */
static uint32_t count_fitting(const struct engine_pass *pass, const struct engine_captured *captured,
                              uint32_t strides_bytes[ENGINE_CAPTURE_BUFFERS])
{
    uint64_t fitting = captured->primitive_count;

    for (uint32_t i = 0; i < captured->info->capture_count; i++) {
        const struct spirv_capture *capture = &captured->info->captures[i];
        uint32_t *stride_bytes = &strides_bytes[capture->buffer];

        if (capture->stream == captured->stream && pass->capture->buffers[capture->buffer].base)
            *stride_bytes = MAX(*stride_bytes, MAX(capture->stride_bytes, capture->offset_bytes + 4));
    }
    for (uint32_t i = 0; i < ENGINE_CAPTURE_BUFFERS; i++) {
        uint64_t size_bytes = pass->capture->buffers[i].size_bytes;
        uint64_t room_bytes = size_bytes - MIN(size_bytes, pass->captured_bytes[i]);

        if (strides_bytes[i])
            fitting = MIN(fitting, room_bytes / ((uint64_t)strides_bytes[i] * captured->corner_count));
    }
    return (uint32_t)fitting;
}

static void write_captured(struct engine *engine, const struct engine_captured *captured)
{
    struct engine_pass *pass = engine->pass;
    const struct spirv_info *info = captured->info;
    uint32_t strides_bytes[ENGINE_CAPTURE_BUFFERS] = {0};
    uint32_t written = count_fitting(pass, captured, strides_bytes);
    const uint32_t *word = captured->words;

    for (uint32_t vertex = 0; vertex < written * captured->corner_count; vertex++) {
        for (const struct spirv_capture *capture = info->captures; capture < info->captures + info->capture_count;
             capture++) {
            uint8_t *base = pass->capture->buffers[capture->buffer].base;

            if (capture->stream == captured->stream && base)
                memcpy(base + pass->captured_bytes[capture->buffer] + capture->offset_bytes, word, sizeof(*word));
            word += capture->stream == captured->stream;
        }
        for (uint32_t i = 0; i < ENGINE_CAPTURE_BUFFERS; i++)
            pass->captured_bytes[i] += strides_bytes[i];
    }
    engine->workers[0].counters[ENGINE_CAPTURES_WRITTEN + captured->stream] += written;
    engine->workers[0].counters[ENGINE_CAPTURES_NEEDED + captured->stream] += captured->primitive_count;
}

void engine_write_captures(struct engine *engine, const struct engine_task *task)
{
    for (const struct engine_captured *captured = task->first_captured; captured; captured = captured->next)
        write_captured(engine, captured);
}

void engine_run_begin_capture(struct engine *engine, const struct engine_command *command)
{
    const struct engine_begin_capture *begin = (const struct engine_begin_capture *)command;

    if (!engine_in_pass(engine))
        return;
    engine_run_round(engine);
    engine->pass->capture = begin;
    for (uint32_t i = 0; i < ENGINE_CAPTURE_BUFFERS; i++)
        engine->pass->captured_bytes[i] = begin->counters[i] ? *begin->counters[i] : 0;
}

void engine_run_end_capture(struct engine *engine, const struct engine_command *command)
{
    const struct engine_end_capture *end = (const struct engine_end_capture *)command;

    if (!engine_in_pass(engine))
        return;
    engine_run_round(engine);
    engine->pass->capture = NULL;
    for (uint32_t i = 0; i < ENGINE_CAPTURE_BUFFERS; i++) {
        if (end->counters[i])
            *end->counters[i] = (uint32_t)engine->pass->captured_bytes[i];
    }
}
