// Resolves names, counts uses, numbers labels, and puts definitions in order.
//
// A name means the nearest binder around it; failing that, a definition; failing that, the one
// binder of that name anywhere in the same phrase.
#include "lang/calculi/graph.h"
#include "syntax/dependencies.h"
#include "term/infer.h"

typedef struct Resolver {
    Calculus calculus;
    const Book *book;
    Labels *labels;
    Phrase *phrase;
    const Definition *definition; // NULL for a term on its own
} Resolver;

static uint32_t first_own_label(const Labels *labels) {
    return 1 + (labels->book ? (uint32_t)labels->book->names.count : 0);
}

uint32_t labels_count(const Labels *labels) {
    return first_own_label(labels) + (uint32_t)labels->names.count;
}

Name labels_name(const Labels *labels, uint32_t label) {
    const Labels *owner = label < first_own_label(labels) ? labels->book : labels;
    return owner->names.items[label - first_own_label(owner)];
}

static uint32_t number_label(Job *job, Labels *labels, Span span) {
    if (span.length == 0) {
        return 0;
    }
    Name name = span_name(span);
    uint32_t known = labels->book ? table_get(&labels->book->numbers, name) : TABLE_ABSENT;
    if (known != TABLE_ABSENT) {
        return known;
    }
    uint32_t *number = table_place(job, &labels->numbers, name);
    if (*number == TABLE_ABSENT) {
        if (labels_count(labels) > GRAPH_MAX_LABEL) {
            job_fail(job, STATUS_LIMIT, span, "more than %d labels", GRAPH_MAX_LABEL);
        }
        *number = labels_count(labels);
        VECTOR_PUSH(job, labels->names, name);
    }
    return *number;
}

// A phrase's binders by name. Few phrases need it, so it is filled at the first search.
typedef struct BinderIndex {
    Table first;
    Table second;
} BinderIndex;

static uint32_t find_binder(Job *job, const Phrase *phrase, BinderIndex *index, Span use) {
    if (index->first.count == 0) {
        for (uint32_t i = 0; i < phrase->binders.count; i++) {
            Name name = span_name(phrase->binders.items[i].span);
            bool again = table_get(&index->first, name) != TABLE_ABSENT;
            *table_place(job, again ? &index->second : &index->first, name) = i;
        }
    }
    Name name = span_name(use);
    uint32_t rival = table_get(&index->second, name);
    if (rival != TABLE_ABSENT) {
        Failure *failure =
            job_failure(job, STATUS_SCOPE, use,
                        "`%.*s` is outside its binder, and more than one binder has that name",
                        NAME_ARGS(name));
        failure->related = (Remark){phrase->binders.items[rival].span, "another binder is here"};
        failure->hint = "give the binder that you mean a name of its own";
        job_throw(job);
    }
    return table_get(&index->first, name);
}

static void resolve_name(Job *job, const Resolver *resolver, BinderIndex *index, Syntax *node) {
    Name name = span_name(node->span);
    const Definition *definition = book_find(resolver->book, name);
    // A definition cannot refer to itself, so there a binder of the same name comes first.
    if (!definition || definition == resolver->definition) {
        node->binder = find_binder(job, resolver->phrase, index, node->span);
        if (node->binder != TABLE_ABSENT) {
            node->kind = SYNTAX_VARIABLE;
            resolver->phrase->binders.items[node->binder].escapes = true;
            return;
        }
    }
    if (!definition) {
        job_fail_with(job, undefined_name_failure(job, node->span));
    }
    node->kind = SYNTAX_REFERENCE;
    node->left = definition->number;
}

static void count_use(Job *job, const Resolver *resolver, uint32_t use) {
    const Syntax *nodes = resolver->phrase->nodes.items;
    PhraseBinder *binder = &resolver->phrase->binders.items[nodes[use].binder];
    if (binder->uses++ == 0) {
        binder->first_use = use;
    } else if (resolver->calculus == CALCULUS_ABSTRACT) {
        Failure *failure = job_failure(
            job, STATUS_SCOPE, nodes[use].span,
            "`%.*s` is used twice, but a variable of the Abstract Calculus may occur only once",
            NAME_ARGS(span_name(binder->span)));
        failure->related = (Remark){nodes[binder->first_use].span, "it is first used here"};
        failure->hint = "copy it with a projection: let (x0, x1) = x in ...";
        job_throw(job);
    }
}

static void resolve_phrase(Job *job, void *context) {
    const Resolver *resolver = context;
    BinderIndex index = {0};
    for (uint32_t i = 0; i < resolver->phrase->nodes.count; i++) {
        Syntax *node = &resolver->phrase->nodes.items[i];
        if (node->kind == SYNTAX_NAME) {
            resolve_name(job, resolver, &index, node);
        }
        if (node->kind == SYNTAX_VARIABLE) {
            count_use(job, resolver, i);
        } else if (node->kind == SYNTAX_PAIR || node->kind == SYNTAX_PROJECTION) {
            node->label = number_label(job, resolver->labels, node->span);
        }
        job_poll_sometimes(job, i + 1);
    }
}

void calculi_check_term(Job *job, Calculus calculus, const Book *book, Phrase *phrase,
                        Labels *labels) {
    labels->book = book->extra;
    resolve_phrase(job, &(Resolver){calculus, book, labels, phrase, NULL});
    for (size_t i = 0; i < phrase->nodes.count; i++) {
        const Syntax *node = &phrase->nodes.items[i];
        if (node->kind == SYNTAX_REFERENCE) {
            job_fail_if(job, book->definitions.items[node->left]->failure);
        }
    }
    calculi_summarize(job, book, phrase);
}

static bool next_reference(const Book *book, const Definition *user, size_t *cursor,
                           Reference *reference) {
    const Phrase *phrase = user->extra;
    while (*cursor < phrase->nodes.count) {
        const Syntax *node = &phrase->nodes.items[(*cursor)++];
        if (node->kind == SYNTAX_REFERENCE) {
            *reference = (Reference){book->definitions.items[node->left], node->span};
            return true;
        }
    }
    return false;
}

static void summarize(Job *job, Book *book, Definition *definition) {
    Phrase *phrase = definition->extra;
    calculi_summarize(job, book, phrase);
    if (phrase->as_term) {
        infer_prepare(job, phrase->as_term);
        definition->term = phrase->as_term->term;
        definition->weight = phrase->obstacle.source ? phrase->as_term->weight : 0;
    }
}

void calculi_check_book(Job *job, Calculus calculus, Book *book) {
    book->extra = JOB_NEW(job, Labels);
    for (size_t i = 0; i < book->definitions.count; i++) {
        Definition *definition = book->definitions.items[i];
        Resolver resolver = {calculus, book, book->extra, definition->extra, definition};
        definition->failure = job_catch(job, STATUS_SCOPE, resolve_phrase, &resolver);
    }
    dependencies_check(
        job, book, next_reference, summarize,
        "to recurse, project the function, and use one of the two copies in its own body");
}
