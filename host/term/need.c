// A lazy Krivine machine. It reduces to weak head normal form, updating each thunk with its value,
// and the result is read by applying each function to a fresh variable and going on.
#include "term/need.h"

#include "base/minmax.h"
#include "base/skew_list.h"
#include "kernels/arithmetic.h"
#include "term/need_machine.h"
#include "term/stuck.h"

enum { FIRST_CELL_COUNT = 128, CELLS_OF_A_GET = 6 };

// Pays for one step, and makes sure of the two cells that a step may take.
static inline void begin_step(NeedMachine *machine, NeedValue current) {
    job_step(machine->job, 1);
    if (machine->free_count < 2) {
        need_collect(machine, current);
    }
}

#define LINK_AT(list) cells[list].link

static inline uint32_t bind(NeedMachine *machine, uint32_t value, uint32_t environment) {
    uint32_t cell = need_take_cell(machine);
    NeedCell *cells = machine->cells;
    EnvironmentLink link = {.value = value};
    SKEW_PUSH(LINK_AT, link, environment);
    cells[cell].link = link;
    return cell;
}

static inline uint32_t look_up(const NeedCell *cells, uint32_t environment, uint32_t index) {
    SKEW_DROP(LINK_AT, environment, index);
    return cells[environment].link.value;
}

// The value of the code at `start`, with nothing evaluated.
static inline uint32_t delay(NeedMachine *machine, uint32_t start, uint32_t environment) {
    const Instruction *instruction = &machine->code.items[start];
    if (instruction->kind == TERM_VAR) {
        return look_up(machine->cells, environment, instruction->operand);
    }
    if (instruction->kind == TERM_REF) {
        return instruction->operand;
    }
    NeedValueKind kind = instruction->kind == TERM_LAM ? VALUE_FUNCTION : VALUE_THUNK;
    return need_store(machine, (NeedValue){kind, start, environment});
}

// Takes up a value, and sees to it that a thunk will be updated.
static inline NeedValue enter(NeedMachine *machine, uint32_t cell) {
    cell = need_unalias(machine, cell);
    NeedValue *place = &machine->cells[cell].value;
    NeedValue value = *place;
    assert(value.kind != VALUE_RUNNING); // no thunk needs itself, since nothing is recursive
    if (value.kind != VALUE_THUNK) {
        return value;
    }
    if (machine->frames.count && VECTOR_LAST(machine->frames) & FRAME_UPDATE) {
        // A tail call: one frame serves both thunks, so a loop does not grow the stack.
        *place = (NeedValue){VALUE_ALIAS, VECTOR_LAST(machine->frames) >> FRAME_BITS, 0};
    } else {
        place->kind = VALUE_RUNNING;
        VECTOR_PUSH(machine->job, machine->frames, cell << FRAME_BITS | FRAME_UPDATE);
    }
    return value;
}

// Binds the variables to `fst p` and `snd p`, which share p.
static NeedValue run_get(NeedMachine *machine, NeedValue thunk) {
    if (machine->free_count < CELLS_OF_A_GET) {
        need_collect(machine, thunk);
    }
    uint32_t environment = thunk.second;
    uint32_t pair =
        bind(machine, delay(machine, machine->code.items[thunk.first].operand, environment), 0);
    environment = bind(machine, delay(machine, thunk.first + GET_FIRST, pair), environment);
    environment = bind(machine, delay(machine, thunk.first + GET_SECOND, pair), environment);
    return (NeedValue){VALUE_THUNK, thunk.first + GET_BODY, environment};
}

// This and `consume` stay out of line, so that the loop is small for terms that need neither.
__attribute__((noinline)) static NeedValue run_primitive(NeedMachine *machine, NeedValue thunk) {
    Instruction instruction = machine->code.items[thunk.first];
    if (instruction.kind == TERM_NUM) {
        return (NeedValue){VALUE_NUMBER, instruction.operand, thunk.first};
    }
    if (instruction.kind == INSTRUCTION_ONCE) {
        NeedValue *kept = &machine->cells[instruction.operand].value;
        if (kept->kind == VALUE_UNSET) {
            *kept = (NeedValue){VALUE_THUNK, thunk.first + 1, thunk.second};
        }
        return enter(machine, instruction.operand);
    }
    begin_step(machine, thunk);
    if (instruction.kind == TERM_GET) {
        return run_get(machine, thunk);
    }
    if (instruction.kind == TERM_BOX) {
        return (NeedValue){VALUE_BOX, delay(machine, thunk.first + 1, thunk.second), thunk.first};
    }
    bool has_right = instruction_has_right(instruction.kind);
    uint32_t right = has_right ? delay(machine, instruction.operand, thunk.second) : 0;
    if (instruction.kind == TERM_PAIR) {
        return (NeedValue){VALUE_PAIR, delay(machine, thunk.first + 1, thunk.second), right};
    }
    uint32_t consumer = need_store(machine, (NeedValue){VALUE_CONSUMER, thunk.first, right});
    VECTOR_PUSH(machine->job, machine->frames, consumer << FRAME_BITS | FRAME_CONSUMER);
    return (NeedValue){VALUE_THUNK, thunk.first + 1, thunk.second};
}

static inline NeedValue run_instruction(NeedMachine *machine, NeedValue thunk) {
    const Instruction *instruction = &machine->code.items[thunk.first];
    if (instruction->kind == TERM_APP) {
        begin_step(machine, thunk);
        NeedFrame argument = delay(machine, instruction->operand, thunk.second) << FRAME_BITS;
        VECTOR_PUSH(machine->job, machine->frames, argument);
        return (NeedValue){VALUE_THUNK, thunk.first + 1, thunk.second};
    }
    if (instruction->kind == TERM_LAM) {
        return (NeedValue){VALUE_FUNCTION, thunk.first, thunk.second};
    }
    if (instruction->kind == TERM_VAR || instruction->kind == TERM_REF) {
        return enter(machine, delay(machine, thunk.first, thunk.second));
    }
    return run_primitive(machine, thunk);
}

static inline NeedValue call(NeedMachine *machine, NeedValue function, uint32_t argument) {
    return (NeedValue){VALUE_THUNK, function.first + 1, bind(machine, argument, function.second)};
}

static Span origin_of(const NeedMachine *machine, uint32_t instruction) {
    for (size_t i = 0; i < machine->origins.count; i++) {
        if (machine->origins.items[i].instruction == instruction) {
            return machine->origins.items[i].span;
        }
    }
    return NO_SPAN;
}

static bool is_neutral(NeedValue value) {
    return value.kind == VALUE_VARIABLE || value.kind == VALUE_STUCK || value.kind == VALUE_BLOCKED;
}

static TermKind constructor_of(NeedValue value) {
    return value.kind == VALUE_FUNCTION ? TERM_LAM
           : value.kind == VALUE_PAIR   ? TERM_PAIR
           : value.kind == VALUE_BOX    ? TERM_BOX
                                        : TERM_NUM;
}

// An `if` that knows its condition waits on, as the `fst` or `snd` of its branches.
static NeedValue consume_number(NeedMachine *machine, NeedValue *consumer, NeedValue number) {
    Instruction instruction = machine->code.items[consumer->first];
    uint32_t right = consumer->second;
    if (consumer->kind == VALUE_HALF_OPERATOR) {
        machine->frames.count--;
        return (NeedValue){VALUE_NUMBER, operate(instruction.op, right, number.first),
                           consumer->first};
    }
    if (instruction.kind == TERM_OP) {
        *consumer = (NeedValue){VALUE_HALF_OPERATOR, consumer->first, number.first};
    } else {
        *consumer = (NeedValue){VALUE_DECIDED_IF, consumer->first, number.first};
    }
    return enter(machine, right);
}

static TermKind consumer_kind(const NeedMachine *machine, NeedValue consumer) {
    if (consumer.kind == VALUE_DECIDED_IF) {
        return consumer.second ? TERM_FST : TERM_SND;
    }
    return machine->code.items[consumer.first].kind;
}

static Span value_origin(const NeedMachine *machine, NeedValue value) {
    return value.kind == VALUE_PAIR
               ? NO_SPAN
               : origin_of(machine, value.kind == VALUE_FUNCTION ? value.first : value.second);
}

// Whether the consumer is only a check, and the value passes it as it is.
static bool passes(TermKind consumer, NeedValue value) {
    if (consumer == INSTRUCTION_CALLEE) {
        return value.kind == VALUE_FUNCTION || is_neutral(value);
    }
    return (consumer == TERM_CPY || consumer == TERM_DUP) &&
           (value.kind == VALUE_NUMBER || is_neutral(value));
}

// Gives a value to the consumer in the top frame, or fails since it cannot be applied.
__attribute__((noinline)) static NeedValue consume(NeedMachine *machine, NeedValue value) {
    NeedFrame frame = VECTOR_LAST(machine->frames);
    uint32_t cell = frame >> FRAME_BITS;
    NeedValue *consumer = &machine->cells[cell].value;
    TermKind kind = frame & FRAME_CONSUMER ? consumer_kind(machine, *consumer) : TERM_APP;
    if (passes(kind, value)) {
        machine->frames.count--;
        return value;
    }
    if (is_neutral(value)) {
        machine->frames.count--;
        return (NeedValue){VALUE_BLOCKED, need_store(machine, value), cell};
    }
    if (value.kind == VALUE_NUMBER && (kind == TERM_OP || kind == TERM_IF)) {
        return consume_number(machine, consumer, value);
    }
    if (value.kind == VALUE_PAIR && (kind == TERM_FST || kind == TERM_SND)) {
        machine->frames.count--;
        return enter(machine, kind == TERM_FST ? value.first : value.second);
    }
    if (value.kind == VALUE_BOX && kind == TERM_DUP) {
        machine->frames.count--;
        return enter(machine, value.first);
    }
    fail_stuck(machine->job, kind == INSTRUCTION_CALLEE ? TERM_APP : kind,
               kind == TERM_APP ? NO_SPAN : origin_of(machine, consumer->first),
               constructor_of(value), value_origin(machine, value));
}

static inline NeedValue return_to_frame(NeedMachine *machine, NeedValue value) {
    NeedFrame frame = VECTOR_LAST(machine->frames);
    if (!(frame & (FRAME_UPDATE | FRAME_CONSUMER)) && value.kind == VALUE_FUNCTION) {
        begin_step(machine, value);
        value = call(machine, value, frame >> FRAME_BITS);
    } else if (frame & FRAME_UPDATE) {
        machine->cells[frame >> FRAME_BITS].value = value;
    } else {
        begin_step(machine, value);
        if (frame & FRAME_CONSUMER || !is_neutral(value)) {
            return consume(machine, value);
        }
        value = (NeedValue){VALUE_STUCK, need_store(machine, value), frame >> FRAME_BITS};
    }
    machine->frames.count--;
    return value;
}

// Writes what comes before the neutral value that a consumer waits on.
static void read_consumer(NeedMachine *machine, NeedValue consumer) {
    Job *job = machine->job;
    TermKind kind = consumer_kind(machine, consumer);
    form_add(job, &machine->result,
             kind == TERM_OP ? form_operator(machine->code.items[consumer.first].op) : kind);
    if (consumer.kind == VALUE_HALF_OPERATOR) {
        form_add_number(job, &machine->result, consumer.second);
    } else if (term_has_right(kind)) {
        VECTOR_PUSH(job, machine->unread, (Unread){consumer.second, machine->depth});
    }
}

// Writes the top of a value in weak head normal form, and returns the part that comes next.
static inline NeedValue read_node(NeedMachine *machine, NeedValue value) {
    Job *job = machine->job;
    Form *result = &machine->result;
    begin_step(machine, value);
    switch (value.kind) {
    case VALUE_FUNCTION:
        form_add(job, result, TERM_LAM);
        return call(machine, value,
                    need_store(machine, (NeedValue){VALUE_VARIABLE, machine->depth++, 0}));
    case VALUE_STUCK:
        form_add(job, result, TERM_APP);
        VECTOR_PUSH(job, machine->unread, (Unread){value.second, machine->depth});
        return machine->cells[value.first].value;
    case VALUE_BLOCKED:
        read_consumer(machine, machine->cells[value.second].value);
        return machine->cells[value.first].value;
    case VALUE_PAIR:
        form_add(job, result, TERM_PAIR);
        VECTOR_PUSH(job, machine->unread, (Unread){value.second, machine->depth});
        return enter(machine, value.first);
    case VALUE_BOX:
        return enter(machine, value.first);
    case VALUE_NUMBER:
        form_add_number(job, result, value.first);
        break;
    default:
        assert(value.kind == VALUE_VARIABLE && value.first < machine->depth);
        form_add(job, result, form_variable(machine->depth - 1 - value.first));
    }
    machine->is_done = !machine->unread.count;
    if (machine->is_done) {
        return value;
    }
    Unread next = VECTOR_POP(machine->unread);
    machine->depth = next.depth;
    return enter(machine, next.value);
}

// With no steps to take, it makes one move: it pushes frames, and then pops at most one.
const Form *need_advance(NeedMachine *machine, uint64_t steps) {
    const Job *job = machine->job;
    uint64_t pause = job->steps + smaller(steps, UINT64_MAX - job->steps);
    NeedValue value = machine->current;
    while (!machine->is_done) {
        while (value.kind == VALUE_THUNK) {
            value = run_instruction(machine, value);
        }
        value = machine->frames.count ? return_to_frame(machine, value) : read_node(machine, value);
        if (job->steps >= pause) {
            break;
        }
    }
    machine->current = value;
    return machine->is_done ? &machine->result : NULL;
}

static void load(NeedMachine *machine, const Term *term, NeedChecks checks) {
    need_grow(machine, FIRST_CELL_COUNT);
    machine->cells[need_take_cell(machine)].link = (EnvironmentLink){0};
    machine->current = enter(machine, need_compile(machine, term, checks));
}

NeedMachine *need_start(Job *job, const Term *term, NeedChecks checks) {
    NeedMachine *machine = JOB_MAKE(job, NeedMachine, .job = job);
    load(machine, term, checks);
    return machine;
}

size_t need_bytes(const NeedMachine *machine) {
    return machine->cell_count * (sizeof(NeedCell) + 1) +
           machine->frames.count * sizeof(NeedFrame) + machine->unread.count * sizeof(Unread) +
           machine->result.count * sizeof(FormToken);
}

size_t need_tokens(const NeedMachine *machine) {
    return machine->result.count;
}

void need_release(NeedMachine *machine) {
    Job *job = machine->job;
    VECTOR_RELEASE(job, machine->code);
    VECTOR_RELEASE(job, machine->origins);
    VECTOR_RELEASE(job, machine->frames);
    VECTOR_RELEASE(job, machine->unread);
    VECTOR_RELEASE(job, machine->unscanned_values);
    VECTOR_RELEASE(job, machine->unscanned_code);
    job_release(job, machine->cells, machine->cell_count * sizeof(NeedCell));
    job_release(job, machine->marks, machine->cell_count);
}

typedef struct NeedCall {
    NeedMachine machine;
    const Term *term;
} NeedCall;

static void normalize(Job *job, void *context) {
    NeedCall *arguments = context;
    (void)job;
    load(&arguments->machine, arguments->term, NEED_CHECKS_NUMBERS);
    need_advance(&arguments->machine, UINT64_MAX);
}

// The heap is given back after a failure too, since the job may go on to other terms.
void need_normalize(Job *job, const Term *term, Form *result) {
    NeedCall arguments = {{.job = job, .result = *result}, term};
    bool finished = job_try(job, normalize, &arguments);
    *result = arguments.machine.result;
    need_release(&arguments.machine);
    if (!finished) {
        job_throw(job);
    }
}
