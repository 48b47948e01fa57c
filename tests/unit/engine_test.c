// The engine and packs: memory, limits, work that is not needed, and nets that change places.
#include "device/device.h"
#include "device/pack.h"
#include "device/tuning.h"
#include "support/program.h"
#include "support/testing.h"
#include "term/need.h"

#define TRUE_TEXT "[a] [b] a"
#define FALSE_TEXT "[a] [b] b"

enum { MEGABYTE = 1 << 20 };

typedef struct Trial {
    const char *text;
    Limits limits;
    Run run;
    Workspace workspace;
    Workspace wider;
    JobBody *body; // in place of `evaluate`
    const char *result;
} Trial;

static void evaluate(Job *job, void *context) {
    Trial *trial = context;
    const Program *program = program_load(job, trial->text);
    job_restart(job, trial->limits);
    Form result = program_run(job, &trial->workspace, program, &trial->run);
    trial->result = canonical_text(job, &result);
}

// Returns the result, or else the message of the failure.
static const char *outcome(Job *job, Trial *trial) {
    DeviceInfo info = device_find(job, "cpu");
    Device devices[2];
    device_open(job, &devices[0], &info, 2);
    device_open(job, &devices[1], &info, 2);
    devices[1].gpu_shape = true;
    devices[1].info.resident_items = 256;
    trial->workspace.device = &devices[0];
    trial->wider.device = &devices[1];
    bool done = job_try(job, trial->body ? trial->body : evaluate, trial);
    workspace_clear(&trial->workspace);
    workspace_clear(&trial->wider);
    device_close(&devices[0]);
    device_close(&devices[1]);
    job->limits = (Limits){0};
    return done ? trial->result : job->failure.message;
}

// `few` and `many` are powers of two.
static const char *source(Job *job, int few, int many, const char *main) {
    Text text = {0};
    text_add(job, &text,
             "true = [t] [f] t\nfalse = [t] [f] f\nnot = [b] (b false true)\n"
             "flip = [b] [t] [f] (b f t)\npair = [l] [r] [k] (k l r)\n"
             "xor = [a] [b] (a not [x] x b)\n");
    add_power_of_two(job, &text, "few", few);
    add_power_of_two(job, &text, "many", many);
    text_format(job, &text, "main = %s\n", main);
    return text_string(job, &text);
}

static const char *by_need(Job *job, const char *text) {
    Form answer = {0};
    need_normalize(job, program_load(job, text)->main, &answer);
    return canonical_text(job, &answer);
}

JOB_TEST(long_chain_runs_in_little_memory) {
    Trial trial = {source(job, 1, 20, "[N = (many |not)] |(N true)"),
                   .limits.memory = 2 * MEGABYTE};
    assert_string_equal(outcome(job, &trial), TRUE_TEXT);
    assert_in_range(trial.run.stats.peak_bytes, 1, trial.limits.memory);
}

JOB_TEST(sharing_is_optimal) {
    Trial trial = {source(job, 1, 1000, "[N = (many |flip)] |(N true)"), .limits.steps = 20000};
    assert_string_equal(outcome(job, &trial), TRUE_TEXT);
}

// Each of these gives X a value that no rule can change, and leaves a bracket open.
static const char *const open_places[] = {
    "([x] x [x] [X = x]",
    "[f] (f [x] [X = x]",
    "[g] [x] [G = g] [Y = x] [X = |(G Y)] ([x] x",
};

static const char *in_open_place(Job *job, size_t place, int many, const char *body) {
    return source(job, 1, many, job_format(job, "%s %s)", open_places[place], body));
}

JOB_TEST(open_functions_are_iterated_in_little_memory) {
    const char *answers[] = {"[a] [b] [c] b", "[a] (a [b] [c] [d] c)", "[a] [b] [c] [d] c"};
    for (size_t i = 0; i < COUNT_OF(open_places); i++) {
        Trial trial = {
            in_open_place(job, i, 18, "[N = (many |[b] (b [u] false [u] true X))] |(N true)"),
            .limits.memory = 2 * MEGABYTE};
        assert_string_equal(outcome(job, &trial), answers[i]);
    }
}

JOB_TEST(open_functions_fuse) {
    const char *answers[] = {"[a] [b] (b a)", "[a] (a [b] [c] (c b))", "[a] [b] [c] (c (a b))"};
    for (size_t i = 0; i < COUNT_OF(open_places); i++) {
        Trial trial = {in_open_place(job, i, 1000,
                                     "[N = (many |[b] [t] [f] [u] (b f t X))] "
                                     "|(N [t] [f] [u] (t u) [x] [k] (k x) false true)"),
                       .limits.steps = 100000};
        assert_string_equal(outcome(job, &trial), answers[i]);
    }
}

// A tree of 2^15 closures, each of which holds the pair that its path has computed.
static const char *closures(Job *job, const char *left) {
    Text main = {0};
    text_add(job, &main,
             "[F0 = |[s] [S = s] [C = |[b] (S [p] [q] (xor b (xor p q)))] |(C (C true))] ");
    for (int i = 1; i <= 15; i++) {
        text_format(job, &main,
                    "[F%d = |[s] [S = s] [L = (F%d |%s)] [R = (F%d |(S [p] [q] (pair q p)))] "
                    "|(xor L R)] ",
                    i, i - 1, left, i - 1);
    }
    text_add(job, &main, "|(F15 |(pair true false))");
    return source(job, 1, 1, text_string(job, &main));
}

JOB_TEST(a_function_with_a_copy_inside_it_is_lifted_before_it_is_copied) {
    Trial trial = {closures(job, "S"), .run.width = WIDTH_ALWAYS_NARROW,
                   .limits.memory = 2 * MEGABYTE};
    assert_string_equal(outcome(job, &trial), FALSE_TEXT);
}

JOB_TEST(data_that_is_copied_once_or_twice_is_left_to_fans) {
    Trial trial = {closures(job, "(S [p] [q] (pair q (not p)))"), .run.width = WIDTH_ALWAYS_NARROW};
    assert_string_equal(outcome(job, &trial), FALSE_TEXT);
    assert_in_range(trial.run.templates, 1, 1 << 13);
}

JOB_TEST(a_large_function_is_lifted_rather_than_copied_by_fans) {
    enum { LINES = 300, CALLS = 256, STEPS_A_LINE = 7 };
    Text text = {0};
    text_add(job, &text, "def step: {k x} cpy k = k cpy x = x\n");
    for (int i = 0; i < LINES; i++) {
        text_format(job, &text, "cpy x = if |x > 50| then: |x - %d| else: |x + k|\n", i % 9);
    }
    text_format(job, &text, "x\ndef main: dup loop = (~%d #(step 7)) #(loop 1)", CALLS);
    Trial trial = {.text = text_string(job, &text)};
    assert_string_equal(outcome(job, &trial), by_need(job, trial.text));
    assert_in_range(trial.run.stats.interactions, 1, LINES * CALLS * STEPS_A_LINE);
}

JOB_TEST(discarded_work_is_not_fatal) {
    Trial trial = {source(job, 1, 60, "[N = (many |not)] |(false (N true) false)"),
                   .limits.steps = 1000000};
    assert_string_equal(outcome(job, &trial), FALSE_TEXT);
}

JOB_TEST(a_costly_branch_does_not_starve_its_condition) {
    const char *orders[] = {
        "[C = (few |not)] [N = (many |not)] |(C true true (N false))",
        "[N = (many |not)] [C = (few |not)] |(C false (N false) true)",
        "[C = (few |not)] [N = (many |not)] |([x] (C true true x) (N false))",
    };
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        Trial trial = {source(job, 16, 70, orders[i]),
                       .limits = {.memory = (uint64_t)64 * MEGABYTE, .steps = 50000000}};
        assert_string_equal(outcome(job, &trial), TRUE_TEXT);
    }
}

JOB_TEST(step_limit_is_reported) {
    Trial trial = {source(job, 1, 60, "[N = (many |not)] |(N true)"), .limits.steps = 100000};
    assert_non_null(strstr(outcome(job, &trial), " steps"));
}

JOB_TEST(memory_limit_is_reported) {
    Trial trial = {source(job, 1, 40, "[N = (many |[t] [k] (k t))] |(N true)"),
                   .limits.memory = (uint64_t)8 * MEGABYTE};
    assert_non_null(strstr(outcome(job, &trial), "out of memory"));
}

JOB_TEST(a_huge_result_is_refused_before_it_takes_memory) {
    Trial trial = {source(job, 1, 60, "many"),
                   .limits = {.output = 1U << 30, .memory = (uint64_t)8 * MEGABYTE}};
    assert_non_null(strstr(outcome(job, &trial), "the result is longer"));
}

JOB_TEST(paths_of_more_than_a_word_are_read_back) {
    // Each copy is handed on through forty fans before two lambdas tell its sides apart.
    Text main = {0};
    text_add(job, &main, "[f] [F = f] [G0 = |[x] (F x [y] y)] ");
    for (int i = 1; i <= 40; i++) {
        text_format(job, &main, "[G%d = |[x] (G%d (false G%d x))] ", i, i - 1, i - 1);
    }
    text_add(job, &main, "|[z] (G40 (G40 z))");
    Trial trial = {.text = source(job, 1, 1, text_string(job, &main))};
    assert_string_equal(outcome(job, &trial), "[a] [b] (a (a b [c] c) [c] c)");
}

JOB_TEST(boxes_nest_thousands_deep) {
    Text main = {0};
    text_add(job, &main, "[x0 = |flip] ");
    for (int i = 1; i < MAX_LEVEL - 1; i++) {
        text_format(job, &main, "|[x%d = |flip] ", i);
    }
    text_format(job, &main, "|(x%d (x%d false))", MAX_LEVEL - 2, MAX_LEVEL - 2);
    Trial trial = {.text = source(job, 1, 1, text_string(job, &main))};
    assert_string_equal(outcome(job, &trial), FALSE_TEXT);
}

// The results are long enough for readback to repeat what it has read, where that is sound.
JOB_TEST(long_shared_results_agree_with_need) {
    const char *steps[] = {"F",
                           "[x] (F x [y] y)",
                           "[x] (F [y] (y x))",
                           "[x] [y] (F y x)",
                           "[x] (F (F [y] [z] (z y)) (F x))",
                           "[x] [y] (x (F y))"};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        Text main = {0};
        text_format(job, &main, "[f] [F = f] [A = (few |%s)] [B = (many |A)] |[u] (F (A F) (B u))",
                    steps[i]);
        Trial trial = {.text = source(job, 5, 7, text_string(job, &main))};
        assert_true(strcmp(outcome(job, &trial), by_need(job, trial.text)) == 0);
    }
}

// Its value is false.
static const char *fold_of_tree(Job *job, int depth) {
    Text main = {0};
    text_add(job, &main, "[T0 = |true] [F0 = |not] ");
    for (int i = 1; i <= depth; i++) {
        text_format(job, &main, "[T%d = |(pair T%d T%d)] ", i, i - 1, i - 1);
        text_format(job, &main, "[F%d = |[t] (t [l] [r] (xor (F%d l) (F%d r)))] ", i, i - 1, i - 1);
    }
    text_format(job, &main, "|(F%d T%d)", depth, depth);
    return source(job, 1, 1, text_string(job, &main));
}

JOB_TEST(a_net_moves_both_ways_with_all_its_work) {
    for (Width width = WIDTH_AS_FITS; width <= WIDTH_ALWAYS_WIDE; width++) {
        Trial staying = {fold_of_tree(job, width == WIDTH_ALWAYS_WIDE ? 10 : 17),
                         .run.width = width};
        Trial moving = staying;
        moving.run.elsewhere = &moving.wider;
        assert_string_equal(outcome(job, &staying), FALSE_TEXT);
        assert_string_equal(outcome(job, &moving), FALSE_TEXT);
        assert_true(moving.run.moves >= 2);
        uint64_t steps = staying.run.stats.interactions;
        assert_in_range(moving.run.stats.interactions, steps / 2, steps * 2);
    }
}

// Adds a normal function, `large`, and a term that is not normal, `redexes`, of that many nodes.
static const char *with_large_function(Job *job, int applications, const char *main) {
    Text text = {0};
    text_add(job, &text, main);
    text_add(job, &text, "\nlarge = [f] (f");
    for (int i = 0; i < applications; i++) {
        text_add(job, &text, " flip flip");
    }
    text_add(job, &text, ")\nredexes = ");
    for (int i = 0; i < applications; i++) {
        text_add(job, &text, "(flip ");
    }
    text_add(job, &text, "true");
    for (int i = 0; i < applications; i++) {
        text_add(job, &text, ")");
    }
    return source(job, 1, 1, text_string(job, &text));
}

JOB_TEST(templates_may_be_larger_than_any_nursery) {
    const char *text = with_large_function(job, 40000, "(pair (large [x] x) (not redexes))");
    const char *answer = by_need(job, text);
    for (Width width = WIDTH_AS_FITS; width <= WIDTH_ALWAYS_WIDE; width++) {
        Trial trial = {text, .run.width = width};
        assert_string_equal(outcome(job, &trial), answer);
    }
}

JOB_TEST(a_result_is_run_again_only_if_a_call_in_it_waits_for_more_than_a_variable) {
    Trial trial = {.text = with_large_function(job, SMALL_TEMPLATE, "[k] (k [f] (large f))")};
    assert_string_equal(outcome(job, &trial), by_need(job, trial.text));
    assert_false(trial.run.unfolded);
    trial =
        (Trial){.text = with_large_function(job, SMALL_TEMPLATE, "[k] (k [f] (large (f not)))")};
    assert_string_equal(outcome(job, &trial), by_need(job, trial.text));
    assert_true(trial.run.unfolded);
}

JOB_TEST(a_template_with_a_free_variable_is_read_at_any_depth) {
    Trial trial = {.text = source(job, 1, 1,
                                  "[f] [k] [F = f] [K = k] [G = |[x] (x F)] [H = |[y] (y G G)] "
                                  "|(K G [a] (a G H [b] (b H G)) G H)")};
    assert_string_equal(outcome(job, &trial), by_need(job, trial.text));
}

// Leaves the pack's result in `run`: its launches as phases, and its redexes.
static void evaluate_in_pack(Job *job, void *context) {
    enum { COPIES = 3 };
    Trial *trial = context;
    const Program *program = program_load(job, trial->text);
    NetView net = program_net(job, program);
    Pack pack = {.library = program->library};
    for (int i = 0; i < COPIES; i++) {
        pack_add(job, &pack, &net);
    }
    pack_reduce(job, &pack, &trial->wider, trial->limits);
    for (uint32_t i = 0; i < COPIES; i++) {
        NetView view = pack_result(&pack, i);
        trial->run.stats = (RunStats){view.state.steps, .phases = pack.launches,
                                      .redexes = view.state.pairs, .nodes = view.state.nodes};
        Form result =
            program_finish(job, i % 2 ? &trial->wider : &trial->workspace, program, &view);
        const char *text = canonical_text(job, &result);
        assert_string_equal(text, i ? trial->result : text);
        trial->result = text;
    }
}

JOB_TEST(a_pack_takes_as_many_launches_as_its_nets_need) {
    Trial trial = {source(job, 1, 15, "[N = (many |not)] |(N true)"), .body = evaluate_in_pack};
    assert_string_equal(outcome(job, &trial), TRUE_TEXT);
    assert_true(trial.run.stats.phases > 1 && !trial.run.stats.redexes);
}

JOB_TEST(a_pack_makes_more_room_for_nets_that_need_it) {
    uint32_t heap = tuning_for(&(Device){.gpu_shape = true}).batch_room.heap;
    Trial trial = {with_large_function(job, (int)heap + 1, "[f] (large f)"),
                   .body = evaluate_in_pack};
    assert_string_equal(outcome(job, &trial), by_need(job, trial.text));
    assert_true(trial.run.stats.nodes > heap && !trial.run.stats.redexes);
}

JOB_TEST(the_engine_carries_on_from_where_a_pack_stopped) {
    for (uint64_t steps = 1; steps < 4000; steps += 1 + steps / 4) {
        Trial trial = {fold_of_tree(job, 10), .limits.steps = steps, .body = evaluate_in_pack};
        assert_string_equal(outcome(job, &trial), FALSE_TEXT);
        assert_true(trial.run.stats.interactions >= steps && trial.run.stats.redexes);
    }
}

// A driver's memory, which grows a buffer by making another beside it.
static uint64_t most_held;

static void resize_beside(Job *job, Device *device, Buffer *buffer, size_t size, size_t keep) {
    uint64_t held = workspace_bytes(device->state) + size;
    most_held = held > most_held ? held : most_held;
    cpu_backend.resize(job, device, buffer, size, keep);
}

JOB_TEST(the_old_buffer_counts_while_a_new_one_is_grown) {
    Backend backend = cpu_backend;
    backend.resize = resize_beside;
    for (uint64_t memory = MEGABYTE; memory < (uint64_t)20 * MEGABYTE; memory += memory / 2) {
        Trial trial = {.text = source(job, 1, 40, "[N = (many |[t] [k] (k t))] |(N true)")};
        Device device = {.info = {&backend, .has_own_memory = true, .compute_units = 1,
                                  .memory = memory, .largest_buffer = memory},
                         .state = &trial.workspace};
        trial.workspace.device = &device;
        most_held = 0;
        assert_false(job_try(job, evaluate, &trial));
        workspace_clear(&trial.workspace);
        assert_int_equal(job->failure.exhausted, RESOURCE_MEMORY);
        assert_in_range(most_held, memory / 2, memory);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_chain_runs_in_little_memory),
        cmocka_unit_test(sharing_is_optimal),
        cmocka_unit_test(open_functions_are_iterated_in_little_memory),
        cmocka_unit_test(open_functions_fuse),
        cmocka_unit_test(a_function_with_a_copy_inside_it_is_lifted_before_it_is_copied),
        cmocka_unit_test(data_that_is_copied_once_or_twice_is_left_to_fans),
        cmocka_unit_test(a_large_function_is_lifted_rather_than_copied_by_fans),
        cmocka_unit_test(discarded_work_is_not_fatal),
        cmocka_unit_test(a_costly_branch_does_not_starve_its_condition),
        cmocka_unit_test(step_limit_is_reported),
        cmocka_unit_test(memory_limit_is_reported),
        cmocka_unit_test(a_huge_result_is_refused_before_it_takes_memory),
        cmocka_unit_test(paths_of_more_than_a_word_are_read_back),
        cmocka_unit_test(long_shared_results_agree_with_need),
        cmocka_unit_test(boxes_nest_thousands_deep),
        cmocka_unit_test(the_old_buffer_counts_while_a_new_one_is_grown),
        cmocka_unit_test(a_net_moves_both_ways_with_all_its_work),
        cmocka_unit_test(templates_may_be_larger_than_any_nursery),
        cmocka_unit_test(a_result_is_run_again_only_if_a_call_in_it_waits_for_more_than_a_variable),
        cmocka_unit_test(a_template_with_a_free_variable_is_read_at_any_depth),
        cmocka_unit_test(a_pack_takes_as_many_launches_as_its_nets_need),
        cmocka_unit_test(a_pack_makes_more_room_for_nets_that_need_it),
        cmocka_unit_test(the_engine_carries_on_from_where_a_pack_stopped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
