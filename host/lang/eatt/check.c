// One check. It runs in a job of its own, so that its values are freed when it ends, and its steps
// count against its own limit and not the user's.
#include "lang/eatt/checker.h"

#include "base/minmax.h"

#include <inttypes.h>

static void check_declaration(Job *scratch, void *context) {
    static const Expr universe = {.kind = EXPR_TYPE};
    TypeChecker *checker = context;
    Normalizer *normalizer = &checker->normalizer;
    Declaration *declaration = checker->check->declaration;
    (void)scratch;
    checker->universe = eatt_reduce(normalizer, eatt_delay(normalizer, &universe, NULL));
    declaration->kept.count = 0;

    Value *type = NULL;
    if (declaration->declared) {
        eatt_apply_rules(checker, declaration->type, checker->universe, false);
        type = eatt_delay(normalizer, declaration->type, NULL);
    }
    eatt_apply_rules(checker, declaration->body, type, true);
    checker->check->term = checker->term;
    if (!declaration->type && checker->check->wants_type) {
        declaration->type =
            eatt_quote(normalizer, checker->type, (Quotation){checker->job, 0, UINT64_MAX});
    }
}

static void explain_failure(Job *scratch, void *context) {
    TypeChecker *checker = context;
    Failure *failure = &scratch->failure;
    if (failure->exhausted == RESOURCE_STEPS) {
        const Expr *expr = checker->judgements.count ? VECTOR_LAST(checker->judgements).expr
                                                     : checker->check->declaration->body;
        job_failure(scratch, STATUS_LIMIT, expr->span,
                    "this was not checked within %" PRIu64 " steps, and a type may diverge",
                    scratch->limits.steps)
            ->exhausted = RESOURCE_STEPS;
    }
    scratch->limits.steps = 0;
    if (checker->lacks_type && !checker->check->declaration->declared && failure->hint) {
        failure->hint = job_format(scratch, "%s\nor run it with no types, and prove nothing, with -d", failure->hint);
    }
    failure->hint = eatt_explain(checker, failure->hint);
}

static void check_in_scratch(Job *scratch, void *context) {
    TypeChecker *checker = context;
    uint64_t steps = CHECK_STEPS + checker->check->summary.size * CHECK_STEPS_PER_EXPR;
    job_limit_steps(scratch, larger(scratch->limits.steps, steps));
    checker->normalizer.job = scratch;
    if (job_try(scratch, check_declaration, checker)) {
        return;
    }
    if (checker->lacks_type && checker->check->may_be_untyped && !checker->check->declaration->declared) {
        eatt_erase_untyped(checker);
        return;
    }
    if (scratch->failure.status == STATUS_TYPE || scratch->failure.exhausted == RESOURCE_STEPS) {
        job_try(scratch, explain_failure, checker);
    }
    checker->check->cause = checker->normalizer.unfolded_fault;
    job_throw(scratch);
}

void eatt_check(Job *job, void *context) {
    TypeChecker checker = {.job = job, .check = context, .variable.kind = EXPR_VARIABLE};
    checker.box = (Expr){.kind = EXPR_BOX, .left = &checker.variable};
    checker.check->unerased = NULL;
    job_with_scratch(job, check_in_scratch, &checker);
}
