#include "lang/lambda/spelling.h"

#include "base/minmax.h"
#include "syntax/scanner.h"

#include <strings.h>

enum {
    // Shorter names, such as `no` and `not`, are too often alike on purpose.
    SHORTEST_MISSPELT = 3,
    // Each is compared with every definition, so a text's later free variables go unchecked.
    MOST_CHECKED = 100,
    // Letters that are run together come from so many binders, of so many letters each.
    NEAREST_BINDERS = 4,
    MOST_LETTERS = 3,
};

static bool is_run_of_letters(Name name) {
    return name.length <= MOST_LETTERS && name.text[name.length] == '.' &&
           strspn(name.text, "abcdefghijklmnopqrstuvwxyz") == name.length;
}

static bool is_bound_letter(const Scope *scope, char letter) {
    size_t count = scope->bindings.count;
    for (size_t i = count - smaller(count, NEAREST_BINDERS); i < count; i++) {
        Name name = scope->bindings.items[i].name;
        if (is_run_of_letters(name) && memchr(name.text, letter, name.length)) {
            return true;
        }
    }
    return false;
}

void lambda_check_letters(Job *job, LambdaParse *parse, const Scope *scope, Span use) {
    static const char hint[] = "put spaces between variables: `λf x. f (f x)`";
    Name name = span_name(use);
    bool warns = name.length <= MOST_LETTERS &&
                 !(parse->warnings.count && VECTOR_LAST(parse->warnings).hint == hint);
    for (uint32_t i = 0; warns && i < name.length; i++) {
        warns = is_bound_letter(scope, name.text[i]);
    }
    if (warns) {
        warnings_add(job, &parse->warnings, use,
                     "`%.*s` is not bound, so it is a constant; letters side by side are one name",
                     NAME_ARGS(name))
            ->hint = hint;
    }
}

// Whether they differ at most in case, or else by one slip after the first letter: a letter added,
// dropped or changed, or two swapped.
static bool nearly_match(Name a, Name b) {
    size_t shorter = smaller(a.length, b.length);
    size_t longer = larger(a.length, b.length);
    if (shorter == longer && strncasecmp(a.text, b.text, shorter) == 0) {
        return true;
    }
    if (shorter < SHORTEST_MISSPELT || longer > shorter + 1 || a.text[0] != b.text[0]) {
        return false;
    }
    size_t head = 0;
    while (head < shorter && a.text[head] == b.text[head]) {
        head++;
    }
    size_t tail = 0;
    while (head + tail < shorter && a.text[a.length - 1 - tail] == b.text[b.length - 1 - tail]) {
        tail++;
    }
    size_t unlike = longer - head - tail;
    return unlike == 1 || (unlike == 2 && shorter == longer && a.text[head] == b.text[head + 1] &&
                           a.text[head + 1] == b.text[head]);
}

static Span find_near_match(const LambdaParse *parse, Name name) {
    for (size_t i = 0; i < parse->lets.count; i++) {
        if (nearly_match(name, span_name(parse->lets.items[i]))) {
            return parse->lets.items[i];
        }
    }
    for (size_t i = 0; i < parse->book->definitions.count; i++) {
        const Definition *definition = parse->book->definitions.items[i];
        if (nearly_match(name, definition->name) && !name_equal(name, definition->name) &&
            lambda_is_named(definition)) {
            return definition->span;
        }
    }
    return NO_SPAN;
}

static void check_use(Job *job, LambdaParse *parse, Span use) {
    Span meant = find_near_match(parse, span_name(use));
    if (!meant.source) {
        return;
    }
    Name name = span_name(use);
    Failure *warning =
        name_equal(name, span_name(meant))
            ? warnings_add(job, &parse->warnings, use,
                           "`%.*s` is not in scope here, so it is a constant", NAME_ARGS(name))
            : warnings_add(job, &parse->warnings, use,
                           "`%.*s` is not defined, so it is a constant; was `%.*s` meant?",
                           NAME_ARGS(name), NAME_ARGS(span_name(meant)));
    warning->related = (Remark){meant, "that is defined here"};
}

void lambda_check_spelling(Job *job, LambdaParse *parse) {
    if (parse->run_on.source) {
        warnings_add(job, &parse->warnings, parse->run_on,
                     "this line goes on with the term above it")
            ->hint = "indent it if that is meant; for one term a line, use --batch";
    }
    Table checked = {0};
    for (size_t i = 0; i < parse->definitions.count; i++) {
        const Definition *definition = parse->definitions.items[i];
        const LambdaFreeVariables *free = definition->extra;
        for (uint32_t j = 0; j < free->names.count && checked.count < MOST_CHECKED; j++) {
            Span use = free->first_uses[j];
            // One that came with another text's definition was checked there.
            if (use.length > 1 && use.source == definition->span.source &&
                table_get(&checked, span_name(use)) == TABLE_ABSENT) {
                *table_place(job, &checked, span_name(use)) = 0;
                check_use(job, parse, use);
            }
        }
    }
}
