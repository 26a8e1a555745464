/* The mutations of the unit test and of the fuzzer. */
#include "mutate.h"

#include "machine.h"

#define CORE_OPCODES 404

static uint32_t random_below(uint64_t *state, uint32_t bound)
{
    *state = (*state ^ *state >> 29) * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 33) % bound;
}

static uint32_t length_at(const uint32_t *words, uint32_t word_count, uint32_t start)
{
    return CLAMP(words[start] >> SpvWordCountShift, 1, word_count - start);
}

/* The start of the instruction that holds a word. */
static uint32_t start_of(const uint32_t *words, uint32_t word_count, uint32_t position)
{
    uint32_t start = HEADER_WORDS;

    while (start + length_at(words, word_count, start) <= position)
        start += length_at(words, word_count, start);
    return start;
}

static uint32_t copy_instruction(uint32_t *words, uint32_t word_count, uint32_t from, uint32_t to)
{
    uint32_t length = length_at(words, word_count, from);

    memmove(&words[to + length], &words[to], (word_count - to) * sizeof(*words));
    memmove(&words[to], &words[from < to ? from : from + length], length * sizeof(*words));
    return word_count + length;
}

uint32_t mutate_module(uint32_t *words, uint32_t word_count, uint32_t capacity_words, uint64_t seed)
{
    if (word_count <= HEADER_WORDS)
        return word_count;

    uint32_t position = HEADER_WORDS + random_below(&seed, word_count - HEADER_WORDS);
    uint32_t other = HEADER_WORDS + random_below(&seed, word_count - HEADER_WORDS);
    uint32_t start = start_of(words, word_count, position);
    uint32_t length = length_at(words, word_count, start);

    switch (random_below(&seed, 8)) {
    case 0:
        words[position] ^= 1U << random_below(&seed, 32);
        break;
    case 1:
        words[position] += random_below(&seed, 7) - 3;
        break;
    case 2:
        words[position] = words[other];
        break;
    case 3:
        words[start] = length << SpvWordCountShift | random_below(&seed, CORE_OPCODES);
        break;
    case 4:
        memmove(&words[start], &words[start + length], (word_count - start - length) * sizeof(*words));
        return word_count - length;
    case 5:
        if (word_count + length <= capacity_words)
            return copy_instruction(words, word_count, start, start_of(words, word_count, other));
        break;
    default:
        words[position] = random_below(&seed, MAX(words[BOUND_WORD], 1));
    }
    return word_count;
}
