// The programs of --benchmark and of bench/, each with an answer that is worked out without running
// it. A workload's name is its family's and a size, as in tree-20.
#ifndef EAC_CLI_WORKLOADS_H
#define EAC_CLI_WORKLOADS_H

#include "cli/output.h"

#include <stdint.h>
#include <stdio.h>

// A batch's terms and their answers are a line each. Any other workload has only `main`.
typedef struct WorkloadFiles {
    FILE *program;
    FILE *terms;
    FILE *answers; // as the program prints them
} WorkloadFiles;

typedef struct Family {
    const char *name;
    const char *kind; // what it measures
    const char *language;
    unsigned most; // of its size, which is a batch's count of terms, and otherwise an exponent
    void (*write)(const WorkloadFiles *files, unsigned size);
} Family;

// Each of these ends with a family that has no name.
extern const Family eac_families[];
extern const Family numeric_families[];

typedef struct Workload {
    const Family *family;
    unsigned size;
} Workload;

// A batch repeats its terms after so many.
enum { WORKLOAD_DISTINCT_TERMS = 20000 };

// Returns 0, or the exit code after saying why.
int workload_find(Workload *workload, const char *name, Output *errors);

static inline bool workload_is_batch(Workload workload) {
    return strcmp(workload.family->kind, "batch") == 0;
}

typedef struct WorkloadText {
    char *program;
    char *terms;
    char *answers;
} WorkloadText;

// Returns false if memory is short. Call workload_free either way.
bool workload_write(WorkloadText *text, Workload workload);
void workload_free(WorkloadText *text);

// For --workload. Returns 0, or the exit code after saying why.
int workload_print(const char *name, Output *results, Output *errors);

// For the families: writes `pattern` with `level` for each $, and the level below for each @.
void put_level(FILE *file, const char *pattern, unsigned level);
// The same for each level from 1 to `last`.
void put_levels(FILE *file, const char *pattern, unsigned last);

#endif
