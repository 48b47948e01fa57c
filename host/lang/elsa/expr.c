// Most expressions are the only parent of their larger part, and are found through that part with
// no cache miss. The others are in a hash table with chains. Substitution and shifting are one
// walk, which skips each part that the change cannot reach and does each shared part once.
#include "lang/elsa/expr.h"

enum { FIRST_BUCKET_COUNT = 256 };

static uint32_t saturating_sum(uint32_t a, uint32_t b, uint32_t c) {
    uint64_t sum = (uint64_t)a + b + c;
    return sum < UINT32_MAX ? (uint32_t)sum : UINT32_MAX;
}

static Expr **bucket_of(const Store *store, const Expr *expr) {
    uint64_t bits = ((uintptr_t)expr->left + ((uint64_t)expr->name << 32)) * 0x9E3779B97F4A7C15U;
    bits ^= (uintptr_t)expr->right + expr->reach;
    bits = (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9U;
    return &store->buckets[(bits >> 32) & (store->bucket_count - 1)];
}

static void add_to_bucket(Store *store, Expr *expr) {
    Expr **bucket = bucket_of(store, expr);
    expr->next = *bucket;
    *bucket = expr;
}

static void grow(Store *store) {
    Expr **old = store->buckets;
    size_t old_count = store->bucket_count;
    size_t count = old_count ? old_count * 4 : FIRST_BUCKET_COUNT;
    store->buckets = JOB_ARRAY(store->job, Expr *, count);
    store->bucket_count = count;
    for (size_t i = 0; i < old_count; i++) {
        for (Expr *expr = old[i], *next = NULL; expr; expr = next) {
            next = expr->next;
            add_to_bucket(store, expr);
        }
    }
    job_release(store->job, old, old_count * sizeof(Expr *));
}

static bool same_parts(const Expr *a, const Expr *b) {
    return a->left == b->left && a->right == b->right && a->name == b->name && a->reach == b->reach;
}

static Expr *copy(Store *store, const Expr *wanted) {
    return memcpy(job_alloc(store->job, sizeof *wanted), wanted, sizeof *wanted);
}

static Expr *intern(Store *store, Expr wanted) {
    expr_work(store);
    Expr *part =
        wanted.right && wanted.right->size > wanted.left->size ? wanted.right : wanted.left;
    if (part && !part->parent) {
        part->parent = copy(store, &wanted);
    }
    if (part && same_parts(part->parent, &wanted)) {
        return part->parent;
    }
    if (store->count == store->bucket_count) {
        grow(store);
    }
    for (Expr *expr = *bucket_of(store, &wanted); expr; expr = expr->next) {
        if (same_parts(expr, &wanted)) {
            return expr;
        }
    }
    Expr *expr = copy(store, &wanted);
    add_to_bucket(store, expr);
    store->count++;
    return expr;
}

static Expr *free_variable(Store *store, uint32_t name) {
    return intern(store, (Expr){.kind = EXPR_FREE, .name = name, .size = 1, .has_free = true});
}

static Expr *bound_variable(Store *store, uint32_t name, uint32_t reach) {
    return intern(store, (Expr){.kind = EXPR_BOUND, .name = name, .reach = reach, .size = 1});
}

Expr *elsa_lambda(Store *store, uint32_t name, Expr *body) {
    return intern(store, (Expr){.kind = EXPR_LAMBDA,
                                .left = body,
                                .name = name,
                                .reach = body->reach ? body->reach - 1 : 0,
                                .size = saturating_sum(body->size, 0, 1),
                                .redexes = body->redexes,
                                .has_free = body->has_free,
                                .has_head_redex = body->has_head_redex});
}

Expr *elsa_apply(Store *store, Expr *function, Expr *argument) {
    bool redex = function->kind == EXPR_LAMBDA;
    return intern(
        store,
        (Expr){.kind = EXPR_APPLY,
               .left = function,
               .right = argument,
               .reach = function->reach > argument->reach ? function->reach : argument->reach,
               .size = saturating_sum(function->size, argument->size, 1),
               .redexes = saturating_sum(function->redexes, argument->redexes, redex),
               .has_free = function->has_free || argument->has_free,
               .has_weak_redex = redex || function->has_weak_redex || argument->has_weak_redex,
               .has_head_redex = redex || function->has_head_redex});
}

static uint32_t name_number(Store *store, Span span) {
    uint32_t *number = table_place(store->job, &store->name_numbers, span_name(span));
    if (*number == TABLE_ABSENT) {
        VECTOR_PUSH(store->job, store->names, span_name(span));
        *number = (uint32_t)store->names.count;
    }
    return *number;
}

static uint32_t binder_name(Store *store, const Term *term, View view) {
    return view & VIEW_NAMELESS ? NAMELESS : name_number(store, term->span);
}

// A lambda or an application, from the parts that are on top of the results.
static Expr *assemble(Store *store, bool is_lambda, uint32_t name) {
    Expr *last = VECTOR_POP(store->results);
    return is_lambda ? elsa_lambda(store, name, last)
                     : elsa_apply(store, VECTOR_POP(store->results), last);
}

static Expr *view_leaf(Store *store, const Term *term, uint32_t depth, View view) {
    if (term->kind == TERM_REF && view & VIEW_EXPANDED) {
        return store->definitions[view].items[term->definition->number];
    }
    if (term->kind == TERM_REF || term->index >= depth) {
        return free_variable(store, name_number(store, term->span));
    }
    return bound_variable(store, binder_name(store, term, view), term->index + 1);
}

static Expr *view_term(Store *store, const Term *root, View view) {
    Job *job = store->job;
    size_t base = store->visits.count;
    VECTOR_PUSH(job, store->visits, (Visit){.term = root});
    while (store->visits.count > base) {
        Visit visit = VECTOR_POP(store->visits);
        const Term *term = visit.term;
        bool is_lambda = term->kind == TERM_LAM;
        if (!term->left || visit.leaving) {
            Expr *expr = term->left
                             ? assemble(store, is_lambda,
                                        is_lambda ? binder_name(store, term, view) : NAMELESS)
                             : view_leaf(store, term, visit.depth, view);
            VECTOR_PUSH(job, store->results, expr);
            continue;
        }
        VECTOR_PUSH(job, store->visits, (Visit){.term = term, .leaving = true});
        if (!is_lambda) {
            VECTOR_PUSH(job, store->visits, (Visit){.term = term->right, .depth = visit.depth});
        }
        VECTOR_PUSH(job, store->visits,
                    (Visit){.term = term->left, .depth = visit.depth + is_lambda});
    }
    return VECTOR_POP(store->results);
}

static void view_definitions(Store *store, View view) {
    const Definitions *definitions = &store->book->definitions;
    Exprs *seen = &store->definitions[view];
    while (seen->count < definitions->count) {
        Expr *expr = view_term(store, definitions->items[seen->count]->term, view);
        VECTOR_PUSH(store->job, *seen, expr);
    }
}

Expr *elsa_view(Store *store, Side *side, View view) {
    if (view & VIEW_EXPANDED) {
        view_definitions(store, view);
    }
    if (!side->views[view]) {
        side->views[view] = view_term(store, side->term, view);
    }
    return side->views[view];
}

Expr *elsa_view_definition(Store *store, const Definition *definition, View view) {
    view_definitions(store, view);
    return store->definitions[view].items[definition->number];
}

// What becomes of the variables that an expression does not bind.
typedef struct Change Change;

struct Change {
    Expr *(*replace)(Store *store, Change *change, const Expr *variable, uint32_t depth);
    Expr *argument;
    uint32_t distance;
    bool used_argument;
};

static Expr *change_variables(Store *store, Expr *root, Change *change) {
    Job *job = store->job;
    uint64_t pass = ++store->passes;
    size_t base = store->visits.count;
    VECTOR_PUSH(job, store->visits, (Visit){.expr = root});
    while (store->visits.count > base) {
        Visit visit = VECTOR_POP(store->visits);
        Expr *expr = visit.expr;
        bool is_lambda = expr->kind == EXPR_LAMBDA;
        if (expr->reach <= visit.depth) {
            VECTOR_PUSH(job, store->results, expr);
        } else if (!visit.leaving && expr->image_pass == pass && expr->image_depth == visit.depth) {
            VECTOR_PUSH(job, store->results, expr->image);
        } else if (visit.leaving || expr->kind == EXPR_BOUND) {
            expr->image = visit.leaving ? assemble(store, is_lambda, expr->name)
                                        : change->replace(store, change, expr, visit.depth);
            expr->image_pass = pass;
            expr->image_depth = visit.depth;
            VECTOR_PUSH(job, store->results, expr->image);
        } else {
            visit.leaving = true;
            VECTOR_PUSH(job, store->visits, visit);
            if (!is_lambda) {
                VECTOR_PUSH(job, store->visits, (Visit){.expr = expr->right, .depth = visit.depth});
            }
            VECTOR_PUSH(job, store->visits,
                        (Visit){.expr = expr->left, .depth = visit.depth + is_lambda});
        }
    }
    return VECTOR_POP(store->results);
}

static Expr *shift_variable(Store *store, Change *change, const Expr *variable, uint32_t depth) {
    (void)depth;
    return bound_variable(store, variable->name, variable->reach + change->distance);
}

static Expr *substitute_variable(Store *store, Change *change, const Expr *variable,
                                 uint32_t depth) {
    if (variable->reach > depth + 1) {
        return bound_variable(store, variable->name, variable->reach - 1);
    }
    change->used_argument = true;
    if (!depth || !change->argument->reach) {
        return change->argument;
    }
    Change shift = {.replace = shift_variable, .distance = depth};
    return change_variables(store, change->argument, &shift);
}

Expr *elsa_substitute(Store *store, Expr *lambda, Expr *argument) {
    expr_work(store);
    Change change = {.replace = substitute_variable, .argument = argument};
    return change_variables(store, lambda->left, &change);
}

Expr *elsa_eta_reduce(Store *store, Expr *expr) {
    if (expr->kind != EXPR_LAMBDA || expr->left->kind != EXPR_APPLY) {
        return NULL;
    }
    Expr *last = expr->left->right;
    if (last->kind != EXPR_BOUND || last->reach != 1) {
        return NULL;
    }
    Change change = {.replace = substitute_variable, .argument = last};
    Expr *function = change_variables(store, expr->left->left, &change);
    return change.used_argument ? NULL : function;
}
