/* Creating pipelines, and which state applies to a draw. Each draw colours some pixels of a row of four. */
#include "harness.h"

#include "pipeline.shaders.h"

#define WIDTH 4
#define WHITE 0xffffffff
#define GARBAGE ((const void *)(uintptr_t)8)

/* glsl white.frag
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(1);
}
*/
/* glsl nothing.comp
layout(local_size_x = 1) in;

void main()
{
}
*/
struct scene {
    struct gpu *gpu;
    struct gpu_image target;
    struct gpu_pass pass;
    struct gpu_graphics graphics;
};

static void scene_init(struct scene *scene, struct gpu *gpu)
{
    scene->gpu = gpu;
    scene->target = gpu_image_2d(gpu, VK_FORMAT_R8G8B8A8_UNORM, WIDTH, 1);
    scene->pass = (struct gpu_pass){.colors = {&scene->target}};
    gpu_graphics_init(gpu, &scene->graphics, gpu_pipeline_layout(gpu, NULL, 0), &scene->pass, gpu_fullscreen_vert,
                      &white_frag);
}

static VkCommandBuffer scene_begin(struct scene *scene)
{
    VkCommandBuffer commands = gpu_begin(scene->gpu);

    gpu_begin_pass(commands, &scene->pass);
    return commands;
}

static void draw_pixel(VkCommandBuffer commands, const struct gpu_pipeline *pipeline, int32_t x)
{
    gpu_bind(commands, pipeline, VK_NULL_HANDLE);
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{x, 0}, {1, 1}});
    vkCmdDraw(commands, 3, 1, 0, 0);
}

static void scene_expect(struct scene *scene, VkCommandBuffer commands, const uint32_t expected[WIDTH])
{
    uint32_t pixels[WIDTH];

    vkCmdEndRendering(commands);
    gpu_run(scene->gpu, commands);
    gpu_image_read(scene->gpu, &scene->target, 0, pixels, sizeof(pixels));
    for (int x = 0; x < WIDTH; x++)
        assert_int_equal(pixels[x], expected[x]);
}

static void multiply_by_constants(struct gpu_graphics *graphics)
{
    graphics->blends[0].blendEnable = true;
    graphics->blends[0].srcColorBlendFactor = VK_BLEND_FACTOR_CONSTANT_COLOR;
    graphics->blends[0].srcAlphaBlendFactor = VK_BLEND_FACTOR_CONSTANT_ALPHA;
}

static void each_draw_has_the_state_of_its_time(void **state)
{
    struct scene scene;

    scene_init(&scene, test_gpu(NULL));
    multiply_by_constants(&scene.graphics);
    scene.graphics.blend.blendConstants[2] = 1;

    struct gpu_pipeline blue = gpu_graphics_pipeline(scene.gpu, &scene.graphics);

    gpu_graphics_add_dynamic(&scene.graphics, VK_DYNAMIC_STATE_BLEND_CONSTANTS);

    struct gpu_pipeline dynamic = gpu_graphics_pipeline(scene.gpu, &scene.graphics);
    VkCommandBuffer commands = scene_begin(&scene);

    vkCmdSetBlendConstants(commands, (float[]){1, 0, 0, 0});
    draw_pixel(commands, &dynamic, 0);
    vkCmdSetBlendConstants(commands, (float[]){0, 1, 0, 0});
    draw_pixel(commands, &dynamic, 1);
    draw_pixel(commands, &blue, 2);
    gpu_bind(commands, &dynamic, VK_NULL_HANDLE);
    vkCmdSetBlendConstants(commands, (float[]){0, 0, 0, 1});
    draw_pixel(commands, &dynamic, 3);
    scene_expect(&scene, commands, (uint32_t[]){0xff, 0xff00, 0xff0000, 0xff000000});
}

static void dynamic_discard_overrides_the_create_info(void **state)
{
    struct scene scene;

    scene_init(&scene, test_gpu(NULL));
    scene.graphics.raster.rasterizerDiscardEnable = true;
    gpu_graphics_add_dynamic(&scene.graphics, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(scene.gpu, &scene.graphics);
    VkCommandBuffer commands = scene_begin(&scene);

    for (int32_t x = 0; x < WIDTH; x++) {
        vkCmdSetRasterizerDiscardEnable(commands, x % 2);
        draw_pixel(commands, &pipeline, x);
    }
    scene_expect(&scene, commands, (uint32_t[]){WHITE, 0, WHITE, 0});
}

static void ignored_pointers_are_not_followed(void **state)
{
    struct scene scene;
    VkGraphicsPipelineCreateInfo *info = &scene.graphics.info;

    scene_init(&scene, test_gpu_unvalidated(NULL));
    info->pTessellationState = GARBAGE;
    info->pDepthStencilState = GARBAGE;
    scene.graphics.viewport.pViewports = GARBAGE;
    scene.graphics.viewport.pScissors = GARBAGE;

    struct gpu_pipeline drawing = gpu_graphics_pipeline(scene.gpu, &scene.graphics);

    scene.graphics.raster.rasterizerDiscardEnable = true;
    info->pViewportState = GARBAGE;
    info->pMultisampleState = GARBAGE;
    info->pColorBlendState = GARBAGE;

    struct gpu_pipeline discarding = gpu_graphics_pipeline(scene.gpu, &scene.graphics);
    VkCommandBuffer commands = scene_begin(&scene);

    draw_pixel(commands, &drawing, 1);
    draw_pixel(commands, &discarding, 2);
    scene_expect(&scene, commands, (uint32_t[]){0, WHITE, 0, 0});
}

#define SUBSET(name) VK_GRAPHICS_PIPELINE_LIBRARY_##name##_BIT_EXT

static struct gpu *gpu_with_libraries(void)
{
    VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, NULL, true};

    return test_gpu_unvalidated(&(struct gpu_options){
        .device_extensions = GPU_NAMES("VK_KHR_pipeline_library", "VK_EXT_graphics_pipeline_library"),
        .extension_features = &features});
}

/* With a shader, that is its one stage, which carries its code in its chain. */
static VkPipeline create_library(const struct scene *scene, VkGraphicsPipelineLibraryFlagsEXT subsets,
                                 const struct gpu_shader *shader)
{
    VkGraphicsPipelineCreateInfo info = scene->graphics.info;
    const VkGraphicsPipelineLibraryCreateInfoEXT own = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                        (void *)info.pNext, subsets};
    VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO};
    VkPipelineShaderStageCreateInfo stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &code,
                                             .pName = "main"};
    VkPipeline library;

    if (shader) {
        code.codeSize = shader->size_bytes;
        code.pCode = shader->words;
        stage.stage = shader->stage;
        info.stageCount = 1;
        info.pStages = &stage;
    }
    info.pNext = &own;
    info.flags |= VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    assert_success(vkCreateGraphicsPipelines(scene->gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &library));
    return library;
}

static struct gpu_pipeline link_libraries(const struct scene *scene, const VkPipeline *libraries, uint32_t count)
{
    const VkPipelineLibraryCreateInfoKHR link = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, count,
                                                 libraries};
    const struct gpu_graphics graphics = {{scene->graphics.info.sType, &link, .layout = scene->graphics.info.layout}};

    return gpu_graphics_pipeline(scene->gpu, &graphics);
}

static void destroy_libraries(const struct scene *scene, const VkPipeline *libraries, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        vkDestroyPipeline(scene->gpu->device, libraries[i], NULL);
}

static void linked_pipeline_takes_each_subset_from_its_library_and_outlives_them(void **state)
{
    struct scene scene;
    VkPipeline libraries[4];

    scene_init(&scene, gpu_with_libraries());
    multiply_by_constants(&scene.graphics);
    gpu_graphics_add_dynamic(&scene.graphics, VK_DYNAMIC_STATE_BLEND_CONSTANTS);
    libraries[1] = create_library(&scene, SUBSET(PRE_RASTERIZATION_SHADERS), gpu_fullscreen_vert);

    /* The constants are dynamic only in a library that they do not belong to, and likewise the culling. */
    scene.graphics.dynamic.dynamicStateCount = 0;
    scene.graphics.raster.cullMode = VK_CULL_MODE_FRONT_AND_BACK;
    scene.graphics.blend.blendConstants[1] = 1;
    libraries[0] = create_library(&scene, SUBSET(FRAGMENT_OUTPUT_INTERFACE), NULL);
    libraries[2] = create_library(&scene, SUBSET(VERTEX_INPUT_INTERFACE), NULL);
    libraries[3] = create_library(&scene, SUBSET(FRAGMENT_SHADER), &white_frag);

    struct gpu_pipeline pipeline = link_libraries(&scene, libraries, 4);
    VkCommandBuffer commands = scene_begin(&scene);

    destroy_libraries(&scene, libraries, 4);
    draw_pixel(commands, &pipeline, 2);
    scene_expect(&scene, commands, (uint32_t[]){0, 0, 0xff00, 0});
}

static void pipelines_from_one_library_of_shaders_keep_their_own_state_and_lives(void **state)
{
    struct scene scene;
    struct gpu_pipeline pipelines[WIDTH];
    VkPipeline libraries[2];

    scene_init(&scene, gpu_with_libraries());
    libraries[0] = create_library(&scene, SUBSET(PRE_RASTERIZATION_SHADERS) | SUBSET(FRAGMENT_SHADER), NULL);
    for (int x = 0; x < WIDTH; x++) {
        scene.graphics.blends[0].colorWriteMask = 1U << x;
        libraries[1] = create_library(&scene, SUBSET(VERTEX_INPUT_INTERFACE) | SUBSET(FRAGMENT_OUTPUT_INTERFACE), NULL);
        pipelines[x] = link_libraries(&scene, libraries, 2);

        size_t mark = scene.gpu->owned_count;

        link_libraries(&scene, libraries, 2);
        gpu_release(scene.gpu, mark);
        destroy_libraries(&scene, &libraries[1], 1);
    }
    destroy_libraries(&scene, libraries, 1);

    VkCommandBuffer commands = scene_begin(&scene);

    for (int32_t x = 0; x < WIDTH; x++)
        draw_pixel(commands, &pipelines[x], x);
    scene_expect(&scene, commands, (uint32_t[]){0xff, 0xff00, 0xff0000, 0xff000000});
}

/* glsl view.vert
#extension GL_EXT_multiview : require
layout(location = 0) flat out int vertex_view;

void main()
{
    gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1);
    vertex_view = gl_ViewIndex;
}
*/
/* glsl view.frag
#extension GL_EXT_multiview : require
layout(location = 0) flat in int vertex_view;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(vertex_view, gl_ViewIndex, 0, 1);
}
*/
static struct gpu_pipeline link_with_device_index(struct scene *scene, bool in_vertex, bool in_fragment)
{
    VkPipelineCreateFlags *flags = &scene->graphics.info.flags;
    VkPipeline libraries[2];

    *flags = in_vertex ? VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT : 0;
    libraries[0] =
        create_library(scene, SUBSET(VERTEX_INPUT_INTERFACE) | SUBSET(PRE_RASTERIZATION_SHADERS), &view_vert);
    *flags = in_fragment ? VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT : 0;
    libraries[1] = create_library(scene, SUBSET(FRAGMENT_SHADER) | SUBSET(FRAGMENT_OUTPUT_INTERFACE), &view_frag);

    struct gpu_pipeline pipeline = link_libraries(scene, libraries, 2);

    destroy_libraries(scene, libraries, 2);
    return pipeline;
}

/* Only view 1 is drawn, and the index of the only device is 0. Red is the vertex shader's, green the fragment's. */
static void each_library_chooses_the_source_of_its_view_index(void **state)
{
    struct scene scene;

    scene_init(&scene, gpu_with_libraries());

    const struct gpu_image target =
        gpu_image(scene.gpu, &(struct gpu_image_info){VK_FORMAT_R8G8B8A8_UNORM, WIDTH, 1, .layers = 2});
    const VkRenderingAttachmentInfo colour = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL, target.view,
                                              VK_IMAGE_LAYOUT_GENERAL};
    const VkRenderingInfo rendering = {VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea.extent = {WIDTH, 1},
                                       .viewMask = 1 << 1, .colorAttachmentCount = 1, .pColorAttachments = &colour};
    const uint32_t expected[WIDTH] = {0xff00ffff, 0xff00ff00, 0xff0000ff, 0xff000000};
    VkCommandBuffer commands = gpu_begin(scene.gpu);
    uint32_t pixels[2][WIDTH];

    scene.graphics.rendering.viewMask = rendering.viewMask;
    vkCmdBeginRendering(commands, &rendering);
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, WIDTH, 1, 0, 1});
    for (int32_t x = 0; x < WIDTH; x++) {
        struct gpu_pipeline pipeline = link_with_device_index(&scene, x & 1, x & 2);

        draw_pixel(commands, &pipeline, x);
    }
    vkCmdEndRendering(commands);
    gpu_run(scene.gpu, commands);
    gpu_image_read(scene.gpu, &target, 0, pixels, sizeof(pixels));
    assert_memory_equal(pixels[1], expected, sizeof(expected));
}

static VkComputePipelineCreateInfo compute_info(struct gpu *gpu, const struct gpu_shader *shader)
{
    return (VkComputePipelineCreateInfo){
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0, VK_SHADER_STAGE_COMPUTE_BIT,
                  gpu_shader_module(gpu, shader), "main"},
        .layout = gpu_pipeline_layout(gpu, NULL, 0),
    };
}

static void refused_shader_fails_only_its_own_pipeline_unless_asked(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    const struct gpu_shader truncated = {VK_SHADER_STAGE_COMPUTE_BIT, nothing_comp.words, 7 * sizeof(uint32_t)};
    VkComputePipelineCreateInfo infos[] = {compute_info(gpu, &truncated), compute_info(gpu, &nothing_comp)};
    VkPipeline pipelines[2];

    GPU_LOAD(gpu, vkSetDebugUtilsObjectNameEXT);
    assert_success(vkSetDebugUtilsObjectNameEXT(
        gpu->device,
        &(VkDebugUtilsObjectNameInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                         VK_OBJECT_TYPE_SHADER_MODULE, (uintptr_t)infos[0].stage.module, "blur %s"}));
    assert_result(vkCreateComputePipelines(gpu->device, VK_NULL_HANDLE, 2, infos, NULL, pipelines), VK_ERROR_UNKNOWN);
    assert_null(pipelines[0]);
    assert_non_null(pipelines[1]);
    assert_int_equal(test_count_messages("compute shader of module \"blur %s\" is refused"), 1);
    vkDestroyPipeline(gpu->device, pipelines[1], NULL);

    infos[0].flags = VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT;
    assert_result(vkCreateComputePipelines(gpu->device, VK_NULL_HANDLE, 2, infos, NULL, pipelines), VK_ERROR_UNKNOWN);
    assert_null(pipelines[1]);
}

static void creation_gives_feedback_and_never_requires_a_compile(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkPipelineCreationFeedback whole = {0}, stage = {0};
    const VkPipelineCreationFeedbackCreateInfo feedback = {VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                           NULL, &whole, 1, &stage};
    VkComputePipelineCreateInfo info = compute_info(gpu, &nothing_comp);
    VkPipeline pipeline;

    info.pNext = &feedback;
    info.flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    assert_success(vkCreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    gpu_own(gpu, VK_OBJECT_TYPE_PIPELINE, pipeline);
    assert_int_equal(whole.flags, VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT);
    assert_int_equal(stage.flags, VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT);
    assert_in_range(stage.duration, 1, whole.duration);
}

static void cache_ignores_damaged_data_and_writes_a_valid_header(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    const VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, .initialDataSize = 7,
                                            .pInitialData = "damaged"};
    VkPipelineCacheHeaderVersionOne header;
    size_t size_bytes = sizeof(header);
    VkPipelineCache cache;

    assert_success(vkCreatePipelineCache(gpu->device, &info, NULL, &cache));
    assert_success(vkGetPipelineCacheData(gpu->device, cache, &size_bytes, &header));
    assert_int_equal(header.headerSize, 32);
    assert_int_equal(header.headerVersion, VK_PIPELINE_CACHE_HEADER_VERSION_ONE);
    assert_memory_equal(header.pipelineCacheUUID, gpu->properties.pipelineCacheUUID, VK_UUID_SIZE);

    size_bytes = sizeof(header) - 1;
    assert_result(vkGetPipelineCacheData(gpu->device, cache, &size_bytes, &header), VK_INCOMPLETE);
    assert_int_equal(size_bytes, 0);
    vkDestroyPipelineCache(gpu->device, cache, NULL);
}

API_MAIN(API_TEST(each_draw_has_the_state_of_its_time), API_TEST(dynamic_discard_overrides_the_create_info),
         API_TEST(ignored_pointers_are_not_followed),
         API_TEST(linked_pipeline_takes_each_subset_from_its_library_and_outlives_them),
         API_TEST(pipelines_from_one_library_of_shaders_keep_their_own_state_and_lives),
         API_TEST(each_library_chooses_the_source_of_its_view_index),
         API_TEST(refused_shader_fails_only_its_own_pipeline_unless_asked),
         API_TEST(creation_gives_feedback_and_never_requires_a_compile),
         API_TEST(cache_ignores_damaged_data_and_writes_a_valid_header))
