// The pipeline for one term: read, plan, compile, reduce, read back and print; and the host's
// evaluators, when they are asked for or no net will do.
#include "api/task.h"

#include "net/dot.h"
#include "net/readback.h"
#include "term/need.h"
#include "term/rewrite.h"

enum {
    // The default limits on work that may diverge.
    REWRITE_DEFAULT_STEPS = 50000000,
    // A stratified term can diverge by need only if it is stuck, so it is given much longer.
    STRATIFIED_NEED_STEPS = 1000000000,
    TRACE_DEFAULT_STEPS = 10000,
    // A net that takes more than this is worth all the session's threads.
    MOST_LIGHT_STEPS = 1 << 23,
};

static const Program *program_of(const Task *task) {
    return &task->call->session->program;
}

static const Language *language_of(const Task *task) {
    return program_of(task)->language;
}

static double stage_clock(const Task *task) {
    return task->call->options.flags & EAC_TIMED ? clock_seconds() : 0;
}

static void end_stage(Task *task, double *seconds) {
    double now = stage_clock(task);
    *seconds += now - task->clock;
    task->clock = now;
}

static _Noreturn void refuse(Job *job, const Task *task, const char *what) {
    job_fail(job, STATUS_USAGE, NO_SPAN, "%s does not apply to this language (%s)", what,
             language_of(task)->title);
}

static void read_subject(Job *job, Task *task) {
    const Input *input = task->input;
    const Book *book = &program_of(task)->book;
    task->clock = stage_clock(task);
    task->subject = (Subject){0};
    if (input->definition) {
        language_of(task)->open(job, book, input->definition, &task->subject);
    } else if (input->term) {
        Source *source = JOB_NEW(job, Source);
        *source = encoding_decode(job, "<term>", input->term, strlen(input->term));
        language_of(task)->read(job, book, source, &task->subject);
    } else {
        encoding_check_line(job, &input->line);
        language_of(task)->read(job, book, &input->line, &task->subject);
    }
    if (task->call->options.flags & EAC_CANONICAL) {
        task->subject.notation = NOTATION_EAC;
    }
    end_stage(task, &task->stats.parse_seconds);
}

static void plan(Job *job, Task *task) {
    language_of(task)->plan(job, &program_of(task)->book, &task->subject);
}

static PrintStyle style_of(const Task *task) {
    return (PrintStyle){task->subject.notation, task->subject.free,
                        task->call->options.flags & EAC_DECODE};
}

static void print_result(Job *job, Task *task) {
    print_form(job, &task->form, style_of(task), &task->text);
}

static void build_net(Job *job, Task *task) {
    plan(job, task);
    const Subject *subject = &task->subject;
    if (subject->host_reason) {
        task->host_reason = subject->host_reason;
    } else if (language_of(task)->build_net) {
        language_of(task)->build_net(job, subject, &task->net);
    } else if (!net_compile(job, &program_of(task)->library, subject->boxed, &task->net)) {
        task->host_reason = "its boxes nest deeper than a net can hold";
    }
    task->is_net = !task->host_reason;
    end_stage(task, &task->stats.compile_seconds);
}

void task_compile(Job *job, void *context) {
    read_subject(job, context);
    build_net(job, context);
}

void task_recall(Job *job, Task *task) {
    read_subject(job, task);
    if (language_of(task)->read_net) {
        build_net(job, task);
    }
}

static Reading read_own_net(Job *job, const NetView *view, void *context) {
    Task *task = context;
    task->text = (Text){0}; // an earlier reading's may have been in a scratch job
    return language_of(task)->read_net(job, &task->subject, view, &task->text);
}

static NetReader reader_for(Task *task) {
    return language_of(task)->read_net ? (NetReader){read_own_net, task}
                                       : readback_reader(&task->form);
}

static void finish_reading(Job *job, Task *task) {
    if (!language_of(task)->read_net) {
        print_result(job, task);
    }
    end_stage(task, &task->stats.readback_seconds);
}

bool task_read_net(Job *job, Task *task, const NetView *view) {
    task->clock = stage_clock(task);
    NetReader reader = reader_for(task);
    if (reader.read(job, view, reader.context).state != READING_DONE) {
        return false;
    }
    finish_reading(job, task);
    return true;
}

typedef struct Reduction {
    Task *task;
    Run run;
} Reduction;

static void run_engine(Job *job, void *context) {
    Task *task = ((Reduction *)context)->task;
    Run *run = &((Reduction *)context)->run;
    if (task->light) {
        task->device = "cpu";
        engine_run(job, &task->own->workspace, run);
    } else {
        devices_run(job, task->call, run, &task->device);
    }
}

static void reduce_net(Job *job, Task *task) {
    if (task->light && !task->own) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    bool capped = task->light && (!job->limits.steps || job->limits.steps > MOST_LIGHT_STEPS);
    if (capped) {
        job->limits.steps = MOST_LIGHT_STEPS;
    }
    task->engine = EAC_ENGINE_NET;
    Reduction reduction = {
        task,
        {.library = &program_of(task)->library, .net = &task->net, .reader = reader_for(task)}};
    bool done = job_try(job, run_engine, &reduction);
    devices_count(&reduction.run.stats, &task->stats);
    if (done) {
        task->clock = stage_clock(task);
        return;
    }
    if (task->light) {
        workspace_clear(&task->own->workspace);
    }
    if (capped && job->failure.exhausted == RESOURCE_STEPS) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    job_throw(job);
}

static void normalize_as_net(Job *job, void *context) {
    Task *task = context;
    build_net(job, task);
    if (task->is_net) {
        reduce_net(job, task);
    }
}

static void run_on_host(Job *job, Task *task, JobBody *evaluator) {
    uint64_t steps = job->steps;
    task->engine = EAC_ENGINE_HOST;
    task->device = "cpu";
    bool done = job_try(job, evaluator, task);
    task->stats.interactions = job->steps - steps;
    end_stage(task, &task->stats.reduce_seconds);
    if (!done) {
        job_throw(job);
    }
}

static void evaluate_by_need(Job *job, void *context) {
    Task *task = context;
    if (language_of(task)->evaluate_on_host) {
        language_of(task)->evaluate_on_host(job, &task->subject, &task->text);
    } else {
        job_default_steps(job, NEED_DEFAULT_STEPS);
        need_normalize(job, task->subject.term, &task->form);
    }
}

static void normalize_by_need(Job *job, Task *task) {
    run_on_host(job, task, evaluate_by_need);
    finish_reading(job, task);
}

static void normalize_without_net(Job *job, Task *task) {
    if (task->subject.term) {
        plan(job, task);
        end_stage(task, &task->stats.compile_seconds);
    }
    if (task->subject.boxed) {
        job_default_steps(job, STRATIFIED_NEED_STEPS);
    }
    normalize_by_need(job, task);
}

static void start_again_by_need(Job *job, void *context) {
    read_subject(job, context);
    normalize_by_need(job, context);
}

bool task_net_is_unreadable(const Task *task, const Failure *failure) {
    return failure->status == STATUS_STUCK && language_of(task)->read_net;
}

// A net works eagerly, so it may run out on work that the result does not need. The host then gets
// all the memory, and what is left of the time.
static void rescue(Job *job, Task *task) {
    Failure cause = job->failure;
    bool out_of_memory = cause.exhausted == RESOURCE_MEMORY;
    bool out_of_default_steps = cause.exhausted == RESOURCE_STEPS && !task->call->limits.steps;
    bool ran_out = cause.status == STATUS_LIMIT && (out_of_memory || out_of_default_steps);
    if (task->light || !(ran_out || task_net_is_unreadable(task, &cause))) {
        job_throw(job);
    }
    double deadline = job->deadline;
    job_reset(job, task->call->limits);
    job->deadline = deadline;
    Task retry = {.call = task->call, .input = task->input, .stats = task->stats};
    task->subject = (Subject){0};
    if (job_try(job, start_again_by_need, &retry)) {
        *task = retry;
        task->host_reason = !ran_out        ? "its net erases a variable that the result uses"
                            : out_of_memory ? "its net does not fit in memory"
                                            : "its net does not finish when reduced eagerly";
        return;
    }
    if (ran_out &&
        (job->failure.exhausted == RESOURCE_MEMORY || job->failure.exhausted == RESOURCE_STEPS)) {
        job->failure = cause;
        job->failure.span = job->failure.related.span = NO_SPAN;
        job->failure.hint = NULL;
    }
    job_throw(job);
}

static void normalize(Job *job, Task *task) {
    if (!job_try(job, normalize_as_net, task)) {
        rescue(job, task);
    } else if (task->is_net) {
        finish_reading(job, task);
    } else {
        normalize_by_need(job, task);
    }
}

static void trace_step(Job *job, void *context, const char *rule, const Form *term) {
    Task *task = context;
    const Call *call = task->call;
    PrintStyle style = style_of(task);
    style.decode = false;
    print_form(job, term, style, &task->text);
    call->options.on_step(call->options.user, rule, text_string(job, &task->text));
    task->text.count = 0;
    job_poll(job);
}

static void rewrite(Job *job, void *context) {
    Task *task = context;
    Tracer tracer = {trace_step, task};
    rewrite_normalize(job, task->subject.term, task->call->options.on_step ? &tracer : NULL,
                      &task->form);
}

// Shows the rewriter's steps ahead of an evaluation that has none to show.
static void trace(Job *job, Task *task) {
    const Subject *subject = &task->subject;
    if (!subject->term) {
        refuse(job, task, "--trace");
    }
    plan(job, task);
    if (subject->boxed != subject->term) {
        job_default_steps(job, TRACE_DEFAULT_STEPS);
    }
    run_on_host(job, task, rewrite);
    task->form.count = 0;
    task->stats.interactions = 0;
    job_restart(job, task->call->limits);
}

static _Noreturn void fail_for_host_reason(Job *job, const Task *task, const char *what) {
    const Subject *subject = &task->subject;
    job_fail(job, STATUS_STRATIFICATION, subject->obstacle, "%s: %s", what,
             task->host_reason ? task->host_reason : subject->host_reason);
}

// Finds the term with its boxes, which the notations of the λ-calculus cannot show.
static const Term *find_boxes(Job *job, Task *task, const char *flag) {
    Subject *subject = &task->subject;
    if (!subject->term) {
        refuse(job, task, flag);
    }
    plan(job, task);
    if (subject->notation != NOTATION_EAC_NPM && subject->notation != NOTATION_TYPE_THEORY) {
        subject->notation = NOTATION_EAC;
    }
    return subject->boxed;
}

static void normalize_boxes(Job *job, Task *task) {
    const Term *term = find_boxes(job, task, "--boxes");
    if (!term && !program_of(task)->unchecked) {
        fail_for_host_reason(job, task, "it cannot be stratified");
    }
    if (term) {
        task->subject.term = term;
    } else {
        job_default_steps(job, REWRITE_DEFAULT_STEPS);
    }
    run_on_host(job, task, rewrite);
    finish_reading(job, task);
}

static void infer(Job *job, Task *task) {
    const Term *term = find_boxes(job, task, "--infer-boxes");
    if (!term) {
        fail_for_host_reason(job, task, "it cannot be stratified");
    }
    // EAC has no free variables, so any that the term had stay bound by its first lambdas.
    form_add_term(job, &task->form, term);
    print_form(job, &task->form, (PrintStyle){.notation = NOTATION_EAC}, &task->text);
}

static void check(Job *job, Task *task) {
    plan(job, task);
    const Subject *subject = &task->subject;
    task->engine = subject->host_reason ? EAC_ENGINE_HOST : EAC_ENGINE_NET;
    text_add(job, &task->text, "ok");
    if (subject->host_reason) {
        text_format(job, &task->text, ", but no net can run it: %s", subject->host_reason);
    } else if (subject->boxed != subject->term) {
        text_add(job, &task->text, ", and boxes exist");
    }
}

static void show_term(Job *job, Task *task) {
    if (language_of(task)->print_term) {
        language_of(task)->print_term(job, &task->subject, &task->text);
    } else {
        form_add_term(job, &task->form, task->subject.term);
        print_result(job, task);
    }
}

static void show_type(Job *job, Task *task) {
    if (!language_of(task)->print_type) {
        refuse(job, task, "--type");
    }
    language_of(task)->print_type(job, &program_of(task)->book, &task->subject, &task->text);
}

static void erase_types(Job *job, Task *task) {
    if (!language_of(task)->print_erased) {
        refuse(job, task, "--erase");
    }
    language_of(task)->print_erased(job, &program_of(task)->book, &task->subject, &task->text);
}

static void draw_net(Job *job, Task *task) {
    build_net(job, task);
    if (!task->is_net) {
        fail_for_host_reason(job, task, "there is no net to draw");
    }
    net_write_dot(job, &task->net, &task->text);
}

void task_run(Job *job, void *context) {
    static void (*const actions[])(Job *, Task *) = {
        [EAC_NORMALIZE] = normalize,
        [EAC_NORMALIZE_BY_NEED] = normalize_without_net,
        [EAC_NORMALIZE_BOXES] = normalize_boxes,
        [EAC_CHECK] = check,
        [EAC_SHOW_TERM] = show_term,
        [EAC_SHOW_TYPE] = show_type,
        [EAC_ERASE_TYPES] = erase_types,
        [EAC_INFER_BOXES] = infer,
        [EAC_DRAW_NET] = draw_net,
    };
    Task *task = context;
    const eac_options *options = &task->call->options;
    read_subject(job, task);
    if (options->on_step &&
        (options->action == EAC_NORMALIZE || options->action == EAC_NORMALIZE_BY_NEED)) {
        trace(job, task);
    }
    actions[options->action](job, task);
    while (task->text.count && VECTOR_LAST(task->text) == '\n') {
        task->text.count--;
    }
}
