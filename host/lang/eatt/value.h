// Types while they are being checked: values, evaluated lazily and only as far as needed.
//
// Evaluation sees a term as it runs. Annotations, the self forms, boxes, erased lambdas and erased
// arguments are passed over, and a duplication substitutes. A definition is unfolded only on
// request, so a recursive type is a finite value until someone looks inside it.
//
// Every loop here counts steps on the machine's job, whose limit is what ends a divergent type.
#ifndef EAC_LANG_EATT_VALUE_H
#define EAC_LANG_EATT_VALUE_H

#include "lang/eatt/syntax.h"

// A list of the variables' values, with skew-binary short cuts. NULL is the empty one.
typedef struct Environment Environment;
struct Environment {
    const Environment *outer;
    const Environment *jump;
    Value *value;
    uint32_t depth;
};

typedef enum ValueKind {
    VALUE_CLOSURE,  // expr, environment; a form once it is its own `reduced`
    VALUE_CONTENTS, // the variable of the duplication `expr`, in `environment`
    VALUE_INFERRED, // the type of the lambda `expr`, whose variable is first in `environment`
    VALUE_VARIABLE, // bound by `expr`; equal to itself alone
    VALUE_GLOBAL,   // definition
    VALUE_APPLY,    // function, argument; a form if the function is one, and is no lambda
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
    const Definition *definition; // the head of a form that can be unfolded
    Value *reduced;               // its form, once that is known
    union {
        Value *unfolded; // a form with a definition: what it stands for, once asked
        Value *codomain; // VALUE_INFERRED
    };
};

// A hash table from pairs of addresses. A zeroed one is empty.
typedef struct PairEntry {
    const void *first;
    const void *second;
    void *value;
} PairEntry;

typedef struct PairTable {
    PairEntry *entries;
    size_t capacity;
    size_t count;
} PairTable;

// NULL if the pair has no value.
void *eatt_pair_get(const PairTable *table, const void *first, const void *second);

// Where the pair's value is kept: NULL at first. Valid until the next call. `first` is not NULL.
void **eatt_pair_place(Job *job, PairTable *table, const void *first, const void *second);

// An argument that waits for its function, or a value that waits for its form.
typedef struct Pending {
    Value *value;
    bool is_argument;
} Pending;

typedef struct Goal Goal;
typedef VECTOR(Goal *) Goals;

// A set of goals that must all hold: the whole comparison, or a guess that two uses of one
// definition have equal arguments.
typedef struct Attempt {
    Goal *owner; // the goal that the guess would settle
    size_t first;
    size_t next;
    size_t first_assumed;
} Attempt;

// An expression that is being quoted.
typedef struct Unquoted {
    const Expr *expr; // NULL to quote `value`
    union {
        const Environment *environment;
        Value *value;
    };
    Expr **place;
    uint32_t depth;
} Unquoted;

// It starts zeroed but for its job, which holds all values.
typedef struct Machine {
    Job *job;

    VECTOR(Pending) pending;
    VECTOR(Value *) spine;
    const Failure *unfolded_fault; // of a refused definition that has been unfolded
    PairTable shared;              // one value for each definition, and for each application of one

    PairTable goals;
    Goals queue;
    Goals assumed;
    VECTOR(Attempt) attempts;

    VECTOR(Unquoted) unquoted;
    VECTOR(Unquoted) arguments;
} Machine;

// Fills in `link` and returns it.
const Environment *eatt_link(Environment *link, const Environment *outer, Value *value);
const Environment *eatt_bind(Machine *machine, const Environment *outer, Value *value);
const Environment *eatt_look_up(const Environment *environment, uint32_t level);

Value *eatt_new_value(Machine *machine, ValueKind kind, const Expr *expr,
                      const Environment *environment);
Value *eatt_variable(Machine *machine, const Expr *binder);
Value *eatt_delay(Machine *machine, const Expr *expr, const Environment *environment);
Value *eatt_apply(Machine *machine, Value *function, Value *argument);

// The right part of a form that binds, with `value` for its variable.
Value *eatt_instantiate(Machine *machine, const Value *form, Value *value);

// The weak head form, which may have a definition at its head.
Value *eatt_reduce(Machine *machine, Value *value);
// The form that results from unfolding the definition at a form's head, once.
Value *eatt_unfold(Machine *machine, Value *form);
// The weak head form, with no definition at its head.
Value *eatt_expose(Machine *machine, Value *value);

static inline bool form_is(const Value *form, ExprKind kind) {
    return form->kind == VALUE_CLOSURE && form->expr->kind == kind;
}

// Whether two values are equal up to β, η and unfolding. If they differ in that one function type
// keeps an argument that the other erases, `*unerased` becomes the one that keeps it.
bool eatt_convertible(Machine *machine, Value *expected, Value *found, const Expr **unerased);

typedef struct Quotation {
    Job *job;       // holds the result
    uint32_t depth; // the binders around the result; their variables have their `depth` set
    uint64_t room;  // the work to spend before the rest is omitted
} Quotation;

// A value as an expression, with its variables substituted and no definition unfolded.
Expr *eatt_quote(Machine *machine, Value *value, Quotation quotation);

#endif
