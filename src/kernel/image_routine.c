/* Calls, and builds, the routine that does one kind of image operation for one pair of keys.
 *
 * The kernel leaves the operands in its frame and calls C, which finds the routine and runs it. Only active lanes can
 * store, so differences within quads are taken before the call and passed as gradients. */
#include "image_routine.h"

#include "image_access.h"
#include "sample.h"

/* The operands of struct spirv_image_op, in the order of the bits of `operands` below. */
#define OPERAND(member) offsetof(struct spirv_image_op, member)
#define THREE_OPERANDS(array) OPERAND(array[0]), OPERAND(array[1]), OPERAND(array[2])
static const size_t operand_offsets[] = {
    THREE_OPERANDS(coordinates),
    OPERAND(coordinates[3]),
    OPERAND(lod),
    OPERAND(bias),
    OPERAND(min_lod),
    OPERAND(reference),
    OPERAND(sample),
    THREE_OPERANDS(ddx),
    THREE_OPERANDS(ddy),
    THREE_OPERANDS(offset),
    THREE_OPERANDS(texel),
    OPERAND(texel[3]),
};

/* All of an operation but its operands' values. */
union op_kind {
    uint64_t bits;
    struct {
        uint32_t operands; /* which are present */
        uint32_t operation : 4, dim : 4, atomic : 4, gather_component : 2;
        uint32_t arrayed : 1, is_volatile : 1, wide : 1, has_sampler : 1;
    };
};

struct routine_key {
    union op_kind kind;
    uint32_t image_key, sampler_key;
};

/* In the caller's frame. */
struct call {
    uint64_t kind;
    uint32_t lanes;
    /* A row of 16 lanes for each operand that is present. The results replace them. */
    _Alignas(CACHE_LINE_BYTES) uint8_t rows[];
};

static struct ir_value **operand(struct spirv_image_op *op, size_t index)
{
    return (struct ir_value **)((char *)op + operand_offsets[index]);
}

static uint32_t operand_bits(const struct spirv_image_op *op, size_t index)
{
    return operand_offsets[index] >= OPERAND(texel) ? image_op_result_bits(op) : 32;
}

static uint32_t row_bytes(const struct spirv_image_op *op)
{
    return IR_LANES * image_op_result_bits(op) / 8;
}

static uint32_t result_count(const struct spirv_image_op *op)
{
    if (image_op_writes(op))
        return op->operation == SPIRV_IMAGE_ATOMIC;
    return 4;
}

static struct ir_access row(struct ir_builder *b, struct ir_value *call, const struct spirv_image_op *op,
                            uint32_t index, uint32_t bits)
{
    return (struct ir_access){
        .base = call,
        .offset = ir_imul_imm(b, ir_lane_id(b), bits / 8),
        .displacement_bytes = (int32_t)(offsetof(struct call, rows) + (size_t)index * row_bytes(op)),
        .bits = (uint8_t)bits,
        .run_lanes = IR_LANES,
    };
}

/* Arguments: the thread, the image, the sampler and the call. */
static void build_routine(struct ir_builder *b, const void *key_bytes)
{
    const struct routine_key *key = key_bytes;
    struct ir_value *call = ir_argument(b, 3), *results[4];
    const struct kernel_image_source source = {
        .thread = ir_argument(b, 0),
        .image = ir_argument(b, 1),
        .sampler = key->kind.has_sampler ? ir_argument(b, 2) : NULL,
        .keys_known = true,
        .image_key = key->image_key,
        .sampler_key = key->sampler_key,
    };
    struct spirv_image_op op = {
        .operation = key->kind.operation,
        .dim = key->kind.dim,
        .arrayed = key->kind.arrayed,
        .is_volatile = key->kind.is_volatile,
        .texel_bits = key->kind.wide ? 64 : 32,
        .gather_component = key->kind.gather_component,
        .atomic = key->kind.atomic,
    };
    uint32_t rows = 0;

    ir_if(b, ir_lanes_of(b, IR_FIELD(b, call, struct call, lanes)));
    FOR_EACH_BIT (i, key->kind.operands) {
        struct ir_access access = row(b, call, &op, rows++, operand_bits(&op, i));

        *operand(&op, i) = ir_load(b, &access);
    }
    kernel_emit_image_op(b, &source, &op, results);
    for (uint32_t c = 0; c < result_count(&op); c++) {
        struct ir_access access = row(b, call, &op, c, image_op_result_bits(&op));

        ir_store(b, &access, results[c]);
    }
    ir_endif(b);
}

static void run_routine(void *thread, void *image, void *sampler, void *call)
{
    static const struct kernel_routine_kind kind = {"image", sizeof(struct routine_key), build_routine};
    const struct routine_key key = {
        .kind.bits = ((const struct call *)call)->kind,
        .image_key = ((const struct kernel_image *)image)->key,
        .sampler_key = sampler ? ((const struct kernel_sampler *)sampler)->key : 0,
    };

    kernel_run(thread, kernel_routine(thread, &kind, &key), image, sampler, call);
}

static union op_kind kind_of(struct spirv_image_op *op, bool has_sampler)
{
    union op_kind kind = {0};

    for (size_t i = 0; i < ARRAY_LENGTH(operand_offsets); i++)
        kind.operands |= (uint32_t)(*operand(op, i) != NULL) << i;
    kind.operation = op->operation;
    kind.dim = op->dim <= SpvDimBuffer ? op->dim : SpvDim2D;
    kind.atomic = op->atomic;
    kind.gather_component = op->gather_component;
    kind.arrayed = op->arrayed;
    kind.is_volatile = op->is_volatile;
    kind.wide = op->texel_bits == 64;
    kind.has_sampler = has_sampler;
    return kind;
}

static void store_header(struct ir_builder *b, struct ir_value *call, size_t offset_bytes, struct ir_value *value)
{
    const struct ir_access access = {
        .base = call,
        .displacement_bytes = (int32_t)offset_bytes,
        .bits = (uint8_t)ir_bits(value),
    };

    ir_store(b, &access, value);
}

void image_routine_call(struct ir_builder *b, const struct kernel_image_source *source,
                        const struct spirv_image_op *given, struct ir_value *results[4])
{
    struct spirv_image_op op = *given;

    if (sample_is_implicit(given))
        sample_quad_gradients(b, given, op.ddx, op.ddy);

    union op_kind kind = kind_of(&op, source->sampler);
    uint32_t rows = MAX((uint32_t)__builtin_popcount(kind.operands), result_count(&op));
    struct ir_value *call = ir_frame_alloc(b, (uint32_t)sizeof(struct call) + rows * row_bytes(&op));
    struct ir_value *const arguments[IR_ARGUMENTS] = {source->thread, source->image, source->sampler, call};
    struct ir_value *predicate = image_op_writes(&op) ? op.predicate : NULL;

    store_header(b, call, offsetof(struct call, kind), ir_const(b, 64, kind.bits));
    store_header(b, call, offsetof(struct call, lanes), ir_ballot(b, predicate ? predicate : ir_bool(b, true)));
    rows = 0;
    FOR_EACH_BIT (i, kind.operands) {
        struct ir_access access = row(b, call, &op, rows++, operand_bits(&op, i));

        ir_store(b, &access, *operand(&op, i));
    }
    ir_call(b, run_routine, arguments);
    for (uint32_t c = 0; c < 4; c++) {
        struct ir_access access = row(b, call, &op, c, image_op_result_bits(&op));

        access.predicate = predicate;
        results[c] = c < result_count(&op) ? ir_load(b, &access) : ir_const(b, access.bits, 0);
    }
}
