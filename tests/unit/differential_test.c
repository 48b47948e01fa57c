// The net on one device, by every path, against both host evaluators.
//
//     differential_test [DEVICE [COUNT [SEED [THREADS]]]]
#include "device/device.h"
#include "device/pack.h"
#include "support/program.h"
#include "support/random_program.h"
#include "support/random_term.h"
#include "support/testing.h"
#include "term/need.h"
#include "term/rewrite.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct Bench {
    const char *selector;
    uint32_t count;
    uint64_t seed;
    uint32_t threads;
    uint32_t unfolded; // results that needed a second run
    uint32_t given_up;
    Device device;
    Workspace engine;
    Workspace packs;
} Bench;

typedef struct Case {
    Bench *bench;
    Program program;
    Form answer; // by need, with boxes erased; empty if its numbers are stuck
    Form boxed;  // by the six rules; empty if the term is stuck
    Form result;
    NetView view;
    Run run;
    uint64_t most_steps; // of the engine
} Case;

static void by_need(Job *job, void *context) {
    Case *test = context;
    Form form = {0};
    need_normalize(job, test->program.main, &form);
    test->answer = form;
}

static void by_rules(Job *job, void *context) {
    Case *test = context;
    Form form = {0};
    rewrite_normalize(job, test->program.main, NULL, &form);
    test->boxed = form;
}

static void by_need_with_boxes(Job *job, void *context) {
    const Case *test = context;
    need_advance(need_start(job, test->program.main, NEED_CHECKS_BOXES), UINT64_MAX);
}

static void by_engine(Job *job, void *context) {
    Case *test = context;
    test->result = program_run(job, &test->bench->engine, &test->program, &test->run);
}

static void from_pack(Job *job, void *context) {
    Case *test = context;
    test->result = program_finish(job, &test->bench->engine, &test->program, &test->view);
}

// Returns false if the term is too costly for the host evaluators to say what is right.
static bool consult_oracles(Job *job, Case *test) {
    const Limits bounded = {.steps = 200000, .output = 100000};
    job_restart(job, bounded);
    bool stuck = !job_try(job, by_rules, test) && job->failure.status == STATUS_STUCK;
    job_restart(job, bounded);
    bool normalized = job_try(job, by_need, test);
    job_restart(job, (Limits){0});
    return normalized && (stuck || test->boxed.count);
}

// cmocka would cut the texts short.
static void fail_with(Job *job, const Case *test, const char *got, const char *wanted) {
    Form term = {0};
    form_add_term(job, &term, test->program.main);
    (void)fprintf(stderr, "%s\ngave %s\nnot  %s\n", canonical_text(job, &term), got, wanted);
    fail_msg("the net differs, %s",
             test->run.width == WIDTH_ALWAYS_WIDE ? "always wide" : "as it fits");
}

// A stuck term may be reported as stuck, or get the normal form that it has with its boxes erased.
static void check(Job *job, Case *test, JobBody *evaluate) {
    job_restart(job, (Limits){.steps = test->most_steps});
    bool done = job_try(job, evaluate, test);
    Failure failure = job->failure;
    job_restart(job, (Limits){0});
    if (!done && failure.exhausted == RESOURCE_STEPS) {
        test->bench->given_up++;
        return;
    }
    if (!done && failure.status != STATUS_STUCK) {
        fail_with(job, test, failure.message, "a result");
    }
    // The host finds the place where a net is stuck, and never overtakes such a net with a result.
    assert_true(done || !job_try(job, by_need_with_boxes, test));
    const char *wanted = canonical_text(job, &test->answer);
    const char *got = done ? canonical_text(job, &test->result) : "stuck";
    if (strcmp(got, wanted) != 0 && (done || test->boxed.count)) {
        fail_with(job, test, got, wanted);
    }
}

static void check_in_engine(Job *job, Case *test) {
    check(job, test, by_engine);
    test->run.width = WIDTH_ALWAYS_WIDE;
    check(job, test, by_engine);
}

enum { ROUND = 250 };

// With no book, the term has no definitions.
static void choose_term(Job *job, Bench *bench, Book *book, Case *test) {
    do {
        uint32_t size = 5 + random_below(&bench->seed, 150);
        *test = (Case){bench, .program.main =
                                  book ? random_term_with_definitions(job, &bench->seed, size, book)
                                       : random_stratified_term(job, &bench->seed, size)};
    } while (!consult_oracles(job, test));
}

// A library must not outlive its job on a device.
static void clear_workspaces(Bench *bench) {
    workspace_clear(&bench->engine);
    workspace_clear(&bench->packs);
}

static void expect_every_sort_of_definition(const Library *library) {
    uint32_t not_normal = 0;
    uint32_t boxed = 0;
    for (uint32_t i = 0; i < library->entry_count; i++) {
        not_normal += !library->entries[i].normal;
        boxed += library->entries[i].deepest_level > 0;
    }
    assert_in_range(not_normal, library->entry_count / 10, library->entry_count - 1);
    assert_in_range(boxed, 1, library->entry_count - 1);
}

static void random_round(Job *job, void *context) {
    Bench *bench = context;
    uint32_t count = bench->count < ROUND ? bench->count : ROUND;
    Case *tests = JOB_ARRAY(job, Case, count);
    Book *book = random_book(job);
    for (uint32_t i = 0; i < count; i++) {
        choose_term(job, bench, i % 2 ? book : NULL, &tests[i]);
    }
    Pack pack = {.library = library_of(job, book)};
    expect_every_sort_of_definition(pack.library);
    for (uint32_t i = 0; i < count; i++) {
        tests[i].program.library = pack.library;
        // A few nets in a million are exponential, and the pipeline would finish those by need.
        tests[i].most_steps = 100000;
        NetView net = program_net(job, &tests[i].program);
        pack_add(job, &pack, &net);
    }
    pack_reduce(job, &pack, &bench->packs, (Limits){0});
    uint32_t packed = 0;
    for (uint32_t i = 0; i < count; i++) {
        tests[i].view = pack_result(&pack, i);
        packed += !tests[i].view.state.pairs;
        check(job, &tests[i], from_pack);
        check_in_engine(job, &tests[i]);
        bench->unfolded += tests[i].run.unfolded;
    }
    assert_true(packed >= count * 9 / 10);
    clear_workspaces(bench);
}

static void random_terms(void **state) {
    Bench *bench = *state;
    for (uint32_t done = 0; done < bench->count; done += ROUND) {
        expect_success(random_round, bench);
    }
    assert_true(bench->unfolded > 0);
    print_message("%u terms, %u runs cut short\n", bench->count, bench->given_up);
    assert_in_range(bench->given_up, 0, bench->count / 10000);
}

// A net may stick where boxes do not fit, and leave the term to the host. It may never differ.
static bool check_numeric(Job *job, Case *test, JobBody *evaluate) {
    bool done = job_try(job, evaluate, test);
    if (!done && job->failure.status != STATUS_STUCK) {
        fail_with(job, test, job->failure.message, "a result");
    }
    const char *wanted = test->answer.count ? canonical_text(job, &test->answer) : "stuck";
    if (done && strcmp(canonical_text(job, &test->result), wanted) != 0) {
        fail_with(job, test, canonical_text(job, &test->result), wanted);
    }
    return done;
}

// Returns false if by need the term has neither a normal form nor a fault within the limits.
static bool consult_need(Job *job, Case *test) {
    job_restart(job, (Limits){.steps = 200000, .output = 100000});
    bool decided = job_try(job, by_need, test) || job->failure.status == STATUS_STUCK;
    job_restart(job, (Limits){0});
    return decided;
}

static void numeric_round(Job *job, void *context) {
    static const Library no_library;
    Bench *bench = context;
    uint32_t count = bench->count < ROUND ? bench->count : ROUND;
    Case *tests = JOB_ARRAY(job, Case, count);
    Pack pack = {.library = &no_library};
    for (uint32_t i = 0; i < count; i++) {
        do {
            uint32_t size = 5 + random_below(&bench->seed, 150);
            tests[i] = (Case){
                bench, .program = {&no_library, random_numeric_term(job, &bench->seed, size)}};
        } while (!consult_need(job, &tests[i]));
        NetView net = program_net(job, &tests[i].program);
        pack_add(job, &pack, &net);
    }
    pack_reduce(job, &pack, &bench->packs, (Limits){0});
    uint32_t normal = 0;
    uint32_t by_net = 0;
    for (uint32_t i = 0; i < count; i++) {
        tests[i].view = pack_result(&pack, i);
        normal += tests[i].answer.count > 0;
        by_net += check_numeric(job, &tests[i], from_pack);
        check_numeric(job, &tests[i], by_engine);
        tests[i].run.width = WIDTH_ALWAYS_WIDE;
        check_numeric(job, &tests[i], by_engine);
    }
    assert_in_range(by_net, normal * 3 / 4, normal);
    clear_workspaces(bench);
}

static void random_numeric_terms(void **state) {
    Bench *bench = *state;
    for (uint32_t done = 0; done < bench->count; done += ROUND) {
        expect_success(numeric_round, bench);
    }
}

static void check_program(Job *job, Bench *bench, const char *main) {
    Text text = {0};
    text_add(job, &text,
             "true = [t] [f] t\nfalse = [t] [f] f\nnot = [b] (b false true)\n"
             "pair = [l] [r] [k] (k l r)\nxor = [a] [b] (a not [x] x b)\n"
             "two = [s] [S = s] |[z] (S (S z))\n"
             "three = [s] [S = s] |[z] (S (S (S z)))\n"
             "grow = [n] (n [l] [r] (pair (xor l true) (pair false r)))\n");
    add_power_of_two(job, &text, "many", 7);
    text_format(job, &text, "main = %s\n", main);
    Case test = {bench, .program = *program_load(job, text_string(job, &text))};
    assert_true(consult_oracles(job, &test));
    assert_true(test.boxed.count > 0);
    check_in_engine(job, &test);
    clear_workspaces(bench);
}

// Its functions are large enough to wait for each of their three arguments.
static void check_numeric_program(Job *job, Bench *bench, const char *main) {
    Text text = {0};
    add_bitonic_sort(job, &text, 4, main);
    Case test = {bench, .program = *program_load(job, text_string(job, &text))};
    assert_true(consult_need(job, &test));
    assert_true(check_numeric(job, &test, by_engine));
    test.run.width = WIDTH_ALWAYS_WIDE;
    assert_true(check_numeric(job, &test, by_engine));
    clear_workspaces(bench);
}

static void larger_programs_body(Job *job, void *bench) {
    check_numeric_program(job, bench, "#(sort4 1 (make4 0))");
    check_numeric_program(job, bench, "#{x} (warp3 1 (make3 0) (make3 x))");
    check_numeric_program(job, bench, "#{a b} [(warp3 0 (make3 5) a), (make4 b)]");
    check_program(job, bench, "many");
    check_program(job, bench, "(many |not)");
    check_program(job, bench, "[N = (many |not)] |(N true)");
    check_program(job, bench, "[N = (many |grow)] |(N (pair true false))");
    check_program(job, bench, "[f] [F = f] (many |[x] (F x [y] y))");
    check_program(job, bench, "[E = (three |two)] |[N = (E |not)] |[b] (N (N b))");
    check_program(job, bench, "[f] [F = f] [E = (three |three)] |(E F)");
}

static void larger_programs(void **state) {
    expect_success(larger_programs_body, *state);
}

static void open_device(Job *job, void *context) {
    Bench *bench = context;
    DeviceInfo info = device_find(job, bench->selector);
    device_open(job, &bench->device, &info, bench->threads);
    bench->engine.device = bench->packs.device = &bench->device;
}

static int set_up(void **state) {
    expect_success(open_device, *state);
    return 0;
}

static int tear_down(void **state) {
    Bench *bench = *state;
    clear_workspaces(bench);
    device_close(&bench->device);
    return 0;
}

static uint32_t argument_or(int argc, char **argv, int index, uint32_t usual) {
    return index < argc ? (uint32_t)strtoul(argv[index], NULL, 10) : usual;
}

int main(int argc, char **argv) {
    Bench bench = {.selector = argc > 1 ? argv[1] : "cpu",
                   .count = argument_or(argc, argv, 2, random_term_count(3000)),
                   .seed = argument_or(argc, argv, 3, random_seed(1)),
                   .threads = argument_or(argc, argv, 4, 3)};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate_setup_teardown(random_terms, set_up, tear_down, &bench),
        cmocka_unit_test_prestate_setup_teardown(random_numeric_terms, set_up, tear_down, &bench),
        cmocka_unit_test_prestate_setup_teardown(larger_programs, set_up, tear_down, &bench),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
