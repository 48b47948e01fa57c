// A bidirectional checker. Each judgement on the stack runs its expression's rule once before each
// of its parts and once at the end, when it leaves its type and its erased term in the checker.
//
// The erased term is what must be stratified and free of recursion, so two things keep the logic
// sound. Whatever has the type `Type` becomes an inert term. And an erased variable is allowed only
// where evaluation does not look: conversion ignores erased arguments, so not even a type that is
// passed around may depend on one.
#include "lang/eatt/checker.h"
#include "syntax/dependencies.h"

static const char *in_dialect(const TypeChecker *checker, const char *specification,
                              const char *original) {
    return checker->check->summary.dialect == DIALECT_ORIGINAL ? original : specification;
}

static _Noreturn void refuse(TypeChecker *checker, const Expr *expr, const char *message,
                             const char *advice) {
    job_failure(checker->normalizer->job, STATUS_TYPE, expr->span, "%s", message)->hint = advice;
    job_throw(checker->normalizer->job);
}

// The message goes on from the expression's name.
static _Noreturn void refuse_named(TypeChecker *checker, const Expr *expr, const char *message,
                                   const char *advice) {
    job_failure(checker->normalizer->job, STATUS_TYPE, expr->span, "`%.*s` %s",
                NAME_ARGS(expr->name), message)
        ->hint = advice;
    job_throw(checker->normalizer->job);
}

// ---- Types

static Value *unfold_expected(TypeChecker *checker, Value *type) {
    checker->expected = type;
    return eatt_unfold_head(checker->normalizer, type);
}

static Value *unfold_found(TypeChecker *checker, Value *type) {
    checker->found = type;
    return eatt_unfold_head(checker->normalizer, type);
}

static Value *left_of(TypeChecker *checker, const Value *whnf) {
    return eatt_delay(checker->normalizer, whnf->expr->left, whnf->environment);
}

static Value *value_of(TypeChecker *checker, const Judgement *judgement, const Expr *part) {
    return eatt_delay(checker->normalizer, part, judgement->environment);
}

static void require_equal(TypeChecker *checker, const Expr *expr, Value *expected, Value *found) {
    checker->expected = expected;
    checker->found = found;
    if (eatt_convertible(checker->normalizer, expected, found, &checker->check->unerased)) {
        return;
    }
    const char *advice = checker->check->unerased
                             ? "an argument is erased in one of these and kept in the other"
                             : NULL;
    if (expr->kind == EXPR_VARIABLE || expr->kind == EXPR_REFERENCE) {
        refuse_named(checker, expr, "does not have the expected type", advice);
    }
    refuse(checker, expr, "this term does not have the expected type", advice);
}

// ---- The stack

static Occurrence in_type(Occurrence site) {
    site.kept = false;
    return site;
}

static Occurrence in_erased(Occurrence site) {
    site.erasures++;
    return in_type(site);
}

static void push_judgement(TypeChecker *checker, const Expr *expr, const Environment *environment,
                           Value *expected, Occurrence site) {
    VECTOR_PUSH(checker->normalizer->job, checker->judgements,
                (Judgement){.expr = expr,
                            .environment = environment,
                            .expected = expected,
                            .site = site,
                            .first_kept = checker->check->declaration->kept.count});
}

// These two may reallocate the stack, so a rule calls them last.
static void check_left(TypeChecker *checker, Judgement *judgement, Value *expected,
                       Occurrence site) {
    judgement->parts_checked++;
    push_judgement(checker, judgement->expr->left, judgement->environment, expected, site);
}

static void check_right(TypeChecker *checker, Judgement *judgement, Value *expected,
                        Occurrence site) {
    judgement->parts_checked++;
    const TypedBinder *binder = judgement->binder;
    site.depth += binder && !judgement->expr->erased;
    push_judgement(checker, judgement->expr->right, binder ? &binder->link : judgement->environment,
                   expected, site);
}

static const TypedBinder *new_binder(TypeChecker *checker, const Judgement *judgement, Value *value,
                                     Value *type) {
    TypedBinder *binder = job_alloc(checker->normalizer->job, sizeof *binder);
    *binder = (TypedBinder){.expr = judgement->expr, .type = type, .site = judgement->site};
    eatt_link(&binder->link, judgement->environment, value);
    return binder;
}

// Only the inferred type of a lambda keeps its variable beyond the judgement.
static Value *bind_variable(TypeChecker *checker, Judgement *judgement, Value *type) {
    Normalizer *normalizer = checker->normalizer;
    Value *variable = judgement->expected
                          ? eatt_variable_at(normalizer, checker->judgements.count, judgement->expr)
                          : eatt_variable(normalizer, judgement->expr);
    judgement->binder = new_binder(checker, judgement, variable, type);
    return variable;
}

// NULL where nothing is kept.
static Term *erased_term(TypeChecker *checker, const Judgement *judgement, TermKind kind,
                         const Term *left, const Term *right) {
    const Expr *expr = judgement->expr;
    if (!judgement->site.kept) {
        return NULL;
    }
    return term_new(checker->job, kind, left, right,
                    expr->name.text ? expr_name_span(expr) : expr->span);
}

static void conclude(TypeChecker *checker, Judgement *judgement, Value *type, const Term *term) {
    judgement->binder = NULL;
    if (judgement->expected && judgement->expected != type) {
        require_equal(checker, judgement->expr, judgement->expected, type);
    }
    if (judgement->site.kept && type->kind != VALUE_INFERRED &&
        whnf_is(unfold_found(checker, type), EXPR_TYPE)) {
        Span span = judgement->expr->span;
        term = term_new(checker->job, TERM_LAM, term_var(checker->job, 0, span), NULL, span);
        checker->check->declaration->kept.count = judgement->first_kept;
    }
    checker->type = type;
    checker->term = term;
    checker->judgements.count--;
}

// ---- The rules

// A `let` substitutes, so its term is checked at each use. A use that erasure drops is spared that
// if the latest check already covers it.
static void check_let_use(TypeChecker *checker, Judgement *judgement, TypedBinder *binder) {
    LetUse *use = &binder->latest_use;
    Occurrence site = judgement->site;
    Value *expected = judgement->expected;
    if (judgement->parts_checked) {
        *use = (LetUse){expected ? expected : checker->type, !expected, site.erasures};
        conclude(checker, judgement, use->type, checker->term);
    } else if (use->type && !site.kept && use->erasures <= site.erasures &&
               (use->inferred || use->type == expected)) {
        conclude(checker, judgement, use->type, NULL);
    } else {
        judgement->parts_checked++;
        push_judgement(checker, binder->expr->left, binder->link.next, expected, site);
    }
}

static void check_variable(TypeChecker *checker, Judgement *judgement) {
    const Expr *expr = judgement->expr;
    TypedBinder *binder = (TypedBinder *)eatt_look_up(judgement->environment, expr->level);
    if (!binder->type) {
        check_let_use(checker, judgement, binder);
        return;
    }
    if (binder->expr->kind == EXPR_LAMBDA && binder->expr->erased &&
        binder->site.erasures == judgement->site.erasures) {
        refuse_named(checker, expr, "is erased, but is used in a position that is kept",
                     "use it only in erased arguments and annotations, or drop the `-` from its "
                     "binder");
    }
    Term *term = erased_term(checker, judgement, TERM_VAR, NULL, NULL);
    if (term) {
        term->index = judgement->site.depth - binder->site.depth - 1;
    }
    conclude(checker, judgement, binder->type, term);
}

static void check_reference(TypeChecker *checker, Judgement *judgement) {
    const Expr *expr = judgement->expr;
    const Expr *type = declaration_of(expr->definition)->type;
    if (declaration_of(expr->definition)->untyped) {
        checker->lacks_type = true;
        refuse_named(checker, expr, "has no type", NULL);
    }
    if (!type) {
        assert(checker->check->definition); // a term on its own may use only typed definitions
        Job *job = checker->normalizer->job;
        Failure *cycle = cycle_failure(
            job, checker->check->definition, expr_name_span(expr),
            in_dialect(checker, "so its type cannot be inferred; declare it: `name : T = t`",
                       "so its type cannot be inferred; declare it: `. name : T = t`"));
        cycle->status = STATUS_TYPE;
        job_fail_with(job, cycle);
    }
    Term *term = erased_term(checker, judgement, TERM_REF, NULL, NULL);
    if (term) {
        term->definition = expr->definition;
        VECTOR_PUSH(checker->job, checker->check->declaration->kept, (Expr *)expr);
    }
    conclude(checker, judgement, eatt_delay(checker->normalizer, type, NULL), term);
}

static void check_let(TypeChecker *checker, Judgement *judgement) {
    Value *value = value_of(checker, judgement, judgement->expr->left);
    judgement->environment = &new_binder(checker, judgement, value, NULL)->link;
    judgement->expr = judgement->expr->right;
}

//   A : Type    x : A |- B : Type        A : Type        x : ${x} A |- A : Type
//   -----------------------------       ---------        ----------------------
//        (x : A) -> B : Type            !A : Type            ${x} A : Type
static void check_type_former(TypeChecker *checker, Judgement *judgement) {
    const Expr *expr = judgement->expr;
    if (!judgement->parts_checked && expr->left) {
        check_left(checker, judgement, checker->universe, in_type(judgement->site));
    } else if (expr->right && !judgement->binder) {
        bind_variable(checker, judgement,
                      value_of(checker, judgement, expr->left ? expr->left : expr));
        check_right(checker, judgement, checker->universe, in_type(judgement->site));
    } else {
        conclude(checker, judgement, checker->universe, NULL);
    }
}

static Value *expected_function_type(TypeChecker *checker, const Judgement *judgement) {
    const Expr *expr = judgement->expr;
    Value *whnf = unfold_expected(checker, judgement->expected);
    if (!whnf_is(whnf, EXPR_ALL)) {
        refuse(checker, expr, "this is a lambda, but the expected type is not a function type",
               whnf_is(whnf, EXPR_SELF)
                   ? in_dialect(checker, "a value of a self type T is made with `$intr{T} t`",
                                "a value of a self type T is made with `@T t`")
                   : NULL);
    }
    if (whnf->expr->erased != expr->erased) {
        refuse(checker, expr,
               expr->erased ? "this lambda erases its argument, but the expected type keeps it"
                            : "this lambda keeps its argument, but the expected type erases it",
               in_dialect(checker, "`λ-x. t` goes with `(-x : A) -> B`",
                          "`[-x] t` goes with `{-x : A} B`"));
    }
    return whnf;
}

static void check_lambda_body(TypeChecker *checker, Judgement *judgement) {
    const Expr *expr = judgement->expr;
    Value *domain = expr->left ? value_of(checker, judgement, expr->left) : NULL;
    if (!judgement->expected) {
        if (!domain) {
            checker->lacks_type = true;
            refuse(checker, expr, "the type of this lambda cannot be inferred",
                   in_dialect(checker, "make it a definition with a type: `name : T = t`",
                              "give its variable a type: `[x : A] t`"));
        }
        bind_variable(checker, judgement, domain);
        check_right(checker, judgement, NULL, judgement->site);
        return;
    }
    Value *whnf = expected_function_type(checker, judgement);
    if (domain) {
        checker->expected = left_of(checker, whnf);
        checker->found = domain;
        const Expr *unerased = NULL;
        if (!eatt_convertible(checker->normalizer, checker->expected, domain, &unerased)) {
            refuse(checker, expr->left, "this is not the type of the expected function's argument",
                   NULL);
        }
    }
    Value *variable = bind_variable(checker, judgement, left_of(checker, whnf));
    check_right(checker, judgement, eatt_instantiate(checker->normalizer, whnf, variable),
                judgement->site);
}

//        x : A |- t : B
//   ------------------------
//    λx. t : (x : A) -> B
static void check_lambda(TypeChecker *checker, Judgement *judgement) {
    const Expr *expr = judgement->expr;
    if (!judgement->parts_checked && expr->left) {
        check_left(checker, judgement, checker->universe, in_erased(judgement->site));
        return;
    }
    if (!judgement->binder) {
        check_lambda_body(checker, judgement);
        return;
    }
    Value *type = judgement->expected;
    if (!type) {
        type = eatt_new_value(checker->normalizer, VALUE_INFERRED, expr, &judgement->binder->link);
        type->codomain = checker->type;
    }
    conclude(checker, judgement, type,
             expr->erased ? checker->term
                          : erased_term(checker, judgement, TERM_LAM, checker->term, NULL));
}

// A self type is eliminated wherever a function is needed.
static Value *found_function_type(TypeChecker *checker, const Judgement *judgement) {
    const Expr *expr = judgement->expr;
    Value *whnf = unfold_found(checker, checker->type);
    while (whnf_is(whnf, EXPR_SELF)) {
        Value *self = value_of(checker, judgement, expr->left);
        whnf = unfold_found(checker, eatt_instantiate(checker->normalizer, whnf, self));
    }
    if (!whnf_is(whnf, EXPR_ALL)) {
        refuse(checker, expr->left, "this is given an argument, but is not a function",
               whnf_is(whnf, EXPR_BOX) ? in_dialect(checker, "open a box with `dup f = a; #(f x)`",
                                                    "open a box with `[f = a] |(f x)`")
                                       : NULL);
    }
    if (whnf->expr->erased != expr->erased) {
        refuse(checker, expr->right,
               expr->erased ? "this argument is erased, but the function keeps it"
                            : "this argument is kept, but the function erases it",
               expr->erased ? "drop the `-` before it" : "write `-` before it");
    }
    return whnf;
}

//   f : (x : A) -> B    a : A
//   -------------------------
//       (f a) : B[x <- a]
static void check_application(TypeChecker *checker, Judgement *judgement) {
    const Expr *expr = judgement->expr;
    if (!judgement->parts_checked) {
        check_left(checker, judgement, NULL, judgement->site);
    } else if (judgement->parts_checked == 1) {
        judgement->left = checker->term;
        judgement->whnf = found_function_type(checker, judgement);
        check_right(checker, judgement, left_of(checker, judgement->whnf),
                    expr->erased ? in_erased(judgement->site) : judgement->site);
    } else {
        Value *argument = value_of(checker, judgement, expr->right);
        conclude(checker, judgement,
                 eatt_instantiate(checker->normalizer, judgement->whnf, argument),
                 expr->erased
                     ? judgement->left
                     : erased_term(checker, judgement, TERM_APP, judgement->left, checker->term));
    }
}

//    a : A
//   -------
//   #a : !A
static void check_put(TypeChecker *checker, Judgement *judgement) {
    Normalizer *normalizer = checker->normalizer;
    Value *type = judgement->expected;
    if (!judgement->parts_checked) {
        Value *whnf = type ? unfold_expected(checker, type) : NULL;
        if (whnf && !whnf_is(whnf, EXPR_BOX)) {
            refuse(checker, judgement->expr,
                   "this is a box, but the expected type is not a box type", NULL);
        }
        check_left(checker, judgement, whnf ? left_of(checker, whnf) : NULL, judgement->site);
        return;
    }
    if (!type) {
        type = eatt_delay(normalizer, &checker->box, eatt_bind(normalizer, NULL, checker->type));
    }
    conclude(checker, judgement, type,
             erased_term(checker, judgement, TERM_BOX, checker->term, NULL));
}

//   a : !A    x : A |- b : B
//   ------------------------    x stands for the contents of a, in b and in B
//      (dup x = a; b) : B
static void check_duplication(TypeChecker *checker, Judgement *judgement) {
    const Expr *expr = judgement->expr;
    if (!judgement->parts_checked) {
        check_left(checker, judgement, NULL, judgement->site);
    } else if (judgement->parts_checked == 1) {
        Value *whnf = unfold_found(checker, checker->type);
        if (!whnf_is(whnf, EXPR_BOX)) {
            refuse(checker, expr->left, "this is duplicated, but is not a box",
                   "only a value of a type `!A` can be duplicated");
        }
        Value *contents =
            eatt_new_value(checker->normalizer, VALUE_CONTENTS, expr, judgement->environment);
        judgement->left = checker->term;
        judgement->binder = new_binder(checker, judgement, contents, left_of(checker, whnf));
        check_right(checker, judgement, judgement->expected, judgement->site);
    } else {
        conclude(checker, judgement, judgement->expected ? judgement->expected : checker->type,
                 erased_term(checker, judgement, TERM_DUP, judgement->left, checker->term));
    }
}

//   T : Type    t : T        T = ${x} A : Type    t : A[x <- t]
//   -----------------        ----------------------------------
//     (: T = t) : T                   $intr{T} t : T
static void check_annotated(TypeChecker *checker, Judgement *judgement) {
    const Expr *expr = judgement->expr;
    if (!judgement->parts_checked) {
        check_left(checker, judgement, checker->universe, in_erased(judgement->site));
    } else if (judgement->parts_checked == 1) {
        Value *type = judgement->whnf = value_of(checker, judgement, expr->left);
        if (expr->kind == EXPR_INTRO) {
            Value *whnf = unfold_found(checker, type);
            if (!whnf_is(whnf, EXPR_SELF)) {
                refuse(checker, expr->left, "this is introduced as a self type, but is not one",
                       NULL);
            }
            type = eatt_instantiate(checker->normalizer, whnf, value_of(checker, judgement, expr));
        }
        check_right(checker, judgement, type, judgement->site);
    } else {
        conclude(checker, judgement, judgement->whnf, checker->term);
    }
}

//       t : ${x} A
//   --------------------
//   $elim{t} : A[x <- t]
static void check_elimination(TypeChecker *checker, Judgement *judgement) {
    const Expr *operand = judgement->expr->left;
    if (!judgement->parts_checked) {
        check_left(checker, judgement, NULL, judgement->site);
        return;
    }
    Value *whnf = unfold_found(checker, checker->type);
    if (!whnf_is(whnf, EXPR_SELF)) {
        refuse(checker, operand, "this is eliminated, but does not have a self type", NULL);
    }
    Value *self = value_of(checker, judgement, operand);
    conclude(checker, judgement, eatt_instantiate(checker->normalizer, whnf, self), checker->term);
}

static void (*const RULES[])(TypeChecker *checker, Judgement *judgement) = {
    [EXPR_TYPE] = check_type_former,    [EXPR_VARIABLE] = check_variable,
    [EXPR_REFERENCE] = check_reference, [EXPR_ALL] = check_type_former,
    [EXPR_LAMBDA] = check_lambda,       [EXPR_APPLY] = check_application,
    [EXPR_BOX] = check_type_former,     [EXPR_PUT] = check_put,
    [EXPR_DUP] = check_duplication,     [EXPR_LET] = check_let,
    [EXPR_SELF] = check_type_former,    [EXPR_INTRO] = check_annotated,
    [EXPR_ELIM] = check_elimination,    [EXPR_ANNOTATED] = check_annotated,
};

void eatt_apply_rules(TypeChecker *checker, const Expr *expr, Value *expected, bool kept) {
    push_judgement(checker, expr, NULL, expected, (Occurrence){.kept = kept});
    while (checker->judgements.count) {
        checker->expected = checker->found = NULL;
        job_step(checker->normalizer->job, 1);
        Judgement *judgement = &VECTOR_LAST(checker->judgements);
        assert(judgement->expr->kind < COUNT_OF(RULES)); // it was parsed, not quoted
        RULES[judgement->expr->kind](checker, judgement);
    }
    checker->expected = checker->found = NULL;
}
