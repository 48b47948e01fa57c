// The Ultimate Calculus and the Abstract Calculus as languages. A term takes one of three routes:
//
//     no variable is used twice, or only where a fan is sound    its own net
//     any other plain λ-term                                     as a term of the λ-calculus
//     the rest                                                   by need, as a graph on the host
#include "lang/calculi/graph.h"
#include "lang/language.h"
#include "term/infer.h"

// A step adds at most two nodes, so a term that diverges stops within seconds and a gigabyte.
enum { DEFAULT_STEPS = 10000000 };

// A subject's `extra`.
typedef struct CalculusSubject {
    const Book *book;
    const Phrase *phrase;
    Labels labels;
} CalculusSubject;

static void load(Job *job, Calculus calculus, Book *book, const Source *sources, size_t count) {
    for (size_t i = 0; i < count; i++) {
        calculi_parse_file(job, calculus, &sources[i], book);
    }
    calculi_check_book(job, calculus, book);
    book->notation = calculus == CALCULUS_ABSTRACT ? NOTATION_GREEK : NOTATION_BRACES;
}

static Calculus calculus_of(const Book *book) {
    return book->notation == NOTATION_GREEK ? CALCULUS_ABSTRACT : CALCULUS_ULTIMATE;
}

static void make_subject(Job *job, const Book *book, const Phrase *phrase, Labels labels,
                         Subject *subject) {
    subject->extra = JOB_MAKE(job, CalculusSubject, book, phrase, .labels = labels);
    subject->term = phrase->as_term ? phrase->as_term->term : NULL;
    subject->notation = phrase->greek ? NOTATION_GREEK : book->notation;
}

static void read_subject(Job *job, const Book *book, const Source *source, Subject *subject) {
    Labels labels = {0};
    Phrase *phrase = calculi_parse_term(job, calculus_of(book), source, &subject->warnings);
    calculi_check_term(job, calculus_of(book), book, phrase, &labels);
    make_subject(job, book, phrase, labels, subject);
}

static void open_subject(Job *job, const Book *book, const Definition *definition,
                         Subject *subject) {
    job_fail_if(job, definition->failure);
    make_subject(job, book, definition->extra, (Labels){.book = book->extra}, subject);
}

static void leave_to_host(Job *job, Subject *subject, Span variable, const char *why) {
    subject->host_reason = job_format(job, "`%.*s` is used more than once, and %s",
                                      NAME_ARGS(span_name(variable)), why);
    subject->obstacle = variable;
}

static void plan_lambda_term(Job *job, Subject *subject, Span copied) {
    Inference inference = infer_boxes(job, subject->term);
    subject->boxed = inference.boxed;
    if (!inference.boxed) {
        leave_to_host(job, subject, inference.obstacle.source ? inference.obstacle : copied,
                      "no boxes make a net copy it soundly");
    }
}

static void plan(Job *job, Subject *subject) {
    const CalculusSubject *state = subject->extra;
    const Phrase *phrase = state->phrase;
    if (phrase->obstacle.source && phrase->as_term) {
        plan_lambda_term(job, subject, phrase->obstacle);
    } else if (phrase->obstacle.source) {
        leave_to_host(job, subject, phrase->obstacle, "its value needs a deep copy");
    } else if (labels_count(&state->labels) > UNBOXED_LEVEL) {
        subject->host_reason = "there are more labels than a net can tell apart";
    } else {
        job_default_steps(job, DEFAULT_STEPS);
    }
}

static void build_net(Job *job, const Subject *subject, Net *net) {
    const CalculusSubject *state = subject->extra;
    Graph graph = graph_from_phrase(job, state->book, state->phrase);
    graph_to_net(&graph, net);
    graph_release(&graph);
}

static void print_and_release(const Subject *subject, Graph *graph, Text *text) {
    const CalculusSubject *state = subject->extra;
    graph_print(graph, calculus_of(state->book), subject->notation, &state->labels, text);
    graph_release(graph);
}

static void print_result(Job *job, const Subject *subject, const Form *form, Text *text) {
    Graph graph = graph_from_form(job, form);
    print_and_release(subject, &graph, text);
}

static Reading read_net(Job *job, const Subject *subject, const NetView *view, Text *text) {
    Span span = ((const CalculusSubject *)subject->extra)->phrase->span;
    Graph graph = graph_from_view(job, view);
    GraphState state = graph_inspect(&graph, span);
    if (state == GRAPH_NORMAL) {
        print_and_release(subject, &graph, text);
        return (Reading){.state = READING_DONE};
    }
    graph_release(&graph);
    if (state == GRAPH_LOST) {
        job_fail(job, STATUS_STUCK, span,
                 "the result uses a variable whose lambda was discarded, which a net erases");
    }
    // No redex is asked for: favouring one could unfold a recursion and starve the rest.
    return (Reading){READING_PENDING, NO_PAIR, view->state.nodes};
}

static void evaluate_on_host(Job *job, const Subject *subject, Text *text) {
    const CalculusSubject *state = subject->extra;
    Graph graph = graph_from_phrase(job, state->book, state->phrase);
    job_default_steps(job, DEFAULT_STEPS);
    graph_normalize(&graph, state->phrase->span);
    print_and_release(subject, &graph, text);
}

static void print_term(Job *job, const Subject *subject, Text *text) {
    const CalculusSubject *state = subject->extra;
    calculi_print_source(job, state->phrase, text);
}

static void load_ultimate(Job *job, Book *book, const Source *sources, size_t count,
                          bool unchecked) {
    (void)unchecked;
    load(job, CALCULUS_ULTIMATE, book, sources, count);
}

static void load_abstract(Job *job, Book *book, const Source *sources, size_t count,
                          bool unchecked) {
    (void)unchecked;
    load(job, CALCULUS_ABSTRACT, book, sources, count);
}

#define SHARED_ENTRIES                                                                             \
    .classes = calculi_classes, .read = read_subject, .open = open_subject, .plan = plan,          \
    .build_net = build_net, .read_net = read_net, .evaluate_on_host = evaluate_on_host,            \
    .print_term = print_term, .print_result = print_result, .infers_boxes = true,                  \
    .why_net_sticks = "its net erases a variable that the result uses"

const Language ultimate_language = {"ult", ".ult", "Ultimate Calculus", .load = load_ultimate,
                                    SHARED_ENTRIES};
const Language abstract_language = {"ac", ".ac", "Abstract Calculus", .load = load_abstract,
                                    SHARED_ENTRIES};
