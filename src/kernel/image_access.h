/* How to reach the texels of a view: what sampling and the operations on integer coordinates share. */
#pragma once

#include "image_key.h"
#include "scoria/kernel/image.h"
#include "scoria/kernel/texel.h"

/* One operation on a view that is not null and has the shape that the shader expects. */
struct image_access {
    struct ir_builder *b;
    const struct kernel_image_source *source;
    const struct spirv_image_op *op;
    union image_key key;
    const struct format *format;
    const struct format *plain;     /* that of the texels that loads give: `format`, unless it is compressed */
    struct ir_value *block_request; /* frame memory for decoding, from the first need on */
};

/* A field of a descriptor. Unlike what the descriptor points to, it may be read before it is known to be used. */
struct ir_value *image_descriptor_field(struct ir_builder *b, struct ir_value *descriptor, size_t offset_bytes,
                                        size_t size_bytes);
#define DESCRIPTOR_FIELD(b, descriptor, type, field) \
    image_descriptor_field(b, descriptor, offsetof(type, field), sizeof(((type *)0)->field))
#define IMAGE_FIELD(access, field) DESCRIPTOR_FIELD((access)->b, (access)->source->image, struct kernel_image, field)

/* A level, which may differ between lanes. */
struct image_level {
    struct ir_value *size_texels[3]; /* the last counts slices */
    struct ir_value *offset_bytes, *row_bytes, *slice_bytes;
};

/* Where a texel is. */
struct image_place {
    struct ir_value *offset_bytes; /* of the texel, or of its block */
    struct ir_value *in_block;     /* its number there; NULL if the format is not compressed */
};

/* The number of coordinates, the layer aside, that address a texel of a face or slice. */
static inline uint32_t image_axes(const struct spirv_image_op *op)
{
    if (op->dim == SpvDim1D || op->dim == SpvDimBuffer)
        return 1;
    return op->dim == SpvDim3D ? 3 : 2;
}

static inline bool image_op_is_query(const struct spirv_image_op *op)
{
    return op->operation >= SPIRV_IMAGE_QUERY_SIZE;
}

static inline bool image_op_writes(const struct spirv_image_op *op)
{
    return op->operation == SPIRV_IMAGE_WRITE || op->operation == SPIRV_IMAGE_ATOMIC;
}

/* Also the width of the texel that it writes. */
static inline uint32_t image_op_result_bits(const struct spirv_image_op *op)
{
    return op->texel_bits == 64 && !image_op_is_query(op) ? 64 : 32;
}

/* The view has the level, in inactive lanes too. NULL is the first one. */
struct image_level image_level(struct image_access *image, struct ir_value *level);

/* `y` and `slice` may be NULL for 0. */
struct image_place image_locate(struct image_access *image, const struct image_level *level, struct ir_value *x,
                                struct ir_value *y, struct ir_value *slice);

/* The access's base and offset are set here. */
struct kernel_texel image_load(struct image_access *image, struct image_place place, struct ir_access access);

/* Sets the channels that the view's format lacks to NULL. */
void image_unpack_unscaled(struct image_access *image, const struct kernel_texel *texel, struct ir_value *channels[4]);

/* Component `component` of the result, after conversion to RGBA and the view's swizzle. */
struct ir_value *image_component(struct image_access *image, struct ir_value *const channels[4], uint32_t component);
