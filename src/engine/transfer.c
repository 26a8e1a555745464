/* Copies, fills, clears and resolves of whole resources, a band at a time. */
#include "scoria/engine/transfer.h"

#include "band.h"
#include "context.h"
#include "surface.h"

/* A plain range of bytes is taken as rows of this size, the last of them shorter. */
#define CHUNK_BYTES (UINT64_C(64) << 10)

/* What a resolve costs for each pixel, in bytes copied. */
#define RESOLVE_COST_BYTES 32

static struct engine_banded_job chunks_of(uint64_t size_bytes, const void *context,
                                          void (*run)(const void *, struct kernel_thread *, struct engine_band))
{
    return (struct engine_banded_job){run, context, (uint32_t)divide_up(size_bytes, CHUNK_BYTES), 1, CHUNK_BYTES};
}

static size_t chunks_bytes(uint64_t size_bytes, struct engine_band band)
{
    return MIN(band.rows * CHUNK_BYTES, size_bytes - band.first_row * CHUNK_BYTES);
}

/* Copies use memmove because regions that overlap, though invalid, must do no worse than give undefined bytes. */
static void copy_chunks(const void *context, struct kernel_thread *thread, struct engine_band band)
{
    const struct engine_copy *copy = context;
    size_t offset_bytes = band.first_row * CHUNK_BYTES;

    memmove(copy->destination.base + offset_bytes, copy->source.base + offset_bytes,
            chunks_bytes(copy->width_bytes, band));
}

static uint8_t *row_of(const struct engine_rows *rows, uint32_t slice, uint32_t row)
{
    return rows->base + slice * rows->slice_bytes + row * rows->row_bytes;
}

static void copy_rows(const void *context, struct kernel_thread *thread, struct engine_band band)
{
    const struct engine_copy *copy = context;
    bool has_gaps = copy->source.row_bytes != copy->width_bytes || copy->destination.row_bytes != copy->width_bytes;
    uint32_t step = has_gaps ? 1 : band.rows;

    for (uint32_t row = band.first_row; row < band.first_row + band.rows; row += step)
        memmove(row_of(&copy->destination, band.slice, row), row_of(&copy->source, band.slice, row),
                step * copy->width_bytes);
}

void engine_run_copy(struct engine *engine, const struct engine_command *command)
{
    const struct engine_copy *copy = (const struct engine_copy *)command;
    struct engine_banded_job job = {copy_rows, copy, copy->rows, copy->slices, copy->width_bytes};

    if (copy->rows == 1 && copy->slices == 1)
        job = chunks_of(copy->width_bytes, copy, copy_chunks);
    engine_run_bands(engine, &job);
}

static void fill_chunks(const void *context, struct kernel_thread *thread, struct engine_band band)
{
    const struct engine_fill *fill = context;

    engine_fill_rows(fill->base + band.first_row * CHUNK_BYTES, chunks_bytes(fill->size_bytes, band), 1, 0, &fill->word,
                     sizeof(fill->word));
}

void engine_run_fill(struct engine *engine, const struct engine_command *command)
{
    const struct engine_fill *fill = (const struct engine_fill *)command;
    const struct engine_banded_job job = chunks_of(fill->size_bytes, fill, fill_chunks);

    engine_run_bands(engine, &job);
}

struct packed_clear {
    const struct format_surface *surface;
    struct engine_texel texel;
};

static void clear_band(const void *context, struct kernel_thread *thread, struct engine_band band)
{
    const struct packed_clear *clear = context;

    engine_fill_rect(clear->surface, band.slice, engine_band_rect(band), &clear->texel);
}

void engine_run_clear(struct engine *engine, const struct engine_command *command)
{
    const struct engine_clear *clear = (const struct engine_clear *)command;
    const struct format_surface *surface = &clear->surface;
    const struct packed_clear packed = {surface,
                                        engine_pack_texel(&engine->workers[0].thread, surface->format, &clear->value)};
    uint64_t row_cost_bytes = (uint64_t)surface->width_texels * surface->format->block_bytes * surface->samples;

    engine_run_bands(engine, &(struct engine_banded_job){clear_band, &packed, surface->height_texels, surface->slices,
                                                         row_cost_bytes});
}

static void resolve_band(const void *context, struct kernel_thread *thread, struct engine_band band)
{
    const struct engine_resolve *resolve = context;

    engine_resolve_rect(thread, &resolve->source, &resolve->destination, band.slice, engine_band_rect(band),
                        VK_RESOLVE_MODE_AVERAGE_BIT);
}

void engine_run_resolve(struct engine *engine, const struct engine_command *command)
{
    const struct engine_resolve *resolve = (const struct engine_resolve *)command;
    const struct format_surface *to = &resolve->destination;

    engine_run_bands(engine, &(struct engine_banded_job){resolve_band, resolve, to->height_texels, to->slices,
                                                         (uint64_t)to->width_texels * RESOLVE_COST_BYTES});
}
