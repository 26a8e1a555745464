/* Load ops, subpasses and resolves, of render pass objects and of dynamic rendering. Each image is a row of two. */
#include "harness.h"

#include "render_pass.shaders.h"

#define WIDTH 2
#define REFERENCE(index) \
    (&(VkAttachmentReference2){VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, NULL, index, VK_IMAGE_LAYOUT_GENERAL, \
                               VK_IMAGE_ASPECT_COLOR_BIT})
#define SUBPASS(...) \
    { \
        .sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2, __VA_ARGS__ \
    }
#define MAX_IMAGES 2

static const VkRect2D whole = {{0, 0}, {WIDTH, 1}}, left = {{0, 0}, {1, 1}}, right = {{1, 0}, {1, 1}};

static struct gpu_image create_image(struct gpu *gpu, VkFormat format, uint32_t layers, VkSampleCountFlagBits samples)
{
    VkImageUsageFlags usage =
        VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;

    usage |= format == VK_FORMAT_R32_UINT ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                          : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    return gpu_image(gpu,
                     &(struct gpu_image_info){format, WIDTH, 1, .layers = layers, .samples = samples, .usage = usage});
}

/* Every attachment is cleared and stored, and the second subpass, if there is one, depends on the first. */
static VkRenderPass create_pass(struct gpu *gpu, const struct gpu_image *images, uint32_t image_count,
                                const VkSubpassDescription2 *subpasses, uint32_t subpass_count)
{
    const VkAccessFlags access = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
    const VkSubpassDependency2 dependency = {
        VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2, NULL,   0,     1, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
        VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,     access, access};
    VkAttachmentDescription2 attachments[MAX_IMAGES];
    const VkRenderPassCreateInfo2 info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
                                          NULL,
                                          0,
                                          image_count,
                                          attachments,
                                          subpass_count,
                                          subpasses,
                                          subpass_count - 1,
                                          &dependency};
    VkRenderPass pass;

    for (uint32_t i = 0; i < image_count; i++) {
        attachments[i] = (VkAttachmentDescription2){
            .sType = VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
            .format = images[i].info.format,
            .samples = images[i].info.samples,
            .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
            .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
            .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
            .finalLayout = VK_IMAGE_LAYOUT_GENERAL,
        };
    }
    assert_success(vkCreateRenderPass2(gpu->device, &info, NULL, &pass));
    gpu_own(gpu, VK_OBJECT_TYPE_RENDER_PASS, pass);
    return pass;
}

/* Begins the pass with an imageless framebuffer. */
static VkCommandBuffer begin_pass(struct gpu *gpu, VkRenderPass pass, const struct gpu_image *images, uint32_t count,
                                  VkRect2D area, const VkClearValue *clears)
{
    VkFramebufferAttachmentImageInfo shapes[MAX_IMAGES];
    VkImageView views[MAX_IMAGES];
    const VkFramebufferAttachmentsCreateInfo imageless = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, NULL,
                                                          count, shapes};
    const VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                          &imageless,
                                          VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT,
                                          pass,
                                          count,
                                          NULL,
                                          WIDTH,
                                          1,
                                          1};
    const VkRenderPassAttachmentBeginInfo given = {VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, NULL, count,
                                                   views};
    VkRenderPassBeginInfo begin = {
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, &given, pass, VK_NULL_HANDLE, area, count, clears};
    VkCommandBuffer commands = gpu_begin(gpu);

    for (uint32_t i = 0; i < count; i++) {
        const struct gpu_image_info *image = &images[i].info;

        shapes[i] = (VkFramebufferAttachmentImageInfo){VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                                       NULL,
                                                       0,
                                                       image->usage,
                                                       WIDTH,
                                                       1,
                                                       image->layers,
                                                       1,
                                                       &image->format};
        views[i] = images[i].view;
    }
    assert_success(vkCreateFramebuffer(gpu->device, &info, NULL, &begin.framebuffer));
    gpu_own(gpu, VK_OBJECT_TYPE_FRAMEBUFFER, begin.framebuffer);
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    return commands;
}

static void paint(VkCommandBuffer commands, VkRect2D rect, uint32_t value)
{
    vkCmdClearAttachments(commands, 1, &(VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color.uint32 = {value}}}, 1,
                          &(VkClearRect){rect, 0, 1});
}

#define EXPECT_TEXELS(gpu, image, type, ...) \
    do { \
        const type expected[] = {__VA_ARGS__}; \
        type texels[ARRAY_LENGTH(expected)]; \
\
        gpu_image_read(gpu, image, 0, texels, sizeof(texels)); \
        assert_memory_equal(texels, expected, sizeof(texels)); \
    } while (0)

static void clear_keeps_to_the_area_and_skips_unused_attachments(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    const struct gpu_image images[] = {create_image(gpu, VK_FORMAT_R32_UINT, 1, 1),
                                       create_image(gpu, VK_FORMAT_R32_UINT, 1, 1)};
    const VkSubpassDescription2 subpass = SUBPASS(.colorAttachmentCount = 1, .pColorAttachments = REFERENCE(1));

    for (int i = 0; i < 2; i++)
        gpu_image_write(gpu, &images[i], 0, (uint32_t[]){1, 2}, 8);

    VkCommandBuffer commands = begin_pass(gpu, create_pass(gpu, images, 2, &subpass, 1), images, 2, right,
                                          (VkClearValue[]){{.color.uint32 = {7}}, {.color.uint32 = {8}}});

    vkCmdEndRenderPass(commands);
    gpu_run(gpu, commands);
    EXPECT_TEXELS(gpu, &images[0], uint32_t, 1, 2);
    EXPECT_TEXELS(gpu, &images[1], uint32_t, 1, 8);
}

static void each_view_is_cleared_at_its_own_first_use(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    const struct gpu_image image = create_image(gpu, VK_FORMAT_R32_UINT, 4, 1);
    const VkSubpassDescription2 subpasses[] = {
        SUBPASS(.viewMask = 0x3, .colorAttachmentCount = 1, .pColorAttachments = REFERENCE(0)),
        SUBPASS(.viewMask = 0xa, .colorAttachmentCount = 1, .pColorAttachments = REFERENCE(0)),
    };

    gpu_image_write(gpu, &image, 0, (uint32_t[]){9, 9, 9, 9, 9, 9, 9, 9}, 32);

    VkCommandBuffer commands = begin_pass(gpu, create_pass(gpu, &image, 1, subpasses, 2), &image, 1, whole,
                                          &(VkClearValue){.color.uint32 = {7}});

    paint(commands, left, 1);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
    gpu_run(gpu, commands);
    EXPECT_TEXELS(gpu, &image, uint32_t, 1, 7, 1, 7, 9, 9, 7, 7);
}

static struct gpu_set input_set(struct gpu *gpu, const struct gpu_image *image)
{
    /* The client library makes a binding visible to all stages, which is more than an input attachment may be. */
    test_tolerate("VUID-VkDescriptorSetLayoutBinding-descriptorType-01510");
    return GPU_SET(
        gpu, {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .image = {VK_NULL_HANDLE, image->view, VK_IMAGE_LAYOUT_GENERAL}});
}

static void draw_and_end(struct gpu *gpu, VkCommandBuffer commands, const struct gpu_pipeline *pipeline,
                         VkDescriptorSet set)
{
    gpu_bind(commands, pipeline, set);
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, WIDTH, 1, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &whole);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
    gpu_run(gpu, commands);
}

/* glsl add_to_input.frag
layout(input_attachment_index = 0, binding = 0) uniform usubpassInput earlier;
layout(location = 0) out uint sum;

void main()
{
    sum = subpassLoad(earlier).x + 100;
}
*/
static void subpass_reads_what_the_one_before_wrote(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    const struct gpu_image images[] = {create_image(gpu, VK_FORMAT_R32_UINT, 1, 1),
                                       create_image(gpu, VK_FORMAT_R32_UINT, 1, 1)};
    const VkSubpassDescription2 subpasses[] = {
        SUBPASS(.colorAttachmentCount = 1, .pColorAttachments = REFERENCE(0)),
        SUBPASS(.inputAttachmentCount = 1, .pInputAttachments = REFERENCE(0), .colorAttachmentCount = 1,
                .pColorAttachments = REFERENCE(1)),
    };
    VkRenderPass pass = create_pass(gpu, images, 2, subpasses, 2);
    struct gpu_set set = input_set(gpu, &images[0]);
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set.layout, 1),
                      &(struct gpu_pass){.colors = {&images[1]}}, gpu_fullscreen_vert, &add_to_input_frag);
    graphics.info.pNext = NULL;
    graphics.info.renderPass = pass;
    graphics.info.subpass = 1;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);
    VkCommandBuffer commands =
        begin_pass(gpu, pass, images, 2, whole, (VkClearValue[]){{.color.uint32 = {7}}, {.color.uint32 = {8}}});

    paint(commands, left, 1);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    draw_and_end(gpu, commands, &pipeline, set.handle);
    EXPECT_TEXELS(gpu, &images[1], uint32_t, 101, 107);
}

/* glsl read_depth.frag
layout(input_attachment_index = 0, binding = 0) uniform subpassInput depth;
layout(location = 0) out uint seen;

void main()
{
    seen = uint(subpassLoad(depth).x * 100);
}
*/
/* The draw writes depth 0 and stencil 9 to an attachment that its shader reads, and that was cleared to 0.75 and 7. */
static void draw_reading_own_attachment(struct gpu *gpu, const struct gpu_image images[2],
                                        const struct gpu_shader *shader)
{
    VkAttachmentReference2 own = *REFERENCE(1);

    own.aspectMask = images[1].aspects;

    const VkSubpassDescription2 subpass =
        SUBPASS(.inputAttachmentCount = 1, .pInputAttachments = &own, .colorAttachmentCount = 1,
                .pColorAttachments = REFERENCE(0), .pDepthStencilAttachment = &own);
    VkRenderPass pass = create_pass(gpu, images, 2, &subpass, 1);
    struct gpu_set set = input_set(gpu, &images[1]);
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, &set.layout, 1),
                      &(struct gpu_pass){.colors = {&images[0]}, .depth_stencil = &images[1]}, gpu_fullscreen_vert,
                      shader);
    graphics.info.pNext = NULL;
    graphics.info.renderPass = pass;
    graphics.depth_stencil.stencilTestEnable = true;
    graphics.depth_stencil.front = graphics.depth_stencil.back = (VkStencilOpState){
        .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xff, .reference = 9};

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);
    VkCommandBuffer commands =
        begin_pass(gpu, pass, images, 2, whole, (VkClearValue[]){{.color.uint32 = {0}}, {.depthStencil = {0.75F, 7}}});

    draw_and_end(gpu, commands, &pipeline, set.handle);
}

/* Without EarlyFragmentTests, the tests and their writes come after the shader. */
static void shader_reads_depth_and_stencil_from_before_its_own_tests(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image images[] = {create_image(gpu, VK_FORMAT_R32_UINT, 1, 1),
                                 create_image(gpu, VK_FORMAT_D32_SFLOAT, 1, 1)};

    draw_reading_own_attachment(gpu, images, &read_depth_frag);
    EXPECT_TEXELS(gpu, &images[0], uint32_t, 75, 75);
    EXPECT_TEXELS(gpu, &images[1], float, 0, 0);

    images[1] = create_image(gpu, VK_FORMAT_S8_UINT, 1, 1);
    draw_reading_own_attachment(gpu, images, &add_to_input_frag);
    EXPECT_TEXELS(gpu, &images[0], uint32_t, 107, 107);
    EXPECT_TEXELS(gpu, &images[1], uint8_t, 9, 9);
}

static void aspect_that_is_not_resolved_is_still_cleared(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image images[] = {create_image(gpu, VK_FORMAT_D32_SFLOAT_S8_UINT, 1, 4),
                                 create_image(gpu, VK_FORMAT_D32_SFLOAT_S8_UINT, 1, 1)};
    const VkSubpassDescriptionDepthStencilResolve resolve = {
        VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE, NULL, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
        VK_RESOLVE_MODE_NONE, REFERENCE(1)};
    const VkSubpassDescription2 subpass = SUBPASS(.pNext = &resolve, .pDepthStencilAttachment = REFERENCE(0));
    VkCommandBuffer commands = begin_pass(gpu, create_pass(gpu, images, 2, &subpass, 1), images, 2, whole,
                                          (VkClearValue[]){{.depthStencil = {0.25F, 3}}, {.depthStencil = {0.75F, 4}}});

    vkCmdEndRenderPass(commands);
    gpu_run(gpu, commands);
    EXPECT_TEXELS(gpu, &images[1], float, 0.25F, 0.25F);
    images[1].aspects = VK_IMAGE_ASPECT_STENCIL_BIT;
    EXPECT_TEXELS(gpu, &images[1], uint8_t, 4, 4);
}

static void suspended_pass_clears_first_and_resolves_last(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    const struct gpu_image samples = create_image(gpu, VK_FORMAT_R32_UINT, 1, 4),
                           resolved = create_image(gpu, VK_FORMAT_R32_UINT, 1, 1);
    const VkRenderingAttachmentInfo color = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = samples.view,
        .imageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
        .resolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
        .resolveImageView = resolved.view,
        .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .clearValue.color.uint32 = {7},
    };
    VkRenderingInfo info = {
        VK_STRUCTURE_TYPE_RENDERING_INFO, NULL, VK_RENDERING_SUSPENDING_BIT, whole, 1, 0, 1, &color};
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_transition(commands, samples.handle, samples.aspects, VK_IMAGE_LAYOUT_GENERAL, color.imageLayout);
    vkCmdBeginRendering(commands, &info);
    paint(commands, left, 1);
    vkCmdEndRendering(commands);
    info.flags = VK_RENDERING_RESUMING_BIT;
    vkCmdBeginRendering(commands, &info);
    vkCmdEndRendering(commands);
    gpu_run(gpu, commands);
    EXPECT_TEXELS(gpu, &resolved, uint32_t, 1, 7);
}

API_MAIN(API_TEST(clear_keeps_to_the_area_and_skips_unused_attachments),
         API_TEST(each_view_is_cleared_at_its_own_first_use), API_TEST(subpass_reads_what_the_one_before_wrote),
         API_TEST(aspect_that_is_not_resolved_is_still_cleared),
         API_TEST(suspended_pass_clears_first_and_resolves_last),
         API_TEST(shader_reads_depth_and_stencil_from_before_its_own_tests))
