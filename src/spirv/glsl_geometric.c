/* The functions of GLSL.std.450 that take whole vectors. */
#include <spirv/unified1/GLSL.std.450.h>

#include "translator.h"

static struct ir_value *length(struct translator *t, struct ir_value *const *x, uint32_t count)
{
    return count == 1 ? ir_fabs(t->b, x[0]) : ir_fsqrt(t->b, vector_dot(t, x, x, count));
}

static struct ir_value *distance(struct translator *t, struct ir_value *const *x, uint32_t count)
{
    struct ir_value **y = operand_widened(t, 1, count);
    struct ir_value *differences[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++)
        differences[i] = ir_fsub(t->b, x[i], y[i]);
    return length(t, differences, count);
}

/* Not fused, so that parallel vectors give exactly zero. */
static void cross(struct translator *t, struct ir_value *const *x, uint32_t count, struct ir_value **results)
{
    struct ir_builder *b = t->b;
    struct ir_value **y = operand_widened(t, 1, count);

    REQUIRE(t, count == 3, "a cross product takes three components");
    for (uint32_t i = 0; i < count; i++) {
        uint32_t j = (i + 1) % 3;
        uint32_t k = (i + 2) % 3;

        results[i] = ir_fsub(b, ir_fmul(b, x[j], y[k]), ir_fmul(b, y[j], x[k]));
    }
}

static void normalize(struct translator *t, struct ir_value *const *x, uint32_t count, struct ir_value **results)
{
    struct ir_builder *b = t->b;
    struct ir_value *size = length(t, x, count);

    if (count == 1) {
        results[0] = ir_fdiv(b, x[0], size);
        return;
    }

    struct ir_value *scale = ir_fdiv(b, ir_float(b, ir_bits(size), 1), size);

    for (uint32_t i = 0; i < count; i++)
        results[i] = ir_fmul(b, x[i], scale);
}

static void face_forward(struct translator *t, struct ir_value *const *normal, uint32_t count,
                         struct ir_value **results)
{
    struct ir_builder *b = t->b;
    struct ir_value **incident = operand_widened(t, 1, count);
    struct ir_value *cosine = vector_dot(t, operand_widened(t, 2, count), incident, count);
    struct ir_value *faces = ir_flt(b, cosine, ir_float(b, ir_bits(cosine), 0));

    for (uint32_t i = 0; i < count; i++)
        results[i] = ir_select(b, faces, normal[i], ir_fneg(b, normal[i]));
}

static void reflect(struct translator *t, struct ir_value *const *incident, uint32_t count, struct ir_value **results)
{
    struct ir_value **normal = operand_widened(t, 1, count);
    struct ir_value *scale = ir_fmul_imm(t->b, vector_dot(t, normal, incident, count), -2);

    for (uint32_t i = 0; i < count; i++)
        results[i] = ir_ffma(t->b, scale, normal[i], incident[i]);
}

static void refract(struct translator *t, struct ir_value *const *incident, uint32_t count, struct ir_value **results)
{
    struct ir_builder *b = t->b;
    uint32_t bits = ir_bits(incident[0]);
    struct ir_value **normal = operand_widened(t, 1, count);
    struct ir_value *eta = resize_float(b, operand_number(t, 2, TYPE_FLOAT), bits);
    struct ir_value *zero = ir_float(b, bits, 0);
    struct ir_value *one = ir_float(b, bits, 1);
    struct ir_value *cosine = vector_dot(t, normal, incident, count);
    struct ir_value *sine_squared = ir_fsub(b, one, ir_fmul(b, cosine, cosine));
    struct ir_value *k = ir_fsub(b, one, ir_fmul(b, ir_fmul(b, eta, eta), sine_squared));
    struct ir_value *scale = ir_fadd(b, ir_fmul(b, eta, cosine), ir_fsqrt(b, k));

    for (uint32_t i = 0; i < count; i++) {
        struct ir_value *refracted = ir_fsub(b, ir_fmul(b, eta, incident[i]), ir_fmul(b, scale, normal[i]));

        results[i] = ir_select(b, ir_flt(b, k, zero), zero, refracted);
    }
}

void glsl_translate_geometric(struct translator *t, uint32_t number)
{
    uint32_t count = operand_components(t, 0);
    struct ir_value **x = operand_widened(t, 0, count);
    struct ir_value *results[MAX_COMPONENTS];

    switch (number) {
    case GLSLstd450Length:
        results[0] = length(t, x, count);
        count = 1;
        break;
    case GLSLstd450Distance:
        results[0] = distance(t, x, count);
        count = 1;
        break;
    case GLSLstd450Cross:
        cross(t, x, count, results);
        break;
    case GLSLstd450Normalize:
        normalize(t, x, count, results);
        break;
    case GLSLstd450FaceForward:
        face_forward(t, x, count, results);
        break;
    case GLSLstd450Reflect:
        reflect(t, x, count, results);
        break;
    default:
        refract(t, x, count, results);
    }
    result_define_narrowed(t, results, count);
}
