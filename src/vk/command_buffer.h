/* A command buffer: a list of engine commands in an arena, and the state in force while they are recorded. */
#pragma once

#include "descriptor_state.h"
#include "device.h"
#include "graphics_state.h"

#define COMMAND_BUFFER_PREFETCH_BYTES 2048

/* What the queue needs to know to choose the thread that runs a command buffer. */
enum command_buffer_trait {
    COMMAND_BUFFER_MAY_BLOCK = 1 << 0, /* it waits for something that the host may do only after submitting */
    COMMAND_BUFFER_UNBOUNDED = 1 << 1, /* `work` does not bound its time: indirect counts, or shaders with loops */
};

/* What may have changed since the last draw, besides each enum graphics_part. */
enum graphics_change {
    CHANGED_VERTEX_BUFFERS = GRAPHICS_ALL_PARTS + 1,
    CHANGED_INDEX_BUFFER = CHANGED_VERTEX_BUFFERS << 1,
    CHANGED_EVERYTHING = (CHANGED_INDEX_BUFFER << 1) - 1,
};

struct graphics_bindings {
    uint32_t changes;
    const struct engine_draw_state *snapshot; /* of the last draw */
    struct engine_draw_state next;            /* the same, and the index buffer that has been bound since */
    const struct graphics_pipeline *pipeline;
    uint32_t vertex_buffer_count;
    struct kernel_vertex_buffer vertex_buffers[KERNEL_MAX_VERTEX_BUFFERS];
    struct engine_capture_buffer capture_buffers[ENGINE_CAPTURE_BUFFERS];
    struct graphics_state dynamic;
};

/* What vkCmdBeginRenderPass said, for the subpasses to come. */
struct render_pass_instance {
    const struct subpass *next_subpass;
    uint32_t subpasses_left; /* 0 in dynamic rendering */
    uint32_t layers;
    VkRect2D area;
    const VkImageView *views;
    const VkClearValue *clear_values;
    uint32_t view_count, clear_value_count;
};

struct command_buffer {
    struct dispatchable_object base;
    struct device *device;
    struct command_buffer *next_in_pool, **link_in_pool;
    VkCommandBufferLevel level;
    struct arena arena; /* all that the commands point to; emptied on reset */

    /* What has been recorded. Secondaries add their traits and work to the primary's. */
    const struct engine_command *first; /* NULL if there are none */
    const struct engine_command **tail;
    VkResult error;  /* the first failure, which vkEndCommandBuffer returns */
    uint32_t traits; /* enum command_buffer_trait */
    uint64_t work;   /* a rough count of the vertices, invocations, pixels and texels that the commands touch */

    /* What is in force. vkBeginCommandBuffer zeroes it. */
    struct descriptor_state descriptors;
    uint32_t view_mask; /* of the current subpass */
    bool in_pass;
    bool continues_pass; /* it is a secondary, all within a pass of its primary */
    bool has_refused;
    uint64_t pass_pixels;
    struct render_pass_instance render_pass;
    const struct pipeline *compute_pipeline;
    struct graphics_bindings graphics;
};

DEFINE_HANDLE_CASTS(command_buffer, VkCommandBuffer)

/* Reports that memory ran out and keeps the error for vkEndCommandBuffer. */
void command_buffer_out_of_memory(struct command_buffer *cmd);

/* Reports, once per recording, that an invalid command is left out. */
void command_buffer_refuse(struct command_buffer *cmd, const char *what);

/* Ends the pass that this command buffer has begun, if there is one. */
void command_buffer_end_pass(struct command_buffer *cmd);

/* Uninitialised memory that lasts until reset. On NULL the error has been kept, and the caller just returns. */
static inline void *command_buffer_alloc(struct command_buffer *cmd, size_t size_bytes)
{
    void *memory = arena_alloc(&cmd->arena, size_bytes);

    if (UNLIKELY(!memory))
        command_buffer_out_of_memory(cmd);
    /* A long recording is bound by memory that has left the caches since the last one. */
    __builtin_prefetch((const void *)((uintptr_t)memory + COMMAND_BUFFER_PREFETCH_BYTES), 1);
    return memory;
}

static inline void *command_buffer_copy(struct command_buffer *cmd, const void *data, size_t size_bytes)
{
    void *memory = command_buffer_alloc(cmd, size_bytes);

    return memory ? memcpy(memory, data, size_bytes) : NULL;
}

/* Appends a command and sets its struct engine_command. The caller sets every other member, one by one. */
static inline void *command_buffer_append(struct command_buffer *cmd, size_t size_bytes,
                                          void (*run)(struct engine *, const struct engine_command *))
{
    struct engine_command *command = command_buffer_alloc(cmd, size_bytes);

    if (UNLIKELY(!command))
        return NULL;
    *command = (struct engine_command){.run = run};
    *cmd->tail = command;
    cmd->tail = &command->next;
    return command;
}

/* COMMAND_BUFFER_APPEND(cmd, barrier) is a struct engine_barrier that engine_run_barrier runs, or NULL. */
#define COMMAND_BUFFER_APPEND(cmd, kind) \
    ((struct engine_##kind *)command_buffer_append(cmd, sizeof(struct engine_##kind), engine_run_##kind))
