/* The demo's scene on a device: a volcano at dusk, behind a river of lava between columns of basalt. */
#pragma once

#include "mesh.h"
#include "pipelines.h"

/* It must not be moved. All that it holds belongs to the gpu. */
struct scene {
    struct gpu *gpu;
    struct gpu_image target; /* R8G8B8A8_SRGB */
    uint32_t triangle_count;
    uint32_t part_count; /* each has a material, and a descriptor set for it */

    struct gpu_image shadow_map, depth, multisampled;
    struct gpu_pass shadow_pass, main_pass;
    struct pipelines pipelines;
    struct gpu_buffer vertices, indices;
    VkDescriptorSet frame_set;
    struct part parts[MESH_MAX_PARTS];
    VkDescriptorSet material_sets[MESH_MAX_PARTS];
};

void scene_init(struct scene *scene, struct gpu *gpu, VkExtent2D extent, VkSampleCountFlagBits samples);

/* Records a frame, runs it and waits. */
void scene_render(struct scene *scene);
