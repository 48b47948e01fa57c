// What the checker knew when it failed, in the program's own notation.
#include "lang/eatt/checker.h"

enum { MOST_VARIABLES = 20, FUEL_FOR_A_TYPE = 400 };

typedef struct Explanation {
    TypeChecker *checker;
    Text text;
    uint32_t count;
    Name names[MOST_VARIABLES];
    const TypedBinder *binders[MOST_VARIABLES];
} Explanation;

// Takes the innermost variables, and returns the number of those that are left out.
static size_t gather_scope(Explanation *explanation) {
    const TypeChecker *checker = explanation->checker;
    size_t left_out = 0;
    for (size_t i = 0; i < checker->judgements.count; i++) {
        left_out += checker->judgements.items[i].binder != NULL;
    }
    left_out = left_out > MOST_VARIABLES ? left_out - MOST_VARIABLES : 0;
    size_t seen = 0;
    for (size_t i = 0; i < checker->judgements.count; i++) {
        const TypedBinder *binder = checker->judgements.items[i].binder;
        if (binder && seen++ >= left_out) {
            uint32_t level = explanation->count++;
            binder->link.value->depth = level + 1;
            explanation->names[level] =
                binder->expr->name.length ? binder->expr->name : name_of("_");
            explanation->binders[level] = binder;
        }
    }
    return left_out;
}

static void add_expr(Explanation *explanation, const Expr *expr) {
    const TypeChecker *checker = explanation->checker;
    eatt_show(checker->job, expr, (FreeNames){explanation->names, explanation->count},
              checker->check->summary.dialect, &explanation->text);
}

static void add_type(Explanation *explanation, const char *label, Value *type) {
    TypeChecker *checker = explanation->checker;
    if (type) {
        Quotation quotation = {checker->normalizer->job, explanation->count,
                               .fuel = FUEL_FOR_A_TYPE};
        text_add(checker->job, &explanation->text, label);
        add_expr(explanation, eatt_quote(checker->normalizer, type, quotation));
        text_add(checker->job, &explanation->text, "\n");
    }
}

const char *eatt_explain(TypeChecker *checker, const char *advice) {
    Job *job = checker->job;
    Explanation explanation = {.checker = checker};
    Text *text = &explanation.text;
    size_t left_out = gather_scope(&explanation);
    add_type(&explanation, "expected: ", checker->expected);
    add_type(&explanation, "found:    ", checker->found);
    if (left_out) {
        text_format(job, text, "in scope: (%zu more)\n", left_out);
    }
    for (uint32_t level = 0; level < explanation.count; level++) {
        const TypedBinder *binder = explanation.binders[level];
        text_add(job, text, level || left_out ? "          " : "in scope: ");
        text_add(job, text, binder->expr->kind == EXPR_LAMBDA && binder->expr->erased ? "-" : "");
        add_expr(&explanation, &(Expr){.kind = EXPR_VARIABLE, .level = level});
        add_type(&explanation, " : ", binder->type);
    }
    if (advice) {
        text_format(job, text, "%s\n", advice);
    }
    if (!text->count) {
        return NULL;
    }
    text->count--;
    return text_string(job, text);
}
