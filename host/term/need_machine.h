// The state of the call-by-need machine, shared by its compiler, its loop and its collector.
#ifndef EAC_TERM_NEED_MACHINE_H
#define EAC_TERM_NEED_MACHINE_H

#include "term/need.h"

// Code is a term in prefix order, so a left part comes next. These forms differ:
//
//      CPY          has one part, and is that part's value unless that is a function or a pair
//      DUP          has one part, and is what that part's box holds
//      CALLEE       has one part, and is that part's value if it can be applied
//      ONCE         has one part, whose value it keeps in its operand for all with that operand
//      GET          is followed by FST VAR0 SND VAR0 and then its body; its operand is the pair
typedef struct Instruction {
    TermKind kind;
    uint32_t operand; // VAR: its index; REF: the shared value; NUM: the number; or the right part
    uint32_t uses;    // bit i: variable i may occur; the top bit stands for all from there on
    uint8_t op;
    bool seen; // by the collector
} Instruction;

#define INSTRUCTION_CALLEE ((TermKind)(TERM_IF + 1))
#define INSTRUCTION_ONCE ((TermKind)(TERM_IF + 2))

static inline bool instruction_has_right(TermKind kind) {
    return term_has_right(kind) && kind != TERM_CPY && kind != TERM_DUP;
}

enum { FAR_VARIABLE = 31, GET_FIRST = 1, GET_SECOND = 3, GET_BODY = 5 };

// A neutral value is a variable, or is stuck or blocked.
typedef enum NeedValueKind {
    VALUE_THUNK,    // code, environment
    VALUE_FUNCTION, // code of a lambda, environment
    VALUE_RUNNING,  // a thunk that is being evaluated, and holds on to nothing
    VALUE_UNSET,    // of a ONCE that has not run yet
    VALUE_ALIAS,    // a value that this one is equal to
    VALUE_VARIABLE, // the depth of its binder in the result
    VALUE_STUCK,    // a neutral value, and its argument
    VALUE_BLOCKED,  // a neutral value, and the consumer that waits on it
    VALUE_NUMBER,   // the number, and the code that made it
    VALUE_PAIR,     // two values
    VALUE_BOX,      // a value, and the code that made the box

    // Consumers, which wait for a value and check its kind.
    VALUE_CONSUMER,      // code; its right part, or cell 0
    VALUE_HALF_OPERATOR, // code of an OP, and the number on its left
    VALUE_DECIDED_IF,    // code of an IF, and its condition
} NeedValueKind;

typedef struct NeedValue {
    NeedValueKind kind;
    uint32_t first;
    uint32_t second;
} NeedValue;

// An environment is a skew-binary list of these.
typedef struct EnvironmentLink {
    uint32_t value;
    uint32_t next;
    uint32_t jump;
    uint32_t jump_length;
} EnvironmentLink;

// Cells are known by number and never move. Cell 0 is the empty environment.
typedef union NeedCell {
    NeedValue value;
    EnvironmentLink link;
} NeedCell;
_Static_assert(sizeof(NeedCell) == 16, "four cells fill a cache line");

//      31      2  1 0
//     |  value   | 0 0 |   an argument that waits for its function
//     |  value   | 0 1 |   a running thunk that waits for its value
//     |  value   | 1 0 |   a consumer
typedef uint32_t NeedFrame;

enum { FRAME_UPDATE = 1, FRAME_CONSUMER = 2, FRAME_BITS = 2 };

// Where an instruction that may be blamed came from.
typedef struct CodeOrigin {
    uint32_t instruction;
    Span span;
} CodeOrigin;

// A part of the result that is still to be written, under `depth` lambdas.
typedef struct Unread {
    uint32_t value;
    uint32_t depth;
} Unread;

struct NeedMachine {
    Job *job;
    NeedValue current; // between two calls
    uint32_t depth;    // the lambdas of the result around it
    bool is_done;
    Form result;
    VECTOR(Instruction) code;
    VECTOR(CodeOrigin) origins;
    VECTOR(NeedFrame) frames;
    VECTOR(Unread) unread;

    NeedCell *cells;
    uint8_t *marks; // nonzero for the cells that the last collection found alive
    uint32_t cell_count;
    uint32_t cursor; // cells are taken in order, and none before this is free
    uint32_t free_count;
    VECTOR(uint32_t) unscanned_values;
    VECTOR(uint32_t) unscanned_code;
};

// Returns the thunk of the whole term. Each definition that it uses becomes one thunk too.
uint32_t need_compile(NeedMachine *machine, const Term *term, NeedChecks checks);

void need_grow(NeedMachine *machine, size_t cell_count);

// Frees or adds many cells. The roots are the frames, the unread values and `current`.
void need_collect(NeedMachine *machine, NeedValue current);

static inline uint32_t need_unalias(const NeedMachine *machine, uint32_t cell) {
    while (machine->cells[cell].value.kind == VALUE_ALIAS) {
        cell = machine->cells[cell].value.first;
    }
    return cell;
}

static inline uint32_t need_take_cell(NeedMachine *machine) {
    assert(machine->free_count);
    uint32_t cell = machine->cursor;
    while (machine->marks[cell]) {
        cell++;
    }
    machine->cursor = cell + 1;
    machine->free_count--;
    return cell;
}

static inline uint32_t need_store(NeedMachine *machine, NeedValue value) {
    uint32_t cell = need_take_cell(machine);
    machine->cells[cell].value = value;
    return cell;
}

#endif
