/* Hosts the fragment shader. A lane without coverage is a helper: it computes with its quad and writes nothing. */
#include "shade.h"

#include "interpolate.h"
#include "scoria/ir/math.h"

/* The outputs, as words: the colours, the second source of a blend, and the built-ins. */
enum {
    SECOND_SOURCE = KERNEL_MAX_COLOURS * 4,
    DEPTH = SECOND_SOURCE + 4,
    STENCIL_REFERENCE,
    SAMPLE_MASK,
    IGNORED,
    OUTPUT_COUNT,
};

struct shade_host {
    struct kernel_host host;
    const struct kernel_shade_key *key;
    struct kernel_pixels pixels;
    struct kernel_interpolator interpolator;
    struct ir_var *alive;
    struct ir_var *outputs[OUTPUT_COUNT];
    bool written[OUTPUT_COUNT];
};

static struct shade_host *shade_of(struct spirv_host *spirv)
{
    return CONTAINER_OF(spirv, struct shade_host, host.spirv);
}

static struct ir_value *may_write(struct spirv_host *spirv)
{
    return ir_var_load(spirv->b, shade_of(spirv)->alive);
}

static void demote(struct spirv_host *spirv)
{
    ir_var_store(spirv->b, shade_of(spirv)->alive, ir_bool(spirv->b, false));
}

static struct ir_value *load_input(struct spirv_host *spirv, const struct spirv_io *io)
{
    struct shade_host *shade = shade_of(spirv);

    if (io->built_in == SpvBuiltInHelperInvocation)
        return ir_zext(spirv->b, ir_inot(spirv->b, may_write(spirv)), 32);
    if (io->built_in == SpvBuiltInViewIndex)
        return kernel_view_index(&shade->host);
    return kernel_interpolate(&shade->interpolator, io);
}

static uint32_t output_word(const struct spirv_io *io)
{
    switch (io->built_in) {
    case SPIRV_NOT_BUILT_IN:
        if (io->index)
            return io->word < 4 ? SECOND_SOURCE + io->word : IGNORED;
        return io->word < SECOND_SOURCE ? io->word : IGNORED;
    case SpvBuiltInFragDepth:
        return DEPTH;
    case SpvBuiltInFragStencilRefEXT:
        return STENCIL_REFERENCE;
    case SpvBuiltInSampleMask:
        return io->word ? IGNORED : SAMPLE_MASK;
    default:
        return IGNORED;
    }
}

static struct ir_value *load_output(struct spirv_host *spirv, const struct spirv_io *io)
{
    return ir_var_load(spirv->b, shade_of(spirv)->outputs[output_word(io)]);
}

static void store_output(struct spirv_host *spirv, const struct spirv_io *io, struct ir_value *value)
{
    struct shade_host *shade = shade_of(spirv);

    ir_var_store(spirv->b, shade->outputs[output_word(io)], value);
    shade->written[output_word(io)] = true;
}

static void emit_image(struct spirv_host *spirv, const struct spirv_image_op *op, struct ir_value *results[4])
{
    const struct kernel_pixels *pixels = &shade_of(spirv)->pixels;
    struct ir_builder *b = spirv->b;
    struct spirv_image_op plain = *op;

    if (op->dim == SpvDimSubpassData) {
        plain.dim = SpvDim2D;
        plain.arrayed = true;
        plain.coordinates[0] = ir_iadd(b, pixels->x, KERNEL_RUN_FIELD(pixels, x));
        plain.coordinates[1] = ir_iadd(b, pixels->y, KERNEL_RUN_FIELD(pixels, y));
        plain.coordinates[2] = KERNEL_RUN_FIELD(pixels, layer);
    }
    kernel_host_image(spirv, &plain, results);
}

/* NULL if the shader never writes it. */
static struct ir_value *output(const struct shade_host *shade, uint32_t word)
{
    return shade->written[word] ? ir_var_load(shade->pixels.b, shade->outputs[word]) : NULL;
}

static void read_colour(const struct shade_host *shade, uint32_t first_word, bool integer, struct ir_value *rgba[4])
{
    struct ir_builder *b = shade->pixels.b;

    for (uint32_t i = 0; i < 4; i++)
        rgba[i] = ir_var_load(b, shade->outputs[first_word + i]);
    if (!integer && (shade->key->alpha_to_one || !shade->written[first_word + 3]))
        rgba[3] = ir_f32(b, 1);
}

static struct ir_value *coverage_after_shader(const struct shade_host *shade, struct ir_value *coverage)
{
    struct ir_builder *b = shade->pixels.b;
    struct ir_value *mask = output(shade, SAMPLE_MASK), *alpha = output(shade, 3);

    if (shade->host.stage->info->discards)
        coverage = ir_select(b, ir_var_load(b, shade->alive), coverage, ir_u32(b, 0));
    if (mask)
        coverage = ir_iand(b, coverage, mask);
    if (alpha && shade->key->alpha_to_coverage) {
        struct ir_value *count = ir_f2i_round(b, ir_fmul_imm(b, ir_fsaturate(b, alpha), shade->key->samples), 32);

        coverage = ir_iand(b, coverage, ir_inot(b, ir_ishl(b, ir_u32(b, UINT32_MAX), count)));
    }
    return coverage;
}

static void write_colours(const struct shade_host *shade, struct ir_value *coverage)
{
    for (uint32_t i = 0; i < KERNEL_MAX_COLOURS; i++) {
        const struct kernel_merge *merge = &shade->key->merges[i];
        struct kernel_colours colours = {.sample = shade->interpolator.sample};

        if (!merge->format)
            continue;
        read_colour(shade, i * 4, format_is_integer(format_at(merge->format)), colours.first);
        if (i == 0 && shade->key->smooth_lines && !format_is_integer(format_at(merge->format)))
            colours.first[3] = ir_fmul(shade->pixels.b, colours.first[3], kernel_line_coverage(&shade->interpolator));
        read_colour(shade, SECOND_SOURCE, false, colours.second);
        kernel_emit_merge(&shade->pixels, merge, i, shade->key->samples, &colours, coverage);
    }
}

static struct ir_value *quad_is_covered(struct ir_builder *b, struct ir_value *coverage)
{
    coverage = ir_ior(b, coverage, ir_quad_swizzle(b, coverage, 1, 0, 3, 2));
    return ir_ine_imm(b, ir_ior(b, coverage, ir_quad_swizzle(b, coverage, 2, 3, 0, 1)), 0);
}

/* Returns the coverage that was drawn, or NULL when memory runs out. */
static struct ir_value *shade_once(struct shade_host *shade, struct ir_value *coverage)
{
    struct ir_builder *b = shade->pixels.b;

    shade->interpolator.coverage = coverage;
    shade->alive = ir_var_create(b, 1);
    ir_var_store(b, shade->alive, ir_ine_imm(b, coverage, 0));
    for (uint32_t i = 0; i < OUTPUT_COUNT; i++) {
        shade->outputs[i] = ir_var_create(b, 32);
        ir_var_store(b, shade->outputs[i], ir_u32(b, i == SAMPLE_MASK ? UINT32_MAX : 0));
    }

    /* A quad that is all padding may lie far outside its primitive, where nothing says that loops end. */
    ir_if(b, shade->host.stage->info->has_loops ? quad_is_covered(b, coverage) : ir_bool(b, true));

    bool emitted = spirv_shader_emit(shade->host.stage->shader, &shade->host.spirv);

    ir_endif(b);
    coverage = coverage_after_shader(shade, coverage);
    if (shade->key->late_tests.samples) {
        const struct kernel_test_inputs inputs = {output(shade, DEPTH), output(shade, STENCIL_REFERENCE),
                                                  shade->interpolator.sample};

        coverage = kernel_emit_tests(&shade->pixels, &shade->key->late_tests, &inputs, coverage);
    }
    write_colours(shade, coverage);
    return emitted ? coverage : NULL;
}

static struct ir_value *shade_each_sample(struct shade_host *shade)
{
    struct ir_builder *b = shade->pixels.b;
    struct ir_var *drawn = ir_var_create(b, 32);

    ir_var_store(b, drawn, ir_u32(b, 0));

    struct kernel_loop loop = kernel_loop_begin(b);
    struct ir_value *coverage = ir_iand(b, shade->pixels.coverage, ir_ishl(b, ir_u32(b, 1), loop.index));

    shade->interpolator.sample = loop.index;
    ir_if(b, ir_ine_imm(b, ir_ballot(b, ir_ine_imm(b, coverage, 0)), 0));
    coverage = shade_once(shade, coverage);
    if (coverage)
        ir_var_store(b, drawn, ir_ior(b, ir_var_load(b, drawn), coverage));
    ir_endif(b);
    kernel_loop_end(b, &loop, 1, ir_u32(b, shade->key->samples));
    return coverage ? ir_var_load(b, drawn) : NULL;
}

bool kernel_build_shade(struct ir_builder *b, const struct kernel_recipe *recipe)
{
    const struct kernel_shade_key *key = recipe->key;
    const struct kernel_program *program = recipe->context;
    struct shade_host shade = {.key = key};

    kernel_host_init(&shade.host, b, program, KERNEL_FRAGMENT, key->images);
    shade.host.spirv.load_input = load_input;
    shade.host.spirv.load_output = load_output;
    shade.host.spirv.store_output = store_output;
    shade.host.spirv.image = emit_image;
    shade.host.spirv.may_write = may_write;
    shade.host.spirv.demote = demote;
    shade.interpolator = (struct kernel_interpolator){
        .pixels = &shade.pixels,
        .record = kernel_program_record(program, kernel_program_last_stage(program)),
        .samples = key->samples,
        .all_at_sample = key->all_at_sample,
    };
    kernel_pixels_begin(&shade.pixels, b, key->blocks);

    struct ir_value *drawn = key->per_sample ? shade_each_sample(&shade) : shade_once(&shade, shade.pixels.coverage);

    if (drawn && key->reports_coverage)
        kernel_pixels_set_coverage(&shade.pixels, drawn);
    kernel_pixels_end(&shade.pixels);
    return drawn != NULL;
}
