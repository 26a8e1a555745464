/* The program behind scoria-run --check. It draws a frame through the loader, with every shader compiled, and reports
 * the libraries that this has really brought into the process. */
#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "client/commands.h"
#include "scoria/base/cpu.h"
#include "scoria/base/settings.h"
#include "scoria/base/workers.h"

#include "main.shaders.h"

#define SIZE_PIXELS 256
#define MAX_INSTANCE_EXTENSIONS 64

/* glsl ramp.frag
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(floor(gl_FragCoord.xy) / 255, 0, 1);
}
*/

/* The first of each that the loader or the driver has said. */
static struct {
    char error[512], compile_failure[512];
} heard;

static PRINTF_LIKE(2) void say(const char *label, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    printf("%-16s ", label);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
    (void)fflush(stdout);
}

static VKAPI_ATTR VkBool32 VKAPI_CALL hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                           VkDebugUtilsMessageTypeFlagsEXT types,
                                           const VkDebugUtilsMessengerCallbackDataEXT *data, void *user_data)
{
    if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT && !heard.error[0])
        (void)snprintf(heard.error, sizeof(heard.error), "%s", data->pMessage);
    if (strstr(data->pMessage, "cannot compile") && !heard.compile_failure[0])
        (void)snprintf(heard.compile_failure, sizeof(heard.compile_failure), "%s", data->pMessage);
    return VK_FALSE;
}

static int match_library(struct dl_phdr_info *info, size_t size_bytes, void *search)
{
    const char **name = search, *slash = strrchr(info->dlpi_name, '/');

    if (!slash || strncmp(slash + 1, *name, strlen(*name)) != 0)
        return false;
    *name = info->dlpi_name;
    return true;
}

/* The path of the loaded library whose name starts so, until the next call. */
static const char *library_path(const char *name)
{
    static char path[PATH_MAX];

    return dl_iterate_phdr(match_library, &name) && realpath(name, path) ? path : "linked in";
}

static void report_loader(void)
{
    uint32_t version;

    GPU_CHECK(vkEnumerateInstanceVersion(&version));
    say("loader", "%u.%u.%u, %s", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
        VK_API_VERSION_PATCH(version), library_path("libvulkan.so"));
}

static void driver_failed(const char *message)
{
    say("driver", "FAILED: %s", heard.error[0] ? heard.error : message);
    say("", "Install scoria again. VK_LOADER_DEBUG=all shows each step of the loader.");
    exit(EXIT_FAILURE);
}

static void report_driver(const struct gpu *gpu)
{
    uint32_t version = gpu->properties.driverVersion, api = gpu->properties.apiVersion;

    if (strcmp(gpu->properties.deviceName, "scoria") != 0) {
        say("driver", "WRONG: the loader gave %s", gpu->properties.deviceName);
        say("", "It ignores VK_DRIVER_FILES in a program with raised privileges. Run without them.");
        exit(EXIT_FAILURE);
    }
    say("driver", "scoria %u.%u.%u, Vulkan %u.%u, %s", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
        VK_API_VERSION_PATCH(version), VK_API_VERSION_MAJOR(api), VK_API_VERSION_MINOR(api),
        library_path("libvulkan_scoria.so"));
    say("instruction set", "%s", cpu_isa_name(cpu_isa()));
    say("threads", "%u", workers_count());
}

/* What the driver loads for a window system, and the Debian package that has it. */
static const struct window_library {
    const char *extension, *file, *package, *purpose;
} window_libraries[] = {
    {"VK_KHR_xcb_surface", "libxcb.so.1", "libxcb1", "X11 windows"},
    {"VK_KHR_xcb_surface", "libxcb-shm.so.0", "libxcb-shm0", "faster frames on X11"},
    {"VK_KHR_xlib_surface", "libX11-xcb.so.1", "libx11-xcb1", "Xlib windows"},
    {"VK_KHR_wayland_surface", "libwayland-client.so.0", "libwayland-client0", "Wayland windows"},
};

static bool has_extension(const char *name)
{
    VkExtensionProperties extensions[MAX_INSTANCE_EXTENSIONS];
    uint32_t count = ARRAY_LENGTH(extensions);

    GPU_CHECK(vkEnumerateInstanceExtensionProperties(NULL, &count, extensions));
    for (uint32_t i = 0; i < count; i++) {
        if (!strcmp(extensions[i].extensionName, name))
            return true;
    }
    return false;
}

static void report_windows(void)
{
    say("windows", "%s%sheadless", has_extension("VK_KHR_xcb_surface") ? "X11, " : "",
        has_extension("VK_KHR_wayland_surface") ? "Wayland, " : "");
    for (size_t i = 0; i < ARRAY_LENGTH(window_libraries); i++) {
        const struct window_library *library = &window_libraries[i];

        if (has_extension(library->extension) && !dlopen(library->file, RTLD_LAZY))
            say("", "MISSING: %s. For %s, install it (on Debian, %s).", library->file, library->purpose,
                library->package);
    }
}

static void report_llvm(void)
{
    if (settings()->jit == SETTING_JIT_OFF) {
        say("LLVM", "not used, since SCORIA_JIT is off");
    } else if (!heard.compile_failure[0]) {
        say("LLVM", "%s", library_path("libLLVM"));
    } else {
        say("LLVM", "MISSING: %s", heard.compile_failure);
        say("", "%s", JIT_MEND);
    }
}

static void frame_failed(const char *message)
{
    say("frame", "FAILED: %s", heard.error[0] ? heard.error : message);
    say("", "Try --jit=off and --cpu=baseline, and report this as a bug.");
    exit(EXIT_FAILURE);
}

static void draw_frame(struct gpu *gpu)
{
    static uint8_t pixels[SIZE_PIXELS][SIZE_PIXELS][4];
    struct gpu_image image = gpu_image_2d(gpu, VK_FORMAT_R8G8B8A8_UNORM, SIZE_PIXELS, SIZE_PIXELS);

    gpu_draw(gpu, &(struct gpu_pass){.colors = {&image}}, gpu_fullscreen_vert, &ramp_frag, NULL, 3);
    gpu_image_read(gpu, &image, 0, pixels, sizeof(pixels));
    for (uint32_t y = 0; y < SIZE_PIXELS; y++) {
        for (uint32_t x = 0; x < SIZE_PIXELS; x++) {
            if (memcmp(pixels[y][x], (uint8_t[]){(uint8_t)x, (uint8_t)y, 0, UINT8_MAX}, 4) != 0)
                gpu_fail("the pixel at %u, %u is wrong", x, y);
        }
    }
}

/* The driver parses its own copy of the settings. What it would print, this program reports. */
static void adjust_settings(void)
{
    if (settings()->jit != SETTING_JIT_OFF)
        setenv("SCORIA_JIT", "always", true);
    setenv("SCORIA_LOG", "error", false);
}

int main(void)
{
    struct gpu gpu;

    adjust_settings();
    gpu_failure_handler = driver_failed;
    report_loader();
    gpu_init(&gpu, &(struct gpu_options){.hear = hear});
    report_driver(&gpu);
    report_windows();

    heard.error[0] = '\0';
    gpu_failure_handler = frame_failed;
    draw_frame(&gpu);
    report_llvm();
    say("frame", "drawn, and every pixel is right");
    gpu_finish(&gpu);
    return EXIT_SUCCESS;
}
