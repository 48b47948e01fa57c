// Making and reshaping the flat term. Every pass here keeps the normal form.
#include "term/infer_tree.h"

#include "base/minmax.h"
#include "base/table.h"

enum { MOST_NODES = 1 << 28 }; // so that constraints can be numbered in 32 bits

static uint32_t add_node(Job *job, Tree *tree, TermKind kind, const Term *origin) {
    if (tree->count == tree->capacity) {
        job_poll(job);
        if (tree->count >= MOST_NODES) {
            job_exhausted(job, RESOURCE_MEMORY);
        }
    }
    VECTOR_PUSH(job, *tree, (TreeNode){.kind = kind, .origin = origin});
    return (uint32_t)tree->count - 1;
}

static void add_variable(Job *job, Tree *tree, uint32_t binder, const Term *origin) {
    uint32_t variable = add_node(job, tree, TERM_VAR, origin);
    assert(binder < variable && tree->items[binder].kind == TERM_LAM);
    tree->items[variable].binder = binder;
    tree->items[binder].uses++;
}

static void start_argument(Tree *tree, uint32_t application) {
    if (application != NO_NODE) {
        tree->items[application].argument = (uint32_t)tree->count;
    }
}

// Flattening.

typedef struct PendingTerm {
    const Term *term;
    uint32_t application; // whose argument it is
    uint32_t depth;
} PendingTerm;

typedef struct Flattener {
    Job *job;
    Tree tree;
    VECTOR(PendingTerm) parts;
    VECTOR(uint32_t) scope;
    Table binders; // by the address of a definition
} Flattener;

static uint32_t *binder_of(Flattener *flattener, const Term *reference) {
    Name address = {(const char *)&reference->definition, sizeof(const Definition *)};
    return table_place(flattener->job, &flattener->binders, address);
}

// Adds an application, and leaves its argument for later.
static void open_application(Flattener *flattener, const Term *origin, const Term *argument) {
    uint32_t application = add_node(flattener->job, &flattener->tree, TERM_APP, origin);
    VECTOR_PUSH(flattener->job, flattener->parts,
                (PendingTerm){argument, application, (uint32_t)flattener->scope.count});
}

static const Term *value_of(const Term *reference) {
    const Definition *definition = reference->definition;
    return definition->condensed ? definition->condensed : definition->term;
}

// Opens a redex for each definition that the term needs, after those that it needs in turn. False
// if any of it has numbers or pairs.
static bool bind_definitions(Flattener *flattener, const Term *root) {
    typedef struct SearchFrame {
        const Term *term;
        bool leaving;
    } SearchFrame;
    Job *job = flattener->job;
    VECTOR(SearchFrame) frames = {0};
    VECTOR_PUSH(job, frames, (SearchFrame){root, false});
    bool is_plain = true;
    for (uint16_t turn = 1; frames.count && is_plain; turn++) {
        SearchFrame frame = VECTOR_POP(frames);
        const Term *term = frame.term;
        job_poll_sometimes(job, turn);
        if (frame.leaving) {
            open_application(flattener, term, value_of(term));
            uint32_t binder = add_node(job, &flattener->tree, TERM_LAM, term);
            *binder_of(flattener, term) = binder;
        } else if (term->kind == TERM_REF) {
            if (*binder_of(flattener, term) == TABLE_ABSENT) {
                VECTOR_PUSH(job, frames, (SearchFrame){term, true});
                VECTOR_PUSH(job, frames, (SearchFrame){value_of(term), false});
            }
        } else if (term->kind >= TERM_NUM) {
            is_plain = false;
        } else if (term->kind != TERM_VAR) {
            VECTOR_PUSH(job, frames, (SearchFrame){term->left, false});
            if (term->kind == TERM_APP || term->kind == TERM_DUP) {
                VECTOR_PUSH(job, frames, (SearchFrame){term->right, false});
            }
        }
    }
    VECTOR_RELEASE(job, frames);
    return is_plain;
}

static void flatten_spine(Flattener *flattener, const Term *term) {
    Job *job = flattener->job;
    for (; term->kind != TERM_VAR && term->kind != TERM_REF;
         term = term->kind == TERM_DUP ? term->right : term->left) {
        if (term->kind == TERM_APP) {
            open_application(flattener, term, term->right);
        } else if (term->kind != TERM_BOX) {
            if (term->kind == TERM_DUP) {
                open_application(flattener, term, term->left);
            }
            uint32_t lambda = add_node(job, &flattener->tree, TERM_LAM, term);
            VECTOR_PUSH(job, flattener->scope, lambda);
        }
    }
    uint32_t binder = term->kind == TERM_REF
                          ? *binder_of(flattener, term)
                          : flattener->scope.items[flattener->scope.count - 1 - term->index];
    add_variable(job, &flattener->tree, binder, term);
}

Tree infer_flatten(Job *job, const Term *term) {
    Flattener flattener = {.job = job};
    VECTOR_RESERVE(job, flattener.scope, 1);
    if (!bind_definitions(&flattener, term)) {
        return (Tree){0};
    }
    flatten_spine(&flattener, term);
    while (flattener.parts.count) {
        PendingTerm part = VECTOR_POP(flattener.parts);
        flattener.scope.count = part.depth;
        start_argument(&flattener.tree, part.application);
        flatten_spine(&flattener, part.term);
    }
    VECTOR_RELEASE(job, flattener.parts);
    VECTOR_RELEASE(job, flattener.scope);
    return flattener.tree;
}

uint32_t *infer_depths(Job *job, const Tree *tree) {
    uint32_t *depths = JOB_ARRAY(job, uint32_t, tree->count);
    for (size_t i = 0; i < tree->count; i++) {
        const TreeNode *node = &tree->items[i];
        if (node->kind == TERM_LAM) {
            depths[i + 1] = depths[i] + 1;
        } else if (node->kind == TERM_APP) {
            depths[i + 1] = depths[node->argument] = depths[i];
        }
    }
    return depths;
}

Term *infer_unflatten(Job *job, const Tree *tree, const uint32_t *depths) {
    Term *terms = JOB_ARRAY(job, Term, tree->count);
    for (size_t i = 0; i < tree->count; i++) {
        const TreeNode *node = &tree->items[i];
        terms[i] = (Term){.kind = node->kind, .span = node->origin ? node->origin->span : NO_SPAN};
        if (node->kind == TERM_VAR) {
            terms[i].index = depths[i] - 1 - depths[node->binder];
        } else {
            terms[i].left = &terms[i + 1];
            terms[i].right = node->kind == TERM_APP ? &terms[node->argument] : NULL;
        }
    }
    return terms;
}

// Writing one tree from another.

typedef struct PendingNode {
    uint32_t node;        // in the old tree
    uint32_t application; // in the new one
} PendingNode;

// What became of an old lambda. When values are copied, its application has the same entry.
typedef struct Replacement {
    bool replaced;
    uint32_t node; // the old node that replaces its variable, or else the new lambda
} Replacement;

typedef struct TreeWriter {
    Job *job;
    const TreeNode *old;
    Tree tree;
    Replacement *replacements;
    VECTOR(PendingNode) parts;
    VECTOR(uint32_t) arguments; // of the spine that is being shrunk, the first one last
} TreeWriter;

static void write_application(TreeWriter *writer, uint32_t argument) {
    uint32_t application = add_node(writer->job, &writer->tree, TERM_APP, NULL);
    VECTOR_PUSH(writer->job, writer->parts, (PendingNode){argument, application});
}

static void write_lambda(TreeWriter *writer, uint32_t node) {
    uint32_t lambda = add_node(writer->job, &writer->tree, TERM_LAM, writer->old[node].origin);
    writer->replacements[node] = (Replacement){false, lambda};
}

static void write_variable(TreeWriter *writer, uint32_t node) {
    const TreeNode *variable = &writer->old[node];
    add_variable(writer->job, &writer->tree, writer->replacements[variable->binder].node,
                 variable->origin);
}

static uint32_t resolve(const TreeWriter *writer, uint32_t node) {
    while (writer->old[node].kind == TERM_VAR &&
           writer->replacements[writer->old[node].binder].replaced) {
        node = writer->replacements[writer->old[node].binder].node;
    }
    return node;
}

static TreeWriter start_writing(Job *job, const Tree *old) {
    return (TreeWriter){
        .job = job, .old = old->items, .replacements = JOB_ARRAY(job, Replacement, old->count)};
}

static Tree write_tree(TreeWriter *writer, size_t old_count,
                       void (*write_spine)(TreeWriter *, uint32_t)) {
    Job *job = writer->job;
    VECTOR_PUSH(job, writer->parts, (PendingNode){0, NO_NODE});
    while (writer->parts.count) {
        PendingNode part = VECTOR_POP(writer->parts);
        start_argument(&writer->tree, part.application);
        write_spine(writer, part.node);
    }
    job_release(job, writer->replacements, old_count * sizeof(Replacement));
    VECTOR_RELEASE(job, writer->parts);
    VECTOR_RELEASE(job, writer->arguments);
    return writer->tree;
}

// Copying values.

typedef struct Measure {
    uint64_t size;      // once the values in it are written out
    uint32_t outermost; // the first binder of a variable that it would then hold
    uint32_t binder;    // the lambda that it is the argument of, or 0
    uint32_t application;
} Measure;

static void match_arguments(Job *job, const Tree *tree, Measure *measures) {
    VECTOR(uint32_t) spine = {0};
    for (uint32_t i = 0; i < tree->count; i++) {
        if (tree->items[i].kind == TERM_APP) {
            VECTOR_PUSH(job, spine, i);
        } else if (tree->items[i].kind == TERM_VAR) {
            spine.count = 0;
        } else if (spine.count) {
            uint32_t application = VECTOR_POP(spine);
            measures[tree->items[application].argument] =
                (Measure){.binder = i, .application = application};
        }
    }
    VECTOR_RELEASE(job, spine);
}

static bool is_wanted(const Tree *tree, Copying copying, uint32_t value, Measure measure) {
    if (copying == COPY_CLOSED) {
        return measure.outermost >= value && infer_is_shared(&tree->items[measure.binder]);
    }
    return infer_is_definition(tree, measure.application) &&
           (copying == COPY_DEFINITIONS || tree->items[value].kind != TERM_APP);
}

// Picks the values that are no larger than `largest` once written out. Returns the size that the
// whole term would then have, or a little more.
static uint64_t choose_copies(const Tree *tree, Copying copying, uint64_t largest,
                              Replacement *replacements, Measure *measures) {
    const TreeNode *nodes = tree->items;
    uint32_t leading = 0;
    while (nodes[leading].kind == TERM_LAM) {
        leading++;
    }
    // Going backwards meets each value before any use of it.
    for (uint32_t i = (uint32_t)tree->count; i--;) {
        Measure *measure = &measures[i];
        if (nodes[i].kind == TERM_VAR) {
            uint32_t binder = nodes[i].binder;
            Replacement replacement = replacements[binder];
            measure->size = 1 + (replacement.replaced ? measures[replacement.node].size : 0);
            measure->outermost = replacement.replaced || binder < leading ? NO_NODE : binder;
        } else {
            measure->size = 1 + measure[1].size;
            measure->outermost = measure[1].outermost;
        }
        if (nodes[i].kind == TERM_APP && !replacements[i].replaced) {
            const Measure *argument = &measures[nodes[i].argument];
            measure->size += argument->size;
            measure->outermost = (uint32_t)smaller(measure->outermost, argument->outermost);
        }
        if (measure->binder) {
            replacements[measure->binder] = replacements[measure->application] =
                (Replacement){measure->size <= largest && is_wanted(tree, copying, i, *measure), i};
        }
    }
    return measures[0].size;
}

static void copy_spine(TreeWriter *writer, uint32_t node) {
    for (node = resolve(writer, node); writer->old[node].kind != TERM_VAR;
         node = resolve(writer, node + 1)) {
        if (writer->replacements[node].replaced) {
            continue;
        }
        if (writer->old[node].kind == TERM_LAM) {
            write_lambda(writer, node);
        } else {
            write_application(writer, writer->old[node].argument);
        }
    }
    write_variable(writer, node);
}

Tree infer_copy_values(Job *job, const Tree *tree, Copying copying, size_t budget) {
    TreeWriter writer = start_writing(job, tree);
    Measure *measures = JOB_ARRAY(job, Measure, tree->count);
    match_arguments(job, tree, measures);
    uint64_t largest = budget;
    while (choose_copies(tree, copying, largest, writer.replacements, measures) > budget &&
           largest) {
        largest /= 4;
    }
    job_release(job, measures, tree->count * sizeof *measures);
    return write_tree(&writer, tree->count, copy_spine);
}

// Shrinking.

static void shrink_lambda(TreeWriter *writer, uint32_t node) {
    if (!writer->arguments.count) {
        write_lambda(writer, node);
        return;
    }
    uint32_t argument = resolve(writer, VECTOR_POP(writer->arguments));
    if (!infer_is_shared(&writer->old[node]) || writer->old[argument].kind == TERM_VAR) {
        writer->replacements[node] = (Replacement){true, argument};
    } else {
        // The redex stays, and further arguments move into it, where they may meet lambdas.
        write_application(writer, argument);
        write_lambda(writer, node);
    }
}

static void shrink_spine(TreeWriter *writer, uint32_t node) {
    for (node = resolve(writer, node); writer->old[node].kind != TERM_VAR;
         node = resolve(writer, node + 1)) {
        if (writer->old[node].kind == TERM_APP) {
            VECTOR_PUSH(writer->job, writer->arguments, writer->old[node].argument);
        } else {
            shrink_lambda(writer, node);
        }
    }
    for (size_t i = 0; i < writer->arguments.count; i++) {
        write_application(writer, writer->arguments.items[i]);
    }
    writer->arguments.count = 0;
    write_variable(writer, node);
}

Tree infer_shrink(Job *job, const Tree *tree) {
    TreeWriter writer = start_writing(job, tree);
    return write_tree(&writer, tree->count, shrink_spine);
}
