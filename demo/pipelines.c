/* The scene's shaders. They leave nothing that shows to the implementation's choice, such as anisotropy or the unit of
 * depth bias, so that any two drivers should draw nearly the same picture. */
#include "pipelines.h"

#include "mesh.h"
#include "pipelines.shaders.h"

/* glsl shadow.vert
#include "frame.glsl"
layout(location = 0) in vec3 position;

void main()
{
    gl_Position = frame.world_to_shadow * vec4(position, 1);
}
*/

/* glsl solid.vert
#include "frame.glsl"
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec3 lighting;
layout(location = 0) out vec3 out_ray;
layout(location = 1) out vec3 out_normal;
layout(location = 2) out vec2 out_uv;
layout(location = 3) out vec3 out_lighting;
layout(location = 4) out vec3 out_shadow;

void main()
{
    // Looking the shadow up a little off the surface keeps the surface from shading itself.
    vec3 shadow = (frame.world_to_shadow * vec4(position + normal * (170 * frame.shadow_texel), 1)).xyz;

    gl_Position = frame.world_to_clip * vec4(position, 1);
    out_ray = position - frame.eye;
    out_normal = normal;
    out_uv = uv;
    out_lighting = lighting;
    out_shadow = vec3(shadow.xy * 0.5 + 0.5, min(shadow.z, 1));
}
*/

/* glsl solid.frag
#include "frame.glsl"
layout(set = 0, binding = 1) uniform sampler2DShadow shadow_map;
layout(set = 1, binding = 0) uniform Material { vec3 tint; float gloss; } material;
layout(set = 1, binding = 1) uniform sampler2D surface;
layout(location = 0) in vec3 ray;
layout(location = 1) in vec3 rough_normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec3 lighting; // openness, light from the lava, heat
layout(location = 4) in vec3 shadow;
layout(location = 0) out vec4 color;

float sunlit()
{
    float sum = 0;

    for (int i = 0; i < 4; i++)
        sum += texture(shadow_map, shadow + vec3((vec2(i & 1, i >> 1) - 0.5) * frame.shadow_texel, 0));
    return sum / 4;
}

void main()
{
    vec4 texel = texture(surface, uv);
    vec3 normal = normalize(rough_normal);
    float range = length(ray);
    vec3 direction = ray / range;

    float sun = max(dot(normal, frame.toward_sun), 0) * sunlit();
    float highlight = pow(max(dot(normal, normalize(frame.toward_sun - direction)), 1e-3), 10) * material.gloss;
    vec3 skylight = mix(vec3(0.1, 0.09, 0.15), vec3(0.3, 0.44, 0.78), normal.y * 0.5 + 0.5);
    vec3 light = (sunlight * sun + skylight * lighting.x) * lighting.x + lava_light * lighting.y;
    vec3 lit = texel.rgb * texel.rgb * (material.tint * light * 1.5 + sunlight * (highlight * sun * 1.5));

    float heat = texel.a * lighting.z;
    float heat_squared = heat * heat;
    float clear = exp2(range * range * -1e-3 / (range * 0.55 + 22 + 0.9 * max(ray.y, 0)));
    vec3 glow = vec3(3.4, 0.85 * heat_squared, 0.07 * heat_squared * heat) * heat_squared;

    color = vec4(develop(mix(haze(direction) * vec3(0.42, 0.45, 0.6), lit, clear) + glow), 1);
}
*/

/* glsl sky.vert
#include "frame.glsl"
layout(location = 0) out vec3 ray;

void main()
{
    vec2 corner = vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2) * 2 - 1;

    gl_Position = vec4(corner, 0.99999, 1);
    ray = frame.ray_forward + corner.x * frame.ray_right + corner.y * frame.ray_down;
}
*/

/* glsl sky.frag
#include "frame.glsl"
layout(set = 0, binding = 2) uniform sampler2D clouds;
layout(location = 0) in vec3 ray;
layout(location = 0) out vec4 color;

void main()
{
    vec3 direction = normalize(ray);
    float height = max(direction.y, 0);
    vec3 horizon = haze(direction);
    vec3 sky = mix(vec3(0.006, 0.03, 0.1), horizon, exp2(-height * 12));

    vec2 overhead = direction.xz / (height + 0.14) * vec2(0.16, 0.3);
    float density = texture(clouds, overhead).r;
    float rim = clamp(0.5 + 5 * (density - texture(clouds, overhead + frame.toward_sun.xz * 0.014).r), 0, 1);
    vec3 cloud = mix(vec3(0.035, 0.035, 0.08), horizon * vec3(1.5, 0.95, 0.6), rim * rim * exp2(-height * 4));

    color = vec4(develop(mix(sky, cloud, smoothstep(0.5, 0.66, density) * smoothstep(0.02, 0.16, height))), 1);
}
*/

/* glsl smoke.frag
#include "frame.glsl"
layout(set = 1, binding = 0) uniform Material { vec3 tint; float gloss; } material;
layout(set = 1, binding = 1) uniform sampler2D clouds;
layout(location = 1) in vec3 offset;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec3 lighting; // opacity, light from the lava
layout(location = 0) out vec4 color;

void main()
{
    float billow = texture(clouds, uv).r;
    float body = max(1 - dot(offset, offset), 0) * billow;
    float sun = clamp(0.1 + offset.x * frame.toward_sun.x * 0.7 + 1.6 * (billow - 0.5), 0, 1);
    vec3 light = material.tint * (0.55 + sunlight * sun + lava_light * (3 * billow * lighting.y));

    color = vec4(develop(light), smoothstep(0.14, 0.45, body) * lighting.x);
}
*/

static void add_attributes(struct gpu_graphics *graphics, uint32_t count)
{
    static const struct {
        VkFormat format;
        uint32_t offset_bytes;
    } attributes[] = {
        {VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct vertex, position)},
        {VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct vertex, normal)},
        {VK_FORMAT_R32G32_SFLOAT, offsetof(struct vertex, u)},
        {VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct vertex, openness)},
    };

    for (uint32_t i = 0; i < count; i++)
        gpu_graphics_add_attribute(graphics, attributes[i].format, attributes[i].offset_bytes, sizeof(struct vertex));
    graphics->raster.cullMode = VK_CULL_MODE_BACK_BIT;
}

struct pipelines pipelines_create(struct gpu *gpu, VkPipelineLayout layout, const struct gpu_pass *shadow_pass,
                                  const struct gpu_pass *main_pass)
{
    struct pipelines pipelines;
    struct gpu_graphics graphics;

    gpu_graphics_init(gpu, &graphics, layout, shadow_pass, &shadow_vert, NULL);
    add_attributes(&graphics, 1);
    pipelines.shadow = gpu_graphics_pipeline(gpu, &graphics);

    gpu_graphics_init(gpu, &graphics, layout, main_pass, &solid_vert, &solid_frag);
    add_attributes(&graphics, 4);
    pipelines.solid = gpu_graphics_pipeline(gpu, &graphics);

    gpu_graphics_init(gpu, &graphics, layout, main_pass, &sky_vert, &sky_frag);
    graphics.depth_stencil.depthWriteEnable = VK_FALSE;
    pipelines.sky = gpu_graphics_pipeline(gpu, &graphics);

    gpu_graphics_init(gpu, &graphics, layout, main_pass, &solid_vert, &smoke_frag);
    add_attributes(&graphics, 4);
    gpu_graphics_blend_over(&graphics);
    graphics.depth_stencil.depthWriteEnable = VK_FALSE;
    pipelines.smoke = gpu_graphics_pipeline(gpu, &graphics);
    return pipelines;
}
