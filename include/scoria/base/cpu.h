/* What the processor can do, and the floating-point mode that the driver computes in. */
#pragma once

#include "scoria/base/macros.h"

enum cpu_isa {
    CPU_BASELINE,
    CPU_AVX2,
    CPU_AVX512,
    CPU_ISA_COUNT,
};

/* In a source that is built once per instruction set, CPU_VARIANT(f) is f_baseline, f_avx2 or f_avx512. */
#define CPU_VARIANT(name) CPU_VARIANT_EXPAND(name, CPU_ISA)
#define CPU_VARIANT_EXPAND(name, isa) CPU_VARIANT_JOIN(name, isa)
#define CPU_VARIANT_JOIN(name, isa) name##_##isa

/* The initialiser of an array, indexed by enum cpu_isa, of the addresses of those variants. */
/* clang-format off */
#ifdef __x86_64__
#define CPU_VARIANTS(name) {&name##_baseline, &name##_avx2, &name##_avx512}
#else
#define CPU_VARIANTS(name) {&name##_baseline, &name##_baseline, &name##_baseline}
#endif
/* clang-format on */

/* The widest instruction set that this machine has. */
enum cpu_isa cpu_best_isa(void);

/* The one to use: SCORIA_CPU's, if the machine has it. */
enum cpu_isa cpu_isa(void);

const char *cpu_isa_name(enum cpu_isa isa);

/* The cores that the CPU affinity and the cgroup quota let this process use. */
uint32_t cpu_usable_cores(void);

/* Switches this thread to round-to-nearest with denormals kept and no traps. Returns the mode to restore. */
uint64_t cpu_float_mode_enter(void);
void cpu_float_mode_leave(uint64_t saved);

/* For the body of a spin loop. */
static inline void cpu_relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}
