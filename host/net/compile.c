// The walk goes from the root down, and tells each subterm what consumes its value. Boxes leave no
// nodes: they only raise the level of what is inside.
//
// Nothing ever applies the result's leading lambdas. So their variables are constants of one word,
// and a function that holds them still counts as closed.
#include "net/compile.h"

#include "net/formula.h"

enum { NO_USE = -1 };

typedef struct Use {
    Port consumer;
    int32_t next;
} Use;

// A variable of a lambda or a `get` has its producer. One of a duplication or a `cpy` has a queue
// of uses, to be served by fans.
typedef struct Binder {
    Port producer;
    int32_t first_use;
    int32_t last_use;
} Binder;

typedef struct Placing {
    const Term *term;
    Port consumer;
    uint32_t depth;
    uint32_t level;
    bool body_done; // for a duplication, whose value comes last
} Placing;

typedef struct Compiler {
    Job *job;
    const Library *library;
    Net *net;
    bool is_result;
    VECTOR(Placing) pending;
    VECTOR(Binder) binders;
    VECTOR(Use) uses;
    uint32_t deepest_level;
} Compiler;

static inline Port add_node(Compiler *compiler, uint32_t type, uint32_t level, Port first,
                            Port second, Port third) {
    return net_add_node(compiler->job, compiler->net,
                        (Node){make_header(type, level), first, second, third});
}

static inline void deliver(Compiler *compiler, Port consumer, Port producer) {
    net_connect(compiler->job, compiler->net, consumer, producer);
}

static void bind(Compiler *compiler, uint32_t depth, Port producer) {
    compiler->binders.count = depth;
    VECTOR_PUSH(compiler->job, compiler->binders, (Binder){producer, NO_USE, NO_USE});
}

static void add_use(Compiler *compiler, Binder *binder, Port consumer) {
    int32_t use = (int32_t)compiler->uses.count;
    VECTOR_PUSH(compiler->job, compiler->uses, (Use){consumer, NO_USE});
    *(binder->first_use == NO_USE ? &binder->first_use
                                  : &compiler->uses.items[binder->last_use].next) = use;
    binder->last_use = use;
}

static Port take_use(Compiler *compiler, Binder *binder) {
    Use use = compiler->uses.items[binder->first_use];
    binder->first_use = use.next;
    return use.consumer;
}

// Serves all uses by a balanced tree of fans, and returns what consumes the value.
static Port build_fans(Compiler *compiler, Binder *binder, uint32_t level) {
    while (binder->first_use != binder->last_use) {
        Port left = take_use(compiler, binder);
        Port right = take_use(compiler, binder);
        add_use(compiler, binder, add_node(compiler, DUP, level, left, right, SPENT));
    }
    return take_use(compiler, binder);
}

static void compile_variable(Compiler *compiler, const Placing *subterm, uint32_t index) {
    Binder *binder = &compiler->binders.items[subterm->depth - 1 - index];
    if (binder->producer == SPENT) {
        add_use(compiler, binder, subterm->consumer);
    } else {
        deliver(compiler, subterm->consumer, binder->producer);
    }
}

static void reach_level(Compiler *compiler, uint32_t level) {
    if (level > compiler->deepest_level) {
        compiler->deepest_level = level;
    }
}

static bool is_whole_result(const Compiler *compiler, const Placing *subterm) {
    return compiler->is_result && subterm->consumer == ROOT_SLOT;
}

// Returns false if the definition is to be written out in place.
static bool compile_reference(Compiler *compiler, const Placing *subterm) {
    uint32_t number = subterm->term->definition->number;
    if (number >= compiler->library->entry_count || !compiler->library->entries[number].ref) {
        return false;
    }
    LibraryEntry entry = compiler->library->entries[number];
    if (!entry.normal && is_whole_result(compiler, subterm)) {
        return false;
    }
    compiler->net->uses_large_definition |= entry.is_large;
    reach_level(compiler, subterm->level + entry.deepest_level);
    if (compiler->deepest_level <= MAX_LEVEL) {
        Port ref = relocate(entry.ref, 0, subterm->level);
        deliver(compiler,
                entry.normal
                    ? subterm->consumer
                    : add_node(compiler, UNFOLD, ref_level(ref), SPENT, SPENT, subterm->consumer),
                ref);
    }
    return true;
}

static void compile_lambda(Compiler *compiler, Placing *subterm) {
    if (is_whole_result(compiler, subterm)) {
        bind(compiler, subterm->depth++, compiler->net->nodes.items[0].first++);
        return;
    }
    Port lambda = add_node(compiler, LAM, subterm->level, ERASER, OPEN, SPENT);
    deliver(compiler, subterm->consumer, lambda);
    bind(compiler, subterm->depth++, lambda + FIRST_SLOT);
    subterm->consumer = lambda + SECOND_SLOT;
}

static inline void postpone(Compiler *compiler, const Placing *whole, const Term *part,
                            Port consumer) {
    VECTOR_PUSH(compiler->job, compiler->pending,
                (Placing){part, consumer, whole->depth, whole->level, false});
}

static inline void postpone_argument(Compiler *compiler, Placing *subterm, Port slot) {
    postpone(compiler, subterm, subterm->term->right, slot);
    subterm->term = subterm->term->left;
}

// Pairs the arguments from the first on, and leaves the subterm at the function.
static inline void compile_spine(Compiler *compiler, Placing *subterm) {
    size_t count = 0;
    for (const Term *term = subterm->term; term->kind == TERM_APP; term = term->left) {
        count++;
    }
    for (bool both = count % 2 == 0; subterm->term->kind == TERM_APP; both = true) {
        subterm->consumer =
            add_node(compiler, APP, subterm->level, OPEN, both ? OPEN : SPENT, subterm->consumer);
        if (both) {
            postpone_argument(compiler, subterm, subterm->consumer + SECOND_SLOT);
        }
        postpone_argument(compiler, subterm, subterm->consumer + FIRST_SLOT);
    }
}

// Returns false if the value is not used.
static bool compile_duplication(Compiler *compiler, Placing *subterm) {
    const Term *term = subterm->term;
    if (!subterm->body_done) {
        VECTOR_PUSH(compiler->job, compiler->pending,
                    (Placing){term, SPENT, subterm->depth, subterm->level, true});
        bind(compiler, subterm->depth++, SPENT);
        subterm->term = term->right;
        return true;
    }
    Binder *binder = &compiler->binders.items[subterm->depth];
    if (binder->first_use == NO_USE) {
        return false;
    }
    if (term->kind == TERM_CPY && binder->first_use == binder->last_use) {
        // Only a fan finds out that the value is no number.
        add_use(compiler, binder, ERASER);
    }
    uint32_t fan_level = subterm->level + (term->kind == TERM_CPY ? CPY_LEVELS : 0);
    *subterm = (Placing){term->left, build_fans(compiler, binder, fan_level), subterm->depth,
                         subterm->level, false};
    return true;
}

static void compile_number(Compiler *compiler, Port consumer, uint32_t value) {
    deliver(compiler, consumer,
            fits_in_port(value) ? number_port(value)
                                : net_add_node(compiler->job, compiler->net, number_node(value)));
}

static Port add_formula(Compiler *compiler, const Formula *formula, uint32_t level) {
    Net *net = compiler->net;
    size_t number = compiler->library->templates.count + net->formulas.count;
    VECTOR_PUSH(compiler->job, net->formulas,
                (Template){(uint32_t)net->code.count, formula->length, 0, 0});
    VECTOR_RESERVE(compiler->job, net->code, formula->length);
    memcpy(net->code.items + net->code.count, formula->code, formula->length * sizeof(Instruction));
    net->code.count += formula->length;
    return ref_port((uint32_t)number, level);
}

// Returns false if no formula starts here. One operator needs none.
static bool compile_formula(Compiler *compiler, const Placing *subterm) {
    Formula formula;
    if (!formula_find(subterm->term, &formula) || formula.length == 1 ||
        (formula.length && compiler->net->formulas.count == MOST_FORMULAS)) {
        return false;
    }
    if (!formula.length) {
        compile_number(compiler, subterm->consumer, formula.constant);
        return true;
    }
    Port op =
        add_node(compiler, OP, subterm->level, add_formula(compiler, &formula, subterm->level),
                 formula.operand_count > 1 ? OPEN : SPENT, subterm->consumer);
    for (uint32_t i = 0; i < formula.operand_count; i++) {
        Placing operand = *subterm;
        operand.consumer = i ? op + SECOND_SLOT : op;
        if (formula.operands[i].term) {
            postpone(compiler, subterm, formula.operands[i].term, operand.consumer);
        } else {
            compile_variable(compiler, &operand, formula.operands[i].index);
        }
    }
    return true;
}

// For a pair, and for what consumes the value of its left part. Leaves the subterm at that part.
static void compile_data(Compiler *compiler, Placing *subterm) {
    const Term *term = subterm->term;
    Port result = subterm->consumer;
    uint32_t level = subterm->level;
    Port node = SPENT;
    if (term->kind == TERM_PAIR) {
        node = add_node(compiler, PAIR, level, OPEN, OPEN, SPENT);
        deliver(compiler, result, node);
        postpone(compiler, subterm, term->right, node + SECOND_SLOT);
        node += FIRST_SLOT;
    } else if (term->kind == TERM_OP) {
        node = add_node(compiler, OP, level, number_port(term->index), OPEN, result);
        postpone(compiler, subterm, term->right, node + SECOND_SLOT);
    } else if (term->kind == TERM_IF && term->right->kind == TERM_PAIR) {
        node = add_node(compiler, IF, level, OPEN, OPEN, result);
        postpone(compiler, subterm, term->right->right, node + SECOND_SLOT);
        postpone(compiler, subterm, term->right->left, node + FIRST_SLOT);
    } else if (term->kind == TERM_IF) {
        node = add_node(compiler, IF, level, OPEN, SPENT, result);
        postpone(compiler, subterm, term->right, node + FIRST_SLOT);
    } else {
        node = add_node(compiler, GET, level, term->kind == TERM_FST ? result : ERASER,
                        term->kind == TERM_SND ? result : ERASER, SPENT);
    }
    subterm->consumer = node;
    subterm->term = term->left;
}

static void compile_get(Compiler *compiler, Placing *subterm) {
    Port get = add_node(compiler, GET, subterm->level, ERASER, ERASER, SPENT);
    postpone(compiler, subterm, subterm->term->left, get);
    bind(compiler, subterm->depth++, get + FIRST_SLOT);
    bind(compiler, subterm->depth++, get + SECOND_SLOT);
    subterm->term = subterm->term->right;
}

// Compiles the outermost constructor. Returns whether `subterm` now holds a part of it.
static inline bool descend(Compiler *compiler, Placing *subterm) {
    const Term *term = subterm->term;
    switch (term->kind) {
    case TERM_VAR:
        compile_variable(compiler, subterm, term->index);
        return false;
    case TERM_REF:
        if (compile_reference(compiler, subterm)) {
            return false;
        }
        subterm->term = term->definition->term;
        return true;
    case TERM_LAM:
        compile_lambda(compiler, subterm);
        break;
    case TERM_APP:
        compile_spine(compiler, subterm);
        return true;
    case TERM_BOX:
        reach_level(compiler, ++subterm->level);
        break;
    case TERM_DUP:
        return compile_duplication(compiler, subterm);
    case TERM_CPY:
        return (subterm->body_done || !compile_formula(compiler, subterm)) &&
               compile_duplication(compiler, subterm);
    case TERM_NUM:
        compile_number(compiler, subterm->consumer, term->index);
        return false;
    case TERM_GET:
        compile_get(compiler, subterm);
        return true;
    default:
        if (term->kind == TERM_OP && compile_formula(compiler, subterm)) {
            return false;
        }
        compile_data(compiler, subterm);
        return true;
    }
    subterm->term = term->left;
    return compiler->deepest_level <= MAX_LEVEL;
}

static uint32_t compile(Compiler compiler, const Term *term) {
    enum { SUBTERMS_BETWEEN_POLLS = 1 << 16 };
    Job *job = compiler.job;
    compiler.net->stratified = true;
    net_add_root(job, compiler.net);
    VECTOR_PUSH(job, compiler.pending, (Placing){term, ROOT_SLOT, 0, 0, false});
    for (size_t done = 1; compiler.pending.count && compiler.deepest_level <= MAX_LEVEL; done++) {
        Placing subterm = VECTOR_POP(compiler.pending);
        while (descend(&compiler, &subterm)) {
        }
        if (done % SUBTERMS_BETWEEN_POLLS == 0) {
            job_poll(job);
        }
    }
    VECTOR_RELEASE(job, compiler.pending);
    VECTOR_RELEASE(job, compiler.binders);
    VECTOR_RELEASE(job, compiler.uses);
    return compiler.deepest_level;
}

bool net_compile(Job *job, const Library *library, const Term *term, Net *net) {
    return compile((Compiler){job, library, net, .is_result = true}, term) <= MAX_LEVEL;
}

uint32_t net_compile_definition(Job *job, const Library *library, const Term *term, Net *net) {
    return compile((Compiler){job, library, net, .is_result = false}, term);
}
