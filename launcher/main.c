/* scoria-run: runs a Vulkan program on scoria alone. It links to neither the driver nor the loader. */
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>

#include "environment.h"
#include "failure.h"
#include "help.h"
#include "layout.h"
#include "options.h"
#include "pool_table.h"
#include "program.h"
#include "report_files.h"

static int end_output(int status)
{
    if (fflush(stdout) || ferror(stdout))
        fail(STATUS_LAUNCHER_FAILED, "cannot write the output: %s.", strerror(errno));
    return status;
}

/* The program that does the rest cannot start without the loader. */
static int check(struct layout *layout)
{
    printf("manifest         %s\n", layout->manifest);
    if (!dlopen("libvulkan.so.1", RTLD_LAZY)) {
        printf("loader           MISSING: %s\n"
               "                 Install the Vulkan loader (on Debian, libvulkan1).\n",
               dlerror());
        return end_output(EXIT_FAILURE);
    }
    end_output(EXIT_SUCCESS);
    program_become((char *[]){layout->check, NULL});
}

static _Noreturn void run_with_pool_table(char *const *program)
{
    struct report_files files;
    struct report report = {0};

    report_files_init(&files);

    int wait_status = program_supervise(program);

    report_files_finish(&files, &report);
    pool_table_print(&report, stderr);
    free(report.pools);
    program_end_likewise(wait_status);
}

int main(int argc, char **argv)
{
    struct options options = options_parse(argv + (argc > 0));
    struct layout layout;

    if (options.help || options.version) {
        (void)fputs(options.help ? help_text : "scoria-run " SCORIA_VERSION "\n", stdout);
        return end_output(EXIT_SUCCESS);
    }
    layout_find(&layout);
    environment_prepare(layout.manifest, options.zink);
    if (options.env) {
        environment_print(strcmp(options.env, "plain") != 0);
        return end_output(EXIT_SUCCESS);
    }
    if (options.check)
        return check(&layout);
    if (options.pool_table)
        run_with_pool_table(options.program);
    program_become(options.program);
}
