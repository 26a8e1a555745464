/* One count serves all the swapchains of the process, so a window that is resized goes on where it was. */
#include "frames.h"

#include <inttypes.h>

#include "png_file.h"
#include "scoria/base/folder.h"
#include "scoria/base/library.h"
#include "scoria/base/settings.h"

static bool write_png(FILE *file, const void *picture)
{
    return png_file_write(file, picture);
}

void frames_record(const struct window_frame *frame, VkExtent2D extent, VkFormat format)
{
    static atomic_flag complained = ATOMIC_FLAG_INIT;
    static _Atomic uint64_t count;

    if (!settings()->frames[0])
        return;

    uint64_t number = ++count;

    if (number == 1)
        library_pin();
    if (!setting_ranges_hold(&settings()->frame_numbers, number))
        return;

    const struct png_file_picture picture = {
        .bytes = frame->bytes,
        .row_bytes = frame->row_bytes,
        .width_pixels = extent.width,
        .height_pixels = extent.height,
        .is_blue_first = format == VK_FORMAT_B8G8R8A8_UNORM || format == VK_FORMAT_B8G8R8A8_SRGB,
    };
    char name[32];

    (void)snprintf(name, sizeof(name), "frame-%06" PRIu64 ".png", number);
    folder_save(&(struct folder_file){"SCORIA_FRAMES", settings()->frames, name, &complained, write_png, &picture});
}
