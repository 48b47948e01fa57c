// Box inference: from a plain λ-term to a stratified one.
#ifndef EAC_TERM_INFER_H
#define EAC_TERM_INFER_H

#include "term/term.h"

typedef struct Inference {
    // Closed, stratified, never stuck, with the same normal form once boxes are erased, and with
    // no reference to a book's definitions. NULL if no boxes were found.
    const Term *boxed;
    Span obstacle; // if none were: a variable whose use rules them out
} Inference;

Inference infer_boxes(Job *job, const Term *closed_term);

#endif
