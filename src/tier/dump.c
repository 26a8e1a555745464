/* A code's files are named <serial number>-<name>, and so is its function in a profile. */
#include "dump.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

#include "scoria/base/folder.h"

#define LABEL "%04" PRIu64 "-%s"

static atomic_flag complained = ATOMIC_FLAG_INIT;

bool tier_dump_is_wanted(void)
{
    return settings()->dump[0];
}

static bool write_program(FILE *file, const void *program)
{
    ir_program_print(program, file);
    return true;
}

static bool write_text(FILE *file, const void *text)
{
    return fputs(text, file) >= 0;
}

static void save(const struct tier_code *code, const char *extension, bool (*write_contents)(FILE *, const void *),
                 const void *contents)
{
    char name[2 * TIER_NAME_BYTES];

    (void)snprintf(name, sizeof(name), LABEL ".%s", code->serial, code->name, extension);
    folder_save(&(struct folder_file){"SCORIA_DUMP", settings()->dump, name, &complained, write_contents, contents});
}

void tier_dump_program(const struct tier_code *code)
{
    if (tier_dump_is_wanted())
        save(code, "ir", write_program, code->program);
}

/* perf looks in /tmp only. Anyone may write there, so a link is not followed. */
static void add_to_perf_map(const struct tier_code *code)
{
    char path[32];

    (void)snprintf(path, sizeof(path), "/tmp/perf-%d.map", getpid());

    int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0600);

    if (file < 0 || dprintf(file, "%" PRIxPTR " %zx " LABEL "\n", (uintptr_t)code->machine_code.entry,
                            code->machine_code.entry_bytes, code->serial, code->name) < 0)
        folder_complain("SCORIA_DUMP", &complained, path, errno);
    if (file >= 0)
        close(file);
}

void tier_dump_machine_code(const struct tier_code *code, const char *assembly)
{
    if (!tier_dump_is_wanted())
        return;
    if (assembly)
        save(code, "s", write_text, assembly);
    add_to_perf_map(code);
}
