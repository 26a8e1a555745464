/* A PNG of 8-bit RGB in one data chunk.
 *
 * Each pixel is stored as its difference from the one on its left. Those are compressed as one block of RFC 1951 with
 * the fixed codes, where a match is looked for only at the last place with the same hash. */
#include "png_file.h"

#include <stdlib.h>

#define CHANNELS 3
#define FILTER_SUB 1
#define HASH_BITS 15
#define WINDOW_BYTES 32768
#define SHORTEST_MATCH 4
#define LONGEST_MATCH 257 /* 258 has a code of its own */
#define END_OF_BLOCK 256
#define ADLER_MODULUS 65521

struct encoder {
    uint8_t *next;
    uint64_t bits;
    uint32_t bit_count;
    uint32_t last_seen[1 << HASH_BITS];
};

static void filter_rows(const struct png_file_picture *picture, uint8_t *out)
{
    for (uint32_t y = 0; y < picture->height_pixels; y++) {
        const uint8_t *pixel = picture->bytes + y * picture->row_bytes;
        uint8_t left[CHANNELS] = {0};

        *out++ = FILTER_SUB;
        for (uint32_t x = 0; x < picture->width_pixels; x++, pixel += 4) {
            for (uint32_t channel = 0; channel < CHANNELS; channel++) {
                uint8_t value = pixel[picture->is_blue_first ? CHANNELS - 1 - channel : channel];

                *out++ = (uint8_t)(value - left[channel]);
                left[channel] = value;
            }
        }
    }
}

/* The lowest bit goes first. */
static void put_bits(struct encoder *encoder, uint32_t value, uint32_t count)
{
    encoder->bits |= (uint64_t)(value & ((1U << count) - 1)) << encoder->bit_count;
    for (encoder->bit_count += count; encoder->bit_count >= 8; encoder->bit_count -= 8) {
        *encoder->next++ = (uint8_t)encoder->bits;
        encoder->bits >>= 8;
    }
}

/* The highest bit of a Huffman code goes first. */
static void put_code(struct encoder *encoder, uint32_t code, uint32_t count)
{
    uint32_t reversed = 0;

    for (uint32_t i = 0; i < count; i++)
        reversed = reversed << 1 | (code >> i & 1);
    put_bits(encoder, reversed, count);
}

/* The table of section 3.2.6. */
static void put_symbol(struct encoder *encoder, uint32_t symbol)
{
    if (symbol < 144)
        put_code(encoder, 0x30 + symbol, 8);
    else if (symbol < 256)
        put_code(encoder, 0x190 + symbol - 144, 9);
    else if (symbol < 280)
        put_code(encoder, symbol - 256, 7);
    else
        put_code(encoder, 0xc0 + symbol - 280, 8);
}

/* The tables of section 3.2.5 are floating-point numbers: a code holds the exponent and the top bits of the value, and
 * its other bits follow. This gives the count of those. */
static uint32_t extra_bits(uint32_t value, uint32_t top_bits)
{
    uint32_t width = 32 - (uint32_t)__builtin_clz(value | 1);

    return width > top_bits ? width - top_bits : 0;
}

static void put_match(struct encoder *encoder, uint32_t length_bytes, uint32_t distance_bytes)
{
    uint32_t length = length_bytes - 3, length_bits = extra_bits(length, 3);
    uint32_t distance = distance_bytes - 1, distance_bits = extra_bits(distance, 2);

    put_symbol(encoder, END_OF_BLOCK + 1 + 4 * length_bits + (length >> length_bits));
    put_bits(encoder, length, length_bits);
    put_code(encoder, 2 * distance_bits + (distance >> distance_bits), 5);
    put_bits(encoder, distance, distance_bits);
}

/* Returns the length of the match, which may be too short to use. */
static uint32_t find_match(struct encoder *encoder, const uint8_t *data, uint32_t at, uint32_t size_bytes,
                           uint32_t *distance_bytes)
{
    uint32_t limit = MIN(size_bytes - at, LONGEST_MATCH), length = 0, word;

    if (limit < sizeof(word))
        return 0;
    memcpy(&word, data + at, sizeof(word));

    uint32_t *last = &encoder->last_seen[word * 0x9e3779b1U >> (32 - HASH_BITS)], from = *last;

    *last = at;
    *distance_bytes = at - from;
    while (from < at && at - from <= WINDOW_BYTES && length < limit && data[from + length] == data[at + length])
        length++;
    return length;
}

static uint8_t *store_word(uint8_t *out, uint32_t word)
{
    for (int shift = 24; shift >= 0; shift -= 8)
        *out++ = (uint8_t)(word >> shift);
    return out;
}

static uint32_t adler32(const uint8_t *data, uint32_t size_bytes)
{
    uint32_t low = 1, high = 0;

    for (uint32_t i = 0; i < size_bytes; i++) {
        low = (low + data[i]) % ADLER_MODULUS;
        high = (high + low) % ADLER_MODULUS;
    }
    return high << 16 | low;
}

/* A stream of RFC 1950. No byte takes more than 9 bits. */
static void compress(struct encoder *encoder, const uint8_t *data, uint32_t size_bytes)
{
    put_bits(encoder, 0x0178, 16); /* deflate, with the full window */
    put_bits(encoder, 3, 3);       /* the last block, with the fixed codes */
    for (uint32_t at = 0, distance = 0; at < size_bytes;) {
        uint32_t length = find_match(encoder, data, at, size_bytes, &distance);

        if (length < SHORTEST_MATCH) {
            put_symbol(encoder, data[at++]);
        } else {
            put_match(encoder, length, distance);
            at += length;
        }
    }
    put_symbol(encoder, END_OF_BLOCK);
    put_bits(encoder, 0, (8 - encoder->bit_count) % 8);
    encoder->next = store_word(encoder->next, adler32(data, size_bytes));
}

static uint32_t add_to_crc(uint32_t crc, const uint8_t *data, size_t size_bytes)
{
    for (size_t i = 0; i < size_bytes; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xedb88320U : 0);
    }
    return crc;
}

static bool write_chunk(FILE *file, const char type[4], const uint8_t *data, size_t size_bytes)
{
    uint8_t head[8], tail[4];

    memcpy(store_word(head, (uint32_t)size_bytes), type, 4);
    store_word(tail, ~add_to_crc(add_to_crc(UINT32_MAX, head + 4, 4), data, size_bytes));
    return fwrite(head, sizeof(head), 1, file) && fwrite(data, 1, size_bytes, file) == size_bytes &&
           fwrite(tail, sizeof(tail), 1, file);
}

bool png_file_write(FILE *file, const struct png_file_picture *picture)
{
    size_t rows_bytes = (1 + (size_t)picture->width_pixels * CHANNELS) * picture->height_pixels;
    struct encoder *encoder = calloc(1, sizeof(*encoder) + rows_bytes + (rows_bytes + rows_bytes / 8 + 16));
    uint8_t header[13] = {[8] = 8, [9] = 2}; /* 8 bits each of red, green and blue */

    if (!encoder)
        return false;

    uint8_t *rows = (uint8_t *)(encoder + 1), *stream = rows + rows_bytes;

    store_word(store_word(header, picture->width_pixels), picture->height_pixels);
    filter_rows(picture, rows);
    encoder->next = stream;
    compress(encoder, rows, (uint32_t)rows_bytes);

    bool written = fputs("\x89PNG\r\n\x1a\n", file) >= 0 && write_chunk(file, "IHDR", header, sizeof(header)) &&
                   write_chunk(file, "IDAT", stream, (size_t)(encoder->next - stream)) &&
                   write_chunk(file, "IEND", header, 0);

    free(encoder);
    return written;
}
