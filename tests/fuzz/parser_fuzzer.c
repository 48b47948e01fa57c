// The parser and checker of one language, FUZZ_LANGUAGE, on any bytes.
#include "fuzzing.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    eac_session *session = fuzzing_session();
    eac_source source = {"input", (const char *)data, size};
    Outcome outcome;
    eac_options options = fuzzing_options(EAC_CHECK, &outcome);
    if (strcmp(FUZZ_LANGUAGE, ".lc") == 0) {
        options.action = EAC_NORMALIZE;
        options.flags = size % 2 ? EAC_ELSA_JSON : 0;
        fuzzing_succeeded(eac_check_proofs(session, &options, &source, 1));
    } else if (fuzzing_succeeded(eac_load(session, &options, FUZZ_LANGUAGE, &source, 1))) {
        fuzzing_succeeded(eac_evaluate_definitions(session, &options, NULL));
    }
    return 0;
}
