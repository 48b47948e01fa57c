#include "support/program.h"

#include "lang/language.h"
#include "net/readback.h"
#include "support/testing.h"

Program *program_load(Job *job, const char *text) {
    Program *program = JOB_NEW(job, Program);
    eac_language.load(job, &program->book, source_of(job, text), 1, false);
    library_build(job, &program->library, &program->book);
    Subject subject = {0};
    eac_language.open(job, &program->book, book_find(&program->book, name_of("main")), &subject);
    program->main = subject.term;
    return program;
}

Form program_run(Job *job, Workspace *workspace, const Program *program, Run *run) {
    Net net = {0};
    Form result = {0};
    assert_true(net_compile(job, &program->library, program->main, &net));
    Run whole = *run;
    whole.library = &program->library;
    whole.net = &net;
    whole.reader = readback_reader(&result);
    engine_run(job, workspace, &whole);
    run->stats = whole.stats;
    return result;
}

const char *canonical_text(Job *job, const Form *form) {
    Text text = {0};
    print_form(job, form, (PrintStyle){.notation = NOTATION_EAC}, &text);
    return text_string(job, &text);
}

void add_power_of_two(Job *job, Text *text, const char *name, int exponent) {
    text_format(job, text, "%s = [s] [F0 = s]\n", name);
    for (int i = 1; i <= exponent; i++) {
        text_format(job, text, "  [F%d = |[k] (F%d (F%d k))]\n", i, i - 1, i - 1);
    }
    text_format(job, text, "  |F%d\n", exponent);
}
