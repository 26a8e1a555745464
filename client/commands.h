/* Recording and running command buffers. This header brings in the rest of the library but for PNG files. */
#pragma once

#include "client/pipeline.h"

/* A new primary command buffer, being recorded. */
VkCommandBuffer gpu_begin(struct gpu *gpu);

/* Ends the recording with a barrier that orders it before later work and the host. */
void gpu_end(VkCommandBuffer commands);

/* Submits and waits. It may be called again with the same commands. */
void gpu_submit(struct gpu *gpu, VkCommandBuffer commands);

/* Ends, submits, waits and frees. */
void gpu_run(struct gpu *gpu, VkCommandBuffer commands);

/* Orders everything before against everything after. */
void gpu_barrier(VkCommandBuffer commands);
void gpu_transition(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspects, VkImageLayout from,
                    VkImageLayout to);

/* Begins rendering to the whole of the attachments, and sets the viewport and scissor to it. vkCmdEndRendering ends it.
 */
void gpu_begin_pass(VkCommandBuffer commands, const struct gpu_pass *pass);

/* Binds the pipeline and, unless it is null, `set` as set 0. */
void gpu_bind(VkCommandBuffer commands, const struct gpu_pipeline *pipeline, VkDescriptorSet set);
void gpu_push(VkCommandBuffer commands, const struct gpu_pipeline *pipeline, const void *data, uint32_t size_bytes);

/* Each of these begins a command buffer with one dispatch, or one pass of one draw, and leaves it open. */
VkCommandBuffer gpu_record_dispatch(struct gpu *gpu, const struct gpu_shader *shader, const struct gpu_set *set,
                                    uint32_t groups_x, uint32_t groups_y, uint32_t groups_z);
VkCommandBuffer gpu_record_draw(struct gpu *gpu, const struct gpu_pass *pass, const struct gpu_pipeline *pipeline,
                                VkDescriptorSet set, uint32_t vertex_count);

/* Each of these makes a pipeline with the defaults, runs it once and waits. `set` may be NULL. */
void gpu_dispatch(struct gpu *gpu, const struct gpu_shader *shader, const struct gpu_set *set, uint32_t groups_x,
                  uint32_t groups_y, uint32_t groups_z);
void gpu_draw(struct gpu *gpu, const struct gpu_pass *pass, const struct gpu_shader *vertex,
              const struct gpu_shader *fragment, const struct gpu_set *set, uint32_t vertex_count);
