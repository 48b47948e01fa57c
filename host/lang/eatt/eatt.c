// EA-TT as a language. A subject's term is the erased one, so it runs as any EAC term does.
#include "lang/eatt/check.h"
#include "lang/eatt/program.h"
#include "lang/language.h"

// A subject's `extra`.
typedef struct Checked {
    const Declaration *declaration;
    Survey survey;
} Checked;

static Notation notation_of(Dialect dialect) {
    return dialect == DIALECT_ORIGINAL ? NOTATION_EAC : NOTATION_TYPE_THEORY;
}

static void load(Job *job, Book *book, const Source *sources, size_t count, bool unchecked) {
    Program *program = JOB_NEW(job, Program);
    program->unchecked = unchecked;
    book->extra = program;
    for (size_t i = 0; i < count; i++) {
        eatt_parse_source(job, book, &sources[i], &program->survey);
    }
    book->notation = notation_of(program->survey.dialect);
    eatt_judge_book(job, book, program);
}

static bool is_blank(const char *line, size_t length) {
    return eatt_skip_space(line, length, 0) == length;
}

static void make_subject(Job *job, Subject *subject, const Term *term, Checked checked) {
    Checked *extra = JOB_NEW(job, Checked);
    *extra = checked;
    subject->term = term;
    subject->notation = notation_of(checked.survey.dialect);
    subject->extra = extra;
}

static void read_subject(Job *job, const Book *book, const Source *source, Subject *subject) {
    Program program = *(const Program *)book->extra;
    Declaration *declaration = eatt_parse_term(job, source, &program.survey);
    const Term *term = eatt_judge_term(job, book, &program, declaration);
    make_subject(job, subject, term, (Checked){declaration, program.survey});
    subject->span = declaration->body->span;
}

static void open_subject(Job *job, const Book *book, const Definition *definition,
                         Subject *subject) {
    const Program *program = book->extra;
    if (definition->failure) {
        job->failure = *definition->failure;
        job_throw(job);
    }
    make_subject(job, subject, definition->term,
                 (Checked){declaration_of(definition), program->survey});
    subject->span = definition->span;
}

static void plan(Job *job, const Book *book, Subject *subject) {
    (void)job;
    (void)book;
    const Checked *checked = subject->extra;
    const Failure *unstratified = checked->declaration->unstratified;
    if (unstratified) {
        subject->host_reason = unstratified->message;
        subject->obstacle = unstratified->span;
    } else {
        subject->boxed = subject->term;
    }
}

static void print_type(Job *job, const Book *book, const Subject *subject, Text *text) {
    (void)book;
    const Checked *checked = subject->extra;
    Declaration declaration = *checked->declaration;
    // A term's type is written out only now, since most are never asked for.
    if (!declaration.type) {
        declaration.kept = (Exprs){0};
        eatt_check(job, &(Check){&declaration, checked->survey, .wants_type = true});
    }
    eatt_show(job, declaration.type, (FreeNames){0}, checked->survey.dialect, text);
}

static void print_erased(Job *job, const Book *book, const Subject *subject, Text *text) {
    eatt_print_program(job, book, subject->term, text);
}

const Language eatt_language = {
    .name = "eatt",
    .extension = ".eatt",
    .title = "EA-TT",
    .load = load,
    .is_blank = is_blank,
    .read = read_subject,
    .open = open_subject,
    .plan = plan,
    .print_type = print_type,
    .print_erased = print_erased,
};
