// The benchmark believes no answer but the known one.
#include "cli/options.h"
#include "cli/trial.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void one_wrong_letter_in_the_last_answer_fails_a_trial(void **state) {
    (void)state;
    const char *const names[] = {"tree-3", "sum-3", "rounds-3"};
    const eac_options limits = {.size = sizeof limits};
    eac_session *session = eac_session_new();
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        Workload workload;
        WorkloadText text;
        assert_int_equal(workload_find(&workload, names[i], NULL), 0);
        assert_true(workload_write(&text, workload));
        assert_string_equal(trial_run(session, limits, workload, &text).status, "ok");
        text.answers[strlen(text.answers) - 2] = '?';
        Trial trial = trial_run(session, limits, workload, &text);
        assert_string_equal(trial.status, "wrong");
        assert_int_equal(trial.exit_code, EXIT_DEVICE);
        workload_free(&text);
    }
    eac_session_free(session);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_wrong_letter_in_the_last_answer_fails_a_trial)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
