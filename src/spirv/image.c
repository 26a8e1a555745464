/* Image instructions: collects their operands into the one form that a host takes. */
#include "translator.h"

#define TEXEL_COMPONENTS 4
#define GATHER_CORNER_I0_J0 3

static const uint8_t axis_counts[] = {
    [SpvDim1D] = 1,   [SpvDim2D] = 2,     [SpvDim3D] = 3,          [SpvDimCube] = 3,
    [SpvDimRect] = 2, [SpvDimBuffer] = 1, [SpvDimSubpassData] = 2,
};

struct request {
    struct spirv_image_op op;
    const struct type *image_type;
    struct ir_value *const *image, *const *sampler;
    struct ir_value **gather_offsets; /* four pairs */
};

static struct request request_for(const struct type *image_type, enum spirv_image_operation operation)
{
    struct request request = {.image_type = image_type};

    request.op.operation = operation;
    request.op.dim = image_type->dim;
    request.op.arrayed = image_type->arrayed;
    request.op.multisampled = image_type->multisampled;
    request.op.texel_bits = image_type->element->bits == 64 && operation <= SPIRV_IMAGE_ATOMIC ? 64 : 32;
    return request;
}

static struct request begin(struct translator *t, enum spirv_image_operation operation)
{
    bool is_sampled =
        operation == SPIRV_IMAGE_SAMPLE || operation == SPIRV_IMAGE_GATHER || operation == SPIRV_IMAGE_QUERY_LOD;
    const struct value *value = operand_value(t, 0);
    const struct type *type = value->type->kind == TYPE_SAMPLED_IMAGE ? value->type->element : value->type;

    REQUIRE(t, type->kind == TYPE_IMAGE && (!is_sampled || type != value->type), "id %u is not %s", t->operands[0],
            is_sampled ? "a sampled image" : "an image");
    REQUIRE(t, !is_sampled || (!type->multisampled && type->dim < SpvDimBuffer), "such an image cannot be sampled");
    REQUIRE(t, type->dim != SpvDimSubpassData || operation == SPIRV_IMAGE_READ, "an input attachment can only be read");
    if (type->dim == SpvDimSubpassData)
        stage_require(t, VK_SHADER_STAGE_FRAGMENT_BIT);

    struct request request = request_for(type, operation);

    request.image = value->scalars;
    request.sampler = is_sampled ? value->scalars + HANDLE_SCALARS : NULL;
    return request;
}

/* The operand may have more components than are needed. */
static void take(struct translator *t, uint32_t index, enum type_kind number, uint32_t count, struct ir_value **words)
{
    uint32_t given = operand_components(t, index);
    struct ir_value **x = operand_numbers(t, index, number, given);

    REQUIRE(t, given >= count, "id %u has %u components where %u are needed", t->operands[index], given, count);
    for (uint32_t i = 0; i < count; i++)
        words[i] = (number == TYPE_FLOAT ? resize_float : resize_signed)(t->b, x[i], 32);
}

/* A texel of a cube is addressed by its face, counted on through the layers. */
static uint32_t texel_coordinate_count(const struct type *type)
{
    return axis_counts[type->dim] + (type->arrayed && type->dim != SpvDimCube);
}

static void take_gather_offsets(struct translator *t, struct request *request, uint32_t index)
{
    const struct value *value = operand_value(t, index);

    REQUIRE(t, value->type->kind == TYPE_ARRAY && value->type->element->number == TYPE_INT,
            "the offsets are not an array of integer vectors");
    request->gather_offsets = value_scalars(t, value, 2 * TEXEL_COMPONENTS);
}

static void take_image_operands(struct translator *t, struct request *request, uint32_t next)
{
    struct spirv_image_op *op = &request->op;
    uint32_t axes = axis_counts[op->dim];
    uint32_t mask = next < t->operand_count ? t->operands[next++] : 0;

    FOR_EACH_BIT (bit, mask) {
        switch (bit) {
        case SpvImageOperandsBiasShift:
            take(t, next++, TYPE_FLOAT, 1, &op->bias);
            break;
        case SpvImageOperandsLodShift:
            take(t, next++, request->sampler ? TYPE_FLOAT : TYPE_INT, 1, &op->lod);
            break;
        case SpvImageOperandsGradShift:
            take(t, next++, TYPE_FLOAT, axes, op->ddx);
            take(t, next++, TYPE_FLOAT, axes, op->ddy);
            break;
        case SpvImageOperandsConstOffsetShift:
        case SpvImageOperandsOffsetShift:
            take(t, next++, TYPE_INT, axes, op->offset);
            break;
        case SpvImageOperandsConstOffsetsShift:
        case SpvImageOperandsOffsetsShift:
            take_gather_offsets(t, request, next++);
            break;
        case SpvImageOperandsSampleShift:
            take(t, next++, TYPE_INT, 1, &op->sample);
            break;
        case SpvImageOperandsMinLodShift:
            take(t, next++, TYPE_FLOAT, 1, &op->min_lod);
            break;
        case SpvImageOperandsMakeTexelAvailableShift:
        case SpvImageOperandsMakeTexelVisibleShift:
            next++; /* the scope */
            op->is_volatile = true;
            break;
        case SpvImageOperandsVolatileTexelShift:
            op->is_volatile = true;
            break;
        default: /* hints, and signedness that the format decides */
            break;
        }
    }
    REQUIRE(t, !op->sample == !op->multisampled, "exactly the multisampled images need a sample number");
}

static void define_texel(struct translator *t, struct ir_value **results)
{
    uint32_t count = result_components(t);
    bool is_float = t->result_type->number == TYPE_FLOAT;

    REQUIRE(t, count <= TEXEL_COMPONENTS && t->result_type->number != TYPE_BOOL, "the result is not a texel");
    for (uint32_t i = 0; i < count; i++) {
        if (results[i])
            results[i] = (is_float ? resize_float : resize_unsigned)(t->b, results[i], t->result_type->bits);
        else
            results[i] = ir_const(t->b, t->result_type->bits, 0);
    }
    result_define(t, results, count);
}

static void finish(struct translator *t, struct request *request)
{
    struct ir_value *results[TEXEL_COMPONENTS];

    descriptors_run_image_op(t, &request->op, request->image, request->sampler, results);
    define_texel(t, results);
}

/* The opcodes count in binary: explicit level of detail, depth comparison, projection. */
void translate_image_sample(struct translator *t)
{
    uint32_t form = t->op - SpvOpImageSampleImplicitLod;
    bool compares = form & 2;
    bool projects = form & 4;
    struct request request = begin(t, SPIRV_IMAGE_SAMPLE);
    struct spirv_image_op *op = &request.op;
    uint32_t axes = axis_counts[op->dim];

    REQUIRE(t, !projects || !op->arrayed, "an array cannot be sampled with projection");
    take(t, 1, TYPE_FLOAT, axes + op->arrayed + projects, op->coordinates);
    if (compares)
        take(t, 2, TYPE_FLOAT, 1, &op->reference);
    take_image_operands(t, &request, 2 + compares);
    if (projects) {
        for (uint32_t i = 0; i < axes; i++)
            op->coordinates[i] = ir_fdiv(t->b, op->coordinates[i], op->coordinates[axes]);
        if (compares)
            op->reference = ir_fdiv(t->b, op->reference, op->coordinates[axes]);
        op->coordinates[axes] = NULL;
    }
    if (!op->lod && !op->ddx[0] && t->module->info.stage != VK_SHADER_STAGE_FRAGMENT_BIT)
        op->lod = ir_f32(t->b, 0);
    finish(t, &request);
}

void translate_image_gather(struct translator *t)
{
    struct request request = begin(t, SPIRV_IMAGE_GATHER);
    struct spirv_image_op *op = &request.op;
    struct ir_value *texels[TEXEL_COMPONENTS];

    REQUIRE(t, op->dim != SpvDim1D && op->dim != SpvDim3D, "such an image cannot be gathered from");
    take(t, 1, TYPE_FLOAT, axis_counts[op->dim] + op->arrayed, op->coordinates);
    if (t->op == SpvOpImageDrefGather)
        take(t, 2, TYPE_FLOAT, 1, &op->reference);
    else
        op->gather_component = operand_constant(t, 2) % TEXEL_COMPONENTS;
    take_image_operands(t, &request, 3);
    if (!request.gather_offsets) {
        finish(t, &request);
        return;
    }
    REQUIRE(t, op->dim != SpvDimCube, "a cube takes no offsets");
    for (size_t i = 0; i < TEXEL_COMPONENTS; i++) {
        struct ir_value *corners[TEXEL_COMPONENTS];

        op->offset[0] = resize_signed(t->b, request.gather_offsets[2 * i], 32);
        op->offset[1] = resize_signed(t->b, request.gather_offsets[2 * i + 1], 32);
        descriptors_run_image_op(t, op, request.image, request.sampler, corners);
        texels[i] = corners[GATHER_CORNER_I0_J0];
    }
    define_texel(t, texels);
}

void translate_image_read(struct translator *t)
{
    struct request request = begin(t, t->op == SpvOpImageFetch ? SPIRV_IMAGE_FETCH : SPIRV_IMAGE_READ);
    bool is_attachment = request.op.dim == SpvDimSubpassData;

    take(t, 1, TYPE_INT, is_attachment ? 2 : texel_coordinate_count(request.image_type), request.op.coordinates);
    take_image_operands(t, &request, 2);
    finish(t, &request);
}

void translate_image_write(struct translator *t)
{
    struct request request = begin(t, SPIRV_IMAGE_WRITE);
    struct spirv_image_op *op = &request.op;
    uint32_t count = operand_components(t, 2);
    const struct value *texel = operand_value(t, 2);
    struct ir_value *unused[TEXEL_COMPONENTS];

    take(t, 1, TYPE_INT, texel_coordinate_count(request.image_type), op->coordinates);
    take_image_operands(t, &request, 3);
    for (uint32_t i = 0; i < TEXEL_COMPONENTS; i++) {
        if (i >= count)
            op->texel[i] = ir_const(t->b, op->texel_bits, 0);
        else if (texel->type->number == TYPE_FLOAT)
            op->texel[i] = resize_float(t->b, texel->scalars[i], op->texel_bits);
        else
            op->texel[i] =
                (texel->type->is_signed ? resize_signed : resize_unsigned)(t->b, texel->scalars[i], op->texel_bits);
    }
    op->predicate = buffer_writing_lanes(t);
    descriptors_run_image_op(t, op, request.image, NULL, unused);
}

void translate_image_query(struct translator *t)
{
    static const enum spirv_image_operation operations[] = {
        SPIRV_IMAGE_QUERY_SIZE,   SPIRV_IMAGE_QUERY_SIZE,    SPIRV_IMAGE_QUERY_LOD,
        SPIRV_IMAGE_QUERY_LEVELS, SPIRV_IMAGE_QUERY_SAMPLES,
    };
    struct request request = begin(t, operations[t->op - SpvOpImageQuerySizeLod]);

    if (t->op == SpvOpImageQuerySizeLod)
        take(t, 1, TYPE_INT, 1, &request.op.lod);
    else if (t->op == SpvOpImageQueryLod)
        take(t, 1, TYPE_FLOAT, axis_counts[request.op.dim], request.op.coordinates);
    finish(t, &request);
}

void translate_sampled_image(struct translator *t)
{
    const struct value *image = operand_value(t, 0);
    const struct value *sampler = operand_value(t, 1);
    struct ir_value *handles[2 * HANDLE_SCALARS];

    REQUIRE(t, image->type->kind == TYPE_IMAGE && sampler->type->kind == TYPE_SAMPLER,
            "the operands are not an image and a sampler");
    memcpy(handles, image->scalars, sizeof(handles) / 2);
    memcpy(handles + HANDLE_SCALARS, sampler->scalars, sizeof(handles) / 2);
    result_define(t, handles, ARRAY_LENGTH(handles));
}

void translate_image(struct translator *t)
{
    const struct value *value = operand_value(t, 0);

    REQUIRE(t, value->type->kind == TYPE_SAMPLED_IMAGE, "id %u is not a sampled image", t->operands[0]);
    result_define(t, value->scalars, HANDLE_SCALARS);
}

void translate_texel_pointer(struct translator *t)
{
    const struct pointer *image = operand_pointer(t, 0);
    const struct type *type = image->pointee;

    REQUIRE(t, type->kind == TYPE_IMAGE && type->dim != SpvDimSubpassData, "the pointer is not to a storage image");

    struct ir_value **handle = pointer_load(t, image);
    struct pointer texel = {
        .kind = POINTER_TEXEL,
        .pointee = type->element,
        .image_type = type,
        .variable_id = handle[HANDLE_VARIABLE],
        .element = handle[HANDLE_INDEX],
    };

    REQUIRE(t, type->element->kind == TYPE_INT || type->element->kind == TYPE_FLOAT, "the texels are not numbers");
    take(t, 1, TYPE_INT, texel_coordinate_count(type), texel.coordinates);
    if (type->multisampled)
        take(t, 2, TYPE_INT, 1, &texel.sample);
    result_define_pointer(t, &texel);
}

struct ir_value *texel_atomic(struct translator *t, const struct pointer *pointer, enum ir_atomic operation,
                              struct ir_value *value, struct ir_value *expected)
{
    struct request request = request_for(pointer->image_type, SPIRV_IMAGE_ATOMIC);
    struct spirv_image_op *op = &request.op;
    struct ir_value *handle[] = {[HANDLE_VARIABLE] = pointer->variable_id, [HANDLE_INDEX] = pointer->element};
    struct ir_value *results[TEXEL_COMPONENTS];

    memcpy(op->coordinates, pointer->coordinates, sizeof(op->coordinates));
    op->sample = pointer->sample;
    op->atomic = operation;
    op->texel[0] = value;
    op->texel[1] = expected;
    op->predicate = operation == IR_ATOMIC_LOAD ? NULL : buffer_writing_lanes(t);
    descriptors_run_image_op(t, op, handle, NULL, results);
    return results[0];
}
