// What all of the scene's shaders share: the camera, the sun, the colour of the air, and the film.

layout(set = 0, binding = 0) uniform Frame {
    mat4 world_to_clip;
    mat4 world_to_shadow;
    vec3 eye;
    float shadow_texel;
    vec3 ray_forward;
    vec3 ray_right;
    vec3 ray_down;
    vec3 toward_sun;
} frame;

const vec3 sunlight = vec3(4.4, 2.4, 1.15);
const vec3 lava_light = vec3(7.0, 1.25, 0.12);

vec3 haze(vec3 direction)
{
    float sunward = dot(direction, frame.toward_sun) * 0.5 + 0.5;
    float squared = sunward * sunward;

    return mix(vec3(0.34, 0.2, 0.27), vec3(3.2, 1.25, 0.3), squared * squared * squared);
}

vec3 develop(vec3 light)
{
    return 1 - exp2(-1.6 * light);
}
