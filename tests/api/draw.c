/* Draws. */
#include "harness.h"

#include "draw.shaders.h"

#define SIZE 16

/* glsl coordinates.frag
layout(location = 0) in vec2 uv;
layout(location = 0) out vec2 color;

void main()
{
    color = uv;
}
*/
static void inputs_are_interpolated_at_pixel_centres(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_image target = gpu_image_2d(gpu, VK_FORMAT_R32G32_SFLOAT, SIZE, SIZE);
    float pixels[SIZE][SIZE][2];

    gpu_draw(gpu, &(struct gpu_pass){.colors = {&target}}, gpu_fullscreen_vert, &coordinates_frag, NULL, 3);
    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    for (int y = 0; y < SIZE; y++) {
        for (int x = 0; x < SIZE; x++) {
            assert_near(pixels[y][x][0], (x + 0.5) / SIZE, 1e-6);
            assert_near(pixels[y][x][1], (y + 0.5) / SIZE, 1e-6);
        }
    }
}

/* glsl position.vert
layout(location = 0) in vec3 position;

void main()
{
    gl_Position = vec4(position, 1);
}
*/
/* glsl pushed_color.frag
layout(push_constant) uniform Push { vec4 pushed; };
layout(location = 0) out vec4 color;

void main()
{
    color = pushed;
}
*/
static void nearer_quad_hides_a_later_farther_one(void **state)
{
    static const float vertices[][3] = {
        {-1, -1, 0.25f}, {0, -1, 0.25f}, {-1, 1, 0.25f}, {0, 1, 0.25f},
        {-1, -1, 0.75f}, {1, -1, 0.75f}, {-1, 1, 0.75f}, {1, 1, 0.75f},
    };
    static const float colors[2][4] = {{1, 0, 0, 1}, {0, 1, 0, 1}};
    struct gpu *gpu = test_gpu(NULL);
    struct gpu_buffer buffer = gpu_buffer(gpu, sizeof(vertices), vertices);
    struct gpu_image target = gpu_image_2d(gpu, VK_FORMAT_R8G8B8A8_UNORM, SIZE, SIZE);
    struct gpu_image depth = gpu_image_2d(gpu, VK_FORMAT_D32_SFLOAT, SIZE, SIZE);
    struct gpu_pass pass = {.colors = {&target}, .depth_stencil = &depth};
    struct gpu_graphics graphics;
    uint32_t pixels[SIZE * SIZE];

    gpu_graphics_init(gpu, &graphics, gpu_pipeline_layout(gpu, NULL, 0), &pass, &position_vert, &pushed_color_frag);
    gpu_graphics_add_attribute(&graphics, VK_FORMAT_R32G32B32_SFLOAT, 0, sizeof(vertices[0]));
    graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;

    struct gpu_pipeline pipeline = gpu_graphics_pipeline(gpu, &graphics);
    VkCommandBuffer commands = gpu_begin(gpu);

    gpu_begin_pass(commands, &pass);
    gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
    vkCmdBindVertexBuffers(commands, 0, 1, &buffer.handle, &(VkDeviceSize){0});
    for (uint32_t quad = 0; quad < 2; quad++) {
        gpu_push(commands, &pipeline, colors[quad], sizeof(colors[quad]));
        vkCmdDraw(commands, 4, 1, 4 * quad, 0);
    }
    vkCmdEndRendering(commands);
    gpu_run(gpu, commands);

    gpu_image_read(gpu, &target, 0, pixels, sizeof(pixels));
    for (int i = 0; i < SIZE * SIZE; i++)
        assert_int_equal(pixels[i], i % SIZE < SIZE / 2 ? 0xff0000ff : 0xff00ff00);
}

API_MAIN(API_TEST(inputs_are_interpolated_at_pixel_centres), API_TEST(nearer_quad_hides_a_later_farther_one))
