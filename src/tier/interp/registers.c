/* Linear scan without spills. The register freed last is reused first, while it is still in the cache. */
#include "registers.h"

#include <stdlib.h>

#include "code.h"

static void push(struct registers *registers, uint32_t *list, uint32_t value)
{
    registers->values[value].next = *list;
    *list = value + 1;
}

static uint32_t pop(struct registers *registers, uint32_t *list)
{
    uint32_t value = *list - 1;

    *list = registers->values[value].next;
    return value;
}

bool registers_init(struct registers *registers, const struct ir_program *program)
{
    *registers = (struct registers){
        .ranges = live_ranges(program),
        .values = calloc((size_t)program->step_count + program->local_count + 1, sizeof(*registers->values)),
        .steps = calloc((size_t)program->step_count + 1, sizeof(*registers->steps)),
        .next_uniform = sizeof(struct interp_header),
        .size_bytes = align_up(sizeof(struct interp_header), CACHE_LINE_BYTES),
    };
    if (!registers->ranges || !registers->values || !registers->steps)
        return false;
    for (uint32_t i = 0; i < program->local_count; i++) {
        uint32_t value = program->step_count + i, first = registers->ranges[value].first;

        registers->values[value].class = register_class_of(program->locals[i].bits, program->locals[i].varying);
        if (first != UINT32_MAX)
            push(registers, &registers->steps[first].starting_locals, value);
    }
    return true;
}

void registers_finish(struct registers *registers)
{
    free(registers->ranges);
    free(registers->values);
    free(registers->steps);
}

uint32_t registers_reserve(struct registers *registers, enum register_class class)
{
    uint32_t place = (uint32_t)registers->size_bytes;

    if (class != REGISTER_UNIFORM) {
        registers->size_bytes += IR_LANES * (class == REGISTER_LANES_64 ? sizeof(uint64_t) : sizeof(uint32_t));
        return place;
    }
    if (registers->next_uniform % CACHE_LINE_BYTES)
        place = registers->next_uniform;
    else
        registers->size_bytes += CACHE_LINE_BYTES;
    registers->next_uniform = place + sizeof(uint64_t);
    return place;
}

uint32_t registers_assign(struct registers *registers, uint32_t value, enum register_class class)
{
    uint32_t *unused = &registers->unused[class];
    uint32_t place = *unused ? registers->values[pop(registers, unused)].place : registers_reserve(registers, class);

    registers->values[value] = (struct register_value){.place = place, .class = class};
    push(registers, &registers->steps[registers->ranges[value].last].ending, value);
    return place;
}

void registers_begin_step(struct registers *registers, uint32_t step)
{
    for (uint32_t *list = &registers->steps[step].starting_locals; *list;) {
        uint32_t value = pop(registers, list);

        registers_assign(registers, value, registers->values[value].class);
    }
}

void registers_end_step(struct registers *registers, uint32_t step)
{
    for (uint32_t *list = &registers->steps[step].ending; *list;) {
        uint32_t value = pop(registers, list);

        push(registers, &registers->unused[registers->values[value].class], value);
    }
}
