/* Pictures in host memory, 4 bytes a pixel in the order red, green, blue, alpha. */
#pragma once

#include "client/resource.h"

struct picture {
    uint32_t width, height;
    uint8_t *pixels; /* the caller frees them */
};

/* Level 0 of an image in an R8G8B8A8 format. */
struct picture picture_from_image(struct gpu *gpu, const struct gpu_image *image);

struct picture picture_read_png(const char *path);
void picture_write_png(const struct picture *picture, const char *path);

/* The peak signal-to-noise ratio over red, green and blue. It is infinite for equal pictures. */
double picture_psnr_db(const struct picture *a, const struct picture *b);
