#include "run/pipeline.h"

#include "net/readback.h"
#include "run/by_need.h"
#include "term/rewrite.h"

enum {
    // The default limits on work that may diverge.
    REWRITE_DEFAULT_STEPS = 50000000,
    TRACE_DEFAULT_STEPS = 10000,
};

static void read_subject(Evaluation *evaluation) {
    Job *job = evaluation->job;
    const Input *input = evaluation->input;
    const Language *language = language_of(evaluation);
    evaluation->subject = (Subject){0};
    if (input->definition) {
        language->open(job, book_of(evaluation), input->definition, &evaluation->subject);
    } else if (input->term) {
        Source *source = JOB_NEW(job, Source);
        *source = encoding_decode(job, "<term>", input->term, strlen(input->term));
        language->read(job, book_of(evaluation), source, &evaluation->subject);
    } else {
        encoding_check_line(job, &input->line);
        language->read(job, book_of(evaluation), &input->line, &evaluation->subject);
    }
    if (call_of(evaluation)->options.flags & EAC_CANONICAL) {
        evaluation->subject.notation = NOTATION_EAC;
    }
}

// A subject is dropped while its net waits in a pack, and is read again if it is needed.
static void recall_subject(Evaluation *evaluation) {
    if (!evaluation->subject.term) {
        read_subject(evaluation);
    }
}

static void trace_step(Job *job, void *context, const char *rule, const Form *term) {
    Evaluation *evaluation = context;
    const eac_options *options = &call_of(evaluation)->options;
    PrintStyle style = style_of(evaluation);
    style.decode = false;
    print_form(job, term, style, &evaluation->text);
    options->on_step(options->user, rule, text_string(job, &evaluation->text));
    evaluation->text.count = 0;
    job_poll(job);
}

static void rewrite_term(Evaluation *evaluation) {
    Tracer tracer = {trace_step, evaluation};
    evaluation->engine = EAC_ENGINE_HOST;
    evaluation->device = "cpu";
    rewrite_normalize(evaluation->job, evaluation->subject.term,
                      call_of(evaluation)->options.on_step ? &tracer : NULL, &evaluation->form);
}

// Shows the rewriter's steps ahead of an evaluation that has none to show.
static void trace(Evaluation *evaluation) {
    const Subject *subject = &evaluation->subject;
    evaluation_require_rules(evaluation, "--trace");
    evaluation_plan(evaluation);
    if (subject->boxed != subject->term) {
        job_default_steps(evaluation->job, TRACE_DEFAULT_STEPS);
    }
    rewrite_term(evaluation);
    evaluation->form.count = 0;
    job_restart(evaluation->job, call_of(evaluation)->limits);
}

static Stage parse(Evaluation *evaluation) {
    const eac_options *options = &call_of(evaluation)->options;
    read_subject(evaluation);
    if (evaluation->host_reason) {
        return STAGE_BY_NEED;
    }
    if (options->action == EAC_NORMALIZE_BOXES) {
        return STAGE_REWRITE;
    }
    if (options->action != EAC_NORMALIZE && options->action != EAC_NORMALIZE_BY_NEED) {
        return STAGE_INSPECT;
    }
    if (options->on_step && !evaluation->unfolds) {
        trace(evaluation);
    }
    return STAGE_COMPILE;
}

static Stage compile(Evaluation *evaluation) {
    if (call_of(evaluation)->options.action == EAC_NORMALIZE_BY_NEED) {
        return STAGE_BY_NEED;
    }
    Net net = {0};
    if (!evaluation_build_net(evaluation, &net)) {
        return STAGE_BY_NEED;
    }
    evaluation->net = net_view(&net, &call_of(evaluation)->program->library);
    evaluation->net.state.permissions &= evaluation->unfolds ? ~(uint32_t)MAY_FOLD : ~0U;
    evaluation->engine = EAC_ENGINE_NET;
    return STAGE_LOAD;
}

static Reading read_net(Job *job, const NetView *view, void *context) {
    Evaluation *evaluation = context;
    if (!has_own_net(evaluation)) {
        return readback(job, view, print_extra_bytes(style_of(evaluation)), &evaluation->form);
    }
    evaluation->text = (Text){0}; // an earlier reading's may have been in a scratch job
    return language_of(evaluation)->read_net(job, &evaluation->subject, view, &evaluation->text);
}

// A result that holds a waiting call is found by a second run, in which none waits.
static Stage after_reading(Evaluation *evaluation, ReadingState state) {
    if (state == READING_FOLDED) {
        evaluation->unfolds = true;
        return evaluation->subject.term || evaluation->subject.extra ? STAGE_COMPILE : STAGE_PARSE;
    }
    return state == READING_DONE ? STAGE_PRINT : STAGE_REDUCE;
}

static Stage load(Pipeline *pipeline) {
    Evaluation *evaluation = &pipeline->evaluation;
    const NetView *net = &evaluation->net;
    NetReader reader = {read_net, evaluation};
    evaluation->stats.interactions += net->state.steps;
    job_step(evaluation->job, net->state.steps);
    if (evaluation->device && !net->state.pairs) {
        // A pack has finished it.
        return after_reading(evaluation, reader.read(evaluation->job, net, reader.context).state);
    }
    reduction_start(&pipeline->reduction, evaluation->runner, evaluation->job, net, reader);
    return after_reading(evaluation, reduction_advance(&pipeline->reduction));
}

static Stage reduce(Pipeline *pipeline) {
    Evaluation *evaluation = &pipeline->evaluation;
    Stage next = after_reading(evaluation, reduction_advance(&pipeline->reduction));
    if (next != STAGE_REDUCE || !by_need_has_turn(evaluation)) {
        return next;
    }
    recall_subject(evaluation);
    if (!by_need_take_turn(evaluation, &pipeline->reduction.engine.stats)) {
        return STAGE_REDUCE;
    }
    evaluation->host_reason = "its net does far more work than the result needs";
    return STAGE_BY_NEED;
}

static Stage evaluate_by_need(Evaluation *evaluation) {
    const Language *language = language_of(evaluation);
    evaluation->engine = EAC_ENGINE_HOST;
    evaluation->device = "cpu";
    if (evaluation->subject.term) {
        return by_need_advance(evaluation);
    }
    language->evaluate_on_host(evaluation->job, &evaluation->subject, &evaluation->text);
    return STAGE_PRINT;
}

static Stage rewrite(Evaluation *evaluation) {
    const Term *boxed = evaluation_find_boxes(evaluation, "--boxes");
    if (boxed) {
        evaluation->subject.term = boxed;
    } else if (call_of(evaluation)->program->unchecked) {
        job_default_steps(evaluation->job, REWRITE_DEFAULT_STEPS);
    } else {
        evaluation_fail_unstratified(evaluation, "it cannot be stratified");
    }
    rewrite_term(evaluation);
    return STAGE_PRINT;
}

static Stage end_text(Evaluation *evaluation) {
    while (evaluation->text.count && VECTOR_LAST(evaluation->text) == '\n') {
        evaluation->text.count--;
    }
    text_string(evaluation->job, &evaluation->text);
    return STAGE_DONE;
}

static Stage print(Evaluation *evaluation) {
    const Language *language = language_of(evaluation);
    const Form *form = &evaluation->form;
    by_need_stop(evaluation);
    if (!language->print_result) {
        print_form(evaluation->job, form, style_of(evaluation), &evaluation->text);
    } else if (form->count) {
        language->print_result(evaluation->job, &evaluation->subject, form, &evaluation->text);
    }
    return end_text(evaluation);
}

static Stage run_stage(Pipeline *pipeline) {
    Evaluation *evaluation = &pipeline->evaluation;
    switch (evaluation->stage) {
    case STAGE_PARSE:
        return parse(evaluation);
    case STAGE_COMPILE:
        return compile(evaluation);
    case STAGE_LOAD:
        return load(pipeline);
    case STAGE_REDUCE:
        return reduce(pipeline);
    case STAGE_BY_NEED:
        return evaluate_by_need(evaluation);
    case STAGE_REWRITE:
        return rewrite(evaluation);
    case STAGE_INSPECT:
        evaluation_inspect(evaluation);
        return end_text(evaluation);
    default:
        assert(evaluation->stage == STAGE_PRINT);
        return print(evaluation);
    }
}

// A net works eagerly, so it may run out on work that the result does not need. The host then gets
// all the memory, and what is left of the time. Returns false if the failure is final.
static bool leave_net(Evaluation *evaluation) {
    Job *job = evaluation->job;
    const Call *call = call_of(evaluation);
    Resource lacked = job->failure.exhausted;
    if (lacked == RESOURCE_MEMORY) {
        evaluation->host_reason = "its net does not fit in memory";
    } else if (lacked == RESOURCE_STEPS && !call->limits.steps) {
        evaluation->host_reason = "its net does not finish when reduced eagerly";
    } else if (job->failure.status == STATUS_STUCK && language_of(evaluation)->why_net_sticks) {
        evaluation->host_reason = language_of(evaluation)->why_net_sticks;
    } else {
        return false;
    }
    *evaluation = (Evaluation){evaluation->runner,
                               job,
                               evaluation->input,
                               .by_need.halts = evaluation->by_need.halts,
                               .engine = evaluation->engine,
                               .device = evaluation->device,
                               .host_reason = evaluation->host_reason,
                               .net_lacked = lacked,
                               .stats = evaluation->stats};
    runner_release(evaluation->runner);
    double deadline = job->deadline;
    job_reset(job, evaluation->runner->limits);
    job->deadline = deadline;
    return true;
}

static void find_stuck(Job *job, void *evaluation) {
    (void)job;
    recall_subject(evaluation);
    by_need_find_stuck(evaluation);
}

// Neither a net nor a fast evaluation knows where it is stuck, so the host runs the term again.
static void place_stuck(Evaluation *evaluation) {
    Job *job = evaluation->job;
    Failure unplaced = job->failure;
    if (job_try(job, find_stuck, evaluation) || job->failure.status != STATUS_STUCK) {
        job->failure = unplaced;
    }
}

static Stage after_failure(Evaluation *evaluation) {
    const Failure *failure = &evaluation->job->failure;
    Stage stage = evaluation->stage;
    if (stage >= STAGE_COMPILE && stage <= STAGE_REDUCE &&
        call_of(evaluation)->options.action == EAC_NORMALIZE && leave_net(evaluation)) {
        return STAGE_PARSE;
    }
    if (failure->status == STATUS_STUCK && stage >= STAGE_LOAD && stage <= STAGE_BY_NEED &&
        !language_of(evaluation)->evaluate_on_host) {
        place_stuck(evaluation);
    }
    // If the host runs out of the same resource, the failure is reported as the net's.
    if (evaluation->net_lacked && failure->exhausted == evaluation->net_lacked) {
        evaluation->engine = EAC_ENGINE_NET;
    }
    return STAGE_FAILED;
}

static double *clock_of(eac_stats *stats, Stage stage) {
    switch (stage) {
    case STAGE_PARSE:
        return &stats->parse_seconds;
    case STAGE_BY_NEED:
    case STAGE_REWRITE:
        return &stats->reduce_seconds;
    case STAGE_LOAD:
    case STAGE_PRINT:
        return &stats->readback_seconds;
    default:
        return &stats->compile_seconds;
    }
}

static void take_step(Job *job, void *context) {
    (void)job;
    ((Pipeline *)context)->evaluation.stage = run_stage(context);
}

Stage pipeline_step(Pipeline *pipeline) {
    Evaluation *evaluation = &pipeline->evaluation;
    Stage stage = evaluation->stage;
    double start = call_clock(call_of(evaluation));
    uint64_t steps = evaluation->job->steps;
    if (stage != STAGE_REDUCE) {
        pipeline->reduction.runner = NULL;
    }
    bool succeeded = job_try(evaluation->job, take_step, pipeline);

    // The engine keeps its own accounts, which are settled when it is done with the net.
    if (!pipeline->reduction.runner) {
        *clock_of(&evaluation->stats, stage) += call_clock(call_of(evaluation)) - start;
    } else if (!succeeded || evaluation->stage != STAGE_REDUCE) {
        evaluation->device = reduction_account(&pipeline->reduction, &evaluation->stats);
    }
    if (stage == STAGE_BY_NEED || stage == STAGE_REWRITE) {
        evaluation->stats.interactions += evaluation->job->steps - steps;
    }
    if (!succeeded) {
        evaluation->stage = after_failure(evaluation);
    }
    return evaluation->stage;
}
