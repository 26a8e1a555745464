/* Sampling the attachment that is being drawn to. */
#include "harness.h"

#include "feedback_loop.shaders.h"

#define SIZE 100
#define LAYOUT VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT

/* glsl onward.frag
layout(binding = 0) uniform usampler2D target;
layout(location = 0) out uint color;

void main()
{
    color = texelFetch(target, ivec2(gl_FragCoord.xy), 0).x * 3 + uint(gl_FragCoord.x);
}
*/
static void draw_three_times(struct gpu *gpu, const struct gpu_image *target, const struct gpu_pipeline *pipeline,
                             VkDescriptorSet set)
{
    const VkRenderingAttachmentInfo colour = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL, target->view, LAYOUT,
                                              .loadOp = VK_ATTACHMENT_LOAD_OP_LOAD};
    const VkRenderingInfo rendering = {VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea.extent = {SIZE, SIZE},
                                       .layerCount = 1, .colorAttachmentCount = 1, .pColorAttachments = &colour};
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_transition(commands, target->handle, target->aspects, VK_IMAGE_LAYOUT_GENERAL, LAYOUT);
    gpu_bind(commands, pipeline, set);
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, SIZE, SIZE, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &rendering.renderArea);
    for (int i = 0; i < 3; i++) {
        vkCmdBeginRendering(commands, &rendering);
        vkCmdDraw(commands, 3, 1, 0, 0);
        vkCmdEndRendering(commands);
        gpu_barrier(commands);
    }
    gpu_transition(commands, target->handle, target->aspects, LAYOUT, VK_IMAGE_LAYOUT_GENERAL);
    gpu_run(gpu, commands);
}

static void each_draw_reads_what_the_last_one_wrote(void **state)
{
    VkPhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_FEATURES_EXT, NULL, VK_TRUE};
    struct gpu *gpu = test_gpu(&(struct gpu_options){
        .device_extensions = GPU_NAMES("VK_EXT_attachment_feedback_loop_layout"), .extension_features = &features});
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT | VK_IMAGE_USAGE_SAMPLED_BIT |
                                    VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                    VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    struct gpu_image target = gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R32_UINT, SIZE, SIZE, .usage = usage});
    struct gpu_binding binding =
        gpu_sampled(&target, gpu_sampler(gpu, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT));
    static uint32_t pixels[SIZE * SIZE];
    struct gpu_graphics graphics;

    binding.image.imageLayout = LAYOUT;

    struct gpu_set set = GPU_SET(gpu, binding);

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set.layout, 1), &(struct gpu_pass){.colors = {&target}},
                      gpu_fullscreen_vert, &onward_frag);
    graphics.info.flags = VK_PIPELINE_CREATE_COLOR_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);

    for (uint32_t i = 0; i < SIZE * SIZE; i++)
        pixels[i] = i;
    gpu_image_write(gpu, &target, 0, pixels, sizeof(pixels));
    draw_three_times(gpu, &target, &pipeline, set.handle);
    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    for (uint32_t i = 0; i < SIZE * SIZE; i++)
        assert_int_equal(pixels[i], 27 * i + (9 + 3 + 1) * (i % SIZE));
}

API_MAIN(API_TEST(each_draw_reads_what_the_last_one_wrote))
