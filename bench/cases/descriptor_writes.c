/* Writing descriptors. Each call writes four buffers, to four bindings. */
#include "bench.h"

#include "descriptor_writes.shaders.h"

#define BINDINGS 4
#define CALLS_PER_TURN 1000

struct writing {
    struct gpu *gpu;
    struct gpu_buffer buffers[BINDINGS];
    VkDescriptorBufferInfo infos[BINDINGS];
    struct gpu_set set;
};

static void writing_init(struct writing *writing, struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_binding bindings[BINDINGS];

    writing->gpu = gpu;
    for (uint32_t i = 0; i < BINDINGS; i++) {
        writing->buffers[i] = gpu_buffer(gpu, sizeof(i), &i);
        bindings[i] = gpu_storage(&writing->buffers[i]);
        writing->infos[i] = bindings[i].buffer;
    }
    writing->set.layout = gpu_set_layout(gpu, bindings, BINDINGS);
    writing->set.handle = gpu_set_allocate(gpu, gpu_set_pool(gpu, bindings, BINDINGS, 1, 0), writing->set.layout);
}

/* glsl digits.comp
layout(local_size_x = 1) in;
layout(binding = 0) buffer A { uint a; };
layout(binding = 1) buffer B { uint b; };
layout(binding = 2) buffer C { uint c; };
layout(binding = 3) buffer D { uint d; };

void main()
{
    a = 100 * b + 10 * c + d;
}
*/
static void expect_written(const struct writing *writing)
{
    gpu_dispatch(writing->gpu, &digits_comp, &writing->set, 1, 1, 1);
    bench_expect_near(*(const uint32_t *)writing->buffers[0].data, 123, 0, "buffer", 0);
}

static void descriptor_write(struct bench *bench)
{
    struct writing writing;
    VkWriteDescriptorSet writes[BINDINGS];

    writing_init(&writing, bench);
    for (uint32_t i = 0; i < BINDINGS; i++)
        writes[i] = (VkWriteDescriptorSet){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, writing.set.handle, i, 0, 1,
                                           VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,      NULL, &writing.infos[i]};

    GPU_LOAD(writing.gpu, vkUpdateDescriptorSets);
    while (bench_next(bench, CALLS_PER_TURN * BINDINGS)) {
        for (uint32_t i = 0; i < CALLS_PER_TURN; i++)
            vkUpdateDescriptorSets(writing.gpu->device, BINDINGS, writes, 0, NULL);
    }
    expect_written(&writing);
}
BENCH_CASE(descriptor_write, 1, "Write a descriptor directly")

static void descriptor_template(struct bench *bench)
{
    struct writing writing;
    VkDescriptorUpdateTemplateEntry entries[BINDINGS];
    VkDescriptorUpdateTemplate update;

    writing_init(&writing, bench);
    for (uint32_t i = 0; i < BINDINGS; i++)
        entries[i] =
            (VkDescriptorUpdateTemplateEntry){i, 0, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, i * sizeof(writing.infos[0])};

    VkDescriptorUpdateTemplateCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = BINDINGS,
        .pDescriptorUpdateEntries = entries,
        .descriptorSetLayout = writing.set.layout,
    };

    GPU_CHECK(vkCreateDescriptorUpdateTemplate(writing.gpu->device, &info, NULL, &update));
    gpu_own(writing.gpu, VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE, update);

    GPU_LOAD(writing.gpu, vkUpdateDescriptorSetWithTemplate);
    while (bench_next(bench, CALLS_PER_TURN * BINDINGS)) {
        for (uint32_t i = 0; i < CALLS_PER_TURN; i++)
            vkUpdateDescriptorSetWithTemplate(writing.gpu->device, writing.set.handle, update, writing.infos);
    }
    expect_written(&writing);
}
BENCH_CASE(descriptor_template, 1, "Write a descriptor by template")
