// One input on its way to its text. pipeline.c takes it through the stages.
#ifndef EAC_RUN_EVALUATION_H
#define EAC_RUN_EVALUATION_H

#include "run/feed.h"
#include "run/runner.h"
#include "term/need.h"

typedef enum Stage {
    STAGE_PARSE,
    STAGE_COMPILE,
    STAGE_LOAD, // the net is built, and no engine has it yet
    STAGE_REDUCE,
    STAGE_BY_NEED,
    STAGE_REWRITE,
    STAGE_INSPECT, // for the actions that reduce nothing
    STAGE_PRINT,
    STAGE_DONE,
    STAGE_FAILED, // with the cause in the job
} Stage;

// The state of by_need.c.
typedef struct ByNeed {
    NeedMachine *machine; // NULL until it starts
    uint64_t steps;
    uint64_t free_steps; // those that mostly wrote the result, and count against no share
    uint64_t most_steps;
    double next_turn; // beside a net: when it is due, by the clock
    bool halts;       // boxes were found while it ran
    bool is_writing;  // its latest steps were free
    bool net_has_swollen;
    bool is_over;
} ByNeed;

// Set the first three, and zero the rest.
typedef struct Evaluation {
    Runner *runner;
    Job *job;
    const Input *input;

    Stage stage;
    Subject subject;
    NetView net;
    bool unfolds; // no application of this run may wait for its argument
    ByNeed by_need;
    Form form;
    Text text;

    eac_engine engine;
    const char *device;
    const char *host_reason; // NULL, or why the host took over
    Resource net_lacked;     // if that is because the net ran out
    eac_stats stats;
} Evaluation;

static inline const Call *call_of(const Evaluation *evaluation) {
    return evaluation->runner->call;
}

static inline const Language *language_of(const Evaluation *evaluation) {
    return call_of(evaluation)->program->language;
}

static inline const Book *book_of(const Evaluation *evaluation) {
    return &call_of(evaluation)->program->book;
}

static inline PrintStyle style_of(const Evaluation *evaluation) {
    return (PrintStyle){evaluation->subject.notation, evaluation->subject.free,
                        call_of(evaluation)->options.flags & EAC_DECODE};
}

// Whether the language builds and reads the net itself. The subject is planned.
static inline bool has_own_net(const Evaluation *evaluation) {
    return language_of(evaluation)->build_net && !evaluation->subject.boxed;
}

static inline void evaluation_plan(Evaluation *evaluation) {
    if (!evaluation->subject.boxed) {
        language_of(evaluation)->plan(evaluation->job, &evaluation->subject);
    }
}

// Plans, and builds the net. Returns false, with the host's reason set, if there is none.
bool evaluation_build_net(Evaluation *evaluation, Net *net);

// Plans, and returns the term with its boxes, or NULL if it has none. `flag` names what asks.
const Term *evaluation_find_boxes(Evaluation *evaluation, const char *flag);

// Fails unless the language's terms follow the rules of EAC. `flag` names what needs that.
void evaluation_require_rules(const Evaluation *evaluation, const char *flag);
// Fails with the reason that the term has no net.
_Noreturn void evaluation_fail_unstratified(const Evaluation *evaluation, const char *what);

// Writes the text for one of the actions that reduce nothing.
void evaluation_inspect(Evaluation *evaluation);

#endif
