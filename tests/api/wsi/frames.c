/* SCORIA_FRAMES. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "chain.h"
#include "client/picture.h"

#define WIDTH 150
#define HEIGHT 33

static void show_frames(VkFormat format, uint32_t first, uint32_t last)
{
    struct chain chain = chain_describe_headless(WIDTH, HEIGHT);

    chain.info.imageFormat = format;
    chain_create(&chain);
    chain_show_frames(&chain, first, last);
    test_finish_gpu();
}

static void check_and_remove(const char *folder, uint32_t frame, uint32_t red_shift)
{
    char path[PATH_MAX];

    (void)snprintf(path, sizeof(path), "%s/frame-%06u.png", folder, frame);

    struct picture picture = picture_read_png(path);

    assert_int_equal(picture.width, WIDTH);
    assert_int_equal(picture.height, HEIGHT);
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++) {
        uint32_t word = chain_pattern(frame, i % WIDTH, i / WIDTH);
        const uint8_t expected[] = {word >> red_shift, word >> 8, word >> (16 - red_shift), UINT8_MAX};

        assert_memory_equal(picture.pixels + (size_t)i * 4, expected, sizeof(expected));
    }
    free(picture.pixels);
    assert_int_equal(unlink(path), 0);
}

static void chosen_frames_are_saved_and_counted_across_instances(void **state)
{
    char folder[] = "/tmp/scoria-frames-XXXXXX";

    assert_non_null(mkdtemp(folder));
    setenv("SCORIA_FRAMES", folder, true);
    setenv("SCORIA_FRAME_NUMBERS", "2,5-/2", true);
    show_frames(VK_FORMAT_B8G8R8A8_SRGB, 1, 3);
    show_frames(VK_FORMAT_R8G8B8A8_UNORM, 4, 8);
    check_and_remove(folder, 2, 16);
    check_and_remove(folder, 5, 0);
    check_and_remove(folder, 7, 0);
    /* It is empty only if no other frame was saved. */
    assert_int_equal(rmdir(folder), 0);
}

API_MAIN(API_TEST(chosen_frames_are_saved_and_counted_across_instances))
