// Each interaction rule, applied once to a net that is built by hand.
#include "kernels/phases.h"
#include "support/testing.h"

enum { NODES = 64, PAIRS = 32, LEVEL = 2 };

typedef struct Board {
    Port slots[2 * NODES];
    Level levels[NODES];
    Pair pairs[PAIRS];
    Template templates[4];
    uint32_t code[LIFT_NODES * NODE_WORDS * 2];
    Desk desk;
    Worker worker;
} Board;

static int set_up(void **state) {
    Board *board = test_calloc(1, sizeof *board);
    Buffers buffers = {.slots = board->slots,
                       .levels = (uint32_t *)board->levels,
                       .templates = (uint32_t *)board->templates,
                       .code = board->code};
    board->worker = new_worker(buffers, (Launch){.quota = NODES}, board->pairs, PAIRS, 1);
    board->desk.control = (Control){.template_room = 4, .code_room = LIFT_NODES * NODE_WORDS * 2};
    *state = board;
    return 0;
}

static int tear_down(void **state) {
    test_free(*state);
    return 0;
}

static Port node(Board *board, uint32_t kind, uint32_t level, Port first, Port second) {
    return node_port(kind, new_node(&board->worker, level, first, second));
}

// A value from outside the redex, which has not come yet.
static Port unknown(Board *board) {
    return wire_port(port_slot(node(board, DUP, 0, OPEN, SPENT)));
}

static Port wire(Port owner, uint32_t side) {
    return wire_port(port_slot(owner) + side);
}

static Port slot(const Board *board, Port owner, uint32_t side) {
    return board->slots[port_slot(owner) + side];
}

static void rewrite(Board *board, Port consumer, Port producer) {
    Worker *worker = &board->worker;
    assert_true(interact(worker, consumer, producer));
    // An eraser reaches a wire by way of the stack.
    while (worker->top != worker->floor && port_kind(worker->top[-1].producer) == VAR) {
        worker->top--;
        join(worker, worker->top->consumer, worker->top->producer);
    }
}

static void assert_node(const Board *board, Port port, uint32_t kind, uint32_t level) {
    assert_int_equal(port_kind(port), kind);
    assert_int_equal(board->levels[port_node(port)], level);
}

static Port identity(Board *board, uint32_t level) {
    return node(board, LAM, level, OPEN, wire_port(2 * board->worker.next_node));
}

static void application_meets_lambda(void **state) {
    Board *board = *state;
    Port argument = unknown(board);
    Port body = unknown(board);
    Port app = node(board, APP, LEVEL, argument, OPEN);
    Port lam = node(board, LAM, LEVEL, OPEN, body);
    rewrite(board, app, lam);
    assert_int_equal(slot(board, lam, 0), argument);
    assert_int_equal(slot(board, app, 1), body);
    assert_int_equal(slot(board, app, 0), SPENT);
    assert_int_equal(slot(board, lam, 1), SPENT);
}

static void second_end_of_a_wire_finds_the_redex(void **state) {
    Board *board = *state;
    Port value = identity(board, LEVEL);
    Port waiting = node(board, APP, LEVEL, ERASED, OPEN);
    Port lam = node(board, LAM, LEVEL, waiting, ERASED);
    rewrite(board, node(board, APP, LEVEL, value, OPEN), lam);
    assert_ptr_equal(board->worker.top, board->pairs + 1);
    assert_int_equal(board->pairs[0].consumer, waiting);
    assert_int_equal(board->pairs[0].producer, value);
    assert_int_equal(slot(board, lam, 0), SPENT);
}

static void application_meets_superposition(void **state) {
    Board *board = *state;
    Port left = unknown(board);
    Port right = unknown(board);
    Port argument = unknown(board);
    Port app = node(board, APP, LEVEL, argument, OPEN);
    rewrite(board, app, node(board, SUP, 1, left, right));
    Port fan = slot(board, argument, 0);
    assert_node(board, fan, DUP, 1);
    assert_node(board, slot(board, app, 1), SUP, 1);
    for (uint32_t side = 0; side < 2; side++) {
        Port copy = slot(board, side ? right : left, 0);
        assert_node(board, copy, APP, LEVEL);
        assert_int_equal(slot(board, copy, 0), wire(fan, side));
        assert_int_equal(slot(board, slot(board, app, 1), side), wire(copy, 1));
    }
}

static void fan_meets_lambda(void **state) {
    Board *board = *state;
    Port body = unknown(board);
    Port lam = node(board, LAM, LEVEL, OPEN, body);
    Port dup = node(board, DUP, 1, OPEN, OPEN);
    rewrite(board, dup, lam);
    assert_node(board, slot(board, body, 0), DUP, 1);
    assert_node(board, slot(board, lam, 0), SUP, 1);
    for (uint32_t side = 0; side < 2; side++) {
        Port copy = slot(board, dup, side);
        assert_node(board, copy, LAM, LEVEL);
        assert_int_equal(slot(board, copy, 1), wire(slot(board, body, 0), side));
        assert_int_equal(slot(board, slot(board, lam, 0), side), wire(copy, 0));
    }
}

static void fans_of_one_level_annihilate(void **state) {
    Board *board = *state;
    Port left = unknown(board);
    Port right = unknown(board);
    Port dup = node(board, DUP, 1, OPEN, OPEN);
    rewrite(board, dup, node(board, SUP, 1, left, right));
    assert_int_equal(slot(board, dup, 0), left);
    assert_int_equal(slot(board, dup, 1), right);
}

static void fans_of_two_levels_commute(void **state) {
    Board *board = *state;
    Port left = unknown(board);
    Port right = unknown(board);
    Port dup = node(board, DUP, 0, OPEN, OPEN);
    rewrite(board, dup, node(board, SUP, 1, left, right));
    assert_node(board, slot(board, left, 0), DUP, 0);
    assert_node(board, slot(board, right, 0), DUP, 0);
    for (uint32_t side = 0; side < 2; side++) {
        Port copy = slot(board, dup, side);
        assert_node(board, copy, SUP, 1);
        assert_int_equal(slot(board, copy, 0), wire(slot(board, left, 0), side));
        assert_int_equal(slot(board, copy, 1), wire(slot(board, right, 0), side));
    }
}

static void eraser_meets_lambda_and_superposition(void **state) {
    Board *board = *state;
    Port parts[] = {unknown(board), unknown(board), unknown(board)};
    Port lam = node(board, LAM, LEVEL, OPEN, parts[0]);
    rewrite(board, ERASER, lam);
    rewrite(board, ERASER, node(board, SUP, 1, parts[1], parts[2]));
    assert_int_equal(slot(board, lam, 0), ERASED);
    for (int i = 0; i < 3; i++) {
        assert_int_equal(slot(board, parts[i], 0), ERASER);
    }
}

static void undefined_rules_give_bottom(void **state) {
    Board *board = *state;
    Port app = node(board, APP, LEVEL, ERASED, OPEN);
    rewrite(board, app, identity(board, LEVEL + 1));
    assert_int_equal(slot(board, app, 1), BOTTOM);
    Port dup = node(board, DUP, LEVEL, OPEN, OPEN);
    rewrite(board, dup, identity(board, LEVEL));
    assert_int_equal(slot(board, dup, 0), BOTTOM);
    assert_int_equal(slot(board, dup, 1), BOTTOM);
}

static void bottom_spreads(void **state) {
    Board *board = *state;
    Port argument = unknown(board);
    Port app = node(board, APP, LEVEL, argument, OPEN);
    rewrite(board, app, BOTTOM);
    assert_int_equal(slot(board, app, 1), BOTTOM);
    assert_int_equal(slot(board, argument, 0), ERASER);
}

// λx.(x * * … *)
static Port long_call(Board *board, uint32_t arguments) {
    Port lam = node(board, LAM, LEVEL, OPEN, SPENT);
    uint32_t head = port_slot(lam);
    for (uint32_t i = 0; i < arguments; i++) {
        Port app = node(board, APP, LEVEL, ERASED, OPEN);
        board->slots[head] = app;
        head = port_slot(app) + 1;
    }
    board->slots[port_slot(lam) + 1] = wire_port(head);
    return lam;
}

static void only_a_closed_function_is_lifted(void **state) {
    Board *board = *state;
    Port open = node(board, LAM, LEVEL, ERASER, unknown(board));
    assert_int_equal(lift(&board->worker, &board->desk, open), open);
    assert_node(board, open, LAM, LEVEL);
    assert_int_equal(lift(&board->worker, &board->desk, long_call(board, 2)), ref_port(0, LEVEL));
    assert_int_equal(board->templates[0].nodes, 3);
}

static void reference_is_copied_whole(void **state) {
    Board *board = *state;
    Port dup = node(board, DUP, 1, OPEN, OPEN);
    rewrite(board, dup, ref_port(0, LEVEL));
    assert_int_equal(slot(board, dup, 0), ref_port(0, LEVEL));
    assert_int_equal(slot(board, dup, 1), ref_port(0, LEVEL));
}

static void template_takes_its_arguments_at_once(void **state) {
    Board *board = *state;
    Port first = node(board, LAM, LEVEL, OPEN, SPENT);
    board->slots[port_slot(first) + 1] = node(board, LAM, LEVEL, ERASER, wire(first, 0));
    Port function = lift(&board->worker, &board->desk, first);
    Port kept = unknown(board);
    Port dropped = unknown(board);
    Port outer = node(board, APP, LEVEL, dropped, OPEN);
    Port inner = node(board, APP, LEVEL, kept, outer);
    uint32_t nodes = board->worker.next_node;
    rewrite(board, inner, function);
    assert_int_equal(slot(board, outer, 1), kept);
    assert_int_equal(slot(board, dropped, 0), ERASER);
    assert_int_equal(board->worker.next_node, nodes);
}

static void large_template_waits_for_its_argument(void **state) {
    Board *board = *state;
    Port function = lift(&board->worker, &board->desk, long_call(board, SMALL_TEMPLATE));
    board->worker.next_node = 0;
    board->worker.flags = MAY_WAIT;
    Port argument = unknown(board);
    rewrite(board, node(board, APP, LEVEL, argument, OPEN), function);
    Port call = slot(board, argument, 0);
    assert_node(board, call, CALL, LEVEL);
    rewrite(board, call, BOTTOM);
    assert_int_equal(board->worker.next_node, 3 + SMALL_TEMPLATE);
    assert_int_equal(board->pairs[0].producer, BOTTOM);
}

static void definition_is_written_out_at_its_level(void **state) {
    Board *board = *state;
    const uint32_t boxed_identity[] = {OPEN, wire_port(0), 1};
    memcpy(board->code, boxed_identity, sizeof boxed_identity);
    board->templates[0] = (Template){.nodes = 1, .root = node_port(LAM, 0)};
    Port hole = unknown(board);
    rewrite(board, hole, ref_port(0, LEVEL));
    Port copy = slot(board, hole, 0);
    assert_node(board, copy, LAM, LEVEL + 1);
    assert_int_equal(slot(board, copy, 1), wire(copy, 0));
}

#define RULE_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        RULE_TEST(application_meets_lambda),
        RULE_TEST(second_end_of_a_wire_finds_the_redex),
        RULE_TEST(application_meets_superposition),
        RULE_TEST(fan_meets_lambda),
        RULE_TEST(fans_of_one_level_annihilate),
        RULE_TEST(fans_of_two_levels_commute),
        RULE_TEST(eraser_meets_lambda_and_superposition),
        RULE_TEST(undefined_rules_give_bottom),
        RULE_TEST(bottom_spreads),
        RULE_TEST(only_a_closed_function_is_lifted),
        RULE_TEST(reference_is_copied_whole),
        RULE_TEST(template_takes_its_arguments_at_once),
        RULE_TEST(large_template_waits_for_its_argument),
        RULE_TEST(definition_is_written_out_at_its_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
