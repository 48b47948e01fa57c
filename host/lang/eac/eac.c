// The Elementary Affine Calculus as a language: names are resolved across files, then definitions
// are checked depth first, so that each inherits the faults of those that it uses.
#include "lang/eac/eac.h"

#include "syntax/dependencies.h"
#include "term/stratify.h"

// A book's `extra` says whether the stratification check is waived.
static bool is_unchecked(const Book *book) {
    return book->extra && *(const bool *)book->extra;
}

static EacDefinition *parsed_of(const Definition *definition) {
    return definition->extra;
}

// Resolves each reference as it comes to it.
static bool next_reference(const Book *book, const Definition *user, size_t *cursor,
                           Reference *reference) {
    if (*cursor == parsed_of(user)->reference_count) {
        return false;
    }
    Term *term = parsed_of(user)->references[(*cursor)++];
    *reference = (Reference){book_find(book, span_name(term->span)), term->span};
    term->definition = reference->definition;
    return true;
}

// Why the term, or a definition that it uses, is not stratified; NULL if all are.
static const Failure *find_unstratified(Job *job, const EacDefinition *parsed) {
    for (size_t i = 0; i < parsed->reference_count; i++) {
        const Failure *inherited = parsed_of(parsed->references[i]->definition)->unstratified;
        if (inherited) {
            return inherited;
        }
    }
    return parsed->needs_check ? stratify_failure(job, parsed->term, parsed->notation) : NULL;
}

static void check_definition(Job *job, Book *book, Definition *definition) {
    EacDefinition *parsed = parsed_of(definition);
    parsed->unstratified = find_unstratified(job, parsed);
    if (!parsed->unstratified) {
        VECTOR_PUSH(job, book->compiled, definition);
    } else if (!is_unchecked(book)) {
        definition->failure = parsed->unstratified;
    }
}

void eac_load_parsed(Job *job, Book *book, EacDefinitions all, bool unchecked) {
    book->extra = JOB_MAKE(job, bool, unchecked);
    for (size_t i = 0; i < all.count; i++) {
        Definition *definition = book_define(job, book, all.items[i].name, all.items[i].span);
        definition->term = all.items[i].term;
        definition->extra = &all.items[i];
    }
    book->notation = all.count ? all.items[0].notation : NOTATION_EAC;
    dependencies_check(job, book, next_reference, check_definition,
                       "there is no recursion; repeat a function with a Church numeral");
}

static void load(Job *job, Book *book, const Source *sources, size_t count, bool unchecked) {
    EacDefinitions all = {0};
    for (size_t i = 0; i < count; i++) {
        eac_parse_file(job, &sources[i], (EacReading){&eac_grammar, NOTATION_EAC, &book->warnings},
                       &all);
    }
    eac_load_parsed(job, book, all, unchecked);
}

void eac_read_subject(Job *job, const Book *book, const Source *source, EacReading reading,
                      Subject *subject) {
    reading.warnings = &subject->warnings;
    EacDefinition parsed = eac_parse_term(job, source, reading);
    for (size_t i = 0; i < parsed.reference_count; i++) {
        Term *reference = parsed.references[i];
        reference->definition = book_find(book, span_name(reference->span));
        if (!reference->definition) {
            job_fail_with(job, undefined_name_failure(job, reference->span));
        }
        job_fail_if(job, reference->definition->failure);
    }
    if (is_unchecked(book)) {
        subject->extra = (void *)find_unstratified(job, &parsed);
    } else if (parsed.needs_check) {
        job_fail_if(job, stratify_failure(job, parsed.term, parsed.notation));
    }
    subject->term = parsed.term;
    subject->notation = parsed.notation;
}

static void read_subject(Job *job, const Book *book, const Source *source, Subject *subject) {
    eac_read_subject(job, book, source, (EacReading){&eac_grammar, book->notation, NULL}, subject);
}

void eac_open_subject(Job *job, const Book *book, const Definition *definition, Subject *subject) {
    (void)book;
    job_fail_if(job, definition->failure);
    subject->term = definition->term;
    subject->notation = parsed_of(definition)->notation;
    subject->extra = (void *)parsed_of(definition)->unstratified;
}

void eac_plan_subject(Job *job, Subject *subject) {
    (void)job;
    subject_plan_as_written(subject, subject->extra);
}

const Language eac_language = {
    .name = "eac",
    .extension = ".eac",
    .title = "Elementary Affine Calculus",
    .load = load,
    .classes = eac_classes,
    .read = read_subject,
    .open = eac_open_subject,
    .plan = eac_plan_subject,
};
