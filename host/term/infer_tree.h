// What the stages of box inference share: a flat term, and the level of each of its nodes.
#ifndef EAC_TERM_INFER_TREE_H
#define EAC_TERM_INFER_TREE_H

#include "term/term.h"

#define NO_NODE UINT32_MAX

typedef struct TreeNode {
    TermKind kind; // a variable, a lambda or an application
    union {
        uint32_t binder;   // of a variable
        uint32_t uses;     // of a lambda's variable
        uint32_t argument; // of an application
    };
    const Term *origin;
} TreeNode;

// Nodes are in prefix order, so a lambda's body and an application's function come next. The term
// is wrapped in one redex for each definition, whose lambda has a reference for its origin.
typedef VECTOR(TreeNode) Tree;

static inline bool infer_is_shared(const TreeNode *lambda) {
    return lambda->uses > 1;
}

static inline bool infer_is_definition(const Tree *tree, uint32_t redex) {
    const TreeNode *node = &tree->items[redex];
    return node->kind == TERM_APP && node[1].kind == TERM_LAM && node[1].origin->kind == TERM_REF;
}

// Whether the node is `x x`.
static inline bool infer_is_self_application(const TreeNode *node) {
    return node->kind == TERM_APP && node[1].kind == TERM_VAR && node[2].kind == TERM_VAR &&
           node[1].binder == node[2].binder;
}

// Empty if the term has numbers or pairs.
Tree infer_flatten(Job *job, const Term *term);

// The number of lambdas around each node.
uint32_t *infer_depths(Job *job, const Tree *tree);
// A term for each node.
Term *infer_unflatten(Job *job, const Tree *tree, const uint32_t *depths);

typedef enum Copying {
    COPY_FUNCTIONS, // the definitions that are no applications
    COPY_DEFINITIONS,
    COPY_CLOSED, // arguments that are used twice, and hold only the term's leading variables
} Copying;

// Writes values out at each use, the smallest first, as far as `budget` nodes allow.
Tree infer_copy_values(Job *job, const Tree *tree, Copying copying, size_t budget);
size_t infer_copy_budget(const Tree *tree);

// Contracts redexes that copy nothing. Some that this uncovers are left for another call.
Tree infer_shrink(Job *job, const Tree *tree);
// Does so again and again, within a budget. Returns whether the tree has become smaller.
bool infer_shrink_fully(Job *job, Tree *tree);

// Sets the number of boxes around each node, and returns NO_NODE. If no numbers will do, returns a
// lambda whose variable is at fault, and sets the number of each such lambda to 1.
uint32_t infer_levels(Job *job, const Tree *tree, uint32_t *levels);

// The term with the outermost redexes that hold a fault, and that have a normal form within their
// share of the steps, replaced by that. NULL if there are none.
const Term *infer_reduce_corners(Job *job, const Tree *tree, const uint32_t *faults,
                                 uint64_t steps);

// NULL if that takes more than `budget` boxes and duplications.
const Term *infer_place_boxes(Job *job, const Tree *tree, const uint32_t *levels, size_t budget);

#endif
