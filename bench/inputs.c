/* The targets, textures and numbers that several cases use. */
#include <stdlib.h>

#include "bench.h"

struct gpu_image bench_target(struct gpu *gpu, uint32_t width, uint32_t height)
{
    VkImageUsageFlags usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;

    return gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R8G8B8A8_UNORM, width, height, .usage = usage});
}

/* Triangle waves that tile, of another direction and frequency in each channel. */
uint8_t bench_texel(uint32_t size_texels, uint32_t x, uint32_t y, uint32_t channel)
{
    uint32_t phase = ((2 * x + 1) * (channel + 1) + (2 * y + 1) * (3 - channel)) * 256;

    phase = (phase >> __builtin_ctz(size_texels)) % 512;
    return (uint8_t)(phase < 256 ? phase : 511 - phase);
}

struct gpu_binding bench_texture(struct gpu *gpu, uint32_t size_texels)
{
    struct gpu_image_info info = {
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .width = size_texels,
        .height = size_texels,
        .levels = __builtin_ctz(size_texels) + 1,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    struct gpu_image image = gpu_image(gpu, &info);
    uint8_t *texels = gpu_calloc((size_t)size_texels * size_texels, 4);

    for (uint32_t level = 0; level < info.levels; level++) {
        uint32_t size = size_texels >> level;
        uint8_t *next = texels;

        for (uint32_t y = 0; y < size; y++) {
            for (uint32_t x = 0; x < size; x++) {
                for (uint32_t channel = 0; channel < 4; channel++)
                    *next++ = bench_texel(size, x, y, channel);
            }
        }
        gpu_image_write(gpu, &image, level, texels, next - texels);
    }
    free(texels);
    return gpu_sampled(&image, gpu_sampler(gpu, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT));
}

float bench_random(uint32_t index)
{
    uint32_t bits = (index + 1) * 0x9e3779b1U;

    bits = (bits ^ bits >> 16) * 0x2c1b3c6dU;
    return (float)((bits ^ bits >> 15) >> 8) / (float)(1 << 23) - 1;
}
