// A result as one line of JSON.
#ifndef EAC_CLI_JSON_H
#define EAC_CLI_JSON_H

#include "cli/output.h"
#include "eac/eac.h"

// `warnings` is NULL, or what json_warnings gave. They go before the result's own.
void json_print_result(Output *output, const eac_result *result, const char *warnings);

// The list's warnings, as a text for the caller to free. NULL if it has none, or memory is short.
char *json_warnings(const eac_diagnostic *list);

#endif
