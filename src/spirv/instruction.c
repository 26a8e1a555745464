/* Makes an instruction the current one, and hands it to its handler in instructions.def. */
#include "translator.h"

void instruction_begin(struct translator *t, const uint32_t *instruction)
{
    t->instruction = instruction;
    t->op = instruction_opcode(instruction);
    t->operands = instruction + 1;
    t->operand_count = instruction_words(instruction) - 1;
}

void instruction_take_result(struct translator *t)
{
    t->result_type = type_of_id(t, operand_word(t, 0));
    t->result_id = operand_word(t, 1);
    REQUIRE(t, module_lookup(t, t->result_id)->kind == DEFINITION_NONE, "id %u is defined twice", t->result_id);
    t->operands += 2;
    t->operand_count -= 2;
}

struct handler {
    void (*translate)(struct translator *t);
    bool has_result;
};

static struct handler find_handler(struct translator *t)
{
    switch ((uint32_t)t->op) {
#define ROW(first, last, function, has_result) \
    case SpvOp##first... SpvOp##last: \
        return (struct handler){function, has_result};
#define RESULT(first, last, function) ROW(first, last, function, true)
#define EFFECT(first, last, function) ROW(first, last, function, false)
#include "instructions.def"
#undef RESULT
#undef EFFECT
#undef ROW
    default:
        spirv_fail(t, "the instruction is not supported here");
    }
}

void instruction_translate(struct translator *t, const uint32_t *instruction)
{
    instruction_begin(t, instruction);

    struct handler handler = find_handler(t);

    if (handler.has_result)
        instruction_take_result(t);
    handler.translate(t);
    if (t->is_trial)
        spirv_check_builder(t);
}

/* For an operation whose opcode, result and operands are already in place. */
void instruction_translate_operation(struct translator *t)
{
    find_handler(t).translate(t);
    spirv_check_builder(t);
}

void translate_nothing(struct translator *t)
{
}
