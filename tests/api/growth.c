/* Devices and pipelines that come and go leave nothing behind in the process.
 *
 * The first tenth of each run fills the caches of the C library, the loader and LLVM, and is not measured. */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>

#include "harness.h"
#include "process.h"

#include "growth.shaders.h"

/* malloc counts the blocks that threads keep for reuse as used. */
#define HEAP_SLACK_BYTES 32768

struct usage {
    size_t heap_bytes;
    uint32_t threads, open_files, code_mappings;
};

static uint32_t count_code_mappings(void)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    uint32_t count = 0;
    char line[512];

    assert_non_null(maps);
    while (fgets(line, sizeof(line), maps))
        count += strstr(line, " r-xp ") != NULL;
    (void)fclose(maps);
    return count;
}

static struct usage measure(void)
{
    struct mallinfo2 heap = mallinfo2();

    return (struct usage){heap.uordblks + heap.hblkhd, process_threads(), process_open_files(), count_code_mappings()};
}

static void assert_no_growth(void (*live)(struct gpu *gpu, uint32_t number), struct gpu *gpu, uint32_t count)
{
    uint32_t number = 0;

    while (number < count / 10)
        live(gpu, number++);

    struct usage before = measure();

    while (number < count / 10 + count)
        live(gpu, number++);

    struct usage after = measure();

    print_message("after %u more: %zu bytes of heap, from %zu\n", count, after.heap_bytes, before.heap_bytes);
    assert_in_range(after.heap_bytes, 0, before.heap_bytes + HEAP_SLACK_BYTES);
    assert_in_range(after.threads, 1, before.threads);
    assert_int_equal(after.open_files, before.open_files);
    assert_int_equal(after.code_mappings, before.code_mappings);
}

/* glsl number.comp
layout(local_size_x = 1) in;
layout(binding = 0) buffer Values { uint values[]; };
layout(constant_id = 0) const uint number = 0;

// The loop brings in the queue's thread and the workers.
void main()
{
    while (values[gl_WorkGroupID.x] <= number)
        values[gl_WorkGroupID.x] += number + 1;
}
*/
static bool always_compiles(void)
{
    const char *tier = getenv("SCORIA_JIT");

    return tier && strcmp(tier, "always") == 0;
}

static void use_pipeline(struct gpu *gpu, uint32_t number, bool runs)
{
    const VkSpecializationInfo constants = {1, &(VkSpecializationMapEntry){.size = 4}, 4, &number};
    size_t mark = gpu->owned_count;
    struct gpu_buffer buffer = gpu_buffer(gpu, 8, NULL);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffer));
    struct gpu_pipeline pipeline =
        gpu_compute_pipeline(gpu, gpu_pipeline_layout(gpu, &set.layout, 1), &number_comp, &constants);

    if (runs) {
        VkCommandBuffer commands = gpu_begin(gpu);

        gpu_bind(commands, &pipeline, set.handle);
        vkCmdDispatch(commands, 2, 1, 1);
        gpu_run(gpu, commands);
        assert_int_equal(((uint32_t *)buffer.data)[1], number + 1);
    }
    gpu_release(gpu, mark);
}

static void live_device(struct gpu *gpu, uint32_t number)
{
    gpu_init(gpu, NULL);
    use_pipeline(gpu, number, true);
    gpu_finish(gpu);
}

static void live_pipeline(struct gpu *gpu, uint32_t number)
{
    use_pipeline(gpu, number, always_compiles() || number % 10 == 0);
}

static void devices_leave_nothing(void **state)
{
    struct gpu gpu;

    assert_no_growth(live_device, &gpu, always_compiles() ? 100 : 1000);
    assert_int_equal(process_threads(), 1 + THREAD_SANITIZED); /* which starts one of its own */
}

static void pipelines_leave_nothing(void **state)
{
    struct gpu gpu;

    gpu_init(&gpu, NULL);
    assert_no_growth(live_pipeline, &gpu, always_compiles() ? 300 : 100000);
    gpu_finish(&gpu);
}

API_MAIN(API_TEST(devices_leave_nothing), API_TEST(pipelines_leave_nothing))
