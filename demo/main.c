/* Draws the scene on whatever driver the loader finds, says how long a frame takes, and writes it as a PNG file. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "client/picture.h"
#include "client/timing.h"
#include "scene.h"

#define MAX_SIZE_PIXELS 8192
#define MAX_FRAMES 1000000

static const char usage[] = "usage: demo [OPTION...]\n"
                            "  --output FILE   where the picture goes (demo.png)\n"
                            "  --width N       in pixels (1280); the height is 9/16 of it\n"
                            "  --multisample   4 samples a pixel\n"
                            "  --frames N      how many to time (40)\n"
                            "  --compare FILE  also print the PSNR against another picture";

struct options {
    const char *output, *compare;
    uint32_t width, frames;
    VkSampleCountFlagBits samples;
};

static uint32_t parse_number(const char *option, const char *text, long low, long high)
{
    char *end;
    long value = strtol(text, &end, 10);

    if (*end || value < low || value > high)
        gpu_fail("demo: --%s takes a number from %ld to %ld, not \"%s\"", option, low, high, text);
    return (uint32_t)value;
}

static struct options parse_options(int argc, char **argv)
{
    static const struct option known[] = {
        {"output", required_argument, NULL, 'o'},
        {"width", required_argument, NULL, 'w'},
        {"multisample", no_argument, NULL, 'm'},
        {"frames", required_argument, NULL, 'f'},
        {"compare", required_argument, NULL, 'c'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    struct options options = {.output = "demo.png", .width = 1280, .frames = 40, .samples = VK_SAMPLE_COUNT_1_BIT};

    for (int letter; (letter = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        switch (letter) {
        case 'o':
            options.output = optarg;
            break;
        case 'w':
            options.width = parse_number("width", optarg, 16, MAX_SIZE_PIXELS);
            break;
        case 'm':
            options.samples = VK_SAMPLE_COUNT_4_BIT;
            break;
        case 'f':
            options.frames = parse_number("frames", optarg, 1, MAX_FRAMES);
            break;
        case 'c':
            options.compare = optarg;
            break;
        case 'h':
            puts(usage);
            exit(EXIT_SUCCESS);
        default:
            gpu_fail("%s", usage);
        }
    }
    if (optind < argc)
        gpu_fail("%s", usage);
    return options;
}

/* A driver may compile during the early frames, so the warm time comes from the later half. */
static void time_frames(struct scene *scene, uint32_t count)
{
    double *milliseconds = gpu_calloc(count, sizeof(*milliseconds));

    for (uint32_t i = 0; i < count; i++) {
        double start = timing_now_seconds();

        scene_render(scene);
        milliseconds[i] = 1e3 * (timing_now_seconds() - start);
    }
    printf("first frame %.1f ms", milliseconds[0]);
    if (count > 1)
        printf(", then %.1f ms a frame", timing_median(milliseconds + count / 2, count - count / 2));
    printf("\n");
    free(milliseconds);
}

int main(int argc, char **argv)
{
    static struct scene scene;
    struct options options = parse_options(argc, argv);
    struct picture other = options.compare ? picture_read_png(options.compare) : (struct picture){0};
    VkExtent2D extent = {options.width, options.width * 9 / 16};
    struct gpu gpu;

    gpu_init(&gpu, NULL);
    scene_init(&scene, &gpu, extent, options.samples);
    printf("%s: %ux%u%s, %u triangles, %u materials\n", gpu.properties.deviceName, extent.width, extent.height,
           options.samples > 1 ? " multisampled" : "", scene.triangle_count, scene.part_count);
    time_frames(&scene, options.frames);

    struct picture picture = picture_from_image(&gpu, &scene.target);

    picture_write_png(&picture, options.output);
    printf("wrote %s\n", options.output);
    if (options.compare)
        printf("%.1f dB PSNR against %s\n", picture_psnr_db(&picture, &other), options.compare);
    free(picture.pixels);
    free(other.pixels);
    gpu_finish(&gpu);
    return EXIT_SUCCESS;
}
