/* The scene's textures, which tile and have all their mip levels. */
#pragma once

#include "client/resource.h"

/* Alpha is how much of a vertex's heat shows. */
enum texture {
    TEXTURE_BASALT,
    TEXTURE_LICHEN,
    TEXTURE_SCORIA,
    TEXTURE_ASH,
    TEXTURE_LAVA,
    TEXTURE_CLOUD, /* red is density */
    TEXTURE_COUNT,
};

struct gpu_image texture_create(struct gpu *gpu, enum texture texture);
