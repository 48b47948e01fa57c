// Finds out what kind of term a phrase is, which decides who may reduce it.
//
// A fan can stand for a variable that is used twice if the variable's lambda is applied, as
// written, to a closed λ-term that uses no variable twice. Nets are confluent, so that copy may be
// thought of as made before anything else happens. The argument has a normal form and holds no fan
// or pair, so the fan meets only its own halves, whatever its label, and leaves two true copies.
#include "lang/calculi/syntax.h"

#include "base/minmax.h"
#include "kernels/port.h"

typedef struct NodeSummary {
    uint32_t free_uses; // of variables bound outside; it means something only in a λ-term
    bool is_lambda_term;
    bool is_affine;
    bool is_safely_applied; // a lambda whose argument a fan can copy
} NodeSummary;

static NodeSummary summarize_node(const Book *book, const Phrase *phrase,
                                  const NodeSummary *summaries, const Syntax *node) {
    switch (node->kind) {
    case SYNTAX_VARIABLE:
        return (NodeSummary){1, !phrase->binders.items[node->binder].escapes, true, false};
    case SYNTAX_REFERENCE: {
        const Phrase *used = referred_phrase(book, node);
        return (NodeSummary){0, used->as_term != NULL, used->is_affine, false};
    }
    case SYNTAX_LAMBDA: {
        const PhraseBinder *binder = &phrase->binders.items[node->binder];
        NodeSummary body = summaries[node->left];
        return (NodeSummary){body.free_uses - binder->uses, body.is_lambda_term && !binder->escapes,
                             body.is_affine && binder->uses <= 1, false};
    }
    case SYNTAX_APPLY: {
        NodeSummary function = summaries[node->left];
        NodeSummary argument = summaries[node->right];
        return (NodeSummary){function.free_uses + argument.free_uses,
                             function.is_lambda_term && argument.is_lambda_term,
                             function.is_affine && argument.is_affine, false};
    }
    default:
        return (NodeSummary){0};
    }
}

static Term *term_of(Job *job, const Book *book, const Term *const *terms, const Syntax *node) {
    switch (node->kind) {
    case SYNTAX_VARIABLE:
        return term_var(job, node->left, node->span);
    case SYNTAX_REFERENCE:
        return term_ref(job, referred_phrase(book, node)->as_term, node->span);
    case SYNTAX_LAMBDA:
        return term_new(job, TERM_LAM, terms[node->left], NULL, node->span);
    default:
        return term_new(job, TERM_APP, terms[node->left], terms[node->right], NO_SPAN);
    }
}

static Definition *as_term(Job *job, const Book *book, const Phrase *phrase) {
    size_t count = phrase->nodes.count;
    const Term **terms = JOB_ARRAY(job, const Term *, count);
    for (size_t i = 0; i < count; i++) {
        terms[i] = term_of(job, book, terms, &phrase->nodes.items[i]);
    }
    Definition *definition =
        JOB_MAKE(job, Definition, name_of("_"), .term = terms[count - 1], .number = NOT_IN_BOOK);
    job_release(job, (void *)terms, count * sizeof(const Term *));
    return definition;
}

static void inherit(Phrase *phrase, const Phrase *used) {
    phrase->size += smaller(used->size, MAX_NODES);
    if (!phrase->obstacle.source) {
        phrase->obstacle = used->obstacle;
    }
    if (!phrase->has_lambda) {
        phrase->has_lambda = used->has_lambda;
        phrase->greek = used->greek;
    }
}

void calculi_summarize(Job *job, const Book *book, Phrase *phrase) {
    size_t count = phrase->nodes.count;
    NodeSummary *summaries = JOB_ARRAY(job, NodeSummary, count);
    phrase->size = count;
    for (size_t i = 0; i < count; i++) {
        const Syntax *node = &phrase->nodes.items[i];
        summaries[i] = summarize_node(book, phrase, summaries, node);
        if (node->kind == SYNTAX_REFERENCE) {
            inherit(phrase, referred_phrase(book, node));
        } else if (node->kind == SYNTAX_APPLY) {
            NodeSummary argument = summaries[node->right];
            summaries[node->left].is_safely_applied =
                phrase->nodes.items[node->left].kind == SYNTAX_LAMBDA && argument.is_lambda_term &&
                argument.is_affine && argument.free_uses == 0;
        }
    }
    for (size_t i = 0; i < phrase->binders.count && !phrase->obstacle.source; i++) {
        const PhraseBinder *binder = &phrase->binders.items[i];
        if (binder->uses > 1 && !summaries[binder->node].is_safely_applied) {
            phrase->obstacle = binder->span;
        }
    }
    NodeSummary whole = summaries[count - 1];
    job_release(job, summaries, count * sizeof *summaries);
    phrase->is_affine = whole.is_affine;
    phrase->as_term = whole.is_lambda_term ? as_term(job, book, phrase) : NULL;
}
