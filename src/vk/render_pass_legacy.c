/* vkCreateRenderPass, in terms of vkCreateRenderPass2. Only what the planning of subpasses reads is carried over. */
#include "device.h"
#include "scoria/base/arena.h"

/* Sets `*out` to NULL for no references. Returns false when memory runs out. */
static bool convert_references(struct arena *arena, const VkAttachmentReference *references, uint32_t count,
                               const VkAttachmentReference2 **out)
{
    *out = NULL;
    if (!count || !references)
        return true;

    VkAttachmentReference2 *converted = arena_calloc(arena, count, sizeof(*converted));

    for (uint32_t i = 0; converted && i < count; i++)
        converted[i].attachment = references[i].attachment;
    *out = converted;
    return converted != NULL;
}

static bool convert_subpass(struct arena *arena, const VkSubpassDescription *old, VkSubpassDescription2 *out)
{
    out->inputAttachmentCount = old->inputAttachmentCount;
    out->colorAttachmentCount = old->colorAttachmentCount;
    return convert_references(arena, old->pInputAttachments, old->inputAttachmentCount, &out->pInputAttachments) &&
           convert_references(arena, old->pColorAttachments, old->colorAttachmentCount, &out->pColorAttachments) &&
           convert_references(arena, old->pResolveAttachments, old->colorAttachmentCount, &out->pResolveAttachments) &&
           convert_references(arena, old->pDepthStencilAttachment, 1, &out->pDepthStencilAttachment);
}

static VkAttachmentDescription2 convert_attachment(const VkAttachmentDescription *old)
{
    return (VkAttachmentDescription2){
        .format = old->format, .loadOp = old->loadOp, .stencilLoadOp = old->stencilLoadOp};
}

static bool convert(struct arena *arena, const VkRenderPassCreateInfo *old, VkRenderPassCreateInfo2 *out)
{
    const VkRenderPassMultiviewCreateInfo *multiview = CHAIN_FIND(old->pNext, RENDER_PASS_MULTIVIEW_CREATE_INFO);
    VkAttachmentDescription2 *attachments = arena_calloc(arena, old->attachmentCount, sizeof(*attachments));
    VkSubpassDescription2 *subpasses = arena_calloc(arena, old->subpassCount, sizeof(*subpasses));

    if (!attachments || !subpasses)
        return false;
    for (uint32_t i = 0; i < old->attachmentCount; i++)
        attachments[i] = convert_attachment(&old->pAttachments[i]);
    for (uint32_t i = 0; i < old->subpassCount; i++) {
        if (!convert_subpass(arena, &old->pSubpasses[i], &subpasses[i]))
            return false;
        if (multiview && i < multiview->subpassCount)
            subpasses[i].viewMask = multiview->pViewMasks[i];
    }
    *out = (VkRenderPassCreateInfo2){
        .attachmentCount = old->attachmentCount,
        .pAttachments = attachments,
        .subpassCount = old->subpassCount,
        .pSubpasses = subpasses,
    };
    return true;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *info,
                                                       const VkAllocationCallbacks *callbacks, VkRenderPass *handle)
{
    struct arena arena = {.callbacks = device_callbacks(device_from_handle(device), callbacks)};
    VkRenderPassCreateInfo2 converted;
    VkResult result = convert(&arena, info, &converted)
                          ? scoria_CreateRenderPass2(device, &converted, callbacks, handle)
                          : device_out_of_memory(device_from_handle(device), "a render pass");

    arena_finish(&arena);
    return result;
}
