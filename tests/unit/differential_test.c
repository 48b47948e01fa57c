// The net on one device, by every path, against both host evaluators.
//
//     differential_test [DEVICE [COUNT [SEED]]]
#include "device/device.h"
#include "device/pack.h"
#include "net/readback.h"
#include "support/program.h"
#include "support/random_term.h"
#include "support/testing.h"
#include "term/need.h"
#include "term/rewrite.h"

#include <stdlib.h>

typedef struct Bench {
    const char *selector;
    uint32_t count;
    uint64_t seed;
    Device device;
    Workspace engine;
    Workspace packs;
} Bench;

typedef struct Case {
    Bench *bench;
    Program program;
    Form answer; // by need, with boxes erased; empty if there is none
    Form boxed;  // by the six rules; empty if the term is stuck
    Form result;
    NetView view;
    bool force_wide;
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

static void by_engine(Job *job, void *context) {
    Case *test = context;
    Run run = {.force_wide = test->force_wide};
    test->result = program_run(job, &test->bench->engine, &test->program, &run);
}

static void from_pack(Job *job, void *context) {
    Case *test = context;
    NetReader reader = readback_reader(&test->result);
    assert_int_equal(reader.read(job, &test->view, reader.context).state, READING_DONE);
}

// Returns false if the term is too costly for the host evaluators to say what is right.
static bool consult_oracles(Job *job, Case *test) {
    const Limits bounded = {.steps = 200000, .output = 100000};
    job_restart(job, bounded);
    bool stuck = !job_try(job, by_rules, test) && job->failure.status == STATUS_STUCK;
    job_restart(job, bounded);
    bool normalized = job_try(job, by_need, test);
    job_restart(job, (Limits){0});
    return stuck || (test->boxed.count && normalized);
}

// A stuck term may be reported as stuck, or get the normal form that it has with its boxes erased.
static void check(Job *job, Case *test, JobBody *evaluate) {
    bool done = job_try(job, evaluate, test);
    if (!done && job->failure.status != STATUS_STUCK) {
        job_throw(job);
    }
    const char *wanted = test->answer.count ? canonical_text(job, &test->answer) : "stuck";
    const char *got = done ? canonical_text(job, &test->result) : "stuck";
    if (strcmp(got, wanted) != 0 && (done || test->boxed.count)) {
        Form term = {0};
        form_add_term(job, &term, test->program.main);
        fail_msg("%s gave %s, not %s", canonical_text(job, &term), got, wanted);
    }
}

static void check_in_engine(Job *job, Case *test) {
    check(job, test, by_engine);
    test->force_wide = true;
    check(job, test, by_engine);
}

enum { ROUND = 250 };

static void random_round(Job *job, void *context) {
    static const Library no_library;
    Bench *bench = context;
    uint32_t count = bench->count < ROUND ? bench->count : ROUND;
    Case *tests = JOB_ARRAY(job, Case, count);
    Pack pack = {0};
    for (uint32_t i = 0; i < count; i++) {
        do {
            uint32_t size = 5 + random_below(&bench->seed, 150);
            tests[i] =
                (Case){bench, .program.main = random_stratified_term(job, &bench->seed, size)};
        } while (!consult_oracles(job, &tests[i]));
        Net net = {0};
        assert_true(net_compile(job, &no_library, tests[i].program.main, &net));
        pack_add(job, &pack, &net);
    }
    pack_reduce(job, &pack, &bench->packs, &no_library);
    uint32_t packed = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t interactions = 0;
        if (pack_result(&pack, i, &tests[i].view, &interactions)) {
            check(job, &tests[i], from_pack);
            packed++;
        }
        check_in_engine(job, &tests[i]);
    }
    assert_true(packed >= count * 9 / 10);
}

static void random_terms(void **state) {
    Bench *bench = *state;
    for (uint32_t done = 0; done < bench->count; done += ROUND) {
        expect_success(random_round, bench);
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
}

static void larger_programs_body(Job *job, void *bench) {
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
    device_open(job, &bench->device, &info, 3);
    bench->engine.device = bench->packs.device = &bench->device;
}

static int set_up(void **state) {
    expect_success(open_device, *state);
    return 0;
}

static int tear_down(void **state) {
    Bench *bench = *state;
    workspace_clear(&bench->engine);
    workspace_clear(&bench->packs);
    device_close(&bench->device);
    return 0;
}

int main(int argc, char **argv) {
    Bench bench = {.selector = argc > 1 ? argv[1] : "cpu",
                   .count = argc > 2 ? (uint32_t)strtoul(argv[2], NULL, 10) : 3000,
                   .seed = argc > 3 ? strtoull(argv[3], NULL, 10) : 1};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate_setup_teardown(random_terms, set_up, tear_down, &bench),
        cmocka_unit_test_prestate_setup_teardown(larger_programs, set_up, tear_down, &bench),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
