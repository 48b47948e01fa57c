// What one thread of a batch does with a parcel.
#ifndef EAC_API_WORKER_H
#define EAC_API_WORKER_H

#include "api/batch.h"

// A batch starts no more workers than it can give this much memory each.
enum { LEAST_MEMORY_SHARE = 4 << 20 };

// Set the first part, and start the rest with worker_init.
typedef struct Worker {
    Batch *batch;
    const Call *call;
    bool alone;            // each term gets the whole session, and there are no packs
    double unpaid_seconds; // spent compiling definitions, and to be counted with the next result

    Limits light_limits;
    Job term_job;
    Job pack_job;
    Station own;  // a one-thread host device, if the session starts on the host
    bool cramped; // the latest pack did not fit in memory
} Worker;

void worker_init(Worker *worker);
void worker_destroy(Worker *worker);

// Fills in the parcel's results; its pack is reduced on `station`. Returns false, with the cause in
// `pack_job`, if the device fails.
bool worker_process(Worker *worker, Parcel *parcel, Station *station);

#endif
