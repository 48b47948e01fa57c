// Steps are taken at a cursor, which moves from one redex to the next without going back to the
// root. A claimed step is checked only at the places where it could have happened.
#include "lang/elsa/reduce.h"

// The cursor tells at once whether the whole expression equals either of two others.
enum { LANDMARK_TARGET, LANDMARK_EARLIER, LANDMARK_COUNT };

typedef struct Place {
    Expr *expr;
    // What would have to stand here for the whole to be each landmark; NULL if nothing would do.
    Expr *landmarks[LANDMARK_COUNT];
    bool is_argument;
} Place;

typedef struct Cursor {
    Store *store;
    Place here;
    VECTOR(Place) above; // each is out of date in the child that the cursor is in
} Cursor;

static void move_down(Cursor *cursor, bool to_argument) {
    Place parent = cursor->here;
    const Expr *expr = parent.expr;
    expr_work(cursor->store);
    VECTOR_PUSH(cursor->store->job, cursor->above, parent);
    cursor->here = (Place){to_argument ? expr->right : expr->left, {NULL}, to_argument};
    for (size_t i = 0; i < LANDMARK_COUNT; i++) {
        const Expr *mark = parent.landmarks[i];
        if (mark && mark->kind == expr->kind &&
            (to_argument ? mark->left == expr->left : mark->right == expr->right)) {
            cursor->here.landmarks[i] = to_argument ? mark->right : mark->left;
        }
    }
}

static void move_up(Cursor *cursor) {
    Place child = cursor->here;
    cursor->here = VECTOR_POP(cursor->above);
    const Expr *old = cursor->here.expr;
    Store *store = cursor->store;
    cursor->here.expr = old->kind == EXPR_LAMBDA ? elsa_lambda(store, old->name, child.expr)
                        : child.is_argument      ? elsa_apply(store, old->left, child.expr)
                                                 : elsa_apply(store, child.expr, old->right);
}

static void move_to_root(Cursor *cursor) {
    while (cursor->above.count) {
        move_up(cursor);
    }
}

// Returns the redex.
static Expr *contract_below(Cursor *cursor, Order order, uint32_t skip) {
    for (;;) {
        Expr *expr = cursor->here.expr;
        bool comes_first = order == ORDER_NORMAL && expr_is_redex(expr);
        if (comes_first && !skip) {
            break;
        }
        skip -= comes_first;
        if (skip < expr->left->redexes) {
            move_down(cursor, false);
        } else if (skip - expr->left->redexes < expr->right->redexes) {
            skip -= expr->left->redexes;
            move_down(cursor, true);
        } else {
            break;
        }
    }
    Expr *redex = cursor->here.expr;
    cursor->here.expr = elsa_substitute(cursor->store, redex->left, redex->right);
    return redex;
}

Contraction elsa_contract(Store *store, Expr *expr, Order order, uint32_t skip) {
    Cursor cursor = {.store = store, .here.expr = expr};
    SCRATCH_RESERVE(store->job, cursor.above);
    Expr *redex = contract_below(&cursor, order, skip);
    move_to_root(&cursor);
    VECTOR_RELEASE(store->job, cursor.above);
    return (Contraction){redex, cursor.here.expr};
}

// After a step, climbs until the next redex is below. False if there is none.
static bool find_next_redex(Cursor *cursor) {
    // A step that makes a lambda may make a redex of the parent.
    if (cursor->above.count && cursor->here.expr->kind == EXPR_LAMBDA) {
        move_up(cursor);
    }
    while (cursor->above.count && !cursor->here.expr->redexes) {
        move_up(cursor);
    }
    return cursor->here.expr->redexes > 0;
}

// A cycle is found by Brent's method: the earlier landmark is renewed at each power of two, once
// the steps have paid for the climb.
Verdict elsa_follow(Store *store, Expr *from, Expr *to, Order order, Effort *effort) {
    Cursor cursor = {.store = store, .here = {from, {to, from}, false}};
    SCRATCH_RESERVE(store->job, cursor.above);
    Place *here = &cursor.here;
    Verdict verdict = from == to ? VERDICT_YES : VERDICT_UNKNOWN;
    for (uint64_t step = 1; verdict == VERDICT_UNKNOWN && effort_remains(store, effort); step++) {
        if (!find_next_redex(&cursor)) {
            verdict = VERDICT_NO;
            break;
        }
        contract_below(&cursor, order, 0);
        effort->steps++;
        if (here->expr == here->landmarks[LANDMARK_TARGET]) {
            verdict = VERDICT_YES;
        } else if (here->expr == here->landmarks[LANDMARK_EARLIER]) {
            verdict = VERDICT_NO;
        } else if (!(step & (step - 1)) && step >= cursor.above.count) {
            move_to_root(&cursor);
            here->landmarks[LANDMARK_EARLIER] = here->expr;
        }
    }
    VECTOR_RELEASE(store->job, cursor.above);
    return verdict;
}

// A part of an expression, and the outermost of the binders above it that is of interest.
typedef struct Part {
    const Expr *expr;
    uint32_t depth;
    uint32_t captor;
} Part;

typedef VECTOR(Part) Parts;

static void push_children(Job *job, Parts *parts, Part part) {
    const Expr *expr = part.expr;
    if (expr->right) {
        VECTOR_PUSH(job, *parts, (Part){expr->right, part.depth, part.captor});
    }
    if (expr->left) {
        VECTOR_PUSH(job, *parts, (Part){expr->left, part.depth + !expr->right, part.captor});
    }
}

// Both walks stay out of definitions, which are closed, so neither meets a shared part twice.
uint32_t elsa_captor(Store *store, Expr *redex) {
    Job *job = store->job;
    Table argument_names = {0};
    Parts parts = {0};
    SCRATCH_RESERVE(job, parts);
    VECTOR_PUSH(job, parts, (Part){.expr = redex->right});
    while (parts.count) {
        Part part = VECTOR_POP(parts);
        if (part.expr->has_free || part.expr->reach > part.depth) {
            if (!part.expr->left) {
                *table_place(job, &argument_names, expr_name(store, part.expr->name)) = 0;
            }
            push_children(job, &parts, part);
        }
    }
    uint32_t captor = NAMELESS;
    VECTOR_PUSH(job, parts, (Part){.expr = redex->left->left});
    while (parts.count && captor == NAMELESS) {
        Part part = VECTOR_POP(parts);
        const Expr *expr = part.expr;
        if (expr->kind == EXPR_BOUND && expr->reach == part.depth + 1) {
            captor = part.captor;
        } else if (expr->reach > part.depth) {
            if (expr->kind == EXPR_LAMBDA && part.captor == NAMELESS &&
                table_get(&argument_names, expr_name(store, expr->name)) != TABLE_ABSENT) {
                part.captor = expr->name;
            }
            push_children(job, &parts, part);
        }
    }
    VECTOR_RELEASE(job, parts);
    return captor;
}

// A place where one step might turn `from` into `to`: all around it, the two are the same.
typedef struct Site {
    Expr *shown;
    Expr *from;
    Expr *to;
} Site;

typedef VECTOR(Site) Sites;

// Lists the sites, each after those above it. Where the two sides differ, these lie on one path.
static Sites list_sites(Store *store, Site root) {
    Sites sites = {0};
    SCRATCH_RESERVE(store->job, sites);
    VECTOR_PUSH(store->job, sites, root);
    for (size_t i = 0; i < sites.count; i++) {
        Site site = sites.items[i];
        const Expr *from = site.from;
        const Expr *to = site.to;
        expr_work(store);
        if (!site.shown->left || from->kind != to->kind || from->name != to->name) {
            continue;
        }
        if (from->right == to->right) {
            VECTOR_PUSH(store->job, sites, (Site){site.shown->left, from->left, to->left});
        }
        if (from->left == to->left && from->right) {
            VECTOR_PUSH(store->job, sites, (Site){site.shown->right, from->right, to->right});
        }
    }
    return sites;
}

// Only (\x -> x x) (\x -> x x) contracts to itself, and a result's size follows from the number
// of times that the variable is used.
static bool sizes_allow_step(const Expr *redex, const Expr *result) {
    enum { OMEGA_SIZE = 9 };
    if (redex->size == UINT32_MAX || result->size == UINT32_MAX) {
        return true;
    }
    uint32_t body = redex->left->left->size;
    uint32_t growth = redex->right->size - 1;
    return (redex != result || redex->size == OMEGA_SIZE) && result->size >= body &&
           (growth ? (result->size - body) % growth == 0 : result->size == body);
}

Expr *elsa_find_beta(Store *store, Expr *shown, Expr *from, Expr *to) {
    Sites sites = list_sites(store, (Site){shown, from, to});
    Expr *found = NULL;
    while (sites.count) {
        Site site = VECTOR_POP(sites);
        if (expr_is_redex(site.shown) && sizes_allow_step(site.from, site.to) &&
            elsa_substitute(store, site.from->left, site.from->right) == site.to) {
            found = site.shown;
            // A result that keeps its names and can be written down has captured nothing.
            if (shown == from || elsa_captor(store, found) == NAMELESS) {
                break;
            }
        }
    }
    VECTOR_RELEASE(store->job, sites);
    return found;
}

bool elsa_is_eta_step(Store *store, Expr *from, Expr *to) {
    enum { NODES_DROPPED = 3 };
    if (from == to || (from->size < UINT32_MAX && from->size - to->size != NODES_DROPPED)) {
        return false;
    }
    Sites sites = list_sites(store, (Site){from, from, to});
    bool found = false;
    while (sites.count && !found) {
        Site site = VECTOR_POP(sites);
        found = elsa_eta_reduce(store, site.from) == site.to;
    }
    VECTOR_RELEASE(store->job, sites);
    return found;
}
