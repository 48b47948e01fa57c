// What a language supplies: text in, terms and verdicts out.
#ifndef EAC_LANG_LANGUAGE_H
#define EAC_LANG_LANGUAGE_H

#include "net/net.h"
#include "net/view.h"
#include "term/book.h"

// One thing to evaluate. It starts zeroed.
typedef struct Subject {
    const Term *term; // closed; NULL if only its language can represent it
    FreeNames free;
    Notation notation;
    Failures warnings;
    const char *caveat; // NULL, or what a verdict must add after "ok, but"

    // Set by `plan`.
    const Term *boxed;       // the stratified term that a net computes; NULL if there is none
    const char *host_reason; // NULL, or why no net can do it, in words that name the variable
    Span obstacle;           // that variable

    void *extra; // the language's own
} Subject;

// The plan of a language whose terms have their boxes. `unstratified` may be NULL.
static inline void subject_plan_as_written(Subject *subject, const Failure *unstratified) {
    if (unstratified) {
        subject->host_reason = unstratified->message;
        subject->obstacle = unstratified->span;
    } else {
        subject->boxed = subject->term;
    }
}

typedef struct Language {
    const char *name;       // as --lang has it
    const char *extension;  // with its dot
    const char *title;      // for messages
    const uint8_t *classes; // its scanner's, which tell a batch's blank lines
    // NULL, or why a net may be stuck where its term is not. The host then has the last word.
    const char *why_net_sticks;
    bool infers_boxes; // a subject's `term` is a plain λ-term

    // Reads the sources, if any, into a zeroed book; a source that is one bare term defines `main`.
    // A fault that spoils only some definitions goes in their `failure`; any other fails the job.
    // `unchecked` skips the stratification check.
    void (*load)(Job *job, Book *book, const Source *sources, size_t count, bool unchecked);

    // These make a checked subject, from one term's text or from a definition. They fail with the
    // failure of any definition that it uses, and do not change the book.
    void (*read)(Job *job, const Book *book, const Source *source, Subject *subject);
    void (*open)(Job *job, const Book *book, const Definition *definition, Subject *subject);

    // Decides between a net and the host. Apart from `read`, since a host evaluator needs no plan.
    void (*plan)(Job *job, Subject *subject);

    // A language with terms of its own supplies these five. The first two serve a subject with no
    // `boxed`, and the third one with no `term`. They append to `text`.
    void (*build_net)(Job *job, const Subject *subject, Net *net);
    Reading (*read_net)(Job *job, const Subject *subject, const NetView *view, Text *text);
    void (*evaluate_on_host)(Job *job, const Subject *subject, Text *text);
    void (*print_result)(Job *job, const Subject *subject, const Form *form, Text *text);
    void (*print_term)(Job *job, const Subject *subject, Text *text);

    // A typed language supplies these two: the subject's type, and the whole EAC program for it.
    void (*print_type)(Job *job, const Book *book, const Subject *subject, Text *text);
    void (*print_erased)(Job *job, const Book *book, const Subject *subject, Text *text);
} Language;

extern const Language eac_language;
extern const Language lam_file_language; // whichever λ notation fits
extern const Language lam_language;
extern const Language lambda_language;
extern const Language ultimate_language;
extern const Language abstract_language;
extern const Language eatt_language;
extern const Language fmc_language;

// Every language, the default first, and then NULL. Of those that share an extension, the first is
// the one that its files get.
extern const Language *const language_table[];

// By its name, or by its extension in any case. NULL if there is none.
const Language *language_find(const char *name);

#endif
