/* Decodes compressed blocks in C, through a cache in each thread.
 *
 * The cache is indexed by a block's contents and an entry is tagged with them, not with an address. So no write to an
 * image, and no reuse of its memory, can make an entry stale, and nothing ever has to invalidate one. */
#include "image_block.h"

#include <stdlib.h>

#define CACHE_INDEX_BITS 10
#define BLOCK_TEXELS 16
#define MAX_TEXEL_BYTES 8

struct block_tag {
    uint64_t contents[2];
    const struct format *format;
};

struct kernel_block_cache {
    struct block_tag tags[1U << CACHE_INDEX_BITS];
    uint8_t texels[1U << CACHE_INDEX_BITS][BLOCK_TEXELS * MAX_TEXEL_BYTES];
};

/* In the frame of the calling kernel. */
struct block_request {
    uint32_t offsets_bytes[IR_LANES], in_block[IR_LANES];
    uint8_t texels[IR_LANES * MAX_TEXEL_BYTES]; /* the answer, with no gaps */
    uint32_t lanes, texel_bytes;
};

static ALWAYS_INLINE const uint8_t *decoded_block(struct kernel_block_cache *cache, const struct format *format,
                                                  const uint8_t *block)
{
    uint64_t low, high = 0;

    memcpy(&low, block, sizeof(low));
    if (format->block_bytes > sizeof(low))
        memcpy(&high, block + sizeof(low), sizeof(high));

    size_t index = ((low ^ (high * 0xc2b2ae3d27d4eb4fU)) * 0x9e3779b97f4a7c15U) >> (64 - CACHE_INDEX_BITS);
    struct block_tag *tag = &cache->tags[index];

    if (UNLIKELY(tag->contents[0] != low || tag->contents[1] != high || tag->format != format)) {
        *tag = (struct block_tag){{low, high}, format};
        format->decode((const uint8_t *)tag->contents, cache->texels[index]);
    }
    return cache->texels[index];
}

static ALWAYS_INLINE void answer(struct kernel_block_cache *cache, const struct format *format, const uint8_t *base,
                                 struct block_request *request, size_t texel_bytes)
{
    /* Looking up every lane costs less than mispredicting which lanes share a block. */
    FOR_EACH_BIT (lane, request->lanes) {
        const uint8_t *texels = decoded_block(cache, format, base + request->offsets_bytes[lane]);

        memcpy(&request->texels[lane * texel_bytes], &texels[request->in_block[lane] * texel_bytes], texel_bytes);
    }
}

static void decode_texels(void *thread_argument, void *format, void *base, void *request_argument)
{
    struct kernel_thread *thread = thread_argument;
    struct block_request *request = request_argument;

    memset(request->texels, 0, sizeof(request->texels));
    if (UNLIKELY(!thread->block_cache))
        thread->block_cache = calloc(1, sizeof(*thread->block_cache));
    if (UNLIKELY(!thread->block_cache))
        thread->failed = true;
    else if (request->texel_bytes == sizeof(uint32_t))
        answer(thread->block_cache, format, base, request, sizeof(uint32_t));
    else if (request->texel_bytes == sizeof(uint64_t))
        answer(thread->block_cache, format, base, request, sizeof(uint64_t));
    else
        answer(thread->block_cache, format, base, request, request->texel_bytes);
}

static struct ir_access request_field(struct image_access *image, size_t offset_bytes, uint32_t lane_bytes)
{
    return (struct ir_access){
        .base = image->block_request,
        .offset = lane_bytes ? ir_imul_imm(image->b, ir_lane_id(image->b), lane_bytes) : NULL,
        .displacement_bytes = (int32_t)offset_bytes,
        .bits = 32,
        .run_lanes = lane_bytes ? IR_LANES : 0,
        .flags = IR_ACCESS_ALL_LANES,
    };
}

static void ask(struct image_access *image, size_t offset_bytes, uint32_t lane_bytes, struct ir_value *value)
{
    struct ir_access access = request_field(image, offset_bytes, lane_bytes);

    ir_store(image->b, &access, value);
}

struct kernel_texel image_block_load(struct image_access *image, struct image_place place, struct ir_value *predicate)
{
    struct ir_builder *b = image->b;
    uint32_t texel_bytes = image->plain->block_bytes;

    assert(texel_bytes <= MAX_TEXEL_BYTES);
    if (!image->block_request)
        image->block_request = ir_frame_alloc(b, sizeof(struct block_request));

    struct ir_value *const arguments[IR_ARGUMENTS] = {image->source->thread, ir_pointer(b, image->format),
                                                      IMAGE_FIELD(image, base), image->block_request};

    ask(image, offsetof(struct block_request, offsets_bytes), sizeof(uint32_t), place.offset_bytes);
    ask(image, offsetof(struct block_request, in_block), sizeof(uint32_t), place.in_block);
    ask(image, offsetof(struct block_request, lanes), 0, ir_ballot(b, predicate ? predicate : ir_bool(b, true)));
    ask(image, offsetof(struct block_request, texel_bytes), 0, ir_u32(b, texel_bytes));
    ir_call(b, decode_texels, arguments);
    return kernel_texel_load(b, image->plain,
                             request_field(image, offsetof(struct block_request, texels), texel_bytes));
}
