// A call's terms, evaluated on all its threads and delivered in order.
//
//     feed ──► parcel ──► worker: compile each, reduce them as one pack, read each back ──► queue
//
// Parcels join the queue as they are cut from the feed. Whichever worker finds results ready at its
// head gives them to the caller, so no thread exists only to wait. The queue's length is bounded,
// and so is the text that a parcel may hold: memory stays flat however long the input is.
#ifndef EAC_API_BATCH_H
#define EAC_API_BATCH_H

#include "api/feed.h"

typedef struct Item {
    eac_result result;
    eac_stats stats;
    bool packed;
    uint32_t number; // in the pack
    bool plain;      // see task_is_plain
    Notation notation;
} Item;

// A block of inputs and their results.
typedef struct Parcel {
    Job input_job;  // holds the inputs and the items
    Job output_job; // holds the results' texts and diagnostics
    Inputs inputs;
    Item *items;

    // Under the batch's lock.
    struct Parcel *next;
    size_t ready;
    size_t delivered;
    bool finished; // its worker has let go of it; if results are missing, the batch ends there
} Parcel;

typedef struct Batch Batch;

// Offers a parcel's first `ready` results for delivery.
void batch_publish(Batch *batch, Parcel *parcel, size_t ready);
// The same, and waits until they have been delivered.
void batch_drain(Batch *batch, Parcel *parcel, size_t ready);

#endif
