/* Images of random texels between guard pages, and one image operation to run on them. */
#pragma once

#include <sys/mman.h>

#include "scoria/format/layout.h"
#include "scoria/kernel/image.h"
#include "scoria/kernel/view.h"
#include "texel_model.h"

#define GUARD_BYTES (1U << 20)

struct texture {
    struct format_layout layout;
    uint8_t *mapping, *bytes;
    size_t mapping_bytes;
    struct format_surface surfaces[FORMAT_MAX_LEVELS];
    struct kernel_view view;
    struct kernel_levels levels;
    struct kernel_image descriptor;
};

static inline void describe_texture(struct texture *texture)
{
    texture->descriptor = kernel_describe_view(&texture->view, &texture->levels);
}

/* Floats are between 0.5 and 1, or thereabouts. */
static inline void fill_texture(struct texture *texture)
{
    const struct format *format = texture->layout.shape.format;
    size_t float_bytes = format->number == FORMAT_SFLOAT && !format->decode ? format->channels[0].size_bits / 8U : 0;

    for (size_t i = 0; i < texture->layout.size_bytes; i++) {
        uint8_t byte = (uint8_t)random_bits();

        if (float_bytes && i % float_bytes == float_bytes - 1)
            byte = float_bytes == 2 ? 0x38 | (byte & 3) : 0x3f;
        texture->bytes[i] = byte;
    }
}

/* The extent's depth counts layers, unless the view is 3D. */
static inline struct texture *create_texture(VkFormat vk, VkImageViewType type, VkExtent3D extent, uint32_t level_count,
                                             uint32_t samples)
{
    struct texture *texture = calloc(1, sizeof(*texture));
    struct format_shape shape = {format_of(vk), extent, level_count, 1, samples};

    if (type != VK_IMAGE_VIEW_TYPE_3D) {
        shape.layer_count = extent.depth;
        shape.extent.depth = 1;
    }
    assert_true(texture && format_layout_init(&texture->layout, &shape));

    size_t used_bytes = texture->layout.size_bytes + IR_NEAR_BYTES, open_bytes = align_up(used_bytes, 1U << 16);

    texture->mapping_bytes = open_bytes + (size_t)2 * GUARD_BYTES;
    texture->mapping = mmap(NULL, texture->mapping_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_int_equal(mprotect(texture->mapping + GUARD_BYTES, open_bytes, PROT_READ | PROT_WRITE), 0);
    /* Against one guard or the other. */
    texture->bytes = texture->mapping + GUARD_BYTES + (random_bits() % 2 ? open_bytes - used_bytes : 0);
    fill_texture(texture);
    for (uint32_t i = 0; i < level_count; i++)
        texture->surfaces[i] = format_layout_surface(&texture->layout, texture->bytes, shape.format->aspects, i);
    texture->view = (struct kernel_view){.type = type, .levels = texture->surfaces, .level_count = level_count};
    describe_texture(texture);
    return texture;
}

static inline void destroy_texture(struct texture *texture)
{
    munmap(texture->mapping, texture->mapping_bytes);
    free(texture);
}

/* The address of a texel, or of its block. */
static inline uint8_t *texel_address(const struct texture *texture, int level, const int at[3])
{
    const struct format_surface *surface = &texture->surfaces[level];
    size_t block_texels = surface->format->block_texels;

    return surface->base + (size_t)at[2] * surface->slice_bytes + at[1] / block_texels * surface->row_bytes +
           at[0] / block_texels * surface->format->block_bytes;
}

static inline double model_texel(const struct texture *texture, int level, const int at[3], uint32_t channel)
{
    const struct format *format = texture->surfaces[0].format;
    uint8_t texels[16 * 8];

    if (!format->decode)
        return model_channel(format, texel_address(texture, level, at), channel);
    if (!format->channels[channel].size_bits)
        return channel == 3;
    format->decode(texel_address(texture, level, at), texels);
    format = format_of(format->decoded);
    return model_channel(format, &texels[(size_t)(at[1] % 4 * 4 + at[0] % 4) * format->block_bytes], channel);
}

union word {
    float f;
    int32_t i;
    uint32_t u;
    uint64_t wide;
};

/* One lane's operands and results. */
struct lane {
    union word at[4], lod, bias, min_lod, reference, sample, ddx[3], ddy[3], offset[3], texel[4];
    union word inactive, forbidden;
    union word results[4];
};

enum operands {
    WITH_LOD = 1 << 0,
    WITH_BIAS = 1 << 1,
    WITH_MIN_LOD = 1 << 2,
    WITH_REFERENCE = 1 << 3,
    WITH_SAMPLE = 1 << 4,
    WITH_GRADIENTS = 1 << 5,
    WITH_OFFSET = 1 << 6,
};

static inline struct ir_value *lane_operand(struct ir_builder *b, bool present, size_t offset_bytes, uint32_t bits)
{
    struct ir_access access = lane_array(b, 3, offset_bytes, sizeof(struct lane), bits);

    return present ? ir_load(b, &access) : NULL;
}

#define LANE_OPERAND(present, member) lane_operand(b, present, offsetof(struct lane, member), 32)

static inline void load_operands(struct ir_builder *b, struct spirv_image_op *op, enum operands with)
{
    bool writes = op->operation == SPIRV_IMAGE_WRITE || op->operation == SPIRV_IMAGE_ATOMIC;

    for (uint32_t i = 0; i < 4; i++) {
        op->coordinates[i] = LANE_OPERAND(true, at[i]);
        op->texel[i] = lane_operand(b, writes, offsetof(struct lane, texel[i]), op->texel_bits);
    }
    for (uint32_t i = 0; i < 3; i++) {
        op->ddx[i] = LANE_OPERAND(with & WITH_GRADIENTS, ddx[i]);
        op->ddy[i] = LANE_OPERAND(with & WITH_GRADIENTS, ddy[i]);
        op->offset[i] = LANE_OPERAND(with & WITH_OFFSET, offset[i]);
    }
    op->lod = LANE_OPERAND(with & WITH_LOD, lod);
    op->bias = LANE_OPERAND(with & WITH_BIAS, bias);
    op->min_lod = LANE_OPERAND(with & WITH_MIN_LOD, min_lod);
    op->reference = LANE_OPERAND(with & WITH_REFERENCE, reference);
    op->sample = LANE_OPERAND(with & WITH_SAMPLE, sample);
    op->predicate = writes ? ir_ieq_imm(b, LANE_OPERAND(true, forbidden), 0) : NULL;
}

/* An operation, built in place and as a call of a routine. */
struct rig {
    const struct kernel_image *image;
    const struct kernel_sampler *sampler;
    struct tier_code *codes[2];
};

static inline struct rig create_rig(const struct kernel_image *image, const struct kernel_sampler *sampler,
                                    struct spirv_image_op op, enum operands with)
{
    struct rig rig = {image, sampler};

    op.texel_bits = op.texel_bits ? op.texel_bits : 32;
    for (uint32_t i = 0; i < 2; i++) {
        struct ir_builder *b = ir_builder_create();
        const struct kernel_image_source source = {
            ir_argument(b, 0), ir_argument(b, 1),          sampler ? ir_argument(b, 2) : NULL, i == 0,
            image->key,        sampler ? sampler->key : 0,
        };
        struct ir_value *results[4];

        load_operands(b, &op, with);
        ir_if(b, ir_ieq_imm(b, LANE_OPERAND(true, inactive), 0));
        kernel_emit_image_op(b, &source, &op, results);
        for (uint32_t c = 0; c < 4; c++) {
            struct ir_access access =
                lane_array(b, 3, offsetof(struct lane, results[c]), sizeof(struct lane), ir_bits(results[c]));

            ir_store(b, &access, results[c]);
        }
        ir_endif(b);
        rig.codes[i] = finish_code(b);
    }
    return rig;
}

static inline void destroy_rig(struct rig *rig)
{
    tier_code_destroy(rig->codes[0]);
    tier_code_destroy(rig->codes[1]);
}

static inline void run_one_way(const struct rig *rig, uint32_t way, struct lane lanes[IR_LANES])
{
    kernel_run(&thread, rig->codes[way], rig->image, rig->sampler, lanes);
    assert_false(thread.failed);
}

/* Runs both ways, which must give the same bits. */
static inline void run_rig(const struct rig *rig, struct lane lanes[IR_LANES])
{
    struct lane copy[IR_LANES];

    memcpy(copy, lanes, sizeof(copy));
    run_one_way(rig, 0, lanes);
    run_one_way(rig, 1, copy);
    for (uint32_t i = 0; i < IR_LANES * 4; i++) {
        union word in_place = lanes[i / 4].results[i % 4], called = copy[i / 4].results[i % 4];

        if (!isnan(in_place.f) || !isnan(called.f))
            assert_int_equal(in_place.wide, called.wide);
    }
}
