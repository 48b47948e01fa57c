// Formality-Core: its text, its checks, and the two host evaluators against each other.
#include "lang/language.h"
#include "support/random_term.h"
#include "support/testing.h"
#include "term/need.h"
#include "term/rewrite.h"
#include "term/stratify.h"

static const Term *read_term(Job *job, const char *text, bool unchecked) {
    Book *book = JOB_NEW(job, Book);
    fmc_language.load(job, book, source_of(job, text), 1, unchecked);
    Subject subject = {0};
    fmc_language.open(job, book, book_find(book, name_of("main")), &subject);
    return subject.term;
}

static const char *text_of(Job *job, const Form *form, bool decode) {
    Text text = {0};
    print_form(job, form, (PrintStyle){.notation = NOTATION_FMC, .decode = decode}, &text);
    return text_string(job, &text);
}

typedef struct Trial {
    const char *text; // if there is no term
    const Term *term;
    bool rewrites;
    const Tracer *tracer;
    Form result;
} Trial;

static void evaluate(Job *job, void *context) {
    Trial *trial = context;
    const Term *term = trial->term ? trial->term : read_term(job, trial->text, false);
    if (trial->rewrites) {
        rewrite_normalize(job, term, trial->tracer, &trial->result);
    } else {
        need_normalize(job, term, &trial->result);
    }
}

static const char *result_of(Job *job, Trial trial) {
    evaluate(job, &trial);
    return text_of(job, &trial.result, false);
}

static void expect(Job *job, const char *text, const char *result) {
    assert_string_equal(result_of(job, (Trial){.text = text}), result);
}

JOB_TEST(reads_every_form) {
    expect(job, "[[0xfF, -2], [007, 4294967295]]", "[[255,4294967294],[7,4294967295]]");
    expect(job, "||9 -2| | |1 +-1||", "7");
    expect(job, "[if 2 [1, 2], if 0 then: 1 else: 2] // comment", "[1,2]");
    expect(job, "{2x a-b - x x} (2x a-b - x')", "{a b c d e} (a b c d)");
    expect(job, "get [fst, snd] = [1, 2] |fst - snd|", "4294967295");
    expect(job, "(snd [0, {x} x] 4)", "4");
    expect(job, "[[~0, ~1], {x} ~21]", "[[~0,~1],{a} ~21]");
    expect(job, "[\"\", \"é // \\n\"]", "[\"\",\"é // \\n\"]");
    expect(job, "snd \"abcde\"", "{a b} (a 1684234849 (a 101 b))");
    expect(job, "def main: f def f: 1 def f: 2", "2");
}

JOB_TEST(a_let_reaches_through_the_new_binders) {
    expect(job,
           "{n p} cpy n = n let m = |n + 1| get [x, y] = p let z = [y, m] cpy x = x [z, |m * x|]",
           "{a b} [[(snd b),|a + 1|],||a + 1| * (fst b)|]");
}

JOB_TEST(a_number_has_no_level) {
    const char *text = "dup x = 3 #cpy y = #2 if #1 [||x * y| + ##4|, 0]";
    expect(job, text, "10");
    assert_string_equal(result_of(job, (Trial){.text = text, .rewrites = true}), "#10");
}

JOB_TEST(the_rewriter_keeps_binders_that_wait) {
    Trial trial = {.text = "{p n} |get [x, y] = p fst [y, x] + cpy m = n |m * m||",
                   .rewrites = true};
    assert_string_equal(result_of(job, trial), "{a b} get [c,d] = a |d + cpy e = b |e * e||");
    trial.text = "[~2, \"a\"]";
    assert_string_equal(result_of(job, trial), "[{a} dup b = a #{c} (b (b c)),\"a\"]");
}

static void add_rule(Job *job, void *rules, const char *rule, const Form *term) {
    (void)term;
    text_format(job, rules, "%s ", rule);
}

JOB_TEST(every_rule_has_a_name) {
    Text rules = {0};
    Tracer tracer = {add_rule, &rules};
    const char *text = "{p} fst get [x, y] = p get [a, b] = [#1, 0] cpy a = a "
                       "if |a - 1| [0, [dup n = 2 #n, b]]";
    evaluate(job, &(Trial){.text = text, .rewrites = true, .tracer = &tracer});
    assert_string_equal(text_string(job, &rules),
                        "fst-get get-pair unbox cpy-num op-num if-num snd-pair fst-pair dup-num ");
}

JOB_TEST(decoding_tells_numerals_from_numbers) {
    Trial trial = {.text = "[{c n} (c ~2 n), [[2, {t f} t], \"abcde\"]]"};
    evaluate(job, &trial);
    assert_string_equal(text_of(job, &trial.result, true), "[[~2],[[2,true],\"abcde\"]]");
}

JOB_TEST(faults_have_a_place_and_a_cause) {
    static const struct {
        const char *text;
        Status status;
        uint32_t offset;
        const char *cause;
    } CASES[] = {
        {"[1, 0x100000000]", STATUS_SYNTAX, 4, "does not fit"},
        {"~99999999999999999999999", STATUS_SYNTAX, 1, "does not fit"},
        {"~-1", STATUS_SYNTAX, 1, "expected a count"},
        {"|1 <= 2|", STATUS_SYNTAX, 3, "`<=` is not an operator"},
        {"|1 + 2 + 3|", STATUS_SYNTAX, 7, "expected `|`"},
        {"[1, \"ab]", STATUS_SYNTAX, 4, "never closed"},
        {"def f: (g 1\ndef g: 2", STATUS_SYNTAX, 7, "never closed"},
        {"if 1 then: 2 3", STATUS_SYNTAX, 13, "`else:`"},
        {"{3} 3", STATUS_SYNTAX, 1, "expected a name"},
        {"def a: 1 inf b: init: 0", STATUS_SYNTAX, 9, "`inf`"},
        {"get [a, b] = [1, 2] [b, b]", STATUS_STRATIFICATION, 24, "`b` is used more than once"},
        {"get [a, b] = [1, 2] #a", STATUS_STRATIFICATION, 21, "`a` is used inside 1 box"},
        {"cpy a = 1 #a", STATUS_STRATIFICATION, 11, "`cpy`"},
        {"(1 2)", STATUS_STUCK, 1, "applies a number"},
        {"|1 + {x} x|", STATUS_STUCK, 0, "gives an operator a lambda"},
        {"if 1 2", STATUS_STUCK, 0, "first part of a number"},
        {"cpy f = [1, 2] f", STATUS_STUCK, 4, "gives `cpy` a pair"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_false(job_try(job, evaluate, &(Trial){.text = CASES[i].text}));
        assert_int_equal(job->failure.status, CASES[i].status);
        assert_int_equal(job->failure.span.offset, CASES[i].offset);
        assert_non_null(strstr(job->failure.message, CASES[i].cause));
    }
}

JOB_TEST(the_largest_numeral_is_small) {
    Form form = {0};
    form_add_term(job, &form, read_term(job, "~4294967295", false));
    assert_in_range(form.count, 1, 400);
}

static const char *nested(Job *job, const char *before, const char *middle, const char *after) {
    enum { DEPTH = 200000 };
    Text text = {0};
    for (int i = 0; i <= 2 * DEPTH; i++) {
        text_add(job, &text, i < DEPTH ? before : i == DEPTH ? middle : after);
    }
    return text_string(job, &text);
}

JOB_TEST(depth_is_no_limit) {
    const char *pairs = nested(job, "[", "0", ",1]");
    const char *cases[][2] = {
        {nested(job, "|", "0", " + 1|"), "200000"},
        {nested(job, "|2 + ", "0", "|"), "400000"},
        {nested(job, "if 0 then: 1 else: ", "7", ""), "7"},
        {nested(job, "get [a, b] = ", "[1, 0]", " [b, |a + 1|]"), "[100001,100000]"},
        {nested(job, "cpy a = ", "5", " a"), "5"},
        {pairs, pairs},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect(job, cases[i][0], cases[i][1]);
        assert_string_equal(result_of(job, (Trial){.text = cases[i][0], .rewrites = true}),
                            cases[i][1]);
    }
}

JOB_TEST(collection_keeps_numbers_and_pairs) {
    expect(
        job,
        "dup run = (~100000 #{s} get [i, sum] = s cpy i = i [|i + 1|, |sum + if |i & 1| [i, 0]|])"
        "#(run [0, 0])",
        "[100000,2500000000]");
}

typedef struct Agreement {
    uint64_t seed;
    uint32_t size;
    uint32_t agreed;
    uint32_t stuck;
    uint32_t waiting; // results with an operator that waits on a variable
} Agreement;

// Each step's term, printed and read again, still has the normal form that need finds.
static void check_step(Job *job, void *expected, const char *rule, const Form *term) {
    (void)rule;
    const Term *again = read_term(job, text_of(job, term, false), true);
    assert_string_equal(result_of(job, (Trial){.term = again}), expected);
}

static void compare_evaluators(Job *job, void *context) {
    Agreement *counts = context;
    const Term *term = random_numeric_term(job, &counts->seed, counts->size);
    job_fail_if(job, stratify_failure(job, term, NOTATION_EAC));
    Trial by_rules = {.term = term, .rewrites = true};
    if (job_catch(job, STATUS_STUCK, evaluate, &by_rules)) {
        counts->stuck++;
        return;
    }
    const char *expected = result_of(job, (Trial){.term = term});
    check_step(job, (void *)expected, NULL, &by_rules.result);
    if (counts->size % 8 == 0) {
        Tracer tracer = {check_step, (void *)expected};
        evaluate(job, &(Trial){.term = term, .rewrites = true, .tracer = &tracer});
    }
    counts->agreed++;
    counts->waiting += strchr(expected, '|') != NULL;
}

static void the_host_evaluators_agree(void **state) {
    (void)state;
    enum { TERMS = 10000 };
    Agreement counts = {.seed = 14};
    for (uint32_t i = 0; i < TERMS; i++) {
        counts.size = 3 + i % 120;
        expect_success(compare_evaluators, &counts);
    }
    assert_in_range(counts.agreed, TERMS * 3 / 4, TERMS);
    assert_in_range(counts.stuck, TERMS / 50, TERMS);
    assert_in_range(counts.waiting, TERMS / 20, TERMS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_form),
        cmocka_unit_test(a_let_reaches_through_the_new_binders),
        cmocka_unit_test(a_number_has_no_level),
        cmocka_unit_test(the_rewriter_keeps_binders_that_wait),
        cmocka_unit_test(every_rule_has_a_name),
        cmocka_unit_test(decoding_tells_numerals_from_numbers),
        cmocka_unit_test(faults_have_a_place_and_a_cause),
        cmocka_unit_test(the_largest_numeral_is_small),
        cmocka_unit_test(depth_is_no_limit),
        cmocka_unit_test(collection_keeps_numbers_and_pairs),
        cmocka_unit_test(the_host_evaluators_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
