/* The inputs of a stage that takes whole primitives. */
#pragma once

#include "host.h"
#include "scoria/kernel/stages.h"

struct kernel_corners {
    struct ir_builder *b;
    struct ir_value *input;             /* struct kernel_primitives */
    const struct kernel_record *record; /* of the stage before */
    struct ir_value *primitive;         /* each lane's; it must be one of the input's even in inactive lanes */
};

/* An input of a vertex, PrimitiveId or PatchVertices. Anything else is 0. */
struct ir_value *kernel_load_corner(const struct kernel_corners *corners, const struct spirv_io *io);
