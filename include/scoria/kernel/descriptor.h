/* Descriptors as shaders read them, and how a shader finds them.
 *
 * A descriptor is plain data, and all zeroes is the null descriptor. Images and buffers start alike, so a shader that
 * takes one for the other finds valid memory or a null image. */
#pragma once

#include <assert.h>

#include "scoria/format/format.h"

#define KERNEL_MAX_SETS 8
#define KERNEL_PUSH_CONSTANT_BYTES 256

struct kernel_buffer {
    uint8_t *base;
    uint32_t size_bytes; /* below 2^31 */
    /* The most that a dynamic offset may add; 0 in other descriptors. */
    uint32_t max_dynamic_offset_bytes;
};

/* Where the levels of a view are. Each array is one 16-lane vector, so that lanes look levels up with a shuffle. */
struct kernel_levels {
    uint32_t offset_bytes[FORMAT_MAX_LEVELS], row_bytes[FORMAT_MAX_LEVELS], slice_bytes[FORMAT_MAX_LEVELS];
};

/* An image view or a texel buffer. */
struct kernel_image {
    uint8_t *base;
    uint32_t size_bytes;
    uint32_t key;                       /* all of the view that code is specialised on; 0 for the null descriptor */
    const struct kernel_levels *levels; /* owned by the view; NULL in a texel buffer */
    uint32_t width_texels, height_texels, slices, level_count;
    uint32_t sample_bytes;
    float min_lod;
};

struct kernel_sampler {
    uint32_t key; /* all of the sampler that code is specialised on */
    float lod_bias, min_lod, max_lod, max_anisotropy;
    uint32_t border[4];
    uint32_t unused[3];
};

struct kernel_combined {
    struct kernel_image image;
    struct kernel_sampler sampler;
};

static_assert(sizeof(struct kernel_buffer) == 16, "shaders read it");
static_assert(sizeof(struct kernel_image) == 48, "shaders read it");
static_assert(sizeof(struct kernel_sampler) == 48, "shaders read it");

/* Where one binding is within the memory of a set. */
struct kernel_binding {
    uint32_t binding;
    VkDescriptorType type;
    uint32_t count; /* the most, if it is variable; bytes, for an inline uniform block */
    uint32_t offset_bytes, stride_bytes;
    uint32_t sampler_offset_bytes; /* of the sampler within an element */
    uint32_t dynamic_index;        /* of its first dynamic offset among the set's */
};

struct kernel_set_layout {
    const struct kernel_binding *bindings; /* in order of their numbers */
    uint32_t binding_count;
};

struct kernel_set {
    const uint8_t *descriptors;
    const uint32_t *dynamic_offsets;
    uint32_t size_bytes; /* 0 if no set is bound; a descriptor that ends past it is null */
    uint32_t dynamic_offset_count;
};

/* All that is bound at one draw or dispatch. Its memory may end after set 0, or after the last set in which the
 * program's layout has bindings. */
struct kernel_resources {
    const uint8_t *push_constants; /* KERNEL_PUSH_CONSTANT_BYTES */
    struct kernel_set sets[KERNEL_MAX_SETS];
};
