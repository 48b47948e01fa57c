// The verdicts on a book, in two rounds.
//
// Types first. A definition that is not well typed spoils all that mention it, even in a type.
// Then the erased terms, which must be stratified and must not form a cycle. A definition that
// fails only here still means something in a type, so it spoils only the terms that keep it.
#include "lang/eatt/check.h"
#include "syntax/dependencies.h"
#include "syntax/scanner.h"
#include "term/stratify.h"

typedef struct DefinitionState {
    Definitions users; // those that mention it
    bool trusted;      // another definition has been checked against its type
    bool finished;     // its erased term has been checked
} DefinitionState;

typedef struct BookChecker {
    Job *job;
    Book *book;
    const EattBook *program;
    DefinitionState *states; // by number
    Definitions order;       // in which types are checked
    Definitions stack;
} BookChecker;

// NULL if every name is defined.
static const Failure *resolve(Job *job, const Book *book, Declaration *declaration) {
    const Failure *failure = NULL;
    for (size_t i = 0; i < declaration->references.count; i++) {
        Expr *reference = declaration->references.items[i];
        reference->definition = book_find(book, reference->name);
        if (!reference->definition && !failure) {
            failure = undefined_name_failure(job, expr_name_span(reference));
        }
    }
    return failure;
}

// ---- Order

static bool next_of(const Exprs *references, size_t *cursor, Reference *reference) {
    if (*cursor == references->count) {
        return false;
    }
    const Expr *expr = references->items[(*cursor)++];
    *reference = (Reference){expr->definition, expr->span};
    return true;
}

static bool next_mentioned(const Book *book, const Definition *user, size_t *cursor,
                           Reference *reference) {
    (void)book;
    return next_of(&declaration_of(user)->references, cursor, reference);
}

static bool next_undeclared(const Book *book, const Definition *user, size_t *cursor,
                            Reference *reference) {
    while (next_mentioned(book, user, cursor, reference)) {
        if (reference->definition && !declaration_of(reference->definition)->declared) {
            return true;
        }
    }
    return false;
}

static bool next_kept(const Book *book, const Definition *user, size_t *cursor,
                      Reference *reference) {
    (void)book;
    return next_of(&declaration_of(user)->kept, cursor, reference);
}

// ---- Types

// Gives a definition's failure to all that depend on it and have none of their own.
static void propagate_failure(BookChecker *checker, Definition *failed) {
    VECTOR_PUSH(checker->job, checker->stack, failed);
    while (checker->stack.count) {
        const Definitions *users = &checker->states[VECTOR_POP(checker->stack)->number].users;
        for (size_t i = 0; i < users->count; i++) {
            if (!users->items[i]->failure) {
                users->items[i]->failure = failed->failure;
                VECTOR_PUSH(checker->job, checker->stack, users->items[i]);
            }
        }
    }
}

static void propagate_failures(BookChecker *checker) {
    for (size_t i = 0; i < checker->book->definitions.count; i++) {
        if (checker->book->definitions.items[i]->failure) {
            propagate_failure(checker, checker->book->definitions.items[i]);
        }
    }
}

static void link_definitions(BookChecker *checker) {
    for (size_t i = 0; i < checker->book->definitions.count; i++) {
        Definition *definition = checker->book->definitions.items[i];
        Declaration *declaration = declaration_of(definition);
        definition->failure = resolve(checker->job, checker->book, declaration);
        for (size_t j = 0; j < declaration->references.count; j++) {
            const Definition *used = declaration->references.items[j]->definition;
            if (used) {
                VECTOR_PUSH(checker->job, checker->states[used->number].users, definition);
            }
        }
    }
    propagate_failures(checker);
}

// Published programs state an induction step as `!{n : Nat} ...` and pass it on where
// `!{-n : Nat} ...` is wanted. To equate the two would let an erased argument, which may be a
// recursive "proof", reach a kept position. Instead the statement is changed to the one that the
// body does prove, if the mismatch is at such a boxed parameter. Returns the changed function type.
static const Expr *erase_step_argument(Declaration *declaration, const Expr *unerased) {
    const Expr *type = declaration->declared ? declaration->type : NULL;
    for (; type && type->kind == EXPR_ALL; type = type->right) {
        if (type->left->kind == EXPR_BOX && type->left->left == unerased) {
            type->left->left->erased = true;
            return unerased;
        }
    }
    return NULL;
}

static void warn_of_erasure(BookChecker *checker, const Definition *definition, const Expr *step) {
    Job *job = checker->job;
    Text hint = {0};
    text_add(job, &hint, "its type is ");
    eatt_show(job, declaration_of(definition)->type, (FreeNames){0},
              checker->program->summary.dialect, &hint);
    Span span = step->name.length ? expr_name_span(step) : step->span;
    warnings_add(job, &checker->book->warnings, span,
                 "`%.*s` checks only if this argument is erased, so it is read with a `-`",
                 NAME_ARGS(definition->name))
        ->hint = text_string(job, &hint);
}

static void check_types(BookChecker *checker, Normalizer *normalizer, Definition *definition) {
    Job *job = checker->job;
    Declaration *declaration = declaration_of(definition);
    TypeCheck check = {declaration, checker->program->summary, .definition = definition,
                       .may_be_untyped = checker->program->unchecked};
    size_t warning_count = checker->book->warnings.count;
    for (const Failure *failure; (failure = eatt_check(job, normalizer, &check));) {
        if (checker->states[definition->number].trusted ||
            !erase_step_argument(declaration, check.unerased)) {
            checker->book->warnings.count = warning_count;
            definition->failure = failure;
            break;
        }
        declaration->restated = true;
        warn_of_erasure(checker, definition, check.unerased);
    }
    definition->term = check.term;
    for (size_t i = 0; i < declaration->references.count; i++) {
        checker->states[declaration->references.items[i]->definition->number].trusted = true;
    }
    // Its users are still checked against its type, unless it has none or the check diverged.
    if (definition->failure && (!declaration->type || definition->failure->status != STATUS_TYPE)) {
        propagate_failure(checker, definition);
    }
}

static void check_all_types(Job *scratch, void *context) {
    BookChecker *checker = context;
    Normalizer normalizer = {.job = scratch};
    for (size_t i = 0; i < checker->order.count; i++) {
        job_poll(checker->job);
        if (!checker->order.items[i]->failure) {
            check_types(checker, &normalizer, checker->order.items[i]);
        }
    }
}

// ---- Erased terms

static const char *stratification_hint(Job *job, Dialect dialect, Name name) {
    bool original = dialect == DIALECT_ORIGINAL;
    return job_format(job,
                      "if only the types need this use, erase it: pass `-%.*s` to a function of "
                      "type `%s`\nto copy a value, duplicate its box: `%s`",
                      NAME_ARGS(name), original ? "{-x : A} B" : "(-x : A) -> B",
                      original ? "[x] [y = x] |(y y)" : "λx. dup y = x; #(y y)");
}

// Why the erased term may not run, or NULL. The definitions that it keeps have their verdicts.
static const Failure *check_erased(Job *job, const EattBook *program, Declaration *declaration,
                                   const Term *term) {
    const Failure *inherited = NULL;
    const Failure *unstratified = NULL;
    for (size_t i = 0; i < declaration->kept.count; i++) {
        const Definition *used = declaration->kept.items[i]->definition;
        inherited = inherited ? inherited : used->failure;
        unstratified = unstratified ? unstratified : declaration_of(used)->unstratified;
    }
    Failure *own = stratify_failure(job, term, NOTATION_EAC);
    if (own) {
        own->hint = stratification_hint(job, program->summary.dialect, span_name(own->span));
        unstratified = own;
    }
    declaration->unstratified = unstratified;
    return unstratified && !program->unchecked ? unstratified : inherited;
}

// In sorted order, a kept reference to a definition that has no verdict yet closes a cycle.
static const Failure *find_recursion(BookChecker *checker, const Definition *definition) {
    const Exprs *kept = &declaration_of(definition)->kept;
    for (size_t i = 0; i < kept->count; i++) {
        const Expr *reference = kept->items[i];
        if (!checker->states[reference->definition->number].finished) {
            Failure *failure = cycle_failure(
                checker->job, definition, expr_name_span(reference),
                "it may be so only in types and erased arguments, since unbounded recursion would "
                "prove anything; use induction on a number");
            failure->status = STATUS_TYPE;
            return failure;
        }
    }
    return NULL;
}

static void check_erased_terms(BookChecker *checker) {
    Definitions order =
        dependencies_sort(checker->job, checker->book, checker->book->definitions, next_kept);
    for (size_t i = 0; i < order.count; i++) {
        Definition *definition = order.items[i];
        Declaration *declaration = declaration_of(definition);
        if (!definition->failure) {
            definition->failure = find_recursion(checker, definition);
        }
        if (!definition->failure) {
            definition->failure =
                check_erased(checker->job, checker->program, declaration, definition->term);
        }
        if (definition->failure) {
            definition->term = NULL;
        } else if (!declaration->unstratified) {
            VECTOR_PUSH(checker->job, checker->book->compiled, definition);
        }
        checker->states[definition->number].finished = true;
    }
}

void eatt_check_book(Job *job, Book *book, const EattBook *program) {
    BookChecker checker = {job, book, program,
                           .states = JOB_ARRAY(job, DefinitionState, book->definitions.count)};
    link_definitions(&checker);
    Definitions order = dependencies_sort(job, book, book->definitions, next_mentioned);
    for (size_t i = 0; i < order.count; i++) {
        declaration_of(order.items[i])->rank = (uint32_t)i;
    }
    // Even in a cycle, a type must be inferred before it is used.
    checker.order = dependencies_sort(job, book, order, next_undeclared);
    job_with_scratch(job, check_all_types, &checker);
    propagate_failures(&checker);
    for (size_t i = 0; i < order.count; i++) {
        declaration_of(order.items[i])->well_typed = !order.items[i]->failure;
    }
    check_erased_terms(&checker);
}

const Term *eatt_check_term(Job *job, const Book *book, const EattBook *program,
                            Declaration *declaration) {
    const Failure *failure = resolve(job, book, declaration);
    for (size_t i = 0; !failure && i < declaration->references.count; i++) {
        const Definition *used = declaration->references.items[i]->definition;
        failure = declaration_of(used)->well_typed ? NULL : used->failure;
    }
    TypeCheck check = {declaration, program->summary, .may_be_untyped = program->unchecked};
    if (!failure) {
        eatt_check_alone(job, &check);
        failure = check_erased(job, program, declaration, check.term);
    }
    job_fail_if(job, failure);
    return check.term;
}
