/* Fences, semaphores, events, and the order of submissions. */
#include <pthread.h>
#include <time.h>

#include "harness.h"
#include "process.h"

#define MS 1000000ULL
#define LONG_NS (20000 * MS)

static uint64_t now_ns(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 * MS + (uint64_t)now.tv_nsec;
}

static VkFence fence_with(struct gpu *gpu, VkFenceCreateFlags flags)
{
    VkFence fence;

    assert_success(vkCreateFence(gpu->device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, NULL, flags},
                                 NULL, &fence));
    gpu_own(gpu, VK_OBJECT_TYPE_FENCE, fence);
    return fence;
}

static VkSemaphore semaphore_of(struct gpu *gpu, VkSemaphoreType type, uint64_t value)
{
    VkSemaphoreTypeCreateInfo kind = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, type, value};
    VkSemaphore semaphore;

    assert_success(vkCreateSemaphore(
        gpu->device, &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind}, NULL, &semaphore));
    gpu_own(gpu, VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    return semaphore;
}

static VkEvent new_event(struct gpu *gpu)
{
    VkEvent event;

    assert_success(vkCreateEvent(gpu->device, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, NULL, &event));
    gpu_own(gpu, VK_OBJECT_TYPE_EVENT, event);
    return event;
}

static VkCommandBuffer fill(struct gpu *gpu, const struct gpu_buffer *buffer, uint32_t word)
{
    VkCommandBuffer commands = gpu_begin(gpu);

    vkCmdFillBuffer(commands, buffer->handle, 0, VK_WHOLE_SIZE, word);
    gpu_end(commands);
    return commands;
}

/* Any of the handles may be null. */
static void submit(struct gpu *gpu, VkSemaphore wait, uint64_t wait_value, VkCommandBuffer commands, VkSemaphore signal,
                   uint64_t signal_value, VkFence fence)
{
    VkSemaphoreSubmitInfo waits = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, wait, wait_value,
                                   VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    VkSemaphoreSubmitInfo signals = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, signal, signal_value,
                                     VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    VkCommandBufferSubmitInfo work = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL, commands};
    VkSubmitInfo2 info = {VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                          NULL,
                          0,
                          wait != NULL,
                          &waits,
                          commands != NULL,
                          &work,
                          signal != NULL,
                          &signals};

    assert_success(vkQueueSubmit2(gpu->queue, 1, &info, fence));
}

static VkResult signal_from_host(struct gpu *gpu, VkSemaphore semaphore, uint64_t value)
{
    return vkSignalSemaphore(gpu->device,
                             &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, semaphore, value});
}

static VkResult wait_on_host(struct gpu *gpu, VkSemaphore semaphore, uint64_t value, uint64_t timeout_ns)
{
    VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &semaphore, &value};

    return vkWaitSemaphores(gpu->device, &info, timeout_ns);
}

static void a_fence_is_signalled_by_an_empty_submission_and_reset(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkFence fence = fence_with(gpu, VK_FENCE_CREATE_SIGNALED_BIT);

    assert_result(vkGetFenceStatus(gpu->device, fence), VK_SUCCESS);
    assert_success(vkResetFences(gpu->device, 1, &fence));
    assert_result(vkGetFenceStatus(gpu->device, fence), VK_NOT_READY);
    assert_success(vkQueueSubmit(gpu->queue, 0, NULL, fence));
    assert_result(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, UINT64_MAX), VK_SUCCESS);
}

static void a_wait_is_for_all_or_any_and_lasts_its_time(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkFence fences[] = {fence_with(gpu, 0), fence_with(gpu, VK_FENCE_CREATE_SIGNALED_BIT)};
    VkSemaphore semaphores[] = {semaphore_of(gpu, VK_SEMAPHORE_TYPE_TIMELINE, 4),
                                semaphore_of(gpu, VK_SEMAPHORE_TYPE_TIMELINE, 6)};
    VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 2, semaphores, (uint64_t[]){5, 5}};
    uint64_t start_ns = now_ns();

    assert_result(vkWaitForFences(gpu->device, 2, fences, VK_TRUE, 20 * MS), VK_TIMEOUT);
    assert_in_range(now_ns() - start_ns, 20 * MS, LONG_NS);
    assert_result(vkWaitForFences(gpu->device, 2, fences, VK_FALSE, 0), VK_SUCCESS);
    assert_result(vkWaitSemaphores(gpu->device, &info, MS), VK_TIMEOUT);
    info.flags = VK_SEMAPHORE_WAIT_ANY_BIT;
    assert_result(vkWaitSemaphores(gpu->device, &info, 0), VK_SUCCESS);
}

static void a_wait_before_its_signal_holds_back_all_later_work(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_buffer buffer = gpu_buffer(gpu, 4, NULL);
    VkSemaphore gate = semaphore_of(gpu, VK_SEMAPHORE_TYPE_TIMELINE, 0),
                done = semaphore_of(gpu, VK_SEMAPHORE_TYPE_TIMELINE, 0);
    VkSemaphore binary = semaphore_of(gpu, VK_SEMAPHORE_TYPE_BINARY, 0);
    VkFence fence = fence_with(gpu, 0);
    uint64_t value = 0;

    submit(gpu, gate, 1ULL << 40, fill(gpu, &buffer, 1), binary, 0, NULL);
    submit(gpu, binary, 0, fill(gpu, &buffer, 2), done, 9, fence);
    assert_success(signal_from_host(gpu, gate, (1ULL << 40) - 1));
    assert_result(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, 20 * MS), VK_TIMEOUT);
    assert_int_equal(*(uint32_t *)buffer.data, 0);

    assert_success(signal_from_host(gpu, gate, 1ULL << 40));
    assert_success(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, LONG_NS));
    assert_success(vkGetSemaphoreCounterValue(gpu->device, done, &value));
    assert_int_equal(value, 9);
    assert_int_equal(*(uint32_t *)buffer.data, 2);
}

static void the_old_form_of_submit_mixes_binary_and_timeline_semaphores(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkSemaphore both[] = {semaphore_of(gpu, VK_SEMAPHORE_TYPE_BINARY, 0),
                          semaphore_of(gpu, VK_SEMAPHORE_TYPE_TIMELINE, 0)};
    VkPipelineStageFlags stages[] = {VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT};
    VkTimelineSemaphoreSubmitInfo values = {
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, NULL, 2, (uint64_t[]){77, 3}, 1, (uint64_t[]){4}};
    VkSubmitInfo infos[] = {
        {VK_STRUCTURE_TYPE_SUBMIT_INFO, .signalSemaphoreCount = 1, .pSignalSemaphores = &both[0]},
        {VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 2, both, stages, 0, NULL, 1, &both[1]},
    };

    assert_success(vkQueueSubmit(gpu->queue, 2, infos, NULL));
    assert_result(wait_on_host(gpu, both[1], 4, 10 * MS), VK_TIMEOUT);
    assert_success(signal_from_host(gpu, both[1], 3));
    assert_success(wait_on_host(gpu, both[1], 4, LONG_NS));
}

static void a_signal_does_not_wait_for_later_submissions_of_its_call(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkSemaphore ball = semaphore_of(gpu, VK_SEMAPHORE_TYPE_TIMELINE, 0);
    VkFence fence = fence_with(gpu, 0);
    const VkSemaphoreSubmitInfo signal = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, ball, 1,
                                          VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    const VkSemaphoreSubmitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, NULL, ball, 2,
                                        VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    const VkSubmitInfo2 infos[] = {
        {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .signalSemaphoreInfoCount = 1, .pSignalSemaphoreInfos = &signal},
        {VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .waitSemaphoreInfoCount = 1, .pWaitSemaphoreInfos = &wait},
    };

    assert_success(vkQueueSubmit2(gpu->queue, 2, infos, fence));
    assert_success(wait_on_host(gpu, ball, 1, LONG_NS));
    assert_result(vkGetFenceStatus(gpu->device, fence), VK_NOT_READY);
    assert_success(signal_from_host(gpu, ball, 2));
    assert_success(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, LONG_NS));
}

#define RALLIES 2000

struct rally {
    struct gpu *gpu;
    VkSemaphore ball;
    uint32_t returned;
};

static void *return_the_ball(void *argument)
{
    struct rally *rally = argument;

    for (uint64_t i = 0; i < RALLIES; i++)
        rally->returned += wait_on_host(rally->gpu, rally->ball, 2 * i, LONG_NS) == VK_SUCCESS &&
                           signal_from_host(rally->gpu, rally->ball, 2 * i + 1) == VK_SUCCESS;
    return NULL;
}

static void the_queue_and_a_thread_wake_each_other_every_time(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct rally rally = {gpu, semaphore_of(gpu, VK_SEMAPHORE_TYPE_TIMELINE, 0)};
    pthread_t thread;

    assert_int_equal(pthread_create(&thread, NULL, return_the_ball, &rally), 0);
    for (uint64_t i = 0; i < RALLIES; i++) {
        submit(gpu, rally.ball, 2 * i + 1, NULL, rally.ball, 2 * i + 2, NULL);
        if (i % 7 == 0)
            assert_success(vkQueueWaitIdle(gpu->queue));
    }
    pthread_join(thread, NULL);
    assert_int_equal(rally.returned, RALLIES);
    assert_success(wait_on_host(gpu, rally.ball, 2ULL * RALLIES, LONG_NS));
}

static void events_are_set_and_reset_by_the_host_and_by_commands(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkEvent first = new_event(gpu), second = new_event(gpu);
    VkCommandBuffer commands = gpu_begin(gpu);

    assert_result(vkGetEventStatus(gpu->device, first), VK_EVENT_RESET);
    assert_success(vkSetEvent(gpu->device, first));
    assert_result(vkGetEventStatus(gpu->device, first), VK_EVENT_SET);
    vkCmdResetEvent2(commands, first, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);
    vkCmdSetEvent(commands, second, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    gpu_run(gpu, commands);
    assert_result(vkGetEventStatus(gpu->device, first), VK_EVENT_RESET);
    assert_result(vkGetEventStatus(gpu->device, second), VK_EVENT_SET);
    assert_success(vkResetEvent(gpu->device, second));
    assert_result(vkGetEventStatus(gpu->device, second), VK_EVENT_RESET);
}

static void commands_wait_for_an_event_that_the_host_sets_later(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer buffer = gpu_buffer(gpu, 4, NULL);
    VkEvent event = new_event(gpu);
    VkFence fence = fence_with(gpu, 0);
    VkCommandBuffer commands = gpu_begin(gpu);

    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, NULL, 0, NULL,
                    0, NULL);
    vkCmdFillBuffer(commands, buffer.handle, 0, 4, 5);
    gpu_end(commands);
    submit(gpu, NULL, 0, commands, NULL, 0, fence);
    assert_result(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, 20 * MS), VK_TIMEOUT);
    assert_int_equal(*(uint32_t *)buffer.data, 0);
    assert_success(vkSetEvent(gpu->device, event));
    assert_success(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, LONG_NS));
    assert_int_equal(*(uint32_t *)buffer.data, 5);
}

static void a_small_submission_is_done_on_return_and_starts_no_thread(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer buffer = gpu_buffer(gpu, 4, NULL);
    VkFence fence = fence_with(gpu, 0);
    uint32_t threads = process_threads();

    submit(gpu, NULL, 0, fill(gpu, &buffer, 3), NULL, 0, fence);
    assert_result(vkGetFenceStatus(gpu->device, fence), VK_SUCCESS);
    assert_int_equal(*(uint32_t *)buffer.data, 3);
    assert_true(process_threads() <= threads);
}

API_MAIN(API_TEST(a_fence_is_signalled_by_an_empty_submission_and_reset),
         API_TEST(a_wait_is_for_all_or_any_and_lasts_its_time),
         API_TEST(a_wait_before_its_signal_holds_back_all_later_work),
         API_TEST(the_old_form_of_submit_mixes_binary_and_timeline_semaphores),
         API_TEST(the_queue_and_a_thread_wake_each_other_every_time),
         API_TEST(events_are_set_and_reset_by_the_host_and_by_commands),
         API_TEST(commands_wait_for_an_event_that_the_host_sets_later),
         API_TEST(a_small_submission_is_done_on_return_and_starts_no_thread),
         API_TEST(a_signal_does_not_wait_for_later_submissions_of_its_call))
