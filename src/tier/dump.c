/* A code's files are named <serial number>-<name>, and so is its function in a profile. */
#include "dump.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "scoria/base/log.h"

#define LABEL "%04" PRIu64 "-%s"

bool tier_dump_is_wanted(void)
{
    return settings()->dump[0];
}

static void complain(const char *path)
{
    static atomic_flag complained = ATOMIC_FLAG_INIT;

    if (!atomic_flag_test_and_set(&complained))
        log_message(LOG_WARNING, "SCORIA_DUMP: cannot write %s: %s.", path, strerror(errno));
}

/* Writes the text if there is one, else the program. */
static void write_file(const struct tier_code *code, const char *extension, const char *text)
{
    char path[SETTING_PATH_BYTES + 2 * TIER_NAME_BYTES];

    (void)mkdir(settings()->dump, 0777);
    (void)snprintf(path, sizeof(path), "%s/" LABEL ".%s", settings()->dump, code->serial, code->name, extension);

    FILE *file = fopen(path, "we");

    if (file && text)
        (void)fputs(text, file);
    else if (file)
        ir_program_print(code->program, file);
    if (!file || fclose(file))
        complain(path);
}

void tier_dump_program(const struct tier_code *code)
{
    if (tier_dump_is_wanted())
        write_file(code, "ir", NULL);
}

/* perf looks in /tmp only. Anyone may write there, so a link is not followed. */
static void add_to_perf_map(const struct tier_code *code)
{
    char path[32];

    (void)snprintf(path, sizeof(path), "/tmp/perf-%d.map", getpid());

    int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0600);

    if (file < 0 || dprintf(file, "%" PRIxPTR " %zx " LABEL "\n", (uintptr_t)code->machine_code.entry,
                            code->machine_code.entry_bytes, code->serial, code->name) < 0)
        complain(path);
    if (file >= 0)
        close(file);
}

void tier_dump_machine_code(const struct tier_code *code, const char *assembly)
{
    if (!tier_dump_is_wanted())
        return;
    if (assembly)
        write_file(code, "s", assembly);
    add_to_perf_map(code);
}
