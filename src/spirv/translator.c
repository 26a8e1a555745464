/* Errors, limits and memory of a translation. */
#include "translator.h"

#include <stdarg.h>
#include <stdio.h>

#define PLACE_BYTES 96 /* kept free in a message, to say where */

static const char *opcode_name(SpvOp op)
{
    switch ((uint32_t)op) {
#define OPCODE(number, name) \
    case number: \
        return name;
#include "opcode_names.def"
#undef OPCODE
    default:
        return NULL;
    }
}

void spirv_fail(struct translator *t, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(t->error, sizeof(t->error) - PLACE_BYTES, format, arguments);
    va_end(arguments);

    if (t->instruction) {
        char *end = t->error + strlen(t->error);
        SpvOp op = instruction_opcode(t->instruction);
        uint32_t word = (uint32_t)(t->instruction - t->module->words);

        if (opcode_name(op))
            snprintf(end, PLACE_BYTES, " (%s at word %u)", opcode_name(op), word);
        else
            snprintf(end, PLACE_BYTES, " (opcode %u at word %u)", op, word);
    }
    t->status = VK_ERROR_UNKNOWN;
    longjmp(t->on_error, 1);
}

void spirv_fail_memory(struct translator *t)
{
    snprintf(t->error, sizeof(t->error), "%s", ir_out_of_memory);
    t->status = VK_ERROR_OUT_OF_HOST_MEMORY;
    longjmp(t->on_error, 1);
}

/* The builder knows which widths each operation takes, so the front end does not repeat that. */
void spirv_check_builder(struct translator *t)
{
    const char *error = ir_builder_error(t->b);

    if (error == ir_out_of_memory)
        spirv_fail_memory(t);
    REQUIRE(t, !error, "the operands do not suit the operation: %s", error);
    REQUIRE(t, !t->is_trial || ir_builder_size(t->b) <= LIMIT_IR_INSTRUCTIONS,
            "the shader passes the limit of %u scalar operations after inlining", LIMIT_IR_INSTRUCTIONS);
}

/* A real host can make the work a little more than the trial found. */
void spirv_charge(struct translator *t, uint64_t work_steps)
{
    t->work_steps += work_steps;
    REQUIRE(t, t->work_steps <= (t->is_trial ? LIMIT_WORK_STEPS : 2 * LIMIT_WORK_STEPS),
            "the shader passes the limit of %u steps of translation after inlining", LIMIT_WORK_STEPS);
}

void spirv_enter(struct translator *t)
{
    REQUIRE(t, ++t->depth <= LIMIT_NESTING, "control flow and calls pass the nesting limit of %u", LIMIT_NESTING);
}

void spirv_leave(struct translator *t)
{
    t->depth--;
}

static void *alloc_from(struct translator *t, struct arena *arena, size_t count, size_t size_bytes)
{
    spirv_charge(t, (uint64_t)count * size_bytes / sizeof(uint64_t));

    void *memory = arena_calloc(arena, count, size_bytes);

    if (!memory)
        spirv_fail_memory(t);
    return memory;
}

void *spirv_alloc(struct translator *t, size_t count, size_t size_bytes)
{
    return alloc_from(t, &t->arena, count, size_bytes);
}

void *module_alloc(struct translator *t, size_t count, size_t size_bytes)
{
    return alloc_from(t, &t->module->arena, count, size_bytes);
}
