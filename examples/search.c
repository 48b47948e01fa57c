// Program search with libeac: finds a smallest λ-term that fits pairs of inputs and outputs.
//
//     cc search.c $(pkg-config --cflags --libs eac) -o search && ./search [DEVICE]
//
// Candidates are listed in order of size, and all those of one size meet every input in a single
// batch. Most are nonsense; one that fails or never halts costs only its own place in the batch.
//
// Result: \a b. ((a ((b false) a)) b)
#include <eac/eac.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

// Exclusive or, on Church booleans. Outputs are in the canonical text.
static const struct {
    const char *input;
    const char *output;
} pairs[] = {
    {"false false", "[a] [b] b"},
    {"false true", "[a] [b] a"},
    {"true false", "[a] [b] a"},
    {"true true", "[a] [b] b"},
};
static const char prelude[] = "let true = \\t f. t; false = \\t f. f in";
static const char *const atoms[] = {"a", "b", "true", "false"};

enum { MOST_ATOMS = 6, BODY_SIZE = 64, TERM_SIZE = 160 };

typedef struct Candidate {
    char body[BODY_SIZE];
    size_t pairs_fitted;
} Candidate;

typedef struct Generation {
    Candidate *candidates;
    size_t count;
} Generation;

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory) {
        fputs("search: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

// Every body of `size` atoms: an atom, or a smaller body applied to another.
static Generation enumerate(const Generation *smaller, size_t size) {
    size_t count = size == 1 ? COUNT_OF(atoms) : 0;
    for (size_t left = 1; left < size; left++) {
        count += smaller[left].count * smaller[size - left].count;
    }
    Generation made = {allocate(count, sizeof(Candidate)), count};
    Candidate *next = made.candidates;
    for (size_t i = 0; size == 1 && i < count; i++) {
        snprintf(next++->body, BODY_SIZE, "%s", atoms[i]);
    }
    for (size_t left = 1; left < size; left++) {
        const Generation *functions = &smaller[left];
        const Generation *arguments = &smaller[size - left];
        for (size_t i = 0; i < functions->count * arguments->count; i++) {
            if (snprintf(next++->body, BODY_SIZE, "(%s %s)",
                         functions->candidates[i / arguments->count].body,
                         arguments->candidates[i % arguments->count].body) >= BODY_SIZE) {
                abort();
            }
        }
    }
    return made;
}

static bool score(void *user, const eac_result *result) {
    Candidate *candidate = (Candidate *)user + result->index / COUNT_OF(pairs);
    if (result->status == EAC_OK &&
        strcmp(result->text, pairs[result->index % COUNT_OF(pairs)].output) == 0) {
        candidate->pairs_fitted++;
    }
    return true;
}

static eac_status try_candidates(eac_session *session, Generation generation) {
    size_t count = generation.count * COUNT_OF(pairs);
    char(*texts)[TERM_SIZE] = allocate(count, sizeof *texts);
    const char **terms = allocate(count, sizeof *terms);
    for (size_t i = 0; i < count; i++) {
        snprintf(texts[i], TERM_SIZE, "%s (\\a b. %s) %s", prelude,
                 generation.candidates[i / COUNT_OF(pairs)].body, pairs[i % COUNT_OF(pairs)].input);
        terms[i] = texts[i];
    }
    eac_options options = {.size = sizeof options,
                           .flags = EAC_CANONICAL,
                           .max_steps = 1000,
                           .on_result = score,
                           .user = generation.candidates};
    eac_status status = eac_evaluate(session, &options, terms, count);
    free(terms);
    free(texts);
    return status;
}

static const char *first_fit(Generation generation) {
    for (size_t i = 0; i < generation.count; i++) {
        if (generation.candidates[i].pairs_fitted == COUNT_OF(pairs)) {
            return generation.candidates[i].body;
        }
    }
    return NULL;
}

int main(int argc, char **argv) {
    eac_session *session = eac_session_new();
    if (!session) {
        return EXIT_FAILURE;
    }
    eac_options options = {.size = sizeof options};
    eac_status status = eac_use_device(session, argc > 1 ? argv[1] : "auto", 0);
    if (status == EAC_OK) {
        status = eac_load(session, &options, "lambda", NULL, 0);
    }

    Generation generations[MOST_ATOMS + 1] = {{0}};
    const char *found = NULL;
    for (size_t size = 1; size <= MOST_ATOMS && status == EAC_OK && !found; size++) {
        generations[size] = enumerate(generations, size);
        fprintf(stderr, "size %zu: %zu candidates\n", size, generations[size].count);
        status = try_candidates(session, generations[size]);
        found = first_fit(generations[size]);
    }

    if (found) {
        printf("\\a b. %s\n", found);
    } else {
        fprintf(stderr, "search: %s\n",
                status == EAC_OK ? "nothing fits" : eac_diagnostics(session)->heading);
    }
    for (size_t size = 1; size <= MOST_ATOMS; size++) {
        free(generations[size].candidates);
    }
    eac_session_free(session);
    return found ? EXIT_SUCCESS : EXIT_FAILURE;
}
