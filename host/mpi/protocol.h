// What the root and a worker say to each other once the definitions are loaded.
//
//   root                                          worker
//    | ---- first line's number, lines ------------> |    no lines means stop
//    | <--- Reply, results, errors, note ----------- |    as results come, in whole lines
//    | <--- Reply (last), results, errors, note ---- |    which also asks for more
//
// Structs go as they are, so all ranks must run the same build.
#ifndef EAC_MPI_PROTOCOL_H
#define EAC_MPI_PROTOCOL_H

#include "cli/input.h"
#include "cli/report.h"

typedef struct Reply {
    bool last;
    bool fatal; // the batch cannot go on past this
    int exit_code;
    uint64_t terms;
    Totals totals;
} Reply;

// The note says why the host took over. It travels apart, so that the root can print just one.
enum { RESULTS_TEXT, ERRORS_TEXT, NOTE_TEXT, REPLY_TEXTS };

// The root's side: it hands the batch out in blocks of lines, and prints the results in order. It
// stops every worker before it returns.
void dispatcher_run(int ranks, Stream *batch, const char *language, Report *report);

// Every rank's side: it evaluates blocks until the root says to stop. It takes over the
// warnings that the root's report held, since the root's worker gets the first block.
void worker_serve(eac_session *session, const Options *options, const char *batch_name,
                  char *held_warnings);

#endif
