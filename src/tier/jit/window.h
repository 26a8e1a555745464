/* The short way for loads that are IR_ACCESS_NEAR. */
#pragma once

#include "access.h"

struct windows {
    LLVMValueRef suffice; /* one bit: every lane is active, and its elements lie within its window */
    LLVMValueRef words;   /* how far into its window each lane starts */
};

bool windows_may_serve(const struct access *access);
struct windows windows_of(const struct access *access);

/* Only where the windows suffice. */
void windows_load(const struct access *access, const struct windows *windows, LLVMValueRef *elements);
