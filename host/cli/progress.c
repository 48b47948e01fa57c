//     [########------------]  42%  1.26M terms, 410k a second, 0:04 left
//     0:12  1.52G interactions, 127M a second, 35.2k redexes, 8.39M nodes
#include "cli/progress.h"

#include "cli/interrupt.h"

#include <assert.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 20, LINE_SIZE = 160, NANOSECONDS = 1000000000, REDRAWS_A_SECOND = 5 };

// Where the line cannot be redrawn, the time between lines doubles, up to this.
enum { MOST_SECONDS_BETWEEN_LINES = 60 };

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / NANOSECONDS;
}

const char *short_amount(double amount, char text[AMOUNT_SIZE]) {
    static const char *const units[] = {"", "k", "M", "G", "T", "P", "E"};
    size_t unit = 0;
    for (; amount >= 999.5 && unit + 1 < sizeof units / sizeof *units; unit++) {
        amount /= 1000;
    }
    (void)snprintf(text, AMOUNT_SIZE, "%.3g%s", amount, units[unit]);
    return text;
}

static const char *format_duration(double seconds, char text[AMOUNT_SIZE]) {
    unsigned whole = seconds < 1e8 ? (unsigned)seconds : 100000000U;
    if (whole >= 3600) {
        (void)snprintf(text, AMOUNT_SIZE, "%u:%02u:%02u", whole / 3600, whole / 60 % 60,
                       whole % 60);
    } else {
        (void)snprintf(text, AMOUNT_SIZE, "%u:%02u", whole / 60, whole % 60);
    }
    return text;
}

static double fraction_done(const Progress *progress) {
    const Stream *stream = progress->stream;
    double fraction = stream && stream->size ? (double)stream->position / (double)stream->size
                      : progress->total      ? (double)progress->done / (double)progress->total
                                             : 0;
    // Reading runs ahead of the results, so the end of a stream says nothing of what is left.
    return fraction < 1 && progress->done ? fraction : 0;
}

static void format_line(const Progress *progress, char line[LINE_SIZE]) {
    char texts[5][AMOUNT_SIZE];
    double seconds = seconds_now() - progress->start;
    double fraction = fraction_done(progress);
    double count = (double)(progress->unit ? progress->done : progress->net.interactions);
    const char *elapsed = format_duration(seconds, texts[0]);
    const char *amount = short_amount(count, texts[1]);
    const char *rate = short_amount(count / seconds, texts[2]);
    if (fraction > 0) {
        int filled = (int)(fraction * BAR_WIDTH);
        (void)snprintf(line, LINE_SIZE, "[%.*s%.*s] %3d%%  %s %s, %s a second, %s left", filled,
                       "####################", BAR_WIDTH - filled, "--------------------",
                       (int)(fraction * 100), amount, progress->unit, rate,
                       format_duration(seconds / fraction - seconds + 1, texts[3]));
    } else if (progress->unit) {
        (void)snprintf(line, LINE_SIZE, "%s  %s %s, %s a second", elapsed, amount, progress->unit,
                       rate);
    } else if (progress->net.phases) {
        (void)snprintf(line, LINE_SIZE, "%s  %s interactions, %s a second, %s redexes, %s nodes",
                       elapsed, amount, rate, short_amount((double)progress->net.redexes, texts[3]),
                       short_amount((double)progress->net.nodes, texts[4]));
    } else {
        (void)snprintf(line, LINE_SIZE, "%s  working on the host", elapsed);
    }
}

static void redraw(Progress *progress, const char *line) {
    struct winsize window = {0};
    int columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
    progress->shown = *line;
    interrupt_set_bar(progress->shown);
    (void)fprintf(stderr, WIPE_LINE "%.*s", columns - 1, line);
}

// Returns false if the time was cut short.
static bool sleep_for(Progress *progress, int64_t nanoseconds) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + nanoseconds) / NANOSECONDS;
    until.tv_nsec = (until.tv_nsec + nanoseconds) % NANOSECONDS;
    return pthread_cond_timedwait(&progress->stopping, &progress->lock, &until) != 0;
}

static bool is_in_background(void) {
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground >= 0 && foreground != getpgrp();
}

static void *keep_showing(void *context) {
    Progress *progress = context;
    int64_t wait = NANOSECONDS;
    pthread_mutex_lock(&progress->lock);
    while (!progress->stopped) {
        if (!sleep_for(progress, wait)) {
            continue;
        }
        char line[LINE_SIZE];
        format_line(progress, line);
        if (progress->in_place) {
            wait = NANOSECONDS / REDRAWS_A_SECOND;
            if (!is_in_background()) {
                redraw(progress, line);
            }
        } else {
            int64_t longest = (int64_t)MOST_SECONDS_BETWEEN_LINES * NANOSECONDS;
            wait = 2 * wait < longest ? 2 * wait : longest;
            (void)fprintf(stderr, "%s\n", line);
        }
    }
    pthread_mutex_unlock(&progress->lock);
    return NULL;
}

void progress_start(Progress *progress, bool always) {
    assert(!progress->running);
    bool typed = progress->stream && isatty(progress->stream->descriptor);
    progress->in_place = !typed && is_smart_terminal(STDERR_FILENO);
    if (!progress->in_place && !always) {
        return;
    }
    progress->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    progress->stopping = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    progress->start = seconds_now();
    progress->running = pthread_create(&progress->thread, NULL, keep_showing, progress) == 0;
}

void progress_pause(Progress *progress, bool wipe) {
    if (progress->running) {
        pthread_mutex_lock(&progress->lock);
        if (wipe && progress->shown) {
            redraw(progress, "");
        }
    }
}

void progress_resume(Progress *progress, uint64_t newly_done) {
    if (progress->running) {
        progress->done += newly_done;
        pthread_mutex_unlock(&progress->lock);
    }
}

void progress_phase(Progress *progress, const eac_stats *so_far) {
    progress_pause(progress, false);
    progress->net = *so_far;
    progress_resume(progress, 0);
}

void progress_stop(Progress *progress) {
    if (progress->running) {
        progress_pause(progress, true);
        progress->stopped = true;
        pthread_cond_signal(&progress->stopping);
        progress_resume(progress, 0);
        pthread_join(progress->thread, NULL);
        progress->running = false;
    }
}
