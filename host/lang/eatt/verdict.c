// The verdicts on a book, in two rounds.
//
// Types first. A definition that is not well typed spoils all that mention it, even in a type.
// Then the erased terms, which must be stratified and must not form a cycle. A definition that
// fails only here still means something in a type, so it spoils only the terms that keep it.
#include "lang/eatt/check.h"
#include "lang/eatt/program.h"
#include "term/stratify.h"

// What the judge knows of a definition, by its number.
typedef struct Record {
    Definitions users; // those that mention it
    bool trusted;      // another definition has been checked against its type
    bool visited;
    size_t next_reference;
} Record;

typedef struct Judge {
    Job *job;
    Book *book;
    const Program *program;
    Record *records;
    Definitions stack;
} Judge;

static _Noreturn void fail_with(Job *job, const Failure *failure) {
    job->failure = *failure;
    job_throw(job);
}

// Moves the job's failure to the job's memory.
static const Failure *take_failure(Job *job) {
    Failure *failure = JOB_NEW(job, Failure);
    *failure = job->failure;
    job->failure.status = STATUS_OK;
    return failure;
}

// NULL if every name is defined.
static const Failure *resolve(Job *job, const Book *book, Declaration *declaration) {
    const Failure *failure = NULL;
    for (size_t i = 0; i < declaration->references.count; i++) {
        Expr *reference = declaration->references.items[i];
        reference->definition = book_find(book, reference->name);
        if (!reference->definition && !failure) {
            job_failure(job, STATUS_SCOPE, reference->span, "`%.*s` is not defined",
                        NAME_ARGS(reference->name));
            failure = take_failure(job);
        }
    }
    return failure;
}

// ---- Order

typedef enum Edges { EDGES_ALL, EDGES_TO_UNDECLARED, EDGES_KEPT } Edges;

// The next definition to visit on the way to this one, or NULL.
static Definition *next_unvisited(Judge *judge, const Definition *definition, Edges edges) {
    const Declaration *declaration = declaration_of(definition);
    const Exprs *references = edges == EDGES_KEPT ? &declaration->kept : &declaration->references;
    size_t *next = &judge->records[definition->number].next_reference;
    while (*next < references->count) {
        Definition *used = references->items[(*next)++]->definition;
        if (used && !judge->records[used->number].visited &&
            !(edges == EDGES_TO_UNDECLARED && declaration_of(used)->declared)) {
            return used;
        }
    }
    return NULL;
}

// Reorders all the definitions so that, cycles apart, each follows those that its edges lead to.
static Definitions sort(Judge *judge, Definitions order, Edges edges) {
    Definitions sorted = {0};
    for (size_t i = 0; i < order.count; i++) {
        judge->records[i].visited = false;
        judge->records[i].next_reference = 0;
    }
    for (size_t i = 0; i < order.count; i++) {
        Definition *next = judge->records[order.items[i]->number].visited ? NULL : order.items[i];
        while (next || judge->stack.count) {
            if (next) {
                judge->records[next->number].visited = true;
                VECTOR_PUSH(judge->job, judge->stack, next);
            } else {
                VECTOR_PUSH(judge->job, sorted, VECTOR_POP(judge->stack));
            }
            next =
                judge->stack.count ? next_unvisited(judge, VECTOR_LAST(judge->stack), edges) : NULL;
        }
    }
    return sorted;
}

// ---- Types

// Gives a definition's failure to all that depend on it and have none of their own.
static void spread(Judge *judge, Definition *failed) {
    VECTOR_PUSH(judge->job, judge->stack, failed);
    while (judge->stack.count) {
        const Definitions *users = &judge->records[VECTOR_POP(judge->stack)->number].users;
        for (size_t i = 0; i < users->count; i++) {
            if (!users->items[i]->failure) {
                users->items[i]->failure = failed->failure;
                VECTOR_PUSH(judge->job, judge->stack, users->items[i]);
            }
        }
    }
}

static void spread_all(Judge *judge) {
    for (size_t i = 0; i < judge->book->definitions.count; i++) {
        if (judge->book->definitions.items[i]->failure) {
            spread(judge, judge->book->definitions.items[i]);
        }
    }
}

static void link_definitions(Judge *judge) {
    for (size_t i = 0; i < judge->book->definitions.count; i++) {
        Definition *definition = judge->book->definitions.items[i];
        Declaration *declaration = declaration_of(definition);
        definition->failure = resolve(judge->job, judge->book, declaration);
        for (size_t j = 0; j < declaration->references.count; j++) {
            const Definition *used = declaration->references.items[j]->definition;
            if (used) {
                VECTOR_PUSH(judge->job, judge->records[used->number].users, definition);
            }
        }
    }
    spread_all(judge);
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

static void warn_of_erasure(Judge *judge, const Definition *definition, const Expr *step) {
    Job *job = judge->job;
    Text hint = {0};
    text_add(job, &hint, "its type is ");
    eatt_show(job, declaration_of(definition)->type, (FreeNames){0}, judge->program->survey.dialect,
              &hint);
    Span span = step->name.length ? expr_name_span(step) : step->span;
    job_failure(job, STATUS_TYPE, span,
                "`%.*s` checks only if this argument is erased, so it is read with a `-`",
                NAME_ARGS(definition->name))
        ->hint = text_string(job, &hint);
    VECTOR_PUSH(job, judge->book->warnings, job->failure);
    job->failure.status = STATUS_OK;
}

static void check_types(Judge *judge, Definition *definition) {
    Job *job = judge->job;
    Declaration *declaration = declaration_of(definition);
    Check check = {declaration, judge->program->survey, .wants_type = true};
    size_t warning_count = judge->book->warnings.count;
    while (!job_try(job, eatt_check, &check)) {
        if (job->failure.status != STATUS_TYPE && job->failure.exhausted != RESOURCE_STEPS) {
            job_throw(job);
        }
        const Failure *failure = take_failure(job);
        definition->failure = check.cause ? check.cause : failure;
        if (judge->records[definition->number].trusted ||
            !erase_step_argument(declaration, check.unerased)) {
            judge->book->warnings.count = warning_count;
            break;
        }
        definition->failure = NULL;
        warn_of_erasure(judge, definition, check.unerased);
    }
    definition->term = check.term;
    for (size_t i = 0; i < declaration->references.count; i++) {
        judge->records[declaration->references.items[i]->definition->number].trusted = true;
    }
    // Its users can still be told their own faults, unless they would lack its type or diverge too.
    if (definition->failure && (!declaration->type || definition->failure->status != STATUS_TYPE)) {
        spread(judge, definition);
    }
}

// ---- Erased terms

static void check_stratified(Job *job, void *term) {
    stratify_check(job, term);
}

static const char *stratification_hint(Job *job, Dialect dialect, Name name) {
    Text hint = {0};
    text_format(job, &hint,
                dialect == DIALECT_ORIGINAL
                    ? "if only the types need this use, erase it: pass `-%.*s` to a function of "
                      "type `{-x : A} B`\nto copy a value, duplicate its box: `[x] [y = x] |(y y)`"
                    : "if only the types need this use, erase it: pass `-%.*s` to a function of "
                      "type `(-x : A) -> B`\nto copy a value, duplicate its box: "
                      "`λx. dup y = x; #(y y)`",
                NAME_ARGS(name));
    return text_string(job, &hint);
}

// Why the erased term may not run, or NULL. The definitions that it keeps have their verdicts.
static const Failure *check_erased(Job *job, const Program *program, Declaration *declaration,
                                   const Term *term) {
    const Failure *inherited = NULL;
    const Failure *unstratified = NULL;
    for (size_t i = 0; i < declaration->kept.count; i++) {
        const Definition *used = declaration->kept.items[i]->definition;
        inherited = inherited ? inherited : used->failure;
        unstratified = unstratified ? unstratified : declaration_of(used)->unstratified;
    }
    if (!job_try(job, check_stratified, (void *)term)) {
        if (job->failure.status != STATUS_STRATIFICATION) {
            job_throw(job);
        }
        Name name = span_name(job->failure.span);
        job->failure.hint = stratification_hint(job, program->survey.dialect, name);
        unstratified = take_failure(job);
    }
    declaration->unstratified = unstratified;
    return unstratified && !program->unchecked ? unstratified : inherited;
}

// In sorted order, a kept reference to a definition that has no verdict yet closes a cycle.
static const Failure *find_recursion(Judge *judge, const Definition *definition) {
    const Exprs *kept = &declaration_of(definition)->kept;
    for (size_t i = 0; i < kept->count; i++) {
        const Expr *reference = kept->items[i];
        if (judge->records[reference->definition->number].visited) {
            continue;
        }
        Text route = {0};
        if (reference->definition != definition) {
            text_format(judge->job, &route, " through `%.*s`", NAME_ARGS(definition->name));
        }
        job_failure(judge->job, STATUS_TYPE, reference->span,
                    "`%.*s` refers to itself%s, but may do so only in types and erased arguments",
                    NAME_ARGS(reference->name), text_string(judge->job, &route))
            ->hint = "unbounded recursion would prove anything; use induction on a number";
        return take_failure(judge->job);
    }
    return NULL;
}

static void check_erased_terms(Judge *judge) {
    Definitions order = sort(judge, judge->book->definitions, EDGES_KEPT);
    for (size_t i = 0; i < order.count; i++) {
        judge->records[i].visited = false;
    }
    for (size_t i = 0; i < order.count; i++) {
        Definition *definition = order.items[i];
        Declaration *declaration = declaration_of(definition);
        if (!definition->failure) {
            definition->failure = find_recursion(judge, definition);
        }
        if (!definition->failure) {
            definition->failure =
                check_erased(judge->job, judge->program, declaration, definition->term);
        }
        if (definition->failure) {
            definition->term = NULL;
        } else if (!declaration->unstratified) {
            VECTOR_PUSH(judge->job, judge->book->compiled, definition);
        }
        judge->records[definition->number].visited = true;
    }
}

void eatt_judge_book(Job *job, Book *book, const Program *program) {
    Judge judge = {job, book, program, JOB_ARRAY(job, Record, book->definitions.count), {0}};
    link_definitions(&judge);
    Definitions order = sort(&judge, book->definitions, EDGES_ALL);
    for (size_t i = 0; i < order.count; i++) {
        declaration_of(order.items[i])->rank = (uint32_t)i;
    }
    // Even in a cycle, a type must be inferred before it is used.
    order = sort(&judge, order, EDGES_TO_UNDECLARED);
    for (size_t i = 0; i < order.count; i++) {
        job_poll(job);
        if (!order.items[i]->failure) {
            check_types(&judge, order.items[i]);
        }
    }
    spread_all(&judge);
    for (size_t i = 0; i < order.count; i++) {
        declaration_of(order.items[i])->well_typed = !order.items[i]->failure;
    }
    check_erased_terms(&judge);
}

const Term *eatt_judge_term(Job *job, const Book *book, const Program *program,
                            Declaration *declaration) {
    const Failure *failure = resolve(job, book, declaration);
    for (size_t i = 0; !failure && i < declaration->references.count; i++) {
        const Definition *used = declaration->references.items[i]->definition;
        failure = declaration_of(used)->well_typed ? NULL : used->failure;
    }
    Check check = {declaration, program->survey, .wants_type = false};
    if (!failure) {
        eatt_check(job, &check);
        failure = check_erased(job, program, declaration, check.term);
    }
    if (failure) {
        fail_with(job, failure);
    }
    return check.term;
}
