// A corner is a small part of a term that rules boxes out, such as a call of a recursive function.
// Its normal form may have boxes, and can take its place.
#include "base/minmax.h"
#include "term/infer_tree.h"
#include "term/need.h"

enum { LARGEST_NORMAL_FORM = 1 << 18 }; // in bytes of text

typedef struct Shape {
    uint32_t end;   // the node after its last
    bool has_fault; // it holds a lambda that is at fault
    bool reduces;   // it is a redex, with any number of further arguments
} Shape;

typedef struct Corner {
    Job *job;
    Term *term;
    uint32_t depth; // the lambdas around it
    uint64_t steps;
} Corner;

static void normalize(Job *scratch, void *context) {
    const Corner *corner = context;
    const Term *closed = corner->term;
    for (uint32_t i = 0; i < corner->depth; i++) {
        closed = term_new(scratch, TERM_LAM, closed, NULL, NO_SPAN);
    }
    Form form = {0};
    scratch->limits.output = LARGEST_NORMAL_FORM;
    job_limit_steps(scratch, corner->steps);
    need_normalize(scratch, closed, &form);
    *corner->term =
        *form_to_term(corner->job, form.items + corner->depth, form.count - corner->depth);
}

static void normalize_in_scratch(Job *job, void *corner) {
    job_with_scratch(job, normalize, corner);
}

static bool reduce_corner(Corner corner) {
    job_poll(corner.job);
    return !job_catch(corner.job, STATUS_LIMIT, normalize_in_scratch, &corner);
}

// Returns how many redexes hold a fault.
static size_t find_shapes(const Tree *tree, const uint32_t *faults, Shape *shapes) {
    size_t count = 0;
    for (uint32_t i = (uint32_t)tree->count; i--;) {
        const TreeNode *node = &tree->items[i];
        if (node->kind == TERM_VAR) {
            shapes[i] = (Shape){.end = i + 1};
        } else if (node->kind == TERM_LAM) {
            shapes[i] = (Shape){shapes[i + 1].end, shapes[i + 1].has_fault || faults[i], false};
        } else {
            Shape argument = shapes[node->argument];
            shapes[i] = (Shape){argument.end, shapes[i + 1].has_fault || argument.has_fault,
                                node[1].kind == TERM_LAM || shapes[i + 1].reduces};
        }
        count += shapes[i].has_fault && shapes[i].reduces;
    }
    return count;
}

const Term *infer_reduce_corners(Job *job, const Tree *tree, const uint32_t *faults,
                                 uint64_t steps) {
    Shape *shapes = JOB_ARRAY(job, Shape, tree->count);
    uint64_t corners = find_shapes(tree, faults, shapes);
    uint64_t share = corners ? steps / corners : 0;
    uint32_t *depths = infer_depths(job, tree);
    Term *terms = infer_unflatten(job, tree, depths);
    bool changed = false;
    for (uint32_t i = 0; i < tree->count;) {
        Shape shape = shapes[i];
        bool reduced = shape.has_fault && shape.reduces && shape.end - i + depths[i] < share &&
                       reduce_corner((Corner){job, &terms[i], depths[i], share});
        changed |= reduced;
        i = reduced ? shape.end : i + 1;
    }
    job_release(job, shapes, tree->count * sizeof *shapes);
    job_release(job, depths, tree->count * sizeof *depths);
    if (!changed) {
        job_release(job, terms, tree->count * sizeof *terms);
    }
    return changed ? terms : NULL;
}
