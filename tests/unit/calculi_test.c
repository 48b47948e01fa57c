// The Ultimate Calculus and the Abstract Calculus, on the host and as nets.
#include "device/device.h"
#include "lang/language.h"
#include "support/calculus_rules.h"
#include "support/program.h"
#include "support/testing.h"
#include "syntax/scanner.h"
#include "term/need.h"

#define ULT (&ultimate_language)
#define AC (&abstract_language)

typedef enum Route { ON_HOST, AS_NET } Route;

typedef struct Trial {
    const Language *language;
    const char *source;
    Route route;
    Subject subject;
    Text text;
    Workspace workspace;
} Trial;

static Reading read_net(Job *job, const NetView *view, void *context) {
    Trial *trial = context;
    trial->text = (Text){0};
    return trial->language->read_net(job, &trial->subject, view, &trial->text);
}

static void open_main(Job *job, Trial *trial) {
    Book *book = JOB_NEW(job, Book);
    trial->language->load(job, book, source_of(job, trial->source), 1, false);
    trial->language->open(job, book, book_find(book, name_of("main")), &trial->subject);
    trial->language->plan(job, &trial->subject);
}

static void run_trial(Job *job, void *context) {
    Trial *trial = context;
    open_main(job, trial);
    const Subject *subject = &trial->subject;
    bool has_own_net = trial->route == AS_NET && !subject->host_reason && !subject->boxed;
    if (!has_own_net && subject->term) {
        Form form = {0};
        need_normalize(
            job, trial->route == AS_NET && subject->boxed ? subject->boxed : subject->term, &form);
        trial->language->print_result(job, subject, &form, &trial->text);
        return;
    }
    if (!has_own_net) {
        trial->language->evaluate_on_host(job, &trial->subject, &trial->text);
        return;
    }
    Net net = {0};
    trial->language->build_net(job, &trial->subject, &net);
    DeviceInfo cpu = device_find(job, "cpu");
    device_open(job, trial->workspace.device, &cpu, 1);
    static const Library no_library;
    NetView view = net_view(&net, &no_library);
    net_run(job, &trial->workspace, &view, (NetReader){read_net, trial}, &(Run){0});
}

// The result; or NULL, with the cause in job->failure.
static const char *evaluate(Job *job, const Language *language, const char *source, Route route) {
    Device device = {0};
    Trial trial = {language, source, route, .workspace.device = &device};
    job_restart(job, (Limits){.steps = 1000000});
    bool succeeded = job_try(job, run_trial, &trial);
    workspace_clear(&trial.workspace);
    device_close(&device);
    return succeeded ? text_string(job, &trial.text) : NULL;
}

static const char *result_of(Job *job, const Language *language, const char *source, Route route) {
    const char *result = evaluate(job, language, source, route);
    if (!result) {
        fail_msg("%.300s: %s", source, job->failure.message);
    }
    return result;
}

// The result must also read back as itself.
static void expect_result(Job *job, const Language *language, const char *source,
                          const char *expected) {
    for (Route route = ON_HOST; route <= AS_NET; route++) {
        assert_string_equal(result_of(job, language, source, route), expected);
        assert_string_equal(result_of(job, language, expected, route), expected);
    }
}

static void expect_failure(Job *job, const Language *language, const char *source, Status status,
                           const char *words) {
    for (Route route = ON_HOST; route <= AS_NET; route++) {
        assert_null(evaluate(job, language, source, route));
        if (job->failure.status != status || !strstr(job->failure.message, words)) {
            fail_msg("%s: %s", source, job->failure.message);
        }
    }
}

static const char *host_reason_for(Job *job, const char *source) {
    Trial trial = {.language = ULT, .source = source};
    open_main(job, &trial);
    return trial.subject.host_reason;
}

JOB_TEST(abstract_examples) {
    expect_result(job, AC, "λu. λv. let (a,b) = (λx.x, λy.y) in (a u, b v)", "λa. λb. (a, b)");
    expect_result(job, AC, "let (a,b) = λx.λy.λz.y in (a,b)", "(λa. λb. λc. b, λd. λe. λf. e)");
    expect_result(job, AC, "((λx.x, λy.y) λt.t)", "(λa. a, λb. b)");
    expect_result(job, AC, "let (a0,a1) = (t0,t1) in ((λx.x) λt0.a0, (λy.y) λt1.a1)",
                  "(λa. a, λb. b)");
    expect_result(job, AC, "(\\x.x -- the identity\n \\y.y)", "λa. a");
}

JOB_TEST(negations) {
    for (int count = 1; count <= 8; count++) {
        Text source = {0};
        text_add(job, &source, "main = let (n0, r0) = λb.λt.λf.(b f t) in ");
        for (int i = 1; i < count; i++) {
            text_format(job, &source, "let (n%d, r%d) = r%d in ", i, i, i - 1);
        }
        for (int i = 0; i < count; i++) {
            text_format(job, &source, "(n%d ", i);
        }
        text_format(job, &source, "λt.λf.t%.*s", count, "))))))))");
        expect_result(job, AC, text_string(job, &source), count % 2 ? "λa. λb. b" : "λa. λb. a");
    }
}

static void add_repeated(Job *job, Text *text, const char *piece, int count) {
    for (int i = 0; i < count; i++) {
        text_add(job, text, piece);
    }
}

static const char *nested(Job *job, const char *before, const char *middle, const char *after,
                          int depth) {
    Text text = {0};
    add_repeated(job, &text, before, depth);
    text_add(job, &text, middle);
    add_repeated(job, &text, after, depth);
    return text_string(job, &text);
}

JOB_TEST(recursion_finishes) {
    static const int sums[][2] = {{2, 3}, {20, 30}, {200, 1}};
    for (size_t i = 0; i < COUNT_OF(sums); i++) {
        Text source = {0};
        text_format(job, &source,
                    "succ = λn.λs.λz.(s n)\n"
                    "add = let (f, add) = λn.(n λp.λm.(succ (add p m)) λm.m) in f\n"
                    "(add %s %s)",
                    nested(job, "(succ ", "λs.λz.z", ")", sums[i][0]),
                    nested(job, "(succ ", "λs.λz.z", ")", sums[i][1]));
        const char *sum = nested(job, "λs.λz.(s ", "λs.λz.z", ")", sums[i][0] + sums[i][1]);
        expect_result(job, AC, text_string(job, &source), result_of(job, AC, sum, ON_HOST));
    }
}

JOB_TEST(ultimate_examples) {
    expect_result(job, ULT, "({g} {y} let [A| g0, g1] = g; (g0 (g1 y)) {x} x)", "{a} a");
    expect_result(job, ULT, "({f}{x}(f (f x)) {f}{x}(f (f x)))", "{a} {b} (a (a (a (a b))))");
    expect_result(job, ULT, "(λs.λz.(s (s z)) λs.λz.(s (s z)))", "λa. λb. (a (a (a (a b))))");
}

JOB_TEST(ultimate_rules) {
    expect_result(job, ULT, "{f}{g}{c}([A|f,g] c)", "{a} {b} {c} let [A|d,e] = c; [A|(a d),(b e)]");
    expect_result(job, ULT, "{v}{c}(let [x,y] = v; {z}[x,z] c)", "{a} {b} let [c,d] = a; [c,b]");
    expect_result(job, ULT, "{g} let [A|r,s] = {x}(g x); [r,s]",
                  "{a} let [A|b,c] = (a [A|d,e]); [{d} b,{e} c]");
    expect_result(job, ULT, "{a}{b} let [A|x,y] = [A|a,b]; (y x)", "{a} {b} (b a)");
    expect_result(job, ULT, "{a}{b} let [A|x,y] = [B|a,b]; [x,y]",
                  "{a} {b} let [A|c,d] = a; let [A|e,f] = b; [[B|c,e],[B|d,f]]");
    expect_result(job, ULT, "{a} let [A|p,q] = let [B|r,s] = a; (r s); (q p)",
                  "{a} let [B|b,c] = a; let [A|d,e] = (b c); (e d)");
    expect_result(job, ULT, "let x = {y}y; let x = [x,x]; x", "[{a} a,{b} b]");
}

JOB_TEST(variables_used_twice_are_copied) {
    expect_result(job, ULT, "({x}(x x) {y}y)", "{a} a");
    expect_result(job, ULT, "({w}(w w) {f}{x}(f (f x)))", "{a} {b} (a (a (a (a b))))");
    expect_result(job, ULT, "[({w}(w w) {f}{x}(f (f x))),{u}u]",
                  "[{a} {b} (a (a (a (a b)))),{c} c]");
    expect_result(job, ULT, "({x}[x,x] [{a}b,{b}a])", "[[{a} b,{b} a],[{c} d,{d} c]]");
    expect_result(job, ULT, "{f}({x}[x,x] (f {y}y))", "{a} [(a {b} b),(a {c} c)]");
    // Half of a projected lambda takes its share of the projection along.
    expect_result(job, ULT, "let [p,q] = {x}{y}(y x); [(p p),q]",
                  "[{a} (a {b} {c} (c b)),{d} {e} (e d)]");
    expect_result(job, ULT, "let [B|p,q] = {x}[x,{y}x]; let [l,r] = (q p); (l r)",
                  "[{a} {b} [b,{c} b],{d} {e} {f} [f,{g} f]]");
    expect_result(job, ULT, "[({x}{y}y ({x}(x x) {x}(x x))),{z}z]", "[{a} a,{b} b]");
    expect_result(job, ULT,
                  "let f = {n}(n {p}[f,(f p)] {z}z); let [_,r] = (f {s}{z}(s {s}{z}z)); r",
                  "{a} a");
}

// Each result is the one that the rules give in every order that parts no binder from its variable.
JOB_TEST(a_discarded_use_never_takes_the_original) {
    expect_result(job, ULT, "let [p,q] = {x}[{a}{b}a, let [c,d] = [x,[x,x]]; c]; (q p)",
                  "[a,{a} {b} {c} b]");
    expect_result(job, ULT, "let [p,q] = {x}[x,x]; [p, ({u}{v}v q q)]", "[{a} [a,b],{b} [a,b]]");
    expect_result(job, ULT, "let [p,q] = {x}[x,x]; [p, ({u}{v}u q q)]", "[{a} [a,b],{b} [a,b]]");
}

JOB_TEST(a_definition_needs_no_equals_sign) {
    expect_result(job, ULT, "k {x} {y} x\nk2\n  (k k)\nmain (k2 k)", "{a} {b} a");
    expect_result(job, ULT, "id = {x} x\nalias id\nalias", "{a} a");
    expect_failure(job, ULT, "id {x} x\nmain id id id", STATUS_SYNTAX, "another definition");
    expect_failure(job, AC, "id λx.x", STATUS_SYNTAX, "the end of the term");
}

JOB_TEST(nets_are_used_only_where_sound) {
    assert_null(host_reason_for(job, "({x}[A|x,x] {y}y)"));
    assert_null(host_reason_for(job, "id = {y}y\nlet x = (id id); [x,(x x)]"));
    assert_null(host_reason_for(job, "{f}{x}(f (f x))"));
    assert_non_null(strstr(host_reason_for(job, "({two}[two,two] [{a}a,{b}b])"), "`two`"));
    assert_non_null(host_reason_for(job, "{f}({x}[x,x] {y}(f y))"));
    assert_non_null(host_reason_for(job, "[({x}(x x) {y}{z}z),y]"));
    assert_non_null(host_reason_for(job, "two = {f}{x}(f (f x))\n[({x}(x x) two),two]"));
}

JOB_TEST(scope_is_global) {
    expect_result(job, AC, "(x, (λx.λy.y λz.z))", "(λa. a, λb. b)");
    expect_result(job, AC, "(x, λx.λy.y)", "(a, λa. λb. b)");
    expect_result(job, AC, "(x λx.λy.y)", "(a λa. λb. b)");
    expect_result(job, AC, "λf. let (a,b) = (f a) in b", "λa. let (b, c) = (a b) in c");
    expect_result(job, AC, "let (a,b) = (a, λz.z) in b", "λa. a");
    // The redex that binds x is in a discarded argument.
    expect_result(job, AC, "(x, (λu.λy.y (λx.λw.w λz.z)))", "(λa. a, λb. b)");
    expect_result(job, AC, "(λx.(λx.x x) λy.y)", "λa. a");
    expect_result(job, AC, "x = λy.y\n(λx.x x)", "λa. a");
}

JOB_TEST(a_discarded_lambda_leaves_its_variable_unbound) {
    const char *source = "((x λz.z), (λu.λy.y λx.λw.w))";
    assert_string_equal(result_of(job, AC, source, ON_HOST), "((* λa. a), λb. b)");
    assert_string_equal(result_of(job, AC, "((* λa. a), λb. b)", ON_HOST), "((* λa. a), λb. b)");
    // A net has erased too much by then, and must say so.
    assert_null(evaluate(job, AC, source, AS_NET));
    assert_non_null(strstr(job->failure.message, "discarded"));
    expect_result(job, AC, "λf. let (a,b) = f in λy.y", "λa. λb. b");
}

JOB_TEST(vicious_circles_and_divergence) {
    expect_failure(job, AC, "let (a,b) = a in b", STATUS_STUCK, "vicious circle");
    expect_failure(job, AC, "let (a,b) = (a λx.x) in b", STATUS_STUCK, "vicious circle");
    expect_failure(job, AC, "(λx.y λy.x)", STATUS_STUCK, "vicious circle");
    expect_failure(job, ULT, "let x = (x x); x", STATUS_STUCK, "vicious circle");
    expect_result(job, AC, "(λu.λy.y let (a,b) = a in b)", "λa. a");
    expect_failure(job, AC, "let (a,b) = λx.a in b", STATUS_LIMIT, " steps");
    expect_failure(job, ULT, "({x}(x x) {x}(x x))", STATUS_LIMIT, " steps");
    expect_failure(job, ULT, "[({x}(x x) {x}(x x)),{y}y]", STATUS_LIMIT, " steps");
}

JOB_TEST(diagnostics) {
    expect_failure(job, AC, "λtwice.(twice twice)", STATUS_SCOPE, "`twice` is used twice");
    assert_int_equal(source_position(job->failure.span.source, job->failure.span.offset).column,
                     15);
    assert_int_equal(job->failure.span.offset - job->failure.related.span.offset, 6);
    expect_failure(job, AC, "λx.y", STATUS_SCOPE, "`y` is not defined");
    expect_failure(job, AC, "(x, (λx.λa.a λx.λb.b))", STATUS_SCOPE, "more than one binder");
    expect_failure(job, AC, "let (a,a) = λx.x in a", STATUS_SCOPE, "binds `a` twice");
    expect_failure(job, AC, "f = λx.g\ng = f\nmain = f", STATUS_SCOPE, "in terms of itself");
    expect_failure(job, AC, "f = λx.x\nf = λx.x", STATUS_SCOPE, "defined twice");
    expect_failure(job, AC, "bad = λx.(x x)\nmain = bad", STATUS_SCOPE, "used twice");
    expect_result(job, AC, "bad = λx.(x x)\nmain = λx.x", "λa. a");
    expect_failure(job, AC, "f = (λx.x\nmain = f", STATUS_SYNTAX, "found the definition of `main`");
    expect_failure(job, AC, "main = λf.λx.f x", STATUS_SYNTAX, "found `x`");
    expect_failure(job, AC, "{x} x", STATUS_SYNTAX, "expected a term, but found `{`");
    expect_failure(job, AC, "let (a,b) = λx.x; a", STATUS_SYNTAX, "expected `in`");
    expect_failure(job, ULT, "{x} (x, x)", STATUS_SYNTAX, "expected `)`");
    expect_failure(job, ULT, "[A|{x}x", STATUS_SYNTAX, "the text ends");
    expect_failure(job, ULT, "{x} \033", STATUS_SYNTAX, "U+001B");
    expect_failure(job, AC, "ëx.x", STATUS_SYNTAX, "found `.`");
    assert_non_null(strstr(job->failure.hint, "UTF-8"));
    expect_result(job, ULT, "{in}{letter}(letter in)", "{a} {b} (b a)");
}

JOB_TEST(a_term_may_use_the_definitions_and_labels_of_a_book) {
    Book book = {0};
    ULT->load(job, &book, source_of(job, "p = [A|{x}x,{x}{y}x]"), 1, false);
    Subject subject = {0};
    ULT->read(job, &book, source_of(job, "let [A|l,r] = p; // both\n  [B|r,p]"), &subject);
    Text text = {0};
    ULT->evaluate_on_host(job, &subject, &text);
    text_add(job, &text, " from ");
    ULT->print_term(job, &subject, &text);
    assert_string_equal(text_string(job, &text),
                        "[B|{a} {b} a,[A|{c} c,{d} {e} d]] from let [A|l,r] = p; [B|r,p]");
    assert_true(scanner_is_blank(ULT->classes, " -- (", 5));
    assert_false(scanner_is_blank(ULT->classes, " x --", 5));
}

JOB_TEST(definitions_that_double_are_refused) {
    Text source = {0};
    text_add(job, &source, "main = d80\nd0 = λx.x\n");
    for (int i = 0; i < 80; i++) {
        text_format(job, &source, "d%d = (d%d, d%d)\n", i + 1, i, i);
    }
    expect_failure(job, AC, text_string(job, &source), STATUS_LIMIT, "out of memory");
}

// Deep enough to name binders `in` and `let` if nothing prevented it, and to overflow a call stack.
JOB_TEST(deep_terms) {
    enum { DEPTH = 100000 };
    expect_result(job, AC, nested(job, "(λx.x ", "λy.y", ")", DEPTH), "λa. a");
    const char *source = nested(job, "λx. let (a,b) = x in (a, ", "λy.y", ")", DEPTH);
    expect_result(job, AC, source, result_of(job, AC, source, ON_HOST));
    source = nested(job, "{x}[x,[x,", "{y}y", "]]", DEPTH);
    expect_result(job, ULT, source, result_of(job, ULT, source, ON_HOST));
}

typedef struct Comparison {
    Calculus calculus;
    TreeRecipe recipe;
    uint64_t seed;
    int compared;
    int with_projections;
} Comparison;

static void compare_result(Job *job, Comparison *comparison, const char *source,
                           const char *signature) {
    const Language *language = comparison->calculus == CALCULUS_ABSTRACT ? AC : ULT;
    const char *result = result_of(job, language, source, ON_HOST);
    const char *found = tree_signature(job, tree_parse(job, result, comparison->calculus));
    if (strcmp(found, signature) != 0) {
        fail_msg("%s\ngave %s\nthat is %s\nand not %s", source, result, found, signature);
    }
    assert_string_equal(result_of(job, language, result, ON_HOST), result);
    const char *from_net = evaluate(job, language, source, AS_NET);
    if (from_net ? strcmp(from_net, result) != 0 : !strchr(result, '*')) {
        fail_msg("%s\ngave %s\nas a net", source, from_net ? from_net : job->failure.message);
    }
    comparison->compared++;
    comparison->with_projections += strchr(signature, '$') != NULL;
}

// Rewriting that really drops a discarded value can lose a binder that we keep, so it counts only
// if it loses none. Deep copies may or may not take in a projection that is left standing.
static void compare_with_rules(Job *job, void *context) {
    Comparison *comparison = context;
    TreeRecipe recipe = comparison->recipe;
    recipe.size = 2 + random_below(&comparison->seed, recipe.size);
    Tree *tree = tree_random(job, &comparison->seed, recipe);
    const char *source = tree_text(job, tree, comparison->calculus);
    bool keep_discarded = random_below(&comparison->seed, 2);
    if (tree_normalize(job, &comparison->seed, keep_discarded, &tree) != TREE_NORMAL) {
        return;
    }
    const char *signature = tree_signature(job, tree);
    if ((keep_discarded || !strchr(signature, '*')) && !(recipe.reuse && strchr(signature, '$'))) {
        compare_result(job, comparison, source, signature);
    }
}

static void compare_many(Calculus calculus, TreeRecipe recipe, int count) {
    Comparison comparison = {calculus, recipe, .seed = random_seed(6)};
    for (int i = 0; i < count; i++) {
        expect_success(compare_with_rules, &comparison);
    }
    print_message("%d terms, %d compared\n", count, comparison.compared);
    assert_in_range(comparison.compared, count / 3, count);
    assert_true(recipe.reuse || comparison.with_projections > count / 10);
}

static void random_terms_agree_with_the_rules(__attribute__((unused)) void **state) {
    int count = (int)random_term_count(6000);
    for (uint32_t stray_percent = 0; stray_percent <= 30; stray_percent += 30) {
        compare_many(CALCULUS_ABSTRACT, (TreeRecipe){30, 1, stray_percent, true, false}, count / 2);
        compare_many(CALCULUS_ULTIMATE, (TreeRecipe){30, 3, stray_percent, true, false}, count / 4);
    }
    compare_many(CALCULUS_ULTIMATE, (TreeRecipe){25, 1, 0, false, true}, count / 4);
    compare_many(CALCULUS_ULTIMATE, (TreeRecipe){15, 3, 0, true, true}, count / 4);
}

// Inside a pair, a λ-term is reduced by deep copies, and no longer by the λ-calculus's evaluators.
static void compare_with_lambda_calculus(Job *job, void *context) {
    Comparison *comparison = context;
    const char *term =
        tree_text(job, tree_random(job, &comparison->seed, comparison->recipe), CALCULUS_ULTIMATE);
    Text source = {0};
    text_format(job, &source, "let [p,q] = [%s,*]; p", term);
    const char *expected = evaluate(job, ULT, term, ON_HOST);
    if (expected) {
        assert_string_equal(result_of(job, ULT, text_string(job, &source), ON_HOST), expected);
        comparison->compared++;
    }
}

static void deep_copies_agree_with_the_lambda_calculus(__attribute__((unused)) void **state) {
    Comparison comparison = {.recipe = {.size = 30, .reuse = true}, .seed = 7};
    for (int i = 0; i < 1000; i++) {
        expect_success(compare_with_lambda_calculus, &comparison);
    }
    assert_in_range(comparison.compared, 900, 1000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(abstract_examples),
        cmocka_unit_test(negations),
        cmocka_unit_test(recursion_finishes),
        cmocka_unit_test(ultimate_examples),
        cmocka_unit_test(ultimate_rules),
        cmocka_unit_test(variables_used_twice_are_copied),
        cmocka_unit_test(a_discarded_use_never_takes_the_original),
        cmocka_unit_test(a_definition_needs_no_equals_sign),
        cmocka_unit_test(nets_are_used_only_where_sound),
        cmocka_unit_test(scope_is_global),
        cmocka_unit_test(a_discarded_lambda_leaves_its_variable_unbound),
        cmocka_unit_test(vicious_circles_and_divergence),
        cmocka_unit_test(diagnostics),
        cmocka_unit_test(a_term_may_use_the_definitions_and_labels_of_a_book),
        cmocka_unit_test(definitions_that_double_are_refused),
        cmocka_unit_test(deep_terms),
        cmocka_unit_test(random_terms_agree_with_the_rules),
        cmocka_unit_test(deep_copies_agree_with_the_lambda_calculus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
