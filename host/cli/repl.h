// --repl: definitions, terms and commands from standard input, on a device that stays open.
#ifndef EAC_CLI_REPL_H
#define EAC_CLI_REPL_H

#include "cli/cli.h"

void repl_run(Cli *cli);

#endif
