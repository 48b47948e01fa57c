// The Elementary Affine Calculus as a language: names are resolved across files, then definitions
// are checked depth first, so that each inherits the faults of those that it uses.
#include "lang/eac/parse.h"
#include "lang/language.h"
#include "term/stratify.h"

typedef enum Progress { PROGRESS_NEW, PROGRESS_OPEN, PROGRESS_CHECKED } Progress;

// A definition's `extra`.
typedef struct Entry {
    const Parsed *parsed;
    Progress progress;
    size_t next_reference;
    const Failure *unstratified; // why, even where the check is waived
} Entry;

// A book's `extra`.
typedef struct Settings {
    bool unchecked;
} Settings;

static Entry *entry_of(const Definition *definition) {
    return definition->extra;
}

static bool is_unchecked(const Book *book) {
    return book->extra && ((const Settings *)book->extra)->unchecked;
}

static const Failure *keep_failure(Job *job) {
    Failure failure = job->failure;
    job->failure.status = STATUS_OK;
    Failure *kept = JOB_NEW(job, Failure);
    *kept = failure;
    return kept;
}

_Noreturn static void fail_with(Job *job, const Failure *failure) {
    job->failure = *failure;
    job_throw(job);
}

static void describe_unknown(Job *job, const Term *reference) {
    Span span = reference->span;
    Failure *failure =
        job_failure(job, STATUS_SCOPE, span, "`%.*s` is not defined", NAME_ARGS(span_name(span)));
    if (span.source->text[span.offset + span.length] == '\'') {
        failure->hint = "each ' skips one binder of that name, and none is left";
    }
}

static void describe_cycle(Job *job, const Definition *user, const Term *reference) {
    Name used = reference->definition->name;
    Failure *failure =
        user == reference->definition
            ? job_failure(job, STATUS_SCOPE, reference->span,
                          "`%.*s` refers to itself, but definitions may not form a cycle",
                          NAME_ARGS(used))
            : job_failure(job, STATUS_SCOPE, reference->span,
                          "`%.*s` refers to itself through `%.*s`, but definitions may not form a "
                          "cycle",
                          NAME_ARGS(used), NAME_ARGS(user->name));
    failure->hint = "there is no recursion; repeat a function with a Church numeral";
}

static void check_stratified(Job *job, void *term) {
    stratify_check(job, term);
}

// Why the term, or a definition that it uses, is not stratified; NULL if all are.
static const Failure *find_unstratified(Job *job, const Parsed *parsed) {
    for (size_t i = 0; i < parsed->reference_count; i++) {
        const Failure *inherited = entry_of(parsed->references[i]->definition)->unstratified;
        if (inherited) {
            return inherited;
        }
    }
    if (!parsed->needs_check || job_try(job, check_stratified, (void *)parsed->term)) {
        return NULL;
    }
    if (job->failure.status != STATUS_STRATIFICATION) {
        job_throw(job);
    }
    return keep_failure(job);
}

// Follows the definition's references until one leads to a definition that must be checked first,
// and returns that. NULL once all are followed, or one is at fault.
static Definition *next_to_check(Job *job, const Book *book, Definition *definition) {
    Entry *entry = entry_of(definition);
    for (; !definition->failure && entry->next_reference < entry->parsed->reference_count;
         entry->next_reference++) {
        Term *reference = entry->parsed->references[entry->next_reference];
        Definition *used = book_find(book, span_name(reference->span));
        reference->definition = used;
        if (!used) {
            describe_unknown(job, reference);
            definition->failure = keep_failure(job);
        } else if (entry_of(used)->progress == PROGRESS_NEW) {
            return used;
        } else if (entry_of(used)->progress == PROGRESS_OPEN) {
            describe_cycle(job, definition, reference);
            definition->failure = keep_failure(job);
        } else {
            definition->failure = used->failure;
        }
    }
    return NULL;
}

static void finish_check(Job *job, Book *book, Definition *definition) {
    Entry *entry = entry_of(definition);
    entry->progress = PROGRESS_CHECKED;
    if (definition->failure) {
        return;
    }
    entry->unstratified = find_unstratified(job, entry->parsed);
    if (!entry->unstratified) {
        VECTOR_PUSH(job, book->compiled, definition);
    } else if (!is_unchecked(book)) {
        definition->failure = entry->unstratified;
    }
}

static void check_definitions(Job *job, Book *book) {
    Definitions path = {0};
    for (size_t i = 0; i < book->definitions.count; i++) {
        if (entry_of(book->definitions.items[i])->progress == PROGRESS_NEW) {
            VECTOR_PUSH(job, path, book->definitions.items[i]);
        }
        while (path.count) {
            entry_of(VECTOR_LAST(path))->progress = PROGRESS_OPEN;
            Definition *used = next_to_check(job, book, VECTOR_LAST(path));
            if (used) {
                VECTOR_PUSH(job, path, used);
            } else {
                finish_check(job, book, VECTOR_POP(path));
            }
        }
    }
    VECTOR_RELEASE(job, path);
}

static void load(Job *job, Book *book, const Source *sources, size_t count, bool unchecked) {
    Settings *settings = JOB_NEW(job, Settings);
    settings->unchecked = unchecked;
    book->extra = settings;

    ParsedFile all = {0};
    for (size_t i = 0; i < count; i++) {
        parse_eac_file(job, &sources[i], &all);
    }
    Entry *entries = JOB_ARRAY(job, Entry, all.count);
    for (size_t i = 0; i < all.count; i++) {
        const Parsed *parsed = entries[i].parsed = &all.items[i];
        Definition *definition = book_define(job, book, parsed->name, parsed->span);
        definition->term = parsed->term;
        definition->extra = &entries[i];
    }
    book->notation = all.count ? all.items[0].notation : NOTATION_EAC;
    check_definitions(job, book);
}

static void read_subject(Job *job, const Book *book, const Source *source, Subject *subject) {
    Parsed parsed = parse_eac_term(job, source, book->notation);
    for (size_t i = 0; i < parsed.reference_count; i++) {
        Term *reference = parsed.references[i];
        reference->definition = book_find(book, span_name(reference->span));
        if (!reference->definition) {
            describe_unknown(job, reference);
            job_throw(job);
        }
        if (reference->definition->failure) {
            fail_with(job, reference->definition->failure);
        }
    }
    if (is_unchecked(book)) {
        subject->extra = (void *)find_unstratified(job, &parsed);
    } else if (parsed.needs_check) {
        stratify_check(job, parsed.term);
    }
    subject->term = parsed.term;
    subject->notation = parsed.notation;
    subject->span = parsed.span;
}

static void open_subject(Job *job, const Book *book, const Definition *definition,
                         Subject *subject) {
    (void)book;
    if (definition->failure) {
        fail_with(job, definition->failure);
    }
    subject->term = definition->term;
    subject->notation = entry_of(definition)->parsed->notation;
    subject->span = definition->span;
    subject->extra = (void *)entry_of(definition)->unstratified;
}

static void plan(Job *job, const Book *book, Subject *subject) {
    (void)job;
    (void)book;
    const Failure *unstratified = subject->extra;
    if (unstratified) {
        subject->host_reason = unstratified->message;
        subject->obstacle = unstratified->span;
    } else {
        subject->boxed = subject->term;
    }
}

const Language eac_language = {
    .name = "eac",
    .extension = ".eac",
    .title = "Elementary Affine Calculus",
    .load = load,
    .is_blank = parse_eac_is_blank,
    .read = read_subject,
    .open = open_subject,
    .plan = plan,
};
