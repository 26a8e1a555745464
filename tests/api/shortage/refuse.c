/* Runs the work once for each request, on the copy of the driver that supply.c serves. */
#include "refuse.h"

#include <inttypes.h>
#include <stdlib.h>

#include "process.h"
#include "supply.h"

static struct gpu *gpu;
static jmp_buf escape;
static VkResult reported;

static void leave_work(const char *message)
{
    const char *result = strstr(message, "VkResult ");

    if (!result)
        fail_msg("with request %" PRIu64 " refused: %s", (uint64_t)supply.first_refused, message);
    else
        reported = (VkResult)strtol(strchr(result, ' '), NULL, 10);
    longjmp(escape, 1);
}

static VkResult attempt(const struct work *work, uint64_t *outcome)
{
    void (*usual_handler)(const char *message) = gpu_failure_handler;

    reported = VK_SUCCESS;
    gpu_failure_handler = leave_work;
    if (!setjmp(escape))
        *outcome = work->run(gpu, work->argument);
    gpu_failure_handler = usual_handler;
    return reported;
}

static bool reports_a_lack(const struct work *work, VkResult result)
{
    return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
           result == work->other_lack;
}

static void finish(const struct work *work)
{
    if (work->clean_up)
        work->clean_up();
    test_finish_gpu();
}

/* Returns whether the work got as far as the refused request. */
static bool refuse(const struct work *work, uint64_t request, uint64_t refused_count, uint64_t expected)
{
    uint64_t outcome = 0;

    test_forget_messages();
    gpu = test_gpu_unvalidated(work->options);
    supply.request_count = 0;
    supply.first_refused = request;
    supply.end_refused = request + refused_count;

    VkResult result = attempt(work, &outcome);
    bool was_reached = supply.request_count > request;

    supply.end_refused = 0;
    if (result == VK_ERROR_DEVICE_LOST)
        assert_result(vkDeviceWaitIdle(gpu->device), VK_ERROR_DEVICE_LOST);
    else if (result != VK_SUCCESS && !reports_a_lack(work, result))
        fail_msg("refusing request %" PRIu64 " gave VkResult %d", request, result);
    else if ((result == VK_SUCCESS ? outcome : work->run(gpu, work->argument)) != expected)
        fail_msg("refusing request %" PRIu64 " gave VkResult %d and changed the outcome", request, result);
    finish(work);
    if (supply.live_blocks || supply.mapped_bytes)
        fail_msg("refusing request %" PRIu64 " left %" PRId64 " blocks and %" PRId64 " mapped bytes", request,
                 (int64_t)supply.live_blocks, (int64_t)supply.mapped_bytes);
    assert_int_equal(test_count_messages("cannot build"), 0); /* which would blame the shader */
    return was_reached;
}

static uint64_t usual_outcome(const struct work *work)
{
    gpu = test_gpu_unvalidated(work->options);

    uint64_t outcome = work->run(gpu, work->argument);

    finish(work);
    return outcome;
}

/* Memory may be short for a moment, or from then on. */
void refuse_each_request(const struct work *work)
{
    uint64_t expected = usual_outcome(work), request = 0;
    uint32_t open_files = process_open_files();

    while (refuse(work, request, 1, expected) && refuse(work, request, UINT32_MAX, expected))
        request++;
    print_message("refused each of %" PRIu64 " requests\n", request);
    assert_true(request > 5);
    assert_int_equal(process_open_files(), open_files);
}

__attribute__((constructor)) static void choose_settings(void)
{
    setenv("VK_DRIVER_FILES", SUPPLIED_MANIFEST, 1);
    setenv("SCORIA_THREADS", "3", 1);
    setenv("SCORIA_JIT", "off", 0);
}
