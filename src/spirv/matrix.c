/* Products of vectors and matrices, determinants and inverses. A matrix's scalars are its columns in turn. */
#include "translator.h"

#define MAX_SIZE 4

struct matrix {
    struct ir_value **scalars;
    uint32_t rows, columns;
};

struct ir_value *vector_dot(struct translator *t, struct ir_value *const *x, struct ir_value *const *y, uint32_t count)
{
    struct ir_builder *b = t->b;
    bool fuses = result_may_fuse(t);
    struct ir_value *sum = ir_fmul(b, x[0], y[0]);

    for (uint32_t i = 1; i < count; i++)
        sum = fuses ? ir_ffma(b, x[i], y[i], sum) : ir_fadd(b, sum, ir_fmul(b, x[i], y[i]));
    return sum;
}

/* A vector counts as a row if `vector_is_row`, else as a column. */
static struct matrix operand_matrix(struct translator *t, uint32_t index, bool vector_is_row)
{
    uint32_t count = operand_components(t, index);
    const struct type *type = operand_value(t, index)->type;
    uint32_t columns = type->kind == TYPE_MATRIX ? type->length : vector_is_row ? count : 1;

    return (struct matrix){operand_widened(t, index, count), count / columns, columns};
}

static struct ir_value *at(const struct matrix *m, uint32_t row, uint32_t column)
{
    return m->scalars[column * m->rows + row];
}

void translate_matrix_product(struct translator *t)
{
    bool is_outer = t->op == SpvOpOuterProduct;
    struct matrix x = operand_matrix(t, 0, !is_outer);
    struct matrix y = operand_matrix(t, 1, is_outer);
    struct ir_value *results[MAX_COMPONENTS];

    REQUIRE(t, x.columns == y.rows, "%u columns cannot be multiplied by %u rows", x.columns, y.rows);
    for (uint32_t row = 0; row < x.rows; row++) {
        struct ir_value *x_row[MAX_SIZE];

        for (uint32_t i = 0; i < x.columns; i++)
            x_row[i] = at(&x, row, i);
        for (uint32_t column = 0; column < y.columns; column++)
            results[column * x.rows + row] = vector_dot(t, x_row, &y.scalars[(size_t)column * y.rows], y.rows);
    }
    result_define_narrowed(t, results, x.rows * y.columns);
}

void translate_transpose(struct translator *t)
{
    REQUIRE(t, t->result_type->kind == TYPE_MATRIX, "the result is not a matrix");

    uint32_t count = t->result_type->scalar_count;
    uint32_t columns = t->result_type->length;
    uint32_t rows = count / columns;
    struct ir_value **x = operand_numbers(t, 0, TYPE_FLOAT, count);
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t i = 0; i < count; i++)
        results[i] = x[i % rows * columns + i / rows];
    result_define(t, results, count);
}

/* The determinant of the rows and columns in two masks, by expansion along the first column. The builder shares the
 * minors that recur. */
static struct ir_value *minor_determinant(struct ir_builder *b, const struct matrix *m, uint32_t rows, uint32_t columns)
{
    uint32_t column = (uint32_t)__builtin_ctz(columns);
    uint32_t other_columns = columns & (columns - 1);
    struct ir_value *sum = NULL;
    bool subtracts = false;

    FOR_EACH_BIT (row, rows) {
        struct ir_value *term = at(m, (uint32_t)row, column);

        if (other_columns)
            term = ir_fmul(b, term, minor_determinant(b, m, rows & ~(1U << row), other_columns));
        sum = !sum ? term : subtracts ? ir_fsub(b, sum, term) : ir_fadd(b, sum, term);
        subtracts = !subtracts;
    }
    return sum;
}

static struct matrix operand_square(struct translator *t)
{
    struct matrix m = operand_matrix(t, 0, false);

    REQUIRE(t, m.rows == m.columns && m.rows > 1, "the operand is not a square matrix");
    return m;
}

void glsl_translate_determinant(struct translator *t)
{
    struct matrix m = operand_square(t);
    uint32_t all = (1U << m.rows) - 1;
    struct ir_value *determinant = minor_determinant(t->b, &m, all, all);

    result_define_narrowed(t, &determinant, 1);
}

void glsl_translate_inverse(struct translator *t)
{
    struct ir_builder *b = t->b;
    struct matrix m = operand_square(t);
    uint32_t all = (1U << m.rows) - 1;
    struct ir_value *determinant = minor_determinant(b, &m, all, all);
    struct ir_value *results[MAX_COMPONENTS];

    for (uint32_t column = 0; column < m.columns; column++) {
        for (uint32_t row = 0; row < m.rows; row++) {
            struct ir_value *minor = minor_determinant(b, &m, all & ~(1U << column), all & ~(1U << row));

            results[column * m.rows + row] = ir_fdiv(b, (row + column) % 2 ? ir_fneg(b, minor) : minor, determinant);
        }
    }
    result_define_narrowed(t, results, m.rows * m.columns);
}
