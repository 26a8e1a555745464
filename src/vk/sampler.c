/* Samplers, and the Y'CbCr conversions that no sampler here can use. */
#include "sampler.h"

#include "device.h"
#include "scoria/base/cpu.h"
#include "scoria/kernel/view.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateSampler(VkDevice device, const VkSamplerCreateInfo *info,
                                                    const VkAllocationCallbacks *callbacks, VkSampler *handle)
{
    struct sampler *sampler =
        object_create(device_from_handle(device), callbacks, sizeof(*sampler), VK_OBJECT_TYPE_SAMPLER);

    if (!sampler)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    uint64_t float_mode = cpu_float_mode_enter();

    sampler->descriptor = kernel_describe_sampler(info);
    cpu_float_mode_leave(float_mode);
    *handle = sampler_to_handle(sampler);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroySampler(VkDevice device, VkSampler handle,
                                                 const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, sampler_from_handle(handle));
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateSamplerYcbcrConversion(VkDevice device,
                                                                   const VkSamplerYcbcrConversionCreateInfo *info,
                                                                   const VkAllocationCallbacks *callbacks,
                                                                   VkSamplerYcbcrConversion *handle)
{
    *handle = VK_NULL_HANDLE;
    return device_error(
        device_from_handle(device), NULL, VK_ERROR_FEATURE_NOT_PRESENT,
        "vkCreateSamplerYcbcrConversion needs the feature samplerYcbcrConversion, which is not offered.");
}

/* The only handle that an application can hold is the null one. */
VKAPI_ATTR void VKAPI_CALL scoria_DestroySamplerYcbcrConversion(VkDevice device, VkSamplerYcbcrConversion handle,
                                                                const VkAllocationCallbacks *callbacks)
{
}
