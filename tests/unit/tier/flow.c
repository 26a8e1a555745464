/* Branches, locals, calls, yields and groups. */
#include "programs.h"

#define BLOCKS 10
#define LOCALS 4
#define FUEL 40

static void set_local(struct ir_program *p, uint32_t local, uint32_t value)
{
    add(p, (struct ir_step){IR_OP_local_set, .operand_count = 1, .operands = {value}, .imm = local});
}

static uint32_t get_local(struct ir_program *p, uint32_t local)
{
    return add(p, (struct ir_step){IR_OP_local_get, p->locals[local].bits, p->locals[local].varying, .imm = local});
}

/* Blocks that branch to any other, so that loops overlap and have several entries. Each combines a local, another that
 * it read before changing the first, and a value that the first block made for it alone. */
struct maze {
    uint8_t bits;
    struct room {
        uint32_t target, changed, read, mask;
    } rooms[BLOCKS];
};

static void add_room(struct ir_program *p, const struct room *room, uint32_t own_value, uint32_t fuel)
{
    uint32_t before = get_local(p, room->read);
    uint32_t mask = add(p, (struct ir_step){IR_OP_lanes_of, 1, true, 1, .operands = {constant(p, 32, room->mask)}});
    uint32_t sum = binary(p, IR_OP_iadd, binary_imm(p, IR_OP_imul, get_local(p, room->changed), 3), own_value);

    add(p, (struct ir_step){IR_OP_local_set, .operand_count = 2, .operands = {sum, mask}, .imm = room->changed});
    set_local(p, (room->changed + 1) % LOCALS, binary(p, IR_OP_isub, before, get_local(p, room->changed)));

    uint32_t used = binary_imm(p, IR_OP_iadd, get_local(p, fuel), 1);
    uint32_t taken = binary(p, IR_OP_iand, binary_imm(p, IR_OP_ult, used, FUEL),
                            binary_imm(p, IR_OP_ine, binary_imm(p, IR_OP_urem, used, 3), 0));

    set_local(p, fuel, used);
    add(p, (struct ir_step){IR_OP_branch, .operand_count = 1, .operands = {taken}, .imm = room->target});
}

static struct ir_program *maze_program(const struct maze *maze)
{
    struct ir_program *p = program_begin();
    uint32_t own_values[BLOCKS], x = read_row(p, argument(p, 0), 0, maze->bits, true);

    for (uint32_t i = 0; i < LOCALS; i++)
        set_local(p, add_local(p, maze->bits, true), x);

    uint32_t fuel = add_local(p, 32, false);

    set_local(p, fuel, constant(p, 32, 0));
    for (uint32_t i = 0; i < BLOCKS; i++)
        own_values[i] = binary_imm(p, IR_OP_ixor, x, i);
    p->label_count = BLOCKS;
    for (uint32_t i = 0; i < BLOCKS; i++) {
        add(p, (struct ir_step){IR_OP_label, .imm = i});
        add_room(p, &maze->rooms[i], own_values[i], fuel);
    }
    for (uint32_t i = 0; i < LOCALS; i++)
        write_row(p, argument(p, 1), i, get_local(p, i));
    return p;
}

static void walk_maze(const struct maze *maze, uint32_t lane, uint64_t x, uint64_t locals[LOCALS])
{
    for (uint32_t i = 0; i < LOCALS; i++)
        locals[i] = x;
    for (uint32_t i = 0, used = 1; i < BLOCKS; used++) {
        const struct room *room = &maze->rooms[i];
        uint64_t before = locals[room->read];

        if (room->mask >> lane & 1)
            locals[room->changed] = locals[room->changed] * 3 + (x ^ i);
        locals[(room->changed + 1) % LOCALS] = before - locals[room->changed];
        i = used < FUEL && used % 3 ? room->target : i + 1;
    }
}

PATH_TEST(values_survive_irreducible_loops)
{
    for (uint32_t round = 0; round < 24; round++) {
        struct maze maze = {(uint8_t)(8 << round % 4)};
        uint64_t in[IR_LANES], out[LOCALS][IR_LANES], expected[LOCALS];

        for (uint32_t i = 0; i < BLOCKS; i++)
            maze.rooms[i] = (struct room){(uint32_t)(random_bits() % BLOCKS), random_bits() % LOCALS,
                                          random_bits() % LOCALS, random_bits() & IR_ALL_LANES};
        for (uint32_t i = 0; i < IR_LANES; i++)
            in[i] = random_bits();

        struct tier_code *code = code_of(path, maze_program(&maze));

        assert_true(tier_run(code, path->thread, ARGUMENTS(in, out)));
        for (uint32_t lane = 0; lane < IR_LANES; lane++) {
            walk_maze(&maze, lane, in[lane], expected);
            for (uint32_t i = 0; i < LOCALS; i++)
                assert_int_equal(out[i][lane], expected[i] & ir_width_mask(maze.bits));
        }
        tier_code_destroy(code);
    }
}

struct recursion {
    struct tier_code *code;
    struct tier_thread *thread;
    uint64_t rows[6][IR_LANES];
};

static void recurse(void *context, void *row, void *unused, void *marker)
{
    struct recursion *recursion = context;
    uint64_t(*next)[IR_LANES] = (uint64_t(*)[IR_LANES])row + 1;

    assert_ptr_equal(marker, recursion->thread);
    if (next < recursion->rows + ARRAY_LENGTH(recursion->rows))
        assert_true(tier_run(recursion->code, recursion->thread, ARGUMENTS(recursion, next, NULL, marker)));
}

PATH_TEST(registers_and_frames_survive_calls_that_run_programs)
{
    struct ir_program *p = program_begin();
    uint32_t row = argument(p, 1), frame = add(p, (struct ir_step){IR_OP_frame, 64, .imm = 64});
    uint32_t x = read_row(p, row, 0, 64, true);

    p->frame_bytes = 64 + sizeof(uint64_t[IR_LANES]);
    write_row(p, frame, 0, binary_imm(p, IR_OP_imul, x, 10));
    add(p, (struct ir_step){IR_OP_call, .operand_count = 4, .operands = {argument(p, 0), row, row, argument(p, 3)},
                            .imm = (uintptr_t)recurse});
    write_row(p, row, 0, binary(p, IR_OP_iadd, x, read_row(p, frame, 0, 64, true)));

    struct recursion recursion = {code_of(path, p), path->thread};

    for (uint64_t i = 0; i < ARRAY_LENGTH(recursion.rows) * IR_LANES; i++)
        recursion.rows[i / IR_LANES][i % IR_LANES] = i;
    assert_true(tier_run(recursion.code, path->thread, ARGUMENTS(&recursion, recursion.rows, NULL, path->thread)));
    for (uint64_t i = 0; i < ARRAY_LENGTH(recursion.rows) * IR_LANES; i++)
        assert_int_equal(recursion.rows[i / IR_LANES][i % IR_LANES], 11 * i);
    tier_code_destroy(recursion.code);
}

/* More programs than a thread has register files for. */
PATH_TEST(programs_that_take_turns_keep_their_constants)
{
    struct tier_code *codes[9];

    for (uint32_t i = 0; i < ARRAY_LENGTH(codes); i++) {
        struct ir_program *p = program_begin();

        write_row(p, argument(p, 0), 0, binary_imm(p, IR_OP_iadd, lane_id(p), 100ULL * i));
        codes[i] = code_of(path, p);
    }
    for (uint32_t round = 0; round < 200; round++) {
        uint64_t i = random_bits() % ARRAY_LENGTH(codes), out[IR_LANES];

        assert_true(tier_run(codes[i], path->thread, ARGUMENTS(out)));
        assert_int_equal(out[5], 100 * i + 5);
    }
    for (uint32_t i = 0; i < ARRAY_LENGTH(codes); i++)
        tier_code_destroy(codes[i]);
}

static void note(void *text, void *digit, void *unused_2, void *unused_3)
{
    ((char *)text)[strlen(text)] = (char)('0' + (uintptr_t)digit);
}

/* Instance i notes its number, which it keeps in its frame, and yields until it has been resumed i times. */
static struct ir_program *counting_program(void)
{
    struct ir_program *p = program_begin();
    uint32_t frame = add(p, (struct ir_step){IR_OP_frame, 64}), text = argument(p, 0);
    uint32_t resumed = binary_imm(p, IR_OP_ieq, add(p, (struct ir_step){IR_OP_resume, 32}), 7);

    p->frame_bytes = sizeof(uint64_t[2][IR_LANES]);
    p->yields = true;
    p->label_count = 2;
    add(p, (struct ir_step){IR_OP_branch, .operand_count = 1, .operands = {resumed}, .imm = 0});
    write_row(p, frame, 0, argument(p, IR_ARGUMENTS - 1));
    write_row(p, frame, 1, argument(p, IR_ARGUMENTS - 1));
    add(p, (struct ir_step){IR_OP_label, .imm = 0});

    uint32_t number = read_row(p, frame, 0, 64, false), left = read_row(p, frame, 1, 64, false);

    add(p, (struct ir_step){IR_OP_call, .operand_count = 4, .operands = {text, number, text, text},
                            .imm = (uintptr_t)note});
    write_row(p, frame, 1, binary_imm(p, IR_OP_isub, left, 1));
    add(p,
        (struct ir_step){IR_OP_branch, .operand_count = 1, .operands = {binary_imm(p, IR_OP_ieq, left, 0)}, .imm = 1});
    add(p, (struct ir_step){IR_OP_return, .imm = 7});
    add(p, (struct ir_step){IR_OP_label, .imm = 1});
    return p;
}

PATH_TEST(a_group_runs_in_rounds_until_all_have_returned)
{
    struct tier_code *code = code_of(path, counting_program());
    char text[32] = "";

    assert_true(tier_run_group(code, path->thread, ARGUMENTS(text), 4));
    assert_string_equal(text, "0123123233");
    assert_true(tier_run_group(code, path->thread, ARGUMENTS(text), 0));
    assert_true(tier_run_group(code, path->thread, ARGUMENTS(text), 2));
    assert_string_equal(text, "0123123233011");
    tier_code_destroy(code);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_survive_irreducible_loops),
        cmocka_unit_test(registers_and_frames_survive_calls_that_run_programs),
        cmocka_unit_test(programs_that_take_turns_keep_their_constants),
        cmocka_unit_test(a_group_runs_in_rounds_until_all_have_returned),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
