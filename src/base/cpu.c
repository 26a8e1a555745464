/* Asks the processor and the kernel what this process may use. */
#include "scoria/base/cpu.h"

#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

#include "scoria/base/log.h"
#include "scoria/base/settings.h"

#if defined(__x86_64__)
#include <xmmintrin.h>

#define MXCSR_DEFAULT 0x1f80U

enum cpu_isa cpu_best_isa(void)
{
    /* Every processor with these also has F16C and LZCNT. */
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2"))
        return CPU_BASELINE;
    if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512dq") ||
        !__builtin_cpu_supports("avx512vl") || !__builtin_cpu_supports("avx512cd"))
        return CPU_AVX2;
    return CPU_AVX512;
}

uint64_t cpu_float_mode_enter(void)
{
    uint32_t saved = _mm_getcsr();

    _mm_setcsr(MXCSR_DEFAULT);
    return saved;
}

void cpu_float_mode_leave(uint64_t saved)
{
    _mm_setcsr((uint32_t)saved);
}

#elif defined(__aarch64__)

enum cpu_isa cpu_best_isa(void)
{
    return CPU_BASELINE;
}

/* The mode and the flags of exceptions are in two registers, of 32 useful bits each. */
uint64_t cpu_float_mode_enter(void)
{
    uint64_t mode, flags;

    __asm__ volatile("mrs %0, fpcr\n\tmrs %1, fpsr\n\tmsr fpcr, xzr" : "=r"(mode), "=r"(flags) : : "memory");
    return flags << 32 | (uint32_t)mode;
}

void cpu_float_mode_leave(uint64_t saved)
{
    __asm__ volatile("msr fpcr, %0\n\tmsr fpsr, %1" : : "r"(saved & UINT32_MAX), "r"(saved >> 32) : "memory");
}

#else
#error "scoria runs on x86-64 and aarch64"
#endif

const char *cpu_isa_name(enum cpu_isa isa)
{
    static const char *const names[] = {[CPU_BASELINE] = "baseline", [CPU_AVX2] = "avx2", [CPU_AVX512] = "avx512"};

    return names[isa];
}

static enum cpu_isa chosen_isa;

static void choose_isa(void)
{
    static const enum cpu_isa named[] = {
        [SETTING_CPU_AVX512] = CPU_AVX512, [SETTING_CPU_AVX2] = CPU_AVX2, [SETTING_CPU_BASELINE] = CPU_BASELINE};
    enum cpu_isa best = cpu_best_isa();
    enum cpu_isa wanted = settings()->cpu == SETTING_CPU_AUTO ? best : named[settings()->cpu];

    chosen_isa = MIN(wanted, best);
    if (wanted > best)
        log_message(LOG_WARNING, "SCORIA_CPU is %s, which this processor lacks. Using %s.", cpu_isa_name(wanted),
                    cpu_isa_name(best));
}

enum cpu_isa cpu_isa(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, choose_isa);
    return chosen_isa;
}

/* Finds the first line of the file that starts with `prefix`, and gives the rest of it. */
static bool read_line(const char *path, const char *prefix, char rest[PATH_MAX])
{
    FILE *file = fopen(path, "re");
    size_t prefix_length = strlen(prefix);
    bool found = false;

    if (!file)
        return false;
    while (!found && fgets(rest, PATH_MAX, file))
        found = !strncmp(rest, prefix, prefix_length);
    (void)fclose(file);
    if (found) {
        rest[strcspn(rest, "\n")] = '\0';
        memmove(rest, rest + prefix_length, strlen(rest) - prefix_length + 1);
    }
    return found;
}

static uint32_t cores_for_quota(long long quota_us, long long period_us)
{
    return quota_us > 0 && period_us > 0 ? (uint32_t)divide_up((uint64_t)quota_us, (uint64_t)period_us) : UINT32_MAX;
}

/* The tightest "quota period" from this process's group up to the root. */
static uint32_t cgroup2_cores(void)
{
    char group[PATH_MAX], path[PATH_MAX + 32], line[PATH_MAX];
    uint32_t cores = UINT32_MAX;

    if (!read_line("/proc/self/cgroup", "0::", group))
        return cores;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        (void)snprintf(path, sizeof(path), "/sys/fs/cgroup%s/cpu.max", group);
        if (read_line(path, "", line)) {
            char *period;
            long long quota_us = strtoll(line, &period, 10);
            uint32_t here = cores_for_quota(quota_us, strtoll(period, NULL, 10));

            cores = MIN(cores, here);
        }
    }
    return cores;
}

static uint32_t cgroup1_cores(void)
{
    char quota[PATH_MAX], period[PATH_MAX];

    if (!read_line("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "", quota) ||
        !read_line("/sys/fs/cgroup/cpu/cpu.cfs_period_us", "", period))
        return UINT32_MAX;
    return cores_for_quota(strtoll(quota, NULL, 10), strtoll(period, NULL, 10));
}

uint32_t cpu_usable_cores(void)
{
    cpu_set_t set;
    uint32_t allowed = sched_getaffinity(0, sizeof(set), &set) ? 1 : (uint32_t)CPU_COUNT(&set);
    uint32_t quota1 = cgroup1_cores(), quota2 = cgroup2_cores();

    return MIN(allowed, MIN(quota1, quota2));
}
