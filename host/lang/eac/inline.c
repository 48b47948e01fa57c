// The term is copied once, from the top, so a value is written out only where it ends up, and a
// chain of `let`s costs no more than its result.
#include "lang/eac/inline.h"

#include "base/table.h"
#include "base/vector.h"
#include "term/stratify.h"

// What a binder of the source has become.
typedef struct Image {
    const Term *binder;
    uint32_t depth;
} Image;

typedef enum Action { ACTION_COPY, ACTION_BIND, ACTION_UNBIND, ACTION_REMEMBER } Action;

typedef struct Task {
    Action action;
    uint32_t source_depth;
    const Term *source;
    const Term **copy;
    Image image; // the innermost binder around the copy, and the depth inside it
    uint32_t use_number;
} Task;

// Uses that agree in all this have the same copy.
typedef struct UseKey {
    const OpenLet *let;
    const Term *binder_around_let;
    uint64_t depth;
} UseKey;

typedef struct Inliner {
    Job *job;
    uint32_t base_depth;
    VECTOR(Image) images; // by source depth, past the base
    VECTOR(Task) tasks;
    Table use_numbers;
    VECTOR(const Term *) copies; // by use number
} Inliner;

enum { TASKS_BETWEEN_POLLS = 1 << 16 };

static Image *image_at(const Inliner *inliner, uint32_t source_depth) {
    return &inliner->images.items[source_depth - inliner->base_depth];
}

static void schedule(Inliner *inliner, Task task, Action action, const Term *source,
                     const Term **copy) {
    task.action = action;
    task.source = source;
    task.copy = copy;
    VECTOR_PUSH(inliner->job, inliner->tasks, task);
}

static void copy_use(Inliner *inliner, Task task) {
    const OpenLet *let = (const OpenLet *)task.source->definition;
    UseKey *key = JOB_NEW(inliner->job, UseKey);
    *key = (UseKey){let, image_at(inliner, let->depth - 1)->binder, task.image.depth};
    uint32_t *number =
        table_place(inliner->job, &inliner->use_numbers, (Name){(const char *)key, sizeof *key});
    if (*number != TABLE_ABSENT) {
        Term *shared = (Term *)inliner->copies.items[*number];
        if (shared->kind != TERM_VAR) {
            shared->index = SHARED_TERM;
        }
        *task.copy = shared;
        return;
    }
    task.use_number = *number = (uint32_t)inliner->copies.count;
    VECTOR_PUSH(inliner->job, inliner->copies, NULL);
    schedule(inliner, task, ACTION_REMEMBER, NULL, task.copy);
    task.source_depth = let->depth;
    schedule(inliner, task, ACTION_COPY, let->definition.term, task.copy);
}

static void copy_term(Inliner *inliner, Task task) {
    const Term *source = task.source;
    if (source->kind == TERM_REF) {
        *task.copy = source;
        if (source->index == OPEN_LET_USE) {
            copy_use(inliner, task);
        }
        return;
    }
    Term *copy = term_new(inliner->job, source->kind, NULL, NULL, source->span);
    *task.copy = copy;
    Task body = task;
    body.image = (Image){copy, task.image.depth + 1};
    switch (source->kind) {
    case TERM_VAR:
        copy->index =
            task.image.depth - image_at(inliner, task.source_depth - 1 - source->index)->depth;
        return;
    case TERM_LAM:
        schedule(inliner, body, ACTION_BIND, source->left, &copy->left);
        return;
    case TERM_DUP:
        schedule(inliner, body, ACTION_BIND, source->right, &copy->right);
        break;
    case TERM_APP:
        schedule(inliner, task, ACTION_COPY, source->right, &copy->right);
        break;
    default:
        break;
    }
    schedule(inliner, task, ACTION_COPY, source->left, &copy->left);
}

// A value's binders have the same source depths as those around its use, so these are put back.
static void bind(Inliner *inliner, Task task) {
    if (task.source_depth - inliner->base_depth == inliner->images.count) {
        VECTOR_PUSH(inliner->job, inliner->images, task.image);
    }
    Task undo = task;
    undo.image = *image_at(inliner, task.source_depth);
    schedule(inliner, undo, ACTION_UNBIND, NULL, NULL);
    *image_at(inliner, task.source_depth++) = task.image;
    copy_term(inliner, task);
}

const Term *inline_open_lets(Job *job, const Term *term, uint32_t depth) {
    Inliner inliner = {.job = job, .base_depth = depth};
    const Term *result = NULL;
    VECTOR_RESERVE(job, inliner.images, 1);
    schedule(&inliner, (Task){.source_depth = depth}, ACTION_COPY, term, &result);
    for (uint32_t done = 1; inliner.tasks.count; done++) {
        if (done % TASKS_BETWEEN_POLLS == 0) {
            job_poll(job);
        }
        Task task = VECTOR_POP(inliner.tasks);
        switch (task.action) {
        case ACTION_COPY:
            copy_term(&inliner, task);
            break;
        case ACTION_BIND:
            bind(&inliner, task);
            break;
        case ACTION_UNBIND:
            *image_at(&inliner, task.source_depth) = task.image;
            break;
        case ACTION_REMEMBER:
            inliner.copies.items[task.use_number] = *task.copy;
        }
    }
    VECTOR_RELEASE(job, inliner.images);
    VECTOR_RELEASE(job, inliner.tasks);
    VECTOR_RELEASE(job, inliner.copies);
    return result;
}
