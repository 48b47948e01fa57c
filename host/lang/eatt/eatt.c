// EA-TT as a language. A subject's term is the erased one, so it runs as any EAC term does.
#include "lang/eatt/check.h"
#include "lang/language.h"
#include "syntax/scanner.h"

// A subject's `extra`.
typedef struct EattSubject {
    const Declaration *declaration;
    TextSummary summary;
} EattSubject;

static Notation notation_of(Dialect dialect) {
    return dialect == DIALECT_ORIGINAL ? NOTATION_EAC : NOTATION_TYPE_THEORY;
}

static void load(Job *job, Book *book, const Source *sources, size_t count, bool unchecked) {
    EattBook *program = JOB_MAKE(job, EattBook, .unchecked = unchecked);
    book->extra = program;
    for (size_t i = 0; i < count; i++) {
        eatt_parse_source(job, book, &sources[i], &program->summary);
    }
    book->notation = notation_of(program->summary.dialect);
    if (unchecked) {
        warnings_add(
            job, &book->warnings, NO_SPAN,
            "nothing is proved with -d, since a term that is not stratified can have any type");
    }
    eatt_check_book(job, book, program);
}

// NULL, or why the declaration's type says nothing of it.
static const char *why_unproved(Job *job, const Declaration *declaration) {
    if (declaration->untyped) {
        return "nothing is proved: it has no type";
    }
    const Failure *unstratified = declaration->unstratified;
    return unstratified ? job_format(job, "nothing is proved: %s", unstratified->message) : NULL;
}

static void read_subject(Job *job, const Book *book, const Source *source, Subject *subject) {
    EattBook program = *(const EattBook *)book->extra;
    Declaration *declaration = eatt_parse_term(job, source, &program.summary, &subject->warnings);
    subject->term = eatt_check_term(job, book, &program, declaration);
    subject->extra = JOB_MAKE(job, EattSubject, declaration, program.summary);
    subject->notation = notation_of(program.summary.dialect);
}

static void open_subject(Job *job, const Book *book, const Definition *definition,
                         Subject *subject) {
    const EattBook *program = book->extra;
    job_fail_if(job, definition->failure);
    subject->term = definition->term;
    subject->extra = JOB_MAKE(job, EattSubject, declaration_of(definition), program->summary);
    subject->notation = book->notation;
}

static void plan(Job *job, Subject *subject) {
    const EattSubject *checked = subject->extra;
    const Declaration *declaration = checked->declaration;
    subject_plan_as_written(subject, declaration->unstratified);
    subject->caveat = why_unproved(job, declaration);
    if (!subject->caveat && declaration->restated) {
        Text text = {0};
        text_add(job, &text, "only at the type ");
        eatt_show(job, declaration->type, (FreeNames){0}, checked->summary.dialect, &text);
        subject->caveat = text_string(job, &text);
    }
}

static void print_type(Job *job, const Book *book, const Subject *subject, Text *text) {
    (void)book;
    const EattSubject *checked = subject->extra;
    Declaration declaration = *checked->declaration;
    // An inferred type is written out only now, since most are never asked for.
    if (!declaration.declared) {
        declaration.kept = (Exprs){0};
        eatt_check_alone(job, &(TypeCheck){&declaration, checked->summary, .writes_type = true});
    }
    eatt_show(job, declaration.type, (FreeNames){0}, checked->summary.dialect, text);
    const char *caveat = why_unproved(job, &declaration);
    if (caveat) {
        text_format(job, text, " -- %s", caveat);
    }
}

static void print_erased(Job *job, const Book *book, const Subject *subject, Text *text) {
    eatt_print_program(job, book, subject->term, text);
}

const Language eatt_language = {
    .name = "eatt",
    .extension = ".eatt",
    .title = "EA-TT",
    .load = load,
    .classes = eatt_classes,
    .read = read_subject,
    .open = open_subject,
    .plan = plan,
    .print_type = print_type,
    .print_erased = print_erased,
};
