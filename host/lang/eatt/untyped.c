// Erasure of a term that has no type. What is written as a type becomes `λa. a`, as in rules.c.
#include "lang/eatt/checker.h"

typedef struct ErasureTask {
    const Expr *expr;
    const Environment *environment; // a kept variable has its `depth`; a `let` has its term
    uint32_t depth;
    const Term **place;
} ErasureTask;

typedef struct Eraser {
    TypeChecker *checker;
    VECTOR(ErasureTask) tasks;
} Eraser;

static void schedule(Eraser *eraser, ErasureTask task, const Expr *expr, const Term **place) {
    task.expr = expr;
    task.place = place;
    VECTOR_PUSH(eraser->checker->normalizer->job, eraser->tasks, task);
}

static Term *emit(Eraser *eraser, ErasureTask task, TermKind kind) {
    const Expr *expr = task.expr;
    Term *term = term_new(eraser->checker->job, kind, NULL, NULL,
                          expr->name.text ? expr_name_span(expr) : expr->span);
    *task.place = term;
    return term;
}

static void erase_variable(Eraser *eraser, ErasureTask task) {
    const Environment *link = eatt_look_up(task.environment, task.expr->level);
    const Expr *binder = link->value->expr;
    if (binder->kind == EXPR_LET) {
        task.environment = link->next;
        schedule(eraser, task, binder->left, task.place);
    } else if (binder->erased) {
        job_fail(eraser->checker->normalizer->job, STATUS_TYPE, task.expr->span,
                 "`%.*s` is erased, but is used in a position that is kept",
                 NAME_ARGS(binder->name));
    } else {
        emit(eraser, task, TERM_VAR)->index = task.depth - link->value->depth;
    }
}

static void erase_binder(Eraser *eraser, ErasureTask task) {
    const Expr *expr = task.expr;
    const Term **body = task.place;
    if (expr->kind == EXPR_DUP) {
        Term *dup = emit(eraser, task, TERM_DUP);
        schedule(eraser, task, expr->left, &dup->left);
        body = &dup->right;
    } else if (expr->kind == EXPR_LAMBDA && !expr->erased) {
        body = &emit(eraser, task, TERM_LAM)->left;
    }
    Value *variable = eatt_variable(eraser->checker->normalizer, expr);
    variable->depth = task.depth += body != task.place;
    task.environment = eatt_bind(eraser->checker->normalizer, task.environment, variable);
    schedule(eraser, task, expr->right, body);
}

static void erase(Eraser *eraser, ErasureTask task) {
    const Expr *expr = task.expr;
    TypeChecker *checker = eraser->checker;
    switch (expr->kind) {
    case EXPR_VARIABLE:
        erase_variable(eraser, task);
        break;
    case EXPR_REFERENCE:
        emit(eraser, task, TERM_REF)->definition = expr->definition;
        VECTOR_PUSH(checker->job, checker->check->declaration->kept, (Expr *)expr);
        break;
    case EXPR_LAMBDA:
    case EXPR_DUP:
    case EXPR_LET:
        erase_binder(eraser, task);
        break;
    case EXPR_APPLY:
        if (!expr->erased) {
            Term *apply = emit(eraser, task, TERM_APP);
            schedule(eraser, task, expr->right, &apply->right);
            task.place = &apply->left;
        }
        schedule(eraser, task, expr->left, task.place);
        break;
    case EXPR_PUT:
        schedule(eraser, task, expr->left, &emit(eraser, task, TERM_BOX)->left);
        break;
    case EXPR_ELIM:
        schedule(eraser, task, expr->left, task.place);
        break;
    case EXPR_INTRO:
    case EXPR_ANNOTATED:
        schedule(eraser, task, expr->right, task.place);
        break;
    default:
        emit(eraser, task, TERM_LAM)->left = term_var(checker->job, 0, expr->span);
    }
}

void eatt_erase_untyped(Job *scratch, void *context) {
    TypeChecker *checker = context;
    Declaration *declaration = checker->check->declaration;
    declaration->untyped = true;
    declaration->kept.count = 0;
    Eraser eraser = {.checker = checker};
    schedule(&eraser, (ErasureTask){0}, declaration->body, &checker->check->term);
    while (eraser.tasks.count) {
        job_step(scratch, 1);
        erase(&eraser, VECTOR_POP(eraser.tasks));
    }
}
