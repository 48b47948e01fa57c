// A line on the terminal that shows how a long run is going. It has a thread of its own, so it
// moves whichever evaluator is at work.
#ifndef EAC_CLI_PROGRESS_H
#define EAC_CLI_PROGRESS_H

#include "cli/input.h"

#include <pthread.h>

// Set the first part, and zero the rest.
typedef struct Progress {
    const char *unit;     // "terms" or "files"; NULL for a single term
    uint64_t total;       // how many, if that is known
    const Stream *stream; // or what they are read from

    bool running;
    bool in_place; // one line is drawn again and again
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t stopping;
    bool stopped;
    bool shown;
    double start;
    uint64_t done;
    eac_stats net; // of a single term, so far
} Progress;

double seconds_now(void);

// Shows nothing for the first second. Where standard error is no terminal to draw on, it does
// nothing, or with `always` prints a whole line now and then.
void progress_start(Progress *progress, bool always);
void progress_stop(Progress *progress);

// Anything written to the terminal goes between these two, with `wipe` set.
void progress_pause(Progress *progress, bool wipe);
void progress_resume(Progress *progress, uint64_t newly_done);

void progress_phase(Progress *progress, const eac_stats *so_far);

// Writes a number in three figures or so: 950, 12.3k, 4.56M.
enum { AMOUNT_SIZE = 16 };
const char *short_amount(double amount, char text[AMOUNT_SIZE]);

#endif
