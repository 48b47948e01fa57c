// On the host, each input goes through the whole pipeline in its turn. For another device, a run of
// inputs is taken as far as LOAD, their nets are reduced as one pack, and each goes on from there.
#include "run/block.h"

#include "base/minmax.h"
#include "run/diagnostic.h"
#include "run/guess.h"
#include "run/pipeline.h"
#include "run/proof.h"

#include <stdio.h>

enum {
    // The text that a block may hold back: this much, and so much more for each input.
    HELD_BYTES = 512 * 1024,
    HELD_BYTES_AN_INPUT = 256,
    // A pack is closed when it holds this part of a thread's memory, or the most.
    PACK_MEMORY_PARTS = 4,
    MOST_PACK_BYTES = 512 << 20,
};

static const eac_diagnostic *describe_failure(const Evaluation *evaluation, Describer *describer) {
    const Input *input = evaluation->input;
    Failure *failure = &evaluation->job->failure;
    if (input->index == 0 && !input->definition) {
        guess_language(failure, language_of(evaluation), failure->span.source,
                       failure->span.source ? 1 : 0);
    }
    // Among many results, one that fails with no place of its own must still be found.
    if (!failure->span.source && !evaluation->runner->alone && !input->term &&
        failure->status != STATUS_USAGE) {
        failure->span = input->definition ? input->definition->span
                                          : (Span){&input->line, 0, input->line.length};
    }
    return diagnostic_describe(describer, failure, 1, EAC_ERROR);
}

static const eac_diagnostic *describe_host_reason(const Evaluation *evaluation,
                                                  Describer *describer) {
    if (!evaluation->host_reason || evaluation->engine != EAC_ENGINE_HOST) {
        return NULL;
    }
    Failure note = {.span = evaluation->subject.obstacle};
    (void)snprintf(note.message, sizeof note.message, "reduced by need on the host: %s",
                   evaluation->host_reason);
    return diagnostic_describe(describer, &note, 1, EAC_NOTE);
}

static void describe(const Evaluation *evaluation, Describer *describer, Answer *answer) {
    const Input *input = evaluation->input;
    answer->stats = evaluation->stats;
    answer->result = (eac_result){
        .index = input->index,
        .name = input->name,
        .line = input->definition ? span_line(input->definition->span) : input->line.first_line,
        .text = "",
        .engine = evaluation->engine,
        .host_reason = describe_host_reason(evaluation, describer),
        .device = evaluation->device,
    };
    const Failures *warnings = &evaluation->subject.warnings;
    answer->result.diagnostics =
        diagnostic_describe(describer, warnings->items, warnings->count, EAC_WARNING);
    if (evaluation->stage == STAGE_FAILED) {
        describer->rest = answer->result.diagnostics;
        answer->result.status = diagnostic_status(evaluation->job->failure.status);
        answer->result.diagnostics = describe_failure(evaluation, describer);
        return;
    }
    answer->result.text = evaluation->text.items;
    answer->result.length = evaluation->text.count;
}

static void copy_text(Job *job, void *context) {
    eac_result *result = context;
    result->text = job_copy(job, result->text, result->length + 1);
}

// The answer's text is in a job that is about to be reset. If the block has no room for a copy, the
// answer is delivered from where it is.
static void keep_answer(BlockWork *work, size_t position, const Job *job) {
    Block *block = work->block;
    Answer *answer = &block->answers[position];
    answer->result.stats = &answer->stats;
    answer->stats.compile_seconds += work->unpaid_seconds;
    work->unpaid_seconds = 0;
    work->interactions += answer->stats.interactions;
    if (job->peak_bytes > answer->stats.peak_bytes) {
        answer->stats.peak_bytes = job->peak_bytes;
    }
    runner_release(work->runner);
    size_t room = HELD_BYTES + block->inputs.count * HELD_BYTES_AN_INPUT;
    if (block->output_job.bytes + answer->result.length > room ||
        !job_try(&block->output_job, copy_text, &answer->result)) {
        queue_drain(work->queue, block, position + 1);
        job_reset(&block->output_job, (Limits){0});
    }
}

static bool may_take_long(Stage stage) {
    return stage == STAGE_REDUCE || stage == STAGE_BY_NEED || stage == STAGE_REWRITE;
}

static void finish(BlockWork *work, size_t position, Pipeline *pipeline) {
    bool published = false;
    for (Stage stage = pipeline->evaluation.stage; stage < STAGE_DONE;
         stage = pipeline_step(pipeline)) {
        if (!published && may_take_long(stage)) {
            queue_publish(work->queue, work->block, position);
            published = true;
        }
    }
    describe(&pipeline->evaluation, &(Describer){.job = &work->block->output_job},
             &work->block->answers[position]);
    keep_answer(work, position, pipeline->evaluation.job);
}

static void begin(BlockWork *work, size_t position, Pipeline *pipeline) {
    runner_reset_job(work->runner);
    pipeline->evaluation = (Evaluation){work->runner, &work->runner->job,
                                        &work->block->inputs.items[position], .stage = STAGE_PARSE};
}

static void answer_directly(BlockWork *work, size_t position) {
    const Input *input = &work->block->inputs.items[position];
    if (input->proof) {
        queue_publish(work->queue, work->block, position);
        runner_reset_job(work->runner);
        proof_check(work->runner, input, &work->block->output_job, &work->block->answers[position]);
        keep_answer(work, position, &work->runner->job);
    } else {
        Pipeline pipeline;
        begin(work, position, &pipeline);
        finish(work, position, &pipeline);
    }
}

// An input that waits for the pack: at LOAD if its net is in it, and otherwise wherever it got to.
typedef struct Paused {
    Evaluation evaluation;
    uint32_t number; // in the pack
} Paused;

typedef struct Packing {
    BlockWork *work;
    size_t start; // in the block
    VECTOR(Paused) paused;
    Pack pack;
    Pipeline in_hand; // the input after the paused ones, if it has begun
    bool has_begun;
} Packing;

// Frees the runner's job for the next input. An evaluation that still needs its memory keeps it.
static void pause(Job *job, Packing *packing) {
    Paused paused = {packing->in_hand.evaluation, 0};
    Evaluation *evaluation = &paused.evaluation;
    Job *own = evaluation->job;
    bool needs_no_job = evaluation->stage == STAGE_LOAD && pipeline_needs_only_notation(evaluation);
    VECTOR_RESERVE(job, packing->paused, 1);
    Job *kept = needs_no_job ? NULL : JOB_NEW(job, Job);
    if (evaluation->stage == STAGE_LOAD) {
        paused.number = pack_add(job, &packing->pack, &evaluation->net);
    }
    if (kept) {
        *kept = *own;
        job->bytes += own->bytes;
        job_init(own, own->limits, own->cancelled);
        evaluation->job = kept;
    } else {
        evaluation->subject = (Subject){.notation = evaluation->subject.notation};
    }
    VECTOR_PUSH(job, packing->paused, paused);
    packing->has_begun = false;
}

// An input that has borrowed more than its thread's memory is too large to wait, and stays in hand.
static void fill_pack(Job *job, void *context) {
    Packing *packing = context;
    BlockWork *work = packing->work;
    uint64_t room = smaller(work->runner->limits.memory / PACK_MEMORY_PARTS, MOST_PACK_BYTES);
    // The first input is taken whatever the job holds already, or nothing would be answered.
    for (size_t position = packing->start;
         position < work->block->inputs.count && (position == packing->start || job->bytes < room);
         position++) {
        job_poll(job);
        begin(work, position, &packing->in_hand);
        packing->has_begun = true;
        while (pipeline_step(&packing->in_hand) == STAGE_COMPILE) {
        }
        if (work->runner->has_claim) {
            return;
        }
        pause(job, packing);
    }
}

static void reduce_pack(Job *job, void *context) {
    Packing *packing = context;
    const Call *call = packing->work->runner->call;
    if (packing->pack.images.count &&
        !reduction_of_pack(job, call, &packing->pack, &packing->paused.items[0].evaluation.stats)) {
        devices_give_up(call->devices, &job->failure);
    }
}

static void resume(Packing *packing, size_t index, Job *scratch) {
    BlockWork *work = packing->work;
    const Paused *paused = &packing->paused.items[index];
    Pipeline pipeline;
    Evaluation *evaluation = &pipeline.evaluation;
    *evaluation = paused->evaluation;
    if (evaluation->job == &work->runner->job) {
        evaluation->job = scratch;
        job_reset(scratch, work->runner->limits);
        scratch->lender = &work->runner->lender;
    }
    // The time that it has waited for the others is not its own.
    job_restart_clock(evaluation->job);
    if (evaluation->stage == STAGE_LOAD) {
        evaluation->net = pack_result(&packing->pack, paused->number);
        evaluation->device =
            packing->pack.launches ? work->runner->call->devices->other.label : NULL;
    }
    finish(work, packing->start + index, &pipeline);
}

// Returns how many inputs it has answered: at least one, unless the device fails.
static size_t answer_a_pack(BlockWork *work, size_t start) {
    Job *job = work->pack_job;
    const Call *call = work->runner->call;
    job_reset(job, (Limits){.memory = call->limits.memory, .host_only = call->limits.host_only});
    Packing packing = {work, start, .pack.library = &call->program->library};
    // With no memory for more, the pack is as large as it gets.
    bool sound = (job_try(job, fill_pack, &packing) || job->failure.exhausted) &&
                 job_try(job, reduce_pack, &packing);
    Job scratch;
    job_init(&scratch, work->runner->limits, call->cancelled);
    size_t count = packing.paused.count;
    for (size_t i = 0; i < count; i++) {
        if (sound && !call_is_cancelled(call)) {
            resume(&packing, i, &scratch);
        }
        if (packing.paused.items[i].evaluation.job != &work->runner->job) {
            job_destroy(packing.paused.items[i].evaluation.job);
        }
    }
    job_destroy(&scratch);
    if (sound && packing.has_begun) {
        finish(work, start + count++, &packing.in_hand);
    }
    return sound ? count : 0;
}

bool block_answer(BlockWork *work) {
    const Call *call = work->runner->call;
    size_t count = work->block->inputs.count;
    for (size_t position = 0; position < count;) {
        size_t answered = 1;
        if (work->pack_job && devices_other(work->pack_job, call->devices)) {
            answered = answer_a_pack(work, position);
        } else {
            answer_directly(work, position);
        }
        if (call_is_cancelled(call) || !answered) {
            return call_is_cancelled(call);
        }
        position += answered;
    }
    queue_publish(work->queue, work->block, count);
    return true;
}
