// Whenever boxes are inferred, they are stratified, the six rules do not get stuck on them, and the
// net agrees with the host evaluator on the term as it was written.
#include "term/infer.h"

#include "device/device.h"
#include "net/compile.h"
#include "support/lambda_text.h"
#include "support/program.h"
#include "support/testing.h"
#include "term/infer_tree.h"
#include "term/need.h"
#include "term/rewrite.h"
#include "term/stratify.h"

#define PRELUDE                                                                                    \
    "I = \\x. x; K = \\x y. x; S = \\x y z. x z (y z); W = \\x. x x; zero = \\f x. x;"             \
    "two = \\f x. f (f x); three = \\f x. f (f (f x)); flip = \\b t f. b f t;"                     \
    "add = \\m n f x. m f (n f x); mul = \\m n f. m (n f);"

typedef struct Trial {
    Workspace *workspace;
    const char *text;
    const Term *term;
    const Term *boxed;
    Form by_net;
} Trial;

static void reduce_net(Job *job, Trial *trial) {
    Library library = {0};
    job_fail_if(job, stratify_failure(job, trial->boxed, NOTATION_EAC));
    trial->by_net =
        program_run(job, trial->workspace, &(Program){&library, trial->boxed}, &(Run){0});
}

static void compare(Job *job, void *context) {
    Trial *trial = context;
    Form by_need = {0};
    Form by_rules = {0};
    need_normalize(job, trial->term, &by_need);
    reduce_net(job, trial);
    if (by_need.count != trial->by_net.count ||
        memcmp(by_need.items, trial->by_net.items, by_need.count * sizeof(FormToken)) != 0) {
        job_fail(job, STATUS_PROOF, NO_SPAN, "the net and the host disagree");
    }
    rewrite_normalize(job, trial->boxed, NULL, &by_rules);
}

typedef void Generator(Job *job, uint64_t *seed, Text *text);

// Writes a random tree of applications and lambdas. A leaf is a variable or one of `constants`.
static void write_term(Job *job, uint64_t *seed, Text *text, uint32_t size,
                       const char *const *constants, uint32_t constant_count) {
    typedef struct Hole {
        uint32_t size; // 0 for a closing bracket
        uint32_t depth;
        bool is_function;
    } Hole;
    VECTOR(Hole) holes = {0};
    VECTOR_PUSH(job, holes, (Hole){size, 0, false});
    while (holes.count) {
        Hole hole = VECTOR_POP(holes);
        uint32_t lambda_share = constant_count ? 1 : hole.is_function ? 6 : 4;
        if (!hole.size) {
            text_add(job, text, ")");
        } else if (hole.size == 1) {
            uint32_t pick = random_below(seed, hole.depth + constant_count + 1);
            if (pick < constant_count) {
                text_format(job, text, " %s ", constants[pick]);
            } else {
                text_format(job, text, " v%u ", pick - constant_count); // the last one is free
            }
        } else if (random_below(seed, 10) < lambda_share) {
            text_format(job, text, "(\\v%u.", hole.depth);
            VECTOR_PUSH(job, holes, (Hole){0});
            VECTOR_PUSH(job, holes, (Hole){hole.size - 1, hole.depth + 1, false});
        } else {
            uint32_t left = 1 + random_below(seed, hole.size - 1);
            text_add(job, text, "(");
            VECTOR_PUSH(job, holes, (Hole){0});
            VECTOR_PUSH(job, holes, (Hole){hole.size - left, hole.depth, false});
            VECTOR_PUSH(job, holes, (Hole){left, hole.depth, true});
        }
    }
}

static void write_random_term(Job *job, uint64_t *seed, Text *text) {
    write_term(job, seed, text, 5 + random_below(seed, 60), NULL, 0);
}

static void write_combination(Job *job, uint64_t *seed, Text *text) {
    static const char *const CONSTANTS[] = {"I",     "K",   "S",   "W",    "zero", "two",
                                            "three", "add", "mul", "flip", "d",    "d"};
    text_add(job, text, PRELUDE "d = ");
    write_term(job, seed, text, 1 + random_below(seed, 3), CONSTANTS, COUNT_OF(CONSTANTS) - 2);
    text_add(job, text, ";");
    write_term(job, seed, text, 2 + random_below(seed, 9), CONSTANTS, COUNT_OF(CONSTANTS));
}

typedef struct Survey {
    Workspace *workspace;
    Generator *generate;
    uint64_t seed;
    uint32_t boxed;
    uint32_t reduced; // got boxes only once corners were reduced
    uint32_t agreed;
} Survey;

static void survey_one(Job *job, void *context) {
    Survey *survey = context;
    Text text = {0};
    survey->generate(job, &survey->seed, &text);
    Trial trial = {.workspace = survey->workspace, .text = text_string(job, &text)};
    trial.term = lambda_main(job, trial.text).term;
    trial.boxed = infer_boxes(job, trial.term).boxed;
    survey->boxed += trial.boxed != NULL;
    if (!trial.boxed) {
        trial.boxed = infer_boxes_by_reducing(job, trial.term, 20000);
        survey->reduced += trial.boxed != NULL;
    }
    // A tower of numerals may reduce to more levels than a net can hold.
    if (!trial.boxed || !net_compile(job, &(Library){0}, trial.boxed, &(Net){0})) {
        return;
    }
    // The rewriter copies terms, so a few of its steps can fill any memory. It runs after the net.
    job_restart(job, (Limits){.steps = 100000, .memory = 1 << 29});
    if (job_try(job, compare, &trial)) {
        survey->agreed++;
    } else if (job->failure.exhausted != RESOURCE_STEPS &&
               !(job->failure.exhausted == RESOURCE_MEMORY && trial.by_net.count)) {
        fail_msg("%s: %s", trial.text, job->failure.message);
    }
}

static void survey_many(Workspace *workspace, Generator *generate, uint32_t least_percent) {
    const uint32_t count = random_term_count(6000) / 2;
    Survey survey = {.workspace = workspace, .generate = generate, .seed = random_seed(1)};
    for (uint32_t i = 0; i < count; i++) {
        expect_success(survey_one, &survey);
    }
    print_message("%u terms, %u with boxes, %u more by reducing, %u finished\n", count,
                  survey.boxed, survey.reduced, survey.agreed);
    assert_true(survey.reduced > 0);
    assert_true(survey.boxed >= count / 100 * least_percent);
    assert_true(survey.agreed >= survey.boxed / 100 * 95); // the others are towers of numerals
}

static void random_terms_agree(void **workspace) {
    survey_many(*workspace, write_random_term, 90);
}

static void combinations_agree(void **workspace) {
    survey_many(*workspace, write_combination, 90);
}

static void expect_result(Job *job, Trial trial, Subject subject, const char *result) {
    Text printed = {0};
    assert_non_null(trial.boxed);
    job_restart(job, (Limits){.steps = 20000000});
    reduce_net(job, &trial);
    print_form(job, &trial.by_net, (PrintStyle){subject.notation, subject.free, false}, &printed);
    assert_string_equal(text_string(job, &printed), result);
}

static void expect_on_net(Job *job, Workspace *workspace, const char *text, const char *result) {
    Subject subject = lambda_main(job, text);
    expect_result(job, (Trial){workspace, .boxed = infer_boxes(job, subject.term).boxed}, subject,
                  result);
}

static void check_each_stage(Job *job, void *workspace) {
    // A variable that is never given a value may be used in any way.
    expect_on_net(job, workspace, "\\x. x x (\\y. x y (y x))", "\\a.a a (\\b.a b (b a))");
    // Each use of a definition has levels of its own, whether it is a function or not.
    expect_on_net(job, workspace, PRELUDE "two two f x", "f (f (f (f x)))");
    expect_on_net(job, workspace, PRELUDE "d = mul two I; d d f x", "f (f (f (f x)))");
    // Redexes that copy nothing go first.
    expect_on_net(job, workspace, PRELUDE "K x (W W)", "x");
    expect_on_net(job, workspace, PRELUDE "(\\y. W (y I (W W))) K x", "x");
    // Each use of a closed argument has levels of its own too.
    expect_on_net(job, workspace, PRELUDE "W two f x", "f (f (f (f x)))");
    expect_on_net(job, workspace, PRELUDE "(\\u n. n n u) f (K two c) x", "f (f (f (f x)))");
}

static void each_stage_finds_more(void **workspace) {
    expect_success(check_each_stage, *workspace);
}

static void check_fusion(Job *job, void *workspace) {
    const char *closed = PRELUDE "let n = flip";
    const char *open = PRELUDE "(\\n. let n = n";
    const char *doubling = "; n = \\k. n (n k)";
    expect_on_net(job, workspace, nested_text(job, 200, closed, doubling, " in n K y z", ""), "y");
    expect_on_net(job, workspace, nested_text(job, 200, open, doubling, " in n) flip K y z", ""),
                  "y");
    expect_on_net(job, workspace,
                  PRELUDE "five = add two three; n = mul (three two) (two five);"
                          "flip (n two flip K) y z",
                  "z");
}

static void negations_fuse(void **workspace) {
    expect_success(check_fusion, *workspace);
}

#define CORNERS                                                                                    \
    PRELUDE "big = three (mul two two) two; pred = \\n f x. n (\\g h. h (g f)) (K x) I;"           \
            "fac = \\n. n (K (mul n (fac (pred n)))) I;"

static void check_corners(Job *job, void *workspace) {
    static const char *const TERMS[][2] = {
        {CORNERS "big flip (fac three flip K) y z", "y"},
        {CORNERS "add big (fac I) flip (fac two flip K) y z", "z"},
        {CORNERS "(\\n. big (\\b. fac n flip (flip b)) (n flip K)) three y z", "z"},
    };
    for (size_t i = 0; i < COUNT_OF(TERMS); i++) {
        Subject subject = lambda_main(job, TERMS[i][0]);
        assert_null(infer_boxes(job, subject.term).boxed);
        Trial trial = {workspace, .boxed = infer_boxes_by_reducing(job, subject.term, 1 << 20)};
        expect_result(job, trial, subject, TERMS[i][1]);
    }
    assert_null(infer_boxes_by_reducing(job, lambda_main(job, CORNERS "fac").term, 1 << 20));
}

static void corners_are_reduced_first(void **workspace) {
    expect_success(check_corners, *workspace);
}

static void check_chain(Job *job, void *workspace) {
    enum { LENGTH = 3001, MOST_NODES = 2000 };
    Text text = {0};
    text_add(job, &text, PRELUDE "d0 = \\k. two k (K c);");
    for (int i = 1; i <= LENGTH; i++) {
        text_format(job, &text, "d%d = \\k. flip (d%d k);", i, i - 1);
    }
    text_format(job, &text, "d%d I y z", LENGTH);
    Subject subject = lambda_main(job, text_string(job, &text));
    Tree tree = infer_flatten(job, subject.term);
    assert_in_range(tree.count, 1, MOST_NODES);
    expect_on_net(job, workspace, text.items, "c y");
}

static void a_long_chain_is_condensed(void **workspace) {
    expect_success(check_chain, *workspace);
}

// A chain that does not shrink, with one more definition at its end. Returns that one's outlook.
static BoxOutlook outlook_after_chain(Job *job, int length, const char *last) {
    Text text = {0};
    text_add(job, &text, PRELUDE "d0 = I;");
    for (int i = 1; i <= length; i++) {
        text_format(job, &text, "d%d = \\k. k (K k) d%d;", i, i - 1);
    }
    text_format(job, &text, "last = d%d (%s)", length, last);
    Book book = {0};
    lambda_language.load(job, &book, source_of(job, text_string(job, &text)), 1, false);
    infer_outlooks(job, book.definitions.items, book.definitions.count, 10000);
    return VECTOR_LAST(book.definitions)->outlook;
}

JOB_TEST(many_heavy_definitions_are_inferred_together) {
    assert_int_equal(outlook_after_chain(job, 30, "c (W W)"), BOXES_TO_BE_SOUGHT);
    assert_int_equal(outlook_after_chain(job, 100, "c"), BOXES_EXIST);
    assert_int_equal(outlook_after_chain(job, 100, "c (W W)"), BOXES_TOO_COSTLY_TO_SEEK);
}

JOB_TEST(unsound_terms_are_refused) {
    static const char *const TERMS[] = {
        PRELUDE "W W",
        "\\f. (\\x. f (x x)) (\\x. f (x x))",
    };
    for (size_t i = 0; i < COUNT_OF(TERMS); i++) {
        Inference inference = infer_boxes(job, lambda_main(job, TERMS[i]).term);
        assert_null(inference.boxed);
        assert_non_null(inference.obstacle.source);
    }
}

JOB_TEST(deep_terms_take_linear_space) {
    enum { DEPTH = 10000, BYTES_A_LEVEL = 40000 };
    const char *const terms[] = {
        nested_text(job, DEPTH, "\\f. ", "\\x. f x (", "f", ")"),
        nested_text(job, DEPTH, "let n = f", "; n = \\k. n (n k)", " in n", ""),
        nested_text(job, DEPTH, "let n = \\x. x", "; n = \\k. n (n k)", " in n", ""),
        nested_text(job, DEPTH, PRELUDE, "K (", "x", ") (W W)"),
    };
    for (size_t i = 0; i < COUNT_OF(terms); i++) {
        const Term *term = lambda_main(job, terms[i]).term;
        job_restart(job, (Limits){.memory = job->bytes + (uint64_t)DEPTH * BYTES_A_LEVEL});
        const Term *boxed = infer_boxes(job, term).boxed;
        assert_non_null(boxed);
        job_fail_if(job, stratify_failure(job, boxed, NOTATION_EAC));
        job_restart(job, (Limits){0});
    }
}

static void open_cpu(Job *job, void *device) {
    DeviceInfo info = device_find(job, "cpu");
    device_open(job, device, &info, 1);
}

int main(void) {
    Device device = {0};
    Workspace workspace = {.device = &device};
    expect_success(open_cpu, &device);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(random_terms_agree, &workspace),
        cmocka_unit_test_prestate(combinations_agree, &workspace),
        cmocka_unit_test_prestate(each_stage_finds_more, &workspace),
        cmocka_unit_test_prestate(negations_fuse, &workspace),
        cmocka_unit_test_prestate(corners_are_reduced_first, &workspace),
        cmocka_unit_test_prestate(a_long_chain_is_condensed, &workspace),
        cmocka_unit_test(many_heavy_definitions_are_inferred_together),
        cmocka_unit_test(unsound_terms_are_refused),
        cmocka_unit_test(deep_terms_take_linear_space),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    workspace_clear(&workspace);
    device_close(&device);
    return failures;
}
