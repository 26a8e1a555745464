/* The interface of the module that holds SPIRV-Tools. That library is C++, and Debian ships it only as an archive, so
 * it is kept out of the driver and loaded when a user asks for validation. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define VALIDATOR_FILE "libscoria_validator.so"
#define VALIDATOR_SYMBOL "scoria_validate"

/* False if the code breaks a rule that no feature of Vulkan 1.3 lifts. `reason` then says which. */
typedef bool validator_function(const uint32_t *words, size_t word_count, char *reason, size_t reason_bytes);
