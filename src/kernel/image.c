/* Chooses how an image operation is built, and builds those that take integer coordinates or none.
 *
 * A view that does not suit the instruction is treated as the null descriptor: results are zero and writes are
 * dropped. A texel outside the view reads as zero bits, as robustImageAccess2 asks. */
#include "image_access.h"
#include "image_routine.h"
#include "sample.h"

static bool shape_suits(enum image_shape shape, SpvDim dim)
{
    switch (dim) {
    case SpvDimBuffer:
        return shape == IMAGE_BUFFER;
    case SpvDim3D:
        return shape == IMAGE_VOLUME;
    case SpvDimCube:
        return shape == IMAGE_CUBE;
    default:
        return shape == IMAGE_FLAT || shape == IMAGE_CUBE;
    }
}

static bool format_suits(const struct format *format, const struct spirv_image_op *op)
{
    if (!format || format->depth_plane != VK_FORMAT_UNDEFINED)
        return false;
    if (image_op_is_query(op))
        return true;
    if (image_op_writes(op) && format->decode)
        return false;
    if (op->operation == SPIRV_IMAGE_ATOMIC && format->block_bytes * 8U != op->texel_bits)
        return false;
    return kernel_texel_value_bits(format) == image_op_result_bits(op);
}

static struct ir_value *both(struct ir_builder *b, struct ir_value *x, struct ir_value *y)
{
    return x ? ir_iand(b, x, y) : y;
}

/* The level that the instruction names, or the last one. Clears `valid` where they differ. */
static struct image_level named_level(struct image_access *image, struct ir_value **valid)
{
    struct ir_builder *b = image->b;
    struct ir_value *lod = image->op->lod, *count = IMAGE_FIELD(image, level_count);
    uint64_t constant = 0;

    if (!lod || (ir_as_const(lod, &constant) && constant == 0))
        return image_level(image, NULL);
    *valid = both(b, *valid, ir_ult(b, lod, count));
    return image_level(image, ir_umin(b, lod, ir_iadd_imm(b, count, UINT32_MAX)));
}

/* Narrows `valid`, which may start as NULL, to the lanes whose texel is in the view. */
static struct image_place named_texel(struct image_access *image, struct ir_value **valid)
{
    struct ir_builder *b = image->b;
    const struct spirv_image_op *op = image->op;
    struct image_level level = named_level(image, valid);
    uint32_t axes = image_axes(op);
    struct ir_value *at[3] = {0};

    for (uint32_t axis = 0; axis < axes; axis++)
        at[axis] = op->offset[axis] ? ir_iadd(b, op->coordinates[axis], op->offset[axis]) : op->coordinates[axis];
    /* A cube's third coordinate counts faces through all layers. */
    if ((op->arrayed && axes < 3 && op->dim != SpvDimBuffer) || op->dim == SpvDimCube)
        at[2] = op->coordinates[axes];
    for (uint32_t axis = 0; axis < 3; axis++) {
        if (at[axis])
            *valid = both(b, *valid, ir_ult(b, at[axis], level.size_texels[axis]));
    }
    if (image->key.has_min_lod && op->operation == SPIRV_IMAGE_FETCH)
        *valid =
            both(b, *valid, ir_ule(b, ir_f2i(b, IMAGE_FIELD(image, min_lod), 32), op->lod ? op->lod : ir_u32(b, 0)));

    struct image_place place = image_locate(image, &level, at[0], at[1], at[2]);

    if (op->sample) {
        *valid = both(b, *valid, ir_ult_imm(b, op->sample, 1U << image->key.samples_log2));
        place.offset_bytes = ir_iadd(b, place.offset_bytes, ir_imul(b, op->sample, IMAGE_FIELD(image, sample_bytes)));
    }
    return place;
}

static void read_texel(struct image_access *image, struct ir_value *results[4])
{
    const struct spirv_image_op *op = image->op;
    struct ir_access access = {.flags = op->is_volatile ? IR_ACCESS_VOLATILE : 0};
    struct image_place place = named_texel(image, &access.predicate);
    struct ir_value *channels[4];

    if (op->operation == SPIRV_IMAGE_FETCH)
        access.flags = IR_ACCESS_CONSTANT;
    if (op->dim == SpvDim2D && !op->is_volatile)
        access.flags |= IR_ACCESS_NEAR;

    struct kernel_texel texel = image_load(image, place, access);

    image_unpack_unscaled(image, &texel, channels);
    kernel_texel_scale(image->b, image->plain, channels);
    for (uint32_t c = 0; c < 4; c++)
        results[c] = image_component(image, channels, c);
}

static struct ir_access access_to_write(struct image_access *image)
{
    struct ir_access access = {
        .base = IMAGE_FIELD(image, base),
        .predicate = image->op->predicate,
        .flags = image->op->is_volatile ? IR_ACCESS_VOLATILE : 0,
    };

    access.offset = named_texel(image, &access.predicate).offset_bytes;
    return access;
}

static void write_texel(struct image_access *image)
{
    const struct spirv_image_op *op = image->op;
    struct ir_value *rgba[4];

    for (uint32_t c = 0; c < 4; c++)
        rgba[c] = op->texel[c] ? op->texel[c] : ir_const(image->b, image_op_result_bits(op), 0);

    struct kernel_texel texel = kernel_texel_pack(image->b, image->format, rgba);

    kernel_texel_store(image->b, image->format, access_to_write(image), &texel);
}

static struct ir_value *update_texel(struct image_access *image)
{
    const struct spirv_image_op *op = image->op;
    struct ir_access access = access_to_write(image);

    access.bits = (uint8_t)op->texel_bits;
    return ir_atomic(image->b, &access, op->atomic, op->texel[0], op->texel[1]);
}

static void query_size(struct image_access *image, struct ir_value *results[4])
{
    const struct spirv_image_op *op = image->op;
    struct ir_value *valid = NULL;
    struct image_level level = named_level(image, &valid);
    uint32_t axes = image_axes(op);

    for (uint32_t axis = 0; axis < axes; axis++)
        results[axis] = level.size_texels[axis];
    if (op->arrayed)
        results[axes] = op->dim == SpvDimCube ? sample_cube_count(image) : level.size_texels[2];
}

static void emit_in_place(struct image_access *image, struct ir_value *results[4])
{
    switch (image->op->operation) {
    case SPIRV_IMAGE_SAMPLE:
    case SPIRV_IMAGE_GATHER:
    case SPIRV_IMAGE_QUERY_LOD:
        if (image->source->sampler && image->key.shape != IMAGE_BUFFER)
            sample_emit(image, results);
        break;
    case SPIRV_IMAGE_FETCH:
    case SPIRV_IMAGE_READ:
        read_texel(image, results);
        break;
    case SPIRV_IMAGE_WRITE:
        write_texel(image);
        break;
    case SPIRV_IMAGE_ATOMIC:
        results[0] = update_texel(image);
        break;
    case SPIRV_IMAGE_QUERY_SIZE:
        query_size(image, results);
        break;
    case SPIRV_IMAGE_QUERY_LEVELS:
        results[0] = IMAGE_FIELD(image, level_count);
        break;
    case SPIRV_IMAGE_QUERY_SAMPLES:
        results[0] = ir_u32(image->b, 1U << image->key.samples_log2);
        break;
    }
}

void kernel_emit_image_op(struct ir_builder *b, const struct kernel_image_source *source,
                          const struct spirv_image_op *op, struct ir_value *results[4])
{
    if (!source->keys_known) {
        image_routine_call(b, source, op, results);
        return;
    }

    struct image_access image = {.b = b, .source = source, .op = op, .key.bits = source->image_key};

    for (uint32_t c = 0; c < 4; c++)
        results[c] = ir_const(b, image_op_result_bits(op), 0);
    image.format = format_at(image.key.format);
    if (!shape_suits(image.key.shape, op->dim) || !format_suits(image.format, op))
        return;
    image.plain = image.format->decode ? format_of(image.format->decoded) : image.format;
    emit_in_place(&image, results);
}
