/* Turns a clear value into a texel, and repeats it. */
#include "surface.h"

#include "scoria/format/layout.h"
#include "scoria/kernel/texel.h"

/* A multiple of the size of every texel, and of a vector register's. */
#define PERIOD_BYTES 96

#define PREFETCHED_ROWS 8U
#define PREFETCHED_ROW_BYTES 1024U

/* Channels of 64 bits take two of the value's four words each. An integer is cut to its channel, not clamped. */
static struct ir_value *load_channel(struct ir_builder *b, const struct format *format, uint32_t channel)
{
    uint32_t size_bits = format->channels[channel].size_bits;
    size_t value_bytes = format->channels[0].size_bits == 64 ? 8 : 4;

    if ((channel + 1) * value_bytes > sizeof(VkClearColorValue))
        return ir_const(b, 64, 0);

    struct ir_value *value = ir_load_field(b, ir_argument(b, 1), channel * value_bytes, value_bytes);

    if (!format_is_integer(format) || !size_bits || size_bits >= 32)
        return value;
    value = ir_ishl_imm(b, value, 32 - size_bits);
    return (format->number == FORMAT_SINT ? ir_ishr_imm : ir_ushr_imm)(b, value, 32 - size_bits);
}

/* (thread, VkClearColorValue, struct engine_texel); the key is a format's index. */
static void build_pack(struct ir_builder *b, const void *key)
{
    const struct format *format = format_at(*(const uint8_t *)key);
    struct ir_value *rgba[4];

    for (uint32_t c = 0; c < 4; c++)
        rgba[c] = load_channel(b, format, c);

    const struct kernel_texel texel = kernel_texel_pack(b, format, rgba);

    kernel_texel_store(b, format, (struct ir_access){.base = ir_argument(b, 2)}, &texel);
}

struct engine_texel engine_pack_texel(struct kernel_thread *thread, const struct format *format,
                                      const VkClearColorValue *value)
{
    static const struct kernel_routine_kind pack = {"pack", sizeof(uint8_t), build_pack};
    const uint8_t key = format_index(format);
    struct engine_texel texel = {{0}};

    kernel_run(thread, kernel_routine(thread, &pack, &key), value, &texel, NULL);
    return texel;
}

/* A tile's rows are too short for the processor to notice, and stores alone wait for one line after the other. */
static void prefetch_row(const uint8_t *row, size_t width_bytes)
{
    for (size_t i = 0; i < MIN(width_bytes, PREFETCHED_ROW_BYTES); i += CACHE_LINE_BYTES)
        __builtin_prefetch(row + i, 1);
}

/* The width is a multiple of the pattern, so the last period may overlap the one before. */
static ALWAYS_INLINE void fill_row(uint8_t *row, size_t width_bytes, const uint8_t period[PERIOD_BYTES])
{
    if (width_bytes < PERIOD_BYTES) {
        memcpy(row, period, width_bytes);
        return;
    }
    for (size_t i = 0; i + PERIOD_BYTES < width_bytes; i += PERIOD_BYTES)
        memcpy(row + i, period, PERIOD_BYTES);
    memcpy(row + width_bytes - PERIOD_BYTES, period, PERIOD_BYTES);
}

void engine_fill_rows(uint8_t *base, size_t width_bytes, uint32_t rows, size_t row_bytes, const void *pattern,
                      uint32_t pattern_bytes)
{
    uint8_t period[PERIOD_BYTES];

    memcpy(period, pattern, pattern_bytes);
    for (size_t have_bytes = pattern_bytes; have_bytes < PERIOD_BYTES; have_bytes *= 2)
        memcpy(period + have_bytes, period, MIN(have_bytes, PERIOD_BYTES - have_bytes));

    bool is_one_byte = !memcmp(period, period + 1, pattern_bytes);

    for (size_t row = 0; row < MIN(rows, PREFETCHED_ROWS); row++)
        prefetch_row(base + row * row_bytes, width_bytes);
    for (size_t row = 0; row < rows; row++) {
        uint8_t *start = base + row * row_bytes;

        if (row + PREFETCHED_ROWS < rows)
            prefetch_row(start + PREFETCHED_ROWS * row_bytes, width_bytes);
        if (is_one_byte)
            memset(start, period[0], width_bytes);
        else
            fill_row(start, width_bytes, period);
    }
}

void engine_fill_rect(const struct format_surface *surface, uint32_t slice, VkRect2D rect,
                      const struct engine_texel *texel)
{
    const struct format_surface part = format_surface_crop(format_surface_slices(*surface, slice, 1), rect);

    for (size_t sample = 0; sample < part.samples; sample++)
        engine_fill_rows(part.base + sample * part.sample_bytes, (size_t)part.width_texels * part.format->block_bytes,
                         part.height_texels, part.row_bytes, texel->bytes, part.format->block_bytes);
}
