/* Small pieces of work that between them reach every stage, for tests that compare results under odd conditions.
 *
 * The host does no floating-point arithmetic for them, so a result depends on the driver alone. */
#pragma once

#include "client/commands.h"

enum scene_kind {
    SCENE_COMPUTE,
    SCENE_TEXTURED,
    SCENE_STAGES,
    SCENE_KIND_COUNT,
};

const char *scene_name(enum scene_kind kind);

/* Runs the scene and returns the hash of what it made. Its objects stay with the gpu. Fails if the result is blank. */
uint64_t scene_hash(struct gpu *gpu, enum scene_kind kind);
