// Inference visits a term with all that it uses, so over a chain of definitions it would take
// quadratic time. This does part of the work once.
#include "base/minmax.h"
#include "base/table.h"
#include "term/infer.h"
#include "term/infer_tree.h"

enum {
    // A definition that has just become heavy is condensed, if that leaves this part of it.
    HEAVY = 256,
    HEAVIEST_CONDENSED = 4 * HEAVY,
    CONDENSED_PARTS = 4,
    // Taken together, heavy definitions may grow by this factor as functions are written out.
    JOINT_COPY_FACTOR = 4,
};

typedef struct Preparation {
    Job *job;
    Definition *definition;
} Preparation;

// Returns whether it uses any definition that is heavy. Its `let`s count once each.
static bool weigh(Job *scratch, Definition *definition) {
    Table entered = {0};
    TermWalk walk = {0};
    VECTOR_PUSH(scratch, walk, (Subterm){definition->term, 0});
    uint64_t weight = 0;
    bool uses_heavy = false;
    while (walk.count) {
        const Term *term = term_walk_next(scratch, &walk).term;
        const Definition *used = term->kind == TERM_REF ? term->definition : NULL;
        weight += used && used->weight ? used->weight : 1;
        uses_heavy |= used && used->weight >= HEAVY;
        if (used && !used->weight && !table_find(&entered, &used, sizeof(const Definition *))) {
            table_intern(scratch, &entered, &used, sizeof(const Definition *),
                         sizeof(const Definition *));
            VECTOR_PUSH(scratch, walk, (Subterm){used->term, 0});
        }
    }
    definition->weight = (uint32_t)smaller(weight, UINT32_MAX);
    return uses_heavy;
}

// Contracting only what copies nothing loses no sharing, as a normal form might.
static void prepare(Job *scratch, void *context) {
    const Preparation *preparation = context;
    Definition *definition = preparation->definition;
    if (weigh(scratch, definition) || definition->weight < HEAVY ||
        definition->weight > HEAVIEST_CONDENSED) {
        return;
    }
    Tree flat = infer_flatten(scratch, definition->term);
    Tree tree = infer_copy_values(scratch, &flat, COPY_FUNCTIONS, infer_copy_budget(&flat));
    infer_shrink_fully(scratch, &tree);
    if (tree.count <= flat.count / CONDENSED_PARTS) {
        definition->condensed =
            infer_unflatten(preparation->job, &tree, infer_depths(scratch, &tree));
        definition->weight = (uint32_t)tree.count;
    }
}

void infer_prepare(Job *job, Definition *definition) {
    job_with_scratch(job, prepare, &(Preparation){job, definition});
}

typedef struct BookInference {
    Definition *const *definitions;
    size_t count;
    size_t first_costly; // the definitions from here on are inferred together
    uint64_t sought;     // the nodes that inference visits for those before it
    bool have_boxes;
} BookInference;

static void add_cost(Job *scratch, void *context) {
    BookInference *book = context;
    const Definition *definition = book->definitions[book->first_costly];
    Tree flat = infer_flatten(scratch, definition->term);
    book->sought += smaller(definition->weight, infer_copy_budget(&flat));
}

static void set_outlooks(const BookInference *book, BoxOutlook outlook) {
    for (size_t i = book->first_costly; i < book->count; i++) {
        if (book->definitions[i]->weight >= HEAVY) {
            book->definitions[i]->outlook = outlook;
        }
    }
}

// If `\k. k a b c` has boxes then so have its parts, and one inference serves them all.
static void infer_together(Job *scratch, void *context) {
    BookInference *book = context;
    const Term *tuple = term_var(scratch, 0, NO_SPAN);
    for (size_t i = book->first_costly; i < book->count; i++) {
        if (book->definitions[i]->weight >= HEAVY) {
            tuple = term_new(scratch, TERM_APP, tuple, book->definitions[i]->term, NO_SPAN);
        }
    }
    Tree flat = infer_flatten(scratch, term_new(scratch, TERM_LAM, tuple, NULL, NO_SPAN));
    Tree tree = infer_copy_values(scratch, &flat, COPY_FUNCTIONS, JOINT_COPY_FACTOR * flat.count);
    uint32_t *levels = JOB_ARRAY(scratch, uint32_t, tree.count);
    book->have_boxes = infer_levels(scratch, &tree, levels) == NO_NODE;
    if (book->have_boxes) {
        set_outlooks(book, BOXES_EXIST);
    }
}

void infer_outlooks(Job *job, Definition *const *definitions, size_t count, uint64_t most_sought) {
    BookInference book = {.definitions = definitions, .count = count};
    for (; book.first_costly < count && book.sought < most_sought; book.first_costly++) {
        if (definitions[book.first_costly]->weight >= HEAVY) {
            job_with_scratch(job, add_cost, &book);
        }
    }
    if (book.first_costly == count) {
        return;
    }
    set_outlooks(&book, BOXES_TOO_COSTLY_TO_SEEK);
    job_with_scratch(job, infer_together, &book);
    if (book.have_boxes) {
        book.first_costly = 0; // if all have boxes together, none needs an inference of its own
        job_with_scratch(job, infer_together, &book);
    }
}
