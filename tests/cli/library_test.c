// libeac through its public header and its shared library.
#include "eac/eac.h"

#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define TWO "[a] [b] (a (a b))"

static const char numerals[] = "two = [s] [S = s] |[z] (S (S z))\n"
                               "mul = [m] [n] [s] (m (n s))\n"
                               "square = [n] [N = n] |(mul N N)\n"
                               "slow_not = [p] (p [t] [f] f [t] [f] t)\n"
                               "big = [s] (two (two (two (two (two (two (two (two s))))))))\n"
                               "huge = [s] (big (big (big (big (big (big (big (big s))))))))\n"
                               "endless = [N = (huge |slow_not)] |(N [t] [f] t)\n";

// The callbacks may run on other threads, where cmocka cannot fail a test, so they only record.
typedef struct Record {
    eac_session *session;
    size_t count;
    size_t stop_after; // 0 for never
    size_t out_of_order;
    size_t failures;
    size_t phases;
    size_t steps;
    eac_limit limit;
    size_t number;  // for use_own_session
    char log[2048]; // "name line status text" for each of the first results
} Record;

static bool record_result(void *user, const eac_result *result) {
    Record *record = user;
    record->out_of_order += result->index != record->count;
    record->failures += result->status != EAC_OK || strlen(result->text) != result->length;
    size_t used = strlen(record->log);
    snprintf(record->log + used, sizeof record->log - used, "%s %d %s %s\n",
             result->name ? result->name : "-", (int)result->line, eac_status_name(result->status),
             result->status == EAC_OK ? result->text : result->diagnostics->message);
    return ++record->count != record->stop_after;
}

static eac_options recording(Record *record) {
    return (eac_options){.size = sizeof(eac_options), .on_result = record_result, .user = record};
}

static eac_status load(eac_session *session, const char *language, const char *text) {
    return eac_load(session, NULL, language, &(eac_source){"test", text, strlen(text)}, 1);
}

static eac_status evaluate(Record *record, const char *term) {
    eac_options options = recording(record);
    return eac_evaluate(record->session, &options, &term, 1);
}

static int open_session(void **state) {
    static Record record;
    record = (Record){.session = eac_session_new()};
    *state = &record;
    return eac_use_device(record.session, "cpu", 3) != EAC_OK ||
           load(record.session, "eac", numerals) != EAC_OK;
}

static int close_session(void **state) {
    eac_session_free(((Record *)*state)->session);
    return 0;
}

static void a_new_session_is_ready(void **state) {
    (void)state;
    Record record = {.session = eac_session_new()};
    assert_int_equal(evaluate(&record, "([x] x [y] y)"), EAC_OK);
    assert_string_equal(record.log, "- 0 ok [a] a\n");
    assert_null(eac_diagnostics(record.session));
    eac_session_free(record.session);
    eac_session_free(NULL);
}

static void each_term_has_its_own_status(void **state) {
    Record *record = *state;
    eac_options options = recording(record);
    options.flags = EAC_DECODE;
    const char *terms[] = {"(mul two two)", "nothing", "(square |(mul two two))"};
    assert_int_equal(eac_evaluate(record->session, &options, terms, COUNT_OF(terms)), EAC_OK);
    assert_non_null(strstr(record->log, "- 0 ok 4\n- 0 scope "));
    assert_non_null(strstr(record->log, "\n- 0 ok 16\n"));
    assert_int_equal(record->failures, 1);
}

static void definitions_have_names_and_lines(void **state) {
    Record *record = *state;
    eac_options options = recording(record);
    assert_int_equal(load(record->session, ".LAM", "i = \\x. x\n\nk = \\x y. i x\n"), EAC_OK);
    assert_int_equal(eac_evaluate_definitions(record->session, &options, NULL), EAC_OK);
    assert_string_equal(record->log, "i 1 ok \\a.a\nk 3 ok \\a.\\b.a\n");
    assert_int_equal(eac_evaluate_definitions(record->session, &options, "two"), EAC_SCOPE);
}

static void a_load_warns_of_each_refused_proof(void **state) {
    Record *record = *state;
    const char *text = "Empty : Type = (A : Type) -> A;\nlie : Empty = Type;\nheir = lie;";
    assert_int_equal(load(record->session, "eatt", text), EAC_OK);
    const eac_diagnostic *warning = eac_diagnostics(record->session);
    assert_int_equal(warning->severity, EAC_WARNING);
    assert_non_null(strstr(warning->message, "`lie` is refused"));
    assert_int_equal(warning->next->line, 3);
    assert_null(warning->next->next);

    eac_options options = {.size = sizeof options, .flags = EAC_QUIET_REFUSALS};
    eac_source source = {"test", text, strlen(text)};
    assert_int_equal(eac_load(record->session, &options, "eatt", &source, 1), EAC_OK);
    assert_null(eac_diagnostics(record->session));
}

static void a_failed_load_says_where_and_leaves_nothing(void **state) {
    Record *record = *state;
    assert_int_equal(load(record->session, "eac", "a = [x] x\r\nb = [y] (y ?)"), EAC_SYNTAX);
    const eac_diagnostic *error = eac_diagnostics(record->session);
    assert_string_equal(error->file, "test");
    assert_int_equal(error->line, 2);
    assert_int_equal(error->column, 12);
    assert_string_equal(error->excerpt, "b = [y] (y ?)");
    assert_string_equal(error->excerpt + error->mark_offset, "?)");
    assert_int_equal(evaluate(record, "two"), EAC_OK);
    assert_int_equal(evaluate(record, "a"), EAC_OK);
    assert_int_equal(record->failures, 2);
}

static void bad_arguments_are_refused(void **state) {
    Record *record = *state;
    eac_session *session = record->session;
    assert_int_equal(eac_use_device(session, "toaster", 0), EAC_USAGE);
    assert_int_equal(eac_use_device(session, "opencl:99", 0), EAC_DEVICE);
    assert_int_equal(load(session, "cobol", ""), EAC_USAGE);
    assert_int_equal(eac_evaluate(session, NULL, NULL, 1), EAC_USAGE);
    assert_int_equal(eac_evaluate_stream(session, NULL, "none", NULL, NULL), EAC_USAGE);
    assert_int_equal(eac_load(session, NULL, "eac", NULL, 1), EAC_USAGE);
    assert_int_equal(eac_check_proofs(session, NULL, NULL, 1), EAC_USAGE);
    assert_int_equal(eac_evaluate(NULL, NULL, NULL, 0), EAC_USAGE);
    assert_int_equal(evaluate(record, "[x] x"), EAC_OK);
    assert_string_equal(record->log, "- 0 ok [a] a\n");
}

static void options_can_grow(void **state) {
    Record *record = *state;
    const char *term = "two";
    struct {
        eac_options known;
        uint64_t from_the_future;
    } grown = {recording(record), 0};
    grown.known.size = sizeof grown;
    assert_int_equal(eac_evaluate(record->session, &grown.known, &term, 1), EAC_OK);
    assert_string_equal(record->log, "- 0 ok " TWO "\n");
    grown.from_the_future = 1;
    assert_int_equal(eac_evaluate(record->session, &grown.known, &term, 1), EAC_USAGE);
    grown.known.size = 0;
    assert_int_equal(eac_evaluate(record->session, &grown.known, &term, 1), EAC_USAGE);
    assert_int_equal(record->count, 1);
}

typedef struct Trickle {
    const char *text;
    size_t position;
    size_t rounds; // how many times the text is given
    ptrdiff_t at_end;
} Trickle;

static ptrdiff_t read_one_byte(void *stream, char *bytes, size_t size) {
    (void)size;
    Trickle *trickle = stream;
    if (!trickle->text[trickle->position]) {
        if (trickle->rounds <= 1) {
            return trickle->at_end;
        }
        trickle->rounds--;
        trickle->position = 0;
    }
    *bytes = trickle->text[trickle->position++];
    return 1;
}

static eac_status stream(Record *record, const eac_options *options, Trickle trickle) {
    return eac_evaluate_stream(record->session, options, "lines", read_one_byte, &trickle);
}

static void a_stream_may_be_cut_anywhere(void **state) {
    Record *record = *state;
    eac_options options = recording(record);
    options.first_line = 10;
    options.skip = 1;
    Trickle trickle = {.text = "\xEF\xBB\xBFmul\r\n\r\n// \xCE\xBB\r\ntwo\r[x] x"};
    assert_int_equal(stream(record, &options, trickle), EAC_OK);
    assert_string_equal(record->log, "- 13 ok " TWO "\n- 14 ok [a] a\n");
}

static void a_failed_read_keeps_the_whole_lines(void **state) {
    Record *record = *state;
    eac_options options = recording(record);
    assert_int_equal(stream(record, &options, (Trickle){"two\n[x] x", .at_end = -1}),
                     EAC_CANCELLED);
    assert_string_equal(record->log, "- 1 ok " TWO "\n");
}

static void the_callback_can_end_an_endless_stream(void **state) {
    Record *record = *state;
    eac_options options = recording(record);
    record->stop_after = 500;
    assert_int_equal(stream(record, &options, (Trickle){"two\n", .rounds = SIZE_MAX}),
                     EAC_CANCELLED);
    assert_int_equal(record->count, 500);
    assert_int_equal(record->out_of_order, 0);
    assert_int_equal(evaluate(record, "two"), EAC_OK);
}

static void a_stream_can_be_split(void **state) {
    Record *record = *state;
    eac_options options = recording(record);
    options.first_line = 10;
    options.skip = 1;
    Trickle trickle = {.text = "mul\r\n\r\n// a comment\r\n(\xE9\r[x] x"};
    assert_int_equal(eac_split_stream(record->session, &options, NULL, read_one_byte, &trickle),
                     EAC_OK);
    assert_string_equal(record->log, "- 13 ok (é\n- 14 ok [x] x\n");
    assert_int_equal(record->failures, 0);
    assert_int_equal(eac_split_stream(record->session, &options, NULL, NULL, NULL), EAC_USAGE);
}

static bool record_limit(void *user, const eac_result *result) {
    ((Record *)user)->limit =
        result->status == EAC_OK ? EAC_LIMIT_NONE : result->diagnostics->limit;
    return record_result(user, result);
}

static void expect_limit(Record *record, eac_options options, const char *term, eac_limit limit) {
    options.size = sizeof options;
    options.on_result = record_limit;
    options.user = record;
    if (eac_evaluate(record->session, &options, &term, 1) != EAC_OK) {
        record->limit = eac_diagnostics(record->session)->limit;
        assert_null(strstr(eac_diagnostics(record->session)->heading, "--"));
    }
    assert_int_equal(record->limit, limit);
    assert_null(strstr(record->log, "--"));
}

static void a_diagnostic_names_its_limit_and_no_flag(void **state) {
    expect_limit(*state, (eac_options){.max_steps = 100}, "endless", EAC_LIMIT_STEPS);
    expect_limit(*state, (eac_options){.timeout = 0.01}, "endless", EAC_LIMIT_TIME);
    expect_limit(*state, (eac_options){.max_output = 10}, "big", EAC_LIMIT_OUTPUT);
    expect_limit(*state, (eac_options){.max_memory = 1000}, "big", EAC_LIMIT_MEMORY);
    expect_limit(*state, (eac_options){0}, "nothing", EAC_LIMIT_NONE);
}

// No host has more than a few megabytes for each of four billion processes.
static void a_share_of_the_host_is_the_default_memory(void **state) {
    Record *record = *state;
    const char *term = "[s] (big (big (two (two (two (two s))))))";
    expect_limit(record, (eac_options){0}, term, EAC_LIMIT_NONE);
    assert_true(eac_share_host(record->session, UINT32_MAX) >= 1);
    expect_limit(record, (eac_options){0}, term, EAC_LIMIT_MEMORY);
    expect_limit(record, (eac_options){.max_memory = 1 << 30}, term, EAC_LIMIT_NONE);
}

static void append(void *text, const char *bytes, size_t length) {
    strncat(text, bytes, length);
}

static void any_bytes_can_be_escaped(void **state) {
    (void)state;
    static const char bytes[] = "λ\t\"\\\n\0\x7F\xC2\x9B\xE2\x80\xA8\xE9<\xE2\x80";
    char text[128] = "";
    eac_escape(EAC_ESCAPE_TERMINAL, bytes, sizeof bytes - 1, append, text);
    assert_string_equal(text, "λ\t\"\\\\x0a\\x00\\x7f\\x9b\\u2028\\xe9<\\xe2\\x80");
    text[0] = '\0';
    eac_escape(EAC_ESCAPE_JSON, bytes, sizeof bytes - 1, append, text);
    assert_string_equal(
        text, "\"λ\\u0009\\\"\\\\\\n\\u0000\\u007f\\u009b\\u2028\\ufffd<\\ufffd\\ufffd\"");
}

static void *cancel(void *session) {
    eac_cancel(session);
    return NULL;
}

static void cancel_from_another_thread(void *user, const eac_stats *so_far) {
    Record *record = user;
    pthread_t thread;
    if (++record->phases == 3 && so_far->phases == 3 && so_far->interactions &&
        pthread_create(&thread, NULL, cancel, record->session) == 0) {
        pthread_join(thread, NULL);
    }
}

static void a_cancellation_ends_one_call(void **state) {
    Record *record = *state;
    eac_options options = recording(record);
    options.on_phase = cancel_from_another_thread;
    assert_int_equal(eac_evaluate_definitions(record->session, &options, "endless"), EAC_CANCELLED);
    assert_int_equal(record->phases, 3);
    assert_int_equal(record->count, 0);
    eac_cancel(record->session);
    assert_int_equal(evaluate(record, "two"), EAC_CANCELLED);
    assert_int_equal(evaluate(record, "two"), EAC_OK);
    assert_string_equal(record->log, "- 0 ok " TWO "\n");
}

static void count_step(void *user, const char *rule, const char *term) {
    ((Record *)user)->steps += strcmp(rule, "app-lam") == 0 && *term;
}

static void the_rewriter_is_traced(void **state) {
    Record *record = *state;
    eac_options options = recording(record);
    options.action = EAC_NORMALIZE_BOXES;
    options.on_step = count_step;
    const char *terms[] = {"([x] x [y] y)", "([x] [y] y two two)"};
    assert_int_equal(eac_evaluate(record->session, &options, terms, COUNT_OF(terms)), EAC_OK);
    assert_int_equal(record->steps, 3);
}

static void proofs_are_checked_apart(void **state) {
    Record *record = *state;
    eac_options options = recording(record);
    const char *good = "let i = \\x -> x\neval a : i i =~> i";
    const char *bad = "eval b : \\x -> x =b> \\x -> x";
    eac_source files[] = {{"bad", bad, strlen(bad)}, {"good", good, strlen(good)}};
    assert_int_equal(eac_check_proofs(record->session, &options, files, COUNT_OF(files)), EAC_OK);
    assert_string_equal(record->log, "bad 0 proof b has an invalid reduction!\ngood 0 ok OK a.\n");
}

enum { SESSIONS = 4, TERMS_A_SESSION = 2000 };

// Each session defines `own` as a different number.
static void *use_own_session(void *user) {
    Record *record = user;
    char text[100];
    int number = (int)record->number;
    snprintf(text, sizeof text, "own = [s] [S = s] |[z] %.*sz%.*s", 3 * number, "(S (S (S (S (S ",
             number, ")))))");
    const char *terms[TERMS_A_SESSION];
    for (size_t i = 0; i < TERMS_A_SESSION; i++) {
        terms[i] = "([x] x own)";
    }
    eac_session *session = eac_session_new();
    eac_options options = recording(record);
    options.flags = EAC_DECODE;
    record->failures += load(session, "eac", text) != EAC_OK ||
                        eac_evaluate(session, &options, terms, TERMS_A_SESSION) != EAC_OK;
    eac_session_free(session);
    return NULL;
}

static void sessions_are_independent(void **state) {
    (void)state;
    Record records[SESSIONS];
    pthread_t threads[SESSIONS];
    for (size_t i = 0; i < SESSIONS; i++) {
        records[i] = (Record){.number = i + 2};
        assert_int_equal(pthread_create(&threads[i], NULL, use_own_session, &records[i]), 0);
    }
    for (size_t i = 0; i < SESSIONS; i++) {
        pthread_join(threads[i], NULL);
    }
    for (size_t i = 0; i < SESSIONS; i++) {
        char line[32];
        size_t length = (size_t)snprintf(line, sizeof line, "- 0 ok %zu\n", i + 2);
        for (size_t at = 0; at + length < sizeof records[i].log; at += length) {
            assert_memory_equal(records[i].log + at, line, length);
        }
        assert_int_equal(records[i].count, TERMS_A_SESSION);
        assert_int_equal(records[i].failures + records[i].out_of_order, 0);
    }
}

static eac_status add(eac_session *session, const char *language, const char *text) {
    eac_options options = {.size = sizeof options, .flags = EAC_INTERACTIVE | EAC_DECODE};
    eac_source source = {"added", text, strlen(text)};
    return eac_add_definitions(session, &options, language, &source, 1);
}

static void record_name(void *user, const char *name) {
    Record *record = user;
    size_t used = strlen(record->log);
    snprintf(record->log + used, sizeof record->log - used, "%s ", name);
}

static void an_added_definition_replaces_its_namesake(void **state) {
    static const struct {
        const char *language, *first, *second, *log;
    } cases[] = {
        {"fmc", "def a: 1 def b: a", "def a: 2", "- 0 ok 2\n- 0 ok 2\na b "},
        {"eac", "a = [x] x b = a", "a = [x] [y] x", "- 0 ok [a] [b] a\n- 0 ok [a] [b] a\na b "},
        {"ac", "a = λx.x\nb = a", "a = λx.λy.x", "- 0 ok λa. λb. a\n- 0 ok λa. λb. a\na b "},
        {"eatt", "a = Type; b = a;", "a = Type;", "- 0 ok λa. a\n- 0 ok λa. a\na b "},
        // Here a definition sees only earlier ones.
        {"lambda", "a = yes\nb = a", "a = no", "- 0 ok no\n- 0 ok yes\na b "},
    };
    Record *record = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        record->log[0] = '\0';
        assert_int_equal(add(record->session, cases[i].language, cases[i].first), EAC_OK);
        assert_non_null(strstr(eac_diagnostics(record->session)->message, "are dropped"));
        assert_int_equal(add(record->session, NULL, cases[i].second), EAC_OK);
        assert_null(eac_diagnostics(record->session));
        assert_int_equal(evaluate(record, "a"), EAC_OK);
        assert_int_equal(evaluate(record, "b"), EAC_OK);
        assert_int_equal(eac_list_definitions(record->session, record_name, record), EAC_OK);
        assert_string_equal(record->log, cases[i].log);
    }
}

static void a_failed_addition_changes_nothing(void **state) {
    Record *record = *state;
    assert_int_equal(add(record->session, NULL, "two = [x] (x x)"), EAC_STRATIFICATION);
    assert_string_equal(eac_diagnostics(record->session)->excerpt, "two = [x] (x x)");
    assert_int_equal(add(record->session, NULL, "two = big"), EAC_SCOPE);
    assert_int_equal(add(record->session, NULL, "two = [x] x two = [y] y"), EAC_SCOPE);
    assert_int_equal(add(record->session, "elsa", ""), EAC_USAGE);
    assert_int_equal(add(record->session, NULL, "two = ([x] x"), EAC_SYNTAX);
    assert_true(eac_diagnostics(record->session)->unfinished);
    assert_int_equal(add(record->session, "fmc", "def two: )"), EAC_SYNTAX);
    assert_false(eac_diagnostics(record->session)->unfinished);
    assert_int_equal(evaluate(record, "two"), EAC_OK);
    assert_string_equal(record->log, "- 0 ok " TWO "\n");
}

static void extensions_name_languages(void **state) {
    (void)state;
    assert_string_equal(eac_language_of("my proofs/HOMEWORK.LC"), ".lc");
    assert_string_equal(eac_language_of("a.b.Eatt"), ".eatt");
    assert_null(eac_language_of("folder.eac/notes"));
    assert_null(eac_language_of("eac"));
}

#define SESSION_TEST(test) cmocka_unit_test_setup_teardown(test, open_session, close_session)

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_new_session_is_ready),
        SESSION_TEST(each_term_has_its_own_status),
        SESSION_TEST(definitions_have_names_and_lines),
        SESSION_TEST(a_load_warns_of_each_refused_proof),
        SESSION_TEST(a_failed_load_says_where_and_leaves_nothing),
        SESSION_TEST(an_added_definition_replaces_its_namesake),
        SESSION_TEST(a_failed_addition_changes_nothing),
        SESSION_TEST(bad_arguments_are_refused),
        SESSION_TEST(options_can_grow),
        SESSION_TEST(a_stream_may_be_cut_anywhere),
        SESSION_TEST(a_failed_read_keeps_the_whole_lines),
        SESSION_TEST(the_callback_can_end_an_endless_stream),
        SESSION_TEST(a_stream_can_be_split),
        SESSION_TEST(a_diagnostic_names_its_limit_and_no_flag),
        SESSION_TEST(a_share_of_the_host_is_the_default_memory),
        cmocka_unit_test(any_bytes_can_be_escaped),
        SESSION_TEST(a_cancellation_ends_one_call),
        SESSION_TEST(the_rewriter_is_traced),
        SESSION_TEST(proofs_are_checked_apart),
        cmocka_unit_test(sessions_are_independent),
        cmocka_unit_test(extensions_name_languages),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
