// Reduction of expressions: single steps, the two strategies, and the search for any way at all.
#ifndef EAC_LANG_ELSA_REDUCE_H
#define EAC_LANG_ELSA_REDUCE_H

#include "lang/elsa/expr.h"

typedef enum Verdict { VERDICT_NO, VERDICT_YES, VERDICT_UNKNOWN } Verdict;

// Leftmost-outermost and leftmost-innermost. Both go under lambdas.
typedef enum Order { ORDER_NORMAL, ORDER_APPLICATIVE } Order;

// What may be spent on a question that need not have an answer.
typedef struct Effort {
    uint64_t work_limit; // a value of Store.work
    uint64_t step_limit;
    uint64_t steps; // out: the β-steps taken
} Effort;

static inline bool effort_remains(const Store *store, const Effort *effort) {
    return store->work < effort->work_limit && effort->steps <= effort->step_limit;
}

typedef struct Contraction {
    Expr *redex;
    Expr *result; // the whole expression
} Contraction;

// Contracts the redex that has `skip` others before it in that order. There must be one.
Contraction elsa_contract(Store *store, Expr *expr, Order order, uint32_t skip);

// The name of a binder that would capture a variable if the redex were contracted as text, or
// NAMELESS. The redex has names, and is part of a written term or of its expansion.
uint32_t elsa_captor(Store *store, Expr *redex);

// The redex of `shown` whose contraction turns `from` into `to`, or NULL. `from` is `shown`, or the
// same term with fewer names or with more expanded. A redex that captures is the last choice.
Expr *elsa_find_beta(Store *store, Expr *shown, Expr *from, Expr *to);

bool elsa_is_eta_step(Store *store, Expr *from, Expr *to);

// Whether steps in that order lead from one nameless expression to the other.
Verdict elsa_follow(Store *store, Expr *from, Expr *to, Order order, Effort *effort);

// Whether any steps lead from one nameless expression to the other. `memory` starts empty, and
// keeps what the searches in one store have found.
Verdict elsa_search(Store *store, Table *memory, Expr *from, Expr *to, Effort *effort);

#endif
