/* Runs one case on whatever driver the loader finds, and prints its time as JSON. bench/compare.py is the front end. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "bench.h"
#include "client/picture.h"
#include "client/timing.h"

#define WARM_UP_SECONDS 1.0
#define WARM_UP_TURNS 2
#define MEASURED_SECONDS 0.5
#define LEAST_SAMPLES 3
#define MOST_SAMPLES 1000

/* Drivers differ in sub-pixel precision and in their choice of mip level. A missing or wrong part is far below this. */
#define SAME_PICTURE_DB 35.0

struct bench {
    struct gpu gpu;
    const char *picture_path;
    bool is_cold;
    double case_began, turn_began, warm_up_began, measuring_began;
    uint32_t turns, sample_count;
    double samples[MOST_SAMPLES];
    unsigned long peak_kib;
};

static struct bench_case *cases;

void bench_add_case(struct bench_case *entry)
{
    struct bench_case **link = &cases;

    while (*link)
        link = &(*link)->next;
    *link = entry;
}

uint32_t bench_scale(void)
{
    return getenv("BENCH_TENFOLD") ? 10 : 1;
}

struct gpu *bench_gpu(struct bench *bench, const struct gpu_options *options)
{
    gpu_init(&bench->gpu, options);
    return &bench->gpu;
}

/* getrusage would count the memory of the process that started this one. */
static unsigned long peak_resident_kib(void)
{
    FILE *status = fopen("/proc/self/status", "r");
    unsigned long peak = 0;
    char line[256];

    while (status && fgets(line, sizeof(line), status)) {
        if (strncmp(line, "VmHWM:", strlen("VmHWM:")) == 0)
            peak = strtoul(line + strlen("VmHWM:"), NULL, 10);
    }
    if (status)
        (void)fclose(status);
    return peak;
}

bool bench_next(struct bench *bench, uint32_t operations)
{
    double now = timing_now_seconds();

    if (bench->turns == 0) {
        bench->warm_up_began = now;
    } else if (bench->measuring_began > 0) {
        bench->samples[bench->sample_count++] = (now - bench->turn_began) / operations;
        if (bench->sample_count == MOST_SAMPLES ||
            (bench->sample_count >= LEAST_SAMPLES && now - bench->measuring_began >= MEASURED_SECONDS)) {
            bench->peak_kib = peak_resident_kib();
            return false;
        }
    } else if (bench->turns >= WARM_UP_TURNS && now - bench->warm_up_began >= WARM_UP_SECONDS) {
        bench->measuring_began = now;
    }
    bench->turns++;
    bench->turn_began = timing_now_seconds();
    return true;
}

void bench_restart_turn(struct bench *bench)
{
    bench->turn_began = timing_now_seconds();
}

uint32_t bench_turns(const struct bench *bench)
{
    return bench->turns;
}

void bench_stop(struct bench *bench)
{
    bench->samples[bench->sample_count++] = timing_now_seconds() - bench->case_began;
    bench->is_cold = true;
    bench->peak_kib = peak_resident_kib();
}

void bench_commands(struct bench *bench, VkCommandBuffer commands, uint32_t operations)
{
    gpu_end(commands);
    while (bench_next(bench, operations))
        gpu_submit(&bench->gpu, commands);
}

void bench_expect_near(double actual, double expected, double tolerance, const char *what, size_t index)
{
    if (!(fabs(actual - expected) <= tolerance))
        gpu_fail("wrong output: %s %zu is %.9g, not %.9g", what, index, actual, expected);
}

void bench_expect_same_picture(struct bench *bench, const struct gpu_image *image)
{
    struct picture picture = picture_from_image(&bench->gpu, image);

    if (memcmp(picture.pixels, picture.pixels + 4, ((size_t)picture.width * picture.height - 1) * 4) == 0)
        gpu_fail("wrong output: the picture has only one colour");
    if (bench->picture_path && access(bench->picture_path, F_OK) != 0) {
        picture_write_png(&picture, bench->picture_path);
    } else if (bench->picture_path) {
        struct picture first = picture_read_png(bench->picture_path);
        double psnr_db = picture_psnr_db(&picture, &first);

        free(first.pixels);
        if (psnr_db < SAME_PICTURE_DB)
            gpu_fail("wrong output: the picture is only %.1f dB PSNR from the first driver's", psnr_db);
    }
    free(picture.pixels);
}

static void run(const struct bench_case *entry, const char *picture_path)
{
    static struct bench bench;

    bench.picture_path = picture_path;
    bench.case_began = timing_now_seconds();
    entry->run(&bench);
    gpu_finish(&bench.gpu);
    if (bench.sample_count == 0)
        gpu_fail("%s timed nothing", entry->name);
    printf("{\"seconds\": %.6g, \"peak_kib\": %lu, \"is_cold\": %s}\n",
           timing_median(bench.samples, bench.sample_count), bench.peak_kib, bench.is_cold ? "true" : "false");
}

int main(int argc, char **argv)
{
    for (const struct bench_case *entry = cases; entry; entry = entry->next) {
        if (argc == 1) {
            printf("%s\t%g\t%s\n", entry->name, entry->target, entry->description);
        } else if (argc <= 3 && strcmp(argv[1], entry->name) == 0) {
            run(entry, argv[2]);
            return EXIT_SUCCESS;
        }
    }
    if (argc > 1)
        gpu_fail(
            "usage: bench [CASE [PICTURE]]\nWith no CASE, lists them. PICTURE is written, or compared if it exists.");
    return EXIT_SUCCESS;
}
