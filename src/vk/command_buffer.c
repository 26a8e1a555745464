/* Command pools and the life of a command buffer. A reset keeps the arena's memory for the next recording. */
#include "command_buffer.h"

#include "render_pass.h"

/* What a draw in a secondary counts as, since it does not know its pass. */
#define UNKNOWN_PASS_PIXELS (1U << 20)

struct command_pool {
    struct object base;
    const VkAllocationCallbacks *callbacks; /* NULL, the device's, or `own_callbacks` */
    VkAllocationCallbacks own_callbacks;
    struct command_buffer *first;
};

DEFINE_HANDLE_CASTS(command_pool, VkCommandPool)

void command_buffer_out_of_memory(struct command_buffer *cmd)
{
    if (cmd->error == VK_SUCCESS)
        cmd->error = device_out_of_memory(cmd->device, "recording a command");
}

void command_buffer_refuse(struct command_buffer *cmd, const char *what)
{
    if (cmd->error == VK_SUCCESS && !cmd->has_refused)
        device_log(cmd->device, &cmd->base.object, LOG_ERROR, "%s is not valid, and is left out of its command buffer.",
                   what);
    cmd->has_refused = true;
}

static void reset(struct command_buffer *cmd, bool release_memory)
{
    if (release_memory)
        arena_finish(&cmd->arena);
    else
        arena_reset(&cmd->arena);
    cmd->first = NULL;
    cmd->tail = &cmd->first;
    cmd->error = VK_SUCCESS;
    cmd->traits = 0;
    cmd->work = 0;
}

static struct command_buffer *command_buffer_create(struct device *device, struct command_pool *pool,
                                                    VkCommandBufferLevel level)
{
    struct command_buffer *cmd = host_calloc(pool->callbacks, sizeof(*cmd), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);

    if (!cmd)
        return NULL;
    dispatchable_object_init(&cmd->base, VK_OBJECT_TYPE_COMMAND_BUFFER);
    cmd->device = device;
    cmd->level = level;
    cmd->arena.callbacks = pool->callbacks;
    cmd->tail = &cmd->first;
    cmd->next_in_pool = pool->first;
    if (pool->first)
        pool->first->link_in_pool = &cmd->next_in_pool;
    cmd->link_in_pool = &pool->first;
    pool->first = cmd;
    return cmd;
}

static void command_buffer_destroy(const struct command_pool *pool, struct command_buffer *cmd)
{
    *cmd->link_in_pool = cmd->next_in_pool;
    if (cmd->next_in_pool)
        cmd->next_in_pool->link_in_pool = cmd->link_in_pool;
    arena_finish(&cmd->arena);
    object_finish(&cmd->base.object);
    host_free(pool->callbacks, cmd);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateCommandPool(VkDevice device_handle, const VkCommandPoolCreateInfo *info,
                                                        const VkAllocationCallbacks *callbacks, VkCommandPool *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct command_pool *pool = object_create(device, callbacks, sizeof(*pool), VK_OBJECT_TYPE_COMMAND_POOL);

    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->callbacks = callbacks ? &pool->own_callbacks : device->callbacks;
    if (callbacks)
        pool->own_callbacks = *callbacks;
    *handle = command_pool_to_handle(pool);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyCommandPool(VkDevice device, VkCommandPool handle,
                                                     const VkAllocationCallbacks *callbacks)
{
    struct command_pool *pool = command_pool_from_handle(handle);

    if (!pool)
        return;
    for (struct command_buffer *cmd = pool->first, *next; cmd; cmd = next) {
        next = cmd->next_in_pool;
        command_buffer_destroy(pool, cmd);
    }
    object_destroy(device_from_handle(device), callbacks, pool);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_ResetCommandPool(VkDevice device, VkCommandPool handle,
                                                       VkCommandPoolResetFlags flags)
{
    for (struct command_buffer *cmd = command_pool_from_handle(handle)->first; cmd; cmd = cmd->next_in_pool)
        reset(cmd, flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_TrimCommandPool(VkDevice device, VkCommandPool handle, VkCommandPoolTrimFlags flags)
{
    for (struct command_buffer *cmd = command_pool_from_handle(handle)->first; cmd; cmd = cmd->next_in_pool) {
        if (!cmd->arena.used)
            arena_finish(&cmd->arena);
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_FreeCommandBuffers(VkDevice device, VkCommandPool pool, uint32_t count,
                                                     const VkCommandBuffer *handles)
{
    for (uint32_t i = 0; i < count; i++) {
        if (handles[i])
            command_buffer_destroy(command_pool_from_handle(pool), command_buffer_from_handle(handles[i]));
    }
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_AllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo *info,
                                                             VkCommandBuffer *handles)
{
    struct command_pool *pool = command_pool_from_handle(info->commandPool);

    for (uint32_t i = 0; i < info->commandBufferCount; i++) {
        handles[i] = command_buffer_to_handle(command_buffer_create(device_from_handle(device), pool, info->level));
        if (!handles[i]) {
            scoria_FreeCommandBuffers(device, info->commandPool, i, handles);
            memset(handles, 0, info->commandBufferCount * sizeof(VkCommandBuffer));
            return device_out_of_memory(device_from_handle(device), "a command buffer");
        }
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_ResetCommandBuffer(VkCommandBuffer handle, VkCommandBufferResetFlags flags)
{
    reset(command_buffer_from_handle(handle), flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT);
    return VK_SUCCESS;
}

static uint32_t inherited_view_mask(const VkCommandBufferInheritanceInfo *info)
{
    const struct render_pass *pass = render_pass_from_handle(info->renderPass);

    if (pass)
        return info->subpass < pass->subpass_count ? pass->subpasses[info->subpass].view_mask : 0;

    const VkCommandBufferInheritanceRenderingInfo *rendering =
        CHAIN_FIND(info->pNext, COMMAND_BUFFER_INHERITANCE_RENDERING_INFO);

    return rendering ? rendering->viewMask : 0;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_BeginCommandBuffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo *info)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    reset(cmd, false);
    memset(&cmd->descriptors, 0, sizeof(*cmd) - offsetof(struct command_buffer, descriptors));
    cmd->graphics.changes = CHANGED_EVERYTHING;
    cmd->graphics.next.index_bytes = sizeof(uint32_t);
    cmd->graphics.dynamic.fixed.multisample.samples = 1;
    if (cmd->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY &&
        (info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT)) {
        cmd->in_pass = cmd->continues_pass = true;
        cmd->view_mask = inherited_view_mask(info->pInheritanceInfo);
        cmd->pass_pixels = UNKNOWN_PASS_PIXELS;
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_EndCommandBuffer(VkCommandBuffer handle)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    command_buffer_end_pass(cmd);

    /* A list with gaps must never run, even if the application takes no notice of the result. */
    if (cmd->error != VK_SUCCESS)
        cmd->first = NULL;
    return cmd->error;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdExecuteCommands(VkCommandBuffer handle, uint32_t count,
                                                     const VkCommandBuffer *handles)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    for (uint32_t i = 0; i < count; i++) {
        const struct command_buffer *secondary = command_buffer_from_handle(handles[i]);

        if (secondary->continues_pass && !cmd->in_pass) {
            command_buffer_refuse(cmd,
                                  "a secondary command buffer that continues a render pass, executed outside one,");
            continue;
        }

        struct engine_call *call = secondary->first ? COMMAND_BUFFER_APPEND(cmd, call) : NULL;

        if (call)
            call->first = secondary->first;
        cmd->traits |= secondary->traits;
        cmd->work += secondary->work;
    }
}

/* The only valid mask names the only device. */
VKAPI_ATTR void VKAPI_CALL scoria_CmdSetDeviceMask(VkCommandBuffer handle, uint32_t mask)
{
}
