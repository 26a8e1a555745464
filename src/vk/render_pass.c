/* Works out what each subpass clears and resolves.
 *
 * Subpasses run one after the other and images have one layout, so dependencies and layouts need no thought. A load op
 * happens at the first use of an attachment, separately for each view. Store ops are ignored: all is stored,
 * so a program that reads what it said it did not care for runs as it does on desktop GPUs. */
#include "render_pass.h"

/* How far the planning has got with one attachment. */
struct history {
    uint32_t loaded_views[2]; /* colour or depth, then stencil */
};

struct plan {
    struct render_pass *pass;
    const VkRenderPassCreateInfo2 *info;
    struct history *histories;
    struct early_clear *next_early_clear;
    /* The subpass at hand. */
    const VkSubpassDescription2 *description;
    struct subpass *subpass;
};

/* One slot for each aspect. */
static const uint32_t aspect_slots[] = {0, ENGINE_DEPTH, ENGINE_STENCIL};

static const VkSubpassDescriptionDepthStencilResolve *depth_resolve_of(const VkSubpassDescription2 *description)
{
    const VkSubpassDescriptionDepthStencilResolve *resolve =
        CHAIN_FIND(description->pNext, SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE);

    return resolve && resolve->pDepthStencilResolveAttachment ? resolve : NULL;
}

static uint32_t count_references(const VkSubpassDescription2 *description)
{
    return description->inputAttachmentCount + 2 * description->colorAttachmentCount + 2;
}

/* The attachment of each of a subpass's references, of whatever kind, in turn. */
static uint32_t reference_at(const VkSubpassDescription2 *description, uint32_t index)
{
    const VkSubpassDescriptionDepthStencilResolve *resolve = depth_resolve_of(description);
    const struct {
        const VkAttachmentReference2 *references;
        uint32_t count;
    } kinds[] = {
        {description->pInputAttachments, description->inputAttachmentCount},
        {description->pColorAttachments, description->colorAttachmentCount},
        {description->pResolveAttachments, description->colorAttachmentCount},
        {description->pDepthStencilAttachment, 1},
        {resolve ? resolve->pDepthStencilResolveAttachment : NULL, 1},
    };
    size_t kind = 0;

    for (; index >= kinds[kind].count; kind++)
        index -= kinds[kind].count;
    return kinds[kind].references ? kinds[kind].references[index].attachment : VK_ATTACHMENT_UNUSED;
}

/* NULL unless the attachment exists and has the slot's aspect. */
static const struct format *format_in_slot(const struct plan *plan, uint32_t attachment, uint32_t slot)
{
    const struct format *format =
        attachment < plan->info->attachmentCount ? format_of(plan->info->pAttachments[attachment].format) : NULL;

    return format && (format->aspects & slot_aspect(slot)) ? format : NULL;
}

static bool is_input(const struct plan *plan, uint32_t attachment)
{
    for (uint32_t i = 0; i < plan->description->inputAttachmentCount; i++) {
        if (plan->description->pInputAttachments[i].attachment == attachment)
            return true;
    }
    return false;
}

/* Without multiview, all layers count as one view. */
static uint32_t views_of(const struct plan *plan)
{
    return MAX(plan->description->viewMask, 1);
}

/* Notes that the subpass uses an aspect, and returns the views in which that must be cleared first. */
static uint32_t load(struct plan *plan, uint32_t attachment, uint32_t slot)
{
    const VkAttachmentDescription2 *description = &plan->info->pAttachments[attachment];
    VkAttachmentLoadOp op = slot == ENGINE_STENCIL ? description->stencilLoadOp : description->loadOp;
    uint32_t *loaded_views = &plan->histories[attachment].loaded_views[slot == ENGINE_STENCIL];
    uint32_t new_views = views_of(plan) & ~*loaded_views;

    *loaded_views |= new_views;
    plan->pass->clears |= op == VK_ATTACHMENT_LOAD_OP_CLEAR;
    return op == VK_ATTACHMENT_LOAD_OP_CLEAR ? new_views : 0;
}

/* NULL if the attachment has nothing for the slot. */
static struct subpass_slot *plan_slot(struct plan *plan, uint32_t index, uint32_t attachment)
{
    if (!format_in_slot(plan, attachment, index))
        return NULL;

    struct subpass_slot *slot = &plan->subpass->slots[plan->subpass->slot_count++];

    *slot = (struct subpass_slot){index, attachment, VK_ATTACHMENT_UNUSED};
    plan->subpass->aspects |= slot_aspect(index);

    /* The pass clears all of its views or none, and an input attachment is read from memory, not from the pass. */
    if (!(plan->histories[attachment].loaded_views[index == ENGINE_STENCIL] & views_of(plan)) &&
        !is_input(plan, attachment))
        slot->clear = load(plan, attachment, index) != 0;
    return slot;
}

static void plan_resolve(struct plan *plan, struct subpass_slot *slot, uint32_t attachment, VkResolveModeFlagBits mode)
{
    if (!slot || mode == VK_RESOLVE_MODE_NONE || !format_in_slot(plan, attachment, slot->slot))
        return;
    slot->resolve = attachment;
    slot->resolve_mode = mode;

    /* The resolve overwrites all that a clear would write. */
    load(plan, attachment, slot->slot);
}

static void plan_colours(struct plan *plan)
{
    const VkSubpassDescription2 *description = plan->description;

    for (uint32_t i = 0; i < MIN(description->colorAttachmentCount, KERNEL_MAX_COLOURS); i++) {
        uint32_t attachment = description->pColorAttachments[i].attachment;
        const struct format *format = format_in_slot(plan, attachment, i);
        struct subpass_slot *slot = plan_slot(plan, i, attachment);

        if (format && description->pResolveAttachments)
            plan_resolve(plan, slot, description->pResolveAttachments[i].attachment,
                         format_is_integer(format) ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT);
    }
}

static void plan_depth_stencil(struct plan *plan)
{
    const VkAttachmentReference2 *reference = plan->description->pDepthStencilAttachment;
    const VkSubpassDescriptionDepthStencilResolve *resolve = depth_resolve_of(plan->description);

    if (!reference)
        return;

    struct subpass_slot *depth = plan_slot(plan, ENGINE_DEPTH, reference->attachment);
    struct subpass_slot *stencil = plan_slot(plan, ENGINE_STENCIL, reference->attachment);

    if (resolve) {
        uint32_t attachment = resolve->pDepthStencilResolveAttachment->attachment;

        plan_resolve(plan, depth, attachment, resolve->depthResolveMode);
        plan_resolve(plan, stencil, attachment, resolve->stencilResolveMode);
    }
}

/* Takes every load op of the subpass that the slots have left. */
static void plan_early_clears(struct plan *plan)
{
    for (uint32_t i = 0; i < count_references(plan->description); i++) {
        uint32_t attachment = reference_at(plan->description, i);

        for (size_t j = 0; j < ARRAY_LENGTH(aspect_slots); j++) {
            uint32_t slot = aspect_slots[j];
            uint32_t views = format_in_slot(plan, attachment, slot) ? load(plan, attachment, slot) : 0;

            if (!views)
                continue;
            *plan->next_early_clear = (struct early_clear){plan->subpass->early_clears, attachment, slot,
                                                           views & plan->description->viewMask};
            plan->subpass->early_clears = plan->next_early_clear++;
        }
    }
}

static void plan_subpasses(struct render_pass *pass, const VkRenderPassCreateInfo2 *info, struct history *histories)
{
    struct plan plan = {pass, info, histories, (struct early_clear *)&pass->subpasses[info->subpassCount]};

    for (uint32_t i = 0; i < info->subpassCount; i++) {
        plan.description = &info->pSubpasses[i];
        plan.subpass = &pass->subpasses[i];
        plan.subpass->view_mask = plan.description->viewMask;
        plan_colours(&plan);
        plan_depth_stencil(&plan);
        plan_early_clears(&plan);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateRenderPass2(VkDevice device_handle, const VkRenderPassCreateInfo2 *info,
                                                        const VkAllocationCallbacks *callbacks, VkRenderPass *handle)
{
    struct device *device = device_from_handle(device_handle);
    size_t size_bytes = sizeof(struct render_pass) + info->subpassCount * sizeof(struct subpass);

    /* A reference is to at most two aspects. */
    for (uint32_t i = 0; i < info->subpassCount; i++)
        size_bytes += 2 * sizeof(struct early_clear) * count_references(&info->pSubpasses[i]);

    struct history *histories =
        host_calloc(device_callbacks(device, callbacks), info->attachmentCount * sizeof(*histories),
                    VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);

    if (!histories)
        return device_out_of_memory(device, "a render pass");

    struct render_pass *pass = object_create(device, callbacks, size_bytes, VK_OBJECT_TYPE_RENDER_PASS);

    if (pass) {
        pass->attachment_count = info->attachmentCount;
        pass->subpass_count = info->subpassCount;
        plan_subpasses(pass, info, histories);
        *handle = render_pass_to_handle(pass);
    }
    host_free(device_callbacks(device, callbacks), histories);
    return pass ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyRenderPass(VkDevice device, VkRenderPass handle,
                                                    const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, render_pass_from_handle(handle));
}

VKAPI_ATTR void VKAPI_CALL scoria_GetRenderAreaGranularity(VkDevice device, VkRenderPass handle,
                                                           VkExtent2D *granularity)
{
    *granularity = (VkExtent2D){1, 1};
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo *info,
                                                        const VkAllocationCallbacks *callbacks, VkFramebuffer *handle)
{
    uint32_t count = info->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT ? 0 : info->attachmentCount;
    struct framebuffer *framebuffer =
        object_create(device_from_handle(device), callbacks, sizeof(*framebuffer) + count * sizeof(VkImageView),
                      VK_OBJECT_TYPE_FRAMEBUFFER);

    if (!framebuffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    framebuffer->layers = info->layers;
    framebuffer->attachment_count = count;
    for (uint32_t i = 0; i < count; i++)
        framebuffer->attachments[i] = info->pAttachments[i];
    *handle = framebuffer_to_handle(framebuffer);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyFramebuffer(VkDevice device, VkFramebuffer handle,
                                                     const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, framebuffer_from_handle(handle));
}
