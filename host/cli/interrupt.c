// The signal handler and the thread that writes may run at once, so their state is one atomic word.
#include "cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

// A positive state is the number of a signal that has been deferred.
enum { ALLOWED = 0, DEFERRING = -1, DYING = -2 };

static atomic_int state;
static atomic_bool bar_shown;
static _Atomic(eac_session *) cancellable;
static atomic_bool is_pending;

void interrupt_die(int signal_number) {
    if (atomic_load(&bar_shown)) {
        (void)!write(STDERR_FILENO, WIPE_LINE, sizeof WIPE_LINE - 1);
    }
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, signal_number);
    sigaction(signal_number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
    raise(signal_number);
    _exit(128 + signal_number);
}

static void on_signal(int signal_number) {
    int seen = atomic_load(&state);
    while (
        !atomic_compare_exchange_weak(&state, &seen, seen == DEFERRING ? signal_number : DYING)) {
    }
    if (seen != DEFERRING) {
        interrupt_die(signal_number);
    }
}

// A signal that comes just before a read does not interrupt it, so an alarm follows it up.
static void on_cancelling_signal(int signal_number) {
    if (signal_number == SIGINT) {
        eac_cancel(atomic_load(&cancellable));
        atomic_store(&is_pending, true);
        alarm(1);
    }
}

void interrupt_cancels(eac_session *session) {
    atomic_store(&cancellable, session);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_cancelling_signal}, NULL);
    interrupt_install();
}

bool interrupt_is_pending(void) {
    return atomic_load(&is_pending);
}

void interrupt_forget(void) {
    if (atomic_exchange(&is_pending, false)) {
        alarm(0);
        // Any call takes the cancellation, and this one does nothing else.
        (void)eac_list_definitions(atomic_load(&cancellable), NULL, NULL);
    }
}

void interrupt_install(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        struct sigaction earlier;
        if (sigaction(signals[i], NULL, &earlier) == 0 && earlier.sa_handler != SIG_IGN) {
            struct sigaction dying = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
            struct sigaction cancelling = {.sa_handler = on_cancelling_signal};
            bool cancels = signals[i] == SIGINT && atomic_load(&cancellable);
            sigaction(signals[i], cancels ? &cancelling : &dying, NULL);
        }
    }
    // A closed pipe and a file that is too large then come back from write(2) as errors.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void interrupt_defer(void) {
    int seen = ALLOWED;
    atomic_compare_exchange_strong(&state, &seen, DEFERRING);
    while (atomic_load(&state) == DYING) {
        pause();
    }
}

void interrupt_allow(void) {
    int seen = DEFERRING;
    if (!atomic_compare_exchange_strong(&state, &seen, ALLOWED) && seen > 0) {
        interrupt_die(seen);
    }
}

void interrupt_set_bar(bool shown) {
    atomic_store(&bar_shown, shown);
}
