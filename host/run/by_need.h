// Evaluation by need in the pipeline: in the place of a net, beside one, and after one is stuck.
#ifndef EAC_RUN_BY_NEED_H
#define EAC_RUN_BY_NEED_H

#include "device/engine.h"
#include "run/evaluation.h"

// Runs on, and returns PRINT, or BY_NEED again, or COMPILE if the term has got boxes meanwhile.
Stage by_need_advance(Evaluation *evaluation);

// Whether the net has run for long enough to give the host a turn.
bool by_need_has_turn(const Evaluation *evaluation);
// Returns whether the host has overtaken the net. BY_NEED then has the result. It cannot fail.
bool by_need_take_turn(Evaluation *evaluation, const RunStats *net);

// Gives back the evaluator's memory, and lets it take no more turns.
void by_need_stop(Evaluation *evaluation);

// Fails with STATUS_STUCK and the place at fault, if it finds that soon enough.
void by_need_find_stuck(Evaluation *evaluation);

#endif
