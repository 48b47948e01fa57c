// Expressions are terms of which only one copy is ever made. Two are equal exactly when their
// addresses are, and a definition that is expanded many times is still there only once.
//
// Bound variables have de Bruijn indices, so substitution never captures. Binders may keep their
// names as well: then equal means identical, and without names it means α-equal.
#ifndef EAC_LANG_ELSA_EXPR_H
#define EAC_LANG_ELSA_EXPR_H

#include "lang/elsa/lexer.h"
#include "term/book.h"

typedef enum ExprKind { EXPR_FREE, EXPR_BOUND, EXPR_LAMBDA, EXPR_APPLY } ExprKind;

enum { NAMELESS = 0 };

typedef struct Expr Expr;

struct Expr {
    Expr *left;       // a lambda's body, or the function
    Expr *right;      // the argument
    Expr *next;       // in its bucket
    Expr *parent;     // the first to be made that has this as its larger part
    uint32_t name;    // of a variable or a binder: NAMELESS, or 1 + its place in Store.names
    uint32_t reach;   // the binders that must enclose it: for a bound variable, its index + 1
    uint32_t size;    // as a tree; it stops growing at UINT32_MAX,
    uint32_t redexes; // and so does this
    uint8_t kind;
    bool has_free;
    bool has_weak_redex; // one that is under no lambda
    bool has_head_redex;

    // What the latest substitution or shift to come by made of it.
    uint32_t image_depth;
    uint64_t image_pass;
    Expr *image;
};

// How a written term is seen. The two flags combine.
typedef enum View { VIEW_WRITTEN, VIEW_EXPANDED, VIEW_NAMELESS, VIEW_MEANING, VIEW_COUNT } View;

// A written term, and the views of it that have been taken so far.
typedef struct Side {
    const Term *term;
    Expr *views[VIEW_COUNT];
} Side;

typedef struct Visit {
    union {
        const Term *term;
        Expr *expr;
    };
    uint32_t depth;
    bool leaving;
} Visit;

typedef VECTOR(Expr *) Exprs;

// It starts zeroed but for the first two fields.
typedef struct Store {
    Job *job;
    const Book *book;
    uint64_t work; // expressions asked for so far: the measure of every budget

    Expr **buckets;
    size_t bucket_count;
    size_t count;
    VECTOR(Name) names;
    Table name_numbers;
    Exprs definitions[VIEW_COUNT];
    uint64_t passes;
    VECTOR(Visit) visits;
    Exprs results;
} Store;

// Starts a vector that is needed only briefly, large enough for VECTOR_RELEASE to give it back.
#define SCRATCH_RESERVE(job, vector)                                                               \
    VECTOR_RESERVE(job, vector, JOB_LARGE_SIZE / sizeof *(vector).items + 1)

static inline bool expr_is_redex(const Expr *expr) {
    return expr->kind == EXPR_APPLY && expr->left->kind == EXPR_LAMBDA;
}

// Whether it is in the normal form that is demanded.
static inline bool expr_meets(const Expr *expr, Demand demand) {
    return !((demand == DEMAND_STRONG && expr->redexes) ||
             (demand == DEMAND_WEAK && expr->has_weak_redex) ||
             (demand == DEMAND_HEAD && expr->has_head_redex));
}

static inline Name expr_name(const Store *store, uint32_t name) {
    return store->names.items[name - 1];
}

// Counts one unit of work, and now and then sees whether the job may go on.
static inline void expr_work(Store *store) {
    enum { WORK_BETWEEN_POLLS = 1 << 15 };
    if (++store->work % WORK_BETWEEN_POLLS == 0) {
        job_poll(store->job);
    }
}

Expr *elsa_lambda(Store *store, uint32_t name, Expr *body);
Expr *elsa_apply(Store *store, Expr *function, Expr *argument);

// Variables that the term does not bind, and definitions that are not expanded, become free names.
Expr *elsa_view(Store *store, Side *side, View view);
// `view` is one that expands.
Expr *elsa_view_definition(Store *store, const Definition *definition, View view);

// The body of `lambda`, with `argument` in place of its variable.
Expr *elsa_substitute(Store *store, Expr *lambda, Expr *argument);
// f if `expr` is \x -> f x and f does not use x; otherwise NULL.
Expr *elsa_eta_reduce(Store *store, Expr *expr);

#endif
