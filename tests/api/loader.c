/* The driver's side of the loader's interface, as LoaderDriverInterface.md of Khronos's loader gives it. */
#include "harness.h"

#include <dlfcn.h>
#include <vulkan/vk_icd.h>

/* Without layers, a command of a command buffer is the driver's own function. */
static PFN_vkGetInstanceProcAddr find_driver(void)
{
    Dl_info found;

    assert_true(dladdr((void *)gpu_command(test_gpu_unvalidated(NULL), "vkCmdDraw"), &found));

    void *driver = dlopen(found.dli_fname, RTLD_NOW | RTLD_NOLOAD);

    assert_non_null(driver);

    void *function = dlsym(driver, "vk_icdGetInstanceProcAddr");

    dlclose(driver);
    assert_non_null(function);
    return (PFN_vkGetInstanceProcAddr)function;
}

static void negotiation_gives_the_newest_common_version_from_5_on(void **state)
{
    PFN_vkNegotiateLoaderICDInterfaceVersion negotiate =
        (PFN_vkNegotiateLoaderICDInterfaceVersion)find_driver()(NULL, "vk_icdNegotiateLoaderICDInterfaceVersion");

    for (uint32_t offered = 2; offered < 10; offered++) {
        uint32_t version = offered;

        assert_result(negotiate(&version), offered < 5 ? VK_ERROR_INCOMPATIBLE_DRIVER : VK_SUCCESS);
        assert_int_equal(version, MIN(offered, 7));
    }
}

static void instance_takes_any_version_and_tells_physical_device_commands_apart(void **state)
{
    PFN_vkGetInstanceProcAddr find = find_driver();
    PFN_vkGetInstanceProcAddr find_physical = (PFN_vkGetInstanceProcAddr)find(NULL, "vk_icdGetPhysicalDeviceProcAddr");
    const VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .apiVersion = VK_MAKE_API_VERSION(0, 1, 99, 0)};
    const VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    VkInstance instance;

    assert_null(find(NULL, "vkDestroyInstance"));
    assert_success(((PFN_vkCreateInstance)find(NULL, "vkCreateInstance"))(&info, NULL, &instance));
    assert_true(valid_loader_magic_value(instance));
    assert_non_null(find_physical(instance, "vkGetPhysicalDeviceCalibrateableTimeDomainsKHR"));
    assert_null(find_physical(instance, "vkEnumeratePhysicalDevices"));
    assert_null(find_physical(instance, "vkCmdDraw"));
    assert_null(find_physical(instance, "vkNoSuchCommand"));
    ((PFN_vkDestroyInstance)find(instance, "vkDestroyInstance"))(instance, NULL);
}

static VKAPI_ATTR VkBool32 VKAPI_CALL count_reports(VkDebugReportFlagsEXT flags, VkDebugReportObjectTypeEXT type,
                                                    uint64_t handle, size_t location, int32_t code, const char *source,
                                                    const char *text, void *count)
{
    *(uint32_t *)count += strcmp(source, "application") == 0;
    return VK_FALSE;
}

#define LOAD(instance, command) PFN_##command command = (PFN_##command)vkGetInstanceProcAddr(instance, #command)

static void a_report_of_the_application_is_heard_once(void **state)
{
    VkInstance instance =
        test_gpu_unvalidated(&(struct gpu_options){.instance_extensions = GPU_NAMES("VK_EXT_debug_report")})->instance;
    uint32_t count = 0;
    const VkDebugReportCallbackCreateInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_REPORT_CALLBACK_CREATE_INFO_EXT, NULL,
                                                     VK_DEBUG_REPORT_WARNING_BIT_EXT, count_reports, &count};
    VkDebugReportCallbackEXT callback;

    LOAD(instance, vkCreateDebugReportCallbackEXT);
    LOAD(instance, vkDebugReportMessageEXT);
    LOAD(instance, vkDestroyDebugReportCallbackEXT);
    assert_success(vkCreateDebugReportCallbackEXT(instance, &info, NULL, &callback));
    vkDebugReportMessageEXT(instance, info.flags, VK_DEBUG_REPORT_OBJECT_TYPE_UNKNOWN_EXT, 0, 0, 0, "application",
                            "hello");
    vkDestroyDebugReportCallbackEXT(instance, callback, NULL);
    assert_int_equal(count, 1);
}

static void naming_an_object_of_a_layer_leaves_it_alone(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    uint64_t object[4] = {0};
    const VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                                VK_OBJECT_TYPE_VALIDATION_CACHE_EXT, (uintptr_t)object, "cache"};

    GPU_LOAD(gpu, vkSetDebugUtilsObjectNameEXT);
    assert_success(vkSetDebugUtilsObjectNameEXT(gpu->device, &info));
    assert_memory_equal(object, (uint64_t[4]){0}, sizeof(object));
}

API_MAIN(API_TEST(negotiation_gives_the_newest_common_version_from_5_on),
         API_TEST(instance_takes_any_version_and_tells_physical_device_commands_apart),
         API_TEST(a_report_of_the_application_is_heard_once), API_TEST(naming_an_object_of_a_layer_leaves_it_alone))
