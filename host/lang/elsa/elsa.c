// Reading a file also decides every step that is quick to decide. The other claims stay open until
// the caller has found their normal forms.
#include "lang/elsa/elsa.h"

#include "lang/elsa/claim.h"

#include <stdio.h>

#define NO_REQUEST SIZE_MAX

typedef struct OpenClaim {
    Claim claim;
    size_t request;
} OpenClaim;

// What has been found out about one evaluation.
typedef struct EvaluationState {
    const Failure *fault; // the earliest that is known
    size_t first_open;    // its open claims, which all come before that fault
    size_t end_open;
} EvaluationState;

struct ElsaProofs {
    ProofChecker checker;
    EvaluationState *states; // NULL if the file could not be read
    VECTOR(OpenClaim) open_claims;
    size_t decided;   // the evaluations whose open claims have been taken up
    Span latest_step; // where a limit would be reported
};

static Failure *new_fault(Job *job, const Evaluation *evaluation, Span span, const char *what) {
    Failure *fault = JOB_MAKE(job, Failure, STATUS_PROOF, .span = span);
    (void)snprintf(fault->message, sizeof fault->message, "%.*s %s",
                   NAME_ARGS(span_name(evaluation->name)), what);
    return fault;
}

static Failure *invalid_step(Job *job, const Claim *claim) {
    return new_fault(job, claim->evaluation, claim->span, "has an invalid reduction!");
}

static Claim claim_of(const Evaluation *evaluation, const Line *line, Side *right) {
    Side *left = right - 1;
    return (Claim){.evaluation = evaluation,
                   .step = line->step,
                   .span = line->step_span,
                   .from = line->step.reversed ? right : left,
                   .to = line->step.reversed ? left : right};
}

static void add_open_claim(Job *job, ElsaFile *file, Claim claim) {
    ProofChecker *checker = &file->proofs->checker;
    const Term *start =
        elsa_is_normalization(checker, &claim) ? elsa_writable_start(checker, &claim) : NULL;
    VECTOR_PUSH(job, file->proofs->open_claims,
                (OpenClaim){claim, start ? file->requests.count : NO_REQUEST});
    if (start) {
        size_t size = elsa_view(&checker->store, claim.to, VIEW_MEANING)->size;
        ElsaRequest request = {.term = start, .longest = size + claim.evaluation->free.count};
        VECTOR_PUSH(job, file->requests, request);
    }
}

static const Failure *read_evaluation(Job *job, ElsaFile *file, const Evaluation *evaluation) {
    ProofChecker *checker = &file->proofs->checker;
    const Line *lines = checker->script.lines.items + evaluation->first_line;
    Side *sides = checker->sides + evaluation->first_line;
    size_t last = evaluation->line_count - 1;
    for (size_t i = 1; i <= last; i++) {
        Claim claim = claim_of(evaluation, &lines[i], &sides[i]);
        file->proofs->latest_step = claim.span;
        Verdict verdict = elsa_decide(checker, &claim, EFFORT_QUICK);
        if (verdict == VERDICT_NO) {
            Failure *fault = invalid_step(job, &claim);
            elsa_explain_claim(checker, &claim, fault);
            return fault;
        }
        if (verdict == VERDICT_UNKNOWN) {
            add_open_claim(job, file, claim);
        }
    }
    if (!evaluation->must_end_normal ||
        !elsa_view(&checker->store, &sides[last], VIEW_MEANING)->redexes) {
        return NULL;
    }
    Failure *fault = new_fault(job, evaluation, lines[last].span, "can be further reduced!");
    elsa_explain_redex(checker, &sides[last], DEMAND_STRONG, fault);
    return fault;
}

static void read_evaluations(Job *job, void *context) {
    ElsaFile *file = context;
    ElsaProofs *proofs = file->proofs;
    const Script *script = &proofs->checker.script;
    for (size_t i = 0; i < script->evaluations.count; i++) {
        EvaluationState *state = &proofs->states[i];
        size_t first_open = proofs->open_claims.count;
        const Failure *fault = read_evaluation(job, file, &script->evaluations.items[i]);
        *state = (EvaluationState){fault, first_open, proofs->open_claims.count};
    }
}

// A fault that comes after an open claim may not be its evaluation's first, and is left out.
static void collect_faults(Job *job, ElsaFile *file) {
    for (size_t i = 0; i < file->proofs->checker.script.evaluations.count; i++) {
        const EvaluationState *state = &file->proofs->states[i];
        if (state->fault && state->first_open == state->end_open) {
            VECTOR_PUSH(job, file->faults, *state->fault);
        }
    }
}

static void parse(Job *job, void *context) {
    ProofChecker *checker = context;
    elsa_parse(job, checker->source, &checker->script);
}

void elsa_read(Job *job, const Source *source, ElsaFile *file) {
    ElsaProofs *proofs = file->proofs = JOB_NEW(job, ElsaProofs);
    ProofChecker *checker = &proofs->checker;
    checker->source = source;
    checker->store = (ExprStore){.job = job, .book = &checker->script.book};
    if (!job_try(job, parse, checker)) {
        if (job->failure.status != STATUS_SYNTAX && job->failure.status != STATUS_SCOPE) {
            job_throw(job);
        }
        VECTOR_PUSH(job, file->faults, job->failure);
        job->failure.status = STATUS_OK;
        return;
    }
    file->warnings = checker->script.book.warnings;
    checker->sides = JOB_ARRAY(job, Side, checker->script.lines.count);
    for (size_t i = 0; i < checker->script.lines.count; i++) {
        checker->sides[i].term = checker->script.lines.items[i].term;
    }
    proofs->states = JOB_ARRAY(job, EvaluationState, checker->script.evaluations.count);
    if (!job_try(job, read_evaluations, file)) {
        job->failure.span = proofs->latest_step;
        collect_faults(job, file);
        job_throw(job);
    }
}

// Those of the next evaluation.
static void decide_open_claims(Job *job, void *context) {
    ElsaFile *file = context;
    EvaluationState *state = &file->proofs->states[file->proofs->decided++];
    ProofChecker *checker = &file->proofs->checker;
    while (state->first_open < state->end_open) {
        OpenClaim *open = &file->proofs->open_claims.items[state->first_open];
        file->proofs->latest_step = open->claim.span;
        if (open->request != NO_REQUEST && file->requests.items[open->request].normal_form.count) {
            open->claim.normal_form = &file->requests.items[open->request].normal_form;
        }
        if (elsa_decide(checker, &open->claim, EFFORT_FULL) == VERDICT_YES) {
            state->first_open++;
        } else {
            Failure *fault = invalid_step(job, &open->claim);
            *state = (EvaluationState){.fault = fault};
            elsa_explain_claim(checker, &open->claim, fault);
        }
    }
}

static void write_success(Job *job, const Script *script, Text *text) {
    text_add(job, text, "OK ");
    for (size_t i = 0; i < script->evaluations.count; i++) {
        text_add(job, text, i ? ", " : "");
        text_add_name(job, text, span_name(script->evaluations.items[i].name));
    }
    text_add(job, text, ".");
    text_string(job, text);
}

// A step that runs out of its default allowance does not keep later evaluations from being checked.
// Any other limit is the whole file's.
void elsa_check(Job *job, ElsaFile *file) {
    ElsaProofs *proofs = file->proofs;
    if (!proofs->states) {
        return;
    }
    Failure limit = {0};
    for (proofs->decided = 0; proofs->decided < proofs->checker.script.evaluations.count;) {
        if (job_try(job, decide_open_claims, file)) {
            continue;
        }
        if (limit.status == STATUS_OK || job->failure.status == STATUS_CANCELLED) {
            limit = job->failure;
            limit.span = proofs->latest_step;
        }
        if (job->failure.exhausted != RESOURCE_STEPS || job->limits.steps) {
            break;
        }
    }
    collect_faults(job, file);
    if (limit.status != STATUS_OK) {
        job_fail_with(job, &limit);
    }
    if (!file->faults.count) {
        write_success(job, &proofs->checker.script, &file->success);
    }
}
