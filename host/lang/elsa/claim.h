// A claim is what one step of a proof asserts.
#ifndef EAC_LANG_ELSA_CLAIM_H
#define EAC_LANG_ELSA_CLAIM_H

#include "lang/elsa/parser.h"
#include "lang/elsa/reduce.h"

typedef struct ExpandedSize {
    uint32_t size;      // with all that it uses written out
    uint32_t condensed; // the largest normal form that stands for it, or for something that it uses
    bool stays_large;   // condensing it, or something that it uses, has failed
} ExpandedSize;

typedef struct ProofChecker {
    const Source *source;
    Script script;
    ExprStore store;
    Table memo;          // for elsa_search
    Side *sides;         // one for each line
    ExpandedSize *sizes; // NULL until the definitions have been condensed
    uint64_t evaluated;  // the sizes of the terms that were given to an evaluator until then
} ProofChecker;

typedef struct Claim {
    const Evaluation *evaluation;
    Operator step;
    Span span;
    Side *from; // the right side, if the step is reversed
    Side *to;
    const Form *normal_form; // of `from` under its free names, if a device has found it
} Claim;

typedef enum Effort { EFFORT_QUICK, EFFORT_FULL } Effort;

static inline bool relation_is_single(Relation relation) {
    return relation < RELATION_ANY_STEPS;
}

static inline Order relation_order(Relation relation) {
    return relation == RELATION_APPLICATIVE_STEP || relation == RELATION_APPLICATIVE_STEPS
               ? ORDER_APPLICATIVE
               : ORDER_NORMAL;
}

// With full effort it gives a verdict or fails with STATUS_LIMIT. With quick effort it leaves
// =~> unknown unless the right side rules it out, since that step is a device's to take.
Verdict elsa_decide(ProofChecker *checker, const Claim *claim, Effort effort);

// Whether the claim holds exactly if `to` is the normal form of `from`, and `to` is small enough
// to write out.
bool elsa_is_normalization(ProofChecker *checker, const Claim *claim);

// ---- normalize.c: from a claim to the evaluators, which take closed terms and return forms

typedef struct BoundedResult {
    Form form;          // the normal form, or else a prefix of it
    Resource exhausted; // RESOURCE_NONE if it is whole
    uint64_t steps;
} BoundedResult;

// Evaluates by need, and keeps at most `longest` + 1 tokens. It does not count the job's steps,
// and reports a limit instead of failing.
BoundedResult elsa_normalize(Job *job, const Term *closed, uint64_t steps, size_t longest);

// Whether a term of this size is in proportion to the file. Definitions can make one that is not.
bool elsa_is_writable(const ProofChecker *checker, uint64_t size);

// The two sides of a claim, each under a lambda for every free name.
const Term *elsa_closed_start(ProofChecker *checker, const Claim *claim);
Form elsa_claimed_form(ProofChecker *checker, const Claim *claim);

// The closed start, or NULL if it is too large to write out.
const Term *elsa_writable_start(ProofChecker *checker, const Claim *claim);

// ---- hint.c: these set a fault's hint, and its second place if there is one

// Says why a claim that has been refuted does not hold.
void elsa_explain_claim(ProofChecker *checker, const Claim *claim, Failure *fault);

// Points at the first redex that keeps a term from the normal form that is demanded.
void elsa_explain_redex(ProofChecker *checker, Side *side, Demand demand, Failure *fault);

#endif
