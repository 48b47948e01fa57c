// cmocka, with the headers that it expects, and what most tests need.
#ifndef EAC_TESTS_TESTING_H
#define EAC_TESTS_TESTING_H

#include "base/job.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// Runs `body` in a job of its own, and fails the test if the job fails.
void expect_success(JobBody *body, void *context);

// Defines a cmocka test whose body has a `job`.
#define JOB_TEST(name)                                                                             \
    static void name##_body(Job *job, void *unused);                                               \
    static void name(void **state) {                                                               \
        expect_success(name##_body, *state);                                                       \
    }                                                                                              \
    static void name##_body(Job *job, __attribute__((unused)) void *unused)

const Source *source_of(Job *job, const char *text);

// A number below `bound`, from a sequence that is the same on every machine.
uint32_t random_below(uint64_t *seed, uint32_t bound);

// How many random terms a test tries, and which: the usual, unless RANDOM_TERMS or RANDOM_SEED is
// set.
uint32_t random_term_count(uint32_t usual);
uint32_t random_seed(uint32_t usual);

#endif
