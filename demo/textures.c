/* Paints each texture from noise on the host, and has the device blit its mip levels. */
#include "textures.h"

#include <stdlib.h>

#include "client/commands.h"
#include "noise.h"

#define LEVELS 9
#define SIZE_TEXELS (1 << (LEVELS - 1))

struct texel {
    struct vec3 color;
    float alpha;
};

static float fractal(float u, float v, int cells, int octaves, uint32_t seed)
{
    return noise_fractal(u * (float)cells, v * (float)cells, cells, octaves, seed);
}

/* Cells whose straight borders are bent by noise. */
static struct noise_cells warped_cells(float u, float v, int cells, float warp, uint32_t seed)
{
    return noise_cells(u * (float)cells + warp * fractal(u, v, 8, 3, seed),
                       v * (float)cells + warp * fractal(u, v, 8, 3, seed + 1), cells, seed);
}

static struct texel basalt(float u, float v)
{
    struct noise_cells plates = warped_cells(u, v, 2, 0.35f, 1);
    float crack = mix(0.78f, 1, smoothstep(0, 0.035f, plates.second - plates.nearest));
    float grain = 0.25f + 0.62f * fractal(u, v, 4, 6, 3) + 0.2f * fractal(u, v, 64, 2, 4);

    return (struct texel){vec3_scale(vec3(1, 0.98f, 0.97f), grain * crack)};
}

static struct texel lichen(float u, float v)
{
    float patch = smoothstep(0.5f, 0.68f, fractal(u, v, 4, 6, 5));

    return (struct texel){vec3_mix(basalt(u, v).color, vec3(0.78f, 0.9f, 0.5f), 0.8f * patch)};
}

static struct texel scoria(float u, float v)
{
    float pores = smoothstep(0.1f, 0.5f, warped_cells(u, v, 32, 2.5f, 6).nearest);

    return (struct texel){vec3_scale(vec3(1, 0.9f, 0.85f), mix(0.42f, 0.3f + 0.9f * fractal(u, v, 8, 4, 8), pores))};
}

static struct texel ash(float u, float v)
{
    return (struct texel){vec3_scale(vec3(1, 1, 1), 0.2f + fractal(u, v, 4, 5, 13)),
                          0.3f + 1.05f * fractal(u, v, 16, 3, 14)};
}

static struct texel lava(float u, float v)
{
    struct noise_cells crust = warped_cells(u, v, 8, 1.1f, 9);
    float melt = smoothstep(0.3f, 0.75f, fractal(u, v, 2, 4, 11));
    float seam = expf((crust.nearest - crust.second) / mix(0.07f, 0.34f, melt));

    return (struct texel){basalt(u, v).color, seam * mix(0.6f, 1, melt)};
}

static struct texel cloud(float u, float v)
{
    return (struct texel){{fractal(u, v, 4, 6, 12)}};
}

static uint8_t to_byte(float value)
{
    return (uint8_t)(CLAMP(value, 0.0f, 1.0f) * 255 + 0.5f);
}

static void blit_levels(struct gpu *gpu, const struct gpu_image *image)
{
    VkCommandBuffer commands = gpu_begin(gpu);

    for (uint32_t level = 1; level < LEVELS; level++) {
        int32_t size = SIZE_TEXELS >> level;
        VkImageBlit blit = {
            .srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, 1},
            .srcOffsets[1] = {2 * size, 2 * size, 1},
            .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
            .dstOffsets[1] = {size, size, 1},
        };

        vkCmdBlitImage(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                       &blit, VK_FILTER_LINEAR);
        gpu_barrier(commands);
    }
    gpu_run(gpu, commands);
}

struct gpu_image texture_create(struct gpu *gpu, enum texture texture)
{
    static struct texel (*const painters[TEXTURE_COUNT])(float u, float v) = {
        [TEXTURE_BASALT] = basalt, [TEXTURE_LICHEN] = lichen, [TEXTURE_SCORIA] = scoria,
        [TEXTURE_ASH] = ash,       [TEXTURE_LAVA] = lava,     [TEXTURE_CLOUD] = cloud,
    };
    struct gpu_image_info info = {
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .width = SIZE_TEXELS,
        .height = SIZE_TEXELS,
        .levels = LEVELS,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    struct gpu_image image = gpu_image(gpu, &info);
    uint8_t(*rows)[SIZE_TEXELS][4] = gpu_calloc(SIZE_TEXELS, sizeof(*rows));

    for (int y = 0; y < SIZE_TEXELS; y++) {
        for (int x = 0; x < SIZE_TEXELS; x++) {
            struct texel texel = painters[texture]((float)x / SIZE_TEXELS, (float)y / SIZE_TEXELS);
            const float channels[4] = {texel.color.x, texel.color.y, texel.color.z, texel.alpha};

            for (int i = 0; i < 4; i++)
                rows[y][x][i] = to_byte(channels[i]);
        }
    }
    gpu_image_write(gpu, &image, 0, rows, SIZE_TEXELS * sizeof(*rows));
    free(rows);
    blit_levels(gpu, &image);
    return image;
}
