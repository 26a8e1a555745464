/* The names, tags and labels of VK_EXT_debug_utils. Names appear in messages; tags and labels are meant for layers. */
#include "device.h"
#include "pipeline.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_SetDebugUtilsObjectNameEXT(VkDevice device,
                                                                 const VkDebugUtilsObjectNameInfoEXT *info)
{
    struct object *object = object_from_handle(info->objectType, info->objectHandle);

    if (!object)
        return VK_SUCCESS;
    if (!object_set_name(object, info->pObjectName))
        return device_out_of_memory(device_from_handle(device), "an object's name");
    if (object->type == VK_OBJECT_TYPE_PIPELINE)
        pipeline_pass_name_on(CONTAINER_OF(object, struct pipeline, base));
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_SetDebugUtilsObjectTagEXT(VkDevice device,
                                                                const VkDebugUtilsObjectTagInfoEXT *info)
{
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_QueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT *label)
{
}

VKAPI_ATTR void VKAPI_CALL scoria_QueueEndDebugUtilsLabelEXT(VkQueue queue)
{
}

VKAPI_ATTR void VKAPI_CALL scoria_QueueInsertDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT *label)
{
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginDebugUtilsLabelEXT(VkCommandBuffer handle, const VkDebugUtilsLabelEXT *label)
{
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdEndDebugUtilsLabelEXT(VkCommandBuffer handle)
{
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdInsertDebugUtilsLabelEXT(VkCommandBuffer handle, const VkDebugUtilsLabelEXT *label)
{
}
