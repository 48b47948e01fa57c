#include "run/by_need.h"

#include "base/minmax.h"
#include "term/infer.h"

// About a minute's worth: the default limit on a term that is run by itself.
static const uint64_t LONG_STEPS = 4000000000;

enum {
    // A run is reviewed after so many steps, and again whenever they have grown by this factor.
    FIRST_REVIEW = 1 << 16,
    REVIEW_GROWTH = 4,
    // From its second review on, the search for boxes may cost this part of the steps so far.
    SEARCH_PARTS = 16,

    // Beside a net, the host has this part of the steps and of the time, once the net has a start.
    TURN_PARTS = 32,
    HEAD_START = 1 << 18,
    SHORTEST_TURN = 1 << 13,
    // A net with so many nodes may well be building what nothing needs. Beside it, the host has a
    // larger part of the time, and as many steps.
    SWOLLEN_NODES = 1 << 22,
    SWOLLEN_TURN_PARTS = 8,
    // The host waits while it holds more than an allowance, which grows with the net's size and
    // age.
    LEAST_ALLOWANCE = 1 << 20,
    NET_BYTES_A_BYTE = 8,
    NET_STEPS_A_BYTE = 64,
    MEMORY_PARTS = 16,
    // Steps that write the result this fast are free, since a net would have to build it too. The
    // tokens are capped by the net's steps, as its sharing may still make it the faster.
    STEPS_A_TOKEN = 12,
    TOKENS_A_NET_STEP = 64,

    // The search for the place of a stuck term may take this many times the steps that found it.
    STUCK_SEARCH_FACTOR = 4,
};

// The checks that fail wherever the term's net would leave it stuck.
static NeedChecks checks_of_net(const Evaluation *evaluation) {
    const Language *language = language_of(evaluation);
    return language->infers_boxes || language->why_net_sticks ? NEED_CHECKS_NUMBERS
                                                              : NEED_CHECKS_BOXES;
}

static const Form *advance(Evaluation *evaluation, uint64_t steps) {
    Job *job = evaluation->job;
    uint64_t start = job->steps;
    const Form *result = need_advance(evaluation->by_need.machine, steps);
    evaluation->by_need.steps += job->steps - start;
    return result;
}

void by_need_stop(Evaluation *evaluation) {
    ByNeed *run = &evaluation->by_need;
    if (run->machine) {
        need_release(run->machine);
    }
    run->machine = NULL;
    run->is_over = true;
}

// In the place of a net.

// Written boxes are no proof of halting, since by need they are erased. Inferred ones are.
static uint64_t default_limit(Evaluation *evaluation) {
    if (evaluation->by_need.halts || infer_boxes(evaluation->job, evaluation->subject.term).boxed) {
        return UINT64_MAX;
    }
    if (!evaluation->host_reason) {
        evaluation_plan(evaluation);
    }
    bool skips_its_net = !evaluation->host_reason && evaluation->subject.boxed;
    return evaluation->runner->alone || skips_its_net ? LONG_STEPS : NEED_DEFAULT_STEPS;
}

static void check_default_limit(Evaluation *evaluation) {
    Job *job = evaluation->job;
    ByNeed *run = &evaluation->by_need;
    if (need_is_looping(run->machine)) {
        job_failure(job, STATUS_LIMIT, NO_SPAN,
                    "the term has no normal form: its reduction goes round in a loop")
            ->hint = "to run it all the same, set --max-steps";
        job_throw(job);
    }
    if (run->steps >= run->most_steps && run->most_steps == NEED_DEFAULT_STEPS) {
        run->most_steps = default_limit(evaluation);
    }
    if (run->steps >= run->most_steps) {
        job_limit_steps(job, run->most_steps);
        job_exhausted(job, RESOURCE_STEPS);
    }
}

static bool find_boxes(Evaluation *evaluation) {
    Subject *subject = &evaluation->subject;
    ByNeed *run = &evaluation->by_need;
    if (!language_of(evaluation)->infers_boxes || !subject->obstacle.source ||
        !evaluation->host_reason || run->halts || run->steps < FIRST_REVIEW * REVIEW_GROWTH) {
        return false;
    }
    subject->boxed = infer_boxes_by_reducing(evaluation->job, subject->term,
                                             FIRST_REVIEW + run->steps / SEARCH_PARTS);
    if (subject->boxed) {
        run->halts = true;
        subject->obstacle = NO_SPAN;
        evaluation->host_reason = subject->host_reason = NULL;
        evaluation->device = NULL;
    }
    return subject->boxed;
}

Stage by_need_advance(Evaluation *evaluation) {
    ByNeed *run = &evaluation->by_need;
    bool is_limited = call_of(evaluation)->limits.steps;
    if (!run->machine) {
        run->machine = need_start(evaluation->job, evaluation->subject.term, NEED_CHECKS_NUMBERS);
        run->most_steps = is_limited ? UINT64_MAX : NEED_DEFAULT_STEPS;
    }
    uint64_t steps = larger(FIRST_REVIEW, run->steps * (REVIEW_GROWTH - 1));
    const Form *result = advance(evaluation, smaller(steps, run->most_steps - run->steps));
    if (result) {
        evaluation->form = *result;
        return STAGE_PRINT;
    }
    if (find_boxes(evaluation)) {
        return STAGE_COMPILE;
    }
    if (!is_limited) {
        check_default_limit(evaluation);
    }
    return STAGE_BY_NEED;
}

// Beside a net.

// A run that began before its net may be nearly done, so it keeps an equal share.
static uint64_t turn_parts(const ByNeed *run) {
    return run->halts ? 1 : run->net_has_swollen ? SWOLLEN_TURN_PARTS : TURN_PARTS;
}

// As the share is counted in steps, a slow device is no reason for the host to win.
static uint64_t steps_due(const Evaluation *evaluation) {
    const ByNeed *run = &evaluation->by_need;
    uint64_t parts = run->net_has_swollen ? 1 : turn_parts(run);
    uint64_t share = evaluation->job->steps / parts + run->free_steps;
    return share - smaller(share, run->steps);
}

bool by_need_has_turn(const Evaluation *evaluation) {
    const ByNeed *run = &evaluation->by_need;
    return evaluation->job->steps >= HEAD_START && !run->is_over && !has_own_net(evaluation) &&
           (run->is_writing ||
            (steps_due(evaluation) >= SHORTEST_TURN && clock_seconds() >= run->next_turn));
}

typedef struct Turn {
    Evaluation *evaluation;
    uint64_t start; // in steps by need
    uint64_t end;
    double deadline;
    uint64_t allowance;
    uint64_t free_tokens;
    bool has_result;
} Turn;

static bool goes_on(const Turn *turn) {
    const ByNeed *run = &turn->evaluation->by_need;
    if (run->is_writing) {
        return need_tokens(run->machine) < turn->free_tokens;
    }
    return run->steps < turn->end && need_bytes(run->machine) <= turn->allowance &&
           (run->steps == turn->start || clock_seconds() < turn->deadline);
}

static void run_turn(Job *job, void *context) {
    Turn *turn = context;
    Evaluation *evaluation = turn->evaluation;
    ByNeed *run = &evaluation->by_need;
    if (!run->machine) {
        run->machine = need_start(job, evaluation->subject.term, checks_of_net(evaluation));
    }
    while (!turn->has_result && goes_on(turn)) {
        size_t written = need_tokens(run->machine);
        turn->has_result = advance(evaluation, SHORTEST_TURN);
        run->is_writing = turn->free_tokens &&
                          need_tokens(run->machine) >= written + SHORTEST_TURN / STEPS_A_TOKEN;
        run->free_steps += run->is_writing ? SHORTEST_TURN : 0;
    }
}

bool by_need_take_turn(Evaluation *evaluation, const RunStats *net) {
    Job *job = evaluation->job;
    ByNeed *run = &evaluation->by_need;
    uint64_t net_steps = job->steps;
    uint64_t limit = job->limits.steps;
    uint64_t allowance =
        LEAST_ALLOWANCE + net->peak_bytes / NET_BYTES_A_BYTE + net_steps / NET_STEPS_A_BYTE;
    if (job->limits.memory) {
        allowance = smaller(allowance, job->limits.memory / MEMORY_PARTS);
    }
    bool is_named = call_of(evaluation)->devices->choice == CHOICE_OTHER;
    run->net_has_swollen |= net->nodes >= SWOLLEN_NODES;
    double parts = (double)turn_parts(run);
    double start = clock_seconds();
    run->next_turn = run->next_turn ? run->next_turn : start;
    // A turn that comes late, after a long phase, is the longer for it.
    Turn turn = {evaluation,
                 .start = run->steps,
                 .end = run->steps + steps_due(evaluation),
                 .deadline = start + (start - run->next_turn) / parts,
                 .allowance = run->halts ? UINT64_MAX : allowance,
                 .free_tokens = is_named ? 0 : net_steps * TOKENS_A_NET_STEP};
    uint64_t free_steps = run->free_steps;
    // The turn is not counted against the net, which is also left to find any fault for itself.
    job_limit_steps(job, 0);
    if (!job_try(job, run_turn, &turn)) {
        job->failure.status = STATUS_OK;
        by_need_stop(evaluation);
    }
    job->steps = net_steps;
    job_limit_steps(job, limit);
    if (run->free_steps == free_steps) {
        run->next_turn += (clock_seconds() - start) * parts;
    }
    return turn.has_result;
}

// After a term is stuck.

void by_need_find_stuck(Evaluation *evaluation) {
    Job *job = evaluation->job;
    bool by_net = evaluation->engine == EAC_ENGINE_NET;
    by_need_stop(evaluation);
    job_limit_steps(job, 0);
    evaluation->by_need.machine =
        need_start(job, evaluation->subject.term, by_net ? NEED_CHECKS_BOXES : NEED_CHECKS_CALLS);
    advance(evaluation, NEED_DEFAULT_STEPS + STUCK_SEARCH_FACTOR * evaluation->stats.interactions);
}
