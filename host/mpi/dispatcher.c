// The root gives a block to whichever worker is free, and prints the blocks in the input's order.
//
// A block's results wait in a ring until all before it are printed. When the ring or its memory is
// full, only the oldest block's worker is listened to, so one slow term cannot fill the machine.
#include "mpi/protocol.h"

#include "cli/command.h"
#include "mpi/splitter.h"

#include <inttypes.h>

enum {
    SMALLEST_BLOCK = 256,
    LARGEST_BLOCK = 16 << 20,
    SLOTS_A_RANK = 256,
    MOST_WAITING_BYTES = 256 << 20,
};

typedef struct Slot {
    int rank;
    bool finished;
    bool fatal;
    int exit_code;
    Text texts[PART_TEXTS];
} Slot;

typedef struct Hand {
    Slot *slot;  // NULL while the worker is free
    size_t size; // of its next block
    double started;
    uint64_t terms;
} Hand;

typedef struct Dispatcher {
    const Channel *channel;
    Report *report;
    Splitter splitter;
    Hand *hands;
    Slot *slots;
    size_t slot_count;
    uint64_t handed_out;
    uint64_t printed;
    size_t waiting_bytes;
    bool stopped; // by a fatal block: nothing after it is printed
    Text scratch;
    size_t wanted; // of the splitter, which answers in `first_line`
    uint64_t first_line;
} Dispatcher;

static Slot *slot_of(Dispatcher *dispatcher, uint64_t block) {
    return &dispatcher->slots[block % dispatcher->slot_count];
}

static void send_block(int rank, uint64_t first_line, const Text *lines) {
    channel_send(rank, TO_WORKER, &first_line, sizeof first_line);
    channel_send_text(rank, TO_WORKER, lines->items, lines->count);
}

static void cut_block(Job *job, void *context) {
    Dispatcher *dispatcher = context;
    dispatcher->first_line =
        splitter_next(job, &dispatcher->splitter, dispatcher->wanted, &dispatcher->scratch);
}

static bool hand_out(Job *job, Dispatcher *dispatcher, int rank) {
    Hand *hand = &dispatcher->hands[rank];
    if (hand->slot || dispatcher->splitter.ended ||
        dispatcher->handed_out - dispatcher->printed == dispatcher->slot_count) {
        return false;
    }
    // Blocks shrink towards the end, so that the workers finish together.
    size_t share =
        splitter_remaining(&dispatcher->splitter) / 2 / (size_t)dispatcher->channel->ranks;
    share = share > SMALLEST_BLOCK ? share : SMALLEST_BLOCK;
    dispatcher->wanted = hand->size < share ? hand->size : share;
    if (!job_try(job, cut_block, dispatcher)) {
        Report *report = dispatcher->report;
        int exit_code = job->failure.status == STATUS_LIMIT ? EXIT_LIMIT : EXIT_USAGE;
        report_raise(report, complain(report->errors, exit_code, job->failure.message, NULL));
        dispatcher->splitter.ended = true;
        return false;
    }
    if (!dispatcher->first_line) {
        return false;
    }
    hand->slot = slot_of(dispatcher, dispatcher->handed_out++);
    *hand->slot = (Slot){.rank = rank};
    hand->started = clock_seconds();
    send_block(rank, dispatcher->first_line, &dispatcher->scratch);
    return true;
}

// A GPU takes little longer over many terms than over few, so blocks grow until they are slow.
static size_t next_size(size_t size, double seconds) {
    size = seconds < 0.25 ? size * 4 : seconds < 5 ? size * 2 : size / 2;
    return size < SMALLEST_BLOCK ? SMALLEST_BLOCK : size > LARGEST_BLOCK ? LARGEST_BLOCK : size;
}

static void add_totals(Report *report, const Totals *more) {
    Totals *totals = &report->totals;
    report_count(report, &(eac_result){.stats = &more->stats});
    if (more->net_results || (more->host_results && !totals->net_results)) {
        memcpy(totals->device, more->device, sizeof totals->device);
    }
    totals->net_results += more->net_results;
    totals->host_results += more->host_results;
}

static bool collect(Job *job, Dispatcher *dispatcher) {
    bool full = dispatcher->waiting_bytes > MOST_WAITING_BYTES;
    int rank = channel_sender(full ? slot_of(dispatcher, dispatcher->printed)->rank : ANY_RANK);
    if (rank == NO_RANK) {
        return false;
    }
    Hand *hand = &dispatcher->hands[rank];
    Slot *slot = hand->slot;
    Part part;
    channel_receive(rank, TO_ROOT, &part, sizeof part);
    for (size_t i = 0; i < PART_TEXTS; i++) {
        Text *text = &dispatcher->scratch;
        channel_receive_text(job, rank, TO_ROOT, text);
        if (text->count) {
            // Only a large allocation can be given back before the job ends.
            VECTOR_RESERVE(job, slot->texts[i], JOB_LARGE_SIZE);
            text_append(job, &slot->texts[i], text->items, text->count);
            dispatcher->waiting_bytes += text->count;
        }
    }
    slot->exit_code = part.exit_code > slot->exit_code ? part.exit_code : slot->exit_code;
    slot->fatal = part.fatal;
    slot->finished = part.last;
    add_totals(dispatcher->report, &part.totals);
    hand->terms += part.terms;
    if (part.last) {
        hand->slot = NULL;
        hand->size = next_size(hand->size, clock_seconds() - hand->started);
    }
    return true;
}

static void print_text(Output *output, const Text *text) {
    if (text->count) {
        output_write(output, text->items, text->count);
        output_flush(output);
    }
}

// Returns whether the batch can go on.
static bool print_slot(Report *report, const Slot *slot) {
    if (slot->texts[NOTE_TEXT].count && !report->noted_host) {
        report->noted_host = true;
        print_text(report->errors, &slot->texts[NOTE_TEXT]);
    }
    print_text(report->results, &slot->texts[RESULTS_TEXT]);
    print_text(report->errors, &slot->texts[ERRORS_TEXT]);
    report_raise(report, slot->exit_code);
    report_raise(report, command_flush(report->results, report->errors));
    return !slot->fatal && !report->results->error;
}

static void print_ready(Job *job, Dispatcher *dispatcher) {
    for (; dispatcher->printed < dispatcher->handed_out; dispatcher->printed++) {
        Slot *slot = slot_of(dispatcher, dispatcher->printed);
        if (!dispatcher->stopped && !print_slot(dispatcher->report, slot)) {
            dispatcher->stopped = dispatcher->splitter.ended = true;
        }
        for (size_t i = 0; i < PART_TEXTS; i++) {
            dispatcher->waiting_bytes -= slot->texts[i].count;
            VECTOR_RELEASE(job, slot->texts[i]);
        }
        if (!slot->finished) {
            return;
        }
    }
}

static void print_stats(const Dispatcher *dispatcher) {
    Output *errors = dispatcher->report->errors;
    report_stats(dispatcher->report);
    output_add(errors, "terms-by-rank:");
    for (int rank = 0; rank < dispatcher->channel->ranks; rank++) {
        output_format(errors, " %" PRIu64, dispatcher->hands[rank].terms);
    }
    output_add(errors, "\n");
    output_flush(errors);
}

void dispatcher_run(Job *job, const Channel *channel, Stream *batch, const char *language,
                    Report *report) {
    Dispatcher dispatcher = {
        .channel = channel,
        .report = report,
        .splitter = {.stream = batch,
                     .language = language_find(language),
                     .skip = report->options->library.skip},
        .hands = JOB_ARRAY(job, Hand, (size_t)channel->ranks),
        .slot_count = SLOTS_A_RANK * (size_t)channel->ranks,
    };
    dispatcher.slots = JOB_ARRAY(job, Slot, dispatcher.slot_count);
    for (int rank = 0; rank < channel->ranks; rank++) {
        dispatcher.hands[rank].size = SMALLEST_BLOCK;
    }

    unsigned rounds = 0;
    while (!dispatcher.splitter.ended || dispatcher.printed < dispatcher.handed_out) {
        bool busy = collect(job, &dispatcher);
        if (busy) {
            print_ready(job, &dispatcher);
        }
        for (int rank = 0; rank < channel->ranks; rank++) {
            busy |= hand_out(job, &dispatcher, rank);
        }
        if (busy) {
            rounds = 0;
        } else {
            channel_pause(&rounds);
        }
    }

    for (int rank = 0; rank < channel->ranks; rank++) {
        send_block(rank, 0, &(Text){0});
    }
    if (report->options->stats) {
        print_stats(&dispatcher);
    }
}
