/* A batch of pixels in IR: where they are, their primitives, and their way to and from the attachments. */
#pragma once

#include "host.h"
#include "scoria/kernel/fragment.h"
#include "scoria/kernel/texel.h"

struct kernel_pixels {
    struct ir_builder *b;
    struct ir_value *run; /* struct kernel_fragment_run */
    bool blocks;
    struct kernel_loop loop;
    struct ir_access access;            /* of `batch` */
    struct ir_value *batch;             /* the words of its four quads, in the lanes of each quad */
    struct ir_value *words;             /* of each lane's own quad */
    struct ir_value *x, *y;             /* within the tile */
    struct ir_value *float_x, *float_y; /* the same, as planes take them */
    struct ir_value *coverage;
    struct ir_value *block_x, *block_y; /* uniform, of a block */
    /* Uniform, of quads: two of them are at the same place; and they even cover the same sample. */
    struct ir_value *crowded, *overlapping;
};

#define KERNEL_RUN_FIELD(pixels, field) IR_FIELD((pixels)->b, (pixels)->run, struct kernel_fragment_run, field)

/* What is built between these two runs for each batch. */
void kernel_pixels_begin(struct kernel_pixels *pixels, struct ir_builder *b, bool blocks);
void kernel_pixels_end(struct kernel_pixels *pixels);

/* Writes coverage back to the list of quads. */
void kernel_pixels_set_coverage(const struct kernel_pixels *pixels, struct ir_value *coverage);

/* Each quad has data of its own, such as its primitive, and loads four words of it at once. Arithmetic on such a
 * "slice" works on all four; spreading one gives that word to each lane of the quad. In a block, whose data is uniform,
 * a slice is only the word that was asked for. */
struct ir_value *kernel_load_slice(const struct kernel_pixels *pixels, struct ir_value *base, struct ir_value *offset,
                                   uint32_t word);
struct ir_value *kernel_spread(const struct kernel_pixels *pixels, struct ir_value *slice, uint32_t word);

/* A 32-bit field of each lane's struct kernel_primitive. */
struct ir_value *kernel_primitive_word(const struct kernel_pixels *pixels, size_t offset_bytes);

/* The value of the struct kernel_plane at that offset of the primitive. */
struct ir_value *kernel_plane_at(const struct kernel_pixels *pixels, size_t offset_bytes, struct ir_value *x,
                                 struct ir_value *y);

/* How far a sample of four is from the centre of its pixel, along axis 0 or 1. */
struct ir_value *kernel_sample_offset(struct ir_builder *b, struct ir_value *sample, uint32_t axis);

/* What is built between these two runs for each sample, with its uniform number in `index`; or only for `own`. */
struct kernel_loop kernel_samples_begin(struct ir_builder *b, uint32_t samples, struct ir_value *own);
void kernel_samples_end(struct ir_builder *b, const struct kernel_loop *loop, uint32_t samples);

/* Whether the lane's coverage has the sample. */
struct ir_value *kernel_covers(struct ir_builder *b, struct ir_value *coverage, struct ir_value *sample);

/* Lanes at the same pixel read and write it in the order of their primitives: what is built between these two runs
 * until each of the wanted lanes has been among `lanes` once. */
struct kernel_turns {
    struct ir_block *block;
    struct ir_var *waiting;
    struct ir_value *lanes;
};

struct kernel_turns kernel_turns_begin(const struct kernel_pixels *pixels, struct ir_value *wanted);
void kernel_turns_end(const struct kernel_pixels *pixels, const struct kernel_turns *turns);

/* One sample of one attachment under the batch. */
struct kernel_place {
    const struct format *format;
    struct ir_access access;
    struct kernel_texel old;
};

struct kernel_place kernel_place_load(const struct kernel_pixels *pixels, uint32_t target, const struct format *format,
                                      struct ir_value *sample);
void kernel_place_store(const struct kernel_pixels *pixels, const struct kernel_place *place,
                        const struct kernel_texel *fresh, struct ir_value *lanes);
