/* The harness itself: a test that breaks a rule must not pass. */
#include "harness.h"

#define FLAGS_VUID "VUID-VkSemaphoreCreateInfo-flags-zerobitmask"

static struct gpu *validated_gpu(void)
{
    if (THREAD_SANITIZED)
        skip();
    return test_gpu(NULL);
}

static void create_semaphore_with_reserved_flag(struct gpu *gpu)
{
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .flags = 1};
    VkSemaphore semaphore;

    assert_success(vkCreateSemaphore(gpu->device, &info, NULL, &semaphore));
    gpu_own(gpu, VK_OBJECT_TYPE_SEMAPHORE, semaphore);
}

static void validation_error_fails_the_case(void **state)
{
    create_semaphore_with_reserved_flag(validated_gpu());
    assert_int_equal(test_count_messages(FLAGS_VUID), 1);
    assert_int_not_equal(test_teardown(state), 0);
}

static void tolerated_error_is_heard_and_passes(void **state)
{
    test_tolerate(FLAGS_VUID);
    create_semaphore_with_reserved_flag(validated_gpu());
    assert_int_equal(test_count_messages(FLAGS_VUID), 1);
}

static void unvalidated_device_hears_no_layer(void **state)
{
    create_semaphore_with_reserved_flag(test_gpu_unvalidated(NULL));
    assert_int_equal(test_count_messages(FLAGS_VUID), 0);
}

API_MAIN(API_TEST(validation_error_fails_the_case), API_TEST(tolerated_error_is_heard_and_passes),
         API_TEST(unvalidated_device_hears_no_layer))
