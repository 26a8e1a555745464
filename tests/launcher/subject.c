/* usage: subject NAME [abort]
 * Gives NAME to a shader module, a pipeline and a pool that is far too large, dispatches and draws. It does so in two
 * instances, one after the other, or aborts after the first dispatch. */
#include <stdio.h>
#include <stdlib.h>

#include "client/commands.h"

#include "subject.shaders.h"

#define POOL_SETS 1000

/* glsl count.comp
layout(local_size_x = 16) in;
layout(binding = 0) buffer Counter { uint counter; };

void main()
{
    atomicAdd(counter, 1);
}
*/

/* glsl red.frag
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(1, 0, 0, 1);
}
*/

static void give_name(struct gpu *gpu, VkObjectType type, void *handle, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL, type,
                                                (uintptr_t)handle, name};
    GPU_LOAD(gpu, vkSetDebugUtilsObjectNameEXT);

    GPU_CHECK(vkSetDebugUtilsObjectNameEXT(gpu->device, &info));
}

static void dispatch(struct gpu *gpu, const char *name)
{
    struct gpu_buffer counter = gpu_buffer(gpu, sizeof(uint32_t), NULL);
    struct gpu_binding binding = gpu_storage(&counter);
    VkDescriptorSetLayout layout = gpu_set_layout(gpu, &binding, 1);
    VkDescriptorPool pool = gpu_set_pool(gpu, &binding, 1, POOL_SETS, 0);
    VkDescriptorSet set = gpu_set_allocate(gpu, pool, layout);
    struct gpu_pipeline pipeline = gpu_compute_pipeline(gpu, gpu_pipeline_layout(gpu, &layout, 1), &count_comp, NULL);
    VkCommandBuffer commands = gpu_begin(gpu);

    give_name(gpu, VK_OBJECT_TYPE_DESCRIPTOR_POOL, pool, name);
    give_name(gpu, VK_OBJECT_TYPE_PIPELINE, pipeline.handle, name);
    gpu_set_write(gpu, set, &binding, 1);
    gpu_bind(commands, &pipeline, set);
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_run(gpu, commands);
}

static void draw(struct gpu *gpu, const char *name)
{
    struct gpu_image image = gpu_image_2d(gpu, VK_FORMAT_R8G8B8A8_UNORM, 64, 64);
    const struct gpu_pass pass = {.colors = {&image}};
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &pass, gpu_fullscreen_vert, &red_frag);
    give_name(gpu, VK_OBJECT_TYPE_SHADER_MODULE, graphics.stages[1].module, name);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    gpu_run(gpu, gpu_record_draw(gpu, &pass, &pipeline, VK_NULL_HANDLE, 3));
}

int main(int argc, char **argv)
{
    if (argc < 2)
        gpu_fail("usage: subject NAME [abort]");
    for (int i = 0; i < 2; i++) {
        struct gpu gpu;

        gpu_init(&gpu, &(struct gpu_options){.instance_extensions = GPU_NAMES(VK_EXT_DEBUG_UTILS_EXTENSION_NAME)});
        dispatch(&gpu, argv[1]);
        if (argc > 2)
            abort();
        draw(&gpu, argv[1]);
        gpu_finish(&gpu);
    }
    return EXIT_SUCCESS;
}
