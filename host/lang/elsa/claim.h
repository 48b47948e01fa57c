// A claim is what one step of a proof asserts.
#ifndef EAC_LANG_ELSA_CLAIM_H
#define EAC_LANG_ELSA_CLAIM_H

#include "lang/elsa/parser.h"
#include "lang/elsa/reduce.h"

// What is known about a definition's use in normalisation.
typedef struct Weight {
    uint32_t size; // with all that it uses written out
    bool stubborn; // it is large, and so was its normal form or that of something that it uses
} Weight;

typedef struct Checker {
    const Source *source;
    Script script;
    Store store;
    Table memory;    // for elsa_search
    Side *sides;     // one for each line
    Weight *weights; // NULL until the definitions have been condensed
} Checker;

typedef struct Claim {
    const Evaluation *evaluation;
    Operator step;
    Span span;
    Side *from; // the right side, if the step is reversed
    Side *to;
    const Form *normal_form; // of `from` under its free names, if a device has found it
} Claim;

typedef enum Patience { PATIENCE_SHORT, PATIENCE_FULL } Patience;

static inline bool relation_is_single(Relation relation) {
    return relation < RELATION_ANY_STEPS;
}

static inline Order relation_order(Relation relation) {
    return relation == RELATION_APPLICATIVE_STEP || relation == RELATION_APPLICATIVE_STEPS
               ? ORDER_APPLICATIVE
               : ORDER_NORMAL;
}

// With full patience it gives a verdict or fails with STATUS_LIMIT. With short patience it leaves
// =~> unknown unless the right side rules it out, since that step is a device's to take.
Verdict elsa_judge(Checker *checker, const Claim *claim, Patience patience);

// Whether the claim holds exactly if `to` is the normal form of `from`, and `to` is small enough
// to write out.
bool elsa_is_normalization(Checker *checker, const Claim *claim);

#endif
