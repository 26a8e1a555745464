/* SCORIA_TIMEOUT_MS, and what a lost device answers. */
#include <stdlib.h>
#include <time.h>

#include "harness.h"

#include "device_loss.shaders.h"

__attribute__((constructor)) static void set_timeout(void)
{
    setenv("SCORIA_TIMEOUT_MS", "500", 1);
}

static VkResult submit(struct gpu *gpu, VkCommandBuffer commands, VkFence fence)
{
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};

    return vkQueueSubmit(gpu->queue, 1, &info, fence);
}

static void assert_loses_the_device(struct gpu *gpu, VkCommandBuffer commands)
{
    VkFence fence;

    assert_success(vkCreateFence(gpu->device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL, &fence));
    gpu_own(gpu, VK_OBJECT_TYPE_FENCE, fence);
    gpu_end(commands);
    assert_success(submit(gpu, commands, fence));
    assert_result(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, 1000000), VK_TIMEOUT);
    assert_result(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, UINT64_MAX), VK_ERROR_DEVICE_LOST);
    assert_result(vkGetFenceStatus(gpu->device, fence), VK_ERROR_DEVICE_LOST);
    assert_result(submit(gpu, commands, VK_NULL_HANDLE), VK_ERROR_DEVICE_LOST);
    assert_result(vkDeviceWaitIdle(gpu->device), VK_ERROR_DEVICE_LOST);
    test_finish_gpu();
    assert_true(test_count_messages("SCORIA_TIMEOUT_MS") >= 1);
}

static void an_event_that_is_never_set_loses_the_device(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    VkCommandBuffer commands = gpu_begin(gpu);
    VkEvent event;

    assert_success(vkCreateEvent(gpu->device, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, NULL, &event));
    gpu_own(gpu, VK_OBJECT_TYPE_EVENT, event);
    vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, NULL, 0, NULL,
                    0, NULL);
    assert_loses_the_device(gpu, commands);
}

/* glsl endless.comp
layout(local_size_x = 1) in;
layout(binding = 0) buffer Values { uint value; };

void main()
{
    while (value != 1)
        value += 2;
}
*/
static void an_endless_shader_loses_the_device(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer buffer = gpu_buffer(gpu, 4, NULL);
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffer));
    struct gpu_pipeline pipeline =
        gpu_compute_pipeline(gpu, gpu_pipeline_layout(gpu, &set.layout, 1), &endless_comp, NULL);
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_bind(commands, &pipeline, set.handle);
    vkCmdDispatch(commands, 1, 1, 1);
    assert_loses_the_device(gpu, commands);
}

static void time_between_submissions_does_not_count(void **state)
{
    struct gpu *gpu = test_gpu(NULL);

    gpu_run(gpu, gpu_begin(gpu));
    nanosleep(&(struct timespec){.tv_nsec = 700000000}, NULL);
    gpu_run(gpu, gpu_begin(gpu));
    assert_result(vkDeviceWaitIdle(gpu->device), VK_SUCCESS);
}

API_MAIN(API_TEST(an_event_that_is_never_set_loses_the_device), API_TEST(an_endless_shader_loses_the_device),
         API_TEST(time_between_submissions_does_not_count))
