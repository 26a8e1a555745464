/* Finds levels and texels within a view, and loads them. */
#include "image_access.h"

#include "image_block.h"

struct ir_value *image_descriptor_field(struct ir_builder *b, struct ir_value *descriptor, size_t offset_bytes,
                                        size_t size_bytes)
{
    const struct ir_access field = {
        .base = descriptor,
        .displacement_bytes = (int32_t)offset_bytes,
        .bits = (uint8_t)(8 * size_bytes),
        .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ANYWHERE,
    };

    return ir_load(b, &field);
}

static struct ir_value *level_entry(struct image_access *image, size_t table_offset_bytes, struct ir_value *level)
{
    struct ir_builder *b = image->b;
    struct ir_value *levels = IMAGE_FIELD(image, levels);

    if (!level)
        return ir_load_field(b, levels, table_offset_bytes, sizeof(uint32_t));

    const struct ir_access table = {
        .base = levels,
        .offset = ir_ishl_imm(b, ir_lane_id(b), 2),
        .displacement_bytes = (int32_t)table_offset_bytes,
        .bits = 32,
        .run_lanes = IR_LANES,
        .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES,
    };

    return ir_shuffle(b, ir_load(b, &table), level);
}

struct image_level image_level(struct image_access *image, struct ir_value *level)
{
    struct ir_builder *b = image->b;
    struct image_level found = {
        .size_texels = {IMAGE_FIELD(image, width_texels), IMAGE_FIELD(image, height_texels),
                        IMAGE_FIELD(image, slices)},
    };

    if (image->key.shape == IMAGE_BUFFER)
        return found;
    if (!image->key.mipmapped)
        level = NULL;
    found.row_bytes = level_entry(image, offsetof(struct kernel_levels, row_bytes), level);
    found.slice_bytes = level_entry(image, offsetof(struct kernel_levels, slice_bytes), level);
    if (!level)
        return found;
    found.offset_bytes = level_entry(image, offsetof(struct kernel_levels, offset_bytes), level);
    for (uint32_t axis = 0; axis < (image->key.shape == IMAGE_VOLUME ? 3U : 2U); axis++)
        found.size_texels[axis] = ir_umax(b, ir_ushr(b, found.size_texels[axis], level), ir_u32(b, 1));
    if (image->op->dim == SpvDimCube)
        found.size_texels[1] = found.size_texels[0];
    return found;
}

static struct ir_value *accumulate(struct ir_builder *b, struct ir_value *sum, struct ir_value *term)
{
    return sum ? ir_iadd(b, sum, term) : term;
}

struct image_place image_locate(struct image_access *image, const struct image_level *level, struct ir_value *x,
                                struct ir_value *y, struct ir_value *slice)
{
    struct ir_builder *b = image->b;
    struct image_place place = {.offset_bytes = level->offset_bytes};

    if (image->format->decode) {
        place.in_block = ir_iand_imm(b, x, 3);
        x = ir_ushr_imm(b, x, 2);
        if (y) {
            place.in_block = ir_ior(b, place.in_block, ir_ishl_imm(b, ir_iand_imm(b, y, 3), 2));
            y = ir_ushr_imm(b, y, 2);
        }
    }
    /* In this order, neighbouring texels share the most terms. */
    if (slice)
        place.offset_bytes = accumulate(b, place.offset_bytes, ir_imul(b, slice, level->slice_bytes));
    place.offset_bytes = accumulate(b, place.offset_bytes, ir_imul_imm(b, x, image->format->block_bytes));
    if (y)
        place.offset_bytes = accumulate(b, place.offset_bytes, ir_imul(b, y, level->row_bytes));
    return place;
}

struct kernel_texel image_load(struct image_access *image, struct image_place place, struct ir_access access)
{
    if (image->format->decode)
        return image_block_load(image, place, access.predicate);
    access.base = IMAGE_FIELD(image, base);
    access.offset = place.offset_bytes;
    return kernel_texel_load(image->b, image->format, access);
}

void image_unpack_unscaled(struct image_access *image, const struct kernel_texel *texel, struct ir_value *channels[4])
{
    kernel_texel_unpack_unscaled(image->b, image->plain, texel, channels);
    for (uint32_t c = 0; c < 4; c++) {
        if (!image->format->channels[c].size_bits)
            channels[c] = NULL;
    }
}

struct ir_value *image_component(struct image_access *image, struct ir_value *const channels[4], uint32_t component)
{
    VkComponentSwizzle swizzle = image_key_swizzle(image->key, component);
    bool is_channel = swizzle >= VK_COMPONENT_SWIZZLE_R && swizzle <= VK_COMPONENT_SWIZZLE_A;

    if (is_channel && channels[swizzle - VK_COMPONENT_SWIZZLE_R])
        return channels[swizzle - VK_COMPONENT_SWIZZLE_R];
    if (swizzle == VK_COMPONENT_SWIZZLE_ONE || swizzle == VK_COMPONENT_SWIZZLE_A)
        return kernel_texel_one(image->b, image->plain);
    return ir_const(image->b, kernel_texel_value_bits(image->plain), 0);
}
