/* Builds the camera's perspective matrix and the sun's orthographic one, row by row. */
#include "camera.h"

#include "landscape.h"

#define NEAR_M 1.0f
#define FAR_M 600.0f
#define HALF_HEIGHT_SLOPE 0.4f

/* Half of the box that the shadow map covers, as the sun sees it. */
#define SHADOW_HALF_WIDTH_M 46.0f
#define SHADOW_HALF_HEIGHT_M 26.0f
#define SHADOW_HALF_DEPTH_M 70.0f

struct axes {
    struct vec3 right, down, forward;
};

static struct axes look_along(struct vec3 direction)
{
    struct vec3 forward = vec3_normalize(direction), right = vec3_normalize(vec3_cross(vec3(0, 1, 0), forward));

    return (struct axes){right, vec3_cross(right, forward), forward};
}

/* Makes one coordinate `scale` times the distance from `origin` along `axis`, plus `offset`. */
static void set_row(float matrix[4][4], int row, struct vec3 origin, struct vec3 axis, float scale, float offset)
{
    matrix[0][row] = axis.x * scale;
    matrix[1][row] = axis.y * scale;
    matrix[2][row] = axis.z * scale;
    matrix[3][row] = offset - vec3_dot(axis, origin) * scale;
}

struct frame_uniforms camera_uniforms(float aspect, uint32_t shadow_size_texels)
{
    const struct vec3 eye = {-1.5f, 6.2f, -1}, middle = {0, 3, VALLEY_LENGTH_M * 0.6f};
    const float depth_scale = FAR_M / (FAR_M - NEAR_M);
    struct axes view = look_along(vec3(0.07f, -0.035f, 1)), sun = look_along(vec3(1, -0.36f, -0.42f));
    struct frame_uniforms frame = {
        .eye = eye,
        .shadow_texel = 1 / (float)shadow_size_texels,
        .ray_forward = view.forward,
        .ray_right = vec3_scale(view.right, HALF_HEIGHT_SLOPE * aspect),
        .ray_down = vec3_scale(view.down, HALF_HEIGHT_SLOPE),
        .toward_sun = vec3_scale(sun.forward, -1),
    };

    set_row(frame.world_to_clip, 0, eye, view.right, 1 / (HALF_HEIGHT_SLOPE * aspect), 0);
    set_row(frame.world_to_clip, 1, eye, view.down, 1 / HALF_HEIGHT_SLOPE, 0);
    set_row(frame.world_to_clip, 2, eye, view.forward, depth_scale, -NEAR_M * depth_scale);
    set_row(frame.world_to_clip, 3, eye, view.forward, 1, 0);

    set_row(frame.world_to_shadow, 0, middle, sun.right, 1 / SHADOW_HALF_WIDTH_M, 0);
    set_row(frame.world_to_shadow, 1, middle, sun.down, 1 / SHADOW_HALF_HEIGHT_M, 0);
    set_row(frame.world_to_shadow, 2, middle, sun.forward, 0.5f / SHADOW_HALF_DEPTH_M, 0.5f);
    set_row(frame.world_to_shadow, 3, middle, sun.forward, 0, 1);
    return frame;
}
