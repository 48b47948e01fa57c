// Expressions are hash-consed terms: only one copy of each is ever made. Two are equal exactly
// when their addresses are, and a definition that is expanded many times is there only once.
//
// Bound variables have de Bruijn indices, so substitution never captures. Binders may keep their
// names as well: then equal means identical, and without names it means α-equal.
#ifndef EAC_LANG_ELSA_EXPR_H
#define EAC_LANG_ELSA_EXPR_H

#include "lang/elsa/step.h"
#include "term/book.h"

typedef enum ElsaExprKind { EXPR_FREE, EXPR_BOUND, EXPR_LAMBDA, EXPR_APPLY } ElsaExprKind;

enum { NAMELESS = 0 };

typedef struct ElsaExpr ElsaExpr;

struct ElsaExpr {
    ElsaExpr *left;  // a lambda's body, or the function
    ElsaExpr *right; // the argument
    uint32_t name;   // of a variable or a binder: NAMELESS, or 1 + its place in ExprStore.names
    uint32_t reach;  // the binders that must enclose it: for a bound variable, its index + 1
    // The fields above are its key.

    ElsaExpr *parent; // the first to be made that has this as its larger part
    uint32_t size;    // as a tree; it stops growing at UINT32_MAX,
    uint32_t redexes; // and so does this
    uint8_t kind;
    bool has_free;
    bool has_weak_redex; // one that is under no lambda
    bool has_head_redex;

    // A memo: what the latest substitution or shift turned it into, and under how many binders.
    uint32_t memo_depth;
    uintptr_t memo_change;
    ElsaExpr *memo;
};

// How a written term is seen. The two flags combine.
typedef enum View { VIEW_WRITTEN, VIEW_EXPANDED, VIEW_NAMELESS, VIEW_MEANING, VIEW_COUNT } View;

// A written term, and the views of it that have been taken so far.
typedef struct Side {
    const Term *term;
    ElsaExpr *views[VIEW_COUNT];
} Side;

typedef struct ExprFrame {
    union {
        const Term *term;
        ElsaExpr *expr;
    };
    uint32_t depth;
    bool leaving;
} ExprFrame;

typedef VECTOR(ElsaExpr *) ElsaExprs;

// It starts zeroed but for the first two fields.
typedef struct ExprStore {
    Job *job;
    const Book *book;
    uint64_t work; // expressions asked for so far: the measure of every budget

    Table exprs; // those that are no part's `parent`
    VECTOR(Name) names;
    Table name_numbers;
    ElsaExprs definitions[VIEW_COUNT];
    VECTOR(ExprFrame) frames;
    ElsaExprs results;
} ExprStore;

// Starts a vector that is needed only briefly, large enough for VECTOR_RELEASE to give it back.
#define SCRATCH_RESERVE(job, vector)                                                               \
    VECTOR_RESERVE(job, vector, JOB_LARGE_SIZE / sizeof *(vector).items + 1)

static inline bool expr_is_redex(const ElsaExpr *expr) {
    return expr->kind == EXPR_APPLY && expr->left->kind == EXPR_LAMBDA;
}

// Whether it is in the normal form that is demanded.
static inline bool expr_meets(const ElsaExpr *expr, Demand demand) {
    return !((demand == DEMAND_STRONG && expr->redexes) ||
             (demand == DEMAND_WEAK && expr->has_weak_redex) ||
             (demand == DEMAND_HEAD && expr->has_head_redex));
}

static inline Name expr_name(const ExprStore *store, uint32_t name) {
    return store->names.items[name - 1];
}

// Counts one unit of work, and now and then sees whether the job may go on.
static inline void expr_work(ExprStore *store) {
    job_poll_sometimes(store->job, ++store->work);
}

ElsaExpr *elsa_lambda(ExprStore *store, uint32_t name, ElsaExpr *body);
ElsaExpr *elsa_apply(ExprStore *store, ElsaExpr *function, ElsaExpr *argument);

// Variables that the term does not bind, and definitions that are not expanded, become free names.
ElsaExpr *elsa_view(ExprStore *store, Side *side, View view);
// `view` is one that expands.
ElsaExpr *elsa_view_definition(ExprStore *store, const Definition *definition, View view);

// The body of `lambda`, with `argument` in place of its variable.
ElsaExpr *elsa_substitute(ExprStore *store, ElsaExpr *lambda, ElsaExpr *argument);
// f if `expr` is \x -> f x and f does not use x; otherwise NULL.
ElsaExpr *elsa_eta_reduce(ExprStore *store, ElsaExpr *expr);

// An expression that has names, in elsa's notation. Past `longest` bytes it ends in "…".
const char *elsa_show(ExprStore *store, const ElsaExpr *expr, size_t longest);

#endif
