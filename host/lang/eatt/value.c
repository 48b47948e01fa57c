// Making values and environments. Nothing here evaluates.
#include "lang/eatt/value.h"

#include "base/skew_list.h"

// The record of a definition, with no argument, or of a WHNF that is headed by one.
typedef struct SharedValue {
    const void *head;
    const Value *argument;
    Value *value;
} SharedValue;

static Value **shared_value(Normalizer *normalizer, const void *head, const Value *argument) {
    SharedValue wanted = {head, argument, NULL};
    SharedValue *shared = table_intern(normalizer->job, &normalizer->shared, &wanted,
                                       offsetof(SharedValue, value), sizeof wanted);
    return &shared->value;
}

static uint32_t depth_of(const Environment *environment) {
    return environment ? environment->depth : 0;
}

const Environment *eatt_link(Environment *link, const Environment *outer, Value *value) {
    *link = (Environment){.value = value, .depth = depth_of(outer) + 1};
    SKEW_PUSH(SKEW_BY_ADDRESS, *link, outer);
    return link;
}

const Environment *eatt_bind(Normalizer *normalizer, const Environment *outer, Value *value) {
    return eatt_link(job_alloc(normalizer->job, sizeof(Environment)), outer, value);
}

const Environment *eatt_look_up(const Environment *environment, uint32_t level) {
    assert(level < depth_of(environment));
    SKEW_DROP(SKEW_BY_ADDRESS, environment, depth_of(environment) - 1 - level);
    return environment;
}

Value *eatt_new_value(Normalizer *normalizer, ValueKind kind, const Expr *expr,
                      const Environment *environment) {
    return JOB_MAKE(normalizer->job, Value, kind, .expr = expr, .environment = environment);
}

Value *eatt_variable(Normalizer *normalizer, const Expr *binder) {
    return as_whnf(eatt_new_value(normalizer, VALUE_VARIABLE, binder, NULL));
}

Value *eatt_variable_at(Normalizer *normalizer, size_t height, const Expr *binder) {
    while (normalizer->variables.count <= height) {
        VECTOR_PUSH(normalizer->job, normalizer->variables, NULL);
    }
    Value **place = &normalizer->variables.items[height];
    *place = *place ? *place : eatt_variable(normalizer, binder);
    (*place)->expr = binder;
    (*place)->depth = 0;
    return *place;
}

Value *eatt_apply(Normalizer *normalizer, Value *function, Value *argument) {
    return JOB_MAKE(normalizer->job, Value, VALUE_APPLY, .function = function,
                    .argument = argument);
}

static Value *global(Normalizer *normalizer, const Expr *reference) {
    Value **place = shared_value(normalizer, reference->definition, NULL);
    if (!*place) {
        Value *value = eatt_new_value(normalizer, VALUE_GLOBAL, reference, NULL);
        value->definition = reference->definition;
        *place = as_whnf(value);
    }
    return *place;
}

Value *eatt_delay(Normalizer *normalizer, const Expr *expr, const Environment *environment) {
    switch (expr->kind) {
    case EXPR_VARIABLE:
        return eatt_look_up(environment, expr->level)->value;
    case EXPR_REFERENCE:
        return global(normalizer, expr);
    case EXPR_FREE:
        return expr->value;
    default:
        return eatt_new_value(normalizer, VALUE_CLOSURE, expr, environment);
    }
}

Value *eatt_instantiate(Normalizer *normalizer, const Value *whnf, Value *value) {
    return eatt_delay(normalizer, whnf->expr->right,
                      eatt_bind(normalizer, whnf->environment, value));
}

// Applications of a definition are shared, so that a recursive type with parameters unfolds to
// the very same value, and conversion sees the cycle.
Value *eatt_extend_spine(Normalizer *normalizer, Value *whnf, Value *argument) {
    if (!whnf->definition) {
        return as_whnf(eatt_apply(normalizer, whnf, argument));
    }
    Value **place = shared_value(normalizer, whnf, argument);
    if (!*place) {
        Value *value = eatt_apply(normalizer, whnf, argument);
        value->definition = whnf->definition;
        *place = as_whnf(value);
    }
    return *place;
}
