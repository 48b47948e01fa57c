// The two λ notations, and the choice between them.
#include "support/lambda_text.h"
#include "support/testing.h"
#include "syntax/scanner.h"

typedef struct Example {
    const char *text;
    const char *result;
} Example;

static void expect_results(Job *job, const Example *examples, size_t count) {
    for (size_t i = 0; i < count; i++) {
        Subject subject = lambda_main(job, examples[i].text);
        assert_string_equal(lambda_normal_form(job, &subject), examples[i].result);
    }
}

JOB_TEST(results_keep_the_notation) {
    static const Example EXAMPLES[] = {
        {"{f} {x} (f (f x))", "{a} {b} (a (a b))"}, {"λf. λx. (f (f x))", "λa. λb. (a (a b))"},
        {"λf.λx.f (f x)", "λa.λb.a (a b)"},         {"λf x. f (f x)", "λa.λb.a (a b)"},
        {"\\f.\\x.f (f x)", "\\a.\\b.a (a b)"},     {"\\f x -> f (f x)", "\\a b -> a (a b)"},
    };
    expect_results(job, EXAMPLES, COUNT_OF(EXAMPLES));
}

JOB_TEST(terms_are_read_as_written) {
    static const Example EXAMPLES[] = {
        {"\\f. f \\x. x f", "\\a.a (\\b.b a)"},
        {"\\x. \\x. x", "\\a.\\b.b"},
        {"\xF0\x9D\x9C\x86α β' → α β'", "\\a b -> a b"},
        {"({x} {y} x {in} in z)", "{a} a"},
        {"-- one\n\\letter. // two\n letter inner -- three", "\\a.a inner"},
        {"let x = {y} y; (x x)", "{a} a"},
        {"let i = \\x.x; k = \\x.\\y.i x in k", "\\a.\\b.a"},
        {"let a = f; a = a a; in let b = a g in b b", "f f g (f f g)"},
        {"\\x. let i = \\y.y; p = x i; q = \\z.z i in p q x", "\\a.a (\\b.b) (\\b.b (\\c.c)) a"},
        {"\\x. let a = let b = x in \\y.b in \\z. a", "\\a.\\b.\\c.a"},
    };
    expect_results(job, EXAMPLES, COUNT_OF(EXAMPLES));
}

JOB_TEST(binders_need_no_dot) {
    static const Example EXAMPLES[] = {
        {"\\f\\x.f (f x)", "\\a.\\b.a (a b)"},
        {"\\f \\x f x x", "\\a.\\b.a b b"},
        {"\\f f \\x y. y f", "\\a.a (\\b.\\c.c a)"},
        {"\\f g\n  -> g f", "\\a b -> b a"},
        {"λf λx (f x)", "λa. λb. (a b)"},
        {"(λx (x x) y)", "(y y)"},
        {"λf λx f x", "λa.λb.a b"},
        {"i = \\x x\nk = \\x y. i x\nk p q", "p"},
    };
    expect_results(job, EXAMPLES, COUNT_OF(EXAMPLES));
}

JOB_TEST(names_end_at_arrows_and_comments) {
    static const Example EXAMPLES[] = {
        {"null? = \\l. l; - = null? a/b; * = - +1; * 2", "a/b +1 2"},
        {"<= = p; == = q; /= = r; f=<= == /=; f >=", "p q r >="},
        {"\\left-hand->left-hand--comment\n x//comment", "\\a -> a x"},
        {"# one\nf {- two\n-} x # three", "f x"},
        {"({-one-}{x} x y)", "y"},
        {"/* one */ f/* two\n*/x / *", "f x / *"},
        {"k := \\x y => x\nlet i:=\\x=>x in k i", "\\a b -> b"},
        {"let let-it = be in-- here\nlet-it in-situ", "be in-situ"},
        {"¬ = λб→б; ∧’ = ¬ 真; ∧'", "真"},
    };
    expect_results(job, EXAMPLES, COUNT_OF(EXAMPLES));
}

#define SCOTT "z = \\s e. e; s = \\n s e. s n;"

JOB_TEST(a_name_in_its_own_value_is_recursion) {
    static const Example EXAMPLES[] = {
        {SCOTT "walk = \\n. n (\\m. step (walk m)) end; walk (s (s z))", "step (step end)"},
        {SCOTT "\\a b. let go = \\n. n (\\m. a (go m)) b in go (s (s z))", "\\a.\\b.a (a b)"},
        {"let ones = \\k. k one ones in ones (\\h t. t) (\\h t. h)", "one"},
        {"let up = {n} (n up); (up {k} k {k} done)", "done"},
        // The inner one is a recursion of its own.
        {SCOTT "let f = \\n. let f = \\m. m (\\p. x (f p)) y in f n in f (s z)", "x y"},
        // Whatever binds the name outside comes first.
        {"\\f. let f = \\x. f (f x) in f", "\\a.\\b.a (a b)"},
        {"f = g; let f = f f in f", "g g"},
        {"let f = a; f = \\k. k f in f (\\g. g \\h. b)", "a (\\c.b)"},
        {"\\f\\x. let x = f x in x", "\\a.\\b.a b"},
        // But not an earlier `let`, where a binder has no dot.
        {"let f = a; f = \\k. k f in f (\\g g \\h b)", "b"},
    };
    expect_results(job, EXAMPLES, COUNT_OF(EXAMPLES));
}

JOB_TEST(free_variables_are_constants) {
    static const Example EXAMPLES[] = {
        {"f x y", "f x y"},
        {"(f x y)", "(f x y)"},
        {"(\\x y. x y) a", "\\b.a b"},
        {"(\\x y. x) y", "\\a.y"},
        {"twice = \\x. f (g x)\nmain = \\f. g (twice f)", "\\a.g (f (g a))"},
    };
    expect_results(job, EXAMPLES, COUNT_OF(EXAMPLES));
}

JOB_TEST(free_variables_are_bound_in_order_of_first_use) {
    Subject subject = lambda_main(job, "f (\\x. y x) f z");
    subject.free.count = 0;
    assert_string_equal(lambda_normal_form(job, &subject), "\\a.\\b.\\c.a (\\d.b d) a c");
}

JOB_TEST(definitions_end_where_the_next_thing_starts) {
    static const Example EXAMPLES[] = {
        {"k = \\x y. x  main = k k", "\\a.\\b.\\c.b"},
        {"k = \\x y. x; k a b", "a"},
        {"k = \\x y.\n  x\n  y\nk a\nb", "a b"},
        {"p = (f\nx)\np y", "f x y"},
        {"k = {x} {y} x\n(k a b)", "a"},
    };
    expect_results(job, EXAMPLES, COUNT_OF(EXAMPLES));
}

static Subject read_in(Job *job, const Language *language, const Book *book, const char *text) {
    Subject subject = {0};
    language->read(job, book, source_of(job, text), &subject);
    return subject;
}

JOB_TEST(only_a_disagreement_is_warned_of) {
    const char *text = "(λx.x λy.y)";
    Book book = {0};
    Subject either = read_in(job, &lam_file_language, &book, text);
    assert_non_null(strstr(either.warnings.items->message, "--lang"));
    assert_int_equal(either.warnings.items->span.offset, 3);
    assert_string_equal(lambda_normal_form(job, &either), "λa. a");

    Subject textbook = read_in(job, &lambda_language, &book, text);
    assert_null(textbook.warnings.items);
    assert_string_equal(lambda_normal_form(job, &textbook), "λa.a (λb.b)");

    assert_null(read_in(job, &lam_language, &book, text).warnings.items);
    assert_null(read_in(job, &lam_file_language, &book, "((λx.x) λy.y)").warnings.items);
    assert_null(read_in(job, &lam_file_language, &book, "({x}x λy.y)").warnings.items);

    lam_file_language.load(job, &book, source_of(job, text), 1, false);
    assert_int_equal(book.warnings.count, 1);
}

JOB_TEST(a_near_match_is_warned_of) {
    static const struct {
        const char *term;
        const char *meant;
    } USES[] = {
        {"flase", "`false`"}, {"fals", "`false`"}, {"fallse", "`false`"},
        {"falze", "`false`"}, {"Not", "`not`"},    {"let second = not in secnod", "`second`"},
        {"no", NULL},         {"knot", NULL},      {"fasel", NULL},
        {"\\nut. nut", NULL}, {"noisy", NULL},
    };
    Book book = {0};
    const char *text = "false = \\t f. f; not = \\b t f. b f t; noisy = nott nott; quiet = noisy";
    lam_file_language.load(job, &book, source_of(job, text), 1, false);
    assert_int_equal(book.warnings.count, 1);
    assert_string_equal(text + book.warnings.items->span.offset, "nott nott; quiet = noisy");
    for (size_t i = 0; i < COUNT_OF(USES); i++) {
        const Failure *warning =
            read_in(job, &lam_file_language, &book, USES[i].term).warnings.items;
        assert_int_equal(warning != NULL, USES[i].meant != NULL);
        assert_true(!warning || strstr(warning->message, USES[i].meant));
    }
    assert_int_equal(read_in(job, &lam_file_language, &book, "Not flase").warnings.count, 2);
}

JOB_TEST(likely_misreadings_are_warned_of) {
    static const Example EXAMPLES[] = {
        {"λfx.f(fx)", "`f` is not bound"},
        {"λx.λy.yx", "`yx` is not bound"},
        {"let even = \\n. n odd; odd = \\n. n even in even", "`odd` is not in scope"},
        {"\\x. x\n\\y. y", "this line goes on"},
        {"λx.λy.xz xs", NULL},
        {"λrest. s t", NULL},
        {"let i = \\x. x\ni in\ni\n  (i\ni)", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(EXAMPLES); i++) {
        Failures warnings = read_in(job, &lam_file_language, &(Book){0}, EXAMPLES[i].text).warnings;
        assert_int_equal(warnings.count, EXAMPLES[i].result != NULL);
        assert_true(!warnings.count || strstr(warnings.items->message, EXAMPLES[i].result));
    }
}

JOB_TEST(a_term_sees_the_definitions_of_every_file) {
    Source sources[] = {*source_of(job, "k = \\x y -> x"), *source_of(job, "kk = k k")};
    Book book = {0};
    lam_file_language.load(job, &book, sources, COUNT_OF(sources), false);
    Subject subject = read_in(job, &lam_file_language, &book, "(kk z)");
    assert_string_equal(lambda_normal_form(job, &subject), "\\a b -> a");
}

static void blank_lines_hold_only_comments(void **state) {
    (void)state;
    assert_true(scanner_is_blank(lam_file_language.classes, " \t-- x", 6));
    assert_true(scanner_is_blank(lam_file_language.classes, "  x", 2));
    assert_true(scanner_is_blank(lam_file_language.classes, "{- x -} /**/ # y", 16));
    assert_false(scanner_is_blank(lam_file_language.classes, "{- x -} y {- z -}", 17));
    assert_false(scanner_is_blank(lam_file_language.classes, "--", 1));
    assert_false(scanner_is_blank(lam_file_language.classes, " x -- y", 7));
}

typedef struct Fault {
    const char *text;
    Status status;
    uint32_t offset;
    const char *message;
} Fault;

static void load_faulty(Job *job, void *fault) {
    lambda_main(job, ((const Fault *)fault)->text);
}

JOB_TEST(faults_have_a_place_and_a_cause) {
    Fault faults[] = {
        {"(f x \n", STATUS_SYNTAX, 4, "expected `)`, but the text ends"},
        {"f x)", STATUS_SYNTAX, 3, "expected the end of the term, but found `)`"},
        {"\\x", STATUS_SYNTAX, 2, "expected a term, but the text ends"},
        {"f {- x", STATUS_SYNTAX, 2, "this comment is never closed with `-}`"},
        {"f /* x", STATUS_SYNTAX, 2, "this comment is never closed with `*/`"},
        {"\\.x", STATUS_SYNTAX, 1, "expected the name of a variable, but found `.`"},
        {"{x} ()", STATUS_SYNTAX, 5, "expected a term, but found `)`"},
        {"{x x", STATUS_SYNTAX, 3, "expected `}`, but found `x`"},
        {"let x = f y", STATUS_SYNTAX, 11, "expected `;` or `in`, but the text ends"},
        {"let x y", STATUS_SYNTAX, 4, "expected a name and `=`, but found `x`"},
        {"[x] x", STATUS_SYNTAX, 0, "expected a term, but found `[`"},
        {"\\x. x “y”", STATUS_SYNTAX, 6, "expected the end of the term, but found `“`"},
        {"a = {x} x y", STATUS_SYNTAX, 10, "expected the end of the definition, but found `y`"},
        {"a = x; a = y", STATUS_SCOPE, 7, "`a` is defined twice"},
        {"a = b; b = c", STATUS_SCOPE, 4, "`b` is used before it is defined"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        assert_false(job_try(job, load_faulty, &faults[i]));
        assert_string_equal(job->failure.message, faults[i].message);
        assert_int_equal(job->failure.status, faults[i].status);
        assert_int_equal(job->failure.span.offset, faults[i].offset);
    }
}

JOB_TEST(the_plan_names_the_variable) {
    Subject subject =
        lambda_main(job, "\\f g. g g ((\\self. f (self self)) (\\self. f (self self)))");
    lam_file_language.plan(job, &subject);
    assert_null(subject.boxed);
    assert_non_null(strstr(subject.host_reason, "`self`"));
    assert_true(name_equal(span_name(subject.obstacle), name_of("self")));
}

JOB_TEST(deep_terms_need_no_stack) {
    enum { DEPTH = 200000 };
    Example examples[] = {
        {nested_text(job, DEPTH, "", "(", "x", ")"), "x"},
        {nested_text(job, DEPTH, "", "({x} x ", "y", ")"), "y"},
        {nested_text(job, DEPTH, "let x = y in ", "let x = x in ", "x", ""), "y"},
        {nested_text(job, DEPTH, "", "let x = ", "\\y.y", " in x"), "\\a.a"},
    };
    expect_results(job, examples, COUNT_OF(examples));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_keep_the_notation),
        cmocka_unit_test(terms_are_read_as_written),
        cmocka_unit_test(binders_need_no_dot),
        cmocka_unit_test(names_end_at_arrows_and_comments),
        cmocka_unit_test(a_name_in_its_own_value_is_recursion),
        cmocka_unit_test(free_variables_are_constants),
        cmocka_unit_test(free_variables_are_bound_in_order_of_first_use),
        cmocka_unit_test(definitions_end_where_the_next_thing_starts),
        cmocka_unit_test(only_a_disagreement_is_warned_of),
        cmocka_unit_test(a_near_match_is_warned_of),
        cmocka_unit_test(likely_misreadings_are_warned_of),
        cmocka_unit_test(a_term_sees_the_definitions_of_every_file),
        cmocka_unit_test(blank_lines_hold_only_comments),
        cmocka_unit_test(faults_have_a_place_and_a_cause),
        cmocka_unit_test(the_plan_names_the_variable),
        cmocka_unit_test(deep_terms_need_no_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
