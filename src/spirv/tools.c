/* Validates and saves modules, when the settings ask for that. */
#include "tools.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>

#include "scoria/base/folder.h"
#include "scoria/base/library.h"
#include "scoria/base/log.h"
#include "scoria/base/settings.h"
#include "validator/validator.h"

#define NAME_BYTES 64

static validator_function *validate;

static void load_validator(void)
{
    char error[SPIRV_ERROR_BYTES];

    validate = (validator_function *)library_load(VALIDATOR_FILE, VALIDATOR_SYMBOL, error, sizeof(error));
    if (!validate)
        log_message(LOG_WARNING, "SCORIA_VALIDATE has no effect: %s.", error);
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

static bool write_words(FILE *file, const void *contents)
{
    const struct spirv_source *source = contents;

    return fwrite(source->words, sizeof(uint32_t), source->word_count, file) == source->word_count;
}

void tools_dump(const struct spirv_source *source, uint64_t hash)
{
    static atomic_flag complained = ATOMIC_FLAG_INIT;
    char plain[NAME_BYTES], name[2 * NAME_BYTES];

    if (!settings()->dump[0])
        return;
    folder_plain_name(plain, sizeof(plain), source->name ? source->name : "");
    (void)snprintf(name, sizeof(name), "%016" PRIx64 "%s%s.spv", hash, plain[0] ? "-" : "", plain);
    folder_save(&(struct folder_file){"SCORIA_DUMP", settings()->dump, name, &complained, write_words, source});
}
