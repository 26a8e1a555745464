/* Vertex and setup rate: two indexed sheets of triangles, about four pixels each, that weave through each other. */
#include <math.h>

#include "bench.h"

#include "triangles.shaders.h"

#define WIDTH 1920
#define HEIGHT 1080
#define SHEETS 2
#define COLUMNS 625
#define ROWS 400
#define SHEET_VERTICES ((COLUMNS + 1) * (ROWS + 1))
#define INDICES (SHEETS * COLUMNS * ROWS * 6)

struct vertex {
    float position[3];
    float color[3];
};

/* glsl sheet.vert
layout(push_constant) uniform View { mat4 transform; };
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 color;
layout(location = 0) out vec3 out_color;

void main()
{
    gl_Position = transform * vec4(position, 1);
    out_color = color;
}
*/
/* glsl sheet.frag
layout(location = 0) in vec3 color;
layout(location = 0) out vec4 out_color;

void main()
{
    out_color = vec4(color, 1);
}
*/

/* How far the second sheet is behind the middle. The first is as far in front. */
static float wave(float u, float v)
{
    return 0.4f * sinf(20 * u) * cosf(12 * v);
}

static void build_sheets(struct vertex *vertices, uint32_t *indices)
{
    static const uint32_t corners[6] = {0, 1, COLUMNS + 1, COLUMNS + 1, 1, COLUMNS + 2};

    for (uint32_t i = 0; i < SHEETS * SHEET_VERTICES; i++) {
        uint32_t sheet = i / SHEET_VERTICES, row = i % SHEET_VERTICES / (COLUMNS + 1), column = i % (COLUMNS + 1);
        float u = (float)column / COLUMNS, v = (float)row / ROWS;

        vertices[i] = (struct vertex){{u, v, sheet ? wave(u, v) : -wave(u, v)}, {u, v, (float)sheet}};
        for (uint32_t corner = 0; corner < 6 && row < ROWS && column < COLUMNS; corner++)
            *indices++ = i + corners[corner];
    }
}

static void check(uint8_t pixels[HEIGHT][WIDTH][4])
{
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++) {
        uint32_t x = i % WIDTH, y = i / WIDTH;
        float u = ((float)x + 0.5f) / WIDTH, v = ((float)y + 0.5f) / HEIGHT, depth = wave(u, v);

        bench_expect_near(pixels[y][x][0], 255 * u, 1, "the red of pixel", i);
        bench_expect_near(pixels[y][x][1], 255 * v, 1, "the green of pixel", i);
        if (fabsf(depth) > 0.002f)
            bench_expect_near(pixels[y][x][2], depth < 0 ? 255 : 0, 0, "the blue of pixel", i);
    }
}

static void triangles(struct bench *bench)
{
    static const float transform[4][4] = {{2, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, 1, 0}, {-1, -1, 0.5f, 1}};
    static uint8_t pixels[HEIGHT][WIDTH][4];
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_buffer vertices = gpu_buffer(gpu, sizeof(struct vertex[SHEETS][SHEET_VERTICES]), NULL);
    struct gpu_buffer indices = gpu_buffer(gpu, sizeof(uint32_t[INDICES]), NULL);
    struct gpu_image target = bench_target(gpu, WIDTH, HEIGHT);
    struct gpu_image depth =
        gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_D32_SFLOAT, WIDTH, HEIGHT,
                                                .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    struct gpu_pass pass = {.colors = {&target}, .depth_stencil = &depth, .transient = true};
    struct gpu_graphics graphics;

    build_sheets(vertices.data, indices.data);
    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &pass, &sheet_vert, &sheet_frag);
    gpu_graphics_add_attribute(&graphics, VK_FORMAT_R32G32B32_SFLOAT, 0, sizeof(struct vertex));
    gpu_graphics_add_attribute(&graphics, VK_FORMAT_R32G32B32_SFLOAT, offsetof(struct vertex, color),
                               sizeof(struct vertex));

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_begin_pass(commands, &pass);
    gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
    gpu_push(commands, &pipeline, transform, sizeof(transform));
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &(VkDeviceSize){0});
    vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, INDICES, bench_scale(), 0, 0, 0);
    vkCmdEndRendering(commands);
    bench_commands(bench, commands, 1);
    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    check(pixels);
}
BENCH_CASE(triangles, 2, "1,000,000 small depth-tested triangles, 1080p")
