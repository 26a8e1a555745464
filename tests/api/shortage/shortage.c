/* The system refuses each of the driver's requests for memory, files and threads in turn.
 *
 * The work must then give its usual result, or stop at a call that reports the lack. After that the device must do the
 * same work rightly, or be lost. Either way it must give back all that it took. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "harness.h"
#include "objects.h"
#include "process.h"
#include "scenes.h"
#include "supply.h"

/* A piece of work is a scene, or one of these. */
#define WORK_OBJECTS SCENE_KIND_COUNT
#define WORK_DEVICE (SCENE_KIND_COUNT + 1)

static struct gpu *gpu, extra_gpu;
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

static uint64_t do_work(uint32_t work)
{
    if (work == WORK_DEVICE) {
        gpu_finish(&extra_gpu);
        gpu_init(&extra_gpu, NULL);
        return extra_gpu.properties.apiVersion;
    }
    return work == WORK_OBJECTS ? objects_use_all(gpu) : scene_hash(gpu, work);
}

static VkResult attempt(uint32_t work, uint64_t *outcome)
{
    void (*usual_handler)(const char *message) = gpu_failure_handler;

    reported = VK_SUCCESS;
    gpu_failure_handler = leave_work;
    if (!setjmp(escape))
        *outcome = do_work(work);
    gpu_failure_handler = usual_handler;
    return reported;
}

static bool reports_a_lack(uint32_t work, VkResult result)
{
    /* The loader passes over a driver that cannot create an instance. */
    return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
           (work == WORK_DEVICE && result == VK_ERROR_INCOMPATIBLE_DRIVER);
}

/* Returns whether the work got as far as the refused request. */
static bool refuse(uint32_t work, uint64_t request, uint64_t refused_count, uint64_t expected)
{
    uint64_t outcome = 0;

    test_forget_messages();
    gpu = test_gpu_unvalidated(work == WORK_OBJECTS ? &objects_options : NULL);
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
    else if ((result == VK_SUCCESS ? outcome : do_work(work)) != expected)
        fail_msg("refusing request %" PRIu64 " gave VkResult %d and changed the outcome", request, result);
    gpu_finish(&extra_gpu);
    test_finish_gpu();
    if (supply.live_blocks || supply.mapped_bytes)
        fail_msg("refusing request %" PRIu64 " left %" PRId64 " blocks and %" PRId64 " mapped bytes", request,
                 (int64_t)supply.live_blocks, (int64_t)supply.mapped_bytes);
    assert_int_equal(test_count_messages("cannot build"), 0); /* which would blame the shader */
    return was_reached;
}

static uint64_t usual_outcome(uint32_t work)
{
    gpu = test_gpu_unvalidated(&objects_options);

    uint64_t outcome = do_work(work);

    gpu_finish(&extra_gpu);
    test_finish_gpu();
    return outcome;
}

/* Memory may be short for a moment, or from then on. */
static void refuse_each_request(uint32_t work)
{
    uint64_t expected = usual_outcome(work), request = 0;
    uint32_t open_files = process_open_files();

    while (refuse(work, request, 1, expected) && refuse(work, request, UINT32_MAX, expected))
        request++;
    print_message("refused each of %" PRIu64 " requests\n", request);
    assert_true(request > 5);
    assert_int_equal(process_open_files(), open_files);
}

static void creating_a_device_survives(void **state)
{
    refuse_each_request(WORK_DEVICE);
}

static void every_kind_of_object_survives(void **state)
{
    refuse_each_request(WORK_OBJECTS);
}

static void a_dispatch_survives(void **state)
{
    refuse_each_request(SCENE_COMPUTE);
}

static void a_textured_draw_survives(void **state)
{
    refuse_each_request(SCENE_TEXTURED);
}

static void a_draw_with_every_stage_survives(void **state)
{
    refuse_each_request(SCENE_STAGES);
}

static void without_threads_the_results_are_the_same(void **state)
{
    for (enum scene_kind kind = 0; kind < SCENE_KIND_COUNT; kind++) {
        supply.started_threads = 0;

        uint64_t expected = usual_outcome(kind);

        assert_true(supply.started_threads > 0);
        test_forget_messages();
        supply.refuses_threads = true;
        assert_int_equal(scene_hash(test_gpu_unvalidated(NULL), kind), expected);
        test_finish_gpu();
        supply.refuses_threads = false;
        assert_int_equal(test_count_messages("rendering on 1, not 3"), 1);
    }
}

__attribute__((constructor)) static void choose_settings(void)
{
    setenv("VK_DRIVER_FILES", SUPPLIED_MANIFEST, 1);
    setenv("SCORIA_THREADS", "3", 1);
    setenv("SCORIA_JIT", "off", 0);
}

API_MAIN(API_TEST(creating_a_device_survives), API_TEST(every_kind_of_object_survives), API_TEST(a_dispatch_survives),
         API_TEST(a_textured_draw_survives), API_TEST(a_draw_with_every_stage_survives),
         API_TEST(without_threads_the_results_are_the_same))
