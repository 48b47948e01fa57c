// Makes each request for memory or a thread fail in turn, under the public API. Every answer must
// be the right one or a limit, the session must work afterwards, and nothing may be left behind.
#include "shortage.h"
#include "support/testing.h"

#include <eac/eac.h>

#include <stdio.h>

enum { MAX_RESULTS = 1024, MAX_TEXT = 1 << 16 };

typedef struct Answer {
    eac_status status;
    uint64_t digest;
} Answer;

typedef struct Answers {
    Answer items[MAX_RESULTS];
    size_t count;
} Answers;

typedef struct Task {
    const char *language;
    eac_action action;
    eac_source program;
    eac_source batch; // if it has no bytes, `main` is evaluated
} Task;

static bool keep_answer(void *user, const eac_result *result) {
    uint64_t digest = result->index;
    for (size_t i = 0; i < result->length; i++) {
        digest = digest * 1000003 + (unsigned char)result->text[i];
    }
    Answers *answers = user;
    answers->items[answers->count++] = (Answer){result->status, digest};
    return answers->count < MAX_RESULTS;
}

static ptrdiff_t read_batch(void *stream, char *bytes, size_t size) {
    eac_source *rest = stream;
    size = size < rest->length ? size : rest->length;
    memcpy(bytes, rest->bytes, size);
    rest->bytes += size;
    rest->length -= size;
    return (ptrdiff_t)size;
}

static eac_status perform(eac_session *session, const Task *task, Answers *answers) {
    answers->count = 0;
    eac_options options = {
        .size = sizeof options, .action = task->action, .on_result = keep_answer, .user = answers};
    eac_status status = eac_use_device(session, "cpu", 3);
    if (status == EAC_OK && strcmp(task->language, ".lc") == 0) {
        return eac_check_proofs(session, &options, &task->program, 1);
    }
    if (status == EAC_OK) {
        status = eac_load(session, &options, task->language, &task->program, 1);
    }
    if (status != EAC_OK) {
        return status;
    }
    eac_source rest = task->batch;
    return rest.bytes ? eac_evaluate_stream(session, &options, rest.name, read_batch, &rest)
                      : eac_evaluate_definitions(session, &options, "main");
}

static void expect_answers(const Answers *got, const Answers *right, bool limits_allowed) {
    assert_in_range(got->count, 0, right->count);
    for (size_t i = 0; i < got->count; i++) {
        if (!limits_allowed || got->items[i].status != EAC_LIMIT) {
            assert_int_equal(got->items[i].status, right->items[i].status);
            assert_int_equal(got->items[i].digest, right->items[i].digest);
        }
    }
}

// Returns false once `granted` requests are enough.
static bool survives_shortage(const Task *task, const Answers *right, size_t granted,
                              bool lasting) {
    size_t outstanding = shortage_outstanding();
    Answers got = {0};
    shortage_begin(granted, lasting);
    eac_session *session = eac_session_new();
    eac_status status = session ? perform(session, task, &got) : EAC_LIMIT;
    bool refused = shortage_end();

    expect_answers(&got, right, refused);
    if (status == EAC_OK) {
        assert_int_equal(got.count, right->count);
    } else {
        assert_true(refused);
        assert_int_equal(status, EAC_LIMIT);
        assert_true(!session || eac_diagnostics(session));
    }
    if (session) {
        assert_int_equal(perform(session, task, &got), EAC_OK);
        assert_int_equal(got.count, right->count);
        expect_answers(&got, right, false);
        eac_session_free(session);
    }
    assert_int_equal(shortage_outstanding(), outstanding);
    return refused;
}

static void fail_each_request(const Task *task) {
    Answers right = {0};
    eac_session *session = eac_session_new();
    assert_int_equal(perform(session, task, &right), EAC_OK);
    eac_session_free(session);
    assert_true(right.count > 0 && right.items[0].status == EAC_OK);

    size_t granted = 0;
    while (survives_shortage(task, &right, granted, false)) {
        survives_shortage(task, &right, granted++, true);
    }
    print_message("%s, action %d: %zu requests\n", task->program.name, task->action, granted);
    assert_true(granted > 0);
}

static void try_sample(const char *name, eac_action action) {
    static char text[MAX_TEXT];
    snprintf(text, sizeof text, "%s/%s", SAMPLES_FOLDER, name);
    FILE *file = fopen(text, "rb");
    assert_non_null(file);
    eac_source program = {name, text, fread(text, 1, sizeof text, file)};
    fclose(file);
    fail_each_request(&(Task){eac_language_of(name), action, program, {0}});
}

static void in_every_language(__attribute__((unused)) void **state) {
    const char *names[] = {"square.eac", "square.lam", "loop.lam",    "twice.ult",
                           "copy.ac",    "square.lc",  "square.eatt", "square.fmc"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        try_sample(names[i], EAC_NORMALIZE);
    }
}

static void in_every_action(__attribute__((unused)) void **state) {
    try_sample("square.eac", EAC_NORMALIZE_BY_NEED);
    try_sample("square.eac", EAC_NORMALIZE_BOXES);
    try_sample("square.eac", EAC_SHOW_TERM);
    try_sample("square.eac", EAC_DRAW_NET);
    try_sample("square.lam", EAC_CHECK);
    try_sample("square.lam", EAC_INFER_BOXES);
    try_sample("square.eatt", EAC_SHOW_TYPE);
    try_sample("square.eatt", EAC_ERASE_TYPES);
}

// `main` is the numeral 2^16, for which the heap must grow.
static const char powers[] = "two = [f] [g = f] |[x] (g (g x))\n"
                             "sixteen = [f] (two (two (two (two f))))\n"
                             "main = [f] (sixteen (sixteen (sixteen (sixteen f))))\n";

static void in_a_large_net(__attribute__((unused)) void **state) {
    fail_each_request(&(Task){"eac", EAC_NORMALIZE, {"powers", powers, strlen(powers)}, {0}});
}

static void in_a_batch(__attribute__((unused)) void **state) {
    static char lines[MAX_TEXT];
    const char *terms[] = {"[f] (two (two f))", "sixteen", "(two", "[x] (x x)", "two"};
    size_t length = 0;
    for (size_t i = 0; i < 600; i++) {
        const char *term = i == 300 ? "[f] (sixteen (sixteen (sixteen f)))" : terms[i % 5];
        length += (size_t)snprintf(lines + length, sizeof lines - length, "%s\n", term);
    }
    fail_each_request(&(Task){
        "eac", EAC_NORMALIZE, {"powers", powers, strlen(powers)}, {"batch", lines, length}});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_every_language),
        cmocka_unit_test(in_every_action),
        cmocka_unit_test(in_a_large_net),
        cmocka_unit_test(in_a_batch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
