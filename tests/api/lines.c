/* The modes of VK_EXT_line_rasterization, against the specification's definitions worked out pixel by pixel. */
#include <math.h>
#include <stdlib.h>

#include "harness.h"

#include "lines.shaders.h"

/* Four tiles. A power of two keeps the viewport transformation exact. */
#define SIZE 128
#define PATTERN 0x1c47
#define RESTART UINT32_MAX

struct point {
    float x, y;
};

/* glsl place.vert
layout(location = 0) in vec2 pixel;

void main()
{
    gl_Position = vec4(pixel / 64 - 1, 0, 1);
}
*/
/* glsl white.frag
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(1);
}
*/
static struct {
    struct gpu *gpu;
    struct gpu_image target, resolve;
    struct gpu_pass pass;
    struct gpu_graphics graphics;
    VkPipelineRasterizationLineStateCreateInfoEXT line;
    bool is_dynamic;
    float pixels[SIZE][SIZE][4];
    float expected[SIZE][SIZE];
} scene;

/* Each pixel gets the sum of its fragments. */
static void begin_scene(VkLineRasterizationModeEXT mode, VkSampleCountFlagBits samples)
{
    VkPhysicalDeviceExtendedDynamicState3FeaturesEXT dynamic = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT,
        .extendedDynamicState3LineRasterizationMode = VK_TRUE, .extendedDynamicState3LineStippleEnable = VK_TRUE};
    VkPhysicalDeviceLineRasterizationFeaturesEXT lines = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES_EXT, &dynamic, 1, 1, 1, 1, 1, 1};
    struct gpu *gpu = test_gpu(&(struct gpu_options){
        .device_extensions = GPU_NAMES("VK_EXT_line_rasterization", "VK_EXT_extended_dynamic_state3"),
        .extension_features = &lines});
    const struct gpu_image_info info = {VK_FORMAT_R32G32B32A32_SFLOAT, SIZE, SIZE, .samples = samples};
    const VkBlendFactor one = VK_BLEND_FACTOR_ONE;

    memset(&scene, 0, sizeof(scene));
    scene.gpu = gpu;
    scene.target = gpu_image(gpu, &info);
    scene.resolve = samples > 1 ? gpu_image_2d(gpu, info.format, SIZE, SIZE) : scene.target;
    scene.pass = (struct gpu_pass){.colors = {&scene.target}, .resolve = samples > 1 ? &scene.resolve : NULL};
    scene.line.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT;
    scene.line.lineRasterizationMode = mode;
    gpu_graphics_init(gpu, &scene.graphics, gpu_pipeline_layout(gpu, NULL, 0), &scene.pass, &place_vert, &white_frag);
    gpu_graphics_add_attribute(&scene.graphics, VK_FORMAT_R32G32_SFLOAT, 0, sizeof(struct point));
    scene.graphics.raster.pNext = &scene.line;
    scene.graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    scene.graphics.blends[0] =
        (VkPipelineColorBlendAttachmentState){VK_TRUE, one, one, VK_BLEND_OP_ADD, one, one, VK_BLEND_OP_ADD, 15};
}

static void stipple(uint32_t factor)
{
    scene.line.stippledLineEnable = VK_TRUE;
    scene.line.lineStippleFactor = factor;
    scene.line.lineStipplePattern = PATTERN;
}

static void make_dynamic(void)
{
    scene.is_dynamic = true;
    scene.graphics.raster.pNext = NULL;
    gpu_graphics_add_dynamic(&scene.graphics, VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT);
    gpu_graphics_add_dynamic(&scene.graphics, VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT);
    gpu_graphics_add_dynamic(&scene.graphics, VK_DYNAMIC_STATE_LINE_STIPPLE_EXT);
}

static void set_dynamic_state(VkCommandBuffer commands)
{
    GPU_LOAD(scene.gpu, vkCmdSetLineRasterizationModeEXT);
    GPU_LOAD(scene.gpu, vkCmdSetLineStippleEnableEXT);
    GPU_LOAD(scene.gpu, vkCmdSetLineStippleEXT);

    vkCmdSetLineRasterizationModeEXT(commands, scene.line.lineRasterizationMode);
    vkCmdSetLineStippleEnableEXT(commands, scene.line.stippledLineEnable);
    vkCmdSetLineStippleEXT(commands, scene.line.lineStippleFactor, scene.line.lineStipplePattern);
}

/* `indices` is optional. */
static void draw_scene(const struct point *points, uint32_t point_count, const uint32_t *indices, uint32_t index_count)
{
    struct gpu_buffer vertices = gpu_buffer(scene.gpu, point_count * sizeof(*points), points);
    struct gpu_pipeline pipeline = gpu_graphics_pipeline(scene.gpu, &scene.graphics);
    VkCommandBuffer commands = gpu_begin(scene.gpu);

    gpu_begin_pass(commands, &scene.pass);
    gpu_bind(commands, &pipeline, VK_NULL_HANDLE);
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &(VkDeviceSize){0});
    if (scene.is_dynamic)
        set_dynamic_state(commands);
    if (indices) {
        vkCmdBindIndexBuffer(commands, gpu_buffer(scene.gpu, index_count * sizeof(*indices), indices).handle, 0,
                             VK_INDEX_TYPE_UINT32);
        vkCmdDrawIndexed(commands, index_count, 1, 0, 0, 0);
    } else {
        vkCmdDraw(commands, point_count, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
    gpu_run(scene.gpu, commands);
    gpu_image_read(scene.gpu, &scene.resolve, 0, scene.pixels, sizeof(scene.pixels));
}

static void check_scene(void)
{
    for (int y = 0; y < SIZE; y++) {
        for (int x = 0; x < SIZE; x++) {
            if (scene.pixels[y][x][3] != scene.expected[y][x])
                fail_msg("pixel %d, %d is %g, not %g", x, y, scene.pixels[y][x][3], scene.expected[y][x]);
        }
    }
}

static bool is_right_tip(struct point point, int x, int y)
{
    return point.x == (float)x + 1 && point.y == (float)y + 0.5F;
}

/* A diamond is a square in x + y and x - y. Its right tip is outside it for lines that run mainly to the right, which
 * is the driver's one departure from the ideal rule. */
static bool exits_diamond(struct point from, struct point to, int x, int y)
{
    const double epsilon = 1e-4;
    double enters = 0, leaves = INFINITY;

    if (to.x > from.x && to.x - from.x >= fabsf(to.y - from.y) && (is_right_tip(from, x, y) || is_right_tip(to, x, y)))
        return is_right_tip(to, x, y);
    for (int sign = -1; sign <= 1; sign += 2) {
        double start = (from.x - epsilon - (x + 0.5)) + sign * (from.y - epsilon * epsilon - (y + 0.5));
        double run = (to.x - from.x) + (double)sign * (to.y - from.y);
        double first = (-0.5 - start) / run, second = (0.5 - start) / run;

        enters = fmax(enters, fmin(first, second));
        leaves = fmin(leaves, fmax(first, second));
    }
    return enters < leaves && leaves < 1;
}

static bool is_in_dash(uint32_t counter)
{
    return !scene.line.stippledLineEnable || PATTERN >> counter / scene.line.lineStippleFactor % 16 & 1;
}

/* Returns the stipple counter after the line. */
static uint32_t expect_bresenham(struct point from, struct point to, uint32_t counter)
{
    int width = (int)lroundf(scene.graphics.raster.lineWidth);
    bool x_major = fabsf(to.x - from.x) >= fabsf(to.y - from.y);
    float lift_x = x_major ? 0 : (float)(width - 1) / 2, lift_y = x_major ? (float)(width - 1) / 2 : 0;
    int step_x = to.x < from.x ? -1 : 1, step_y = to.y < from.y ? -1 : 1;

    from = (struct point){from.x - lift_x, from.y - lift_y};
    to = (struct point){to.x - lift_x, to.y - lift_y};
    for (int y = (int)from.y - step_y; y != (int)to.y + 2 * step_y; y += step_y) {
        for (int x = (int)from.x - step_x; x != (int)to.x + 2 * step_x; x += step_x) {
            if (!exits_diamond(from, to, x, y) || !is_in_dash(counter++))
                continue;
            for (int i = 0; i < width; i++)
                scene.expected[x_major ? y + i : y][x_major ? x : x + i]++;
        }
    }
    return counter;
}

/* On a grid of quarter pixels, where ties are common. */
static struct point random_point(unsigned *seed)
{
    return (struct point){52 + (float)(rand_r(seed) % 80) / 4, 52 + (float)(rand_r(seed) % 80) / 4};
}

static void draw_random_bresenham_lines(float width)
{
    struct point points[4000];
    unsigned seed = 1;

    scene.graphics.raster.lineWidth = width;
    for (uint32_t i = 0; i < ARRAY_LENGTH(points); i++)
        points[i] = random_point(&seed);
    for (uint32_t i = 0; i < ARRAY_LENGTH(points); i += 2)
        expect_bresenham(points[i], points[i + 1], 0);
    draw_scene(points, ARRAY_LENGTH(points), NULL, 0);
    check_scene();
}

static void bresenham_lines_follow_the_diamond_exit_rule(void **state)
{
    begin_scene(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, 1);
    draw_random_bresenham_lines(1);
}

static void level_bresenham_line_between_whole_coordinates_fills_them(void **state)
{
    begin_scene(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, 1);
    for (int x = 20; x < 30; x++)
        scene.expected[5][x] = scene.expected[7][x] = 1;
    draw_scene((struct point[]){{20, 5.5F}, {30, 5.5F}, {30, 7.5F}, {20, 7.5F}}, 4, NULL, 0);
    check_scene();
}

static void wide_bresenham_lines_cover_all_samples_of_their_pixels(void **state)
{
    begin_scene(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, 4);
    draw_random_bresenham_lines(3.7F);
}

static void stipple_starts_anew_with_each_line_of_a_list(void **state)
{
    begin_scene(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, 1);
    stipple(2);
    make_dynamic();
    draw_random_bresenham_lines(3);
}

/* The first strip is longer than what the driver takes in one go. The second starts at the vertex where that ends. */
static void stipple_runs_on_through_a_strip_until_a_restart(void **state)
{
    static struct point points[70000];
    static uint32_t indices[ARRAY_LENGTH(points) + 2];
    uint32_t index_count = 0, counter = 0;
    unsigned seed = 1;

    begin_scene(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, 1);
    stipple(3);
    scene.graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
    scene.graphics.assembly.primitiveRestartEnable = VK_TRUE;
    for (uint32_t i = 0; i < ARRAY_LENGTH(points); i++) {
        points[i] = (struct point){62 + (float)(rand_r(&seed) % 8) / 2, 62 + (float)(rand_r(&seed) % 8) / 2};
        indices[index_count++] = i;
        counter = i ? expect_bresenham(points[i - 1], points[i], counter) : 0;
        if (i == ARRAY_LENGTH(points) - 100) {
            indices[index_count++] = RESTART;
            indices[index_count++] = i;
            counter = 0;
        }
    }
    draw_scene(points, ARRAY_LENGTH(points), indices, index_count);
    check_scene();
}

/* glsl twice.geom
layout(lines) in;
layout(line_strip, max_vertices = 6) out;

void main()
{
    for (int strip = 0; strip < 2; strip++) {
        for (int i = 0; i < 3; i++) {
            gl_Position = gl_in[i % 2].gl_Position + vec4(0, (strip * 40 + i * 5) / 64.0, 0, 0);
            EmitVertex();
        }
        EndPrimitive();
    }
}
*/
static void stipple_follows_the_strips_of_a_geometry_shader(void **state)
{
    begin_scene(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, 1);
    stipple(1);
    gpu_graphics_add_stage(scene.gpu, &scene.graphics, &twice_geom);
    for (int strip = 0; strip < 2; strip++) {
        float y = 10.5F + 40 * (float)strip;
        uint32_t counter = expect_bresenham((struct point){10.5F, y}, (struct point){99.5F, y + 5}, 0);

        expect_bresenham((struct point){99.5F, y + 5}, (struct point){10.5F, y + 10}, counter);
    }
    draw_scene((struct point[]){{10.5F, 10.5F}, {99.5F, 10.5F}}, 2, NULL, 0);
    check_scene();
}

/* Every unit rectangle has the two right samples of one pixel and the two left samples of the next. */
static void rectangular_stipple_cuts_between_samples(void **state)
{
    begin_scene(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT, 4);
    stipple(2);
    for (uint32_t i = 0; i < 100; i++) {
        scene.expected[20][110 - i] += is_in_dash(i) ? 0.5F : 0;
        scene.expected[20][109 - i] += is_in_dash(i) ? 0.5F : 0;
    }
    draw_scene((struct point[]){{110.5F, 20.5F}, {10.5F, 20.5F}}, 2, NULL, 0);
    check_scene();
}

static double overlap(int pixel, double low, double high)
{
    return fmax(fmin(pixel + 1, high) - fmax(pixel, low), 0);
}

static void smooth_line_multiplies_alpha_by_its_share_of_each_pixel(void **state)
{
    begin_scene(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT, 4);
    scene.graphics.raster.lineWidth = 2.5F;
    draw_scene((struct point[]){{10.75F, 30.125F}, {100.25F, 30.125F}}, 2, NULL, 0);
    for (int y = 0; y < SIZE; y++) {
        for (int x = 0; x < SIZE; x++) {
            double share = overlap(x, 10.75, 100.25) * overlap(y, 28.875, 31.375);

            assert_near(scene.pixels[y][x][3], share, 1e-4);
            assert_near(scene.pixels[y][x][0], share > 0, 0);
        }
    }
}

static void slanted_smooth_line_has_the_area_of_its_rectangle(void **state)
{
    double area = 0;

    begin_scene(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT, 1);
    scene.graphics.raster.lineWidth = 3;
    draw_scene((struct point[]){{110, 20}, {14, 48}}, 2, NULL, 0);
    for (int i = 0; i < SIZE * SIZE; i++)
        area += scene.pixels[i / SIZE][i % SIZE][3];
    assert_near(area, 100 * 3, 1);
}

static void line_state_leaves_filled_triangles_alone(void **state)
{
    begin_scene(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT, 4);
    stipple(1);
    scene.graphics.assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
    for (int i = 0; i < SIZE * 10; i++)
        scene.expected[i / 10][i % 10] = i % 10 == 9 ? 0.5F : 1;
    draw_scene((struct point[]){{0, 0}, {9.5F, 0}, {0, SIZE}, {9.5F, SIZE}}, 4, NULL, 0);
    check_scene();
}

API_MAIN(API_TEST(bresenham_lines_follow_the_diamond_exit_rule),
         API_TEST(level_bresenham_line_between_whole_coordinates_fills_them),
         API_TEST(wide_bresenham_lines_cover_all_samples_of_their_pixels),
         API_TEST(stipple_starts_anew_with_each_line_of_a_list),
         API_TEST(stipple_runs_on_through_a_strip_until_a_restart),
         API_TEST(stipple_follows_the_strips_of_a_geometry_shader), API_TEST(rectangular_stipple_cuts_between_samples),
         API_TEST(smooth_line_multiplies_alpha_by_its_share_of_each_pixel),
         API_TEST(slanted_smooth_line_has_the_area_of_its_rectangle),
         API_TEST(line_state_leaves_filled_triangles_alone))
