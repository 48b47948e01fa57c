// The plain λ-calculus as a language: `lam`, `lambda`, and whichever of the two fits a text.
#include "lang/lambda/parse.h"
#include "lang/lambda/spelling.h"
#include "lang/lambda/words.h"
#include "lang/language.h"
#include "term/infer.h"

typedef enum SyntaxChoice { CHOOSE_BRACKETED, CHOOSE_TEXTBOOK, CHOOSE_EITHER } SyntaxChoice;

static void run_parser(Job *job, void *parse) {
    lambda_parse(job, parse);
}

static const Failure *syntax_error(Job *job, LambdaParse *parse) {
    return job_catch(job, STATUS_SYNTAX, run_parser, parse);
}

static void warn_of_ambiguity(Job *job, LambdaParse *parse) {
    Failure *warning = warnings_add(
        job, &parse->warnings, parse->cut_short,
        "both λ notations fit this text and disagree; reading it as --lang lam, where the scope of "
        "`%.*s` is one term",
        NAME_ARGS(span_name(parse->cut_short)));
    warning->hint = "with --lang lambda the scope runs as far right as it can";
}

static void parse_either(Job *job, LambdaParse *parse) {
    LambdaParse textbook = *parse;
    textbook.syntax = LAMBDA_TEXTBOOK;
    const Failure *first = syntax_error(job, parse);
    if (!first) {
        if (parse->cut_short.source && !syntax_error(job, &textbook)) {
            warn_of_ambiguity(job, parse);
        }
        return;
    }
    // If neither fits, the notation that got further is the one that was meant.
    const Failure *second = syntax_error(job, &textbook);
    job_fail_if(job, second && first->span.offset > second->span.offset ? first : second);
    *parse = textbook;
}

static void parse_as(Job *job, SyntaxChoice choice, LambdaParse *parse) {
    parse->syntax = choice == CHOOSE_TEXTBOOK ? LAMBDA_TEXTBOOK : LAMBDA_BRACKETED;
    (choice == CHOOSE_EITHER ? parse_either : lambda_parse)(job, parse);
}

// A name that is used before it is defined would silently be a constant.
static void check_order(Job *job, const Book *book, const Definition *user) {
    const LambdaFreeVariables *free = user->extra;
    for (uint32_t i = 0; i < free->names.count; i++) {
        const Definition *later = book_find(book, free->names.names[i]);
        if (later && lambda_is_named(later)) {
            job_failure(job, STATUS_SCOPE, free->first_uses[i],
                        "`%.*s` is used before it is defined", NAME_ARGS(later->name))
                ->related = (Remark){later->span, "it is defined here"};
            job->failure.hint = "a definition sees only itself and earlier ones";
            job_throw(job);
        }
    }
}

static void load(Job *job, SyntaxChoice choice, Book *book, const Source *sources, size_t count) {
    for (size_t i = 0; i < count; i++) {
        LambdaParse parse = {.source = &sources[i], .book = book};
        parse_as(job, choice, &parse);
        if (parse.has_lambda || !book->definitions.count) {
            book->notation = parse.notation;
        }
        for (size_t j = 0; j < parse.definitions.count; j++) {
            Definition *parsed = parse.definitions.items[j];
            infer_prepare(job, parsed);
            Definition *definition = book_define(job, book, parsed->name, parsed->span);
            // A reference, so that later files share `parsed` with the uses in its own file.
            definition->term = term_ref(job, parsed, parsed->span);
            definition->extra = parsed->extra;
            definition->weight = parsed->weight;
        }
        lambda_check_spelling(job, &parse);
        for (size_t j = 0; j < parse.warnings.count; j++) {
            VECTOR_PUSH(job, book->warnings, parse.warnings.items[j]);
        }
    }
    for (size_t i = 0; i < book->definitions.count; i++) {
        check_order(job, book, book->definitions.items[i]);
    }
}

static void describe(const Definition *parsed, Notation notation, Subject *subject) {
    const LambdaFreeVariables *free = parsed->extra;
    subject->term = parsed->term;
    subject->free = free->names;
    subject->notation = notation;
}

static void read_term(Job *job, SyntaxChoice choice, const Book *book, const Source *source,
                      Subject *subject) {
    LambdaParse parse = {.source = source, .book = book, .one_term = true};
    parse_as(job, choice, &parse);
    lambda_check_spelling(job, &parse);
    subject->warnings = parse.warnings;
    bool has_own_notation = parse.has_lambda || !book->definitions.count;
    describe(parse.definitions.items[0], has_own_notation ? parse.notation : book->notation,
             subject);
}

static void open_definition(Job *job, const Book *book, const Definition *definition,
                            Subject *subject) {
    (void)job;
    describe(definition->term->definition, book->notation, subject);
}

static void plan(Job *job, Subject *subject) {
    Inference inference = infer_boxes(job, subject->term);
    subject->boxed = inference.boxed;
    subject->obstacle = inference.obstacle;
    if (inference.obstacle.source) {
        subject->host_reason =
            job_format(job,
                       "the uses of `%.*s` rule boxes out: its value is copied, and would have to "
                       "lie deeper than itself",
                       NAME_ARGS(span_name(inference.obstacle)));
    } else if (!inference.boxed) {
        subject->host_reason = "the term would need too many boxes";
    }
}

#define LAMBDA_LANGUAGE(language, choice, language_name, language_title)                           \
    static void language##_load(Job *job, Book *book, const Source *sources, size_t count,         \
                                bool unchecked) {                                                  \
        (void)unchecked;                                                                           \
        load(job, choice, book, sources, count);                                                   \
    }                                                                                              \
    static void language##_read(Job *job, const Book *book, const Source *source,                  \
                                Subject *subject) {                                                \
        read_term(job, choice, book, source, subject);                                             \
    }                                                                                              \
    const Language language = {.name = (language_name),                                            \
                               .extension = ".lam",                                                \
                               .title = (language_title),                                          \
                               .infers_boxes = true,                                               \
                               .load = language##_load,                                            \
                               .classes = lambda_classes,                                          \
                               .read = language##_read,                                            \
                               .open = open_definition,                                            \
                               .plan = plan}

LAMBDA_LANGUAGE(lam_file_language, CHOOSE_EITHER, "lam", "λ-calculus");
LAMBDA_LANGUAGE(lam_language, CHOOSE_BRACKETED, "lam", "λ-calculus with brackets");
LAMBDA_LANGUAGE(lambda_language, CHOOSE_TEXTBOOK, "lambda", "textbook λ-calculus");
