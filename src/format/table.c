/* The format table.
 *
 * Rows are in the order of VkFormat, so a format of Vulkan 1.0 is found by its value. Later ones follow. */
#include "scoria/format/format.h"

#include <assert.h>

#include "decode.h"

/* clang-format off */

/* A texel's shape: its bytes, then {shift, size} of R, G, B and A. */
#define SHAPE(bytes, ...) .block_bytes = (bytes), .channels = {__VA_ARGS__}
#define R(bits)    SHAPE((bits) / 8,     {0, bits})
#define RG(bits)   SHAPE((bits) / 4,     {0, bits}, {bits, bits})
#define RGB(bits)  SHAPE((bits) * 3 / 8, {0, bits}, {bits, bits}, {2 * (bits), bits})
#define RGBA(bits) SHAPE((bits) / 2,     {0, bits}, {bits, bits}, {2 * (bits), bits}, {3 * (bits), bits})
#define BGR8       SHAPE(3, {16, 8}, {8, 8}, {0, 8})
#define BGRA8      SHAPE(4, {16, 8}, {8, 8}, {0, 8}, {24, 8})

#define ROW(id, aspect, ...) {.vk = VK_FORMAT_##id, .name = #id, .aspects = (aspect), __VA_ARGS__}
#define PLAIN(id, aspect, kind, ...) \
    ROW(id, VK_IMAGE_ASPECT_##aspect##_BIT, .number = FORMAT_##kind, .block_texels = 1, __VA_ARGS__)
#define COLOUR(id, kind, ...) PLAIN(id, COLOR, kind, __VA_ARGS__)

#define DEPTH_STENCIL(id, kind, bytes, depth) \
    ROW(id, VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT, .number = FORMAT_##kind, .block_bytes = (bytes), \
        .block_texels = 1, .depth_plane = VK_FORMAT_##depth, .stencil_plane = VK_FORMAT_S8_UINT)

#define BLOCK(id, bytes, decoder, texel, kind, count, bits) \
    ROW(id##_BLOCK, VK_IMAGE_ASPECT_COLOR_BIT, .number = FORMAT_##kind, .block_bytes = (bytes), .block_texels = 4, \
        .decoded = VK_FORMAT_##texel##_##kind, .decode = format_decode_##decoder, \
        .channels = {{0, bits}, CHANNEL(1, count, bits), CHANNEL(2, count, bits), CHANNEL(3, count, bits)})
#define CHANNEL(index, count, bits) {(index) * (bits), (index) < (count) ? (bits) : 0}

/* Formats that differ only in how their numbers are read. */
#define MEMBER(stem, kind, suffix, ...) COLOUR(stem##_##kind##suffix, kind, __VA_ARGS__)
#define FAMILY(stem, suffix, ...) \
    MEMBER(stem, UNORM, suffix, __VA_ARGS__),   MEMBER(stem, SNORM, suffix, __VA_ARGS__), \
    MEMBER(stem, USCALED, suffix, __VA_ARGS__), MEMBER(stem, SSCALED, suffix, __VA_ARGS__), \
    MEMBER(stem, UINT, suffix, __VA_ARGS__),    MEMBER(stem, SINT, suffix, __VA_ARGS__)
#define FAMILY_8(stem, suffix, ...) FAMILY(stem, suffix, __VA_ARGS__), MEMBER(stem, SRGB, suffix, __VA_ARGS__)
#define FAMILY_16(stem, ...) FAMILY(stem, , __VA_ARGS__), MEMBER(stem, SFLOAT, , __VA_ARGS__)
#define FAMILY_WIDE(stem, ...) \
    MEMBER(stem, UINT, , __VA_ARGS__), MEMBER(stem, SINT, , __VA_ARGS__), MEMBER(stem, SFLOAT, , __VA_ARGS__)

static const struct format formats[] = {
    {.vk = VK_FORMAT_UNDEFINED},
    COLOUR(R4G4_UNORM_PACK8,      UNORM, SHAPE(1, {4, 4},  {0, 4})),
    COLOUR(R4G4B4A4_UNORM_PACK16, UNORM, SHAPE(2, {12, 4}, {8, 4}, {4, 4},  {0, 4})),
    COLOUR(B4G4R4A4_UNORM_PACK16, UNORM, SHAPE(2, {4, 4},  {8, 4}, {12, 4}, {0, 4})),
    COLOUR(R5G6B5_UNORM_PACK16,   UNORM, SHAPE(2, {11, 5}, {5, 6}, {0, 5})),
    COLOUR(B5G6R5_UNORM_PACK16,   UNORM, SHAPE(2, {0, 5},  {5, 6}, {11, 5})),
    COLOUR(R5G5B5A1_UNORM_PACK16, UNORM, SHAPE(2, {11, 5}, {6, 5}, {1, 5},  {0, 1})),
    COLOUR(B5G5R5A1_UNORM_PACK16, UNORM, SHAPE(2, {1, 5},  {6, 5}, {11, 5}, {0, 1})),
    COLOUR(A1R5G5B5_UNORM_PACK16, UNORM, SHAPE(2, {10, 5}, {5, 5}, {0, 5},  {15, 1})),
    FAMILY_8(R8, ,              R(8)),
    FAMILY_8(R8G8, ,            RG(8)),
    FAMILY_8(R8G8B8, ,          RGB(8)),
    FAMILY_8(B8G8R8, ,          BGR8),
    FAMILY_8(R8G8B8A8, ,        RGBA(8)),
    FAMILY_8(B8G8R8A8, ,        BGRA8),
    FAMILY_8(A8B8G8R8, _PACK32, RGBA(8)),
    FAMILY(A2R10G10B10, _PACK32, SHAPE(4, {20, 10}, {10, 10}, {0, 10},  {30, 2})),
    FAMILY(A2B10G10R10, _PACK32, SHAPE(4, {0, 10},  {10, 10}, {20, 10}, {30, 2})),
    FAMILY_16(R16,            R(16)),
    FAMILY_16(R16G16,         RG(16)),
    FAMILY_16(R16G16B16,      RGB(16)),
    FAMILY_16(R16G16B16A16,   RGBA(16)),
    FAMILY_WIDE(R32,          R(32)),
    FAMILY_WIDE(R32G32,       RG(32)),
    FAMILY_WIDE(R32G32B32,    RGB(32)),
    FAMILY_WIDE(R32G32B32A32, RGBA(32)),
    FAMILY_WIDE(R64,          R(64)),
    FAMILY_WIDE(R64G64,       RG(64)),
    FAMILY_WIDE(R64G64B64,    RGB(64)),
    FAMILY_WIDE(R64G64B64A64, RGBA(64)),
    COLOUR(B10G11R11_UFLOAT_PACK32, UFLOAT,          SHAPE(4, {0, 11}, {11, 11}, {22, 10})),
    COLOUR(E5B9G9R9_UFLOAT_PACK32,  SHARED_EXPONENT, SHAPE(4, {0, 9},  {9, 9},   {18, 9})),

    PLAIN(D16_UNORM,           DEPTH,   UNORM,  R(16)),
    PLAIN(X8_D24_UNORM_PACK32, DEPTH,   UNORM,  SHAPE(4, {0, 24})),
    PLAIN(D32_SFLOAT,          DEPTH,   SFLOAT, R(32)),
    PLAIN(S8_UINT,             STENCIL, UINT,   R(8)),
    DEPTH_STENCIL(D16_UNORM_S8_UINT,  UNORM,  3, D16_UNORM),
    DEPTH_STENCIL(D24_UNORM_S8_UINT,  UNORM,  4, X8_D24_UNORM_PACK32),
    DEPTH_STENCIL(D32_SFLOAT_S8_UINT, SFLOAT, 5, D32_SFLOAT),

    /*    name            bytes decoder     decoded as            channels, bits */
    BLOCK(BC1_RGB_UNORM,  8,  bc1_opaque,   R8G8B8A8,     UNORM,  3, 8),
    BLOCK(BC1_RGB_SRGB,   8,  bc1_opaque,   R8G8B8A8,     SRGB,   3, 8),
    BLOCK(BC1_RGBA_UNORM, 8,  bc1,          R8G8B8A8,     UNORM,  4, 8),
    BLOCK(BC1_RGBA_SRGB,  8,  bc1,          R8G8B8A8,     SRGB,   4, 8),
    BLOCK(BC2_UNORM,      16, bc2,          R8G8B8A8,     UNORM,  4, 8),
    BLOCK(BC2_SRGB,       16, bc2,          R8G8B8A8,     SRGB,   4, 8),
    BLOCK(BC3_UNORM,      16, bc3,          R8G8B8A8,     UNORM,  4, 8),
    BLOCK(BC3_SRGB,       16, bc3,          R8G8B8A8,     SRGB,   4, 8),
    BLOCK(BC4_UNORM,      8,  bc4,          R16,          UNORM,  1, 16),
    BLOCK(BC4_SNORM,      8,  bc4_signed,   R16,          SNORM,  1, 16),
    BLOCK(BC5_UNORM,      16, bc5,          R16G16,       UNORM,  2, 16),
    BLOCK(BC5_SNORM,      16, bc5_signed,   R16G16,       SNORM,  2, 16),
    BLOCK(BC6H_UFLOAT,    16, bc6h,         R16G16B16A16, SFLOAT, 3, 16),
    BLOCK(BC6H_SFLOAT,    16, bc6h_signed,  R16G16B16A16, SFLOAT, 3, 16),
    BLOCK(BC7_UNORM,      16, bc7,          R8G8B8A8,     UNORM,  4, 8),
    BLOCK(BC7_SRGB,       16, bc7,          R8G8B8A8,     SRGB,   4, 8),

    COLOUR(A4R4G4B4_UNORM_PACK16, UNORM, SHAPE(2, {8, 4}, {4, 4}, {0, 4}, {12, 4})),
    COLOUR(A4B4G4R4_UNORM_PACK16, UNORM, SHAPE(2, {0, 4}, {4, 4}, {8, 4}, {12, 4})),
};

/* clang-format on */

static_assert(ARRAY_LENGTH(formats) <= UINT8_MAX + 1, "an index is one byte");

const struct format *format_of(VkFormat vk)
{
    if ((uint32_t)vk <= FORMAT_LAST_BY_VALUE)
        return format_at((uint8_t)vk);
    for (size_t i = FORMAT_LAST_BY_VALUE + 1; i < ARRAY_LENGTH(formats); i++) {
        if (formats[i].vk == vk)
            return &formats[i];
    }
    return NULL;
}

uint8_t format_index(const struct format *format)
{
    return format ? (uint8_t)(format - formats) : 0;
}

const struct format *format_at(uint8_t index)
{
    return index && index < ARRAY_LENGTH(formats) ? &formats[index] : NULL;
}

const struct format *format_plane(const struct format *format, VkImageAspectFlagBits aspect)
{
    if (format->depth_plane == VK_FORMAT_UNDEFINED)
        return format;
    return format_of(aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? format->stencil_plane : format->depth_plane);
}
