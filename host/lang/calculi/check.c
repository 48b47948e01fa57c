// Resolves names, counts uses, numbers labels, and puts definitions in order.
//
// A name means the nearest binder around it; failing that, a definition; failing that, the one
// binder of that name anywhere in the same phrase.
#include "lang/calculi/graph.h"

typedef struct Checker {
    Calculus calculus;
    const Book *book;
    Labels *labels;
    Phrase *phrase;
    const Definition *definition; // NULL for a term on its own
} Checker;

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

static void resolve_name(Job *job, const Checker *checker, BinderIndex *index, Syntax *node) {
    Name name = span_name(node->span);
    const Definition *definition = book_find(checker->book, name);
    // A definition cannot refer to itself, so there a binder of the same name comes first.
    if (!definition || definition == checker->definition) {
        node->binder = find_binder(job, checker->phrase, index, node->span);
        if (node->binder != TABLE_ABSENT) {
            node->kind = SYNTAX_VARIABLE;
            checker->phrase->binders.items[node->binder].escapes = true;
            return;
        }
    }
    if (!definition) {
        job_fail(job, STATUS_SCOPE, node->span, "`%.*s` has no binder and no definition",
                 NAME_ARGS(name));
    }
    node->kind = SYNTAX_REFERENCE;
    node->left = definition->number;
}

static void count_use(Job *job, const Checker *checker, uint32_t use) {
    const Syntax *nodes = checker->phrase->nodes.items;
    Binder *binder = &checker->phrase->binders.items[nodes[use].binder];
    if (binder->uses++ == 0) {
        binder->first_use = use;
    } else if (checker->calculus == CALCULUS_ABSTRACT) {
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
    const Checker *checker = context;
    BinderIndex index = {0};
    for (uint32_t i = 0; i < checker->phrase->nodes.count; i++) {
        Syntax *node = &checker->phrase->nodes.items[i];
        if (node->kind == SYNTAX_NAME) {
            resolve_name(job, checker, &index, node);
        }
        if (node->kind == SYNTAX_VARIABLE) {
            count_use(job, checker, i);
        } else if (node->kind == SYNTAX_PAIR || node->kind == SYNTAX_PROJECTION) {
            node->label = number_label(job, checker->labels, node->span);
        }
        poll_now_and_then(job, i + 1);
    }
}

void calculi_check_term(Job *job, Calculus calculus, const Book *book, Phrase *phrase,
                        Labels *labels) {
    labels->book = book->extra;
    resolve_phrase(job, &(Checker){calculus, book, labels, phrase, NULL});
    for (size_t i = 0; i < phrase->nodes.count; i++) {
        const Syntax *node = &phrase->nodes.items[i];
        if (node->kind == SYNTAX_REFERENCE && book->definitions.items[node->left]->failure) {
            job->failure = *book->definitions.items[node->left]->failure;
            job_throw(job);
        }
    }
    calculi_summarize(job, book, phrase);
}

static const Failure *keep_failure(Job *job) {
    Failure *kept = JOB_NEW(job, Failure);
    *kept = job->failure;
    job->failure.status = STATUS_OK;
    return kept;
}

static const Failure *cycle_failure(Job *job, Span reference) {
    job_failure(job, STATUS_SCOPE, reference, "`%.*s` is defined in terms of itself",
                NAME_ARGS(span_name(reference)))
        ->hint = "to recurse, project the function, and use one of the two copies in its own body";
    return keep_failure(job);
}

typedef enum Progress { UNVISITED, VISITING, VISITED } Progress;

typedef struct Visit {
    Definition *definition;
    uint32_t next_node;
} Visit;

// Returns a definition that must be visited first, or NULL if this one has been dealt with.
static Definition *continue_visit(Job *job, const Book *book, const Progress *progress,
                                  Visit *visit) {
    Definition *definition = visit->definition;
    Phrase *phrase = definition->extra;
    for (; !definition->failure && visit->next_node < phrase->nodes.count; visit->next_node++) {
        const Syntax *node = &phrase->nodes.items[visit->next_node];
        if (node->kind == SYNTAX_REFERENCE) {
            Definition *used = book->definitions.items[node->left];
            if (progress[used->number] == UNVISITED) {
                return used;
            }
            definition->failure =
                progress[used->number] == VISITING ? cycle_failure(job, node->span) : used->failure;
        }
    }
    if (!definition->failure) {
        calculi_summarize(job, book, phrase);
    }
    return NULL;
}

static void summarize_in_order(Job *job, const Book *book) {
    Progress *progress = JOB_ARRAY(job, Progress, book->definitions.count);
    VECTOR(Visit) visits = {0};
    for (size_t i = 0; i < book->definitions.count; i++) {
        Definition *next = progress[i] == UNVISITED ? book->definitions.items[i] : NULL;
        while (next || visits.count) {
            if (next) {
                progress[next->number] = VISITING;
                VECTOR_PUSH(job, visits, (Visit){next, 0});
            }
            next = continue_visit(job, book, progress, &VECTOR_LAST(visits));
            if (!next) {
                progress[VECTOR_POP(visits).definition->number] = VISITED;
            }
        }
    }
    VECTOR_RELEASE(job, visits);
}

void calculi_check_book(Job *job, Calculus calculus, Book *book) {
    book->extra = JOB_NEW(job, Labels);
    for (size_t i = 0; i < book->definitions.count; i++) {
        Definition *definition = book->definitions.items[i];
        Checker checker = {calculus, book, book->extra, definition->extra, definition};
        if (!job_try(job, resolve_phrase, &checker)) {
            if (job->failure.status != STATUS_SCOPE) {
                job_throw(job);
            }
            definition->failure = keep_failure(job);
        }
    }
    summarize_in_order(job, book);
}
