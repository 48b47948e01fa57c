// The call-by-need evaluator: what it computes, what it shares, and what it lets go of.
#include "term/need.h"

#include "support/lambda_text.h"
#include "support/testing.h"

#define PRELUDE                                                                                    \
    "true = \\t f. t; false = \\t f. f; not = \\b. b false true; id = \\x. x;"                     \
    "two = \\f x. f (f x); four = two two; sixteen = two four;"                                    \
    "fix = \\f. (\\x. f (x x)) (\\x. f (x x)); omega = (\\w. w w) (\\w. w w);"

static void expect_result(Job *job, const char *text, const char *result) {
    Subject subject = lambda_main(job, text);
    assert_string_equal(lambda_normal_form(job, &subject), result);
}

JOB_TEST(finds_the_normal_form_if_there_is_one) {
    expect_result(job, PRELUDE "(\\w. w w) two", "\\a.\\b.a (a (a (a b)))");
    expect_result(job, PRELUDE "false omega", "\\a.a");
    expect_result(job, PRELUDE "\\x. x (true x omega) (\\y. id y x)", "\\a.a a (\\b.b a)");
    expect_result(job,
                  PRELUDE "zero = \\z s. z; succ = \\n z s. s n;"
                          "even = fix \\even n. n true \\m. not (even m);"
                          "pair (even (sixteen succ zero) y n) (even (succ (four succ zero)) y n)",
                  "pair y n");
}

JOB_TEST(erases_boxes_and_duplications) {
    // [a] [b = |(a a)] |[c] (b c)
    const Term *zero = term_var(job, 0, NO_SPAN);
    const Term *value = term_new(job, TERM_APP, zero, zero, NO_SPAN);
    const Term *body = term_new(job, TERM_APP, term_var(job, 1, NO_SPAN), zero, NO_SPAN);
    body = term_new(job, TERM_BOX, term_new(job, TERM_LAM, body, NULL, NO_SPAN), NULL, NO_SPAN);
    body = term_new(job, TERM_DUP, term_new(job, TERM_BOX, value, NULL, NO_SPAN), body, NO_SPAN);
    Subject subject = {.term = term_new(job, TERM_LAM, body, NULL, NO_SPAN)};
    assert_string_equal(lambda_normal_form(job, &subject), "[a] [b] (a a b)");
}

JOB_TEST(shares_arguments_and_definitions) {
    job_default_steps(job, 10000);
    expect_result(job, nested_text(job, 100, "", "(\\x. x x) (", "\\y. y", ")"), "\\a.a");
    expect_result(job, nested_text(job, 100, "let d = \\y. y", "; d = d d", " in d", ""), "\\a.a");
}

typedef struct Loop {
    const Term *term;
    Form prefix;
} Loop;

static void run_loop(Job *job, void *context) {
    Loop *loop = context;
    need_normalize(job, loop->term, &loop->prefix);
}

JOB_TEST(loops_run_in_constant_space) {
    static const char *const LOOPS[] = {
        PRELUDE "omega",
        PRELUDE "fix id",
        PRELUDE "fix (\\again x. again (\\y. y)) id",
        PRELUDE "fix (\\again b. b (again false) (again true)) true",
        PRELUDE "loop = fix \\again x. again x; loop id",
        PRELUDE "let loop = fix \\again x. again k in loop (\\y. k)",
    };
    for (size_t i = 0; i < COUNT_OF(LOOPS); i++) {
        Loop loop = {.term = lambda_main(job, LOOPS[i]).term};
        job_restart(job, (Limits){.steps = 2000000, .memory = 2 << 20});
        assert_false(job_try(job, run_loop, &loop));
        assert_int_equal(job->failure.exhausted, RESOURCE_STEPS);
    }
}

JOB_TEST(a_failure_leaves_a_true_prefix) {
    Loop loop = {.term = lambda_main(job, PRELUDE "\\x. x x omega").term};
    job_default_steps(job, 1000);
    assert_false(job_try(job, run_loop, &loop));
    const FormToken prefix[] = {TERM_LAM, TERM_APP, TERM_APP, form_variable(0), form_variable(0)};
    assert_int_equal(loop.prefix.count, COUNT_OF(prefix));
    assert_memory_equal(loop.prefix.items, prefix, sizeof prefix);
}

JOB_TEST(collection_keeps_near_and_far_variables) {
    // Each variable's value is a thunk that is first needed after many collections.
    enum { COUNT = 70 };
    Text text = {0};
    Text result = {0};
    text_add(job, &text, PRELUDE);
    text_add(job, &result, "r");
    for (int i = 0; i < COUNT; i++) {
        text_format(job, &text, "let v%d = id c%d in ", i, i);
    }
    text_add(job, &text, "sixteen two not true r r");
    for (int i = 0; i < COUNT; i++) {
        text_format(job, &text, " (two sixteen (sixteen id) v%d)", i);
        text_format(job, &result, " c%d", i);
    }
    expect_result(job, text_string(job, &text), text_string(job, &result));
}

JOB_TEST(reaches_through_deep_environments) {
    enum { DEPTH = 200000 };
    Subject subject = lambda_main(job, nested_text(job, DEPTH, "\\f. ", "\\x. f (", "f", ")"));
    Form written = {0};
    Form normal = {0};
    form_add_term(job, &written, subject.term);
    need_normalize(job, subject.term, &normal);
    assert_int_equal(normal.count, written.count);
    assert_memory_equal(normal.items, written.items, written.count * sizeof(FormToken));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_normal_form_if_there_is_one),
        cmocka_unit_test(erases_boxes_and_duplications),
        cmocka_unit_test(shares_arguments_and_definitions),
        cmocka_unit_test(loops_run_in_constant_space),
        cmocka_unit_test(a_failure_leaves_a_true_prefix),
        cmocka_unit_test(collection_keeps_near_and_far_variables),
        cmocka_unit_test(reaches_through_deep_environments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
