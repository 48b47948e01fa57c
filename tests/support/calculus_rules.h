// The rules of the Ultimate Calculus, applied to trees just as they are written, in a random order.
// With one label and no variable used twice, they are also the rules of the Abstract Calculus.
// It shares no code with the product's reducers, and is only meant for small terms.
#ifndef EAC_TESTS_CALCULUS_RULES_H
#define EAC_TESTS_CALCULUS_RULES_H

#include "lang/calculi/syntax.h"

typedef enum TreeKind { TREE_VARIABLE, TREE_LAMBDA, TREE_APPLY, TREE_PAIR, TREE_LET } TreeKind;

typedef struct Tree {
    TreeKind kind;
    char label;        // a capital letter, or 0
    uint32_t names[2]; // a variable's, or those that are bound here; counted from 1
    struct Tree *parts[2];
} Tree;

typedef struct TreeRecipe {
    uint32_t size;
    uint32_t labels;
    uint32_t stray_percent; // how often a variable is taken from outside its scope
    bool pairs;             // and projections
    bool reuse;             // whether a variable may occur twice
} TreeRecipe;

Tree *tree_random(Job *job, uint64_t *seed, TreeRecipe recipe);
const char *tree_text(Job *job, Tree *tree, Calculus calculus);
Tree *tree_parse(Job *job, const char *text, Calculus calculus);

// Equal for two trees that differ only in their names, in where their projections stand, and in
// projections that are not used. A variable with no binder shows as `*`, a projection's as `$`.
const char *tree_signature(Job *job, Tree *tree);

typedef enum TreeEnding {
    TREE_NORMAL,
    TREE_CIRCULAR,  // somewhere, a term was substituted into itself or a projection awaits itself
    TREE_TOO_LONG,  // or too large
    TREE_TORN_COPY, // a deep copy parted a binder from its variable, so the order may matter
} TreeEnding;

// With `keep_discarded`, a value that no variable takes goes on being rewritten on its own, and
// ends as the value of a projection that is not used.
TreeEnding tree_normalize(Job *job, uint64_t *seed, bool keep_discarded, Tree **tree);

#endif
