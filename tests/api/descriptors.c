/* Every way to write and bind a descriptor, checked by what a shader reads through it. */
#include <pthread.h>

#include "pools.h"

#include "descriptors.shaders.h"

#define SOURCE_COUNT 64
#define SOURCE_STRIDE_BYTES 256
#define OUTPUT_WORDS 64
#define COMPUTE VK_PIPELINE_BIND_POINT_COMPUTE
#define LAYOUT_FLAG(name) VK_DESCRIPTOR_SET_LAYOUT_CREATE_##name

/* Set 0 is the shader's output. Set 1 is the one under test, and source i holds the word 100 + i. */
struct rig {
    struct gpu *gpu;
    struct gpu_buffer sources, output;
    struct gpu_set output_set;
    VkDescriptorBufferInfo source[SOURCE_COUNT];
    VkDescriptorPool pool;
};

static struct rig rig;

#define assert_output(...) assert_words(LIST(uint32_t, __VA_ARGS__))

static void assert_words(const uint32_t *expected, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        assert_int_equal(((const uint32_t *)rig.output.data)[i], expected[i]);
}

static struct gpu *set_up(struct gpu *gpu)
{
    rig = (struct rig){.gpu = gpu};
    rig.sources = gpu_buffer(gpu, (size_t)SOURCE_COUNT * SOURCE_STRIDE_BYTES, NULL);
    rig.output = gpu_buffer(gpu, OUTPUT_WORDS * sizeof(uint32_t), NULL);
    rig.output_set = GPU_SET(gpu, gpu_storage(&rig.output));
    for (size_t i = 0; i < SOURCE_COUNT; i++) {
        ((uint32_t *)rig.sources.data)[i * SOURCE_STRIDE_BYTES / 4] = 100 + i;
        rig.source[i] = (VkDescriptorBufferInfo){rig.sources.handle, i * SOURCE_STRIDE_BYTES, 16};
    }
    rig.pool = POOL(gpu, CAN_FREE | POOL_FLAG(UPDATE_AFTER_BIND_BIT), 16, {TYPE(STORAGE_BUFFER), 1000000},
                    {TYPE(UNIFORM_BUFFER_DYNAMIC), 16}, {TYPE(STORAGE_BUFFER_DYNAMIC), 16}, {TYPE(SAMPLER), 16},
                    {TYPE(COMBINED_IMAGE_SAMPLER), 16}, {TYPE(SAMPLED_IMAGE), 16}, {TYPE(INLINE_UNIFORM_BLOCK), 256});
    return gpu;
}

static struct gpu_pipeline pipeline_for(const struct gpu_shader *shader, VkDescriptorSetLayout layout)
{
    VkPipelineLayout sets = gpu_pipeline_layout(rig.gpu, LIST(VkDescriptorSetLayout, rig.output_set.layout, layout));

    return gpu_compute_pipeline(rig.gpu, sets, shader, NULL);
}

static VkCommandBuffer record(const struct gpu_pipeline *pipeline, VkDescriptorSet set, const uint32_t *offsets,
                              uint32_t offset_count)
{
    VkCommandBuffer commands = gpu_begin(rig.gpu);

    gpu_bind(commands, pipeline, rig.output_set.handle);
    vkCmdBindDescriptorSets(commands, COMPUTE, pipeline->layout, 1, 1, &set, offset_count, offsets);
    vkCmdDispatch(commands, 1, 1, 1);
    return commands;
}

static void run(const struct gpu_shader *shader, VkDescriptorSetLayout layout, VkDescriptorSet set)
{
    struct gpu_pipeline pipeline = pipeline_for(shader, layout);

    gpu_run(rig.gpu, record(&pipeline, set, NULL, 0));
}

static VkWriteDescriptorSet write_of(VkDescriptorSet set, uint32_t binding, uint32_t element, VkDescriptorType type,
                                     uint32_t count, const void *infos)
{
    return (VkWriteDescriptorSet){
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set, binding, element, count, type, infos, infos, infos};
}

static void update(VkDescriptorSet set, uint32_t binding, uint32_t element, VkDescriptorType type, uint32_t count,
                   const void *infos)
{
    VkWriteDescriptorSet write = write_of(set, binding, element, type, count, infos);

    vkUpdateDescriptorSets(rig.gpu->device, 1, &write, 0, NULL);
}

static void copy(VkDescriptorSet from, uint32_t from_binding, uint32_t from_element, VkDescriptorSet to,
                 uint32_t to_binding, uint32_t to_element, uint32_t count)
{
    VkCopyDescriptorSet info = {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET,
                                NULL,
                                from,
                                from_binding,
                                from_element,
                                to,
                                to_binding,
                                to_element,
                                count};

    vkUpdateDescriptorSets(rig.gpu->device, 0, NULL, 1, &info);
}

static VkDescriptorUpdateTemplate template_for(VkDescriptorSetLayout layout, VkPipelineLayout push_layout,
                                               const VkDescriptorUpdateTemplateEntry *entries, uint32_t count)
{
    VkDescriptorUpdateTemplateCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = count,
        .pDescriptorUpdateEntries = entries,
        .templateType = push_layout ? VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR
                                    : VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET,
        .descriptorSetLayout = layout,
        .pipelineBindPoint = COMPUTE,
        .pipelineLayout = push_layout,
        .set = 1,
    };
    VkDescriptorUpdateTemplate handle;

    assert_success(vkCreateDescriptorUpdateTemplate(rig.gpu->device, &info, NULL, &handle));
    gpu_own(rig.gpu, VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE, handle);
    return handle;
}

/* glsl four_buffers.comp
layout(local_size_x = 1) in;
layout(set = 0, binding = 0) buffer Output { uint words[]; };
layout(set = 1, binding = 0) readonly buffer A { uint word; } a[2];
layout(set = 1, binding = 2) readonly buffer B { uint word; } b[2];

void main()
{
    uint at = words[63];

    words[at] = a[0].word;
    words[at + 1] = a[1].word;
    words[at + 2] = b[0].word;
    words[at + 3] = b[1].word;
    words[63] = at + 4;
}
*/
#define FOUR_BUFFERS \
    LIST(struct test_binding, {TYPE(STORAGE_BUFFER), 2}, {TYPE(STORAGE_BUFFER), 0}, {TYPE(STORAGE_BUFFER), 2})

static void writes_and_copies_run_on_into_later_bindings(void **state)
{
    struct gpu *gpu = set_up(test_gpu_unvalidated(NULL));
    VkDescriptorSetLayout layout = test_layout(gpu, 0, FOUR_BUFFERS);
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout);
    VkDescriptorSet other =
        gpu_set_allocate(gpu, rig.pool, LAYOUT(gpu, {TYPE(STORAGE_BUFFER), 3, .skip = 5}, {TYPE(STORAGE_BUFFER), 3}));

    update(set, 0, 0, TYPE(STORAGE_BUFFER), 4, &rig.source[0]);
    run(&four_buffers_comp, layout, set);
    update(other, 5, 0, TYPE(STORAGE_BUFFER), 6, &rig.source[10]);
    copy(other, 5, 1, set, 0, 1, 3);
    run(&four_buffers_comp, layout, set);
    assert_output(100, 101, 102, 103, 100, 111, 112, 113);
}

static void a_template_follows_its_offsets_and_strides(void **state)
{
    struct gpu *gpu = set_up(test_gpu_unvalidated(NULL));
    VkDescriptorSetLayout layout = test_layout(gpu, 0, FOUR_BUFFERS);
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout);
    size_t size = sizeof(rig.source[0]);
    VkDescriptorUpdateTemplate entries =
        template_for(layout, NULL,
                     LIST(VkDescriptorUpdateTemplateEntry, {0, 1, 3, TYPE(STORAGE_BUFFER), 5 * size, 2 * size},
                          {0, 0, 1, TYPE(STORAGE_BUFFER), 20 * size, 0}));

    vkUpdateDescriptorSetWithTemplate(gpu->device, set, entries, rig.source);
    run(&four_buffers_comp, layout, set);
    assert_output(120, 105, 107, 109);
}

static void neighbouring_entries_of_a_template_keep_their_own_sources(void **state)
{
    static const uint32_t orders[][4] = {{1, 2, 3, 4}, {2, 5, 8, 11}, {1, 2, 4, 6}, {9, 8, 7, 6}, {3, 3, 3, 5}};
    struct gpu *gpu = set_up(test_gpu_unvalidated(NULL));
    VkDescriptorSetLayout layout = test_layout(gpu, 0, FOUR_BUFFERS);
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout);
    size_t size = sizeof(rig.source[0]);

    for (size_t i = 0; i < ARRAY_LENGTH(orders); i++) {
        const uint32_t *order = orders[i];
        VkDescriptorUpdateTemplateEntry entries[4];

        for (uint32_t j = 0; j < 4; j++)
            entries[j] = (VkDescriptorUpdateTemplateEntry){j & 2, j & 1, 1, TYPE(STORAGE_BUFFER), order[j] * size};
        memset(rig.output.data, 0, rig.output.size_bytes);
        vkUpdateDescriptorSetWithTemplate(gpu->device, set, template_for(layout, NULL, entries, 4), rig.source);
        run(&four_buffers_comp, layout, set);
        assert_output(100 + order[0], 100 + order[1], 100 + order[2], 100 + order[3]);
    }
}

/* glsl first_set_only.comp
layout(local_size_x = 1) in;
layout(set = 0, binding = 0) buffer Output { uint words[]; };

void main()
{
    words[words[63]++] = 7;
}
*/
static void a_set_stays_bound_through_a_pipeline_that_lacks_it(void **state)
{
    struct gpu *gpu = set_up(test_gpu_unvalidated(NULL));
    VkDescriptorSetLayout layout = test_layout(gpu, 0, FOUR_BUFFERS);
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout);
    struct gpu_pipeline both = pipeline_for(&four_buffers_comp, layout);
    struct gpu_pipeline first =
        gpu_compute_pipeline(gpu, gpu_pipeline_layout(gpu, &rig.output_set.layout, 1), &first_set_only_comp, NULL);
    VkCommandBuffer commands = gpu_begin(gpu);

    update(set, 0, 0, TYPE(STORAGE_BUFFER), 4, &rig.source[0]);
    vkCmdBindDescriptorSets(commands, COMPUTE, both.layout, 0, 2, (VkDescriptorSet[]){rig.output_set.handle, set}, 0,
                            NULL);
    for (int i = 0; i < 2; i++) {
        vkCmdBindPipeline(commands, COMPUTE, i ? both.handle : first.handle);
        vkCmdDispatch(commands, 1, 1, 1);
        gpu_barrier(commands);
    }
    gpu_run(gpu, commands);
    assert_output(7, 100, 101, 102, 103);
}

static void a_set_outlives_its_layout(void **state)
{
    struct gpu *gpu = set_up(test_gpu_unvalidated(NULL));
    VkDescriptorSetLayout doomed = test_layout_unowned(gpu, 0, FOUR_BUFFERS);
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, doomed);

    vkDestroyDescriptorSetLayout(gpu->device, doomed, NULL);
    LAYOUT(gpu, {TYPE(SAMPLER), 1}, {TYPE(SAMPLER), 1}, {TYPE(SAMPLER), 1});
    update(set, 0, 0, TYPE(STORAGE_BUFFER), 4, &rig.source[4]);
    run(&four_buffers_comp, test_layout(gpu, 0, FOUR_BUFFERS), set);
    assert_output(104, 105, 106, 107);
    test_free_set(gpu, rig.pool, set);
}

static void unwritten_and_stale_descriptors_are_harmless(void **state)
{
    struct gpu *gpu = set_up(test_gpu_unvalidated(NULL));
    VkDescriptorSetLayout layout =
        LAYOUT(gpu, {TYPE(STORAGE_BUFFER), 2}, {TYPE(SAMPLED_IMAGE), 2}, {TYPE(STORAGE_BUFFER), 2});
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout), other = gpu_set_allocate(gpu, rig.pool, layout);
    size_t mark = gpu->owned_count;
    struct gpu_image image = gpu_image_2d(gpu, VK_FORMAT_R8_UNORM, 1, 1);

    update(other, 1, 0, TYPE(SAMPLED_IMAGE), 1, &(VkDescriptorImageInfo){NULL, image.view, VK_IMAGE_LAYOUT_GENERAL});
    gpu_release(gpu, mark);
    copy(other, 1, 0, set, 1, 0, 2);
    update(set, 0, 0, TYPE(STORAGE_BUFFER), 2, &rig.source[0]);
    update(set, 2, 0, TYPE(STORAGE_BUFFER), 2, &rig.source[2]);
    run(&four_buffers_comp, layout, set);
    assert_output(100, 101, 102, 103);
}

static void null_and_never_written_descriptors_read_zero(void **state)
{
    struct gpu *gpu = set_up(test_gpu_unvalidated(NULL));
    VkDescriptorSetLayout layout = test_layout(gpu, 0, FOUR_BUFFERS);
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout);

    update(set, 0, 0, TYPE(STORAGE_BUFFER), 4, &rig.source[0]);
    test_free_set(gpu, rig.pool, set);
    set = gpu_set_allocate(gpu, rig.pool, layout);
    update(set, 2, 0, TYPE(STORAGE_BUFFER), 2, &rig.source[8]);
    update(set, 2, 0, TYPE(STORAGE_BUFFER), 1, &(VkDescriptorBufferInfo){VK_NULL_HANDLE, 0, VK_WHOLE_SIZE});
    /* A write that lacks its structures does nothing. */
    update(set, 0, 0, TYPE(STORAGE_BUFFER), 1, NULL);
    update(set, 0, 0, TYPE(STORAGE_BUFFER), 2, NULL);
    run(&four_buffers_comp, layout, set);
    assert_output(0, 0, 0, 109);
}

static void updates_after_binding_are_seen(void **state)
{
    struct gpu *gpu = set_up(test_gpu(NULL));
    struct test_binding pair = {TYPE(STORAGE_BUFFER), 2, VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT};
    VkDescriptorSetLayout layout =
        test_layout(gpu, LAYOUT_FLAG(UPDATE_AFTER_BIND_POOL_BIT), LIST(struct test_binding, pair, pair, pair));
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout);
    struct gpu_pipeline pipeline = pipeline_for(&four_buffers_comp, layout);
    VkCommandBuffer commands = record(&pipeline, set, NULL, 0);

    update(set, 0, 0, TYPE(STORAGE_BUFFER), 6, &rig.source[0]);
    gpu_run(gpu, commands);
    assert_output(100, 101, 104, 105);
}

static void pushes_add_up_and_leave_earlier_dispatches_alone(void **state)
{
    struct gpu *gpu = set_up(test_gpu(&(struct gpu_options){.device_extensions = GPU_NAMES("VK_KHR_push_descriptor")}));
    VkDescriptorSetLayout layout = test_layout(gpu, LAYOUT_FLAG(PUSH_DESCRIPTOR_BIT_KHR), FOUR_BUFFERS);
    struct gpu_pipeline pipeline = pipeline_for(&four_buffers_comp, layout);
    VkDescriptorUpdateTemplate third =
        template_for(layout, pipeline.layout, LIST(VkDescriptorUpdateTemplateEntry, {2, 0, 1, TYPE(STORAGE_BUFFER)}));
    VkWriteDescriptorSet writes[] = {write_of(NULL, 0, 0, TYPE(STORAGE_BUFFER), 2, &rig.source[0]),
                                     write_of(NULL, 2, 0, TYPE(STORAGE_BUFFER), 2, &rig.source[2])};
    VkCommandBuffer commands = gpu_begin(gpu);

    GPU_LOAD(gpu, vkCmdPushDescriptorSetKHR);
    GPU_LOAD(gpu, vkCmdPushDescriptorSetWithTemplateKHR);
    gpu_bind(commands, &pipeline, rig.output_set.handle);
    vkCmdPushDescriptorSetKHR(commands, COMPUTE, pipeline.layout, 1, 1, &writes[0]);
    vkCmdPushDescriptorSetKHR(commands, COMPUTE, pipeline.layout, 1, 1, &writes[1]);
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_barrier(commands);
    vkCmdPushDescriptorSetWithTemplateKHR(commands, third, pipeline.layout, 1, &rig.source[30]);
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_run(gpu, commands);
    assert_output(100, 101, 102, 103, 100, 101, 130, 103);
}

/* glsl two_kinds.comp
layout(local_size_x = 1) in;
layout(set = 0, binding = 0) buffer Output { uint words[]; };
layout(set = 1, binding = 0) readonly buffer A { uint word; } a[2];
layout(set = 1, binding = 1) uniform B { uint word; } b;

void main()
{
    words[0] = a[0].word;
    words[1] = a[1].word;
    words[2] = b.word;
}
*/
static void dynamic_offsets_go_by_binding_and_element(void **state)
{
    struct gpu *gpu = set_up(test_gpu(NULL));
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(STORAGE_BUFFER_DYNAMIC), 2}, {TYPE(UNIFORM_BUFFER_DYNAMIC), 1});
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout);
    struct gpu_pipeline pipeline = pipeline_for(&two_kinds_comp, layout);

    update(set, 0, 0, TYPE(STORAGE_BUFFER_DYNAMIC), 2, &rig.source[1]);
    update(set, 1, 0, TYPE(UNIFORM_BUFFER_DYNAMIC), 1, &rig.source[3]);
    gpu_run(gpu, record(&pipeline, set,
                        LIST(uint32_t, 10 * SOURCE_STRIDE_BYTES, 20 * SOURCE_STRIDE_BYTES, 60 * SOURCE_STRIDE_BYTES)));
    assert_output(111, 122, 163);
}

/* glsl inline_blocks.comp
layout(local_size_x = 1) in;
layout(set = 0, binding = 0) buffer Output { uvec2 pairs[]; };
layout(set = 1, binding = 0) uniform A { uvec2 a; };
layout(set = 1, binding = 1) uniform B { uvec2 b; };

void main()
{
    pairs[0] = a;
    pairs[1] = b;
}
*/
static void inline_blocks_are_written_and_copied_by_the_byte(void **state)
{
    struct gpu *gpu = set_up(test_gpu_unvalidated(NULL));
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(INLINE_UNIFORM_BLOCK), 8}, {TYPE(INLINE_UNIFORM_BLOCK), 8});
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout);
    VkDescriptorUpdateTemplate last =
        template_for(layout, NULL, LIST(VkDescriptorUpdateTemplateEntry, {1, 4, 4, TYPE(INLINE_UNIFORM_BLOCK), 4, 99}));

    test_write_inline(gpu, set, 0, 4, LIST(uint32_t, 2, 3));
    vkUpdateDescriptorSetWithTemplate(gpu->device, set, last, (uint32_t[]){9, 4});
    copy(set, 1, 4, set, 0, 0, 4);
    run(&inline_blocks_comp, layout, set);
    assert_output(4, 2, 3, 4);
}

/* A sample past the right edge of a picture of 10 and 20 tells the address mode. */
static VkDescriptorImageInfo picture_with(VkSamplerAddressMode mode)
{
    struct gpu_image image = gpu_image_2d(rig.gpu, VK_FORMAT_R8_UNORM, 2, 1);

    gpu_image_write(rig.gpu, &image, 0, (uint8_t[]){10, 20}, 2);
    return (VkDescriptorImageInfo){gpu_sampler(rig.gpu, VK_FILTER_NEAREST, mode), image.view, VK_IMAGE_LAYOUT_GENERAL};
}

/* glsl samplers.comp
layout(local_size_x = 1) in;
layout(set = 0, binding = 0) buffer Output { uint words[]; };
layout(set = 1, binding = 0) uniform sampler2D combined[2];
layout(set = 1, binding = 1) uniform sampler alone;
layout(set = 1, binding = 2) uniform texture2D picture;

void main()
{
    words[0] = uint(round(255 * textureLod(combined[0], vec2(1.25), 0).r));
    words[1] = uint(round(255 * textureLod(combined[1], vec2(1.25), 0).r));
    words[2] = uint(round(255 * textureLod(sampler2D(picture, alone), vec2(1.25), 0).r));
}
*/
static void immutable_samplers_survive_writes_and_copies(void **state)
{
    struct gpu *gpu = set_up(test_gpu(NULL));
    VkDescriptorImageInfo repeating = picture_with(VK_SAMPLER_ADDRESS_MODE_REPEAT);
    VkSampler clamping = gpu_sampler(gpu, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    const VkSampler fixed[] = {clamping, clamping};
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(COMBINED_IMAGE_SAMPLER), 2, .samplers = fixed},
                                          {TYPE(SAMPLER), 1, .samplers = fixed}, {TYPE(SAMPLED_IMAGE), 1});
    VkDescriptorSetLayout plain =
        LAYOUT(gpu, {TYPE(COMBINED_IMAGE_SAMPLER), 2}, {TYPE(SAMPLER), 1}, {TYPE(SAMPLED_IMAGE), 1});
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout), other = gpu_set_allocate(gpu, rig.pool, plain);

    update(other, 0, 0, TYPE(COMBINED_IMAGE_SAMPLER), 2, (VkDescriptorImageInfo[]){repeating, repeating});
    update(other, 1, 0, TYPE(SAMPLER), 1, &repeating);
    update(other, 2, 0, TYPE(SAMPLED_IMAGE), 1, &repeating);
    run(&samplers_comp, plain, other);
    assert_output(10, 10, 10);

    update(set, 0, 0, TYPE(COMBINED_IMAGE_SAMPLER), 1, &repeating);
    copy(other, 0, 1, set, 0, 1, 1);
    copy(other, 2, 0, set, 2, 0, 1);
    run(&samplers_comp, layout, set);
    assert_output(20, 20, 20);
}

/* glsl mutable.comp
layout(local_size_x = 1) in;
layout(set = 0, binding = 0) buffer Output { uint words[]; };
layout(set = 1, binding = 0) readonly buffer Buffers { uint word; } buffers[4];
layout(set = 1, binding = 0) uniform utextureBuffer texels[4];
layout(set = 1, binding = 0) uniform texture2D pictures[4];
layout(set = 1, binding = 0) uniform sampler samplers[4];

void main()
{
    words[0] = buffers[0].word;
    words[1] = texelFetch(texels[1], 2 * 256 / 4).r;
    words[2] = uint(round(255 * textureLod(sampler2D(pictures[2], samplers[3]), vec2(1.25), 0).r));
}
*/
static void a_mutable_descriptor_has_the_type_that_came_last(void **state)
{
    struct gpu *gpu = set_up(test_gpu_mutable(VK_EXT_MUTABLE_DESCRIPTOR_TYPE_EXTENSION_NAME));
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(MUTABLE_EXT), 4});
    VkDescriptorSet set = gpu_set_allocate(gpu, POOL(gpu, 0, 1, {TYPE(MUTABLE_EXT), 4}), layout);
    VkDescriptorSet plain = gpu_set_allocate(gpu, rig.pool, LAYOUT(gpu, {TYPE(SAMPLER), 1}, {TYPE(STORAGE_BUFFER), 1}));
    VkDescriptorImageInfo picture = picture_with(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    VkBufferView texels = gpu_buffer_view(gpu, &rig.sources, VK_FORMAT_R32_UINT);

    update(set, 0, 0, TYPE(SAMPLED_IMAGE), 1, &picture);
    update(set, 0, 1, TYPE(STORAGE_BUFFER), 3, &rig.source[7]);
    copy(set, 0, 3, plain, 1, 0, 1);
    copy(plain, 1, 0, set, 0, 0, 1);
    update(set, 0, 1, TYPE(UNIFORM_TEXEL_BUFFER), 1, &texels);
    update(set, 0, 2, TYPE(SAMPLED_IMAGE), 1, &picture);
    update(plain, 0, 0, TYPE(SAMPLER), 1, &picture);
    copy(plain, 0, 0, set, 0, 3, 1);
    run(&mutable_comp, layout, set);
    assert_output(109, 102, 20);
}

/* glsl indexed.comp
#extension GL_EXT_nonuniform_qualifier : require
layout(local_size_x = 64) in;
layout(set = 0, binding = 0) buffer Output { uint words[]; };
layout(set = 1, binding = 0) readonly buffer Buffers { uint word; } buffers[];

void main()
{
    words[gl_LocalInvocationIndex] = buffers[nonuniformEXT(words[gl_LocalInvocationIndex])].word;
}
*/
static void a_runtime_array_of_a_million_is_indexed_per_invocation(void **state)
{
    struct gpu *gpu = set_up(test_gpu_unvalidated(NULL));
    VkFlags flags = VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT | VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(STORAGE_BUFFER), 1 << 20, flags});
    uint32_t *words = rig.output.data;
    VkDescriptorSet set;

    assert_success(test_allocate_batch(gpu, rig.pool, &layout, 1, &(uint32_t){1000000}, &set));
    for (uint32_t i = 1; i < OUTPUT_WORDS; i++) {
        words[i] = 999999 - (i - 1) * 15013;
        update(set, 0, words[i], TYPE(STORAGE_BUFFER), 1, &rig.source[i]);
    }
    /* Within the layout, but past the set's own count. */
    words[0] = 1000000;
    update(set, 0, words[0], TYPE(STORAGE_BUFFER), 1, &rig.source[0]);
    run(&indexed_comp, layout, set);
    for (uint32_t i = 0; i < OUTPUT_WORDS; i++)
        assert_int_equal(words[i], i ? 100 + i : 0);
}

#define WRITERS 4

struct writer {
    pthread_t thread;
    uint32_t index;
    VkDescriptorSet set;
    VkDescriptorUpdateTemplate first_element;
};

static void *write_every_fourth(void *argument)
{
    const struct writer *writer = argument;

    for (uint32_t round = 0; round < 200; round++) {
        for (uint32_t i = writer->index; i < SOURCE_COUNT; i += WRITERS)
            update(writer->set, 0, i, TYPE(STORAGE_BUFFER), 1, &rig.source[i]);
        vkUpdateDescriptorSetWithTemplate(rig.gpu->device, writer->set, writer->first_element,
                                          &rig.source[writer->index]);
    }
    return NULL;
}

static void update_a_host_only_set_from_threads(const char *extension)
{
    struct gpu *gpu = set_up(test_gpu_mutable(extension));
    struct test_binding binding = {TYPE(STORAGE_BUFFER), SOURCE_COUNT};
    VkDescriptorSetLayout host_layout = test_layout(gpu, LAYOUT_FLAG(HOST_ONLY_POOL_BIT_EXT), &binding, 1);
    VkDescriptorSetLayout layout = test_layout(gpu, 0, &binding, 1);
    VkDescriptorPool pool = POOL(gpu, POOL_FLAG(HOST_ONLY_BIT_EXT), 2, {binding.type, 2 * binding.count});
    VkDescriptorSet staged = gpu_set_allocate(gpu, pool, host_layout), relay = gpu_set_allocate(gpu, pool, host_layout);
    VkDescriptorSet set = gpu_set_allocate(gpu, rig.pool, layout);
    struct writer writers[WRITERS];

    for (uint32_t i = 0; i < WRITERS; i++) {
        writers[i] = (struct writer){.index = i, .set = staged};
        writers[i].first_element =
            template_for(host_layout, NULL, LIST(VkDescriptorUpdateTemplateEntry, {0, i, 1, binding.type}));
        assert_int_equal(pthread_create(&writers[i].thread, NULL, write_every_fourth, &writers[i]), 0);
    }
    for (uint32_t i = 0; i < WRITERS; i++)
        pthread_join(writers[i].thread, NULL);
    copy(staged, 0, 0, relay, 0, 0, SOURCE_COUNT);
    copy(relay, 0, 0, set, 0, 0, SOURCE_COUNT);

    uint32_t *words = rig.output.data;

    for (uint32_t i = 0; i < SOURCE_COUNT; i++)
        words[i] = i;
    run(&indexed_comp, layout, set);
    for (uint32_t i = 0; i < SOURCE_COUNT; i++)
        assert_int_equal(words[i], 100 + i);
}

static void threads_update_one_host_only_set_at_once(void **state)
{
    update_a_host_only_set_from_threads(VK_EXT_MUTABLE_DESCRIPTOR_TYPE_EXTENSION_NAME);
    update_a_host_only_set_from_threads(VK_VALVE_MUTABLE_DESCRIPTOR_TYPE_EXTENSION_NAME);
}

static VkDeviceAddress address_of(const struct gpu_buffer *buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer->handle};

    return vkGetBufferDeviceAddress(rig.gpu->device, &info);
}

static void put_descriptor(uint8_t *set, VkDescriptorSetLayout layout, uint32_t binding, VkDescriptorType type,
                           VkDescriptorDataEXT data, size_t size_bytes)
{
    VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, type, data};
    VkDeviceSize offset_bytes;

    GPU_LOAD(rig.gpu, vkGetDescriptorSetLayoutBindingOffsetEXT);
    GPU_LOAD(rig.gpu, vkGetDescriptorEXT);
    vkGetDescriptorSetLayoutBindingOffsetEXT(rig.gpu->device, layout, binding, &offset_bytes);
    vkGetDescriptorEXT(rig.gpu->device, &info, size_bytes, set + offset_bytes);
}

/* glsl from_buffer.comp
layout(local_size_x = 1) in;
layout(set = 0, binding = 0) buffer Output { uint words[]; };
layout(set = 0, binding = 1) uniform utextureBuffer texels;
layout(set = 0, binding = 2) uniform texture2D picture;
layout(set = 1, binding = 0) uniform sampler embedded;

void main()
{
    words[0] = texelFetch(texels, 0).r;
    words[1] = uint(round(255 * textureLod(sampler2D(picture, embedded), vec2(1.25), 0).r));
}
*/
static void descriptors_are_read_from_a_buffer_and_from_embedded_samplers(void **state)
{
    VkPhysicalDeviceDescriptorBufferFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, NULL, VK_TRUE};
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    struct gpu *gpu = set_up(test_gpu_unvalidated(&(struct gpu_options){
        .device_extensions = GPU_NAMES("VK_EXT_descriptor_buffer"), .extension_features = &features}));
    VkDescriptorImageInfo picture = picture_with(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    VkDescriptorSetLayout layouts[] = {
        test_layout(gpu, LAYOUT_FLAG(DESCRIPTOR_BUFFER_BIT_EXT),
                    LIST(struct test_binding, {TYPE(STORAGE_BUFFER), 1}, {TYPE(UNIFORM_TEXEL_BUFFER), 1},
                         {TYPE(SAMPLED_IMAGE), 1})),
        test_layout(gpu, LAYOUT_FLAG(DESCRIPTOR_BUFFER_BIT_EXT) | LAYOUT_FLAG(EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT),
                    LIST(struct test_binding, {TYPE(SAMPLER), 1, .samplers = &picture.sampler})),
    };
    VkBufferUsageFlags usage =
        VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    struct gpu_buffer heap = gpu_buffer_with_usage(gpu, 4096, NULL, usage);
    VkDeviceSize set_offset_bytes = 1024;
    uint8_t *set = (uint8_t *)heap.data + set_offset_bytes;
    VkDescriptorAddressInfoEXT output = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL, address_of(&rig.output),
                                         16};
    VkDescriptorAddressInfoEXT texels = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
                                         address_of(&rig.sources) + rig.source[5].offset, 16, VK_FORMAT_R32_UINT};

    vkGetPhysicalDeviceProperties2(
        gpu->physical, &(VkPhysicalDeviceProperties2){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes});
    put_descriptor(set, layouts[0], 2, TYPE(SAMPLED_IMAGE), (VkDescriptorDataEXT){.pSampledImage = &picture},
                   sizes.sampledImageDescriptorSize);
    put_descriptor(set, layouts[0], 1, TYPE(UNIFORM_TEXEL_BUFFER),
                   (VkDescriptorDataEXT){.pUniformTexelBuffer = &texels}, sizes.uniformTexelBufferDescriptorSize);
    put_descriptor(set, layouts[0], 0, TYPE(STORAGE_BUFFER), (VkDescriptorDataEXT){.pStorageBuffer = &output},
                   sizes.storageBufferDescriptorSize);

    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .flags = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0, VK_SHADER_STAGE_COMPUTE_BIT,
                  gpu_shader_module(gpu, &from_buffer_comp), "main"},
        .layout = gpu_pipeline_layout(gpu, layouts, 2),
    };
    VkDescriptorBufferBindingInfoEXT binding = {VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL,
                                                address_of(&heap), usage};
    VkCommandBuffer commands = gpu_begin(gpu);
    VkPipeline pipeline;

    GPU_LOAD(gpu, vkCmdBindDescriptorBuffersEXT);
    GPU_LOAD(gpu, vkCmdSetDescriptorBufferOffsetsEXT);
    GPU_LOAD(gpu, vkCmdBindDescriptorBufferEmbeddedSamplersEXT);
    assert_success(vkCreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    gpu_own(gpu, VK_OBJECT_TYPE_PIPELINE, pipeline);
    vkCmdBindPipeline(commands, COMPUTE, pipeline);
    vkCmdBindDescriptorBuffersEXT(commands, 1, &binding);
    vkCmdSetDescriptorBufferOffsetsEXT(commands, COMPUTE, info.layout, 0, 1, &(uint32_t){0}, &set_offset_bytes);
    vkCmdBindDescriptorBufferEmbeddedSamplersEXT(commands, COMPUTE, info.layout, 1);
    vkCmdDispatch(commands, 1, 1, 1);
    gpu_run(gpu, commands);
    assert_output(105, 20);
}

API_MAIN(API_TEST(writes_and_copies_run_on_into_later_bindings), API_TEST(a_template_follows_its_offsets_and_strides),
         API_TEST(a_set_outlives_its_layout), API_TEST(unwritten_and_stale_descriptors_are_harmless),
         API_TEST(null_and_never_written_descriptors_read_zero), API_TEST(updates_after_binding_are_seen),
         API_TEST(pushes_add_up_and_leave_earlier_dispatches_alone),
         API_TEST(dynamic_offsets_go_by_binding_and_element),
         API_TEST(inline_blocks_are_written_and_copied_by_the_byte),
         API_TEST(immutable_samplers_survive_writes_and_copies),
         API_TEST(a_mutable_descriptor_has_the_type_that_came_last),
         API_TEST(a_runtime_array_of_a_million_is_indexed_per_invocation),
         API_TEST(threads_update_one_host_only_set_at_once),
         API_TEST(descriptors_are_read_from_a_buffer_and_from_embedded_samplers),
         API_TEST(neighbouring_entries_of_a_template_keep_their_own_sources),
         API_TEST(a_set_stays_bound_through_a_pipeline_that_lacks_it))
