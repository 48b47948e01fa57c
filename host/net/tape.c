#include "net/tape.h"

void tape_repeat(Job *job, Tape *tape, Stretch stretch) {
    const uint64_t most_tokens = (uint64_t)1 << 48;
    tape->repeated += stretch.end - stretch.start;
    // Each token prints as a byte at least.
    if (job->limits.output && tape->repeated > job->limits.output) {
        job_exhausted(job, RESOURCE_OUTPUT);
    }
    if (tape->repeated > most_tokens) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    VECTOR_PUSH(job, tape->repeats, (Repeat){tape->tokens.count, stretch});
}

static void append(Form *form, const FormToken *tokens, size_t count) {
    memcpy(form->items + form->count, tokens, count * sizeof *tokens);
    form->count += count;
}

Form tape_finish(Job *job, Tape *tape) {
    if (!tape->repeats.count) {
        return tape->tokens;
    }
    Form form = {.capacity = tape_place(tape)};
    form.items = job_alloc(job, form.capacity * sizeof *form.items);
    size_t taken = 0;
    for (size_t i = 0; i < tape->repeats.count; i++) {
        Repeat repeat = tape->repeats.items[i];
        append(&form, tape->tokens.items + taken, repeat.after - taken);
        append(&form, form.items + repeat.stretch.start, repeat.stretch.end - repeat.stretch.start);
        taken = repeat.after;
    }
    append(&form, tape->tokens.items + taken, tape->tokens.count - taken);
    VECTOR_RELEASE(job, tape->tokens);
    VECTOR_RELEASE(job, tape->repeats);
    return form;
}
