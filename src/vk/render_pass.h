/* Render pass objects and framebuffers. Each subpass is worked out once into what dynamic rendering would say. */
#pragma once

#include "device.h"
#include "scoria/engine/draw.h"

/* One of the engine's attachments in one subpass. */
struct subpass_slot {
    uint32_t slot;
    uint32_t attachment, resolve; /* the render pass's numbers; the second may be VK_ATTACHMENT_UNUSED */
    VkResolveModeFlagBits resolve_mode;
    bool clear;
};

/* A load op that the subpass's own pass cannot do, and that is therefore done in a pass before it. */
struct early_clear {
    struct early_clear *next;
    uint32_t attachment;
    uint32_t slot; /* 0 for colour, ENGINE_DEPTH or ENGINE_STENCIL */
    uint32_t view_mask;
};

struct subpass {
    uint32_t view_mask;
    VkImageAspectFlags aspects; /* that its draws write */
    uint32_t slot_count;
    struct subpass_slot slots[ENGINE_ATTACHMENTS];
    struct early_clear *early_clears;
};

struct render_pass {
    struct object base;
    uint32_t attachment_count, subpass_count;
    bool clears;                /* else the pointer to the clear values is ignored */
    struct subpass subpasses[]; /* the early clears follow them */
};

struct framebuffer {
    struct object base;
    uint32_t layers;
    uint32_t attachment_count; /* 0 if it is imageless */
    VkImageView attachments[];
};

DEFINE_HANDLE_CASTS(render_pass, VkRenderPass)
DEFINE_HANDLE_CASTS(framebuffer, VkFramebuffer)

static inline VkImageAspectFlagBits slot_aspect(uint32_t slot)
{
    if (slot < KERNEL_MAX_COLOURS)
        return VK_IMAGE_ASPECT_COLOR_BIT;
    return slot == ENGINE_DEPTH ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_STENCIL_BIT;
}
