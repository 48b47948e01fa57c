// Checking elsa proofs, in two halves. Between them the caller normalises, as one batch on its
// device, the terms that the proofs ask for.
#ifndef EAC_LANG_ELSA_H
#define EAC_LANG_ELSA_H

#include "base/text.h"
#include "term/form.h"

// An output limit of this many bytes for each token lets a form through.
enum { ELSA_MOST_BYTES_A_TOKEN = 3 };

typedef struct ElsaRequest {
    const Term *term; // closed, and small enough to write out; it may have no boxes
    size_t longest;   // in tokens: a longer normal form is of no use, so the caller may give up
    Form normal_form; // the caller's answer; left empty if it has none, and the host then decides
} ElsaRequest;

typedef struct ElsaProofs ElsaProofs;

typedef struct ElsaFile {
    VECTOR(ElsaRequest) requests;
    Failures warnings;
    Failures faults; // each evaluation's first, in elsa's words and with elsa's spans
    Text success;    // "OK a, b." if there is no fault
    ElsaProofs *proofs;
} ElsaFile;

// `file` starts zeroed. Both fail the job only for a limit; every other fault is in `faults`.
// If a step meets the limit, it is the failure's span, and `faults` still has those that were found
// in the other evaluations. `source` must last as long as `file`.
void elsa_read(Job *job, const Source *source, ElsaFile *file);
void elsa_check(Job *job, ElsaFile *file);

// Appends a fault as elsa heads it, `file:L:C1-C2: message`, with no newline.
void elsa_print_heading(Job *job, const Failure *fault, Text *text);
// Appends what elsa's --json writes, with no final newline.
void elsa_print_json(Job *job, const ElsaFile *file, Text *text);

#endif
