/* Makes one texel of four: of a pixel's samples in a resolve, or of a 2 x 2 square on the way to the next mip level. */
#include "surface.h"

#include "scoria/format/layout.h"
#include "walk.h"

#define INPUTS 4
#define EVEN_BYTES 0x00ff00ffU

struct resolve_key {
    uint8_t format; /* format_index */
    uint8_t mode;   /* VkResolveModeFlagBits */
    bool halves;
};

/* Each lane's two neighbours. Where they are whole words, one run of memory holds those of all lanes. */
static void load_neighbours(struct ir_builder *b, const struct format *format, struct ir_access access,
                            struct kernel_texel texels[2])
{
    uint32_t words = format->block_bytes / 4U;
    struct ir_value *elements[IR_MAX_ELEMENTS];

    if (format->block_bytes != 4 && format->block_bytes != 8) {
        access.run_lanes = 0;
        texels[0] = kernel_texel_load(b, format, access);
        access.displacement_bytes = format->block_bytes;
        texels[1] = kernel_texel_load(b, format, access);
        return;
    }
    access.bits = 32;
    access.count = (uint8_t)(2 * words);
    ir_load_elements(b, &access, elements);
    texels[0] = texels[1] = (struct kernel_texel){0};
    for (uint32_t i = 0; i < access.count; i++)
        texels[i / words].elements[i % words] = elements[i];
}

static void load_inputs(struct ir_builder *b, const struct resolve_key *key, const struct engine_walk *walk,
                        struct kernel_texel inputs[INPUTS])
{
    const struct format *format = format_at(key->format);
    struct ir_value *source = ir_argument(b, 1);
    struct ir_value *row_bytes = IR_FIELD(b, source, struct format_surface, row_bytes);
    struct ir_value *sample_bytes = IR_FIELD(b, source, struct format_surface, sample_bytes);
    struct ir_value *row = ir_imul(b, walk->y, row_bytes);
    struct ir_value *offset = ir_iadd(b, row, ir_imul_imm(b, walk->x, format->block_bytes));
    struct ir_access access = {
        .base = IR_FIELD(b, source, struct format_surface, base),
        .offset = key->halves ? ir_ishl_imm(b, offset, 1) : offset,
        .predicate = walk->inside,
        .run_lanes = IR_LANES,
    };

    for (uint32_t i = 0; i < INPUTS; i += key->halves ? 2 : 1) {
        if (key->halves)
            load_neighbours(b, format, access, &inputs[i]);
        else
            inputs[i] = kernel_texel_load(b, format, access);
        access.base = ir_iadd(b, access.base, ir_zext(b, key->halves ? row_bytes : sample_bytes, 64));
    }
}

static bool is_plain_bytes(const struct format *format)
{
    return format->number == FORMAT_UNORM && MAX(format->channels[0].size_bits, format->channels[3].size_bits) == 8;
}

/* Two channels at a time, each with 16 bits to sum in. The result is the nearest to the exact one. */
static struct kernel_texel average_bytes(struct ir_builder *b, const struct kernel_texel inputs[INPUTS])
{
    struct kernel_texel mean = {0};

    for (uint32_t e = 0; e < IR_MAX_ELEMENTS && inputs[0].elements[e]; e++) {
        struct ir_value *even = ir_u32(b, INPUTS / 2 * 0x10001U), *odd = even;

        for (uint32_t i = 0; i < INPUTS; i++) {
            even = ir_iadd(b, even, ir_iand_imm(b, inputs[i].elements[e], EVEN_BYTES));
            odd = ir_iadd(b, odd, ir_iand_imm(b, ir_ushr_imm(b, inputs[i].elements[e], 8), EVEN_BYTES));
        }
        even = ir_iand_imm(b, ir_ushr_imm(b, even, 2), EVEN_BYTES);
        odd = ir_iand_imm(b, ir_ishl_imm(b, odd, 8 - 2), ~EVEN_BYTES);
        mean.elements[e] = ir_ior(b, even, odd);
    }
    return mean;
}

static struct kernel_texel average_values(struct ir_builder *b, const struct format *format,
                                          const struct kernel_texel inputs[INPUTS])
{
    struct ir_value *values[INPUTS][4], *mean[4];

    for (uint32_t i = 0; i < INPUTS; i++)
        kernel_texel_unpack(b, format, &inputs[i], values[i]);
    /* Dividing first keeps the sum of large floats finite. */
    for (uint32_t c = 0; c < 4; c++) {
        mean[c] = ir_fmul_imm(b, values[0][c], 1.0 / INPUTS);
        for (uint32_t i = 1; i < INPUTS; i++)
            mean[c] = ir_fadd(b, mean[c], ir_fmul_imm(b, values[i][c], 1.0 / INPUTS));
    }
    return kernel_texel_pack(b, format, mean);
}

/* Away from edges a pixel's samples are all alike, and need no conversion. */
static struct kernel_texel average_where_unlike(struct ir_builder *b, const struct format *format,
                                                const struct kernel_texel inputs[INPUTS])
{
    struct ir_var *results[IR_MAX_ELEMENTS];
    struct ir_value *unlike = ir_bool(b, false);
    uint32_t count = 0;

    for (; count < IR_MAX_ELEMENTS && inputs[0].elements[count]; count++) {
        struct ir_value *first = inputs[0].elements[count];

        results[count] = ir_var_create(b, ir_bits(first));
        ir_var_store(b, results[count], first);
        for (uint32_t i = 1; i < INPUTS; i++)
            unlike = ir_ior(b, unlike, ir_ine(b, first, inputs[i].elements[count]));
    }
    ir_if(b, unlike);

    struct kernel_texel mean = average_values(b, format, inputs);

    for (uint32_t e = 0; e < count; e++)
        ir_var_store(b, results[e], mean.elements[e]);
    ir_endif(b);
    for (uint32_t e = 0; e < count; e++)
        mean.elements[e] = ir_var_load(b, results[e]);
    return mean;
}

/* For depth and stencil, whose texels are one channel in one element. */
static struct kernel_texel pick_extreme(struct ir_builder *b, const struct format *format, bool greatest,
                                        const struct kernel_texel inputs[INPUTS])
{
    struct ir_value *(*less)(struct ir_builder *, struct ir_value *, struct ir_value *) =
        format_is_integer(format) ? ir_ult : ir_flt;
    struct kernel_texel picked = inputs[0];
    struct ir_value *best[4], *other[4];

    kernel_texel_unpack(b, format, &picked, best);
    for (uint32_t i = 1; i < INPUTS; i++) {
        kernel_texel_unpack(b, format, &inputs[i], other);

        struct ir_value *is_better = greatest ? less(b, best[0], other[0]) : less(b, other[0], best[0]);

        best[0] = ir_select(b, is_better, other[0], best[0]);
        picked.elements[0] = ir_select(b, is_better, inputs[i].elements[0], picked.elements[0]);
    }
    return picked;
}

/* (thread, source, destination), each a struct format_surface that starts at the rectangle. */
static void build_resolve(struct ir_builder *b, const void *key_bytes)
{
    const struct resolve_key *key = key_bytes;
    const struct format *format = format_at(key->format);
    const struct engine_walk walk = engine_walk_begin(b, ir_argument(b, 2));
    struct kernel_texel inputs[INPUTS], result;

    load_inputs(b, key, &walk, inputs);
    if (key->mode != VK_RESOLVE_MODE_AVERAGE_BIT)
        result = pick_extreme(b, format, key->mode == VK_RESOLVE_MODE_MAX_BIT, inputs);
    else if (is_plain_bytes(format))
        result = average_bytes(b, inputs);
    else
        result = average_where_unlike(b, format, inputs);
    engine_walk_end(b, &walk, format, &result);
}

static const struct kernel_routine_kind resolve_kind = {"resolve", sizeof(struct resolve_key), build_resolve};

static void copy_first_sample(const struct format_surface *from, const struct format_surface *to)
{
    for (size_t row = 0; row < to->height_texels; row++)
        memmove(to->base + row * to->row_bytes, from->base + row * from->row_bytes,
                (size_t)to->width_texels * to->format->block_bytes);
}

void engine_resolve_rect(struct kernel_thread *thread, const struct format_surface *source,
                         const struct format_surface *destination, uint32_t slice, VkRect2D rect,
                         VkResolveModeFlagBits mode)
{
    const struct format_surface from = format_surface_crop(format_surface_slices(*source, slice, 1), rect);

    rect.extent = (VkExtent2D){from.width_texels, from.height_texels};

    const struct format_surface to = format_surface_crop(format_surface_slices(*destination, slice, 1), rect);

    if (!to.format || mode == VK_RESOLVE_MODE_NONE || to.format->block_bytes != from.format->block_bytes)
        return;
    if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT || from.samples != INPUTS ||
        (mode == VK_RESOLVE_MODE_AVERAGE_BIT && format_is_integer(from.format))) {
        copy_first_sample(&from, &to);
        return;
    }

    const struct resolve_key key = {format_index(from.format), (uint8_t)mode, false};

    kernel_run(thread, kernel_routine(thread, &resolve_kind, &key), &from, &to, NULL);
}

void engine_halve_rect(struct kernel_thread *thread, const struct format_surface *source,
                       const struct format_surface *destination, VkRect2D rect)
{
    const VkRect2D doubled = {{2 * rect.offset.x, 2 * rect.offset.y}, {UINT32_MAX, UINT32_MAX}};
    const struct format_surface from = format_surface_crop(*source, doubled);

    rect.extent.width = MIN(rect.extent.width, from.width_texels / 2);
    rect.extent.height = MIN(rect.extent.height, from.height_texels / 2);

    const struct format_surface to = format_surface_crop(*destination, rect);
    const struct resolve_key key = {format_index(from.format), VK_RESOLVE_MODE_AVERAGE_BIT, true};

    if (to.format)
        kernel_run(thread, kernel_routine(thread, &resolve_kind, &key), &from, &to, NULL);
}
