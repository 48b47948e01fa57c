// Each interaction rule, applied once to a net that is built by hand; then lifting and promotion.
#include "kernels/narrow.h"
#include "support/testing.h"

enum { HEAP = 64, NURSERY = 64, PAIRS = 32, TEMPLATES = 4, CODE = 64, LEVEL = 2 };

typedef struct Board {
    Node nodes[HEAP + NURSERY];
    LiveMark marks[(HEAP + NURSERY) / MARK_NODES];
    Pair pairs[PAIRS];
    Member members[LIFT_NODES];
    Node lifted[TEMPLATES + CODE];
    Loner loner;
} Board;

static int set_up(void **state) {
    Board *board = test_calloc(1, sizeof *board);
    Buffers buffers = {.nodes = board->nodes,
                       .marks = board->marks,
                       .queue = board->pairs,
                       .members = board->members,
                       .library = board->lifted,
                       .lifted = board->lifted};
    Room room = {HEAP, HEAP, NURSERY, PAIRS, TEMPLATES, CODE, 0};
    board->loner = new_loner(buffers, 0, room, (NetState){.nodes = 1});
    *state = board;
    return 0;
}

static int tear_down(void **state) {
    test_free(*state);
    return 0;
}

// A node in the heap.
static Port node(Board *board, uint32_t type, uint32_t level, Port first, Port second, Port third) {
    board->nodes[board->loner.net.nodes] = (Node){make_header(type, level), first, second, third};
    return node_port(board->loner.net.nodes++);
}

static Port lambda(Board *board, Port variable, Port body) {
    return node(board, LAM, LEVEL, variable, body, SPENT);
}

static Port application(Board *board, Port first, Port second, Port result) {
    return node(board, APP, LEVEL, first, second, result);
}

// A wire to the rest of the net, whose other end has not come yet.
static Port unknown(Board *board) {
    return node(board, SUP, 0, OPEN, SPENT, SPENT) + FIRST_SLOT;
}

static Port at(const Board *board, Port address) {
    return board->loner.worker.words[address];
}

static uint32_t young_nodes(const Board *board) {
    return port_node(board->loner.worker.next - board->loner.worker.nursery);
}

static void rewrite(Board *board, Port consumer, Port producer) {
    assert_int_equal(interact(&board->loner.worker, consumer, producer), NOT_STOPPED);
}

static void assert_node(const Board *board, Port port, uint32_t type, uint32_t level) {
    assert_true(is_node(port));
    assert_int_equal(at(board, port), make_header(type, level));
}

static void assert_garbage(const Board *board, Port port) {
    assert_true(is_garbage(board->nodes[port_node(port)]));
}

// Two wires from outside have been joined, so one of them leads to the other.
static void assert_joined(const Board *board, Port consumer, Port producer) {
    assert_true(at(board, producer) == consumer || at(board, consumer) == producer);
}

static void assert_only_redex(const Board *board, Port consumer, Port producer) {
    assert_ptr_equal(board->loner.worker.top, board->pairs + 1);
    assert_int_equal(board->pairs[0].consumer, consumer);
    assert_int_equal(board->pairs[0].producer, producer);
}

static Port identity(Board *board, uint32_t level) {
    return node(board, LAM, level, node_port(board->loner.net.nodes) + SECOND_SLOT, OPEN, SPENT);
}

static Port lifted(Board *board, Port function) {
    Loner *loner = &board->loner;
    return lift(&(Lifter){&loner->worker, &loner->net, loner->room, board->members, LIFT_NODES, 0},
                function);
}

#define RULE(name)                                                                                 \
    static void name##_body(Board *board);                                                         \
    static void name(void **state) {                                                               \
        name##_body(*state);                                                                       \
    }                                                                                              \
    static void name##_body(Board *board)

RULE(application_meets_lambda) {
    Port argument = unknown(board);
    Port result = unknown(board);
    Port variable = unknown(board);
    Port body = unknown(board);
    Port app = application(board, argument, SPENT, result);
    Port lam = lambda(board, variable, body);
    rewrite(board, app, lam);
    assert_joined(board, variable, argument);
    assert_joined(board, result, body);
    assert_garbage(board, app);
    assert_garbage(board, lam);
}

RULE(two_arguments_meet_two_lambdas_at_once) {
    Port first = unknown(board);
    Port second = unknown(board);
    Port result = unknown(board);
    Port inner = lambda(board, second, BOTTOM);
    rewrite(board, application(board, free_variable_port(0), free_variable_port(1), result),
            lambda(board, first, inner));
    assert_int_equal(at(board, first), free_variable_port(0));
    assert_int_equal(at(board, second), free_variable_port(1));
    assert_int_equal(at(board, result), BOTTOM);
    assert_garbage(board, inner);
    assert_int_equal(board->loner.worker.steps, 1);
    assert_int_equal(young_nodes(board), 0);
}

RULE(a_second_argument_outlives_one_lambda) {
    Port result = unknown(board);
    Port body = unknown(board);
    rewrite(board, application(board, ERASED, BOTTOM, result), lambda(board, ERASER, body));
    Port rest = at(board, body);
    assert_node(board, rest, APP, LEVEL);
    assert_int_equal(at(board, rest + FIRST_SLOT), BOTTOM);
    assert_int_equal(at(board, rest + SECOND_SLOT), SPENT);
    assert_int_equal(at(board, rest + THIRD_SLOT), result);
}

RULE(second_end_of_a_wire_finds_the_redex) {
    Port value = identity(board, LEVEL);
    Port waiting = application(board, ERASED, SPENT, OPEN);
    Port app = application(board, OPEN, SPENT, ERASER);
    rewrite(board, app, lambda(board, waiting, ERASED));
    assert_int_equal(at(board, app + FIRST_SLOT), waiting);
    join(&board->loner.worker, app + FIRST_SLOT, value);
    assert_only_redex(board, waiting, value);
    assert_garbage(board, app);
}

RULE(application_meets_superposition) {
    Port sides[] = {unknown(board), unknown(board)};
    Port arguments[] = {unknown(board), unknown(board)};
    Port result = unknown(board);
    rewrite(board, application(board, arguments[0], arguments[1], result),
            node(board, SUP, 1, sides[0], sides[1], SPENT));
    assert_node(board, at(board, result), SUP, 1);
    for (uint32_t side = 0; side < 2; side++) {
        Port copy = at(board, sides[side]);
        assert_node(board, copy, APP, LEVEL);
        assert_int_equal(at(board, copy + THIRD_SLOT), at(board, result) + FIRST_SLOT + side);
        for (uint32_t i = 0; i < 2; i++) {
            Port fan = at(board, arguments[i]);
            assert_node(board, fan, DUP, 1);
            assert_int_equal(at(board, fan + FIRST_SLOT + side), copy + FIRST_SLOT + i);
        }
    }
}

RULE(an_argument_of_one_word_needs_no_fan) {
    Port sides[] = {unknown(board), unknown(board)};
    rewrite(board, application(board, ref_port(0, LEVEL), SPENT, unknown(board)),
            node(board, SUP, 1, sides[0], sides[1], SPENT));
    for (uint32_t side = 0; side < 2; side++) {
        assert_int_equal(at(board, at(board, sides[side]) + FIRST_SLOT), ref_port(0, LEVEL));
        assert_int_equal(at(board, at(board, sides[side]) + SECOND_SLOT), SPENT);
    }
    assert_int_equal(young_nodes(board), 3);
}

RULE(fan_meets_lambda) {
    Port uses[] = {unknown(board), unknown(board)};
    Port variable = unknown(board);
    Port body = unknown(board);
    rewrite(board, node(board, DUP, 1, uses[0], uses[1], SPENT), lambda(board, variable, body));
    assert_node(board, at(board, body), DUP, 1);
    assert_node(board, at(board, variable), SUP, 1);
    for (uint32_t side = 0; side < 2; side++) {
        Port copy = at(board, uses[side]);
        assert_node(board, copy, LAM, LEVEL);
        assert_int_equal(at(board, copy + FIRST_SLOT), at(board, variable) + FIRST_SLOT + side);
        assert_int_equal(at(board, at(board, body) + FIRST_SLOT + side), copy + SECOND_SLOT);
    }
}

RULE(a_worker_that_may_lift_stops_before_a_copy) {
    Port lam = identity(board, LEVEL);
    Port dup = node(board, DUP, 1, OPEN, OPEN, SPENT);
    board->loner.worker.permissions = MAY_LIFT;
    assert_int_equal(interact(&board->loner.worker, dup, lam), BEFORE_COPY);
    assert_node(board, dup, DUP, 1);
    assert_node(board, lam, LAM, LEVEL);
}

RULE(fans_of_one_level_annihilate) {
    Port uses[] = {unknown(board), unknown(board)};
    Port sides[] = {unknown(board), unknown(board)};
    rewrite(board, node(board, DUP, 1, uses[0], uses[1], SPENT),
            node(board, SUP, 1, sides[0], sides[1], SPENT));
    assert_joined(board, uses[0], sides[0]);
    assert_joined(board, uses[1], sides[1]);
}

RULE(fans_of_two_levels_commute) {
    Port uses[] = {unknown(board), unknown(board)};
    Port sides[] = {unknown(board), unknown(board)};
    rewrite(board, node(board, DUP, 0, uses[0], uses[1], SPENT),
            node(board, SUP, 1, sides[0], sides[1], SPENT));
    for (uint32_t use = 0; use < 2; use++) {
        Port copy = at(board, uses[use]);
        assert_node(board, copy, SUP, 1);
        for (uint32_t side = 0; side < 2; side++) {
            Port fan = at(board, sides[side]);
            assert_node(board, fan, DUP, 0);
            assert_int_equal(at(board, fan + FIRST_SLOT + use), copy + FIRST_SLOT + side);
        }
    }
}

RULE(eraser_meets_lambda_and_superposition) {
    Port variable = unknown(board);
    Port parts[] = {unknown(board), unknown(board), unknown(board)};
    rewrite(board, ERASER, lambda(board, variable, parts[0]));
    rewrite(board, ERASER, node(board, SUP, 1, parts[1], parts[2], SPENT));
    assert_int_equal(at(board, variable), ERASED);
    for (int i = 0; i < 3; i++) {
        assert_int_equal(at(board, parts[i]), ERASER);
    }
}

RULE(undefined_rules_give_bottom) {
    Port result = unknown(board);
    Port boxed = identity(board, LEVEL + 1);
    rewrite(board, application(board, ERASED, SPENT, result), boxed);
    assert_int_equal(at(board, result), BOTTOM);
    assert_only_redex(board, ERASER, boxed);
    Port unboxed[] = {identity(board, LEVEL), ref_port(0, LEVEL)};
    for (int i = 0; i < 2; i++) {
        Port uses[] = {unknown(board), unknown(board)};
        rewrite(board, node(board, DUP, LEVEL, uses[0], uses[1], SPENT), unboxed[i]);
        assert_int_equal(at(board, uses[0]), BOTTOM);
        assert_int_equal(at(board, uses[1]), BOTTOM);
    }
}

RULE(bottom_spreads) {
    Port arguments[] = {unknown(board), unknown(board)};
    Port result = unknown(board);
    rewrite(board, application(board, arguments[0], arguments[1], result), BOTTOM);
    assert_int_equal(at(board, result), BOTTOM);
    assert_int_equal(at(board, arguments[0]), ERASER);
    assert_int_equal(at(board, arguments[1]), ERASER);
}

RULE(references_and_free_variables_are_copied_whole) {
    Port words[] = {ref_port(0, LEVEL), free_variable_port(3)};
    for (int i = 0; i < 2; i++) {
        Port uses[] = {unknown(board), unknown(board)};
        rewrite(board, node(board, DUP, 1, uses[0], uses[1], SPENT), words[i]);
        assert_int_equal(at(board, uses[0]), words[i]);
        assert_int_equal(at(board, uses[1]), words[i]);
    }
}

RULE(an_application_of_a_free_variable_stays) {
    Port app = application(board, ERASED, SPENT, unknown(board));
    rewrite(board, app, free_variable_port(3));
    Port holder = board->loner.worker.nursery;
    assert_node(board, app, APP, LEVEL);
    assert_node(board, holder, FREE, 0);
    assert_int_equal(at(board, holder + FIRST_SLOT), app);
    assert_int_equal(at(board, holder + SECOND_SLOT), free_variable_port(3));
}

// λx.(x * * … *)
static Port long_call(Board *board, uint32_t applications) {
    Port lam = lambda(board, SPENT, OPEN);
    Port consumer = lam + SECOND_SLOT;
    for (uint32_t i = 0; i < applications; i++) {
        consumer = application(board, ERASED, SPENT, consumer);
    }
    board->nodes[port_node(lam)].first = consumer;
    return lam;
}

static Port operation(Board *board, uint32_t op, Port operand, Port result) {
    return node(board, OP, LEVEL, number_port(op), operand, result);
}

RULE(an_operator_waits_for_both_numbers) {
    Port right = unknown(board);
    Port result = unknown(board);
    rewrite(board, operation(board, OP_SUBTRACT, right, result), number_port(9));
    Port flipped = at(board, right);
    assert_int_equal(at(board, flipped), make_header(OP, LEVEL) | FLIPPED);
    rewrite(board, flipped, number_port(4));
    assert_int_equal(at(board, result), number_port(5));
}

RULE(a_flipped_operator_that_loses_its_number_flips_back) {
    Port left = unknown(board);
    Port result = unknown(board);
    Port flipped = operation(board, OP_SUBTRACT, left, result);
    board->nodes[port_node(flipped)].header |= FLIPPED;
    rewrite(board, flipped, number_port(4));
    rewrite(board, at(board, left), number_port(9));
    assert_int_equal(at(board, result), number_port(5));
}

RULE(a_large_number_is_a_node_of_no_level) {
    Port result = unknown(board);
    rewrite(board, operation(board, OP_SUBTRACT, number_port(2), result), number_port(1));
    Port left = unknown(board);
    Port right = unknown(board);
    rewrite(board, node(board, DUP, MAX_LEVEL, left, right, SPENT), at(board, result));
    assert_int_equal(node_number(board->nodes[port_node(at(board, left))]), UINT32_MAX);
    assert_int_equal(node_number(board->nodes[port_node(at(board, right))]), UINT32_MAX);
}

RULE(a_formula_is_one_step_and_makes_no_nodes) {
    const Instruction code[] = {{OP_MULTIPLY, LEFT_REGISTER, CONSTANT_REGISTER, 10},
                                {OP_SUBTRACT, FIRST_RESULT_REGISTER, RIGHT_REGISTER, 0}};
    board->loner.worker.lifted.templates[0] = (Template){0, 2, 0, 0};
    memcpy(board->loner.worker.lifted.code, code, sizeof code);
    Port result = unknown(board);
    rewrite(board, node(board, OP, LEVEL, ref_port(0, LEVEL), number_port(3), result),
            number_port(7));
    assert_int_equal(at(board, result), number_port(67));
    assert_int_equal(young_nodes(board), 0);
}

RULE(if_takes_one_branch_and_erases_the_other) {
    Port result = unknown(board);
    Port other = identity(board, LEVEL);
    rewrite(board, node(board, IF, LEVEL, other, number_port(8), result), number_port(0));
    assert_int_equal(at(board, result), number_port(8));
    assert_only_redex(board, ERASER, other);
}

RULE(get_opens_a_pair_of_its_level) {
    Port first = unknown(board);
    Port second = unknown(board);
    rewrite(board, node(board, GET, LEVEL, first, second, SPENT),
            node(board, PAIR, LEVEL, number_port(1), number_port(2), SPENT));
    assert_int_equal(at(board, first), number_port(1));
    assert_int_equal(at(board, second), number_port(2));

    Port boxed = unknown(board);
    rewrite(board, node(board, GET, LEVEL, boxed, ERASER, SPENT),
            node(board, PAIR, LEVEL + 1, number_port(1), number_port(2), SPENT));
    assert_int_equal(at(board, boxed), BOTTOM);
}

RULE(get_meets_superposition) {
    Port first = unknown(board);
    Port second = unknown(board);
    Port left = unknown(board);
    rewrite(board, node(board, GET, LEVEL, first, second, SPENT),
            node(board, SUP, 1, left, unknown(board), SPENT));
    assert_node(board, at(board, first), SUP, 1);
    assert_node(board, at(board, left), GET, LEVEL);
    assert_int_equal(at(board, at(board, left) + SECOND_SLOT), at(board, second) + FIRST_SLOT);
}

RULE(a_number_is_no_function_and_a_function_no_number) {
    Port results[] = {unknown(board), unknown(board), unknown(board)};
    rewrite(board, application(board, ERASED, SPENT, results[0]), number_port(1));
    rewrite(board, operation(board, OP_ADD, number_port(1), results[1]), identity(board, LEVEL));
    rewrite(board, node(board, DUP, CPY_LEVELS, results[2], ERASER, SPENT),
            identity(board, MAX_LEVEL));
    for (size_t i = 0; i < sizeof results / sizeof *results; i++) {
        assert_int_equal(at(board, results[i]), BOTTOM);
    }
}

RULE(only_a_closed_function_is_lifted) {
    Port open = lambda(board, ERASER, unknown(board));
    assert_int_equal(lifted(board, open), open);
    assert_node(board, open, LAM, LEVEL);
    Port closed = long_call(board, 2);
    assert_int_equal(lifted(board, closed), ref_port(0, LEVEL));
    assert_int_equal(board->loner.worker.lifted.templates[0].nodes, 3);
    assert_garbage(board, closed);
}

RULE(an_inner_function_gets_a_template_of_its_own) {
    Port outer = long_call(board, 1);
    Port inner = identity(board, LEVEL + 1);
    board->nodes[port_node(at(board, outer + FIRST_SLOT))].first = inner;
    assert_int_equal(lifted(board, outer), ref_port(1, LEVEL));
    rewrite(board, application(board, BOTTOM, SPENT, unknown(board)), ref_port(1, LEVEL));
    assert_int_equal(young_nodes(board), 1);
    assert_int_equal(at(board, board->pairs[0].consumer + FIRST_SLOT), ref_port(0, LEVEL + 1));
}

RULE(template_takes_its_arguments_at_once) {
    Port inner = lambda(board, ERASER, OPEN);
    Port function = lifted(board, lambda(board, inner + SECOND_SLOT, inner));
    Port kept = unknown(board);
    Port dropped = unknown(board);
    Port result = unknown(board);
    rewrite(board, application(board, kept, dropped, result), function);
    assert_joined(board, result, kept);
    assert_int_equal(at(board, dropped), ERASER);
    assert_int_equal(young_nodes(board), 0);
}

RULE(large_template_waits_for_its_argument) {
    Port function = lifted(board, long_call(board, SMALL_TEMPLATE));
    board->loner.worker.permissions = MAY_WAIT;
    Port argument = unknown(board);
    rewrite(board, application(board, argument, SPENT, unknown(board)), function);
    Port call = at(board, argument);
    assert_node(board, call, CALL, LEVEL);
    assert_int_equal(young_nodes(board), 1);
    rewrite(board, call, BOTTOM);
    assert_int_equal(young_nodes(board), 1 + SMALL_TEMPLATE);
    assert_int_equal(board->pairs[0].producer, BOTTOM);
}

RULE(a_gate_waits_for_the_parts_of_either_pair) {
    Worker *worker = &board->loner.worker;
    Port function = lifted(board, long_call(board, SMALL_TEMPLATE));
    worker->lifted.templates[0].arity |= NEEDS_FIRST | NEEDS_SECOND | NEEDS_THIRD;
    worker->permissions = MAY_WAIT;
    Port parts[] = {unknown(board), unknown(board)};
    Port first = node(board, PAIR, LEVEL, BOTTOM, parts[1], SPENT);
    Port second = node(board, PAIR, LEVEL, parts[0], BOTTOM, SPENT);
    Port caller = application(board, first, second, unknown(board));
    for (size_t i = 0; i < 2; i++) {
        rewrite(board, caller, function);
        Port gate = at(board, parts[i]);
        assert_node(board, gate, GATE, LEVEL);
        rewrite(board, gate, BOTTOM);
        caller = board->pairs[0].consumer;
        assert_only_redex(board, caller, function);
        worker->top--;
    }
    uint32_t before = young_nodes(board);
    rewrite(board, caller, function);
    assert_true(young_nodes(board) >= before + SMALL_TEMPLATE);
}

RULE(a_template_that_does_not_fit_changes_nothing) {
    Worker *worker = &board->loner.worker;
    Port function = lifted(board, long_call(board, SMALL_TEMPLATE));
    Port app = application(board, ERASED, SPENT, unknown(board));
    worker->next = worker->nursery_end - node_port(SMALL_TEMPLATE);
    assert_int_equal(interact(worker, app, function), OUT_OF_ROOM);
    assert_int_equal(worker->wanted_nodes, 1 + SMALL_TEMPLATE);
    assert_node(board, app, APP, LEVEL);
}

RULE(definition_is_written_out_at_its_level) {
    // |([x] x *)
    const Node code[] = {{make_header(ROOT, 0), SPENT, OPEN, SPENT},
                         {make_header(APP, 1), ERASED, SPENT, ROOT_SLOT},
                         {make_header(LAM, 1), node_port(2) + SECOND_SLOT, OPEN, SPENT},
                         {node_port(1), node_port(2), SPENT, SPENT}};
    TemplateStore store = board->loner.worker.lifted;
    memcpy(store.code, code, sizeof code);
    store.templates[0] = seal_template(store.code, 0, 3, 1);
    Port result = unknown(board);
    rewrite(board, node(board, UNFOLD, LEVEL, SPENT, SPENT, result), ref_port(0, LEVEL));
    Pair redex = board->pairs[0];
    assert_node(board, redex.consumer, APP, LEVEL + 1);
    assert_node(board, redex.producer, LAM, LEVEL + 1);
    assert_int_equal(at(board, redex.consumer + THIRD_SLOT), result);
    assert_int_equal(at(board, redex.producer + FIRST_SLOT), redex.producer + SECOND_SLOT);
}

RULE(promotion_keeps_the_live_nodes_and_what_leads_to_them) {
    Worker *worker = &board->loner.worker;
    Port use = unknown(board);
    Port first_free = node_port(board->loner.net.nodes);
    new_node(worker, SPENT, SPENT, SPENT, SPENT);
    Port lam = new_node(worker, make_header(LAM, LEVEL), ERASER, OPEN, SPENT);
    Port app = new_node(worker, make_header(APP, LEVEL), ERASED, SPENT, lam + SECOND_SLOT);
    join(worker, use, lam);
    join(worker, app, BOTTOM);
    promote_alone(&board->loner);
    assert_int_equal(young_nodes(board), 0);
    assert_int_equal(board->loner.net.nodes, port_node(first_free) + 2);
    assert_int_equal(at(board, use), first_free);
    assert_only_redex(board, first_free + NODE_WORDS, BOTTOM);
    assert_int_equal(at(board, first_free + NODE_WORDS + THIRD_SLOT), first_free + SECOND_SLOT);
}

RULE(a_foreign_port_is_left_for_the_next_phase) {
    Worker *worker = &board->loner.worker;
    Port wire = unknown(board);
    Port foreign = worker->nursery_end;
    worker->settled = node_port(board->loner.net.nodes);
    worker->words[wire] = foreign;
    join(worker, ERASER, wire);
    assert_int_equal(at(board, wire), foreign);
    assert_ptr_equal(worker->top, worker->floor);
    assert_ptr_equal(worker->deferred, worker->ceiling - 1);
    assert_int_equal(worker->deferred->producer, wire);
}

#define RULE_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        RULE_TEST(application_meets_lambda),
        RULE_TEST(two_arguments_meet_two_lambdas_at_once),
        RULE_TEST(a_second_argument_outlives_one_lambda),
        RULE_TEST(second_end_of_a_wire_finds_the_redex),
        RULE_TEST(application_meets_superposition),
        RULE_TEST(an_argument_of_one_word_needs_no_fan),
        RULE_TEST(fan_meets_lambda),
        RULE_TEST(a_worker_that_may_lift_stops_before_a_copy),
        RULE_TEST(fans_of_one_level_annihilate),
        RULE_TEST(fans_of_two_levels_commute),
        RULE_TEST(eraser_meets_lambda_and_superposition),
        RULE_TEST(undefined_rules_give_bottom),
        RULE_TEST(bottom_spreads),
        RULE_TEST(references_and_free_variables_are_copied_whole),
        RULE_TEST(an_application_of_a_free_variable_stays),
        RULE_TEST(an_operator_waits_for_both_numbers),
        RULE_TEST(a_flipped_operator_that_loses_its_number_flips_back),
        RULE_TEST(a_large_number_is_a_node_of_no_level),
        RULE_TEST(a_formula_is_one_step_and_makes_no_nodes),
        RULE_TEST(if_takes_one_branch_and_erases_the_other),
        RULE_TEST(get_opens_a_pair_of_its_level),
        RULE_TEST(get_meets_superposition),
        RULE_TEST(a_number_is_no_function_and_a_function_no_number),
        RULE_TEST(only_a_closed_function_is_lifted),
        RULE_TEST(an_inner_function_gets_a_template_of_its_own),
        RULE_TEST(template_takes_its_arguments_at_once),
        RULE_TEST(large_template_waits_for_its_argument),
        RULE_TEST(a_gate_waits_for_the_parts_of_either_pair),
        RULE_TEST(a_template_that_does_not_fit_changes_nothing),
        RULE_TEST(definition_is_written_out_at_its_level),
        RULE_TEST(promotion_keeps_the_live_nodes_and_what_leads_to_them),
        RULE_TEST(a_foreign_port_is_left_for_the_next_phase),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
