/* Reads pictures back, stores them as PNG and compares them. */
#include "client/picture.h"

#include <math.h>
#include <png.h>

static size_t size_in_bytes(const struct picture *picture)
{
    return (size_t)picture->width * picture->height * 4;
}

static struct picture blank(uint32_t width, uint32_t height)
{
    return (struct picture){width, height, gpu_calloc((size_t)width * height, 4)};
}

struct picture picture_from_image(struct gpu *gpu, const struct gpu_image *image)
{
    struct picture picture = blank(image->info.width, image->info.height);

    gpu_image_read(gpu, image, 0, picture.pixels, size_in_bytes(&picture));
    return picture;
}

struct picture picture_read_png(const char *path)
{
    png_image png = {.version = PNG_IMAGE_VERSION};

    if (!png_image_begin_read_from_file(&png, path))
        gpu_fail("cannot read %s: %s", path, png.message);

    struct picture picture = blank(png.width, png.height);

    png.format = PNG_FORMAT_RGBA;
    if (!png_image_finish_read(&png, NULL, picture.pixels, 0, NULL))
        gpu_fail("cannot read %s: %s", path, png.message);
    return picture;
}

void picture_write_png(const struct picture *picture, const char *path)
{
    png_image png = {
        .version = PNG_IMAGE_VERSION,
        .width = picture->width,
        .height = picture->height,
        .format = PNG_FORMAT_RGBA,
    };

    if (!png_image_write_to_file(&png, path, 0, picture->pixels, 0, NULL))
        gpu_fail("cannot write %s: %s", path, png.message);
}

double picture_psnr_db(const struct picture *a, const struct picture *b)
{
    uint64_t squared_error = 0;

    if (a->width != b->width || a->height != b->height)
        gpu_fail("a picture of %ux%u cannot be compared with one of %ux%u", a->width, a->height, b->width, b->height);
    for (size_t i = 0; i < size_in_bytes(a); i++) {
        int error = i % 4 == 3 ? 0 : a->pixels[i] - b->pixels[i];

        squared_error += (uint64_t)(error * error);
    }
    return squared_error ? 10 * log10(255.0 * 255.0 * 3 * a->width * a->height / (double)squared_error) : INFINITY;
}
