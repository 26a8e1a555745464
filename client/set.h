/* Descriptor sets with one descriptor per binding, numbered from 0 and visible to all stages. */
#pragma once

#include "client/resource.h"

#define GPU_MAX_BINDINGS 16

/* GPU_SET(gpu, gpu_storage(&input), gpu_sampled(&image, sampler)) */
#define GPU_SET(gpu, ...) \
    gpu_set(gpu, (struct gpu_binding[]){__VA_ARGS__}, ARRAY_LENGTH(((struct gpu_binding[]){__VA_ARGS__})))

/* The type says which of the other fields counts. */
struct gpu_binding {
    VkDescriptorType type;
    VkDescriptorBufferInfo buffer;
    VkDescriptorImageInfo image;
    VkBufferView buffer_view;
};

struct gpu_set {
    VkDescriptorSetLayout layout;
    VkDescriptorSet handle;
};

struct gpu_binding gpu_uniform(const struct gpu_buffer *buffer);
struct gpu_binding gpu_storage(const struct gpu_buffer *buffer);
struct gpu_binding gpu_sampled(const struct gpu_image *image, VkSampler sampler);
struct gpu_binding gpu_storage_image(const struct gpu_image *image);

/* A written set, with a layout and a pool of its own. */
struct gpu_set gpu_set(struct gpu *gpu, const struct gpu_binding *bindings, uint32_t count);

/* The steps of gpu_set, for programs with many alike sets. The first two read only the types. */
VkDescriptorSetLayout gpu_set_layout(struct gpu *gpu, const struct gpu_binding *bindings, uint32_t count);
VkDescriptorPool gpu_set_pool(struct gpu *gpu, const struct gpu_binding *bindings, uint32_t count, uint32_t max_sets,
                              VkDescriptorPoolCreateFlags flags);
VkDescriptorSet gpu_set_allocate(struct gpu *gpu, VkDescriptorPool pool, VkDescriptorSetLayout layout);
void gpu_set_write(struct gpu *gpu, VkDescriptorSet set, const struct gpu_binding *bindings, uint32_t count);
