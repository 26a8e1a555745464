/* Puts the landscape on a device, and draws it in a shadow pass and a main pass. */
#include "scene.h"

#include <stdlib.h>

#include "camera.h"
#include "client/commands.h"
#include "landscape.h"

/* The largest minUniformBufferOffsetAlignment that a device may have. */
#define MATERIAL_STRIDE_BYTES 256

static struct gpu_image create_attachment(struct gpu *gpu, VkFormat format, VkExtent2D extent,
                                          VkSampleCountFlagBits samples, VkImageUsageFlags usage)
{
    return gpu_image(gpu,
                     &(struct gpu_image_info){format, extent.width, extent.height, .samples = samples, .usage = usage});
}

static void create_passes(struct scene *scene, VkExtent2D extent, VkSampleCountFlagBits samples)
{
    const VkImageUsageFlags color = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    const VkImageUsageFlags depth = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    struct gpu *gpu = scene->gpu;
    uint32_t shadow_size = extent.width > 640 ? 2048 : 1024;

    scene->shadow_map = create_attachment(gpu, VK_FORMAT_D32_SFLOAT, (VkExtent2D){shadow_size, shadow_size / 2}, 1,
                                          depth | VK_IMAGE_USAGE_SAMPLED_BIT);
    scene->shadow_pass = (struct gpu_pass){.depth_stencil = &scene->shadow_map};

    scene->target = create_attachment(gpu, VK_FORMAT_R8G8B8A8_SRGB, extent, 1, color | VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
    scene->depth = create_attachment(gpu, VK_FORMAT_D32_SFLOAT, extent, samples, depth);
    scene->main_pass = (struct gpu_pass){.colors = {&scene->target}, .depth_stencil = &scene->depth, .transient = true};
    if (samples > 1) {
        scene->multisampled = create_attachment(gpu, VK_FORMAT_R8G8B8A8_SRGB, extent, samples, color);
        scene->main_pass.colors[0] = &scene->multisampled;
        scene->main_pass.resolve = &scene->target;
    }
}

static void create_geometry(struct scene *scene)
{
    struct mesh *mesh = gpu_calloc(1, sizeof(*mesh));

    landscape_add_valley(mesh);
    landscape_add_volcano(mesh);
    scene->vertices = gpu_buffer(scene->gpu, mesh->vertex_count * sizeof(mesh->vertices[0]), mesh->vertices);
    scene->indices = gpu_buffer(scene->gpu, mesh->index_count * sizeof(mesh->indices[0]), mesh->indices);
    scene->triangle_count = mesh->index_count / 3;
    scene->part_count = mesh->part_count;
    memcpy(scene->parts, mesh->parts, sizeof(scene->parts));
    free(mesh);
}

static struct gpu_set create_frame_set(struct scene *scene, struct gpu_binding clouds)
{
    const struct gpu_image_info *target = &scene->target.info;
    struct frame_uniforms uniforms =
        camera_uniforms((float)target->width / (float)target->height, scene->shadow_map.info.width);
    struct gpu_buffer buffer = gpu_buffer(scene->gpu, sizeof(uniforms), &uniforms);
    VkSamplerCreateInfo comparison = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
        .compareEnable = VK_TRUE,
        .compareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
        .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE,
    };
    VkSampler sampler = gpu_sampler_from(scene->gpu, &comparison);

    return GPU_SET(scene->gpu, gpu_uniform(&buffer), gpu_sampled(&scene->shadow_map, sampler), clouds);
}

/* Half of the sets come from a pool that is only ever reset. The rest come from one whose sets can be freed, where
 * each takes the place of a set that was. Both pools are exactly as large as they need to be. */
static VkDescriptorSetLayout create_material_sets(struct scene *scene, const struct gpu_binding *textures)
{
    struct gpu *gpu = scene->gpu;
    struct gpu_buffer buffer = gpu_buffer(gpu, (VkDeviceSize)scene->part_count * MATERIAL_STRIDE_BYTES, NULL);
    struct gpu_binding bindings[] = {gpu_uniform(&buffer), textures[0]};
    VkDescriptorSetLayout layout = gpu_set_layout(gpu, bindings, 2);
    VkDescriptorPool pools[] = {
        gpu_set_pool(gpu, bindings, 2, (scene->part_count + 1) / 2, 0),
        gpu_set_pool(gpu, bindings, 2, scene->part_count / 2, VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT),
    };

    for (uint32_t i = 0; i < scene->part_count; i++)
        scene->material_sets[i] = gpu_set_allocate(gpu, pools[i % 2], layout);
    for (uint32_t i = 0; i < scene->part_count; i++) {
        const struct part *part = &scene->parts[i];
        size_t offset_bytes = (size_t)i * MATERIAL_STRIDE_BYTES;

        if (i % 2) {
            GPU_CHECK(vkFreeDescriptorSets(gpu->device, pools[1], 1, &scene->material_sets[i]));
            scene->material_sets[i] = gpu_set_allocate(gpu, pools[1], layout);
        }
        memcpy((char *)buffer.data + offset_bytes, &part->material, sizeof(part->material));
        bindings[0].buffer = (VkDescriptorBufferInfo){buffer.handle, offset_bytes, sizeof(part->material)};
        bindings[1] = textures[part->texture];
        gpu_set_write(gpu, scene->material_sets[i], bindings, 2);
    }
    return layout;
}

void scene_init(struct scene *scene, struct gpu *gpu, VkExtent2D extent, VkSampleCountFlagBits samples)
{
    VkSampler trilinear = gpu_sampler(gpu, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct gpu_binding textures[TEXTURE_COUNT];

    *scene = (struct scene){.gpu = gpu};
    create_passes(scene, extent, samples);
    create_geometry(scene);
    for (enum texture texture = 0; texture < TEXTURE_COUNT; texture++) {
        struct gpu_image image = texture_create(gpu, texture);

        textures[texture] = gpu_sampled(&image, trilinear);
    }

    struct gpu_set frame_set = create_frame_set(scene, textures[TEXTURE_CLOUD]);
    VkDescriptorSetLayout layouts[] = {frame_set.layout, create_material_sets(scene, textures)};

    scene->frame_set = frame_set.handle;
    scene->pipelines =
        pipelines_create(gpu, gpu_pipeline_layout(gpu, layouts, 2), &scene->shadow_pass, &scene->main_pass);
}

static void draw_parts(const struct scene *scene, VkCommandBuffer commands, const struct gpu_pipeline *pipeline,
                       enum part_kind kind)
{
    gpu_bind(commands, pipeline, scene->frame_set);
    for (uint32_t i = 0; i < scene->part_count; i++) {
        const struct part *part = &scene->parts[i];

        if (part->kind == kind) {
            vkCmdBindDescriptorSets(commands, pipeline->bind_point, pipeline->layout, 1, 1, &scene->material_sets[i], 0,
                                    NULL);
            vkCmdDrawIndexed(commands, part->index_count, 1, part->first_index, 0, 0);
        }
    }
}

void scene_render(struct scene *scene)
{
    const struct pipelines *pipelines = &scene->pipelines;
    VkCommandBuffer commands = gpu_begin(scene->gpu);

    vkCmdBindVertexBuffers(commands, 0, 1, &scene->vertices.handle, &(VkDeviceSize){0});
    vkCmdBindIndexBuffer(commands, scene->indices.handle, 0, VK_INDEX_TYPE_UINT32);

    gpu_begin_pass(commands, &scene->shadow_pass);
    draw_parts(scene, commands, &pipelines->shadow, PART_NEAR);
    vkCmdEndRendering(commands);
    gpu_barrier(commands);

    gpu_begin_pass(commands, &scene->main_pass);
    draw_parts(scene, commands, &pipelines->solid, PART_NEAR);
    draw_parts(scene, commands, &pipelines->solid, PART_FAR);
    gpu_bind(commands, &pipelines->sky, scene->frame_set);
    vkCmdDraw(commands, 3, 1, 0, 0);
    draw_parts(scene, commands, &pipelines->smoke, PART_SMOKE);
    vkCmdEndRendering(commands);
    gpu_run(scene->gpu, commands);
}
