// The path of a term:
//
//     PARSE ─► COMPILE ─► LOAD ─► REDUCE ─► PRINT ─► DONE
//       │         │                 │         ▲
//       ├─────────┴◄──► BY_NEED ◄───┘─────────┤     with no net, or one that runs out or loses
//       ├─────────────► REWRITE ──────────────┘     for --boxes
//       └─────────────► INSPECT ─────────────────► DONE
//
// Each stage returns the next. A caller may pause between any two: a batch does so to reduce many
// nets as one pack, and to hand over finished results before a stage that may take long.
#ifndef EAC_RUN_PIPELINE_H
#define EAC_RUN_PIPELINE_H

#include "run/evaluation.h"
#include "run/reduction.h"

typedef struct Pipeline {
    Evaluation evaluation;
    Reduction reduction; // from LOAD on
} Pipeline;

// Runs one stage, and returns the next. A failure of the job leads to another stage too.
Stage pipeline_step(Pipeline *pipeline);

// Whether, at LOAD, the notation is all that the later stages need of the job, so that it may be
// reset. The rare ones that need more parse the input again.
static inline bool pipeline_needs_only_notation(const Evaluation *evaluation) {
    const Subject *subject = &evaluation->subject;
    return !language_of(evaluation)->build_net && !subject->free.count && !subject->warnings.count;
}

#endif
