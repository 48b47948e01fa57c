// elsa proofs, from text to verdict. The host's evaluator answers the requests here.
#include "lang/elsa/elsa.h"
#include "support/testing.h"
#include "term/infer.h"
#include "term/need.h"

#define OMEGA "((\\x -> x x) (\\x -> x x))"
#define GROWING "((\\x -> x x x) (\\x -> x x x))"
#define PRELUDE                                                                                    \
    "let id = \\x -> x let yes = \\t f -> t let no = \\t f -> f let not = \\b t f -> b f t "       \
    "let two = \\s z -> s (s z) let four = \\s z -> s (s (s (s z))) let redex = id id "            \
    "let fix = \\f -> (\\x -> f (x x)) (\\x -> f (x x))\n"

static ElsaFile read_text(Job *job, const char *text) {
    ElsaFile file = {0};
    elsa_read(job, source_of(job, text), &file);
    return file;
}

static ElsaFile check_on_host(Job *job, const char *text) {
    ElsaFile file = read_text(job, text);
    elsa_check(job, &file);
    return file;
}

static ElsaFile check_with_answers(Job *job, const char *text) {
    ElsaFile file = read_text(job, text);
    for (size_t i = 0; i < file.requests.count; i++) {
        ElsaRequest *request = &file.requests.items[i];
        const Term *boxed = infer_boxes(job, request->term).boxed;
        if (boxed) {
            need_normalize(job, boxed, &request->normal_form);
        }
    }
    elsa_check(job, &file);
    return file;
}

static const char *proof_of(Job *job, const char *chain) {
    Text text = {0};
    text_format(job, &text, PRELUDE "conf a : %s", chain);
    return text_string(job, &text);
}

static const char *verdict_of(Job *job, ElsaFile file) {
    Text text = file.success;
    for (size_t i = 0; i < file.faults.count; i++) {
        text_add(job, &text, i ? "\n" : "");
        elsa_print_heading(job, &file.faults.items[i], &text);
    }
    return text_string(job, &text);
}

static void expect_verdict(Job *job, const char *text, const char *verdict) {
    assert_string_equal(verdict_of(job, check_on_host(job, text)), verdict);
}

static void expect_step(Job *job, const char *chain, bool valid) {
    const char *text = proof_of(job, chain);
    ElsaFile files[] = {check_on_host(job, text), check_with_answers(job, text)};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const char *verdict = verdict_of(job, files[i]);
        if (!strstr(verdict, valid ? "OK a." : "a has an invalid reduction!")) {
            fail_msg("%s: %s", chain, verdict);
        }
    }
}

#define ACCEPTS(chain) expect_step(job, chain, true)
#define REJECTS(chain) expect_step(job, chain, false)

JOB_TEST(alpha_steps_rename_and_do_not_expand) {
    ACCEPTS("\\x y -> x z =a> \\y x -> y z");
    ACCEPTS("id =a> id");
    REJECTS("\\x -> y =a> \\y -> y");
    REJECTS("x =a> y");
    REJECTS("id =a> \\x -> x");
}

JOB_TEST(beta_steps_contract_one_written_redex) {
    ACCEPTS("(\\x -> x x) id =b> id id");
    ACCEPTS("\\z -> f ((\\x -> z) a) ((\\x -> x) b) =b> \\z -> f ((\\x -> z) a) b");
    ACCEPTS("(\\x -> x) ((\\y -> y) a) =b> (\\x -> x) a");
    ACCEPTS("(\\x -> x) ((\\y -> y) a) =b> (\\y -> y) a");
    ACCEPTS("(\\x x -> x) x =b> \\x -> x");
    ACCEPTS("(\\x y -> y) y =b> \\y -> y");
    ACCEPTS("f " OMEGA " =b> f " OMEGA);
    ACCEPTS("y <b= (\\x -> x) y");
    REJECTS("(\\x -> x) y <b= y");
    REJECTS("(\\x -> x) y =b> (\\x -> x) y");
    REJECTS("id y =b> y");
    REJECTS("(\\x -> x) (\\y -> y) =b> \\z -> z");
    REJECTS("f ((\\x -> x) a) ((\\x -> x) b) =b> f a b");
    REJECTS("(\\x y -> x) y =b> \\y -> y");
    REJECTS("(\\x y -> x) y =b> \\z -> y");
    REJECTS("\\y -> (\\x y -> x) y =b> \\y y -> y");
    REJECTS("(\\x id -> x) id =b> \\id -> id");
}

JOB_TEST(definition_steps_expand_and_do_not_rename) {
    ACCEPTS("redex =d> id (\\x -> x) =d> redex");
    ACCEPTS("x =d> x");
    REJECTS("id =d> \\y -> y");
    REJECTS("\\id -> id =d> \\id x -> x");
    REJECTS("id y =d> y");
}

JOB_TEST(eta_steps_drop_one_unused_binder) {
    ACCEPTS("\\x y -> f x y =e> \\x -> f x =e> f");
    ACCEPTS("g (\\x -> id x) =e> g (\\x -> x)");
    ACCEPTS("f <e= \\x -> f x");
    REJECTS("\\x -> f x <e= f");
    REJECTS("\\x y -> f x y =e> f");
    REJECTS("\\x -> x x =e> x");
    REJECTS("\\y x -> x x =e> \\y -> y");
    REJECTS("f =e> f");
}

JOB_TEST(ordered_steps_take_the_first_redex) {
    ACCEPTS("yes (id a) =n> \\f -> id a");
    REJECTS("yes (id a) =n> yes a");
    ACCEPTS("yes (id a) =p> yes a");
    REJECTS("yes (id a) =p> \\f -> id a");
    ACCEPTS("(\\x -> id x) (id a) =p> (\\x -> x) (id a)");
    REJECTS("g (id a) (id b) =n> g (id a) b");
    REJECTS("g (id a) (id b) =p> g (id a) b");
    REJECTS("yes a =n> \\g -> a");
    REJECTS("g (yes f) (id b) =n> g (yes f) b");
    REJECTS("a =n> a");
    ACCEPTS("\\f -> id a <n= yes (id a)");
    REJECTS("yes a <n= yes (id a)");
    ACCEPTS("yes a <p= yes (id a)");
    REJECTS("\\f -> id a <p= yes (id a)");
}

JOB_TEST(any_steps_reach_every_reduct_and_no_other) {
    ACCEPTS("id =*> \\y -> y");
    ACCEPTS("two two =*> four");
    ACCEPTS("g (id a) (id b) =*> g (id a) b");
    ACCEPTS("(\\x -> g x x) (id a) =*> g a (id a)");
    ACCEPTS("fix g =*> g (g (g ((\\x -> g (x x)) (\\x -> g (x x)))))");
    ACCEPTS("no " GROWING " (id a) =*> no " GROWING " a");
    ACCEPTS("a <*= id (id a)");
    REJECTS("id (id a) <*= a");
    REJECTS("a =*> id a");
    REJECTS("two two =*> two");
    REJECTS("fix g =*> g (fix g)");
    REJECTS(OMEGA " =*> id");
    REJECTS(OMEGA " =*> id id");
    REJECTS("g a " GROWING " =*> g b (id id)");
}

JOB_TEST(ordered_runs_keep_to_their_order) {
    ACCEPTS("id a =n*> id a =p*> id a");
    ACCEPTS("no " OMEGA " (id a) =n*> id a =n*> a");
    REJECTS("no " OMEGA " a =p*> a");
    ACCEPTS("yes (id (id a)) b =p*> yes a b =p*> a");
    REJECTS("yes (id a) b =n*> yes a b");
    REJECTS("yes (id a) b =p*> id a");
    ACCEPTS("id a <n*= yes (id a) b");
    REJECTS("yes a b <n*= yes (id a) b");
    ACCEPTS("yes a b <p*= yes (id a) b");
    REJECTS("id a <p*= yes (id a) b");
    REJECTS(OMEGA " =n*> id id");
}

JOB_TEST(normalisation_is_lazy) {
    ACCEPTS("two two not yes =~> yes =a> yes");
    ACCEPTS("no " OMEGA " a =~> a");
    ACCEPTS("\\x -> yes (b x) a =~> \\y -> b y");
    REJECTS("yes a b =~> b");
    REJECTS("\\x -> f x =~> f");
    REJECTS("id a =~> id a");
    REJECTS("id =~> redex");
    REJECTS("f " GROWING " =~> id");
    REJECTS("f " GROWING " a =~> f a b");
    REJECTS("fix f =~> f (f a)");
    REJECTS(OMEGA " =~> id");
}

JOB_TEST(suffixes_demand_a_normal_form) {
    ACCEPTS("(\\x -> x) id =b:s> \\z -> z");
    REJECTS("id id =b:s> id");
    REJECTS("(\\x y -> x) y =b:s> \\z -> y");
    REJECTS("yes f =n:s> \\z -> f");
    ACCEPTS("id =d:s> \\y -> y");
    REJECTS("id =a:s> \\x -> x");
    REJECTS("redex =d:s> id id");
    ACCEPTS("\\x -> id x =e:s> \\y -> y");
    ACCEPTS("yes (id a) =n:w> \\z -> id a");
    REJECTS("yes (id a) =n:h> \\z -> id a");
    ACCEPTS("id g (id a) =p:h> g (id a)");
    REJECTS("id g (id a) =p:w> g (id a)");
    ACCEPTS("id g (id a) =*:h> g (id a) =n*:s> g a =p*:w> g a =~:h> g a");
    REJECTS("id g (id a) =*:s> g (id a)");
    REJECTS("g (id a) =~:h> g (id a)");
}

JOB_TEST(the_three_faults_of_elsa_are_not_shared) {
    REJECTS("\\x y -> x =~> \\x x -> x");
    expect_verdict(job, "eval a : (\\x y -> x) y", "test:1:12-23: a can be further reduced!");
    ACCEPTS("(\\x -> x x) (\\f x -> f x) =*> \\f x -> f x");
}

JOB_TEST(verdicts_have_elsas_words_and_places) {
    expect_verdict(job, "", "OK .");
    expect_verdict(job, "eval B' : a {- x -} conf é#_1 : a a -- y\nlet a = \\x -> x",
                   "OK B', é#_1.");
    expect_verdict(job, "eval letter : evaluate conf_1", "OK letter.");
    expect_verdict(job, "eval é : x =b>  y\neval ok : x\neval b : x =a> y =a> z",
                   "test:1:12-17: é has an invalid reduction!\n"
                   "test:3:12-16: b has an invalid reduction!");
    expect_verdict(job, "eval a : x =b>\n  y", "test:(1:12)-(2:3): a has an invalid reduction!");
    expect_verdict(job, "eval a : (\\x -> x) y =~> z =b> z",
                   "test:1:22-26: a has an invalid reduction!");
    expect_verdict(job, "let a = \\x -> y", "test:1:15-16: a has an unbound variable y");
    expect_verdict(job, "let a = \\x -> x\nlet a = a",
                   "test:2:5-6: Definition a has already been declared");
    expect_verdict(job, "eval a : x =b> x\nconf a : x",
                   "test:2:6-7: Evaluation a has already been declared");
}

JOB_TEST(syntax_errors_say_what_was_expected) {
    expect_verdict(job, "let a = (b\n", "test:1:11-11: expected `)`, but the text ends");
    expect_verdict(job, "let eval = a",
                   "test:1:5-9: expected a name, but found the keyword `eval`");
    expect_verdict(job, "eval a x", "test:1:8-9: expected `:`, but found `x`");
    expect_verdict(job, "eval a : ()", "test:1:11-12: expected a term, but found `)`");
    expect_verdict(job, "let a = b)",
                   "test:1:10-11: expected `let`, `eval` or `conf`, but found `)`");
    expect_verdict(job, "eval a : x <a= x",
                   "test:1:12-13: expected a step, `let`, `eval` or `conf`, but found `<`");
    expect_verdict(job, "let a = \x1b",
                   "test:1:9-10: expected a term, but found the control character U+001B");
    expect_verdict(job, "{-}", "test:1:1-3: this comment is never closed with `-}`");
}

static void expect_json(Job *job, const char *source, const char *json) {
    ElsaFile file = check_on_host(job, source);
    Text text = {0};
    elsa_print_json(job, &file, &text);
    assert_string_equal(text_string(job, &text), json);
}

JOB_TEST(json_is_elsas) {
    expect_json(job, "eval a : x", "RESULT\n[]");
    expect_json(
        job, "eval a : x =b> y\neval b : x =a> y",
        "RESULT\n[{\"start\":{\"line\":1,\"column\":12},\"stop\":{\"line\":1,\"column\":16},"
        "\"message\":\"a has an invalid reduction!\"},"
        "{\"start\":{\"line\":2,\"column\":12},\"stop\":{\"line\":2,\"column\":16},"
        "\"message\":\"b has an invalid reduction!\"}]");
    expect_json(job, "let \"",
                "RESULT\n[{\"start\":{\"line\":1,\"column\":5},\"stop\":{\"line\":1,\"column\":6},"
                "\"message\":\"expected a name, but found `\\\"`\"}]");
}

static const Failure *expect_file_hint(Job *job, const char *text, const char *hint) {
    ElsaFile file = check_with_answers(job, text);
    assert_int_equal(file.faults.count, 1);
    const Failure *fault = file.faults.items;
    if (!fault->hint || !strstr(fault->hint, hint)) {
        fail_msg("%s: %s", text, fault->hint ? fault->hint : "no hint");
    }
    return fault;
}

#define HINTS(chain, hint) expect_file_hint(job, proof_of(job, chain), hint)

JOB_TEST(hints_explain_single_steps) {
    HINTS("(\\x y -> x) y =b> \\y -> y",
          "needs a renaming first: in `(\\x y -> x) y`, `\\y` would");
    HINTS("(\\x y -> x) y =b> \\z -> y", "needs a renaming first");
    HINTS("(\\x y -> x) y =b> z", "needs a renaming first");
    HINTS("yes f =n> \\f -> f", "needs a renaming first");
    HINTS("id =b> \\x -> x", "is a `=d>`, not a `=b>`");
    HINTS("\\x -> x =d> \\y -> y", "is a `=a>`, not a `=d>`");
    HINTS("(\\x -> x) a =d> a", "is a `=b>`, not a `=d>`");
    HINTS("a =b> (\\x -> x) a", "is a `<b=`, not a `=b>`");
    HINTS("(\\x -> x) a <b= a", "is a `=b>`, not a `<b=`");
    HINTS("\\x -> f x =b> f", "is a `=e>`, not a `=b>`");
    HINTS("a =b> a", "the two sides are the same");
    HINTS("id =d> \\y -> y", "a `=d>` for the definitions and a `=a>`");
    HINTS("(\\x y -> y) a =b> \\z -> z", "also renames");
    HINTS("(\\y x -> x) a =b> id", "also expands or folds");
    HINTS("id a =b> a", "expand them with `=d>` first");
    HINTS("id a =d> a", "there is a β-step in this");
    HINTS("yes (id a) =n> yes a", "`=n>` contracts another redex first");
    HINTS("(\\x y -> x) a b =b> a", "takes two β-steps");
    HINTS("two two =b> four", "takes several β-steps");
    HINTS("(\\x -> f x) ((\\y z -> y) a) =b> b",
          "one step from the left side:\n  f ((\\y z -> y) a)\n  (\\x -> f x) (\\z -> a)");
    HINTS("a <b= b", "the right side has no redex");
    HINTS("id a =b> b", "no redex until a definition is expanded");
    HINTS("f (g a) b =a> f (g c) b", "the left side has `a` where the right side has `c`");
    HINTS("\\x -> y =a> \\y -> y", "`y` does not refer to the same thing");
    HINTS("\\x -> x x =e> x", "an η-step turns");
}

JOB_TEST(hints_explain_runs_of_steps) {
    HINTS("not yes =~> yes", "the normal form of the left side is `\\a b -> b`, which is `no`");
    HINTS("yes a b =*> b", "the normal form of the left side is `a`");
    HINTS("f (\\x -> " OMEGA ") b =~> id", "the left side reduces to `f (\\a -> …) …`");
    HINTS(OMEGA " =*> a", "seems to have no normal form");
    HINTS("a =*> id a", "use `<*=`");
    HINTS("yes (id a) b =n*> yes a b", "not in this order; use `=*>`");
    HINTS("id a =~> id a", "to stop short of the normal form, use `=*>`");
    HINTS("g (id a) =*:w> g (id a)", "not in weak normal form: `id a` is a redex");
}

static void expect_redex(Job *job, const char *text, const char *hint, const char *redex) {
    Span related = expect_file_hint(job, text, hint)->related.span;
    assert_true(name_equal(span_name(related), name_of(redex)));
}

JOB_TEST(hints_point_at_the_redex) {
    expect_redex(job, "eval a : \\f -> f a ((\\x -> x) (f b) c)", "`(\\x -> x) (f b)` is a redex",
                 "(\\x -> x) (f b)");
    expect_redex(job, PRELUDE "eval a : f (yes a b)", "once `yes` is expanded", "yes a");
    expect_redex(job, PRELUDE "eval a : f redex", "the definition of `redex` has", "redex");
}

JOB_TEST(hints_explain_faults_in_reading) {
    expect_file_hint(job, "let a = b let b = \\x -> x", "defined later");
    expect_file_hint(job, "let a = \\x -> a", "cannot use itself");
    expect_file_hint(job, "let a = b", "only its own parameters and earlier definitions");
    expect_file_hint(job, "let a = λx.x", "a function is written");
    expect_file_hint(job, "eval a : f λx → x", "a function is written");
    expect_file_hint(job, "(\\x. x", "--lang");
    expect_file_hint(job, "eval a : f \\x -> x", "needs parentheses");
    expect_file_hint(job, "eval a : x => x", "the steps are");
    expect_file_hint(job, "let 1 = \\x -> x", "starts with a letter");
}

JOB_TEST(requests_are_for_normalisations) {
    assert_int_equal(read_text(job, proof_of(job, "not yes =~> no =~> no")).requests.count, 2);
    assert_int_equal(read_text(job, proof_of(job, "not yes =*> no")).requests.count, 0);
    assert_int_equal(read_text(job, proof_of(job, "a =b> a =~> a")).requests.count, 0);
    const char *long_run = proof_of(job, "four two two not yes =*> yes");
    assert_int_equal(read_text(job, long_run).requests.count, 1);
}

JOB_TEST(a_lambda_sign_is_a_letter_unless_an_arrow_follows) {
    const char *text = "let λ = λx y → x  let λx = λ z -> λ z\n"
                       "eval λόγος : λx a b =d> (\\z → (λx y -> x) z) a b =*> a";
    ElsaFile file = check_with_answers(job, text);
    assert_int_equal(file.faults.count, 0);
    assert_string_equal(file.success.items, "OK λόγος.");
}

static const char *nested(Job *job, const char *function, const char *core, int depth) {
    Text text = {0};
    for (int i = 0; i < depth; i++) {
        text_format(job, &text, "%s (", function);
    }
    text_add(job, &text, core);
    for (int i = 0; i < depth; i++) {
        text_add(job, &text, ")");
    }
    return text_string(job, &text);
}

// Work in the square of the depth would meet the default limit.
JOB_TEST(long_steps_cost_no_more_than_their_text) {
    enum { DEPTH = 4000 };
    const char *text =
        job_format(job,
                   "let next = \\n s z -> s (n s z)  let same = \\x -> x\n"
                   "eval inner : %s =p*> \\s z -> %s\nconf half : %s =*> %s",
                   nested(job, "next", "\\s z -> z", DEPTH), nested(job, "s", "z", DEPTH),
                   nested(job, "same", "y", 2 * DEPTH), nested(job, "same", "y", DEPTH));
    assert_int_equal(check_with_answers(job, text).faults.count, 0);
}

JOB_TEST(many_claims_share_the_work_on_their_definitions) {
    enum { LINKS = 3000 };
    Text text = {0};
    text_add(job, &text, "let d0 = \\x -> x\n");
    for (int i = 1; i <= LINKS; i++) {
        text_format(job, &text, "let d%d = d0 d%d eval e%d : d%d =~> d0\n", i, i - 1, i, i);
    }
    ElsaFile file = read_text(job, text_string(job, &text));
    Form written = {0};
    form_add_term(job, &written, VECTOR_LAST(file.requests).term);
    assert_in_range(written.count, 1, LINKS / 2);
    elsa_check(job, &file);
    assert_int_equal(file.faults.count, 0);
}

JOB_TEST(the_callers_answer_decides) {
    ElsaFile file = read_text(job, proof_of(job, "not yes =~> no"));
    assert_int_equal(file.requests.count, 1);
    const FormToken yes[] = {TERM_LAM, TERM_LAM, form_variable(1)};
    assert_int_equal(file.requests.items[0].longest, COUNT_OF(yes));
    for (size_t i = 0; i < COUNT_OF(yes); i++) {
        form_add(job, &file.requests.items[0].normal_form, yes[i]);
    }
    elsa_check(job, &file);
    assert_int_equal(file.faults.count, 1);
}

static void check_file(Job *job, void *file) {
    elsa_check(job, file);
}

JOB_TEST(a_limit_names_its_step_and_keeps_the_other_faults) {
    static const char *const TEXTS[] = {
        "conf a : " GROWING " =~> x conf b : x =b> x",
        "conf a : " GROWING " =*> " OMEGA " conf b : x =b> x",
        "conf a : " GROWING " =p*> x conf b : x =b> x",
    };
    for (size_t i = 0; i < COUNT_OF(TEXTS); i++) {
        job_restart(job, (Limits){.steps = 200000});
        ElsaFile file = read_text(job, TEXTS[i]);
        assert_false(job_try(job, check_file, &file));
        assert_int_equal(job->failure.exhausted, RESOURCE_STEPS);
        assert_int_equal(job->failure.span.offset, strlen("conf a : " GROWING " "));
        assert_int_equal(file.faults.count, 1);
        assert_int_equal(file.success.count, 0);
    }
}

static void read_and_check(Job *job, void *file) {
    elsa_read(job, source_of(job, "conf a : x =b> x conf b : " GROWING " =*> " OMEGA), file);
    elsa_check(job, file);
}

JOB_TEST(a_limit_met_in_reading_does_the_same) {
    ElsaFile file = {0};
    job_restart(job, (Limits){.steps = 10});
    assert_false(job_try(job, read_and_check, &file));
    assert_true(name_equal(span_name(job->failure.span), name_of("=*> ")));
    assert_int_equal(file.faults.count, 1);
}

JOB_TEST(an_endless_search_stops_and_later_evaluations_are_checked) {
    ElsaFile file = read_text(job, "conf a : " GROWING " =*> " OMEGA " conf b : x =~> y");
    assert_false(job_try(job, check_file, &file));
    assert_non_null(strstr(job->failure.message, " steps"));
    assert_int_equal(file.faults.count, 1);
}

JOB_TEST(chains_of_definitions_are_not_written_out) {
    Text text = {0};
    text_add(job, &text, PRELUDE "let n0 = not let t0 = id let u0 = \\y -> y\n");
    for (int i = 1; i <= 200; i++) {
        text_format(job, &text, "let n%d = \\b -> n%d (n%d b)\n", i, i - 1, i - 1);
        text_format(job, &text, "let t%d = \\p -> p t%d t%d\n", i, i - 1, i - 1);
        text_format(job, &text, "let u%d = \\q -> q u%d u%d\n", i, i - 1, i - 1);
    }
    text_add(job, &text,
             "eval a : n200 yes =~> yes\n"
             "conf b : n200 =d> \\b -> n199 (n199 b) =n> \\b -> n198 (n198 (n199 b))\n"
             "eval c : id t200 =~> u200 =*> t200 <e= \\x -> t200 x =p> t200\n"
             "eval d : n200 yes =~> no\n"
             "eval e : id t200 =~> t199\n"
             "eval f : t200 =d> u200\n"
             "eval g : id t200 =~> id\n");
    ElsaFile file = check_on_host(job, text_string(job, &text));
    assert_int_equal(file.faults.count, 5);
    for (size_t i = 0; i < file.faults.count; i++) {
        assert_int_equal(file.faults.items[i].message[0], "cdefg"[i]);
    }
    // Only the last step of c is wrong: it renames.
    assert_true(name_equal(span_name(file.faults.items[0].span), name_of("=p> ")));
}

static void add_nest(Job *job, Text *text, const char *open, const char *core, const char *close) {
    enum { DEPTH = 100000 };
    for (int i = 0; i < DEPTH; i++) {
        text_add(job, text, open);
    }
    text_add(job, text, core);
    for (int i = 0; i < DEPTH; i++) {
        text_add(job, text, close);
    }
}

JOB_TEST(deep_terms_need_no_stack) {
    static const char *const STEPS[] = {"=b>", "=n>", "=p>", "=*>", "=p*>", "=~>"};
    Text text = {0};
    for (size_t i = 0; i < COUNT_OF(STEPS); i++) {
        text_format(job, &text, "\neval e%zu : ", i);
        add_nest(job, &text, "\\x -> f (", "(\\y -> y) x", ")");
        text_add(job, &text, STEPS[i]);
        add_nest(job, &text, "\\x -> f (", "x", ")");
    }
    text_add(job, &text, "\nconf run : ");
    add_nest(job, &text, "(\\x -> x) (", "a", ")");
    text_add(job, &text, "=p*> (\\x -> x) a <*= ");
    add_nest(job, &text, "(\\x -> x) ", "a", "");
    expect_verdict(job, text_string(job, &text), "OK e0, e1, e2, e3, e4, e5, run.");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(alpha_steps_rename_and_do_not_expand),
        cmocka_unit_test(beta_steps_contract_one_written_redex),
        cmocka_unit_test(definition_steps_expand_and_do_not_rename),
        cmocka_unit_test(eta_steps_drop_one_unused_binder),
        cmocka_unit_test(ordered_steps_take_the_first_redex),
        cmocka_unit_test(any_steps_reach_every_reduct_and_no_other),
        cmocka_unit_test(ordered_runs_keep_to_their_order),
        cmocka_unit_test(normalisation_is_lazy),
        cmocka_unit_test(suffixes_demand_a_normal_form),
        cmocka_unit_test(the_three_faults_of_elsa_are_not_shared),
        cmocka_unit_test(verdicts_have_elsas_words_and_places),
        cmocka_unit_test(syntax_errors_say_what_was_expected),
        cmocka_unit_test(json_is_elsas),
        cmocka_unit_test(hints_explain_single_steps),
        cmocka_unit_test(hints_explain_runs_of_steps),
        cmocka_unit_test(hints_point_at_the_redex),
        cmocka_unit_test(hints_explain_faults_in_reading),
        cmocka_unit_test(requests_are_for_normalisations),
        cmocka_unit_test(a_lambda_sign_is_a_letter_unless_an_arrow_follows),
        cmocka_unit_test(long_steps_cost_no_more_than_their_text),
        cmocka_unit_test(many_claims_share_the_work_on_their_definitions),
        cmocka_unit_test(the_callers_answer_decides),
        cmocka_unit_test(a_limit_names_its_step_and_keeps_the_other_faults),
        cmocka_unit_test(a_limit_met_in_reading_does_the_same),
        cmocka_unit_test(an_endless_search_stops_and_later_evaluations_are_checked),
        cmocka_unit_test(chains_of_definitions_are_not_written_out),
        cmocka_unit_test(deep_terms_need_no_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
