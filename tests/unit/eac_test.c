// The calculus on the host: reading, checking, rewriting and printing.
#include "lang/language.h"
#include "net/compile.h"
#include "net/dot.h"
#include "support/random_term.h"
#include "support/testing.h"
#include "term/need.h"
#include "term/rewrite.h"
#include "term/stratify.h"

static const char *printed(Job *job, const Form *form, PrintStyle style) {
    Text text = {0};
    print_form(job, form, style, &text);
    return text_string(job, &text);
}

static const char *written_out(Job *job, const Term *term, PrintStyle style) {
    Form form = {0};
    form_add_term(job, &form, term);
    return printed(job, &form, style);
}

static const char *rewritten(Job *job, const Term *term, const Tracer *tracer) {
    Form form = {0};
    rewrite_normalize(job, term, tracer, &form);
    return printed(job, &form, (PrintStyle){0});
}

static const Book *book_of(Job *job, const char *text, bool unchecked) {
    Book *book = JOB_NEW(job, Book);
    eac_language.load(job, book, source_of(job, text), 1, unchecked);
    return book;
}

static Subject main_of(Job *job, const char *text, bool unchecked) {
    const Book *book = book_of(job, text, unchecked);
    Subject subject = {0};
    eac_language.open(job, book, book_find(book, name_of("main")), &subject);
    eac_language.plan(job, &subject);
    return subject;
}

static const char *parsed(Job *job, const char *text) {
    return written_out(job, main_of(job, text, false).term, (PrintStyle){0});
}

static const char *styled(Job *job, const char *text, PrintStyle style) {
    return written_out(job, main_of(job, text, true).term, style);
}

static void run_program(Job *job, void *text) {
    rewritten(job, main_of(job, text, false).term, NULL);
}

// `place` is the text from the fault to the end.
static void expect_fault(Job *job, const char *text, Status status, const char *place,
                         const char *words) {
    assert_false(job_try(job, run_program, (void *)text));
    assert_int_equal(job->failure.status, status);
    assert_string_equal(text + job->failure.span.offset, place);
    if (!strstr(job->failure.message, words)) {
        fail_msg("no \"%s\" in \"%s\"", words, job->failure.message);
    }
}

static void repeat(Job *job, Text *text, const char *piece, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        text_add(job, text, piece);
    }
}

JOB_TEST(reads_three_spellings) {
    static const char *const FILES[] = {
        "main = (id 2) -- used before it is defined\nid = [x] x\n2 = [s] [S = s] |[z] (S (S z))",
        "/ a comment\n. id [x] x . 2 [s] [S = s] | [z] (S (S z))\n.main (id - here too\n 2)",
        "def id:[x] x\ndef 2: [s] dup S = s #[z] (S (S z))\ndef main: ((id) 2)",
    };
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        assert_string_equal(parsed(job, FILES[i]), "([a] a [a] [b = a] |[c] (b (b c)))");
        assert_int_equal(main_of(job, FILES[i], false).notation,
                         i == 2 ? NOTATION_EAC_NPM : NOTATION_EAC);
    }
}

JOB_TEST(resolves_names) {
    assert_string_equal(parsed(job, "[x] [x] [x] (x x'' x')"), "[a] [b] [c] (c a b)");
    assert_string_equal(parsed(job, "[x.~_1] [x.~_1] x.~_1'"), "[a] [b] a");
    assert_string_equal(parsed(job, "x = [y] y main = [x] (x x')"), "[a] (a [b] b)");
    assert_string_equal(parsed(job, "letter = [x] x dupe = letter main = dupe"), "[a] a");
    assert_string_equal(parsed(job, "main = dup\ndup = def\ndef = [x] x"), "[a] a");
    assert_string_equal(parsed(job, "[let] [dup] (let dup)"), "[a] [b] (a b)");
}

JOB_TEST(substitutes_lets) {
    assert_string_equal(parsed(job, "let i [x] x let j = i let k j = (i j k)"),
                        "([a] a [a] a [a] a)");
    assert_string_equal(parsed(job, "[x] let y x let unused (x x) [x] (x y)"), "[a] [b] (b a)");
    assert_string_equal(parsed(job, "[s] [S = s] let f [x] (S x) |(f [y] (f y) f)"),
                        "[a] [b = a] |([c] (b c) [c] ([d] (b d) c) [c] (b c))");
    assert_string_equal(parsed(job, "[q] let c [x] let y x [z] y (q c c)"),
                        "[a] (a [b] [c] b [b] [c] b)");
    assert_string_equal(parsed(job, "[s] [S = s] |let f [x] let g (S x) [y] g (f [p] f)"),
                        "[a] [b = a] |([c] [d] (b c) [c] [d] [e] (b d))");
    expect_fault(job, "[x] let y (x [z] z) (y y)", STATUS_STRATIFICATION, "x [z] z) (y y)", "once");
    expect_fault(job, "[s] [S = s] let y (S S) (|(y y y) ||y)", STATUS_STRATIFICATION,
                 "S S) (|(y y y) ||y)", "2 boxes");
}

JOB_TEST(doubling_chains_stay_small) {
    static const char *const STARTS[] = {"let a0 [x] x ", "[s] [S = s] |let a0 S "};
    enum { LINKS = 500 };
    for (size_t i = 0; i < COUNT_OF(STARTS); i++) {
        Text text = {0};
        text_add(job, &text, STARTS[i]);
        for (uint32_t link = 0; link < LINKS; link++) {
            text_format(job, &text, "let a%u (a%u a%u) [y] ", link + 1, link, link);
        }
        text_format(job, &text, "a%u", LINKS);
        assert_non_null(main_of(job, text_string(job, &text), false).boxed);
    }
    Text text = {0};
    for (uint32_t link = 0; link < LINKS; link++) {
        text_format(job, &text, "a%u = (a%u a%u)\n", link, link + 1, link + 1);
    }
    text_format(job, &text, "a%u = [x] x", LINKS);
    const Book *book = book_of(job, text_string(job, &text), false);
    assert_int_equal(book->compiled.count, LINKS + 1);
    assert_int_equal(book->compiled.items[0]->number, LINKS);
    assert_true(job->peak_bytes < 8 << 20);
}

JOB_TEST(points_at_bad_syntax) {
    expect_fault(job, "main = ([x] x\n", STATUS_SYNTAX, "([x] x\n", "never closed");
    expect_fault(job, "main = (a\na = [x] x", STATUS_SYNTAX, "(a\na = [x] x", "never closed");
    expect_fault(job, "main = [x y] x", STATUS_SYNTAX, "y] x", "expected `]` or `=`");
    expect_fault(job, "main = [x]\n", STATUS_SYNTAX, "\n", "the text ends");
    expect_fault(job, "main = [f] [x] f x", STATUS_SYNTAX, "x", "expected a definition");
    expect_fault(job, "[x] x)", STATUS_SYNTAX, ")", "the end of the term");
    expect_fault(job, "()", STATUS_SYNTAX, ")", "expected a term");
    expect_fault(job, "λx. x", STATUS_SYNTAX, "λx. x", "found `λ`");
    expect_fault(job, "[x] \x1B", STATUS_SYNTAX, "\x1B", "U+001B");
    expect_fault(job, "def main [x] x", STATUS_SYNTAX, "[x] x", "`:`");
    expect_fault(job, "let = [x] x", STATUS_SYNTAX, "let = [x] x", "keyword");
}

JOB_TEST(points_at_bad_names) {
    expect_fault(job, "[x] (x y)", STATUS_SCOPE, "y)", "`y` is not defined");
    expect_fault(job, "[x] x'", STATUS_SCOPE, "x'", "`x` is not defined");
    expect_fault(job, "main = [x] x main = [y] y", STATUS_SCOPE, "main = [y] y", "twice");
    expect_fault(job, "main = [x] (main x)", STATUS_SCOPE, "main x)", "in terms of itself");
    expect_fault(job, "main = a a = b b = a", STATUS_SCOPE, "a",
                 "`a` is defined in terms of itself, through `b`");
}

JOB_TEST(checks_stratification) {
    expect_fault(job, "[x] (x x)", STATUS_STRATIFICATION, "x)", "`x` is used more than once");
    assert_int_equal(job->failure.related.span.offset, strlen("[x] ("));
    expect_fault(job, "[x] |x", STATUS_STRATIFICATION, "x", "inside 1 box");
    expect_fault(job, "[s] [x = s] x", STATUS_STRATIFICATION, "x", "inside 0 boxes");
    expect_fault(job, "[s] [x = s] ||x", STATUS_STRATIFICATION, "x", "inside 2 boxes");
    expect_fault(job, "let w [x] (x x) w", STATUS_STRATIFICATION, "x) w", "more than once");

    Subject waived = main_of(job, "w = [x] (x x) main = [y] w", true);
    assert_null(waived.boxed);
    assert_non_null(strstr(waived.host_reason, "`x`"));
}

static void check_term(Job *job, void *term) {
    job_fail_if(job, stratify_failure(job, term, NOTATION_EAC));
}

// The parser spares most terms the checker, so the two must agree, here on terms with one variable
// changed.
JOB_TEST(parser_and_checker_agree) {
    enum { TERMS = 3000 };
    uint64_t seed = 2;
    uint32_t refused = 0;
    for (uint32_t i = 0; i < TERMS; i++) {
        job_reset(job, (Limits){0});
        Form form = {0};
        form_add_term(job, &form, random_stratified_term(job, &seed, 20));
        size_t at = random_below(&seed, (uint32_t)form.count);
        while (form_kind(form.items[at]) != TERM_VAR) {
            at++;
        }
        form.items[at] = form_variable(random_below(&seed, form_index(form.items[at]) + 1));
        Subject subject = main_of(job, printed(job, &form, (PrintStyle){0}), true);
        assert_int_equal(subject.boxed != NULL, job_try(job, check_term, (void *)subject.term));
        refused += !subject.boxed;
    }
    assert_in_range(refused, TERMS / 50, TERMS - 1);
}

JOB_TEST(a_fault_spoils_only_its_users) {
    const Source sources[] = {*source_of(job, "user = (id bad) main = id"),
                              *source_of(job, "bad = [x] (x x) id = [x] x")};
    Book book = {0};
    eac_language.load(job, &book, sources, COUNT_OF(sources), false);
    assert_non_null(book_find(&book, name_of("bad"))->failure);
    assert_ptr_equal(book_find(&book, name_of("user"))->failure,
                     book_find(&book, name_of("bad"))->failure);
    assert_int_equal(book.compiled.count, 2);
    assert_ptr_equal(book.compiled.items[0], book_find(&book, name_of("id")));

    Subject subject = {0};
    eac_language.read(job, &book, source_of(job, "(main id) -- a line"), &subject);
    assert_string_equal(rewritten(job, subject.term, NULL), "[a] a");
}

static void record_step(Job *job, void *log, const char *rule, const Form *term) {
    text_format(job, log, "%s: %s\n", rule, printed(job, term, (PrintStyle){0}));
}

static const char *steps_of(Job *job, const char *text) {
    Text log = {0};
    rewritten(job, main_of(job, text, false).term, &(Tracer){record_step, &log});
    return text_string(job, &log);
}

JOB_TEST(applies_each_rule) {
    assert_string_equal(steps_of(job, "[y] ([x] [z] x y)"), "app-lam: [a] [b] a\n");
    assert_string_equal(steps_of(job, "[x = |[y] y] |[k] (k x x)"),
                        "dup-box: |[a] (a [b] b [b] b)\n");
    assert_string_equal(steps_of(job, "[f] [g] [h] ([x = f] g h)"),
                        "app-dup: [a] [b] [c] [d = a] (b c)\n");
    assert_string_equal(steps_of(job, "[f] [g] [x = [y = f] (g |y)] |x"),
                        "dup-dup: [a] [b] [c = a] [d = (b |c)] |d\n");
    expect_fault(job, "(|[x] x [y] y)", STATUS_STUCK, "(|[x] x [y] y)", "applies a box");
    expect_fault(job, "[x = [y] y] |x", STATUS_STUCK, "x = [y] y] |x", "duplicates a lambda");
}

JOB_TEST(reduces_in_normal_order) {
    assert_string_equal(steps_of(job, "([x] [y] y (|[z] z [z] z))"), "app-lam: [a] a\n");
    assert_string_equal(steps_of(job, "[k] (k ([x] x [x] x) ([x] [y] x [x] x))"),
                        "app-lam: [a] (a [b] b ([b] [c] b [b] b))\n"
                        "app-lam: [a] (a [b] b [b] [c] c)\n");
}

static void keep_step(Job *job, void *steps, const char *rule, const Form *term) {
    (void)rule;
    text_format(job, steps, "%s\n", printed(job, term, (PrintStyle){0}));
}

static const char *trail_of(Job *job, const Term *term) {
    Text steps = {0};
    text_format(job, &steps, "%s\n", written_out(job, term, (PrintStyle){0}));
    const char *result = rewritten(job, term, &(Tracer){keep_step, &steps});
    const char *trail = text_string(job, &steps);
    assert_memory_equal(trail + steps.count - 1 - strlen(result), result, strlen(result));
    return trail;
}

// Each term of a trace, read back, must go on exactly as the trace does.
static void check_random_term(Job *job, void *seed) {
    const Term *term = random_stratified_term(job, seed, 5 + random_below(seed, 40));
    job_fail_if(job, stratify_failure(job, term, NOTATION_EAC));
    const char *trail = trail_of(job, term);
    const char *last = NULL;
    for (const char *line = trail; *line; line = strchr(line, '\n') + 1) {
        Text text = {0};
        text_append(job, &text, line, strcspn(line, "\n"));
        last = text_string(job, &text);
        assert_string_equal(trail_of(job, main_of(job, last, false).term), line);
    }
    Form before = {0};
    Form after = {0};
    need_normalize(job, term, &before);
    need_normalize(job, main_of(job, last, false).term, &after);
    assert_string_equal(printed(job, &before, (PrintStyle){0}),
                        printed(job, &after, (PrintStyle){0}));
}

JOB_TEST(traces_of_random_terms_read_back) {
    enum { TERMS = 1500 };
    uint64_t seed = 1;
    uint32_t stuck = 0;
    for (uint32_t i = 0; i < TERMS; i++) {
        job_reset(job, (Limits){0});
        if (!job_try(job, check_random_term, &seed)) {
            assert_int_equal(job->failure.status, STATUS_STUCK);
            stuck++;
        }
    }
    assert_in_range(stuck, TERMS / 50, TERMS / 2);
}

JOB_TEST(handles_a_million_deep) {
    enum { DEPTH = 1000000 };
    Text text = {0};
    text_add(job, &text, "[s] [S = s] |");
    repeat(job, &text, "[x] (S ([y] y ", DEPTH);
    text_add(job, &text, "x");
    repeat(job, &text, "))", DEPTH);
    Form form = {0};
    rewrite_normalize(job, main_of(job, text_string(job, &text), false).term, NULL, &form);
    assert_int_equal(form.count, 3 * DEPTH + 5);
    assert_int_equal(form.items[form.count - 2], form_variable(DEPTH));
    assert_int_equal(strlen(strchr(printed(job, &form, (PrintStyle){0}), ')')), DEPTH);
}

JOB_TEST(long_runs_reuse_memory) {
    Text text = {0};
    text_add(job, &text, "[F = |[x] x]");
    repeat(job, &text, " [F = |[x] (F (F x))]", 18);
    text_add(job, &text, " |(F [y] y)");
    assert_string_equal(rewritten(job, main_of(job, text_string(job, &text), false).term, NULL),
                        "|[a] a");
    assert_true(job->steps > 1 << 18);
    assert_true(job->peak_bytes < 1 << 20);
}

JOB_TEST(prints_each_notation) {
    static const char *const EXPECTED[] = {
        [NOTATION_EAC] = "[a] [b] ([c] c (a b) [c] c b)",
        [NOTATION_EAC_NPM] = "[a] [b] ([c] c (a b) [c] c b)",
        [NOTATION_BRACES] = "{a} {b} ({c} c (a b) {c} c b)",
        [NOTATION_GREEK] = "λa. λb. (λc. c (a b) λc. c b)",
        [NOTATION_BACKSLASH] = "\\a.\\b.(\\c.c) (a b) (\\c.c) b",
        [NOTATION_TEXTBOOK] = "λa.λb.(λc.c) (a b) (λc.c) b",
        [NOTATION_ARROW] = "\\a b -> (\\c -> c) (a b) (\\c -> c) b",
        [NOTATION_TYPE_THEORY] = "λa. λb. (λc. c (a b) λc. c b)",
    };
    for (size_t i = 0; i < COUNT_OF(EXPECTED); i++) {
        assert_string_equal(
            styled(job, "[f] [x] ([y] y (f x) [y] y x)", (PrintStyle){.notation = (Notation)i}),
            EXPECTED[i]);
    }
    const char *two = "[s] [S = s] |[z] (S (S z))";
    assert_string_equal(styled(job, two, (PrintStyle){.notation = NOTATION_EAC_NPM}),
                        "[a] dup b = a #[c] (b (b c))");
    assert_string_equal(styled(job, two, (PrintStyle){.notation = NOTATION_TYPE_THEORY}),
                        "λa. dup b = a; #λc. (b (b c))");
}

JOB_TEST(names_capture_nothing) {
    const Name names[] = {name_of("b"), name_of("a_long_free_name")};
    assert_string_equal(
        styled(job, "[p] [q] [x] [y] (p q x y)", (PrintStyle){.free = {names, COUNT_OF(names)}}),
        "[a] [c] (b a_long_free_name a c)");

    Text text = {0};
    repeat(job, &text, "[x] ", 400);
    text_add(job, &text, "x");
    const char *deep = text_string(job, &text);
    assert_non_null(strstr(styled(job, deep, (PrintStyle){0}), "[z] [aa] [ba] "));
    assert_non_null(strstr(styled(job, deep, (PrintStyle){0}), "[in]"));
    assert_null(strstr(styled(job, deep, (PrintStyle){.notation = NOTATION_BACKSLASH}), "\\in."));
}

JOB_TEST(output_limit_is_exact) {
    job->limits.output = strlen("[a] [b] a");
    assert_true(job_try(job, run_program, "[x] [y] x"));
    job->limits.output--;
    assert_false(job_try(job, run_program, "[x] [y] x"));
    assert_int_equal(job->failure.exhausted, RESOURCE_OUTPUT);
}

JOB_TEST(decodes_data) {
    static const char *const CASES[][2] = {
        {"[s] [z] (s (s (s (s (s (s (s (s (s (s z))))))))))", "10"},
        {"[s] [S = s] |[z] z", "0"},
        {"T", "true"},
        {"F", "0/false/[]"},
        {"[k] (k T F)", "[a] (a true false)"},
        {"[k] (k T 1 F)", "[a] (a true 1 0/false/[])"},
        {"[c] [n] (c 1 (c F n))", "[1, 0]"},
        {"[c] [n] (c T [c] [n] (c F F))", "[true, false]"},
        {"[c] [C = c] |[n] (C 1 (C F n))", "[1, 0]"},
        {"[n] [c] (c 1 [n] [c] (c 1 T))", "[1, 1]"},
        {"[c] [n] (c [c] [n] (c 1 n) (c F n))", "[[1], []]"},
        {"[k] (k [c] [n] (c [x] x n) k)", "[a] (a [[b] b] a)"},
        {"[c] [n] (c n n)", "[a] [b] (a b b)"},
        {"[c] [n] (c 1 [x] x)", "[a] [b] (a 1 [c] c)"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Text text = {0};
        text_format(job, &text, "T = [t] [f] t F = [t] [f] f 1 = [s] [z] (s z) main = %s",
                    CASES[i][0]);
        assert_string_equal(styled(job, text_string(job, &text), (PrintStyle){.decode = true}),
                            CASES[i][1]);
    }
}

static size_t occurrences(const char *text, const char *part) {
    size_t count = 0;
    for (; (text = strstr(text, part)); text++) {
        count++;
    }
    return count;
}

JOB_TEST(draws_every_node_and_wire) {
    Net net = {0};
    const Term *term = main_of(job, "[q] ([s] [S = s] |[z] (S (S z)) q)", false).term;
    assert_true(net_compile(job, &(Library){0}, term, &net));
    Text text = {0};
    net_write_dot(job, &net, &text);
    const char *graph = text_string(job, &text);
    assert_int_equal(occurrences(graph, "<sub>0</sub>"), 4);
    assert_int_equal(occurrences(graph, "<sub>1</sub>"), 3);
    assert_int_equal(occurrences(graph, " -> "), (7 * 3 + 1) / 2);
    assert_int_equal(occurrences(graph, "penwidth"), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_three_spellings),
        cmocka_unit_test(resolves_names),
        cmocka_unit_test(substitutes_lets),
        cmocka_unit_test(doubling_chains_stay_small),
        cmocka_unit_test(points_at_bad_syntax),
        cmocka_unit_test(points_at_bad_names),
        cmocka_unit_test(checks_stratification),
        cmocka_unit_test(parser_and_checker_agree),
        cmocka_unit_test(a_fault_spoils_only_its_users),
        cmocka_unit_test(applies_each_rule),
        cmocka_unit_test(reduces_in_normal_order),
        cmocka_unit_test(traces_of_random_terms_read_back),
        cmocka_unit_test(handles_a_million_deep),
        cmocka_unit_test(long_runs_reuse_memory),
        cmocka_unit_test(prints_each_notation),
        cmocka_unit_test(names_capture_nothing),
        cmocka_unit_test(output_limit_is_exact),
        cmocka_unit_test(decodes_data),
        cmocka_unit_test(draws_every_node_and_wire),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
