#include "term/stuck.h"

void fail_stuck(Job *job, TermKind consumer, Span place, TermKind value, Span origin) {
    static const char *const VALUES[][2] = {[TERM_LAM] = {"lambda", "this is the lambda"},
                                            [TERM_BOX] = {"box", "this is the box"},
                                            [TERM_NUM] = {"number", "the number comes from here"},
                                            [TERM_PAIR] = {"pair", "this is the pair"}};
    static const char *const COMPLAINTS[][2] = {
        [TERM_APP] = {"applies", "a lambda can be applied"},
        [TERM_DUP] = {"duplicates", "a box can be duplicated"},
        [TERM_OP] = {"gives an operator", "a number can be an operand"},
        [TERM_FST] = {"takes the first part of", "a pair has parts"},
        [TERM_SND] = {"takes the second part of", "a pair has parts"},
        [TERM_GET] = {"takes apart", "a pair has parts"},
        [TERM_CPY] = {"gives `cpy`", "a number can be copied so"},
        [TERM_IF] = {"branches on", "a number can be a condition"},
    };
    static const char *const HINTS[] = {
        [TERM_LAM] = "put the lambda in a box",
        [TERM_BOX] = "open the box with a duplication, and apply its variable inside a box",
    };
    assert(value < COUNT_OF(VALUES) && VALUES[value][0] && COMPLAINTS[consumer][0]);
    Failure *failure =
        job_failure(job, STATUS_STUCK, place.source ? place : origin,
                    "the term is stuck: it %s a %s, and only %s", COMPLAINTS[consumer][0],
                    VALUES[value][0], COMPLAINTS[consumer][1]);
    if (place.source) {
        failure->related = (Remark){origin, VALUES[value][1]};
    }
    if ((consumer == TERM_DUP && value == TERM_LAM) ||
        (consumer == TERM_APP && value == TERM_BOX)) {
        failure->hint = HINTS[value];
    }
    job_throw(job);
}
