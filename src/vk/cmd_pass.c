/* Records passes. A dynamic rendering, a part of a suspended one and a subpass each become one pass of the engine. */
#include "command_buffer.h"
#include "image_view.h"
#include "render_pass.h"

/* The pass has no attachments yet. NULL when memory runs out. */
static struct engine_begin_pass *begin_pass(struct command_buffer *cmd, VkRect2D area, uint32_t layers,
                                            uint32_t view_mask)
{
    command_buffer_end_pass(cmd);

    struct engine_begin_pass *pass = COMMAND_BUFFER_APPEND(cmd, begin_pass);

    if (!pass)
        return NULL;
    pass->area = area;
    pass->layers = view_mask ? 1 : layers;
    pass->view_mask = view_mask;
    memset(pass->attachments, 0, sizeof(pass->attachments));
    cmd->in_pass = true;
    cmd->view_mask = view_mask;
    cmd->pass_pixels = (uint64_t)area.extent.width * area.extent.height *
                       (view_mask ? (uint32_t)__builtin_popcount(view_mask) : layers);
    cmd->work += cmd->pass_pixels;
    return pass;
}

void command_buffer_end_pass(struct command_buffer *cmd)
{
    if (cmd->in_pass && !cmd->continues_pass) {
        command_buffer_append(cmd, sizeof(struct engine_command), engine_run_end_pass);
        cmd->in_pass = false;
        cmd->view_mask = 0;
    }
}

static struct format_surface surface_in_slot(VkImageView handle, uint32_t slot)
{
    return handle ? image_view_surface(image_view_from_handle(handle), slot_aspect(slot)) : (struct format_surface){0};
}

static VkClearColorValue clear_value_in_slot(const VkClearValue *value, uint32_t slot)
{
    if (slot == ENGINE_DEPTH)
        return (VkClearColorValue){.float32 = {value->depthStencil.depth}};
    if (slot == ENGINE_STENCIL)
        return (VkClearColorValue){.uint32 = {value->depthStencil.stencil}};
    return value->color;
}

static void set_clear(struct engine_begin_pass *pass, uint32_t slot, const VkClearValue *value)
{
    pass->attachments[slot].clear = pass->attachments[slot].surface.format != NULL;
    pass->attachments[slot].clear_value = clear_value_in_slot(value, slot);
}

static void set_resolve(struct engine_begin_pass *pass, uint32_t slot, VkImageView view, VkResolveModeFlagBits mode)
{
    struct engine_attachment *attachment = &pass->attachments[slot];

    attachment->resolve = surface_in_slot(view, slot);
    if (attachment->surface.format && attachment->resolve.format)
        attachment->resolve_mode = mode;
}

/* A group of one device has at most one area, which replaces the usual one. */
static VkRect2D render_area(const void *chain, VkRect2D usual)
{
    const VkDeviceGroupRenderPassBeginInfo *group = CHAIN_FIND(chain, DEVICE_GROUP_RENDER_PASS_BEGIN_INFO);

    return group && group->deviceRenderAreaCount ? group->pDeviceRenderAreas[0] : usual;
}

/* ---- Dynamic rendering. */

static void set_rendering_attachment(struct engine_begin_pass *pass, uint32_t slot,
                                     const VkRenderingAttachmentInfo *info, VkRenderingFlags flags)
{
    if (!info || !info->imageView)
        return;
    pass->attachments[slot].surface = surface_in_slot(info->imageView, slot);
    if (info->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && !(flags & VK_RENDERING_RESUMING_BIT))
        set_clear(pass, slot, &info->clearValue);
    if (info->resolveMode != VK_RESOLVE_MODE_NONE && !(flags & VK_RENDERING_SUSPENDING_BIT))
        set_resolve(pass, slot, info->resolveImageView, info->resolveMode);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginRendering(VkCommandBuffer handle, const VkRenderingInfo *info)
{
    struct engine_begin_pass *pass =
        begin_pass(command_buffer_from_handle(handle), render_area(info->pNext, info->renderArea), info->layerCount,
                   info->viewMask);

    if (!pass)
        return;
    for (uint32_t i = 0; i < MIN(info->colorAttachmentCount, KERNEL_MAX_COLOURS); i++)
        set_rendering_attachment(pass, i, &info->pColorAttachments[i], info->flags);
    set_rendering_attachment(pass, ENGINE_DEPTH, info->pDepthAttachment, info->flags);
    set_rendering_attachment(pass, ENGINE_STENCIL, info->pStencilAttachment, info->flags);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdEndRendering(VkCommandBuffer handle)
{
    command_buffer_end_pass(command_buffer_from_handle(handle));
}

/* ---- Render pass objects. */

/* What vkCmdBeginRenderPass said, for the subpasses to come. */
struct render_pass_instance {
    const struct render_pass *pass;
    uint32_t next_subpass;
    VkRect2D area;
    uint32_t layers;
    struct instance_attachment {
        VkImageView view;
        VkClearValue clear_value;
    } attachments[];
};

static void record_early_clear(struct command_buffer *cmd, const struct render_pass_instance *instance,
                               const struct early_clear *clear)
{
    const struct instance_attachment *attachment = &instance->attachments[clear->attachment];
    struct engine_begin_pass *pass = begin_pass(cmd, instance->area, instance->layers, clear->view_mask);

    if (!pass)
        return;
    pass->attachments[clear->slot].surface = surface_in_slot(attachment->view, clear->slot);
    set_clear(pass, clear->slot, &attachment->clear_value);
}

static void begin_next_subpass(struct command_buffer *cmd)
{
    struct render_pass_instance *instance = cmd->render_pass;

    if (!instance || instance->next_subpass == instance->pass->subpass_count)
        return;

    const struct subpass *subpass = &instance->pass->subpasses[instance->next_subpass++];

    for (const struct early_clear *clear = subpass->early_clears; clear; clear = clear->next)
        record_early_clear(cmd, instance, clear);

    struct engine_begin_pass *pass = begin_pass(cmd, instance->area, instance->layers, subpass->view_mask);

    for (uint32_t i = 0; pass && i < ENGINE_ATTACHMENTS; i++) {
        const struct subpass_slot *slot = &subpass->slots[i];

        if (slot->attachment == VK_ATTACHMENT_UNUSED)
            continue;
        pass->attachments[i].surface = surface_in_slot(instance->attachments[slot->attachment].view, i);
        if (slot->clear)
            set_clear(pass, i, &instance->attachments[slot->attachment].clear_value);
        if (slot->resolve != VK_ATTACHMENT_UNUSED)
            set_resolve(pass, i, instance->attachments[slot->resolve].view, slot->resolve_mode);
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginRenderPass2(VkCommandBuffer handle, const VkRenderPassBeginInfo *info,
                                                      const VkSubpassBeginInfo *begin)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    const struct render_pass *pass = render_pass_from_handle(info->renderPass);
    const struct framebuffer *framebuffer = framebuffer_from_handle(info->framebuffer);
    const VkRenderPassAttachmentBeginInfo *imageless =
        framebuffer->attachment_count ? NULL : CHAIN_FIND(info->pNext, RENDER_PASS_ATTACHMENT_BEGIN_INFO);
    const VkImageView *views = imageless ? imageless->pAttachments : framebuffer->attachments;
    uint32_t view_count = imageless ? imageless->attachmentCount : framebuffer->attachment_count;
    struct render_pass_instance *instance =
        command_buffer_alloc(cmd, sizeof(*instance) + pass->attachment_count * sizeof(*instance->attachments));

    cmd->render_pass = instance;
    if (!instance)
        return;
    *instance = (struct render_pass_instance){pass, 0, render_area(info->pNext, info->renderArea), framebuffer->layers};
    for (uint32_t i = 0; i < pass->attachment_count; i++) {
        instance->attachments[i] = (struct instance_attachment){.view = i < view_count ? views[i] : VK_NULL_HANDLE};
        if (pass->clears && i < info->clearValueCount)
            instance->attachments[i].clear_value = info->pClearValues[i];
    }
    begin_next_subpass(cmd);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdNextSubpass2(VkCommandBuffer handle, const VkSubpassBeginInfo *begin,
                                                  const VkSubpassEndInfo *end)
{
    begin_next_subpass(command_buffer_from_handle(handle));
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdEndRenderPass2(VkCommandBuffer handle, const VkSubpassEndInfo *end)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    command_buffer_end_pass(cmd);
    cmd->render_pass = NULL;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginRenderPass(VkCommandBuffer handle, const VkRenderPassBeginInfo *info,
                                                     VkSubpassContents contents)
{
    scoria_CmdBeginRenderPass2(handle, info, NULL);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdNextSubpass(VkCommandBuffer handle, VkSubpassContents contents)
{
    scoria_CmdNextSubpass2(handle, NULL, NULL);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdEndRenderPass(VkCommandBuffer handle)
{
    scoria_CmdEndRenderPass2(handle, NULL);
}

/* ---- Clears within a pass. */

static void record_clears(struct command_buffer *cmd, uint32_t slot, const VkClearValue *value, uint32_t count,
                          const VkClearRect *rects)
{
    for (uint32_t i = 0; i < count; i++) {
        struct engine_clear_attachment *clear = COMMAND_BUFFER_APPEND(cmd, clear_attachment);

        if (!clear)
            return;
        clear->attachment = slot;
        clear->value = clear_value_in_slot(value, slot);
        clear->rect = rects[i];
        cmd->work += (uint64_t)rects[i].rect.extent.width * rects[i].rect.extent.height * rects[i].layerCount;
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdClearAttachments(VkCommandBuffer handle, uint32_t count,
                                                      const VkClearAttachment *attachments, uint32_t rect_count,
                                                      const VkClearRect *rects)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);

    for (const VkClearAttachment *clear = attachments; clear < attachments + count; clear++) {
        if ((clear->aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) && clear->colorAttachment < KERNEL_MAX_COLOURS)
            record_clears(cmd, clear->colorAttachment, &clear->clearValue, rect_count, rects);
        if (clear->aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT)
            record_clears(cmd, ENGINE_DEPTH, &clear->clearValue, rect_count, rects);
        if (clear->aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT)
            record_clears(cmd, ENGINE_STENCIL, &clear->clearValue, rect_count, rects);
    }
}
