// One check. Its values are in a scratch job, so that they can be freed, and its steps count
// against a limit of its own and not the user's.
#include "lang/eatt/checker.h"

#include "base/minmax.h"

#include <inttypes.h>

// How much a normalizer may keep for later checks. It grows with the program, as the cost of
// starting afresh does.
enum { KEPT_BYTES = 8 << 20, KEPT_BYTES_PER_EXPR = 256 };

static Expr *refer_to_type(Job *job, Expr *type, uint32_t rank) {
    if (!type->left && type->kind != EXPR_SELF) {
        return type;
    }
    Declaration *declaration = JOB_MAKE(job, Declaration, type, .rank = rank);
    return JOB_MAKE(job, Expr, EXPR_REFERENCE,
                    .definition =
                        JOB_MAKE(job, Definition, .number = NOT_IN_BOOK, .extra = declaration));
}

static void check_declaration(Job *scratch, void *context) {
    static const Expr universe = {.kind = EXPR_TYPE};
    TypeChecker *checker = context;
    Normalizer *normalizer = checker->normalizer;
    TypeCheck *check = checker->check;
    Declaration *declaration = check->declaration;
    (void)scratch;
    checker->universe = eatt_reduce(normalizer, eatt_delay(normalizer, &universe, NULL));
    declaration->kept.count = 0;

    Value *type = NULL;
    if (declaration->declared) {
        eatt_apply_rules(checker, declaration->type, checker->universe, false);
        type = eatt_delay(normalizer, declaration->type, NULL);
    }
    eatt_apply_rules(checker, declaration->body, type, true);
    check->term = checker->term;
    if (!type && (check->definition || check->writes_type)) {
        bool shares = !check->writes_type;
        Expr *inferred =
            eatt_quote(normalizer, checker->type, (Quotation){checker->job, 0, UINT64_MAX, shares});
        declaration->type =
            shares ? refer_to_type(checker->job, inferred, declaration->rank) : inferred;
    }
}

static bool could_run_untyped(const TypeChecker *checker) {
    return checker->lacks_type && !checker->check->declaration->declared;
}

static bool attempt(TypeChecker *checker, Job *job, Normalizer *normalizer, TypeCheck *check) {
    Job *scratch = normalizer->job;
    *checker = (TypeChecker){job, normalizer, check, .variable.kind = EXPR_VARIABLE};
    checker->box = (Expr){.kind = EXPR_BOX, .left = &checker->variable};
    check->unerased = NULL;
    normalizer->took_shortcut = false;
    scratch->steps = normalizer->wasted_steps = 0;
    job_limit_steps(scratch, larger(job->limits.steps,
                                    CHECK_STEPS + check->summary.size * CHECK_STEPS_PER_EXPR));
    return job_try(scratch, check_declaration, checker) ||
           (check->may_be_untyped && could_run_untyped(checker) &&
            job_try(scratch, eatt_erase_untyped, checker));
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
    if (could_run_untyped(checker) && failure->hint) {
        failure->hint = job_format(
            scratch, "%s\nor run it with no types, and prove nothing, with -d", failure->hint);
    }
    failure->hint = eatt_explain(checker, failure->hint);
}

static void forget(const Job *job, Normalizer *normalizer) {
    Job *scratch = normalizer->job;
    job_destroy(scratch);
    scratch->bytes = job->bytes;
    *normalizer = (Normalizer){.job = scratch};
}

const Failure *eatt_check(Job *job, Normalizer *normalizer, TypeCheck *check) {
    Job *scratch = normalizer->job;
    const Failure *failure = &scratch->failure;
    // A check that ran out of steps has left its work half done.
    if (failure->exhausted ||
        scratch->bytes > job->bytes + KEPT_BYTES + check->summary.size * KEPT_BYTES_PER_EXPR) {
        forget(job, normalizer);
    }
    scratch->failure.exhausted = RESOURCE_NONE;
    normalizer->patient = false;
    const Failure *earlier_fault = normalizer->unfolded_fault;
    TypeChecker checker;
    bool passed = attempt(&checker, job, normalizer, check);
    // Only a fresh start shows whether this check too looks into a refused definition.
    if (!passed && earlier_fault) {
        forget(job, normalizer);
        passed = attempt(&checker, job, normalizer, check);
    }
    if (!passed && failure->exhausted == RESOURCE_STEPS && normalizer->took_shortcut) {
        forget(job, normalizer);
        normalizer->patient = true;
        passed = attempt(&checker, job, normalizer, check);
    }
    if (passed) {
        return NULL;
    }
    bool is_fault = failure->status == STATUS_TYPE || failure->exhausted == RESOURCE_STEPS;
    if (!is_fault || !job_try(scratch, explain_failure, &checker)) {
        job_throw(scratch);
    }
    return normalizer->unfolded_fault ? normalizer->unfolded_fault
                                      : job_copy(job, failure, sizeof *failure);
}

typedef struct LoneCheck {
    Job *job;
    TypeCheck *check;
} LoneCheck;

static void check_in_scratch(Job *scratch, void *context) {
    const LoneCheck *lone = context;
    job_fail_if(lone->job, eatt_check(lone->job, &(Normalizer){.job = scratch}, lone->check));
}

void eatt_check_alone(Job *job, TypeCheck *check) {
    job_with_scratch(job, check_in_scratch, &(LoneCheck){job, check});
}
