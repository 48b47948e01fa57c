// Box inference: from a plain λ-term to a stratified one, in near-linear time.
#ifndef EAC_TERM_INFER_H
#define EAC_TERM_INFER_H

#include "term/term.h"

typedef struct Inference {
    // Closed, stratified, never stuck, with the same normal form once boxes are erased, and with
    // no reference to a book's definitions. NULL if no boxes were found.
    const Term *boxed;
    // If none were: the name of a variable whose use rules them out. It has no source if boxes
    // exist but would outnumber the term's own nodes many times over.
    Span obstacle;
} Inference;

// Any boxes that the term already has are erased first. One with numbers or pairs gets none.
Inference infer_boxes(Job *job, const Term *closed_term);

// Also replaces parts that rule boxes out by their normal forms, at the cost of about so many steps
// by need, which the job does not count. Returns what `boxed` would be.
const Term *infer_boxes_by_reducing(Job *job, const Term *closed_term, uint64_t steps);

// Does work on a definition once that would be done for every term that uses it. Call it in the
// order of their dependencies.
void infer_prepare(Job *job, Definition *definition);

// Sets the `outlook` of prepared definitions. The large ones that it leaves to be sought one by one
// come to about `most_sought` nodes.
void infer_outlooks(Job *job, Definition *const *definitions, size_t count, uint64_t most_sought);

#endif
