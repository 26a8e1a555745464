/* Writes PNG files. Equal pictures give equal bytes on every machine, which no library would promise. */
#pragma once

#include <stdio.h>

#include "scoria/base/macros.h"

/* Four bytes a pixel. The last is left out of the file, as an opaque window leaves it out. */
struct png_file_picture {
    const uint8_t *bytes;
    size_t row_bytes;
    uint32_t width_pixels, height_pixels;
    bool is_blue_first;
};

/* On false, errno says why. */
bool png_file_write(FILE *file, const struct png_file_picture *picture);
