// --benchmark: the self-test, and then timed workloads, on a device and on "cpu" beside it.
#ifndef EAC_CLI_BENCHMARK_H
#define EAC_CLI_BENCHMARK_H

#include "cli/cli.h"

void benchmark_run(Cli *cli);

#endif
