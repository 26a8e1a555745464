/* Private data slots. A slot is a number that is never used again, so its data need not be found when it goes. */
#include "device.h"

struct private_data_slot {
    struct object base;
    uint64_t id;
};

DEFINE_HANDLE_CASTS(private_data_slot, VkPrivateDataSlot)

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo *info,
                                                            const VkAllocationCallbacks *callbacks,
                                                            VkPrivateDataSlot *handle)
{
    static _Atomic uint64_t next_id;
    struct private_data_slot *slot =
        object_create(device_from_handle(device), callbacks, sizeof(*slot), VK_OBJECT_TYPE_PRIVATE_DATA_SLOT);

    if (!slot)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    slot->id = atomic_fetch_add(&next_id, 1);
    *handle = private_data_slot_to_handle(slot);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot handle,
                                                         const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, private_data_slot_from_handle(handle));
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_SetPrivateData(VkDevice device, VkObjectType type, uint64_t handle,
                                                     VkPrivateDataSlot slot, uint64_t data)
{
    struct object *object = object_from_handle(type, handle);

    if (object && !object_set_private_data(object, private_data_slot_from_handle(slot)->id, data))
        return device_out_of_memory(device_from_handle(device), "private data");
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetPrivateData(VkDevice device, VkObjectType type, uint64_t handle,
                                                 VkPrivateDataSlot slot, uint64_t *data)
{
    const struct object *object = object_from_handle(type, handle);

    *data = object ? object_private_data(object, private_data_slot_from_handle(slot)->id) : 0;
}
