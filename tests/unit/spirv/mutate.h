/* Damages a module a word or an instruction at a time, which gets further into the front end than damaged bytes. */
#pragma once

#include "scoria/base/macros.h"

/* Makes one change, the same for the same seed, and returns the new count. */
uint32_t mutate_module(uint32_t *words, uint32_t word_count, uint32_t capacity_words, uint64_t seed);
