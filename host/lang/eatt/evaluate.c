// A call-by-need machine that brings values to weak head normal form.
#include "lang/eatt/value.h"

static void push(Normalizer *normalizer, Value *value, bool is_argument) {
    VECTOR_PUSH(normalizer->job, normalizer->pending, (Continuation){value, is_argument});
}

static bool has_argument(const Normalizer *normalizer) {
    return normalizer->pending.count && VECTOR_LAST(normalizer->pending).is_argument;
}

// Stands for an erased variable, which a well-typed term never asks for.
static Value *erased_value(Normalizer *normalizer) {
    static const Expr omitted = {.kind = EXPR_OMITTED, .name = {"_", 1}};
    return eatt_new_value(normalizer, VALUE_CLOSURE, &omitted, NULL);
}

// Runs an expression until a value or a WHNF is at its head, and returns that.
static Value *run(Normalizer *normalizer, const Expr *expr, const Environment *environment) {
    for (;;) {
        job_step(normalizer->job, 1);
        Value *bound = NULL;
        switch (expr->kind) {
        case EXPR_VARIABLE:
        case EXPR_REFERENCE:
        case EXPR_FREE:
            return eatt_delay(normalizer, expr, environment);
        case EXPR_APPLY:
            if (!expr->erased) {
                push(normalizer, eatt_delay(normalizer, expr->right, environment), true);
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
            bound = eatt_new_value(normalizer, VALUE_CONTENTS, expr, environment);
            break;
        case EXPR_LET:
            bound = eatt_delay(normalizer, expr->left, environment);
            break;
        case EXPR_LAMBDA:
            if (expr->erased) {
                bound = erased_value(normalizer);
            } else if (has_argument(normalizer)) {
                bound = VECTOR_POP(normalizer->pending).value;
            }
            break;
        default:
            break;
        }
        if (!bound) {
            return as_whnf(eatt_new_value(normalizer, VALUE_CLOSURE, expr, environment));
        }
        environment = eatt_bind(normalizer, environment, bound);
        expr = expr->right;
    }
}

// Starts on a value whose WHNF is unknown, and returns the one to go on with.
static Value *enter(Normalizer *normalizer, Value *value) {
    push(normalizer, value, false);
    switch (value->kind) {
    case VALUE_APPLY:
        push(normalizer, value->argument, true);
        return value->function;
    case VALUE_CONTENTS:
        return run(normalizer, value->expr->left, value->environment);
    case VALUE_INFERRED:
        return run(normalizer,
                   eatt_quote(normalizer, value, (Quotation){normalizer->job, 0, UINT64_MAX, true}),
                   NULL);
    default:
        return run(normalizer, value->expr, value->environment);
    }
}

Value *eatt_reduce(Normalizer *normalizer, Value *value) {
    for (;;) {
        job_step(normalizer->job, 1);
        Value *whnf = value->reduced;
        if (!whnf) {
            value = enter(normalizer, value);
        } else if (!normalizer->pending.count) {
            return whnf;
        } else if (!has_argument(normalizer)) {
            VECTOR_POP(normalizer->pending).value->reduced = whnf;
        } else if (whnf_is(whnf, EXPR_LAMBDA)) {
            value = run(normalizer, whnf->expr, whnf->environment);
        } else {
            value = eatt_extend_spine(normalizer, whnf, VECTOR_POP(normalizer->pending).value);
        }
    }
}

Value *eatt_unfold(Normalizer *normalizer, Value *whnf) {
    assert(whnf->definition && whnf->reduced == whnf);
    Value *head = whnf;
    for (; !head->unfolded && head->kind == VALUE_APPLY; head = head->function) {
        VECTOR_PUSH(normalizer->job, normalizer->spine, head);
    }
    if (!head->unfolded) {
        const Declaration *declaration = declaration_of(head->definition);
        head->unfolded = eatt_delay(normalizer, declaration->body, NULL);
        if (head->definition->failure && !declaration->well_typed) {
            normalizer->unfolded_fault = head->definition->failure;
        }
    }
    while (normalizer->spine.count) {
        head = VECTOR_POP(normalizer->spine);
        head->unfolded = eatt_apply(normalizer, head->function->unfolded, head->argument);
    }
    return eatt_reduce(normalizer, whnf->unfolded);
}

// A function is exposed before it is applied, so that a chain of definitions is followed only once.
Value *eatt_unfold_head(Normalizer *normalizer, Value *value) {
    Job *job = normalizer->job;
    Value *whnf = eatt_reduce(normalizer, value);
    while (whnf->definition || normalizer->exposing.count) {
        job_step(job, 1);
        if (!whnf->definition) {
            Continuation next = VECTOR_POP(normalizer->exposing);
            if (next.is_argument) {
                whnf = eatt_reduce(normalizer, eatt_apply(normalizer, whnf, next.value));
            } else {
                next.value->exposed = whnf;
            }
        } else if (whnf->exposed) {
            whnf = whnf->exposed;
        } else {
            VECTOR_PUSH(job, normalizer->exposing, (Continuation){whnf, false});
            if (whnf->kind == VALUE_APPLY) {
                VECTOR_PUSH(job, normalizer->exposing, (Continuation){whnf->argument, true});
            }
            whnf = whnf->kind == VALUE_APPLY ? whnf->function : eatt_unfold(normalizer, whnf);
        }
    }
    return whnf;
}
