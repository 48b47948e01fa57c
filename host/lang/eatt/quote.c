// From values back to expressions, for messages and for inferred types.
//
// Quoting follows what was written, not what has been evaluated: erased arguments and boxes stay,
// and definitions keep their names. It substitutes variables and contracts the redexes that this
// makes, so that a motive applied to a term reads as the type that it stands for.
#include "lang/eatt/value.h"

typedef struct Quoter {
    Normalizer *normalizer;
    Quotation quotation;
} Quoter;

static Expr *emit(Quoter *quoter, Expr **place, ExprKind kind, const Expr *model) {
    *place = JOB_MAKE(quoter->quotation.job, Expr, kind, model->erased, .name = model->name);
    return *place;
}

static void schedule(Quoter *quoter, const Expr *expr, const Environment *environment, Expr **place,
                     uint32_t depth) {
    VECTOR_PUSH(quoter->normalizer->job, quoter->normalizer->quote_tasks,
                (QuoteTask){.expr = expr, .environment = environment, place, depth});
}

static void emit_value(Quoter *quoter, QuoteTask task) {
    Value *value = task.value;
    const Expr *expr = value->expr;
    if (value->depth && value->depth <= task.depth) {
        emit(quoter, task.place, EXPR_VARIABLE, expr)->level = value->depth - 1;
    } else if (value->kind == VALUE_VARIABLE) {
        emit(quoter, task.place, EXPR_FREE, expr)->value = value;
    } else if (value->kind == VALUE_GLOBAL) {
        emit(quoter, task.place, EXPR_REFERENCE, expr)->definition = expr->definition;
    } else if (value->kind == VALUE_CONTENTS) {
        Expr *dup = emit(quoter, task.place, EXPR_DUP, expr);
        emit(quoter, &dup->right, EXPR_VARIABLE, expr)->level = task.depth;
        schedule(quoter, expr->left, value->environment, &dup->left, task.depth);
    } else {
        Expr *all = emit(quoter, task.place, EXPR_ALL, expr);
        value->environment->value->depth = task.depth + 1;
        VECTOR_PUSH(quoter->normalizer->job, quoter->normalizer->quote_tasks,
                    (QuoteTask){.value = value->codomain, &all->right, task.depth + 1});
        schedule(quoter, expr->left, value->environment->next, &all->left, task.depth);
    }
}

static void emit_expr(Quoter *quoter, QuoteTask task) {
    Normalizer *normalizer = quoter->normalizer;
    const Expr *expr = task.expr;
    Expr *copy = emit(quoter, task.place, expr->kind, expr);
    if (expr_binds(expr->kind)) {
        Value *variable = eatt_variable(normalizer, expr);
        variable->depth = task.depth + 1;
        schedule(quoter, expr->right, eatt_bind(normalizer, task.environment, variable),
                 &copy->right, task.depth + 1);
    } else if (expr->right) {
        schedule(quoter, expr->right, task.environment, &copy->right, task.depth);
    }
    if (expr->left && expr->kind != EXPR_LAMBDA) {
        schedule(quoter, expr->left, task.environment, &copy->left, task.depth);
    }
}

// Takes one step towards the head of the task, and stacks the applications that it passes.
// False if the task is its own head.
static bool approach_head(Quoter *quoter, QuoteTask *task) {
    Normalizer *normalizer = quoter->normalizer;
    const Expr *expr = task->expr;
    if (!expr) {
        const Value *value = task->value;
        if (value->kind == VALUE_GLOBAL && !value->expr->name.length && !quoter->quotation.shares) {
            task->expr = declaration_of(value->definition)->body;
            task->environment = NULL;
            return true;
        }
        if (value->kind != VALUE_CLOSURE) {
            return false;
        }
        task->expr = value->expr;
        task->environment = value->environment;
        return true;
    }
    Value *bound = NULL;
    switch (expr->kind) {
    case EXPR_VARIABLE:
    case EXPR_REFERENCE:
    case EXPR_FREE:
        task->value = eatt_delay(normalizer, expr, task->environment);
        task->expr = NULL;
        return true;
    case EXPR_APPLY:
        VECTOR_PUSH(normalizer->job, normalizer->arguments, *task);
        task->expr = expr->left;
        return true;
    case EXPR_ANNOTATED:
        task->expr = expr->right;
        return true;
    case EXPR_LET:
        bound = eatt_delay(normalizer, expr->left, task->environment);
        break;
    case EXPR_LAMBDA: {
        if (!normalizer->arguments.count ||
            VECTOR_LAST(normalizer->arguments).expr->erased != expr->erased) {
            return false;
        }
        QuoteTask apply = VECTOR_POP(normalizer->arguments);
        bound = eatt_delay(normalizer, apply.expr->right, apply.environment);
        break;
    }
    default:
        return false;
    }
    task->environment = eatt_bind(normalizer, task->environment, bound);
    task->expr = expr->right;
    return true;
}

static void quote_task(Quoter *quoter, QuoteTask task) {
    static const Expr ellipsis = {.name = {"...", 3}};
    Normalizer *normalizer = quoter->normalizer;
    normalizer->arguments.count = 0;
    do {
        job_step(normalizer->job, 1);
        if (!quoter->quotation.fuel) {
            emit(quoter, task.place, EXPR_OMITTED, &ellipsis);
            return;
        }
        quoter->quotation.fuel--;
    } while (approach_head(quoter, &task));

    for (size_t i = 0; i < normalizer->arguments.count; i++) {
        QuoteTask apply = normalizer->arguments.items[i];
        Expr *copy = emit(quoter, task.place, EXPR_APPLY, apply.expr);
        schedule(quoter, apply.expr->right, apply.environment, &copy->right, task.depth);
        task.place = &copy->left;
    }
    if (task.expr) {
        emit_expr(quoter, task);
    } else {
        emit_value(quoter, task);
    }
}

Expr *eatt_quote(Normalizer *normalizer, Value *value, Quotation quotation) {
    Quoter quoter = {normalizer, quotation};
    Expr *result = NULL;
    normalizer->quote_tasks.count = 0;
    quote_task(&quoter, (QuoteTask){.value = value, &result, quotation.depth});
    while (normalizer->quote_tasks.count) {
        quote_task(&quoter, VECTOR_POP(normalizer->quote_tasks));
    }
    return result;
}
