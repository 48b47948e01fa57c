// The least that a user of libeac writes.
#include <eac/eac.h>

#include <stdio.h>

static bool print_result(void *file, const eac_result *result) {
    return fprintf(file, "%s\n", result->text) > 0;
}

int main(void) {
    const char *term = "([x] x [f] [y] (f y))";
    eac_session *session = eac_session_new();
    eac_options options = {.size = sizeof options, .on_result = print_result, .user = stdout};
    bool succeeded = session && eac_evaluate(session, &options, &term, 1) == EAC_OK;
    eac_session_free(session);
    return !succeeded;
}
