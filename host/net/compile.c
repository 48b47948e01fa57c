// The walk goes from the root down, and tells each subterm where its value is to go. Boxes leave
// no nodes: they only raise the level of what is inside.
#include "net/compile.h"

// A destination is a consumer, or a VAR that names a (+) slot, or this.
enum { TO_ROOT = OPEN };

enum { NO_USE = -1 };

typedef struct Use {
    Port destination;
    int32_t next;
} Use;

// A lambda's variable has its wire. A duplication's has a queue of uses, to be served by fans.
typedef struct Binder {
    Port wire;
    int32_t first_use;
    int32_t last_use;
} Binder;

typedef struct Task {
    const Term *term;
    Port destination;
    uint32_t depth;
    uint32_t level;
    bool body_done; // for a duplication, whose value comes last
} Task;

typedef struct Compiler {
    Job *job;
    const Library *library;
    Net *net;
    VECTOR(Task) tasks;
    VECTOR(Binder) binders;
    VECTOR(Use) uses;
    uint32_t deepest_level;
} Compiler;

static inline void deliver(Compiler *compiler, Port destination, Port producer) {
    if (port_kind(destination) == VAR) {
        compiler->net->slots.items[port_slot(destination)] = producer;
    } else if (destination == TO_ROOT) {
        compiler->net->root = producer;
    } else {
        net_connect(compiler->job, compiler->net, destination, producer);
    }
}

static void bind(Compiler *compiler, uint32_t depth, Port wire) {
    compiler->binders.count = depth;
    VECTOR_PUSH(compiler->job, compiler->binders, (Binder){wire, NO_USE, NO_USE});
}

static void add_use(Compiler *compiler, Binder *binder, Port destination) {
    int32_t use = (int32_t)compiler->uses.count;
    VECTOR_PUSH(compiler->job, compiler->uses, (Use){destination, NO_USE});
    *(binder->first_use == NO_USE ? &binder->first_use
                                  : &compiler->uses.items[binder->last_use].next) = use;
    binder->last_use = use;
}

static Port take_use(Compiler *compiler, Binder *binder) {
    Use use = compiler->uses.items[binder->first_use];
    binder->first_use = use.next;
    return use.destination;
}

// Serves all uses by a balanced tree of fans, and returns where the value must go.
static Port build_fans(Compiler *compiler, Binder *binder, uint32_t level) {
    while (binder->first_use != binder->last_use) {
        uint32_t fan = net_add_node(compiler->job, compiler->net, level, OPEN, OPEN);
        deliver(compiler, take_use(compiler, binder), wire_port(2 * fan));
        deliver(compiler, take_use(compiler, binder), wire_port(2 * fan + 1));
        add_use(compiler, binder, node_port(DUP, fan));
    }
    return take_use(compiler, binder);
}

static void compile_variable(Compiler *compiler, const Task *task) {
    Binder *binder = &compiler->binders.items[task->depth - 1 - task->term->index];
    if (binder->wire == SPENT) {
        add_use(compiler, binder, task->destination);
    } else {
        compiler->net->slots.items[port_slot(binder->wire)] = OPEN;
        deliver(compiler, task->destination, binder->wire);
    }
}

static void reach_level(Compiler *compiler, uint32_t level) {
    if (level > compiler->deepest_level) {
        compiler->deepest_level = level;
    }
}

// Returns false if the definition has no template.
static bool compile_reference(Compiler *compiler, const Task *task) {
    uint32_t number = task->term->definition->number;
    if (number >= compiler->library->entry_count || !compiler->library->entries[number].ref) {
        return false;
    }
    LibraryEntry entry = compiler->library->entries[number];
    reach_level(compiler, task->level + entry.deepest_level);
    Port value = relocate(entry.ref, 0, task->level);
    if (!entry.normal) {
        uint32_t node = net_add_node(compiler->job, compiler->net, task->level, SPENT, OPEN);
        VECTOR_PUSH(compiler->job, compiler->net->pairs, (Pair){wire_port(2 * node + 1), value});
        value = wire_port(2 * node + 1);
    }
    deliver(compiler, task->destination, value);
    return true;
}

// Compiles the task's outermost constructor. Returns whether `task` now holds a part of it.
static inline bool descend(Compiler *compiler, Task *task) {
    Job *job = compiler->job;
    const Term *term = task->term;
    uint32_t node = 0;
    switch (term->kind) {
    case TERM_VAR:
        compile_variable(compiler, task);
        return false;
    case TERM_REF:
        if (compile_reference(compiler, task)) {
            return false;
        }
        task->term = term->definition->term;
        return true;
    case TERM_LAM:
        node = net_add_node(job, compiler->net, task->level, ERASER, SPENT);
        deliver(compiler, task->destination, node_port(LAM, node));
        bind(compiler, task->depth++, wire_port(2 * node));
        task->destination = wire_port(2 * node + 1);
        break;
    case TERM_APP:
        node = net_add_node(job, compiler->net, task->level, SPENT, OPEN);
        deliver(compiler, task->destination, wire_port(2 * node + 1));
        VECTOR_PUSH(job, compiler->tasks,
                    (Task){term->right, wire_port(2 * node), task->depth, task->level, false});
        task->destination = node_port(APP, node);
        break;
    case TERM_BOX:
        reach_level(compiler, ++task->level);
        break;
    case TERM_DUP:
        if (!task->body_done) {
            VECTOR_PUSH(job, compiler->tasks, (Task){term, SPENT, task->depth, task->level, true});
            bind(compiler, task->depth++, SPENT);
            task->term = term->right;
            return true;
        }
        Binder *binder = &compiler->binders.items[task->depth];
        if (binder->first_use == NO_USE) {
            return false;
        }
        task->destination = build_fans(compiler, binder, task->level);
        task->body_done = false;
        break;
    }
    task->term = term->left;
    return true;
}

uint32_t net_compile_levels(Job *job, const Library *library, const Term *term, Net *net) {
    enum { TASKS_BETWEEN_POLLS = 1 << 16 };
    Compiler compiler = {.job = job, .library = library, .net = net};
    net->stratified = true;
    VECTOR_PUSH(job, compiler.tasks, (Task){term, TO_ROOT, 0, 0, false});
    for (size_t done = 1; compiler.tasks.count && compiler.deepest_level <= MAX_LEVEL; done++) {
        Task task = VECTOR_POP(compiler.tasks);
        while (descend(&compiler, &task)) {
        }
        if (done % TASKS_BETWEEN_POLLS == 0) {
            job_poll(job);
        }
    }
    VECTOR_RELEASE(job, compiler.tasks);
    VECTOR_RELEASE(job, compiler.binders);
    VECTOR_RELEASE(job, compiler.uses);
    return compiler.deepest_level;
}

void net_append_code(Job *job, const Net *net, Words *code) {
    VECTOR_RESERVE(job, *code, net->levels.count * NODE_WORDS + net->pairs.count * PAIR_WORDS);
    uint32_t *word = code->items + code->count;
    for (size_t node = 0; node < net->levels.count; node++) {
        *word++ = net->slots.items[2 * node];
        *word++ = net->slots.items[2 * node + 1];
        *word++ = net->levels.items[node];
    }
    for (size_t i = 0; i < net->pairs.count; i++) {
        *word++ = net->pairs.items[i].consumer;
        *word++ = net->pairs.items[i].producer;
    }
    code->count += net->levels.count * NODE_WORDS + net->pairs.count * PAIR_WORDS;
}
