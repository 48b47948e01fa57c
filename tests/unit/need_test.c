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

JOB_TEST(a_definition_with_free_variables_is_evaluated_once) {
    enum { LINKS = 60 };
    Text text = {0};
    text_add(job, &text, PRELUDE "d0 = true true unused;");
    for (int i = 1; i <= LINKS; i++) {
        // Each link takes long enough for collections to come between its two uses.
        text_format(job, &text, "d%d = d%d (sixteen (sixteen (four id)) d%d) e%d;", i, i - 1, i - 1,
                    i % 3);
    }
    text_format(job, &text, "pair = \\k. k p d%d; q (pair true) (pair false p q)", LINKS);
    job_restart(job, (Limits){.steps = 10000000});
    expect_result(job, text_string(job, &text), "q p p");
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

static bool is_seen_to_loop(Job *job, const Term *term) {
    NeedMachine *machine = need_start(job, term, NEED_CHECKS_NUMBERS);
    bool loops = false;
    for (int look = 0; look < 20 && !loops && !need_advance(machine, 7); look++) {
        loops = need_is_looping(machine);
    }
    need_release(machine);
    return loops;
}

JOB_TEST(plain_loops_are_seen) {
    static const char *const LOOPS[] = {
        PRELUDE "omega",
        PRELUDE "\\x. x true (fix id)",
        PRELUDE "(\\x. x x x) (\\x. x x x)",
        PRELUDE "swap = \\a b. swap b a; swap p (q r)",
        PRELUDE "deeper = \\n. not (deeper n); deeper two",
        PRELUDE "fix",
        PRELUDE "fix true",
        PRELUDE "ones = \\k. k two ones end; ones",
        PRELUDE "last = \\d l. l (\\h t. last h t) d; last",
    };
    static const char *const OTHERS[] = {
        PRELUDE "sixteen two id id",
        PRELUDE "sixteen two not true",
        PRELUDE "sixteen sixteen f x",
        PRELUDE "sixteen (\\r. f (id g) r (id g)) x",
        PRELUDE "sixteen (\\r x. r) x",
        PRELUDE "down = \\n. n down done; down (four sixteen (\\n s z. s n) false)",
    };
    for (size_t i = 0; i < COUNT_OF(LOOPS); i++) {
        assert_true(is_seen_to_loop(job, lambda_main(job, LOOPS[i]).term));
    }
    for (size_t i = 0; i < COUNT_OF(OTHERS); i++) {
        assert_false(is_seen_to_loop(job, lambda_main(job, OTHERS[i]).term));
    }
}

JOB_TEST(a_stream_that_is_taken_apart_is_no_loop) {
    // Each `snd` leads to the same term as the last.
    const char *stream = "({s} (s s) {s} [1, (s s)])";
    const char *text = nested_text(job, 100, "def main: fst ", "snd ", stream, "");
    Book book = {0};
    fmc_language.load(job, &book, source_of(job, text), 1, true);
    assert_false(is_seen_to_loop(job, book_find(&book, name_of("main"))->term));
}

JOB_TEST(a_run_in_parts_gives_the_same_result) {
    const Term *term = lambda_main(job, PRELUDE "\\f. f (sixteen f) (four two not true)").term;
    Form whole = {0};
    need_normalize(job, term, &whole);
    NeedMachine *machine = need_start(job, term, NEED_CHECKS_NUMBERS);
    uint32_t parts = 1;
    for (; !need_advance(machine, 3); parts++) {
    }
    const Form *result = need_advance(machine, 0);
    assert_true(parts > 20);
    assert_int_equal(result->count, whole.count);
    assert_memory_equal(result->items, whole.items, whole.count * sizeof(FormToken));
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
        cmocka_unit_test(a_definition_with_free_variables_is_evaluated_once),
        cmocka_unit_test(loops_run_in_constant_space),
        cmocka_unit_test(plain_loops_are_seen),
        cmocka_unit_test(a_stream_that_is_taken_apart_is_no_loop),
        cmocka_unit_test(a_run_in_parts_gives_the_same_result),
        cmocka_unit_test(a_failure_leaves_a_true_prefix),
        cmocka_unit_test(collection_keeps_near_and_far_variables),
        cmocka_unit_test(reaches_through_deep_environments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
