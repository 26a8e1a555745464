/* Validates and saves modules, when the settings ask for that. */
#include "tools.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/stat.h>

#include "scoria/base/log.h"
#include "scoria/base/settings.h"
#include "validator/validator.h"

#define FILE_NAME_BYTES 32

static validator_function *validate;

/* The module lies beside the driver, and stays loaded. */
static void load_validator(void)
{
    void *module = dlopen("$ORIGIN/" VALIDATOR_FILE, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);

    validate = module ? (validator_function *)dlsym(module, VALIDATOR_SYMBOL) : NULL;
    if (!validate)
        log_message(LOG_WARNING, "SCORIA_VALIDATE has no effect: %s.", dlerror());
}

bool tools_validate(const struct spirv_source *source, char error[SPIRV_ERROR_BYTES])
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    char reason[SPIRV_ERROR_BYTES];

    pthread_once(&once, load_validator);
    if (!validate || validate(source->words, source->word_count, reason, sizeof(reason)))
        return true;

    size_t length = strlen(error);

    if (snprintf(error + length, SPIRV_ERROR_BYTES - length, "%sSPIRV-Tools finds the module invalid: %s",
                 length ? "; " : "", reason) < 0)
        error[length] = '\0';
    return false;
}

void tools_dump(const struct spirv_source *source, uint64_t hash)
{
    static atomic_flag complained = ATOMIC_FLAG_INIT;
    char path[SETTING_PATH_BYTES + FILE_NAME_BYTES];

    (void)mkdir(settings()->dump, 0777);
    (void)snprintf(path, sizeof(path), "%s/%016" PRIx64 ".spv", settings()->dump, hash);

    FILE *file = fopen(path, "we");
    bool written = file && fwrite(source->words, sizeof(uint32_t), source->word_count, file) == source->word_count;

    if ((!file || fclose(file) || !written) && !atomic_flag_test_and_set(&complained))
        log_message(LOG_WARNING, "SCORIA_DUMP: cannot write %s: %s.", path, strerror(errno));
}
