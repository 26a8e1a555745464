/* Acquires and presents swapchain images.
 *
 * A presentation takes its turn in the queue, which runs in order, so its semaphores need no wait. An image is acquired
 * only once it is free, so the semaphore of an acquisition needs no signal. The queue does not wait for the server to
 * read a frame: the next one is drawn meanwhile, and an acquisition takes the image back. */
#include "frames.h"
#include "scoria/base/trace.h"
#include "swapchain.h"
#include "vk/deadline.h"
#include "vk/queue.h"

static bool has_free_slot(const void *swapchain)
{
    return swapchain_count_slots(swapchain, SLOT_FREE) > 0;
}

static bool has_slot_past_the_queue(const void *swapchain)
{
    return has_free_slot(swapchain) || swapchain_count_slots(swapchain, SLOT_SHOWN) > 0;
}

static void note_result(struct swapchain *swapchain, VkResult result)
{
    VkResult so_far = VK_SUCCESS;

    if (atomic_compare_exchange_strong(&swapchain->status, &so_far, result) && result == VK_ERROR_SURFACE_LOST_KHR)
        device_log(swapchain->device, &swapchain->chain.base, LOG_WARNING, "the %s window or its server is gone.",
                   swapchain->presenter->window.system->name);
}

/* Waits only while no slot is free, but asks after each, to hear of a resized window as soon as may be. */
static void take_back_shown(struct swapchain *swapchain, uint64_t deadline_ns)
{
    struct presenter *presenter = swapchain->presenter;

    for (uint32_t i = 0; i < swapchain->chain.image_count; i++) {
        struct swapchain_slot *slot = &swapchain->slots[(swapchain->next_slot + i) % swapchain->chain.image_count];

        if (slot->state != SLOT_SHOWN)
            continue;

        VkResult result =
            presenter->window.system->take_back(presenter, &slot->frame, has_free_slot(swapchain) ? 0 : deadline_ns);

        if (result != VK_TIMEOUT) {
            note_result(swapchain, result);
            slot->state = SLOT_FREE;
        }
    }
}

static VkResult wait_for_free_slot(struct swapchain *swapchain, uint64_t timeout_ns)
{
    uint32_t image_count = swapchain->chain.image_count;
    uint64_t deadline_ns = deadline_after(timeout_ns);

    if (timeout_ns == UINT64_MAX && swapchain_count_slots(swapchain, SLOT_ACQUIRED) == image_count) {
        return device_error(swapchain->device, &swapchain->chain.base, VK_NOT_READY,
                            "waiting for a swapchain image would never end: all %u are acquired. Present one first.",
                            image_count);
    }

    VkResult result = queue_wait(swapchain->device->queue, timeout_ns, has_slot_past_the_queue, swapchain);

    if (result == VK_SUCCESS) {
        take_back_shown(swapchain, deadline_ns);
        result = has_free_slot(swapchain) ? swapchain->status : VK_TIMEOUT;
    }
    return result == VK_TIMEOUT && timeout_ns == 0 ? VK_NOT_READY : result;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_AcquireNextImageKHR(VkDevice device, VkSwapchainKHR handle, uint64_t timeout_ns,
                                                          VkSemaphore semaphore, VkFence fence, uint32_t *index)
{
    struct swapchain *swapchain = swapchain_from_handle(handle);
    VkResult result = swapchain->status;

    if (result == VK_SUCCESS)
        result = wait_for_free_slot(swapchain, timeout_ns);
    if (result != VK_SUCCESS)
        return result;

    /* Taken in turn, as on the drivers that applications are written against. */
    do {
        *index = swapchain->next_slot;
        swapchain->next_slot = (*index + 1) % swapchain->chain.image_count;
    } while (swapchain->slots[*index].state != SLOT_FREE);
    swapchain->slots[*index].state = SLOT_ACQUIRED;
    queue_signal_fence(swapchain->device->queue, fence);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_AcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR *info,
                                                           uint32_t *index)
{
    return scoria_AcquireNextImageKHR(device, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

static void show(void *context)
{
    struct swapchain_slot *slot = context;
    struct swapchain *swapchain = slot->swapchain;
    const struct window_system *system = swapchain->presenter->window.system;
    enum slot_state next = SLOT_FREE;

    trace_begin("present", NULL);
    if (!device_is_lost(swapchain->device))
        frames_record(&slot->frame, swapchain->presenter->extent, swapchain->format);
    if (system->show && swapchain->status == VK_SUCCESS && !device_is_lost(swapchain->device)) {
        VkResult result = system->show(swapchain->presenter, &slot->frame);

        note_result(swapchain, result);
        if (result == VK_SUCCESS && system->take_back)
            next = SLOT_SHOWN;
    }
    trace_end();
    /* From here on the swapchain may be destroyed. */
    slot->state = next;
}

static VkResult present(struct queue *queue, struct swapchain *swapchain, uint32_t index)
{
    if (index >= swapchain->chain.image_count || swapchain->slots[index].state != SLOT_ACQUIRED) {
        return device_error(queue->device, &swapchain->chain.base, VK_ERROR_OUT_OF_DATE_KHR,
                            "cannot present swapchain image %u: it is not acquired.", index);
    }

    struct swapchain_slot *slot = &swapchain->slots[index];

    /* An idle queue runs the callback at once, and says there if the device is lost. */
    if (swapchain->presenter->window.system->shows_within_call)
        queue_wait_idle(queue);
    slot->state = SLOT_QUEUED;

    VkResult result = queue_submit_callback(queue, show, slot);

    if (result == VK_ERROR_OUT_OF_HOST_MEMORY)
        slot->state = SLOT_ACQUIRED;
    return result != VK_SUCCESS ? result : swapchain->status;
}

/* The order in which the specification picks one result for several swapchains. */
static int gravity(VkResult result)
{
    switch (result) {
    case VK_SUCCESS:
        return 0;
    case VK_ERROR_OUT_OF_DATE_KHR:
        return 1;
    case VK_ERROR_SURFACE_LOST_KHR:
        return 2;
    case VK_ERROR_DEVICE_LOST:
        return 4;
    default:
        return 3;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    VkResult gravest = VK_SUCCESS;

    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        VkResult result =
            present(queue_from_handle(queue), swapchain_from_handle(info->pSwapchains[i]), info->pImageIndices[i]);

        if (info->pResults)
            info->pResults[i] = result;
        if (gravity(result) > gravity(gravest))
            gravest = result;
    }
    return gravest;
}
