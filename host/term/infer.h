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

// Any boxes that the term already has are erased first.
Inference infer_boxes(Job *job, const Term *closed_term);

#endif
