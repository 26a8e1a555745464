/* Functions that are expanded into opcodes, so that no library or CPU has a say in their results.
 *
 * They take floats of 16, 32 or 64 bits, except the transcendentals, which take 16 or 32. All are at least as precise
 * as Vulkan's "Precision and Operation of SPIR-V Instructions" asks. */
#pragma once

#include "scoria/ir/builder.h"

struct ir_value *ir_fexp2(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_flog2(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_fexp(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_flog(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_fpow(struct ir_builder *b, struct ir_value *x, struct ir_value *y);
struct ir_value *ir_fsin(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_fcos(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_ftan(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_fasin(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_facos(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_fatan(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_fatan2(struct ir_builder *b, struct ir_value *y, struct ir_value *x);
struct ir_value *ir_fsinh(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_fcosh(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_ftanh(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_fasinh(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_facosh(struct ir_builder *b, struct ir_value *x);
struct ir_value *ir_fatanh(struct ir_builder *b, struct ir_value *x);

/* NaN becomes `low`. */
struct ir_value *ir_fclamp(struct ir_builder *b, struct ir_value *x, struct ir_value *low, struct ir_value *high);

/* Clamps to [0, 1]; NaN becomes 0. */
struct ir_value *ir_fsaturate(struct ir_builder *b, struct ir_value *x);

/* x + (y - x) * t, fused. */
struct ir_value *ir_flerp(struct ir_builder *b, struct ir_value *x, struct ir_value *y, struct ir_value *t);

/* x / y within 1 ULP, and exact if a float can hold it. For many a constant y it is a multiplication. */
struct ir_value *ir_fquotient(struct ir_builder *b, struct ir_value *x, struct ir_value *y);

/* In 32 bits. The constant coefficient comes first. */
struct ir_value *ir_fpolynomial(struct ir_builder *b, const float *coefficients, size_t count, struct ir_value *x);

/* `exponent` is 32 bits wide in both. */
struct ir_value *ir_fldexp(struct ir_builder *b, struct ir_value *x, struct ir_value *exponent);
struct ir_value *ir_ffrexp(struct ir_builder *b, struct ir_value *x, struct ir_value **exponent);

/* Converts to a narrower float, rounding toward zero. */
struct ir_value *ir_f2f_toward_zero(struct ir_builder *b, struct ir_value *x, uint32_t bits);

/* Differences within a quad. A coarse one is the same in all four lanes. */
struct ir_value *ir_ddx(struct ir_builder *b, struct ir_value *x, bool coarse);
struct ir_value *ir_ddy(struct ir_builder *b, struct ir_value *x, bool coarse);
