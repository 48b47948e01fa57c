// A call-by-need machine that brings values to weak head form.
#include "lang/eatt/value.h"

enum { FIRST_PAIR_CAPACITY = 64 };

static PairEntry *probe(const PairTable *table, const void *first, const void *second) {
    uint64_t hash =
        ((uintptr_t)first * 0x9E3779B97F4A7C15U + (uintptr_t)second) * 0xBF58476D1CE4E5B9U;
    for (size_t i = (size_t)(hash >> 32);; i++) {
        PairEntry *entry = &table->entries[i & (table->capacity - 1)];
        if (!entry->first || (entry->first == first && entry->second == second)) {
            return entry;
        }
    }
}

void *eatt_pair_get(const PairTable *table, const void *first, const void *second) {
    return table->count ? probe(table, first, second)->value : NULL;
}

void **eatt_pair_place(Job *job, PairTable *table, const void *first, const void *second) {
    if (table->count * 2 >= table->capacity) {
        PairTable old = *table;
        size_t capacity = old.capacity ? old.capacity * 2 : FIRST_PAIR_CAPACITY;
        *table = (PairTable){JOB_ARRAY(job, PairEntry, capacity), capacity, old.count};
        for (size_t i = 0; i < old.capacity; i++) {
            if (old.entries[i].first) {
                *probe(table, old.entries[i].first, old.entries[i].second) = old.entries[i];
            }
        }
        job_release(job, old.entries, old.capacity * sizeof(PairEntry));
    }
    PairEntry *entry = probe(table, first, second);
    if (!entry->first) {
        *entry = (PairEntry){first, second, NULL};
        table->count++;
    }
    return &entry->value;
}

static uint32_t depth_of(const Environment *environment) {
    return environment ? environment->depth : 0;
}

const Environment *eatt_link(Environment *link, const Environment *outer, Value *value) {
    const Environment *far = outer ? outer->jump : NULL;
    bool merge = far && outer->depth - far->depth == far->depth - depth_of(far->jump);
    *link = (Environment){outer, merge ? far->jump : outer, value, depth_of(outer) + 1};
    return link;
}

const Environment *eatt_bind(Machine *machine, const Environment *outer, Value *value) {
    return eatt_link(job_alloc(machine->job, sizeof(Environment)), outer, value);
}

const Environment *eatt_look_up(const Environment *environment, uint32_t level) {
    while (depth_of(environment) > level + 1) {
        environment = depth_of(environment->jump) > level ? environment->jump : environment->outer;
    }
    return environment;
}

Value *eatt_new_value(Machine *machine, ValueKind kind, const Expr *expr,
                      const Environment *environment) {
    Value *value = job_alloc(machine->job, sizeof *value);
    *value = (Value){.kind = kind, .expr = expr, .environment = environment};
    return value;
}

static Value *as_form(Value *value) {
    value->reduced = value;
    return value;
}

Value *eatt_variable(Machine *machine, const Expr *binder) {
    return as_form(eatt_new_value(machine, VALUE_VARIABLE, binder, NULL));
}

Value *eatt_apply(Machine *machine, Value *function, Value *argument) {
    Value *value = job_alloc(machine->job, sizeof *value);
    *value = (Value){.kind = VALUE_APPLY, .function = function, .argument = argument};
    return value;
}

static Value *global(Machine *machine, const Expr *reference) {
    void **place = eatt_pair_place(machine->job, &machine->shared, reference->definition, NULL);
    if (!*place) {
        Value *value = eatt_new_value(machine, VALUE_GLOBAL, reference, NULL);
        value->definition = reference->definition;
        *place = as_form(value);
    }
    return *place;
}

Value *eatt_delay(Machine *machine, const Expr *expr, const Environment *environment) {
    switch (expr->kind) {
    case EXPR_VARIABLE:
        return eatt_look_up(environment, expr->level)->value;
    case EXPR_REFERENCE:
        return global(machine, expr);
    case EXPR_FREE:
        return expr->value;
    default:
        return eatt_new_value(machine, VALUE_CLOSURE, expr, environment);
    }
}

Value *eatt_instantiate(Machine *machine, const Value *form, Value *value) {
    return eatt_delay(machine, form->expr->right, eatt_bind(machine, form->environment, value));
}

// Applications of a definition are shared, so that a recursive type with parameters comes back to
// the very same value, and conversion sees that it has gone round.
static Value *extend_spine(Machine *machine, Value *form, Value *argument) {
    if (!form->definition) {
        return as_form(eatt_apply(machine, form, argument));
    }
    void **place = eatt_pair_place(machine->job, &machine->shared, form, argument);
    if (!*place) {
        Value *value = eatt_apply(machine, form, argument);
        value->definition = form->definition;
        *place = as_form(value);
    }
    return *place;
}

static void push(Machine *machine, Value *value, bool is_argument) {
    VECTOR_PUSH(machine->job, machine->pending, (Pending){value, is_argument});
}

static bool has_argument(const Machine *machine) {
    return machine->pending.count && VECTOR_LAST(machine->pending).is_argument;
}

// Stands for an erased variable, which a well-typed term never asks for.
static Value *erased_value(Machine *machine) {
    static const Expr omitted = {.kind = EXPR_OMITTED, .name = {"_", 1}};
    return eatt_new_value(machine, VALUE_CLOSURE, &omitted, NULL);
}

// Runs an expression until a value or a form is at its head, and returns that.
static Value *run(Machine *machine, const Expr *expr, const Environment *environment) {
    for (;;) {
        job_step(machine->job, 1);
        Value *bound = NULL;
        switch (expr->kind) {
        case EXPR_VARIABLE:
        case EXPR_REFERENCE:
        case EXPR_FREE:
            return eatt_delay(machine, expr, environment);
        case EXPR_APPLY:
            if (!expr->erased) {
                push(machine, eatt_delay(machine, expr->right, environment), true);
            }
            expr = expr->left;
            continue;
        case EXPR_PUT:
        case EXPR_ELIM:
            expr = expr->left;
            continue;
        case EXPR_INTRO:
        case EXPR_ANNOTATED:
            expr = expr->right;
            continue;
        case EXPR_DUP:
            bound = eatt_new_value(machine, VALUE_CONTENTS, expr, environment);
            break;
        case EXPR_LET:
            bound = eatt_delay(machine, expr->left, environment);
            break;
        case EXPR_LAMBDA:
            if (expr->erased) {
                bound = erased_value(machine);
            } else if (has_argument(machine)) {
                bound = VECTOR_POP(machine->pending).value;
            }
            break;
        default:
            break;
        }
        if (!bound) {
            return as_form(eatt_new_value(machine, VALUE_CLOSURE, expr, environment));
        }
        environment = eatt_bind(machine, environment, bound);
        expr = expr->right;
    }
}

// Starts on a value whose form is unknown, and returns the one to go on with.
static Value *enter(Machine *machine, Value *value) {
    push(machine, value, false);
    switch (value->kind) {
    case VALUE_APPLY:
        push(machine, value->argument, true);
        return value->function;
    case VALUE_CONTENTS:
        return run(machine, value->expr->left, value->environment);
    case VALUE_INFERRED:
        return run(machine, eatt_quote(machine, value, (Quotation){machine->job, 0, UINT64_MAX}),
                   NULL);
    default:
        return run(machine, value->expr, value->environment);
    }
}

Value *eatt_reduce(Machine *machine, Value *value) {
    for (;;) {
        job_step(machine->job, 1);
        Value *form = value->reduced;
        if (!form) {
            value = enter(machine, value);
        } else if (!machine->pending.count) {
            return form;
        } else if (!has_argument(machine)) {
            VECTOR_POP(machine->pending).value->reduced = form;
        } else if (form_is(form, EXPR_LAMBDA)) {
            value = run(machine, form->expr, form->environment);
        } else {
            value = extend_spine(machine, form, VECTOR_POP(machine->pending).value);
        }
    }
}

Value *eatt_unfold(Machine *machine, Value *form) {
    Value *head = form;
    for (; !head->unfolded && head->kind == VALUE_APPLY; head = head->function) {
        VECTOR_PUSH(machine->job, machine->spine, head);
    }
    if (!head->unfolded) {
        const Declaration *declaration = declaration_of(head->definition);
        head->unfolded = eatt_delay(machine, declaration->body, NULL);
        if (head->definition->failure && !declaration->well_typed) {
            machine->unfolded_fault = head->definition->failure;
        }
    }
    while (machine->spine.count) {
        head = VECTOR_POP(machine->spine);
        head->unfolded = eatt_apply(machine, head->function->unfolded, head->argument);
    }
    return eatt_reduce(machine, form->unfolded);
}

Value *eatt_expose(Machine *machine, Value *value) {
    Value *form = eatt_reduce(machine, value);
    while (form->definition) {
        form = eatt_unfold(machine, form);
    }
    return form;
}
