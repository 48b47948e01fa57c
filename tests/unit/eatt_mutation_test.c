// Changes one subterm of each example at a time. Whatever the checker still accepts must erase to
// a stratified term that is not stuck, and a boolean must still be one of the two.
#include "lang/eatt/syntax.h"
#include "support/eatt_testing.h"
#include "support/testing.h"
#include "term/rewrite.h"
#include "term/stratify.h"

enum { MUTANTS_PER_DEFINITION = 150 };

typedef VECTOR(Span) Spans;

typedef struct Mutant {
    const char *text;
    Name changed;
    bool loaded;
    bool accepted;
} Mutant;

// The places of a definition's subterms, in its type too.
static Spans subterms(Job *job, const Definition *definition) {
    Spans spans = {0};
    Exprs stack = {0};
    uint32_t last_offset = 0;
    const Declaration *declaration = declaration_of(definition);
    VECTOR_PUSH(job, stack, declaration->body);
    VECTOR_PUSH(job, stack, declaration->type);
    while (stack.count) {
        const Expr *expr = VECTOR_POP(stack);
        if (expr) {
            // The function of `(f a b)` is no term in the text.
            if (expr->span.offset != last_offset) {
                VECTOR_PUSH(job, spans, expr->span);
            }
            last_offset = expr->span.offset;
            if (expr->kind != EXPR_VARIABLE && expr->kind != EXPR_REFERENCE) {
                VECTOR_PUSH(job, stack, expr->right);
            }
            VECTOR_PUSH(job, stack, expr->left);
        }
    }
    return spans;
}

// Replaces a subterm with another of the same definition, perhaps wrapped.
static const char *mutate(Job *job, const Spans *spans, uint64_t *seed) {
    static const char *const wrappings[][2] = {
        {"", ""},         {"", ""},
        {"", ""},         {"", ""},
        {"|", ""},        {"!", ""},
        {"~", ""},        {"[x] ", ""},
        {"[-x] ", ""},    {"[x = ", "] x"},
        {"-", ""},        {"(", " x)"},
        {"let x ", " x"}, {"[x = |Type] ", ""},
    };
    Span old = spans->items[random_below(seed, (uint32_t)spans->count)];
    Span new =
        random_below(seed, 3) ? spans->items[random_below(seed, (uint32_t)spans->count)] : old;
    const char *const *wrapping = wrappings[random_below(seed, COUNT_OF(wrappings))];
    const char *text = old.source->text;
    Text mutant = {0};
    text_format(job, &mutant, "%.*s %s%.*s%s %s", (int)old.offset, text, wrapping[0],
                (int)new.length, text + new.offset, wrapping[1], text + old.offset + old.length);
    return text_string(job, &mutant);
}

static void check_if_boolean(Job *job, const Mutant *mutant, const Definition *definition) {
    const Expr *type = declaration_of(definition)->type;
    if (type->kind == EXPR_REFERENCE && name_equal(type->name, name_of("Bool")) &&
        !name_equal(type->name, mutant->changed)) {
        const char *value = eatt_normal_form(job, definition->term);
        if (strcmp(value, "[a] [b] a") != 0 && strcmp(value, "[a] [b] b") != 0) {
            job_fail(job, STATUS_TYPE, NO_SPAN, "%s passed for a boolean", value);
        }
    }
}

static void judge_mutant(Job *job, void *context) {
    Mutant *mutant = context;
    const Book *book = eatt_book(job, mutant->text, NULL);
    mutant->loaded = true;
    for (size_t i = 0; i < book->definitions.count; i++) {
        const Definition *definition = book->definitions.items[i];
        if (!definition->failure) {
            Form form = {0};
            job_fail_if(job, stratify_failure(job, definition->term, NOTATION_EAC));
            rewrite_normalize(job, definition->term, NULL, &form);
            check_if_boolean(job, mutant, definition);
            mutant->accepted |= name_equal(definition->name, mutant->changed);
        }
    }
}

static void mutate_example(Job *job, const char *name) {
    Book book = {0};
    eatt_parse_source(job, &book, source_of(job, eatt_example(job, name)), &(TextSummary){0});
    uint64_t seed = 1;
    size_t accepted = 0;
    size_t refused = 0;
    for (size_t i = 0; i < book.definitions.count; i++) {
        Spans spans = subterms(job, book.definitions.items[i]);
        for (int round = 0; spans.count && round < MUTANTS_PER_DEFINITION; round++) {
            Mutant mutant = {mutate(job, &spans, &seed), book.definitions.items[i]->name,
                             .loaded = false};
            Job trial;
            job_init(&trial, (Limits){.steps = 1000000}, NULL);
            bool judged = job_try(&trial, judge_mutant, &mutant);
            job_destroy(&trial);
            if (!judged && mutant.loaded) {
                fail_msg("%s, in:\n%s", trial.failure.message, mutant.text);
            }
            accepted += mutant.accepted;
            refused += judged && !mutant.accepted;
        }
    }
    // Both verdicts must be common, or the mutants test nothing.
    assert_true(accepted > book.definitions.count * 5);
    assert_true(refused > accepted);
}

JOB_TEST(accepted_mutants_of_the_induction_proofs_run) {
    mutate_example(job, "induction.eatt");
}

JOB_TEST(accepted_mutants_of_the_proofs_by_cases_run) {
    mutate_example(job, "booleans.eatt");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(accepted_mutants_of_the_induction_proofs_run),
        cmocka_unit_test(accepted_mutants_of_the_proofs_by_cases_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
