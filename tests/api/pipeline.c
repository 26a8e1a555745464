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

/* Its stages carry their code in their chains. */
static VkPipeline create_library(const struct scene *scene, VkGraphicsPipelineLibraryFlagsEXT subset,
                                 const struct gpu_shader *shader)
{
    VkGraphicsPipelineCreateInfo info = scene->graphics.info;
    const VkGraphicsPipelineLibraryCreateInfoEXT own = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                        (void *)info.pNext, subset};
    VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO};
    VkPipelineShaderStageCreateInfo stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &code,
                                             .pName = "main"};
    VkPipeline library;

    if (shader) {
        code.codeSize = shader->size_bytes;
        code.pCode = shader->words;
        stage.stage = shader->stage;
    }
    info.pNext = &own;
    info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    info.stageCount = shader != NULL;
    info.pStages = &stage;
    assert_success(vkCreateGraphicsPipelines(scene->gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &library));
    return library;
}

static void linked_pipeline_takes_each_subset_from_its_library_and_outlives_them(void **state)
{
    VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, NULL, true};
    const struct gpu_options options = {.device_extensions =
                                            GPU_NAMES("VK_KHR_pipeline_library", "VK_EXT_graphics_pipeline_library"),
                                        .extension_features = &features};
    struct scene scene;
    VkPipeline libraries[4];

    scene_init(&scene, test_gpu_unvalidated(&options));
    multiply_by_constants(&scene.graphics);
    gpu_graphics_add_dynamic(&scene.graphics, VK_DYNAMIC_STATE_BLEND_CONSTANTS);
    libraries[1] =
        create_library(&scene, VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT, gpu_fullscreen_vert);

    /* The constants are dynamic only in a library that they do not belong to, and likewise the culling. */
    scene.graphics.dynamic.dynamicStateCount = 0;
    scene.graphics.raster.cullMode = VK_CULL_MODE_FRONT_AND_BACK;
    scene.graphics.blend.blendConstants[1] = 1;
    libraries[0] = create_library(&scene, VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT, NULL);
    libraries[2] = create_library(&scene, VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT, NULL);
    libraries[3] = create_library(&scene, VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT, &white_frag);

    const VkPipelineLibraryCreateInfoKHR link = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, 4,
                                                 libraries};

    scene.graphics.info =
        (VkGraphicsPipelineCreateInfo){scene.graphics.info.sType, &link, .layout = scene.graphics.info.layout};

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(scene.gpu, &scene.graphics);
    VkCommandBuffer commands = scene_begin(&scene);

    for (int i = 0; i < 4; i++)
        vkDestroyPipeline(scene.gpu->device, libraries[i], NULL);
    draw_pixel(commands, &pipeline, 2);
    scene_expect(&scene, commands, (uint32_t[]){0, 0, 0xff00, 0});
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
         API_TEST(refused_shader_fails_only_its_own_pipeline_unless_asked),
         API_TEST(creation_gives_feedback_and_never_requires_a_compile),
         API_TEST(cache_ignores_damaged_data_and_writes_a_valid_header))
