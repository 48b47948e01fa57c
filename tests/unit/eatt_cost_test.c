// What checking EA-TT costs in steps, memory and stack, and the limits on that.
#include "lang/eatt/check.h"
#include "support/eatt_testing.h"
#include "support/testing.h"

enum { LEAST_FRAME_BYTES = 16 };

JOB_TEST(a_divergent_type_meets_the_limit) {
    const Book *book = eatt_book(job,
                                 "T : Type = (id Type T); x : T = Type; y : T = x;"
                                 "G : (:Type) -> Type = λA. (:A) -> (G !A);"
                                 "H : (:Type) -> Type = λA. (:A) -> (H !A);"
                                 "f : (:(G Type)) -> (H Type) = λg. g;",
                                 IDENTITY);
    eatt_expect_failure(eatt_verdict(book, "x"), STATUS_LIMIT, "Type", " steps");
    assert_int_equal(eatt_verdict(book, "x")->exhausted, RESOURCE_STEPS);
    assert_string_equal(eatt_verdict(book, "x")->hint, "expected: T\nfound:    Type");
    assert_ptr_equal(eatt_verdict(book, "y"), eatt_verdict(book, "x"));
    eatt_expect_failure(eatt_verdict(book, "f"), STATUS_LIMIT, "g", "a type may diverge");
    assert_null(eatt_verdict(book, "id"));
    assert_int_equal(job->steps, 0);
}

JOB_TEST(the_step_limit_raises_the_checkers_and_never_lowers_it) {
    // Each function is the identity, at twice the cost of the one before.
    Text text = {0};
    text_add(job, &text, "F0 : (:Type) -> Type = λA. A;");
    for (int i = 1; i <= 19; i++) {
        text_format(job, &text, "F%d : (:Type) -> Type = λA. (F%d (F%d A));", i, i - 1, i - 1);
    }
    const char *program = text_string(job, &text);
    assert_non_null(eatt_verdict(eatt_book(job, program, "x : (F19 Type) = Type;"), "x"));
    job_restart(job, (Limits){.steps = 100000000});
    eatt_accepted(job, program, "x : (F19 Type) = Type;");
    job_restart(job, (Limits){.steps = 1});
    eatt_accepted(job, program, "x : (F9 Type) = Type;");
}

static void repeat(Job *job, Text *text, const char *piece, size_t count) {
    for (size_t i = 0; i < count; i++) {
        text_add(job, text, piece);
    }
}

// Deep enough that a frame of the C stack for each level would overflow it.
JOB_TEST(depth_is_no_obstacle) {
    enum { DEPTH = STACK_BYTES / LEAST_FRAME_BYTES };
    static const char *const shapes[][3] = {
        {"[x : A] ", "x", ""},   {"|", "a", ""},      {"(f ", "a", ")"},
        {"{x : A} ", "A", ""},   {"{:", "A", "} A"},  {"let a (f a) ", "a", ""},
        {"[y = |a] ", "|y", ""}, {": A = ", "a", ""}, {"|[x : A] ", "a", ""},
    };
    const Book *book = eatt_accepted(
        job, ". A : Type = {-T : Type} {:T} T . a : A = [-T] [x] x . f [x : A] x", NULL);
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        Text term = {0};
        repeat(job, &term, shapes[i][0], DEPTH);
        text_add(job, &term, shapes[i][1]);
        repeat(job, &term, shapes[i][2], DEPTH);
        Text annotated = {0};
        const char *type = eatt_type_of(job, book, text_string(job, &term));
        text_format(job, &annotated, "((: %s = : %s = %s))", type, type, term.items);
        assert_string_equal(eatt_type_of(job, book, text_string(job, &annotated)), type);
    }
}

// If each level were to repeat the comparison of those below it, this would meet the step limit.
JOB_TEST(a_deep_difference_is_found_once) {
    enum { DEPTH = 5000 };
    Text text = {0};
    for (int side = 0; side < 2; side++) {
        text_add(job, &text, side ? "] : " : ". bad [A : Type] [B : Type] [x : ");
        repeat(job, &text, "(id Type ", DEPTH);
        text_add(job, &text, side ? "B" : "A");
        repeat(job, &text, ")", DEPTH);
    }
    text_add(job, &text, " = x");
    const Book *book = eatt_book(job, text_string(job, &text), IDENTITY);
    eatt_expect_failure(eatt_verdict(book, "bad"), STATUS_TYPE, "x", "expected type");
}

static const char *numeral(Job *job, size_t count) {
    Text text = {0};
    repeat(job, &text, "(succ ", count);
    text_add(job, &text, "zero");
    repeat(job, &text, ")", count);
    return text_string(job, &text);
}

JOB_TEST(large_numbers_are_compared_within_the_limit) {
    enum { HALF = 600 };
    const char *claims =
        job_format(job,
                   "half : Nat = %s; whole : Nat = %s;"
                   "yes : (Equal Nat (double half) whole) = (refl -Nat -whole);"
                   "no : (Equal Nat (double half) (succ whole)) = (refl -Nat -(succ whole));",
                   numeral(job, HALF), numeral(job, (size_t)2 * HALF));
    const Book *book = eatt_book(job, eatt_example(job, "induction.eatt"), claims);
    assert_null(eatt_verdict(book, "yes"));
    eatt_expect_failure(eatt_verdict(book, "no"), STATUS_TYPE, "(refl -Nat -(succ whole))",
                        "expected type");
}

// In each link, `@` is its number and `^` the one before.
static const char *chain(Job *job, const char *start, const char *link, int count) {
    Text text = {0};
    text_add(job, &text, start);
    for (int i = 1; i <= count; i++) {
        for (const char *at = link; *at; at++) {
            if (*at == '@' || *at == '^') {
                text_format(job, &text, "%d", i - (*at == '^'));
            } else {
                VECTOR_PUSH(job, text, *at);
            }
        }
    }
    return text_string(job, &text);
}

// Each lemma follows the chain only as far as the one before it did not.
JOB_TEST(a_lemma_costs_no_more_for_those_before_it) {
    enum { LINKS = 500, MOST_STEPS = 2000 };
    const Book *book = eatt_accepted(
        job, EQUAL,
        chain(job,
              "B : Type = (-A : Type) -> (:A) -> (:A) -> A; d0 : B = λ-A. λa. λb. a;"
              "flip : (:B) -> B = λb. (b -B λ-A. λa. λb. b d0);"
              "F0 : (:Type) -> Type = λA. (:A) -> A;",
              "d@ : B = (flip (flip d^)); p@ : (Equal B d@ d^) = (refl -B -d@);"
              "F@ : (:Type) -> Type = λA. (F^ A); v@ : (-A : Type) -> (F@ A) = λ-A. λx. x;",
              LINKS));
    Job scratch;
    job_init(&scratch, (Limits){0}, NULL);
    Normalizer normalizer = {.job = &scratch};
    for (size_t i = 0; i < book->definitions.count; i++) {
        TypeCheck check = {declaration_of(book->definitions.items[i]),
                           ((const EattBook *)book->extra)->summary,
                           .definition = book->definitions.items[i]};
        assert_null(eatt_check(job, &normalizer, &check));
        assert_in_range(scratch.steps, 1, MOST_STEPS);
    }
    job_destroy(&scratch);
}

// Written out, these types would not fit in the memory.
JOB_TEST(inferred_types_share_their_parts) {
    enum { LINKS = 2000 };
    job_restart(job, (Limits){.memory = 48 << 20});
    const Book *book =
        eatt_accepted(job, chain(job, "d0 = Type;", "d@ = [x : Type] d^;", LINKS), NULL);
    assert_string_equal(eatt_type_of(job, book, "d2"), "(x : Type) -> (x : Type) -> Type");
    assert_int_equal(strlen(eatt_type_of(job, book, "d2000")),
                     LINKS * strlen("(x : Type) -> ") + strlen("Type"));
}

JOB_TEST(a_let_in_a_type_is_checked_once) {
    eatt_accepted(job,
                  job_format(job, "%s A60;",
                             chain(job, "T : Type = let A0 = Type;", "let A@ = (:A^) -> A^;", 60)),
                  NULL);
    const char *lets = chain(job, "let b0 = pick;", "let b@ = (b^ -B b^ b^);", 60);
    eatt_accepted(job, "B : Type = (-A : Type) -> (:A) -> (:A) -> A; pick : B = λ-A. λx. λy. x;",
                  job_format(job, "T : Type = %s (P : (:B) -> Type) -> (P b60);", lets));
    // Where it is kept, an erased variable is refused though the type has passed where it is not.
    const Book *book = eatt_book(job,
                                 "K : (-A : Type) -> Type = λ-A. Type;"
                                 "F : (-A : Type) -> Type = λ-A. let B = A; (:(K -B)) -> B;",
                                 NULL);
    eatt_expect_failure(eatt_verdict(book, "F"), STATUS_TYPE, "A", "is erased");
}

// The two sides meet at the end of the chain, and beyond that is a type that never ends.
JOB_TEST(a_shortcut_loses_no_proof) {
    eatt_accepted(job, chain(job, "T0 : Type = T0;", "T@ : Type = T^;", 40),
                  "f : (-x : T40) -> Type = λ-x. Type; g : (-x : T0) -> Type = f;");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_divergent_type_meets_the_limit),
        cmocka_unit_test(the_step_limit_raises_the_checkers_and_never_lowers_it),
        cmocka_unit_test(depth_is_no_obstacle),
        cmocka_unit_test(a_deep_difference_is_found_once),
        cmocka_unit_test(large_numbers_are_compared_within_the_limit),
        cmocka_unit_test(a_lemma_costs_no_more_for_those_before_it),
        cmocka_unit_test(inferred_types_share_their_parts),
        cmocka_unit_test(a_let_in_a_type_is_checked_once),
        cmocka_unit_test(a_shortcut_loses_no_proof),
    };
    if (!eatt_limit_stack()) {
        return 1;
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
