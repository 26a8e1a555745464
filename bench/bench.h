/* What a benchmark case is written with. A case sets up, repeats its work while bench_next says so, and then checks the
 * output, failing with gpu_fail. Each runs in a process of its own. */
#pragma once

#include "client/commands.h"

struct bench;

struct bench_case {
    const char *name;
    void (*run)(struct bench *bench);
    double target; /* the fastest peer's time over the driver's; 0 for none */
    const char *description;
    struct bench_case *next;
};

/* Makes `function` a case of that name. */
#define BENCH_CASE(function, target, description) \
    __attribute__((constructor)) static void add_##function(void) \
    { \
        static struct bench_case entry = {#function, function, target, description}; \
\
        bench_add_case(&entry); \
    }

void bench_add_case(struct bench_case *entry);

/* 1, or 10 if BENCH_TENFOLD is set. A case that can grow multiplies its work by it, but not its `operations`. */
uint32_t bench_scale(void);

/* Creates the device. `options` may be NULL. */
struct gpu *bench_gpu(struct bench *bench, const struct gpu_options *options);

/* while (bench_next(bench, operations)) { work }
 *
 * The result is the median time of one turn, after the driver has had time to warm up, over `operations`. */
bool bench_next(struct bench *bench, uint32_t operations);

/* Leaves what the turn has done so far out of its time. */
void bench_restart_turn(struct bench *bench);

/* How many turns there have been, the warm-up included. */
uint32_t bench_turns(const struct bench *bench);

/* For a cold case, in place of the loop: the result is the time since the case began. */
void bench_stop(struct bench *bench);

/* Ends a recording and times its submission. */
void bench_commands(struct bench *bench, VkCommandBuffer commands, uint32_t operations);

void bench_expect_near(double actual, double expected, double tolerance, const char *what, size_t index);

/* For output that the host cannot work out: an R8G8B8A8 image must be close to the one that the run's first driver
 * drew. */
void bench_expect_same_picture(struct bench *bench, const struct gpu_image *image);

/* A colour attachment in R8G8B8A8_UNORM that can be read back. */
struct gpu_image bench_target(struct gpu *gpu, uint32_t width, uint32_t height);

/* A square texture with all its mip levels, and a trilinear sampler that repeats. */
struct gpu_binding bench_texture(struct gpu *gpu, uint32_t size_texels);

/* One channel of that texture's level 0. */
uint8_t bench_texel(uint32_t size_texels, uint32_t x, uint32_t y, uint32_t channel);

/* A repeatable number from -1 to 1. */
float bench_random(uint32_t index);
