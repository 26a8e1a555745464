/* Finds how a function's blocks nest.
 *
 * A block with one way in is translated where it is branched to. Any other is a "join": it follows an IR block that
 * opens in its immediate dominator, and a branch to it is a break. That fits every reducible graph, in any block order.
 * A header counts as a way into its merge block, which keeps that block outside the construct, so that lanes meet again
 * exactly where SPIR-V says. */
#include "translator.h"

struct node {
    struct block *block;
    struct node *dominator;
    struct block *last_predecessor;
    uint32_t edges_followed, ways_in;
    uint32_t rank;      /* in reverse postorder */
    uint32_t tree_size; /* itself and all that it dominates */
    uint32_t next_position;
    bool visited;
};

struct graph {
    struct function *function;
    struct node *nodes;
    struct node **ranked; /* the reachable ones */
    uint32_t ranked_count;
};

static bool is_terminator(SpvOp op)
{
    return (op >= SpvOpBranch && op <= SpvOpUnreachable) || op == SpvOpTerminateInvocation;
}

static void list_phis(struct translator *t, struct block *block, uint32_t phi_count)
{
    block->phis = module_alloc(t, phi_count, sizeof(*block->phis));
    for (const uint32_t *at = block->body; block->phi_count < phi_count; at += instruction_words(at)) {
        if (instruction_opcode(at) == SpvOpPhi)
            block->phis[block->phi_count++] = at;
    }
}

static void read_block(struct translator *t, const struct function *function, struct block *block)
{
    uint32_t phi_count = 0;
    const uint32_t *at = t->instruction;

    block->id = operand_word(t, 0);
    block->body = at + instruction_words(at);
    module_define(t, block->id, DEFINITION_BLOCK)->block = block;
    for (at = block->body; !is_terminator(instruction_opcode(at)); at += instruction_words(at)) {
        REQUIRE(t, at < function->end && instruction_opcode(at) != SpvOpLabel, "block %u has no terminator", block->id);
        phi_count += instruction_opcode(at) == SpvOpPhi;
    }
    block->terminator = at;
    if (phi_count)
        list_phis(t, block, phi_count);
}

static void read_blocks(struct translator *t, struct function *function)
{
    uint32_t count = 0;

    for (const uint32_t *at = function->start; at < function->end; at += instruction_words(at))
        count += instruction_opcode(at) == SpvOpLabel;
    REQUIRE(t, count, "the function has no body");
    function->blocks = module_alloc(t, count, sizeof(struct block));
    for (const uint32_t *at = function->start; at < function->end; at += instruction_words(at)) {
        if (instruction_opcode(at) == SpvOpLabel) {
            struct block *block = &function->blocks[function->block_count];

            block->index = function->block_count++;
            instruction_begin(t, at);
            read_block(t, function, block);
        }
    }
}

static struct block *operand_block(struct translator *t, const struct graph *graph, uint32_t index)
{
    const struct definition *definition = module_lookup(t, operand_word(t, index));

    REQUIRE(t,
            definition->kind == DEFINITION_BLOCK && definition->block->body >= graph->function->start &&
                definition->block->body < graph->function->end,
            "id %u is not a block of this function", t->operands[index]);
    return definition->block;
}

static void add_successor(struct translator *t, struct graph *graph, struct block *block, uint32_t operand)
{
    struct block *successor = operand_block(t, graph, operand);
    struct node *node = &graph->nodes[successor->index];

    if (node->last_predecessor != block)
        block->successors[block->successor_count++] = successor;
    node->last_predecessor = block;
}

static const struct type *find_result_type(struct translator *t, const uint32_t *start, const uint32_t *end,
                                           uint32_t id)
{
    for (const uint32_t *at = start; at < end; at += instruction_words(at)) {
        spirv_charge(t, 1);
        if (instruction_words(at) >= 3 && at[2] == id && at[1] < t->module->bound &&
            t->module->definitions[at[1]].kind == DEFINITION_TYPE)
            return t->module->definitions[at[1]].type;
    }
    return NULL;
}

/* A switch's literals are as wide as its selector, which is most often defined just before. */
static uint32_t literal_words(struct translator *t, const struct function *function, const struct block *block)
{
    uint32_t id = t->operands[0];
    const struct definition *selector = module_lookup(t, id);
    const struct type *type = selector->kind == DEFINITION_CONSTANT
                                  ? selector->constant->type
                                  : find_result_type(t, block->body, block->terminator, id);

    if (!type)
        type = find_result_type(t, function->start, function->end, id);
    REQUIRE(t, type, "the selector %u is not defined", id);
    return type->bits == 64 ? 2 : 1;
}

static void link_switch(struct translator *t, struct graph *graph, struct block *block)
{
    /* Only a case list whose length suits both widths needs the search. */
    bool may_be_wide = t->operand_count > 2 && (t->operand_count - 2) % 3 == 0 && t->module->has_64_bit_integers;
    uint32_t step = 1 + (may_be_wide ? literal_words(t, graph->function, block) : 1);

    add_successor(t, graph, block, 1);
    for (uint32_t i = 2; i < t->operand_count; i += step)
        add_successor(t, graph, block, i + step - 1);
    block->literal_words = step - 1;
}

static void link_block(struct translator *t, struct graph *graph, struct block *block)
{
    for (const uint32_t *at = block->body; at < block->terminator; at += instruction_words(at)) {
        if (instruction_opcode(at) == SpvOpLoopMerge || instruction_opcode(at) == SpvOpSelectionMerge) {
            instruction_begin(t, at);
            block->merge = operand_block(t, graph, 0);
        }
    }
    instruction_begin(t, block->terminator);
    block->successors = module_alloc(t, t->operand_count, sizeof(struct block *));
    if (t->op == SpvOpBranch) {
        add_successor(t, graph, block, 0);
    } else if (t->op == SpvOpBranchConditional) {
        add_successor(t, graph, block, 1);
        add_successor(t, graph, block, 2);
    } else if (t->op == SpvOpSwitch) {
        link_switch(t, graph, block);
    }
}

/* The merge block comes first, so that the search ranks it after the whole construct. NULL after the last edge. */
static struct node *edge_target(const struct graph *graph, const struct block *block, uint32_t edge)
{
    if (block->merge && !edge--)
        return &graph->nodes[block->merge->index];
    if (edge >= block->successor_count)
        return NULL;
    return &graph->nodes[block->successors[block->successor_count - 1 - edge]->index];
}

static void rank_nodes(struct translator *t, struct graph *graph)
{
    uint32_t count = graph->function->block_count;
    struct node **stack = spirv_alloc(t, count, sizeof(struct node *));
    struct node **ranked = (struct node **)spirv_alloc(t, count, sizeof(struct node *)) + count;
    uint32_t height = 0;

    stack[height++] = &graph->nodes[0];
    graph->nodes[0].visited = true;
    while (height) {
        struct node *node = stack[height - 1];
        struct node *next = edge_target(graph, node->block, node->edges_followed++);

        if (!next) {
            *--ranked = node;
            graph->ranked_count++;
            height--;
        } else if (!next->visited) {
            next->visited = true;
            stack[height++] = next;
        }
    }
    graph->ranked = ranked;
    for (uint32_t i = 0; i < graph->ranked_count; i++)
        ranked[i]->rank = i;
}

static struct node *common_dominator(struct translator *t, struct node *x, struct node *y)
{
    while (x != y) {
        spirv_charge(t, 1);
        if (x->rank > y->rank)
            x = x->dominator;
        else
            y = y->dominator;
    }
    return x;
}

/* One pass is enough, since back edges change no dominator in a reducible graph. Other graphs are refused later. */
static void find_dominators(struct translator *t, const struct graph *graph)
{
    for (uint32_t i = 0; i < graph->ranked_count; i++) {
        struct node *node = graph->ranked[i];
        struct node *next;

        for (uint32_t edge = 0; (next = edge_target(graph, node->block, edge)); edge++) {
            if (next->rank <= node->rank) {
                next->block->is_loop = true;
                continue;
            }
            next->dominator = next->dominator ? common_dominator(t, next->dominator, node) : node;
            if (++next->ways_in > 1 || (node->block->merge && !edge))
                next->block->is_join = true;
        }
    }
}

static bool follows_loop(const struct graph *graph, const struct node *header, const struct node *child)
{
    const struct block *merge = header->block->merge;

    return header->block->is_loop && merge && child->rank >= graph->nodes[merge->index].rank;
}

static void place_in_tree(struct translator *t, const struct graph *graph)
{
    for (uint32_t i = graph->ranked_count; i--;) {
        struct node *node = graph->ranked[i];

        node->tree_size++;
        if (node->dominator) {
            node->dominator->tree_size += node->tree_size;
            node->dominator->block->join_count += node->block->is_join;
        }
    }
    for (uint32_t i = 0; i < graph->ranked_count; i++) {
        struct node *node = graph->ranked[i];
        struct node *parent = node->dominator;
        struct block *block = node->block;

        if (parent) {
            bool is_outside = follows_loop(graph, parent, node);

            block->position = parent->next_position;
            parent->next_position += node->tree_size;
            if (is_outside)
                parent->block->scope_end = MIN(parent->block->scope_end, block->position);
            if (block->is_join) {
                parent->block->joins[parent->block->join_count++] = block;
                parent->block->inner_join_count += !is_outside;
            }
        }
        node->next_position = block->position + 1;
        block->scope_end = block->position + node->tree_size;
        block->joins = module_alloc(t, block->join_count, sizeof(struct block *));
        block->join_count = 0;
    }
}

static void check_back_edges(struct translator *t, const struct graph *graph, const struct node *node)
{
    const struct block *from = node->block;
    const struct node *next;

    instruction_begin(t, from->terminator);
    for (uint32_t edge = 0; (next = edge_target(graph, from, edge)); edge++) {
        const struct block *to = next->block;

        REQUIRE(t, next->rank > node->rank || (from->position >= to->position && from->position < to->scope_end),
                "the branch from block %u back to block %u is not inside a loop", from->id, to->id);
    }
}

void function_find_structure(struct translator *t, struct function *function)
{
    read_blocks(t, function);

    struct graph graph = {function, spirv_alloc(t, function->block_count, sizeof(struct node))};

    for (uint32_t i = 0; i < function->block_count; i++) {
        graph.nodes[i].block = &function->blocks[i];
        link_block(t, &graph, &function->blocks[i]);
    }
    rank_nodes(t, &graph);
    find_dominators(t, &graph);
    REQUIRE(t, !function->blocks[0].is_loop, "a branch leads to the function's first block");
    place_in_tree(t, &graph);
    for (uint32_t i = 1; i < graph.ranked_count; i++)
        check_back_edges(t, &graph, graph.ranked[i]);
}
