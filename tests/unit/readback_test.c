// Results that are far longer than their nets: what they are, and what reading them costs.
//
//     readback_test [COUNT [SEED]]
#include "device/device.h"
#include "net/readback.h"
#include "support/lambda_text.h"
#include "support/program.h"
#include "support/testing.h"
#include "term/infer.h"
#include "term/need.h"

#include <stdlib.h>

#define NUMERALS                                                                                   \
    "two = \\f x. f (f x); three = \\f x. f (f (f x)); zero = \\f x. x;"                           \
    "succ = \\n f x. f (n f x); add = \\m n f x. m f (n f x); times = \\m n f. m (n f);"

typedef struct Trial {
    Subject subject;
    Program program;
    PrintStyle style;
    Workspace workspace;
    Form form;
    uint64_t cost;
} Trial;

// Returns false if the term has no boxes.
static bool prepare(Job *job, Trial *trial, const char *definitions, const char *main) {
    static const Library no_library;
    Text text = {0};
    text_format(job, &text, "%s %s main = %s", NUMERALS, definitions, main);
    *trial = (Trial){.subject = lambda_main(job, text_string(job, &text))};
    trial->program = (Program){&no_library, infer_boxes(job, trial->subject.term).boxed};
    trial->style = (PrintStyle){NOTATION_EAC, trial->subject.free, false};
    return trial->program.main;
}

static Reading read_in_style(Job *job, const NetView *view, void *context) {
    Trial *trial = context;
    Reading reading = readback(job, view, print_extra_bytes(trial->style), &trial->form);
    trial->cost = reading.cost;
    return reading;
}

static void reduce(Job *job, void *context) {
    Trial *trial = context;
    NetReader reader = {read_in_style, trial};
    NetView net = program_net(job, &trial->program);
    if (net_run(job, &trial->workspace, &net, reader, &(Run){0}) == READING_FOLDED) {
        net.state.permissions &= ~(uint32_t)MAY_FOLD;
        assert_int_equal(net_run(job, &trial->workspace, &net, reader, &(Run){0}), READING_DONE);
    }
}

static bool by_net(Job *job, Trial *trial, Limits limits) {
    DeviceInfo info = device_find(job, "cpu");
    Device device;
    device_open(job, &device, &info, 1);
    trial->workspace = (Workspace){.device = &device};
    job_restart(job, limits);
    bool done = job_try(job, reduce, trial);
    job->limits = (Limits){0};
    workspace_clear(&trial->workspace);
    device_close(&device);
    trial->workspace.device = NULL;
    return done;
}

static void by_need(Job *job, void *context) {
    Trial *trial = context;
    need_normalize(job, trial->subject.term, &trial->form);
}

static void expect_form(const Form *found, const Form *wanted) {
    assert_int_equal(found->count, wanted->count);
    assert_memory_equal(found->items, wanted->items, wanted->count * sizeof *wanted->items);
}

static void expect_cost(Job *job, const char *definitions, const char *main, double moves_a_token) {
    Trial trial;
    assert_true(prepare(job, &trial, definitions, main));
    by_need(job, &trial);
    Form wanted = trial.form;
    assert_true(wanted.count > 4096);
    assert_true(by_net(job, &trial, (Limits){0}));
    expect_form(&trial.form, &wanted);
    assert_in_range(trial.cost, 1, (uint64_t)(moves_a_token * (double)wanted.count));
}

JOB_TEST(chains_that_were_built_step_by_step_are_read_in_linear_time) {
    const char *lists = "many = times (two two two) (two two two); more = times (three two) many;"
                        "cons = \\h t c n. c h (t c n); snoc = \\h t c n. t c (c h n);";
    expect_cost(job, lists, "times (two two) more succ zero", 8);
    expect_cost(job, lists, "more (add two) zero", 8);
    expect_cost(job, lists, "more (cons (\\a b. a)) zero", 8);
    expect_cost(job, lists, "more (snoc item) zero", 8);
}

JOB_TEST(shared_trees_and_chains_are_read_once) {
    expect_cost(job, "", "two two two two f x", 0.05);
    expect_cost(job, "", "two two two (\\t. node t t) leaf", 0.05);
}

JOB_TEST(calls_on_variables_are_read_without_being_written_out) {
    expect_cost(job, "fork = \\t l n m. n (t l n m) (m (t l n m)) (t l n m);",
                nested_text(job, 10, "", "fork (", "\\l n m. l", ")"), 0.05);
}

JOB_TEST(a_result_that_is_barely_too_long_is_refused_in_little_memory) {
    enum { LIMIT = 1 << 18 };
    Trial trial;
    // Each of its 2^16 steps takes four bytes.
    assert_true(prepare(job, &trial, "", "two two two two"));
    uint64_t before = job->peak_bytes;
    assert_false(by_net(job, &trial, (Limits){.output = LIMIT}));
    assert_int_equal(job->failure.exhausted, RESOURCE_OUTPUT);
    assert_in_range(job->peak_bytes - before, 0, LIMIT);
}

#define PICK(seed, choices) (choices)[random_below(seed, COUNT_OF(choices))]

// Replaces each `?` in a pattern by another, and by an atom once there have been enough.
static const char *random_body(Job *job, uint64_t *seed) {
    static const char *const PATTERNS[] = {"(f ?)",
                                           "(g ? ?)",
                                           "(g ? ?)",
                                           "(t f g x)",
                                           "(t f g ?)",
                                           "(t f g ?)",
                                           "(t g f x)",
                                           "(\\k. k ?)",
                                           "(free ? ?)",
                                           "(\\y. g y ?)",
                                           "(two f ?)",
                                           "(t f (g x) ?)",
                                           "(f (\\y. t f g (g y ?)))"};
    static const char *const ATOMS[] = {"x", "x", "(t f g x)", "(t f g x)", "f", "y", "unbound"};
    const char *text = "?";
    for (uint32_t left = 1 + random_below(seed, 4); strchr(text, '?'); left -= left > 0) {
        const char *hole = strchr(text, '?');
        Text next = {0};
        text_format(job, &next, "%.*s%s%s", (int)(hole - text), text,
                    left ? PICK(seed, PATTERNS) : PICK(seed, ATOMS), hole + 1);
        text = text_string(job, &next);
    }
    return text;
}

typedef struct Search {
    uint32_t count;
    uint64_t seed;
    uint32_t long_results;
} Search;

static void try_random_iteration(Job *job, void *context) {
    static const char *const MAINS[] = {
        "three step base",
        "\\f g. times two three (\\c v. g (\\y. c (step base f g (g v y)))) f",
        "\\f g. three two (\\c v. f (\\y. c (g y v))) (step base f g)",
        "two three step base",
        "two two two step base",
        "three three step base",
        "add three (two two) step base",
        "step (step (step (step (step (step (step base))))))",
        "\\k. (\\s. k s (\\u. u s)) (three two step base)",
        "\\f g. two (three step base f g)",
        "\\f g. three two (two step base (two f) g)",
        "\\f g x. times three three (\\v. step base f g (g v v)) x"};
    Search *search = context;
    Text step = {0};
    text_format(job, &step, "base = \\f g x. %s; step = \\t f g x. %s;",
                random_below(&search->seed, 2) ? "x" : "g x (f x)",
                random_body(job, &search->seed));
    Trial trial;
    if (!prepare(job, &trial, text_string(job, &step), PICK(&search->seed, MAINS))) {
        return;
    }
    job_restart(job, (Limits){.steps = 100000});
    if (!job_try(job, by_need, &trial)) {
        return;
    }
    Form wanted = trial.form;
    // The limit on output must allow for all that any notation leaves out.
    trial.style.notation = (Notation)random_below(&search->seed, NOTATION_FMC + 1);
    Text text = {0};
    print_form(job, &wanted, trial.style, &text);
    if (by_net(job, &trial, (Limits){.steps = 200000, .output = text.count})) {
        expect_form(&trial.form, &wanted);
        search->long_results += wanted.count > 100;
    } else {
        assert_int_equal(job->failure.exhausted, RESOURCE_STEPS);
    }
}

static void random_iterations(void **state) {
    Search *search = *state;
    for (uint32_t i = 0; i < search->count; i++) {
        expect_success(try_random_iteration, search);
    }
    assert_in_range(search->long_results, search->count / 10, search->count);
}

int main(int argc, char **argv) {
    Search search = {.count = argc > 1 ? (uint32_t)strtoul(argv[1], NULL, 10) : 1000,
                     .seed = argc > 2 ? strtoull(argv[2], NULL, 10) : 1};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chains_that_were_built_step_by_step_are_read_in_linear_time),
        cmocka_unit_test(shared_trees_and_chains_are_read_once),
        cmocka_unit_test(calls_on_variables_are_read_without_being_written_out),
        cmocka_unit_test(a_result_that_is_barely_too_long_is_refused_in_little_memory),
        cmocka_unit_test_prestate(random_iterations, &search),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
