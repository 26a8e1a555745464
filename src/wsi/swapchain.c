/* Creates and destroys swapchains. Where the window system can map a file, the images are rendered straight into it. */
#include "swapchain.h"

#include <sys/mman.h>
#include <unistd.h>

#include "vk/deadline.h"
#include "vk/memory.h"
#include "vk/queue.h"

uint32_t swapchain_count_slots(const struct swapchain *swapchain, enum slot_state state)
{
    uint32_t count = 0;

    for (uint32_t i = 0; i < swapchain->chain.image_count; i++)
        count += swapchain->slots[i].state == state;
    return count;
}

int window_create_file(size_t size_bytes)
{
    int fd = memfd_create("scoria swapchain", MFD_CLOEXEC);

    if (fd >= 0 && ftruncate(fd, (off_t)size_bytes) != 0) {
        close(fd);
        return -1;
    }
    return fd;
}

static VkResult give_memory(struct swapchain *swapchain, struct swapchain_slot *slot, struct image *image)
{
    struct presenter *presenter = swapchain->presenter;
    size_t size_bytes = image->layout.size_bytes + MEMORY_SLACK_BYTES;
    int fd = presenter->wants_shared_memory ? window_create_file(size_bytes) : -1;
    void *bytes =
        mmap(NULL, size_bytes, PROT_READ | PROT_WRITE, fd < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, fd, 0);

    if (bytes == MAP_FAILED) {
        if (fd >= 0)
            close(fd);
        return device_error(swapchain->device, &swapchain->chain.base, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                            "out of memory for a swapchain image of %zu bytes.", size_bytes);
    }
    image->bytes = bytes;
    slot->mapped_bytes = size_bytes;
    slot->frame = (struct window_frame){
        .bytes = bytes,
        .row_bytes = image_surface(image, VK_IMAGE_ASPECT_COLOR_BIT, 0).row_bytes,
        .shared_id = fd < 0 ? 0 : presenter->window.system->share(presenter, fd),
    };
    return VK_SUCCESS;
}

static VkResult add_image(struct swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
                          const VkAllocationCallbacks *callbacks)
{
    bool is_mutable = info->flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    VkImageCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = is_mutable ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT : 0,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info->imageFormat,
        .extent = {info->imageExtent.width, info->imageExtent.height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_OPTIMAL,
        .usage = info->imageUsage,
    };
    VkImage handle;
    VkResult result = scoria_CreateImage(device_to_handle(swapchain->device), &create, callbacks, &handle);

    if (result != VK_SUCCESS)
        return result;

    uint32_t index = swapchain->chain.image_count++;

    swapchain->chain.images[index] = image_from_handle(handle);
    swapchain->slots[index].swapchain = swapchain;
    return give_memory(swapchain, &swapchain->slots[index], swapchain->chain.images[index]);
}

static const char *reason_for(VkResult result)
{
    switch (result) {
    case VK_ERROR_SURFACE_LOST_KHR:
        return "it or its server is gone";
    case VK_ERROR_OUT_OF_HOST_MEMORY:
        return "the process or the server has no room left for it";
    default:
        return "it does not take 8 bits of red, green and blue from memory";
    }
}

static VkResult open_presenter(struct swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
                               const VkAllocationCallbacks *callbacks)
{
    const struct window *window = window_from_surface(info->surface);
    struct presenter *presenter =
        host_calloc(callbacks, window->system->presenter_bytes, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);

    if (!presenter)
        return device_out_of_memory(swapchain->device, "a swapchain");
    *presenter = (struct presenter){
        .window = *window,
        .extent = info->imageExtent,
        .is_opaque = info->compositeAlpha == VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
        .is_paced =
            info->presentMode == VK_PRESENT_MODE_FIFO_KHR || info->presentMode == VK_PRESENT_MODE_FIFO_RELAXED_KHR,
    };

    VkResult result = window->system->open ? window->system->open(presenter) : VK_SUCCESS;

    if (result != VK_SUCCESS) {
        host_free(callbacks, presenter);
        return device_error(swapchain->device, NULL, result, "cannot present to the %s window: %s.",
                            window->system->name, reason_for(result));
    }
    swapchain->presenter = presenter;
    return VK_SUCCESS;
}

static bool takes_format(const struct window_system *system, VkFormat format)
{
    for (uint32_t i = 0; i < system->format_count; i++) {
        if (system->formats[i] == format)
            return true;
    }
    return false;
}

static VkResult fill(struct swapchain *swapchain, const VkSwapchainCreateInfoKHR *info,
                     const VkAllocationCallbacks *callbacks)
{
    const struct window_system *system = window_from_surface(info->surface)->system;
    const VkSystemAllocationScope scope = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT;
    uint32_t count = MAX(info->minImageCount, 1);

    if (!takes_format(system, info->imageFormat)) {
        return device_error(swapchain->device, NULL, VK_ERROR_INITIALIZATION_FAILED,
                            "VkFormat %d is not one of the %s surface's formats.", info->imageFormat, system->name);
    }
    swapchain->chain.images = host_calloc(callbacks, count * sizeof(*swapchain->chain.images), scope);
    swapchain->slots = host_calloc(callbacks, count * sizeof(*swapchain->slots), scope);
    if (!swapchain->chain.images || !swapchain->slots)
        return device_out_of_memory(swapchain->device, "a swapchain");

    VkResult result = open_presenter(swapchain, info, callbacks);

    while (result == VK_SUCCESS && swapchain->chain.image_count < count)
        result = add_image(swapchain, info, callbacks);
    if (result == VK_SUCCESS) {
        device_log(swapchain->device, &swapchain->chain.base, LOG_INFO, "presenting %ux%u to the %s window, %s.",
                   info->imageExtent.width, info->imageExtent.height, system->name,
                   swapchain->slots[0].frame.shared_id ? "through shared memory" : "without shared memory");
    }
    return result;
}

/* Retiring `oldSwapchain` takes no step: the specification lets its acquired images still be presented. */
VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateSwapchainKHR(VkDevice device_handle, const VkSwapchainCreateInfoKHR *info,
                                                         const VkAllocationCallbacks *callbacks, VkSwapchainKHR *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct swapchain *swapchain = object_create(device, callbacks, sizeof(*swapchain), VK_OBJECT_TYPE_SWAPCHAIN_KHR);

    if (!swapchain)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    swapchain->device = device;
    swapchain->format = info->imageFormat;

    VkResult result = fill(swapchain, info, device_callbacks(device, callbacks));

    if (result == VK_SUCCESS)
        *handle = swapchain_to_handle(swapchain);
    else
        scoria_DestroySwapchainKHR(device_handle, swapchain_to_handle(swapchain), callbacks);
    return result;
}

static bool has_nothing_queued(const void *swapchain)
{
    return swapchain_count_slots(swapchain, SLOT_QUEUED) == 0;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroySwapchainKHR(VkDevice device_handle, VkSwapchainKHR handle,
                                                      const VkAllocationCallbacks *given)
{
    struct device *device = device_from_handle(device_handle);
    struct swapchain *swapchain = swapchain_from_handle(handle);
    const VkAllocationCallbacks *callbacks = device_callbacks(device, given);

    if (!swapchain)
        return;

    struct presenter *presenter = swapchain->presenter;

    /* No fence tells an application that a presentation has ended. */
    queue_wait(device->queue, UINT64_MAX, has_nothing_queued, swapchain);
    for (uint32_t i = 0; i < swapchain->chain.image_count; i++) {
        struct swapchain_slot *slot = &swapchain->slots[i];

        /* Many programs close the window first, so a failure is no news. */
        if (slot->state == SLOT_SHOWN)
            presenter->window.system->take_back(presenter, &slot->frame, DEADLINE_NEVER);
        if (slot->frame.shared_id)
            presenter->window.system->unshare(presenter, slot->frame.shared_id);
        if (slot->mapped_bytes)
            munmap(swapchain->chain.images[i]->bytes, slot->mapped_bytes);
        scoria_DestroyImage(device_handle, image_to_handle(swapchain->chain.images[i]), given);
    }
    if (presenter && presenter->window.system->close)
        presenter->window.system->close(presenter);
    host_free(callbacks, presenter);
    host_free(callbacks, swapchain->slots);
    host_free(callbacks, swapchain->chain.images);
    object_destroy(device, given, swapchain);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetSwapchainImagesKHR(VkDevice device, VkSwapchainKHR handle, uint32_t *count,
                                                            VkImage *images)
{
    const struct image_swapchain *chain = &swapchain_from_handle(handle)->chain;

    *count = images ? MIN(*count, chain->image_count) : chain->image_count;
    for (uint32_t i = 0; images && i < *count; i++)
        images[i] = image_to_handle(chain->images[i]);
    return *count < chain->image_count ? VK_INCOMPLETE : VK_SUCCESS;
}
