/* What the driver uses of Vulkan that the oldest supported headers, 1.3.239, lack.
 *
 * The generator reads this file too: each block's version, its feature and property structures with the sType in the
 * comment, and the comments that give a command another name. */
#pragma once

#include <vulkan/vulkan_core.h>

#ifndef VK_NV_descriptor_pool_overallocation
#define VK_NV_DESCRIPTOR_POOL_OVERALLOCATION_SPEC_VERSION 1
#define VK_DESCRIPTOR_POOL_CREATE_ALLOW_OVERALLOCATION_SETS_BIT_NV 0x00000008
#define VK_DESCRIPTOR_POOL_CREATE_ALLOW_OVERALLOCATION_POOLS_BIT_NV 0x00000010
#define VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_POOL_OVERALLOCATION_FEATURES_NV ((VkStructureType)1000546000)

typedef struct VkPhysicalDeviceDescriptorPoolOverallocationFeaturesNV {
    VkStructureType sType; /* VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_POOL_OVERALLOCATION_FEATURES_NV */
    void *pNext;
    VkBool32 descriptorPoolOverallocation;
} VkPhysicalDeviceDescriptorPoolOverallocationFeaturesNV;
#endif

#ifndef VK_KHR_calibrated_timestamps
#define VK_KHR_CALIBRATED_TIMESTAMPS_SPEC_VERSION 1
/* vkGetCalibratedTimestampsKHR is vkGetCalibratedTimestampsEXT. */
/* vkGetPhysicalDeviceCalibrateableTimeDomainsKHR is vkGetPhysicalDeviceCalibrateableTimeDomainsEXT. */
#endif

#ifndef VK_KHR_index_type_uint8
#define VK_KHR_INDEX_TYPE_UINT8_SPEC_VERSION 1
#endif

#ifndef VK_KHR_line_rasterization
#define VK_KHR_LINE_RASTERIZATION_SPEC_VERSION 1
/* vkCmdSetLineStippleKHR is vkCmdSetLineStippleEXT. */
#endif

#ifndef VK_KHR_load_store_op_none
#define VK_KHR_LOAD_STORE_OP_NONE_SPEC_VERSION 1
#endif

#ifndef VK_KHR_vertex_attribute_divisor
#define VK_KHR_VERTEX_ATTRIBUTE_DIVISOR_SPEC_VERSION 1
#define VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_PROPERTIES_KHR ((VkStructureType)1000525000)

typedef struct VkPhysicalDeviceVertexAttributeDivisorPropertiesKHR {
    VkStructureType sType; /* VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_PROPERTIES_KHR */
    void *pNext;
    uint32_t maxVertexAttribDivisor;
    VkBool32 supportsNonZeroFirstInstance;
} VkPhysicalDeviceVertexAttributeDivisorPropertiesKHR;
#endif
