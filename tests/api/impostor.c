/* A library that takes the place of one of LLVM's functions, IMPERSONATED, and has LLVM report a fatal error there. */
#include <dlfcn.h>
#include <stdbool.h>
#include <stdlib.h>

__attribute__((visibility("default"))) void IMPERSONATED(void);

void IMPERSONATED(void)
{
    void *module = dlopen(JIT_MODULE, RTLD_NOW | RTLD_NOLOAD);
    void (*report_fatal_error)(const char *reason, bool is_crash) =
        module ? (void (*)(const char *, bool))dlsym(module, "_ZN4llvm18report_fatal_errorEPKcb") : NULL;

    if (report_fatal_error)
        report_fatal_error("the impostor was called", true);
    abort();
}
