#include "net/tape.h"

void tape_check(Job *job, const Tape *tape) {
    const uint64_t most_tokens = (uint64_t)1 << 40;
    TapePlace end = tape_place(tape);
    if (job->limits.output && end.bytes > 0 && (uint64_t)end.bytes > job->limits.output) {
        job_exhausted(job, RESOURCE_OUTPUT);
    }
    if (end.tokens > most_tokens) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
}

void tape_repeat(Job *job, Tape *tape, Stretch stretch) {
    uint64_t length = stretch.end.tokens - stretch.start.tokens;
    tape->repeated += length;
    tape->extra_bytes += stretch.end.bytes - stretch.start.bytes - (int64_t)length;
    tape_check(job, tape);
    VECTOR_PUSH(job, tape->repeats, (Repeat){tape->tokens.count, stretch.start.tokens, length});
}

static void append(Form *form, const FormToken *tokens, size_t count) {
    memcpy(form->items + form->count, tokens, count * sizeof *tokens);
    form->count += count;
}

Form tape_finish(Job *job, Tape *tape) {
    tape_check(job, tape);
    if (!tape->repeats.count) {
        return tape->tokens;
    }
    Form form = {.capacity = tape_place(tape).tokens};
    form.items = job_alloc(job, form.capacity * sizeof *form.items);
    size_t taken = 0;
    for (size_t i = 0; i < tape->repeats.count; i++) {
        Repeat repeat = tape->repeats.items[i];
        append(&form, tape->tokens.items + taken, repeat.after - taken);
        append(&form, form.items + repeat.start, repeat.length);
        taken = repeat.after;
    }
    append(&form, tape->tokens.items + taken, tape->tokens.count - taken);
    VECTOR_RELEASE(job, tape->tokens);
    VECTOR_RELEASE(job, tape->repeats);
    return form;
}
