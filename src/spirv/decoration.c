/* Decorations, direct and through groups. They precede their targets, so those of members wait in a list until their
 * structure is declared. Of the decorations that later versions and extensions added, none changes a result here. */
#include "translator.h"

struct member_decoration {
    uint32_t member;
    uint32_t kind, operand;
    const struct decorations *group; /* instead of the two above */
    struct member_decoration *next;
};

static const struct decorations no_decorations;

const struct decorations *decorations_of(struct translator *t, uint32_t id)
{
    const struct decorations *decorations = module_lookup(t, id)->decorations;

    return decorations ? decorations : &no_decorations;
}

static bool is_kept(uint32_t kind)
{
    return kind != SpvDecorationRelaxedPrecision && kind < KEPT_DECORATIONS;
}

static void add(struct decorations *decorations, uint32_t kind, uint32_t operand)
{
    decorations->present |= UINT64_C(1) << kind;
    decorations->operands[kind] = operand;
}

static void add_group(struct decorations *decorations, const struct decorations *group)
{
    FOR_EACH_BIT (kind, group->present)
        add(decorations, (uint32_t)kind, group->operands[kind]);
}

static struct decorations *open_decorations(struct translator *t, uint32_t id)
{
    struct definition *definition = module_lookup(t, id);

    if (!definition->decorations)
        definition->decorations = module_alloc(t, 1, sizeof(struct decorations));
    return definition->decorations;
}

static void add_to_member(struct translator *t, uint32_t id, struct member_decoration decoration)
{
    struct definition *definition = module_lookup(t, id);

    decoration.next = definition->member_decorations;
    definition->member_decorations = module_alloc(t, 1, sizeof(decoration));
    *definition->member_decorations = decoration;
}

static uint32_t optional_operand(const struct translator *t, uint32_t index)
{
    return index < t->operand_count ? t->operands[index] : 0;
}

void decoration_parse(struct translator *t)
{
    uint32_t id = operand_word(t, 0);

    switch (t->op) {
    case SpvOpDecorate:
        if (is_kept(operand_word(t, 1)))
            add(open_decorations(t, id), t->operands[1], optional_operand(t, 2));
        break;
    case SpvOpMemberDecorate:
        if (is_kept(operand_word(t, 2)))
            add_to_member(t, id, (struct member_decoration){t->operands[1], t->operands[2], optional_operand(t, 3)});
        break;
    case SpvOpGroupDecorate:
        for (uint32_t i = 1; i < t->operand_count; i++)
            add_group(open_decorations(t, t->operands[i]), decorations_of(t, id));
        break;
    default:
        for (uint32_t i = 1; i < t->operand_count; i += 2)
            add_to_member(t, t->operands[i],
                          (struct member_decoration){operand_word(t, i + 1), .group = decorations_of(t, id)});
    }
}

void decorations_give_to_members(struct translator *t, uint32_t id, struct member *members, uint32_t member_count)
{
    const struct member_decoration *list = module_lookup(t, id)->member_decorations;
    struct decorations *all = module_alloc(t, list ? member_count : 0, sizeof(*all));

    for (uint32_t i = 0; i < member_count; i++)
        members[i].decorations = list ? &all[i] : &no_decorations;
    for (; list; list = list->next) {
        REQUIRE(t, list->member < member_count, "member %u is decorated, but there are %u", list->member, member_count);
        if (list->group)
            add_group(&all[list->member], list->group);
        else
            add(&all[list->member], list->kind, list->operand);
    }
}
