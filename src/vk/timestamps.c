/* VK_EXT_calibrated_timestamps. The device's clock is CLOCK_MONOTONIC. */
#include <time.h>

#include "deadline.h"
#include "object.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceCalibrateableTimeDomainsEXT(VkPhysicalDevice physical,
                                                                                   uint32_t *count,
                                                                                   VkTimeDomainEXT *out)
{
    static const VkTimeDomainEXT domains[] = {
        VK_TIME_DOMAIN_DEVICE_EXT,
        VK_TIME_DOMAIN_CLOCK_MONOTONIC_EXT,
        VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_EXT,
    };

    return enumerate(domains, ARRAY_LENGTH(domains), sizeof(domains[0]), count, out);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetCalibratedTimestampsEXT(VkDevice device, uint32_t count,
                                                                 const VkCalibratedTimestampInfoEXT *infos,
                                                                 uint64_t *timestamps, uint64_t *max_deviation_ns)
{
    uint64_t before_ns = clock_now_ns();
    struct timespec raw;

    clock_gettime(CLOCK_MONOTONIC_RAW, &raw);
    *max_deviation_ns = clock_now_ns() - before_ns + 1;

    for (uint32_t i = 0; i < count; i++) {
        bool is_raw = infos[i].timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_EXT;

        timestamps[i] = is_raw ? (uint64_t)raw.tv_sec * NS_PER_SECOND + (uint64_t)raw.tv_nsec : before_ns;
    }
    return VK_SUCCESS;
}
