// The checker's state, shared by its rules and by the explanation of its failures.
#ifndef EAC_LANG_EATT_CHECKER_H
#define EAC_LANG_EATT_CHECKER_H

#include "lang/eatt/check.h"

// Where an expression stands.
typedef struct Occurrence {
    bool kept;         // erasure leaves it: it is in no type and no erased argument
    uint32_t depth;    // the kept binders around it
    uint32_t erasures; // the erased arguments and annotations around it, which evaluation skips
} Occurrence;

// What a `let`'s term was found to be where it was used.
typedef struct LetUse {
    Value *type; // NULL until there has been a use
    bool inferred;
    uint32_t erasures;
} LetUse;

// Each link of an environment that the checker makes is the start of one of these.
typedef struct TypedBinder {
    Environment link;
    const Expr *expr;
    Value *type; // NULL for a `let`
    Occurrence site;
    LetUse latest_use;
} TypedBinder;

// An expression whose parts are being checked.
typedef struct Judgement {
    const Expr *expr;
    const Environment *environment;
    Value *expected; // NULL to infer the type
    Occurrence site;
    uint32_t parts_checked;
    size_t first_kept;
    const TypedBinder *binder; // its own, once that is in scope
    Value *whnf;               // a function type or a self type that it is to fit
    const Term *left;          // its first part, erased
} Judgement;

typedef struct TypeChecker {
    Job *job;               // for what outlives the check
    Normalizer *normalizer; // its job is the one to fail
    TypeCheck *check;
    VECTOR(Judgement) judgements;
    Value *universe;
    Expr box;      // !x, the type of a box whose content has the type x
    Expr variable; // that x

    // The results of the judgement that ended last.
    Value *type;
    const Term *term;

    bool lacks_type; // the check has failed for want of an annotation
    // The types to show if the check fails now. Either may be NULL.
    Value *expected;
    Value *found;
} TypeChecker;

// Checks a closed expression against a type, or infers one if `expected` is NULL.
void eatt_apply_rules(TypeChecker *checker, const Expr *expr, Value *expected, bool kept);

// A JobBody for a TypeChecker: erases the declaration's body by its syntax alone.
void eatt_erase_untyped(Job *scratch, void *context);

// Lines for a hint: the expected and the found type, the variables in scope, and any `advice`.
const char *eatt_explain(TypeChecker *checker, const char *advice);

#endif
