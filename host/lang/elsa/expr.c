// Hash-consing first tries the `parent` of an expression's larger part, which finds most of them
// with no cache miss, and then a hash table. Substitution and shifting are one walk, which skips
// each part that has no variable to change, and each that last underwent the same change.
#include "lang/elsa/expr.h"

#include "base/minmax.h"

enum { KEY_SIZE = offsetof(ElsaExpr, parent) };
_Static_assert(KEY_SIZE == 2 * sizeof(ElsaExpr *) + 2 * sizeof(uint32_t), "a key has no padding");

static uint32_t saturating_sum(uint32_t a, uint32_t b, uint32_t c) {
    return (uint32_t)smaller((uint64_t)a + b + c, UINT32_MAX);
}

static ElsaExpr *intern(ExprStore *store, ElsaExpr wanted) {
    expr_work(store);
    ElsaExpr *part =
        wanted.right && wanted.right->size > wanted.left->size ? wanted.right : wanted.left;
    if (part && !part->parent) {
        part->parent = job_copy(store->job, &wanted, sizeof wanted);
        return part->parent;
    }
    return part && memcmp(part->parent, &wanted, KEY_SIZE) == 0
               ? part->parent
               : table_intern(store->job, &store->exprs, &wanted, KEY_SIZE, sizeof wanted);
}

static ElsaExpr *free_variable(ExprStore *store, uint32_t name) {
    return intern(store, (ElsaExpr){.kind = EXPR_FREE, .name = name, .size = 1, .has_free = true});
}

static ElsaExpr *bound_variable(ExprStore *store, uint32_t name, uint32_t reach) {
    return intern(store, (ElsaExpr){.kind = EXPR_BOUND, .name = name, .reach = reach, .size = 1});
}

ElsaExpr *elsa_lambda(ExprStore *store, uint32_t name, ElsaExpr *body) {
    return intern(store, (ElsaExpr){.kind = EXPR_LAMBDA,
                                    .left = body,
                                    .name = name,
                                    .reach = body->reach ? body->reach - 1 : 0,
                                    .size = saturating_sum(body->size, 0, 1),
                                    .redexes = body->redexes,
                                    .has_free = body->has_free,
                                    .has_head_redex = body->has_head_redex});
}

ElsaExpr *elsa_apply(ExprStore *store, ElsaExpr *function, ElsaExpr *argument) {
    bool redex = function->kind == EXPR_LAMBDA;
    return intern(
        store,
        (ElsaExpr){.kind = EXPR_APPLY,
                   .left = function,
                   .right = argument,
                   .reach = (uint32_t)larger(function->reach, argument->reach),
                   .size = saturating_sum(function->size, argument->size, 1),
                   .redexes = saturating_sum(function->redexes, argument->redexes, redex),
                   .has_free = function->has_free || argument->has_free,
                   .has_weak_redex = redex || function->has_weak_redex || argument->has_weak_redex,
                   .has_head_redex = redex || function->has_head_redex});
}

static uint32_t name_number(ExprStore *store, Span span) {
    uint32_t *number = table_place(store->job, &store->name_numbers, span_name(span));
    if (*number == TABLE_ABSENT) {
        VECTOR_PUSH(store->job, store->names, span_name(span));
        *number = (uint32_t)store->names.count;
    }
    return *number;
}

static uint32_t binder_name(ExprStore *store, const Term *term, View view) {
    return view & VIEW_NAMELESS ? NAMELESS : name_number(store, term->span);
}

// A lambda or an application, from the parts that are on top of the results.
static ElsaExpr *assemble(ExprStore *store, bool is_lambda, uint32_t name) {
    ElsaExpr *last = VECTOR_POP(store->results);
    return is_lambda ? elsa_lambda(store, name, last)
                     : elsa_apply(store, VECTOR_POP(store->results), last);
}

static ElsaExpr *view_leaf(ExprStore *store, const Term *term, uint32_t depth, View view) {
    if (term->kind == TERM_REF && view & VIEW_EXPANDED) {
        return store->definitions[view].items[term->definition->number];
    }
    if (term->kind == TERM_REF || term->index >= depth) {
        return free_variable(store, name_number(store, term->span));
    }
    return bound_variable(store, binder_name(store, term, view), term->index + 1);
}

static ElsaExpr *view_term(ExprStore *store, const Term *root, View view) {
    Job *job = store->job;
    size_t base = store->frames.count;
    VECTOR_PUSH(job, store->frames, (ExprFrame){.term = root});
    while (store->frames.count > base) {
        ExprFrame frame = VECTOR_POP(store->frames);
        const Term *term = frame.term;
        bool is_lambda = term->kind == TERM_LAM;
        if (!term->left || frame.leaving) {
            ElsaExpr *expr = term->left
                                 ? assemble(store, is_lambda,
                                            is_lambda ? binder_name(store, term, view) : NAMELESS)
                                 : view_leaf(store, term, frame.depth, view);
            VECTOR_PUSH(job, store->results, expr);
            continue;
        }
        VECTOR_PUSH(job, store->frames, (ExprFrame){.term = term, .leaving = true});
        if (!is_lambda) {
            VECTOR_PUSH(job, store->frames, (ExprFrame){.term = term->right, .depth = frame.depth});
        }
        VECTOR_PUSH(job, store->frames,
                    (ExprFrame){.term = term->left, .depth = frame.depth + is_lambda});
    }
    return VECTOR_POP(store->results);
}

static void view_definitions(ExprStore *store, View view) {
    const Definitions *definitions = &store->book->definitions;
    ElsaExprs *seen = &store->definitions[view];
    while (seen->count < definitions->count) {
        ElsaExpr *expr = view_term(store, definitions->items[seen->count]->term, view);
        VECTOR_PUSH(store->job, *seen, expr);
    }
}

ElsaExpr *elsa_view(ExprStore *store, Side *side, View view) {
    if (view & VIEW_EXPANDED) {
        view_definitions(store, view);
    }
    if (!side->views[view]) {
        side->views[view] = view_term(store, side->term, view);
    }
    return side->views[view];
}

ElsaExpr *elsa_view_definition(ExprStore *store, const Definition *definition, View view) {
    view_definitions(store, view);
    return store->definitions[view].items[definition->number];
}

// What becomes of the variables that an expression does not bind.
typedef struct Change Change;

struct Change {
    ElsaExpr *(*replace)(ExprStore *store, Change *change, const ElsaExpr *variable,
                         uint32_t depth);
    ElsaExpr *argument;
    uint32_t distance;
};

static ElsaExpr *change_variables(ExprStore *store, ElsaExpr *root, Change *change) {
    Job *job = store->job;
    // Odd for a shift, so that it is no argument's address.
    uintptr_t key =
        change->argument ? (uintptr_t)change->argument : 2 * (uintptr_t)change->distance + 1;
    size_t base = store->frames.count;
    VECTOR_PUSH(job, store->frames, (ExprFrame){.expr = root});
    while (store->frames.count > base) {
        ExprFrame frame = VECTOR_POP(store->frames);
        ElsaExpr *expr = frame.expr;
        bool is_lambda = expr->kind == EXPR_LAMBDA;
        if (expr->reach <= frame.depth) {
            VECTOR_PUSH(job, store->results, expr);
        } else if (!frame.leaving && expr->memo_change == key && expr->memo_depth == frame.depth) {
            VECTOR_PUSH(job, store->results, expr->memo);
        } else if (frame.leaving || expr->kind == EXPR_BOUND) {
            expr->memo = frame.leaving ? assemble(store, is_lambda, expr->name)
                                       : change->replace(store, change, expr, frame.depth);
            expr->memo_change = key;
            expr->memo_depth = frame.depth;
            VECTOR_PUSH(job, store->results, expr->memo);
        } else {
            frame.leaving = true;
            VECTOR_PUSH(job, store->frames, frame);
            if (!is_lambda) {
                VECTOR_PUSH(job, store->frames,
                            (ExprFrame){.expr = expr->right, .depth = frame.depth});
            }
            VECTOR_PUSH(job, store->frames,
                        (ExprFrame){.expr = expr->left, .depth = frame.depth + is_lambda});
        }
    }
    return VECTOR_POP(store->results);
}

static ElsaExpr *shift_variable(ExprStore *store, Change *change, const ElsaExpr *variable,
                                uint32_t depth) {
    (void)depth;
    return bound_variable(store, variable->name, variable->reach + change->distance);
}

static ElsaExpr *substitute_variable(ExprStore *store, Change *change, const ElsaExpr *variable,
                                     uint32_t depth) {
    if (variable->reach > depth + 1) {
        return bound_variable(store, variable->name, variable->reach - 1);
    }
    if (!depth || !change->argument->reach) {
        return change->argument;
    }
    Change shift = {.replace = shift_variable, .distance = depth};
    return change_variables(store, change->argument, &shift);
}

ElsaExpr *elsa_substitute(ExprStore *store, ElsaExpr *lambda, ElsaExpr *argument) {
    expr_work(store);
    assert(lambda->kind == EXPR_LAMBDA);
    Change change = {.replace = substitute_variable, .argument = argument};
    return change_variables(store, lambda->left, &change);
}

ElsaExpr *elsa_eta_reduce(ExprStore *store, ElsaExpr *expr) {
    if (expr->kind != EXPR_LAMBDA || expr->left->kind != EXPR_APPLY) {
        return NULL;
    }
    ElsaExpr *last = expr->left->right;
    if (last->kind != EXPR_BOUND || last->reach != 1) {
        return NULL;
    }
    Change change = {.replace = substitute_variable, .argument = last};
    ElsaExpr *function = change_variables(store, expr->left->left, &change);
    Change back = {.replace = shift_variable, .distance = 1};
    return change_variables(store, function, &back) == expr->left->left ? function : NULL;
}
