/* Runs recorded commands.
 *
 * A command is plain data that stays unchanged while it runs, as does all that it points to. It holds addresses and
 * sizes, never Vulkan objects. Each kind starts with a struct engine_command whose `run` is that kind's function. */
#pragma once

#include <stdatomic.h>
#include <vulkan/vulkan_core.h>

#include "scoria/kernel/routine.h"

/* One per queue, used by one thread at a time. */
struct engine;

struct engine_command {
    const struct engine_command *next;
    void (*run)(struct engine *engine, const struct engine_command *command);
};

/* Once `*stop_flag` is not zero, the engine gives up what it is doing; endless shaders too, if SCORIA_TIMEOUT_MS is
 * set. Creation is cheap: threads and working memory come at first need. */
struct engine *engine_create(struct kernel_cache *cache, const _Atomic uint32_t *stop_flag);
void engine_destroy(struct engine *engine);

/* Runs a list of commands in the driver's floating-point mode, and returns when their work is done. Returns
 * VK_SUCCESS, or VK_ERROR_DEVICE_LOST after logging why. */
VkResult engine_execute(struct engine *engine, const struct engine_command *first);

/* Runs another list: a secondary command buffer. */
struct engine_call {
    struct engine_command command;
    const struct engine_command *first;
};
void engine_run_call(struct engine *engine, const struct engine_command *command);

/* Needed only within a render pass, whose draws overlap. Every other command is complete before the next starts. */
struct engine_barrier {
    struct engine_command command;
    bool by_region; /* it orders only framebuffer-space stages, each pixel against itself */
};
void engine_run_barrier(struct engine *engine, const struct engine_command *command);

/* Draws, dispatches and attachment clears are skipped while the word at `value` is zero (or is not, if inverted).
 * NULL ends that. */
struct engine_condition {
    struct engine_command command;
    const uint32_t *value;
    bool inverted;
};
void engine_run_condition(struct engine *engine, const struct engine_command *command);
