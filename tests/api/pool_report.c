/* SCORIA_POOL_REPORT. The report covers the process, so each case looks only at pools of its own. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "pools.h"

static int report_fd;
static char report[1 << 17];

__attribute__((constructor)) static void ask_for_report(void)
{
    char path[64];

    report_fd = memfd_create("report", 0);
    (void)snprintf(path, sizeof(path), "/proc/self/fd/%d", report_fd);
    setenv("SCORIA_POOL_REPORT", path, 1);
}

static size_t read_report(void)
{
    ssize_t size_bytes = pread(report_fd, report, sizeof(report) - 1, 0);

    assert_in_range(size_bytes, 1, sizeof(report) - 2);
    report[size_bytes] = '\0';
    return (size_t)size_bytes;
}

/* The entry that starts with `name` has `text`. */
static void assert_reported(const char *name, const char *text)
{
    const char *entry = strstr(report, name);
    const char *next = entry ? strstr(entry, "\"name\"") : NULL;
    const char *found = entry ? strstr(entry, text) : NULL;

    if (!found || (next && found > next))
        fail_msg("the entry of %s lacks %s in:\n%s", name, text, report);
}

static VkDescriptorPool named_pool(struct gpu *gpu, const char *name, uint32_t samplers)
{
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 10, {TYPE(SAMPLER), samplers});

    test_name(gpu, VK_OBJECT_TYPE_DESCRIPTOR_POOL, pool, name);
    return pool;
}

static void it_gives_budget_peak_refusals_and_what_would_have_been_enough(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLER), 3});
    VkDescriptorPool pool = named_pool(gpu, "tight", 7);

    assert_int_equal(test_exhaust(gpu, pool, layout), 2);
    assert_int_equal(test_exhaust(gpu, pool, LAYOUT(gpu, {TYPE(STORAGE_IMAGE), 5})), 0);
    assert_success(vkResetDescriptorPool(gpu->device, pool, 0));
    gpu_set_allocate(gpu, pool, layout);
    test_finish_gpu();

    read_report();
    assert_reported("\"tight\"", "\"refusals\": 2,");
    assert_reported("\"tight\"", "\"SAMPLER\": {\"budget\": 7, \"peak\": 6, \"enough\": 9}");
    assert_reported("\"tight\"", "\"STORAGE_IMAGE\": {\"budget\": 0, \"peak\": 0, \"enough\": 5}");
    assert_reported("\"tight\"", "\"maxSets\": {\"budget\": 10, \"peak\": 2, \"enough\": 4}");
}

static void it_is_there_right_after_a_refusal(void **state)
{
    struct gpu *gpu = test_gpu(NULL);

    test_exhaust(gpu, named_pool(gpu, "fatal \"\n\xff", 1), LAYOUT(gpu, {TYPE(SAMPLER), 2}));
    read_report();
    assert_reported("\"fatal \\u0022\\u000a\\ufffd\"", "\"refusals\": 1,");
}

static void alike_pools_share_an_entry_across_instances(void **state)
{
    for (uint32_t round = 0; round < 2; round++) {
        struct gpu *gpu = test_gpu_unvalidated(NULL);
        VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLER), 4 - round});

        for (int i = 0; i < 2500; i++) {
            char name[32];

            (void)snprintf(name, sizeof(name), "%d of frames", i);
            gpu_set_allocate(gpu, named_pool(gpu, name, 50), layout);
        }
        test_finish_gpu();
    }
    assert_in_range(read_report(), 1, 2048);
    assert_reported(" of frames\"", "\"count\": 5000,");
    assert_reported(" of frames\"", "\"SAMPLER\": {\"budget\": 50, \"peak\": 4, \"enough\": 4}");
}

static void thousands_of_unlike_pools_do_not_hide_one_that_ran_out(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);

    test_exhaust(gpu, named_pool(gpu, "needle", 1), LAYOUT(gpu, {TYPE(SAMPLER), 1}));
    for (uint32_t i = 1; i <= 3000; i++)
        named_pool(gpu, "hay", i);
    test_finish_gpu();
    assert_in_range(read_report(), 1, 64 << 10);
    assert_reported("\"needle\"", "\"refusals\": 1,");
}

API_MAIN(API_TEST(it_gives_budget_peak_refusals_and_what_would_have_been_enough),
         API_TEST(it_is_there_right_after_a_refusal), API_TEST(alike_pools_share_an_entry_across_instances),
         API_TEST(thousands_of_unlike_pools_do_not_hide_one_that_ran_out))
