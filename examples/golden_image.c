/* A golden-image test with no threshold. It draws multisampled edges, blending, perspective and transcendentals, all of
 * which differ between GPUs, and compares every byte with a stored picture. */
#include <stdio.h>
#include <stdlib.h>

#include "client/commands.h"
#include "client/picture.h"

#include "golden_image.shaders.h"

#define SIZE_PIXELS 128
#define BLADE_COUNT 11
#define USAGE_STATUS 2

/* glsl blade.vert
layout(location = 0) out vec2 place;
layout(location = 1) flat out float turn;

void main()
{
    const vec2 corners[] = {{-0.1, -0.1}, {1.1, -0.3}, {0.9, 0.5}};

    place = corners[gl_VertexIndex % 3];
    turn = gl_VertexIndex / 3 * radians(360.0 / 11);
    gl_Position = vec4(mat2(cos(turn), sin(turn), -sin(turn), cos(turn)) * place, 0.5, 1.2 + 0.3 * place.y);
}
*/

/* glsl blade.frag
layout(location = 0) in vec2 place;
layout(location = 1) flat in float turn;
layout(location = 0) out vec4 color;

void main()
{
    vec3 hue = 0.5 + 0.5 * cos(turn + vec3(0, 2.1, 4.2));

    color = vec4(hue * pow(0.8 + 0.2 * sin(30 * length(place)), 2.2), 0.9 * exp(-2 * place.y * place.y));
}
*/

static struct picture draw(void)
{
    const struct gpu_image_info multisampled = {VK_FORMAT_R8G8B8A8_SRGB, SIZE_PIXELS, SIZE_PIXELS,
                                                .samples = VK_SAMPLE_COUNT_4_BIT,
                                                .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT};
    struct gpu_graphics graphics;
    struct gpu gpu;

    gpu_init(&gpu, NULL);

    struct gpu_image samples = gpu_image(&gpu, &multisampled);
    struct gpu_image resolved = gpu_image_2d(&gpu, multisampled.format, SIZE_PIXELS, SIZE_PIXELS);
    const struct gpu_pass pass = {.colors = {&samples}, .resolve = &resolved, .clear_color = {{0, 0, 0, 1}}};

    gpu_graphics_init(&gpu, &graphics, gpu_pipeline_layout(&gpu, NULL, 0), &pass, &blade_vert, &blade_frag);
    gpu_graphics_blend_over(&graphics);

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(&gpu, &graphics);

    gpu_run(&gpu, gpu_record_draw(&gpu, &pass, &pipeline, VK_NULL_HANDLE, 3 * BLADE_COUNT));

    struct picture picture = picture_from_image(&gpu, &resolved);

    gpu_finish(&gpu);
    return picture;
}

static bool matches(const struct picture *drawn, const char *path)
{
    struct picture golden = picture_read_png(path);
    size_t differing = 0, size_bytes = (size_t)drawn->width * drawn->height * 4;

    if (golden.width != drawn->width || golden.height != drawn->height)
        gpu_fail("%s is not %u pixels square", path, drawn->width);
    for (size_t i = 0; i < size_bytes; i++)
        differing += drawn->pixels[i] != golden.pixels[i];
    free(golden.pixels);
    printf("%zu of %zu bytes differ from %s\n", differing, size_bytes, path);
    if (differing)
        printf("If the change is meant, run this again with --update.\n");
    return !differing;
}

int main(int argc, char **argv)
{
    bool updates = argc == 3 && !strcmp(argv[2], "--update"), passes = true;

    if (argc != 2 + updates || argv[1][0] == '-') {
        (void)fputs("usage: golden_image GOLDEN.png [--update]\n", stderr);
        return USAGE_STATUS;
    }

    struct picture drawn = draw();

    if (updates)
        picture_write_png(&drawn, argv[1]);
    else
        passes = matches(&drawn, argv[1]);
    free(drawn.pixels);
    return passes ? EXIT_SUCCESS : EXIT_FAILURE;
}
