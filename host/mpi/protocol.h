// What the root and a worker say to each other once the definitions are loaded.
//
//   root                                          worker
//    | ---- first line's number, lines ------------> |    no lines means stop
//    | <--- Part, results, errors, note ------------ |    as results come, in whole lines
//    | <--- Part (last), results, errors, note ----- |    which also asks for more
//
// Structs go as they are, so all ranks must run the same build.
#ifndef EAC_MPI_PROTOCOL_H
#define EAC_MPI_PROTOCOL_H

#include "cli/files.h"
#include "cli/report.h"
#include "mpi/channel.h"

typedef struct Part {
    bool last;
    bool fatal; // the batch cannot go on past this
    int exit_code;
    uint64_t terms;
    Totals totals;
} Part;

// The note says why the host took over, which only the root knows not to repeat.
enum { RESULTS_TEXT, ERRORS_TEXT, NOTE_TEXT, PART_TEXTS };

// Evaluates blocks until it is told to stop.
void worker_serve(eac_session *session, const Options *options, const char *batch_name);

// Hands the batch out, and prints the results in order. Stops every worker before it returns.
void dispatcher_run(Job *job, const Channel *channel, Stream *batch, const char *language,
                    Report *report);

// Runs `body` in a job. A failure, which here means that memory ran out, ends all ranks.
void protocol_run(Job *job, JobBody *body, void *context);

#endif
