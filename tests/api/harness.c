/* Gives each case a device, and listens to what the validation layer and the driver say about it. */
#include "harness.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define MAX_TOLERATED 16

struct message {
    struct message *next;
    char text[];
};

static struct gpu current;

/* Messages come from any thread. */
static struct {
    pthread_mutex_t lock;
    struct message *messages;
    uint32_t validation_errors;
    const char *tolerated[MAX_TOLERATED];
    uint32_t tolerated_count;
} heard = {PTHREAD_MUTEX_INITIALIZER};

#if ADDRESS_SANITIZED
#include <sanitizer/asan_interface.h>

/* This hides no leak. It avoids a crash of the sanitizer itself, which docs/robustness.md describes. */
__attribute__((visibility("default"))) const char *__asan_default_options(void)
{
    return "intercept_tls_get_addr=0";
}
#endif

static bool is_tolerated(const char *id)
{
    for (uint32_t i = 0; i < heard.tolerated_count; i++) {
        if (strcmp(heard.tolerated[i], id) == 0)
            return true;
    }
    return false;
}

static VKAPI_ATTR VkBool32 VKAPI_CALL hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                           VkDebugUtilsMessageTypeFlagsEXT types,
                                           const VkDebugUtilsMessengerCallbackDataEXT *data, void *user_data)
{
    const char *id = data->pMessageIdName ? data->pMessageIdName : "";
    bool is_from_layer = types & VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT && strchr(id, '-');
    size_t text_bytes = strlen(data->pMessage) + 1;
    struct message *message = gpu_calloc(1, sizeof(*message) + text_bytes);

    memcpy(message->text, data->pMessage, text_bytes);
    pthread_mutex_lock(&heard.lock);
    message->next = heard.messages;
    heard.messages = message;
    if (is_from_layer && severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT && !is_tolerated(id)) {
        heard.validation_errors++;
        (void)fprintf(stderr, "%s\n", data->pMessage);
    }
    pthread_mutex_unlock(&heard.lock);
    return VK_FALSE;
}

static struct gpu *replace_gpu(const struct gpu_options *given, const char *const *layers)
{
    struct gpu_options options = given ? *given : (struct gpu_options){0};

    options.layers = layers;
    options.hear = hear;
    test_finish_gpu();
    gpu_init(&current, &options);
    return &current;
}

/* To ThreadSanitizer, the layer's locks would hide races in the driver, and it has races of its own. */
struct gpu *test_gpu(const struct gpu_options *options)
{
    return replace_gpu(options, THREAD_SANITIZED ? NULL : GPU_NAMES("VK_LAYER_KHRONOS_validation"));
}

struct gpu *test_gpu_unvalidated(const struct gpu_options *options)
{
    return replace_gpu(options, NULL);
}

void test_finish_gpu(void)
{
    gpu_finish(&current);
}

void test_tolerate(const char *vuid)
{
    assert_true(heard.tolerated_count < MAX_TOLERATED);
    pthread_mutex_lock(&heard.lock);
    heard.tolerated[heard.tolerated_count++] = vuid;
    pthread_mutex_unlock(&heard.lock);
}

uint32_t test_count_messages(const char *text)
{
    uint32_t count = 0;

    pthread_mutex_lock(&heard.lock);
    for (const struct message *message = heard.messages; message; message = message->next)
        count += strstr(message->text, text) != NULL;
    pthread_mutex_unlock(&heard.lock);
    return count;
}

void test_forget_messages(void)
{
    pthread_mutex_lock(&heard.lock);
    while (heard.messages) {
        struct message *next = heard.messages->next;

        free(heard.messages);
        heard.messages = next;
    }
    pthread_mutex_unlock(&heard.lock);
}

static void fail_case(const char *message)
{
    fail_msg("%s", message);
}

void test_start(const char *pattern)
{
    /* A program run by hand tests this build's driver, unless the user chose another. */
    if (!getenv("VK_ICD_FILENAMES"))
        setenv("VK_DRIVER_FILES", DRIVER_MANIFEST, 0);
    setenv("VK_LOADER_LAYERS_DISABLE", "~implicit~", 0);
    gpu_failure_handler = fail_case;
    if (pattern)
        cmocka_set_test_filter(pattern);
}

int test_teardown(void **state)
{
    test_finish_gpu();
    test_forget_messages();

    uint32_t errors = heard.validation_errors;

    heard.validation_errors = 0;
    heard.tolerated_count = 0;
    if (errors)
        print_error("The validation layer reported %u errors.\n", errors);
    return errors ? -1 : 0;
}

void test_assert_near(double actual, double expected, double tolerance, const char *file, int line)
{
    if (actual != expected && !(fabs(actual - expected) <= tolerance))
        gpu_fail("%s:%d: %.9g is not within %g of %.9g", file, line, actual, tolerance, expected);
}
