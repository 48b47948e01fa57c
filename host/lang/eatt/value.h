// Types while they are being checked: values, evaluated lazily and only as far as needed.
//
// Evaluation sees a term as it runs. Annotations, the self forms, boxes, erased lambdas and erased
// arguments are passed over, and a duplication substitutes. A definition is unfolded only on
// request, so a recursive type is a finite value until someone looks inside it.
//
// A WHNF is a value in weak head normal form, though a definition may be at its head.
//
// Every loop here counts steps on the normalizer's job, whose limit is what ends a divergent type.
#ifndef EAC_LANG_EATT_VALUE_H
#define EAC_LANG_EATT_VALUE_H

#include "lang/eatt/syntax.h"

// The variables' values, as a skew-binary list.
typedef struct Environment Environment;
struct Environment {
    const Environment *next;
    const Environment *jump;
    Value *value;
    uint32_t jump_length;
    uint32_t depth;
};

typedef enum ValueKind {
    VALUE_CLOSURE,  // expr, environment; a WHNF once it is its own `reduced`
    VALUE_CONTENTS, // the variable of the duplication `expr`, in `environment`
    VALUE_INFERRED, // the type of the lambda `expr`, whose variable is first in `environment`
    VALUE_VARIABLE, // bound by `expr`; equal to itself alone
    VALUE_GLOBAL,   // definition
    VALUE_APPLY,    // function, argument; a WHNF if the function is one, and is no lambda
} ValueKind;

struct Value {
    ValueKind kind;
    uint32_t depth; // a variable that is being quoted: its level, plus one
    union {
        const Expr *expr;
        Value *function;
    };
    union {
        const Environment *environment;
        Value *argument;
    };
    const Definition *definition; // the head of a WHNF that can be unfolded
    Value *reduced;               // its WHNF, once that is known
    union {
        Value *unfolded; // a WHNF with a definition: what it stands for, once asked
        Value *codomain; // VALUE_INFERRED
    };
    Value *exposed; // a WHNF with a definition: the WHNF with none that it leads to, once asked
};

// An argument that waits for its function, or a value that waits for its WHNF.
typedef struct Continuation {
    Value *value;
    bool is_argument;
} Continuation;

typedef struct ConversionGoal ConversionGoal;
typedef VECTOR(ConversionGoal *) ConversionGoals;

// A set of goals that must all hold: the whole comparison, or a guess that two uses of one
// definition have equal arguments.
typedef struct Speculation {
    ConversionGoal *owner; // the goal that the guess would settle
    size_t first;
    size_t next;
    size_t first_assumed;
    uint64_t useful_steps; // those of the check until it began
} Speculation;

// An expression that is being quoted.
typedef struct QuoteTask {
    const Expr *expr; // NULL to quote `value`
    union {
        const Environment *environment;
        Value *value;
    };
    Expr **place;
    uint32_t depth;
} QuoteTask;

// It starts zeroed but for its job, which holds all values. What one check finds out about the
// definitions serves the next.
typedef struct Normalizer {
    Job *job;

    VECTOR(Continuation) pending;
    VECTOR(Continuation) exposing;
    VECTOR(Value *) spine;
    const Failure *unfolded_fault; // of a refused definition that has been unfolded
    Table shared;                  // one value for each definition, and for each application of one
    VECTOR(Value *) variables;     // for eatt_variable_at

    Table goals; // the latest goal for each pair of WHNFs
    ConversionGoals queue;
    ConversionGoals assumed;
    VECTOR(Speculation) speculations;
    uint64_t wasted_steps; // in speculations that failed
    bool patient;          // conversion may take no shortcut
    bool took_shortcut;

    VECTOR(QuoteTask) quote_tasks;
    VECTOR(QuoteTask) arguments;
} Normalizer;

// Fills in `link` and returns it.
const Environment *eatt_link(Environment *link, const Environment *outer, Value *value);
const Environment *eatt_bind(Normalizer *normalizer, const Environment *outer, Value *value);
const Environment *eatt_look_up(const Environment *environment, uint32_t level);

Value *eatt_new_value(Normalizer *normalizer, ValueKind kind, const Expr *expr,
                      const Environment *environment);
Value *eatt_variable(Normalizer *normalizer, const Expr *binder);
// The one variable for this height of the checker's stack. Since all checks have the same ones,
// what one learns about `(F x)` serves the next.
Value *eatt_variable_at(Normalizer *normalizer, size_t height, const Expr *binder);
Value *eatt_delay(Normalizer *normalizer, const Expr *expr, const Environment *environment);
Value *eatt_apply(Normalizer *normalizer, Value *function, Value *argument);
// The same for a function that is in WHNF and is no lambda, so that the result is in WHNF too.
Value *eatt_extend_spine(Normalizer *normalizer, Value *whnf, Value *argument);

// The right part of a WHNF that binds, with `value` for its variable.
Value *eatt_instantiate(Normalizer *normalizer, const Value *whnf, Value *value);

Value *eatt_reduce(Normalizer *normalizer, Value *value);
// The WHNF that results from unfolding the definition at a WHNF's head, once.
Value *eatt_unfold(Normalizer *normalizer, Value *whnf);
// The WHNF with no definition at its head.
Value *eatt_unfold_head(Normalizer *normalizer, Value *value);

static inline Value *as_whnf(Value *value) {
    value->reduced = value;
    return value;
}

static inline bool whnf_is(const Value *whnf, ExprKind kind) {
    return whnf->kind == VALUE_CLOSURE && whnf->expr->kind == kind;
}

// Whether two values are equal up to β, η and unfolding. If they differ in that one function type
// keeps an argument that the other erases, `*unerased` becomes the one that keeps it.
bool eatt_convertible(Normalizer *normalizer, Value *expected, Value *found, const Expr **unerased);

typedef struct Quotation {
    Job *job;       // holds the result
    uint32_t depth; // the binders around the result; their variables have their `depth` set
    uint64_t fuel;  // the work to spend before the rest is omitted
    bool shares;    // an inferred type is referred to, and not written out
} Quotation;

// A value as an expression, with its variables substituted and no definition unfolded.
Expr *eatt_quote(Normalizer *normalizer, Value *value, Quotation quotation);

#endif
