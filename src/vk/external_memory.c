/* VK_EXT_external_memory_host and VK_KHR_external_memory_fd. An opaque descriptor is a memfd. */
#include "external_memory.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "device.h"

#define OPAQUE_FD VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT

VkExternalMemoryProperties external_memory_properties(VkExternalMemoryHandleTypeFlagBits type)
{
    VkExternalMemoryProperties properties = {.compatibleHandleTypes = type};

    if (type == OPAQUE_FD || type & EXTERNAL_MEMORY_HOST_TYPES)
        properties.externalMemoryFeatures = VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
    if (type == OPAQUE_FD) {
        properties.externalMemoryFeatures |= VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT;
        properties.exportFromImportedHandleTypes = type;
    }
    return properties;
}

/* Each of these structures counts as absent while it names no handle type. */
struct request {
    const VkImportMemoryHostPointerInfoEXT *host;
    const VkImportMemoryFdInfoKHR *import;
    bool exported;
};

static struct request read_request(const void *chain)
{
    const VkImportMemoryHostPointerInfoEXT *host = CHAIN_FIND(chain, IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    const VkImportMemoryFdInfoKHR *import = CHAIN_FIND(chain, IMPORT_MEMORY_FD_INFO_KHR);
    const VkExportMemoryAllocateInfo *export = CHAIN_FIND(chain, EXPORT_MEMORY_ALLOCATE_INFO);

    return (struct request){
        .host = host && host->handleType ? host : NULL,
        .import = import && import->handleType ? import : NULL,
        .exported = export && export->handleTypes & OPAQUE_FD,
    };
}

bool external_memory_is_requested(const void *chain)
{
    struct request request = read_request(chain);

    return request.host || request.import || request.exported;
}

/* The file goes over the start of private pages, so that the slack is there even if the file ends at a page. */
static bool map_file(struct memory *memory, int fd)
{
    return memory_map_pages(memory) &&
           mmap(memory->bytes, memory->size_bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fd, 0) != MAP_FAILED;
}

static VkResult create_file(struct device *device, struct memory *memory)
{
    /* Sealed, so that whoever gets the file cannot take pages from under this process. */
    memory->fd = memfd_create("scoria", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (memory->fd < 0 || ftruncate(memory->fd, (off_t)memory->size_bytes) ||
        fcntl(memory->fd, F_ADD_SEALS, F_SEAL_SHRINK) || !map_file(memory, memory->fd))
        return device_error(device, NULL, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                            "cannot make %" PRIu64 " bytes of exportable memory: %s.", memory->size_bytes,
                            strerror(errno));
    return VK_SUCCESS;
}

static VkResult import_file(struct device *device, struct memory *memory, const VkImportMemoryFdInfoKHR *info)
{
    struct stat status;

    if (info->handleType != OPAQUE_FD)
        return device_error(device, NULL, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                            "cannot import memory of handle type %#x from a file descriptor.", info->handleType);
    if (!fstat(info->fd, &status) && (uint64_t)status.st_size < memory->size_bytes)
        return device_error(device, NULL, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                            "cannot import %" PRIu64 " bytes from file descriptor %d, which has %" PRIu64 ".",
                            memory->size_bytes, info->fd, (uint64_t)status.st_size);
    if (!map_file(memory, info->fd))
        return device_error(device, NULL, VK_ERROR_INVALID_EXTERNAL_HANDLE, "cannot map file descriptor %d: %s.",
                            info->fd, strerror(errno));
    /* The descriptor passes to the driver only on success. */
    memory->fd = info->fd;
    return VK_SUCCESS;
}

static VkResult check_host_pointer(struct device *device, VkExternalMemoryHandleTypeFlagBits type, const void *pointer)
{
    if (!(type & EXTERNAL_MEMORY_HOST_TYPES))
        return device_error(device, NULL, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                            "cannot import memory of handle type %#x from a host pointer.", type);
    if (!pointer || (uintptr_t)pointer % memory_page_bytes())
        return device_error(device, NULL, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                            "cannot import host memory at %p: it must start on a page of %" PRIu64 " bytes.", pointer,
                            memory_page_bytes());
    return VK_SUCCESS;
}

VkResult external_memory_obtain(struct device *device, struct memory *memory, const void *chain)
{
    struct request request = read_request(chain);

    if (request.host) {
        memory->bytes = request.host->pHostPointer;
        return check_host_pointer(device, request.host->handleType, memory->bytes);
    }
    return request.import ? import_file(device, memory, request.import) : create_file(device, memory);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetMemoryFdKHR(VkDevice device_handle, const VkMemoryGetFdInfoKHR *info, int *fd)
{
    struct device *device = device_from_handle(device_handle);
    const struct memory *memory = memory_from_handle(info->memory);

    if (memory->fd < 0)
        return device_error(device, &memory->base, VK_ERROR_UNKNOWN,
                            "cannot export memory that was allocated without VkExportMemoryAllocateInfo.");
    *fd = fcntl(memory->fd, F_DUPFD_CLOEXEC, 0);
    if (*fd < 0)
        return device_error(device, &memory->base, VK_ERROR_TOO_MANY_OBJECTS, "cannot export memory: %s.",
                            strerror(errno));
    return VK_SUCCESS;
}

/* This query is for the handle types that are not opaque, and the driver has none. */
VKAPI_ATTR VkResult VKAPI_CALL scoria_GetMemoryFdPropertiesKHR(VkDevice device, VkExternalMemoryHandleTypeFlagBits type,
                                                               int fd, VkMemoryFdPropertiesKHR *properties)
{
    return device_error(device_from_handle(device), NULL, VK_ERROR_INVALID_EXTERNAL_HANDLE,
                        "file descriptors of handle type %#x have no memory properties.", type);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetMemoryHostPointerPropertiesEXT(VkDevice device,
                                                                        VkExternalMemoryHandleTypeFlagBits type,
                                                                        const void *pointer,
                                                                        VkMemoryHostPointerPropertiesEXT *properties)
{
    properties->memoryTypeBits = MEMORY_TYPE_BITS;
    return check_host_pointer(device_from_handle(device), type, pointer);
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPhysicalDeviceExternalBufferProperties(
    VkPhysicalDevice physical, const VkPhysicalDeviceExternalBufferInfo *info, VkExternalBufferProperties *properties)
{
    properties->externalMemoryProperties = external_memory_properties(info->handleType);
}
