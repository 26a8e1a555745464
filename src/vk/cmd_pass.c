/* Records passes. A dynamic rendering, a part of a suspended one and a subpass each become one pass of the engine. */
#include "command_buffer.h"
#include "image_view.h"
#include "render_pass.h"

/* The pass has no attachments yet, and room for `room` of them. NULL when memory runs out. */
static ALWAYS_INLINE struct engine_begin_pass *begin_pass(struct command_buffer *cmd, VkRect2D area, uint32_t layers,
                                                          uint32_t view_mask, uint32_t room)
{
    command_buffer_end_pass(cmd);

    struct engine_begin_pass *pass =
        command_buffer_append(cmd, sizeof(*pass) + room * sizeof(*pass->attachments), engine_run_begin_pass);

    if (!pass)
        return NULL;
    pass->area = area;
    pass->layers = view_mask ? 1 : layers;
    pass->view_mask = view_mask;
    pass->attachment_count = 0;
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

static const struct format_surface *surface_in_slot(VkImageView handle, uint32_t slot)
{
    return handle ? image_view_surface(image_view_from_handle(handle), slot_aspect(slot)) : NULL;
}

static VkClearColorValue clear_value_in_slot(const VkClearValue *value, uint32_t slot)
{
    if (slot == ENGINE_DEPTH)
        return (VkClearColorValue){.float32 = {value->depthStencil.depth}};
    if (slot == ENGINE_STENCIL)
        return (VkClearColorValue){.uint32 = {value->depthStencil.stencil}};
    return value->color;
}

/* `clear` may be NULL, and so may `resolve`. A view with nothing for the slot is left out. */
static ALWAYS_INLINE void add_attachment(struct engine_begin_pass *pass, uint32_t slot, VkImageView view,
                                         const VkClearValue *clear, VkImageView resolve,
                                         VkResolveModeFlagBits resolve_mode)
{
    const struct format_surface *surface = surface_in_slot(view, slot);

    if (!surface)
        return;

    struct engine_attachment *attachment = &pass->attachments[pass->attachment_count++];

    attachment->surface = surface;
    attachment->resolve = surface_in_slot(resolve, slot);
    attachment->resolve_mode = resolve_mode;
    attachment->slot = (uint8_t)slot;
    attachment->clear = clear != NULL;
    if (clear)
        attachment->clear_value = clear_value_in_slot(clear, slot);
}

/* A group of one device has at most one area, which replaces the usual one. */
static VkRect2D render_area(const void *chain, VkRect2D usual)
{
    const VkDeviceGroupRenderPassBeginInfo *group = CHAIN_FIND(chain, DEVICE_GROUP_RENDER_PASS_BEGIN_INFO);

    return group && group->deviceRenderAreaCount ? group->pDeviceRenderAreas[0] : usual;
}

/* ---- Dynamic rendering. */

static ALWAYS_INLINE void add_rendering_attachment(struct engine_begin_pass *pass, uint32_t slot,
                                                   const VkRenderingAttachmentInfo *info, VkRenderingFlags flags)
{
    bool clears = info->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && !(flags & VK_RENDERING_RESUMING_BIT);
    bool resolves = info->resolveMode != VK_RESOLVE_MODE_NONE && !(flags & VK_RENDERING_SUSPENDING_BIT);

    add_attachment(pass, slot, info->imageView, clears ? &info->clearValue : NULL,
                   resolves ? info->resolveImageView : VK_NULL_HANDLE, info->resolveMode);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginRendering(VkCommandBuffer handle, const VkRenderingInfo *info)
{
    const VkRenderingAttachmentInfo *depth = info->pDepthAttachment, *stencil = info->pStencilAttachment;
    uint32_t colour_count = MIN(info->colorAttachmentCount, KERNEL_MAX_COLOURS);
    struct engine_begin_pass *pass =
        begin_pass(command_buffer_from_handle(handle), render_area(info->pNext, info->renderArea), info->layerCount,
                   info->viewMask, colour_count + (depth != NULL) + (stencil != NULL));

    if (!pass)
        return;
    for (uint32_t i = 0; i < colour_count; i++)
        add_rendering_attachment(pass, i, &info->pColorAttachments[i], info->flags);
    if (depth)
        add_rendering_attachment(pass, ENGINE_DEPTH, depth, info->flags);
    if (stencil)
        add_rendering_attachment(pass, ENGINE_STENCIL, stencil, info->flags);
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdEndRendering(VkCommandBuffer handle)
{
    command_buffer_end_pass(command_buffer_from_handle(handle));
}

/* ---- Render pass objects. */

static VkImageView view_of(const struct render_pass_instance *instance, uint32_t attachment)
{
    return attachment < instance->view_count ? instance->views[attachment] : VK_NULL_HANDLE;
}

static const VkClearValue *clear_value_of(const struct render_pass_instance *instance, uint32_t attachment)
{
    static const VkClearValue zero;

    return attachment < instance->clear_value_count ? &instance->clear_values[attachment] : &zero;
}

static void record_early_clear(struct command_buffer *cmd, const struct early_clear *clear)
{
    const struct render_pass_instance *instance = &cmd->render_pass;
    struct engine_begin_pass *pass = begin_pass(cmd, instance->area, instance->layers, clear->view_mask, 1);

    if (pass)
        add_attachment(pass, clear->slot, view_of(instance, clear->attachment),
                       clear_value_of(instance, clear->attachment), VK_NULL_HANDLE, VK_RESOLVE_MODE_NONE);
}

static void begin_next_subpass(struct command_buffer *cmd)
{
    struct render_pass_instance *instance = &cmd->render_pass;

    if (!instance->subpasses_left)
        return;

    const struct subpass *subpass = instance->next_subpass++;

    instance->subpasses_left--;
    for (const struct early_clear *clear = subpass->early_clears; clear; clear = clear->next)
        record_early_clear(cmd, clear);

    struct engine_begin_pass *pass =
        begin_pass(cmd, instance->area, instance->layers, subpass->view_mask, subpass->slot_count);

    for (uint32_t i = 0; pass && i < subpass->slot_count; i++) {
        const struct subpass_slot *slot = &subpass->slots[i];

        add_attachment(pass, slot->slot, view_of(instance, slot->attachment),
                       slot->clear ? clear_value_of(instance, slot->attachment) : NULL,
                       view_of(instance, slot->resolve), slot->resolve_mode);
    }
}

/* Later subpasses cannot read the application's arrays. False when memory runs out. */
static bool keep_arrays(struct command_buffer *cmd, struct render_pass_instance *instance)
{
    instance->views = arena_copy(&cmd->arena, instance->views, instance->view_count * sizeof(VkImageView));
    instance->clear_values =
        arena_copy(&cmd->arena, instance->clear_values, instance->clear_value_count * sizeof(VkClearValue));
    return instance->views && instance->clear_values;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBeginRenderPass2(VkCommandBuffer handle, const VkRenderPassBeginInfo *info,
                                                      const VkSubpassBeginInfo *begin)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    const struct render_pass *pass = render_pass_from_handle(info->renderPass);
    const struct framebuffer *framebuffer = framebuffer_from_handle(info->framebuffer);
    const VkRenderPassAttachmentBeginInfo *imageless =
        framebuffer->attachment_count ? NULL : CHAIN_FIND(info->pNext, RENDER_PASS_ATTACHMENT_BEGIN_INFO);

    cmd->render_pass = (struct render_pass_instance){
        .next_subpass = pass->subpasses,
        .subpasses_left = pass->subpass_count,
        .area = render_area(info->pNext, info->renderArea),
        .layers = framebuffer->layers,
        .views = imageless ? imageless->pAttachments : framebuffer->attachments,
        .view_count = imageless ? imageless->attachmentCount : framebuffer->attachment_count,
        .clear_values = info->pClearValues,
        .clear_value_count = pass->clears ? MIN(info->clearValueCount, pass->attachment_count) : 0,
    };
    if (pass->subpass_count > 1 && !keep_arrays(cmd, &cmd->render_pass)) {
        command_buffer_out_of_memory(cmd);
        cmd->render_pass.subpasses_left = 0;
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
    cmd->render_pass.subpasses_left = 0;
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
