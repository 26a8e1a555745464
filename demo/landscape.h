/* The scene's geometry, in metres: x runs to the right, y up and z away from the camera. The lava lies at y = 0. */
#pragma once

#include "mesh.h"

/* How far the valley reaches. */
#define VALLEY_LENGTH_M 53.0f

/* A river of lava between banks of basalt columns, strewn with boulders of scoria. */
void landscape_add_valley(struct mesh *mesh);

/* The volcano behind it, and its smoke. */
void landscape_add_volcano(struct mesh *mesh);
