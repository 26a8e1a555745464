/* The commands that run shaders: render passes, draws and dispatches.
 *
 * A draw points at snapshots of the state in force. Recording makes a new snapshot only of a part that has changed,
 * so the engine tells what changed by comparing pointers. */
#pragma once

#include "scoria/engine/engine.h"
#include "scoria/kernel/fragment.h"
#include "scoria/raster/state.h"

/* Slots are numbered as the fragment kernels' targets. */
#define ENGINE_DEPTH KERNEL_DEPTH
#define ENGINE_STENCIL KERNEL_STENCIL
#define ENGINE_ATTACHMENTS KERNEL_TARGETS

/* The surfaces start at the view's first layer. Pixels that are not cleared keep their contents. */
struct engine_attachment {
    const struct format_surface *surface, *resolve; /* the second is optional */
    VkClearColorValue clear_value;                  /* depth is float32[0] and stencil is uint32[0] */
    VkResolveModeFlagBits resolve_mode;
    uint8_t slot;
    bool clear;
};

/* A subpass, or one part of a suspended and resumed pass. It ends in the same list of commands. */
struct engine_begin_pass {
    struct engine_command command;
    VkRect2D area;
    uint32_t layers, view_mask;
    uint32_t attachment_count;
    struct engine_attachment attachments[]; /* at most one for each slot */
};
void engine_run_begin_pass(struct engine *engine, const struct engine_command *command);

/* A bare struct engine_command. */
void engine_run_end_pass(struct engine *engine, const struct engine_command *command);

struct engine_clear_attachment {
    struct engine_command command;
    uint32_t attachment; /* a slot, which the pass may lack */
    VkClearColorValue value;
    VkClearRect rect;
};
void engine_run_clear_attachment(struct engine *engine, const struct engine_command *command);

struct engine_fixed_state {
    struct raster_state raster;
    struct kernel_multisample multisample;
    struct kernel_depth_stencil depth_stencil;
    struct kernel_blend blend;
};

struct engine_vertex_buffers {
    uint32_t count;
    struct kernel_vertex_buffer buffers[];
};

struct engine_draw_state {
    struct kernel_program *program;
    const struct engine_fixed_state *fixed;
    const struct raster_viewports *viewports;
    const struct kernel_vertex_input *vertex_input;
    const struct engine_vertex_buffers *vertex_buffers;
    const struct kernel_resources *resources;
    const uint8_t *indices;
    uint32_t index_count; /* that the bound range holds */
    uint32_t index_bytes; /* 1, 2 or 4 */
};

struct engine_draw_range {
    uint32_t count, first; /* of vertices, or of indices */
    uint32_t instance_count, first_instance;
    int32_t vertex_offset;
    uint32_t draw_index;
};

struct engine_draw {
    struct engine_command command;
    const struct engine_draw_state *state;
    struct engine_draw_range range;
};
void engine_run_draw(struct engine *engine, const struct engine_command *command);
void engine_run_draw_indexed(struct engine *engine, const struct engine_command *command);

struct engine_draw_indirect {
    struct engine_command command;
    const struct engine_draw_state *state;
    const uint8_t *records;
    const uint32_t *count; /* optional */
    uint32_t max_count;    /* no more than fit in the buffer */
    uint32_t stride_bytes;
    bool indexed;
};
void engine_run_draw_indirect(struct engine *engine, const struct engine_command *command);

/* Draws as many vertices as transform feedback has written. */
struct engine_draw_captured {
    struct engine_command command;
    const struct engine_draw_state *state;
    const uint32_t *counter;
    uint32_t offset_bytes, stride_bytes; /* the stride is not 0 */
    uint32_t instance_count, first_instance;
};
void engine_run_draw_captured(struct engine *engine, const struct engine_command *command);

#define ENGINE_CAPTURE_BUFFERS 4

struct engine_capture_buffer {
    uint8_t *base; /* NULL if none is bound */
    uint64_t size_bytes;
};

/* Transform feedback. A counter holds how many bytes of its buffer are filled; each is optional. */
struct engine_begin_capture {
    struct engine_command command;
    struct engine_capture_buffer buffers[ENGINE_CAPTURE_BUFFERS];
    uint32_t *counters[ENGINE_CAPTURE_BUFFERS];
};
void engine_run_begin_capture(struct engine *engine, const struct engine_command *command);

struct engine_end_capture {
    struct engine_command command;
    uint32_t *counters[ENGINE_CAPTURE_BUFFERS];
};
void engine_run_end_capture(struct engine *engine, const struct engine_command *command);

struct engine_dispatch {
    struct engine_command command;
    struct kernel_program *program;
    const struct kernel_resources *resources;
    uint32_t base[3], count[3];
    const VkDispatchIndirectCommand *indirect; /* if given, it has the count */
};
void engine_run_dispatch(struct engine *engine, const struct engine_command *command);
