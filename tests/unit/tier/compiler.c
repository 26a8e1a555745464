/* When programs are compiled, and what happens when they cannot be. LLVM loads once in a process, so each scenario
 * runs in a child, of which the parent sees the log and the exit status. */
#include <limits.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../../src/tier/code.h"
#include "programs.h"

#define PATIENCE_NS 120000000000U
#define LOG_BYTES 4096

static char own_path[PATH_MAX];
static pid_t last_child;
static bool refuses_execution;
static struct tier *tier;
static _Thread_local struct tier_thread *thread;

/* Multiplies each lane of a row by 3, `length` times. */
static struct ir_program *power_program(uint32_t length)
{
    struct ir_program *p = program_begin();
    uint32_t x = read_row(p, argument(p, 0), 0, 32, true);

    for (uint32_t i = 0; i < length; i++)
        x = binary(p, IR_OP_iadd, binary(p, IR_OP_iadd, x, x), x);
    write_row(p, argument(p, 0), 0, x);
    program_end(p);
    return p;
}

static struct tier_code *power_code(uint32_t length, const char *name)
{
    return tier_code_create(tier, power_program(length), name);
}

static void run_power(struct tier_code *code, uint32_t length)
{
    uint64_t values[IR_LANES] = {[9] = 1};
    uint32_t expected = 1;

    for (uint32_t i = 0; i < length; i++)
        expected *= 3;
    assert_true(tier_run(code, thread, ARGUMENTS(values)));
    assert_int_equal(values[9], expected);
}

static void run_until_compiled(struct tier_code *code, uint32_t length, uint32_t pause_us)
{
    uint64_t deadline_ns = clock_now_ns() + PATIENCE_NS;

    while (!tier_counts(tier).compiled_programs) {
        assert_true(clock_now_ns() < deadline_ns);
        run_power(code, length);
        if (pause_us)
            usleep(pause_us);
    }
}

static void stay_cold(void)
{
    struct tier_code *code = power_code(20, "cold");

    tier_expect(code, 1000);
    for (uint32_t i = 0; i < 1000; i++)
        run_power(code, 20);
    tier_code_destroy(code);
}

static void *run_on_own_thread(void *code)
{
    thread = tier_thread_create();
    run_until_compiled(code, 20, 0);
    tier_thread_destroy(thread);
    return NULL;
}

static void heat_by_running(void)
{
    struct tier_code *code = power_code(20, "hot");
    pthread_t runners[3];

    for (size_t i = 0; i < ARRAY_LENGTH(runners); i++)
        assert_true(thread_start(&runners[i], "runner", run_on_own_thread, code));
    for (size_t i = 0; i < ARRAY_LENGTH(runners); i++)
        pthread_join(runners[i], NULL);
    tier_code_destroy(code);
}

/* The others wait while LLVM loads for the first. */
static void heat_by_expecting(void)
{
    struct tier_code *codes[] = {power_code(20, "first"), power_code(20, "mild"), power_code(20, "hottest")};

    tier_expect(codes[0], 1ULL << 41);
    tier_expect(codes[2], UINT64_MAX);
    tier_expect(codes[1], 1ULL << 40);
    run_until_compiled(codes[1], 20, 1000);
    for (size_t i = 0; i < ARRAY_LENGTH(codes); i++)
        tier_code_destroy(codes[i]);
}

static void run_two(void)
{
    for (uint32_t length = 1; length <= 2; length++) {
        struct tier_code *code = power_code(length, "short");

        tier_expect(code, UINT64_MAX);
        run_power(code, length);
        tier_code_destroy(code);
    }
}

static void run_two_unexecutable(void)
{
    refuses_execution = true;
    run_two();
}

static void dump_one(void)
{
    struct tier_code *code = power_code(1, "../a \"b\"\n");

    tier_expect(code, UINT64_MAX);
    run_until_compiled(code, 1, 1000);
    tier_code_destroy(code);
}

static void destroy_while_compiling(void)
{
    for (uint32_t wait_us = 1; wait_us < 200000; wait_us *= 2) {
        struct tier_code *codes[] = {power_code(300, "one"), power_code(300, "other")};

        for (size_t i = 0; i < ARRAY_LENGTH(codes); i++)
            tier_expect(codes[i], UINT64_MAX);
        usleep(wait_us);
        for (size_t i = 0; i < ARRAY_LENGTH(codes); i++)
            tier_code_destroy(codes[i]);
    }
}

static void exit_while_compiling(void)
{
    static struct tier_code *volatile codes[50];
    const char *wait_us = getenv("WAIT_US");

    for (size_t i = 0; i < ARRAY_LENGTH(codes); i++) {
        codes[i] = power_code(300, "unfinished");
        tier_expect(codes[i], UINT64_MAX);
    }
    usleep(wait_us ? (useconds_t)strtoul(wait_us, NULL, 10) : 0);
    exit(0);
}

static void release_code_memory(void)
{
    uint64_t page_bytes = (uint64_t)sysconf(_SC_PAGESIZE);
    struct tier_code *code = power_code(1, "brief");
    unsigned char resident;

    run_power(code, 1);

    uint8_t *memory = code->machine_code.memory;

    assert_int_equal(mincore(memory, page_bytes, &resident), 0);
    tier_code_destroy(code);
    assert_int_equal(mincore(memory, page_bytes, &resident), -1);
}

/* Lets the process take only this much more memory. */
static void cap_memory(size_t room_bytes)
{
    FILE *status = fopen("/proc/self/status", "re");
    struct rlimit limit = {0};
    char line[128];

    assert_non_null(status);
    while (fgets(line, sizeof(line), status)) {
        if (!strncmp(line, "VmData:", strlen("VmData:")))
            limit.rlim_cur = limit.rlim_max = strtoul(line + strlen("VmData:"), NULL, 10) * 1024 + room_bytes;
    }
    (void)fclose(status);
    assert_int_equal(setrlimit(RLIMIT_DATA, &limit), 0);
}

static void compile_without_memory(void)
{
    struct tier_code *codes[] = {power_code(1, "first"), power_code(5000, "long")};

    run_power(codes[0], 1);
    cap_memory(1 << 20);
    run_power(codes[1], 5000);
    for (size_t i = 0; i < ARRAY_LENGTH(codes); i++)
        tier_code_destroy(codes[i]);
}

static void load_without_memory(void)
{
    const char *room_bytes = getenv("ROOM_BYTES");

    cap_memory(room_bytes ? strtoul(room_bytes, NULL, 10) : 0);
    tier_destroy(tier);
    tier = tier_create(SETTING_JIT_ALWAYS, CPU_BASELINE);
    run_two();
}

/* clang-format off */
#define SCENARIO(name) {#name, name}
/* clang-format on */
static const struct {
    const char *name;
    void (*play)(void);
} scenarios[] = {
    SCENARIO(stay_cold),
    SCENARIO(heat_by_running),
    SCENARIO(heat_by_expecting),
    SCENARIO(run_two),
    SCENARIO(run_two_unexecutable),
    SCENARIO(dump_one),
    SCENARIO(destroy_while_compiling),
    SCENARIO(exit_while_compiling),
    SCENARIO(release_code_memory),
    SCENARIO(compile_without_memory),
    SCENARIO(load_without_memory),
};

static int play(const char *name)
{
    tier = tier_create(settings()->jit, CPU_BASELINE);
    thread = tier_thread_create();
    for (size_t i = 0; i < ARRAY_LENGTH(scenarios); i++)
        if (!strcmp(name, scenarios[i].name))
            scenarios[i].play();
    tier_thread_destroy(thread);
    tier_destroy(tier);
    (void)fprintf(stderr, "LLVM is %s\n", jit_module_is_loaded() ? "loaded" : "absent");
    return 0;
}

/* The child's log, once it has exited well. `setting` is one more variable for its environment. */
static const char *child_log(const char *program, const char *scenario, const char *setting)
{
    static char log[LOG_BYTES];
    FILE *file = tmpfile();
    pid_t child = fork();
    int status;

    if (!child) {
        dup2(fileno(file), STDERR_FILENO);
        execle(program, program, scenario, NULL, (const char *[]){"SCORIA_LOG=debug", setting, NULL});
        _exit(1);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    last_child = child;
    rewind(file);
    log[fread(log, 1, sizeof(log) - 1, file)] = '\0';
    (void)fclose(file);
    if (status)
        fail_msg("%s with %s ended with status %#x:\n%s", scenario, setting, status, log);
    return log;
}

/* Returns what follows the text. */
static const char *assert_has(const char *log, const char *text)
{
    const char *found = strstr(log, text);

    if (!found)
        fail_msg("\"%s\" is not in:\n%s", text, log);
    return found ? found + strlen(text) : log;
}

static void needs_jit(void)
{
    if (!SCORIA_HAS_JIT)
        skip();
}

static void cold_programs_load_no_llvm(void **state)
{
    assert_has(child_log(own_path, "stay_cold", "SCORIA_JIT=auto"),
               "programs run with baseline: 1 interpreted, 0 compiled.\nLLVM is absent");
}

static void off_loads_no_llvm(void **state)
{
    assert_has(child_log(own_path, "run_two", "SCORIA_JIT=off"), "2 interpreted, 0 compiled.\nLLVM is absent");
}

static void always_interprets_nothing(void **state)
{
    needs_jit();
    assert_has(child_log(own_path, "run_two", "SCORIA_JIT=always"), "0 interpreted, 2 compiled.\nLLVM is loaded");
}

static void compiled_code_takes_over_a_hot_program(void **state)
{
    needs_jit();
    assert_has(child_log(own_path, "heat_by_running", "SCORIA_JIT=auto"), "1 interpreted, 1 compiled.");
}

static void the_hottest_program_is_compiled_first(void **state)
{
    needs_jit();

    const char *log = child_log(own_path, "heat_by_expecting", "SCORIA_JIT=auto");

    assert_has(assert_has(log, "compiled hottest"), "compiled mild");
}

static void destroying_during_a_compile_is_quiet(void **state)
{
    needs_jit();
    assert_null(strstr(child_log(own_path, "destroy_while_compiling", "SCORIA_JIT=auto"), "cannot"));
}

static void exit_during_a_compile_is_clean(void **state)
{
    needs_jit();
    for (uint32_t wait_us = 1000; wait_us < 200000; wait_us += wait_us / 2) {
        char setting[32];

        (void)snprintf(setting, sizeof(setting), "WAIT_US=%u", wait_us);
        assert_null(strstr(child_log(own_path, "exit_while_compiling", setting), "cannot"));
    }
}

static void machine_code_is_freed_with_its_program(void **state)
{
    needs_jit();
    assert_has(child_log(own_path, "release_code_memory", "SCORIA_JIT=always"), "1 compiled.");
}

static void assert_one_warning_and_the_interpreter(const char *log, const char *cause)
{
    assert_has(log, cause);
    assert_null(strstr(assert_has(log, "cannot compile shaders"), "cannot compile"));
    assert_has(log, "2 interpreted, 0 compiled.");
}

/* A copy of this program in a folder of its own has no module beside it. */
static void a_missing_module_gets_one_warning(void **state)
{
    char folder[PATH_MAX + 16], copy[PATH_MAX + 32];

    (void)snprintf(folder, sizeof(folder), "%s.XXXXXX", own_path);
    assert_non_null(mkdtemp(folder));
    (void)snprintf(copy, sizeof(copy), "%s/alone", folder);
    assert_int_equal(link(own_path, copy), 0);

    const char *log = child_log(copy, "run_two", "SCORIA_JIT=always");

    unlink(copy);
    rmdir(folder);
    assert_one_warning_and_the_interpreter(log, JIT_MODULE_FILE);
}

/* Takes the place of the C library's for the loader, which is linked into this program. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the names in libc are reserved. */
int mprotect(void *address, size_t size_bytes, int protection)
{
    return protection & PROT_EXEC && refuses_execution ? -1
                                                       : (int)syscall(SYS_mprotect, address, size_bytes, protection);
}

static void a_ban_on_executable_memory_gets_one_warning(void **state)
{
    needs_jit();
    assert_one_warning_and_the_interpreter(child_log(own_path, "run_two_unexecutable", "SCORIA_JIT=always"),
                                           "no executable memory");
}

/* LLVM would abort. So would a sanitizer. */
static void llvm_is_not_called_when_memory_is_short(void **state)
{
    needs_jit();
    if (SANITIZED)
        skip();
    assert_has(assert_has(child_log(own_path, "compile_without_memory", "SCORIA_JIT=always"), "LLVM might need"),
               "1 interpreted, 1 compiled.");
    for (uint32_t room_bytes = 1 << 19; room_bytes < 1 << 25; room_bytes += 1 << 19) {
        char setting[32];

        (void)snprintf(setting, sizeof(setting), "ROOM_BYTES=%u", room_bytes);
        assert_one_warning_and_the_interpreter(child_log(own_path, "load_without_memory", setting), "LLVM might need");
    }
}

/* Removes the file too. */
static void assert_file_has(const char *folder, const char *name, const char *text)
{
    char path[2 * PATH_MAX], contents[LOG_BYTES] = "";

    (void)snprintf(path, sizeof(path), "%s/%s", folder, name);

    FILE *file = fopen(path, "r");

    assert_non_null(file);
    assert_true(fread(contents, 1, sizeof(contents) - 1, file));
    (void)fclose(file);
    unlink(path);
    assert_has(contents, text);
}

static void dumps_have_safe_names(void **state)
{
    needs_jit();

    char folder[PATH_MAX + 16], setting[PATH_MAX + 32];

    (void)snprintf(folder, sizeof(folder), "%s.XXXXXX", own_path);
    assert_non_null(mkdtemp(folder));
    (void)snprintf(setting, sizeof(setting), "SCORIA_DUMP=%s", folder);
    assert_has(child_log(own_path, "dump_one", setting), "compiled ___a__b__:");
    assert_file_has(folder, "0001-___a__b__.ir", "iadd");
    assert_file_has(folder, "0001-___a__b__.s", JIT_FUNCTION_SYMBOL ":");
    assert_int_equal(rmdir(folder), 0);
    (void)snprintf(setting, sizeof(setting), "perf-%d.map", last_child);
    assert_file_has("/tmp", setting, " 0001-___a__b__\n");
}

static void equal_programs_share_a_code_while_it_has_an_owner(void **state)
{
    tier = tier_create(SETTING_JIT_OFF, cpu_isa());
    thread = tier_thread_create();

    struct tier_code *first = tier_code_share(tier, power_program(5), "first");
    struct tier_code *equal = tier_code_share(tier, power_program(5), "equal");
    struct tier_code *longer = tier_code_share(tier, power_program(6), "longer");

    assert_ptr_equal(first, equal);
    tier_code_destroy(first);
    run_power(equal, 5);
    run_power(longer, 6);
    tier_code_destroy(equal);
    tier_code_destroy(longer);
    assert_int_equal(tier->shared.count, 0);
    tier_thread_destroy(thread);
    tier_destroy(tier);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cold_programs_load_no_llvm),
        cmocka_unit_test(off_loads_no_llvm),
        cmocka_unit_test(always_interprets_nothing),
        cmocka_unit_test(compiled_code_takes_over_a_hot_program),
        cmocka_unit_test(the_hottest_program_is_compiled_first),
        cmocka_unit_test(destroying_during_a_compile_is_quiet),
        cmocka_unit_test(exit_during_a_compile_is_clean),
        cmocka_unit_test(machine_code_is_freed_with_its_program),
        cmocka_unit_test(a_missing_module_gets_one_warning),
        cmocka_unit_test(a_ban_on_executable_memory_gets_one_warning),
        cmocka_unit_test(llvm_is_not_called_when_memory_is_short),
        cmocka_unit_test(dumps_have_safe_names),
        cmocka_unit_test(equal_programs_share_a_code_while_it_has_an_owner),
    };

    if (argc > 1)
        return play(argv[1]);
    return realpath("/proc/self/exe", own_path) ? cmocka_run_group_tests(tests, NULL, NULL) : 1;
}
