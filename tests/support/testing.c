#include "support/testing.h"

#include <stdlib.h>

void expect_success(JobBody *body, void *context) {
    Job job;
    job_init(&job, (Limits){0}, NULL);
    bool succeeded = job_try(&job, body, context);
    job_destroy(&job);
    if (!succeeded) {
        fail_msg("%s", job.failure.message);
    }
}

const Source *source_of(Job *job, const char *text) {
    Source *source = JOB_NEW(job, Source);
    *source = (Source){"test", text, (uint32_t)strlen(text), 1, NULL};
    return source;
}

// SplitMix64.
uint32_t random_below(uint64_t *seed, uint32_t bound) {
    uint64_t bits = *seed += 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return (uint32_t)((bits ^ (bits >> 31)) % bound);
}

static uint32_t asked_for(const char *variable, uint32_t usual) {
    const char *asked = getenv(variable);
    return asked ? (uint32_t)strtoul(asked, NULL, 10) : usual;
}

uint32_t random_term_count(uint32_t usual) {
    return asked_for("RANDOM_TERMS", usual);
}

uint32_t random_seed(uint32_t usual) {
    return asked_for("RANDOM_SEED", usual);
}
