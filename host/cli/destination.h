// The files that the program writes. Each function gives 0, or the exit code after saying why.
#ifndef EAC_CLI_DESTINATION_H
#define EAC_CLI_DESTINATION_H

#include "cli/input.h"

typedef void Printer(Output *output, const void *context);
// The file appears whole or not at all, and an earlier one is kept until then.
int file_write(const char *path, Printer *print, const void *context, Output *errors);

// Turns `results` to the file that --output names, if it names one that the run has no other use
// for. With --skip, the results that the file has are kept, but for an unfinished line.
int results_open(Output *results, const Options *options, const Operands *operands, Output *errors);

#endif
