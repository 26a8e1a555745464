/* From positions to samples: order, clipping, interpolation, points, lines and multisampling. */
#include <math.h>
#include <stdlib.h>

#include "harness.h"

#include "rasterizer.shaders.h"

/* Several tiles, and a multiple of neither a block nor a quad. */
#define WIDTH 147
#define HEIGHT 101

struct vertex {
    float position[4], value[4];
};

/* glsl pass.vert
layout(location = 0) in vec4 position;
layout(location = 1) in vec4 value;
layout(location = 0) out vec4 smooth_value;
layout(location = 1) noperspective out vec4 linear_value;
layout(location = 2) flat out vec4 flat_value;

void main()
{
    gl_Position = position;
    gl_PointSize = value.w;
    smooth_value = linear_value = flat_value = value;
}
*/
/* glsl flat.frag
layout(location = 2) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = value;
}
*/
struct scene {
    struct gpu *gpu;
    struct gpu_image target, depth, resolve;
    struct gpu_pass pass;
    struct gpu_graphics graphics;
    const VkViewport *viewport; /* optional */
    float pixels[HEIGHT][WIDTH][4];
};

static struct scene scene;
static unsigned seed;

static float random_between(float low, float high)
{
    return low + (high - low) * (float)(rand_r(&seed) % 4096) / 4096;
}

static void begin_scene(const struct gpu_shader *fragment, bool with_depth, VkSampleCountFlagBits samples)
{
    struct gpu *gpu = scene.gpu = test_gpu(NULL);
    struct gpu_image_info info = {VK_FORMAT_R32G32B32A32_SFLOAT, WIDTH, HEIGHT, .samples = samples};

    seed = 1;
    scene.viewport = NULL;
    scene.target = gpu_image(gpu, &info);
    scene.pass = (struct gpu_pass){.colors = {&scene.target}};
    if (samples > 1) {
        scene.resolve = gpu_image_2d(gpu, info.format, WIDTH, HEIGHT);
        scene.pass.resolve = &scene.resolve;
    }
    if (with_depth) {
        info.format = VK_FORMAT_D32_SFLOAT;
        scene.depth = gpu_image(gpu, &info);
        scene.pass.depth_stencil = &scene.depth;
    }
    gpu_graphics_init(gpu, &scene.graphics, gpu_pipeline_layout(gpu, NULL, 0), &scene.pass, &pass_vert, fragment);
    for (uint32_t i = 0; i < 2; i++)
        gpu_graphics_add_attribute(&scene.graphics, VK_FORMAT_R32G32B32A32_SFLOAT, i * 16, sizeof(struct vertex));
}

/* destination * factor + source */
static void blend_onto(VkBlendFactor factor)
{
    scene.graphics.blends[0] = (VkPipelineColorBlendAttachmentState){
        VK_TRUE, VK_BLEND_FACTOR_ONE, factor, VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE, factor, VK_BLEND_OP_ADD, 15};
}

static void draw_scene(const struct vertex *vertices, uint32_t count)
{
    struct gpu_buffer buffer = gpu_buffer(scene.gpu, count * sizeof(*vertices), vertices);
    struct gpu_pipeline pipeline = gpu_graphics_pipeline(scene.gpu, &scene.graphics);
    VkCommandBuffer commands = gpu_begin(scene.gpu);

    gpu_begin_pass(commands, &scene.pass);
    gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
    if (scene.viewport)
        vkCmdSetViewport(commands, 0, 1, scene.viewport);
    vkCmdBindVertexBuffers(commands, 0, 1, &buffer.handle, &(VkDeviceSize){0});
    vkCmdDraw(commands, count, 1, 0, 0);
    vkCmdEndRendering(commands);
    gpu_run(scene.gpu, commands);
    gpu_image_read(scene.gpu, scene.pass.resolve ? &scene.resolve : &scene.target, 0, scene.pixels,
                   sizeof(scene.pixels));
}

static struct vertex at_pixel(float x, float y, float z, float value, float alpha)
{
    return (struct vertex){{x * 2 / WIDTH - 1, y * 2 / HEIGHT - 1, z, 1}, {value, 0, 0, alpha}};
}

struct box {
    int x0, y0, x1, y1;
    float depth, value;
};

/* Most are tiny and crowd one corner, so that the quads of a batch overlap; a few are large enough to go as blocks. */
static void draw_boxes(struct box *boxes, uint32_t count)
{
    struct vertex *vertices = gpu_calloc((size_t)count * 6, sizeof(*vertices));

    for (uint32_t i = 0; i < count; i++) {
        float reach = i % 97 ? 5 : WIDTH, size = i % 97 ? 4 : WIDTH;
        struct box *box = &boxes[i];

        *box = (struct box){(int)random_between(0, reach), (int)random_between(0, reach)};
        box->x1 = box->x0 + (int)random_between(1, size);
        box->y1 = box->y0 + (int)random_between(1, size);
        box->depth = (float)(count - i) / (float)count * random_between(0.97F, 1);
        box->value = (float)(1 + i % 1000);
        for (uint32_t k = 0; k < 6; k++)
            vertices[i * 6 + k] = at_pixel((float)(0x32 >> k & 1 ? box->x1 : box->x0),
                                           (float)(0x2c >> k & 1 ? box->y1 : box->y0), box->depth, box->value, 0.5F);
    }
    draw_scene(vertices, count * 6);
    free(vertices);
}

static void check_boxes(const struct box *boxes, uint32_t count, bool discards_odd)
{
    static float expected[HEIGHT][WIDTH], depths[HEIGHT][WIDTH];

    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        expected[i / WIDTH][i % WIDTH] = 0;
        depths[i / WIDTH][i % WIDTH] = 1;
    }
    for (const struct box *box = boxes; box < boxes + count; box++) {
        for (int y = box->y0; y < MIN(box->y1, HEIGHT); y++) {
            for (int x = box->x0; x < MIN(box->x1, WIDTH); x++) {
                if (box->depth < depths[y][x] && !(discards_odd && (x + (int)box->value) % 2)) {
                    depths[y][x] = box->depth;
                    expected[y][x] = expected[y][x] / 2 + box->value;
                }
            }
        }
    }
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        assert_near(scene.pixels[i / WIDTH][i % WIDTH][0], expected[i / WIDTH][i % WIDTH], 1e-3);
}

static void depth_and_blending_follow_the_order_of_primitives(void **state)
{
    static struct box boxes[3000];

    for (uint32_t samples = 1; samples <= 4; samples *= 4) {
        begin_scene(&flat_frag, true, samples);
        blend_onto(VK_BLEND_FACTOR_SRC_ALPHA);
        draw_boxes(boxes, ARRAY_LENGTH(boxes));
        check_boxes(boxes, ARRAY_LENGTH(boxes), false);
    }
}

static void order_holds_in_a_draw_too_large_for_one_scene(void **state)
{
    static struct box boxes[120000];

    begin_scene(&flat_frag, true, 1);
    blend_onto(VK_BLEND_FACTOR_SRC_ALPHA);
    draw_boxes(boxes, ARRAY_LENGTH(boxes));
    check_boxes(boxes, ARRAY_LENGTH(boxes), false);
}

/* glsl discard_odd.frag
layout(location = 2) flat in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    if ((int(gl_FragCoord.x) + int(value.x)) % 2 == 1)
        discard;
    color = value;
}
*/
static void discarded_fragments_write_no_depth(void **state)
{
    static struct box boxes[3000];

    begin_scene(&discard_odd_frag, true, 1);
    blend_onto(VK_BLEND_FACTOR_SRC_ALPHA);
    draw_boxes(boxes, ARRAY_LENGTH(boxes));
    check_boxes(boxes, ARRAY_LENGTH(boxes), true);
}

static void clipped_fan_covers_every_sample_once(void **state)
{
    enum {
        SPOKES = 200
    };
    struct vertex vertices[SPOKES + 2];

    begin_scene(&flat_frag, false, VK_SAMPLE_COUNT_4_BIT);
    blend_onto(VK_BLEND_FACTOR_ONE);
    scene.graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN;
    vertices[0] = at_pixel(70.5F, 40.5F, 0.5F, 1, 1);
    for (int i = 0; i < SPOKES; i++) {
        float angle = (float)i * 2 * (float)M_PI / SPOKES, length = powf(10, random_between(1.5F, 6));
        float w = random_between(0.5F, 4);

        vertices[1 + i] = (struct vertex){
            {cosf(angle) * length * w, sinf(angle) * length * w, random_between(-1, 2) * w, w}, {1, 0, 0, 1}};
    }
    vertices[SPOKES + 1] = vertices[1];
    draw_scene(vertices, ARRAY_LENGTH(vertices));
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        assert_near(scene.pixels[i / WIDTH][i % WIDTH][0], 1, 0);
}

/* Corners lie on sixteenths of a pixel, so many edges run through samples. No cell is bent enough to fold over. */
static void random_meshes_cover_every_sample_once(void **state)
{
    static struct vertex corners[40][40], vertices[39 * 39 * 6];

    for (int cell = 5; cell < 100; cell += cell / 2) {
        int columns = WIDTH / cell + 3, rows = HEIGHT / cell + 3, reach = cell * 3;
        uint32_t count = 0;

        begin_scene(&flat_frag, false, cell % 2 ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT);
        blend_onto(VK_BLEND_FACTOR_ONE);
        seed = cell;
        for (int i = 0; i < (columns + 1) * (rows + 1); i++) {
            int column = i % (columns + 1), row = i / (columns + 1);
            int x = (column - 1) * cell * 16 + rand_r(&seed) % (2 * reach) - reach;
            int y = (row - 1) * cell * 16 + rand_r(&seed) % (2 * reach) - reach;

            corners[row][column] = at_pixel((float)x / 16, (float)y / 16, 0.5F, 1, 1);
        }
        for (int i = 0; i < columns * rows; i++) {
            static const int halves[2][6] = {{0, 1, 2, 1, 2, 3}, {0, 1, 3, 0, 2, 3}};
            const int *half = halves[rand_r(&seed) % 2];

            for (int k = 0; k < 6; k++)
                vertices[count++] = corners[i / columns + half[k] / 2][i % columns + half[k] % 2];
        }
        draw_scene(vertices, count);
        for (int i = 0; i < WIDTH * HEIGHT; i++)
            assert_near(scene.pixels[i / WIDTH][i % WIDTH][0], 1, 0);
    }
}

/* glsl both.frag
layout(location = 0) in vec4 smooth_value;
layout(location = 1) noperspective in vec4 linear_value;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(smooth_value.x, linear_value.x, gl_FragCoord.zw);
}
*/
static void interpolation_survives_clipping_at_the_near_plane(void **state)
{
    /* On the screen these are at (-1, -1), (3, -1) and (-1, 3), with depths -0.25, 1 and 0.5. */
    const struct vertex vertices[] = {{{-1, -1, -0.25F, 1}, {0}}, {{12, -4, 4, 4}, {1}}, {{-2, 6, 1, 2}, {0}}};

    begin_scene(&both_frag, false, 1);
    draw_scene(vertices, ARRAY_LENGTH(vertices));
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        int x = i % WIDTH, y = i / WIDTH;
        double b = (x + 0.5) / WIDTH / 2, c = (y + 0.5) / HEIGHT / 2, a = 1 - b - c;
        double depth = -0.25 * a + b + 0.5 * c, inverse_w = a + b / 4 + c / 2;
        const double expected[] = {b / 4 / inverse_w, b, depth, inverse_w};

        for (int k = 0; k < 4 && fabs(depth) > 1e-4; k++)
            assert_near(scene.pixels[y][x][k], depth > 0 ? expected[k] : 0, 1e-4);
    }
}

static void triangles_with_positions_that_are_not_finite_draw_nothing(void **state)
{
    struct vertex vertices[8][3];

    begin_scene(&flat_frag, false, 1);
    for (int i = 0; i < 8; i++) {
        for (int k = 0; k < 3; k++)
            vertices[i][k] = at_pixel(k == 1 ? WIDTH : 0, k == 2 ? HEIGHT : 0, 0.5F, 1, 1);
        vertices[i][i % 3].position[i / 2] = i % 2 ? NAN : INFINITY;
    }
    draw_scene(vertices[0], 8 * 3);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        assert_near(scene.pixels[i / WIDTH][i % WIDTH][0], 0, 0);
}

/* glsl point_coord.frag
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(gl_PointCoord, gl_FrontFacing, 1);
}
*/
static void large_point_is_a_square_with_its_own_coordinates(void **state)
{
    begin_scene(&point_coord_frag, false, 1);
    scene.graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    scene.graphics.raster.cullMode = VK_CULL_MODE_FRONT_AND_BACK;
    draw_scene((struct vertex[]){at_pixel(64, 5, 0, 0, 20)}, 1);
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        int x = i % WIDTH, y = i / WIDTH;
        bool inside = x >= 54 && x < 74 && y < 15;

        assert_near(scene.pixels[y][x][0], inside ? 0.5 + (x + 0.5 - 64) / 20 : 0, 1e-5);
        assert_near(scene.pixels[y][x][1], inside ? 0.5 + (y + 0.5 - 5) / 20 : 0, 1e-5);
        assert_near(scene.pixels[y][x][2], inside, 0);
    }
}

static void wide_line_is_a_rectangle_interpolated_along_its_length(void **state)
{
    begin_scene(&both_frag, false, 1);
    scene.graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    scene.graphics.raster.lineWidth = 7;
    draw_scene((struct vertex[]){at_pixel(20, 20, 0, 0, 0), at_pixel(100, 80, 0, 1, 0)}, 2);
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        int x = i % WIDTH, y = i / WIDTH;
        double along = (x - 19.5) * 0.8 + (y - 19.5) * 0.6, across = fabs((y - 19.5) * 0.8 - (x - 19.5) * 0.6);
        double margin = fmin(3.5 - across, fmin(along, 100 - along));

        if (fabs(margin) > 0.01) {
            assert_near(scene.pixels[y][x][0], margin > 0 ? along / 100 : 0, 1e-3);
            assert_near(scene.pixels[y][x][3], margin > 0, 1e-5);
        }
    }
}

/* glsl per_sample.frag
layout(location = 0) sample in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(gl_SampleID == 1 ? vec3(value.x, gl_SamplePosition) * 4 : vec3(0), gl_SampleMaskIn[0]);
}
*/
static void each_sample_is_shaded_at_its_standard_location(void **state)
{
    begin_scene(&per_sample_frag, false, VK_SAMPLE_COUNT_4_BIT);
    draw_scene((struct vertex[]){at_pixel(0, 0, 0, 0, 0), at_pixel(400, 0, 0, 400, 0), at_pixel(0, 400, 0, 0, 0)}, 3);
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        const double expected[] = {i % WIDTH + 0.875, 0.875, 0.375, (1 + 2 + 4 + 8) / 4.0};

        for (int k = 0; k < 4; k++)
            assert_near(scene.pixels[i / WIDTH][i % WIDTH][k], expected[k], 1e-3);
    }
}

/* glsl far_layer.geom
layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;
layout(location = 2) flat out vec4 value;

void main()
{
    for (int i = 0; i < 3; i++) {
        gl_Position = gl_in[i].gl_Position;
        gl_Layer = -10000;
        value = vec4(7);
        EmitVertex();
    }
}
*/
static void layer_out_of_range_is_the_first(void **state)
{
    const struct vertex triangle[] = {at_pixel(0, 0, 0, 0, 0), at_pixel(9, 0, 0, 0, 0), at_pixel(0, 9, 0, 0, 0)};

    begin_scene(&flat_frag, false, 1);
    gpu_graphics_add_stage(scene.gpu, &scene.graphics, &far_layer_geom);
    draw_scene(triangle, 3);
    assert_near(scene.pixels[1][1][0], 7, 0);
}

static void wide_line_stays_within_the_viewport(void **state)
{
    const VkViewport viewport = {0, 10, WIDTH, 20, 0, 1};

    begin_scene(&flat_frag, false, 1);
    scene.graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    scene.graphics.raster.lineWidth = 50;
    scene.viewport = &viewport;
    draw_scene((struct vertex[]){{{-1, 0, 0, 1}, {1}}, {{1, 0, 0, 1}, {1}}}, 2);
    for (int y = 0; y < HEIGHT; y++)
        assert_near(scene.pixels[y][WIDTH / 2][0], y >= 10 && y < 30, 0);
}

API_MAIN(API_TEST(layer_out_of_range_is_the_first), API_TEST(wide_line_stays_within_the_viewport),
         API_TEST(depth_and_blending_follow_the_order_of_primitives),
         API_TEST(order_holds_in_a_draw_too_large_for_one_scene), API_TEST(discarded_fragments_write_no_depth),
         API_TEST(clipped_fan_covers_every_sample_once), API_TEST(random_meshes_cover_every_sample_once),
         API_TEST(interpolation_survives_clipping_at_the_near_plane),
         API_TEST(triangles_with_positions_that_are_not_finite_draw_nothing),
         API_TEST(large_point_is_a_square_with_its_own_coordinates),
         API_TEST(wide_line_is_a_rectangle_interpolated_along_its_length),
         API_TEST(each_sample_is_shaded_at_its_standard_location))
