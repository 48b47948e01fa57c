// Box inference tries four shapes of the term, each more likely to have levels than the last:
//
//   1. Definitions that are functions are written out at each use, so each use has levels of its
//      own. The others are computed once and shared.
//   2. All definitions are written out.
//   3. Redexes that copy nothing are contracted too, which drops the arguments that they discard.
//   4. Closed arguments are written out as definitions are, and the result is contracted again.
//
// Definitions that would make the term too large stay shared throughout.
#include "term/infer.h"

#include "base/minmax.h"
#include "term/infer_tree.h"

// Each budget is a multiple of the term's size, plus an allowance that frees small terms from it.
enum {
    COPY_FACTOR = 16,
    COPY_ALLOWANCE = 1 << 15,
    COPY_MOST_ADDED = 1 << 22,
    SHRINK_FACTOR = 4,
    SHRINK_ALLOWANCE = 1 << 16,
    BOX_FACTOR = 4,
    BOX_ALLOWANCE = 1 << 21,
};

enum {
    STEPS_A_NODE = 16, // what inference costs, in steps by need
    CORNER_ROUNDS = 4,
};

static Inference attempt(Job *job, const Tree *tree) {
    Inference inference = {NULL, NO_SPAN};
    uint32_t *levels = JOB_ARRAY(job, uint32_t, tree->count);
    uint32_t obstacle = infer_levels(job, tree, levels);
    if (obstacle == NO_NODE) {
        size_t budget = BOX_FACTOR * tree->count + BOX_ALLOWANCE;
        inference.boxed = infer_place_boxes(job, tree, levels, budget);
    } else {
        inference.obstacle = tree->items[obstacle].origin->span;
    }
    job_release(job, levels, tree->count * sizeof *levels);
    return inference;
}

// Returns whether the new tree differs in size.
static bool replace(Job *job, Tree *tree, Tree next) {
    bool resized = next.count != tree->count;
    VECTOR_RELEASE(job, *tree);
    *tree = next;
    return resized;
}

bool infer_shrink_fully(Job *job, Tree *tree) {
    size_t first_count = tree->count;
    size_t work = 0;
    while (work < SHRINK_FACTOR * first_count + SHRINK_ALLOWANCE &&
           replace(job, tree, infer_shrink(job, tree))) {
        work += tree->count;
    }
    return tree->count < first_count;
}

size_t infer_copy_budget(const Tree *tree) {
    return tree->count + smaller(COPY_FACTOR * tree->count + COPY_ALLOWANCE, COPY_MOST_ADDED);
}

static Tree copy_values(Job *job, const Tree *tree, Copying copying) {
    return infer_copy_values(job, tree, copying, infer_copy_budget(tree));
}

static Inference attempt_with_copies(Job *job, Tree *tree) {
    Tree flat = *tree;
    *tree = copy_values(job, &flat, COPY_FUNCTIONS);
    Inference inference = attempt(job, tree);
    if (!inference.boxed && infer_is_definition(tree, 0)) {
        replace(job, tree, copy_values(job, &flat, COPY_DEFINITIONS));
        inference = attempt(job, tree);
    }
    VECTOR_RELEASE(job, flat);
    return inference;
}

// Whether some argument applies its variable to itself, as in a fixed point. Copying would only
// unroll that.
static bool has_loop(const Tree *tree) {
    const TreeNode *nodes = tree->items;
    for (size_t i = 0; i < tree->count; i++) {
        if (infer_is_self_application(&nodes[i]) && nodes[i + 1].binder &&
            nodes[nodes[i + 1].binder - 1].kind == TERM_VAR) {
            return true;
        }
    }
    return false;
}

// Leaves the tree in the last shape that was tried.
static Inference attempt_shapes(Job *job, Tree *tree) {
    Inference inference =
        infer_is_definition(tree, 0) ? attempt_with_copies(job, tree) : attempt(job, tree);
    if (!inference.boxed && infer_shrink_fully(job, tree)) {
        inference = attempt(job, tree);
    }
    if (!inference.boxed && !has_loop(tree) &&
        replace(job, tree, copy_values(job, tree, COPY_CLOSED))) {
        infer_shrink_fully(job, tree);
        Inference last = attempt(job, tree);
        inference = last.boxed ? last : inference;
    }
    return inference;
}

Inference infer_boxes(Job *job, const Term *closed_term) {
    Tree tree = infer_flatten(job, closed_term);
    Inference inference = tree.count ? attempt_shapes(job, &tree) : (Inference){NULL, NO_SPAN};
    VECTOR_RELEASE(job, tree);
    return inference;
}

// NULL if no corner has a normal form within the steps.
static const Term *without_corners(Job *job, const Tree *tree, uint64_t steps) {
    uint32_t *faults = JOB_ARRAY(job, uint32_t, tree->count);
    bool has_fault = infer_levels(job, tree, faults) != NO_NODE;
    const Term *term = has_fault ? infer_reduce_corners(job, tree, faults, steps) : NULL;
    job_release(job, faults, tree->count * sizeof *faults);
    return term;
}

// Contracting redexes uncovers more corners, but can also merge one with the large term that it is
// applied to. So the first round looks for corners before any is contracted.
const Term *infer_boxes_by_reducing(Job *job, const Term *closed_term, uint64_t steps) {
    Tree tree = infer_flatten(job, closed_term);
    replace(job, &tree, copy_values(job, &tree, COPY_DEFINITIONS));
    replace(job, &tree, copy_values(job, &tree, COPY_CLOSED));
    const Term *boxed = NULL;
    for (uint32_t round = 0; round < CORNER_ROUNDS && !boxed && tree.count * STEPS_A_NODE < steps;
         round++) {
        steps /= 2;
        const Term *reduced = without_corners(job, &tree, steps);
        if (reduced) {
            replace(job, &tree, infer_flatten(job, reduced));
        } else if (round) {
            break;
        }
        boxed = attempt_shapes(job, &tree).boxed;
    }
    VECTOR_RELEASE(job, tree);
    return boxed;
}
