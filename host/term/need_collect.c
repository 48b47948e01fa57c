// The machine's collector. It marks, and leaves the sweeping to allocation.
//
// A closure keeps only the variables that its code uses, and a definition lives only while live
// code refers to it. Otherwise a loop would hold on to all of its earlier turns.
#include "term/need_machine.h"

enum { MARK_ALIVE = 1, MARK_WHOLE = 2 }; // whole: so are the values from this link on

enum { SMALLEST_COLLECTED = 1 << 14, MOST_CELLS = UINT32_MAX >> FRAME_BITS };

static bool mark(NeedMachine *machine, uint32_t cell) {
    uint8_t *marks = machine->marks;
    if (marks[cell]) {
        return false;
    }
    marks[cell] = MARK_ALIVE;
    machine->free_count--;
    return true;
}

static void keep_value(NeedMachine *machine, uint32_t value) {
    if (mark(machine, value)) {
        VECTOR_PUSH(machine->job, machine->unscanned_values, value);
    }
}

static void keep_code(NeedMachine *machine, uint32_t start) {
    VECTOR_PUSH(machine->job, machine->unscanned_code, start);
    while (machine->unscanned_code.count) {
        for (uint32_t at = VECTOR_POP(machine->unscanned_code); !machine->code.items[at].seen;
             at++) {
            machine->code.items[at].seen = true;
            Instruction instruction = machine->code.items[at];
            if (instruction.kind == TERM_APP) {
                VECTOR_PUSH(machine->job, machine->unscanned_code, instruction.operand);
            } else if (instruction.kind == TERM_REF) {
                keep_value(machine, instruction.operand);
                break;
            } else if (instruction.kind == INSTRUCTION_ONCE) {
                keep_value(machine, instruction.operand);
            } else if (term_is_leaf(instruction.kind)) {
                break;
            } else if (instruction_has_right(instruction.kind)) {
                VECTOR_PUSH(machine->job, machine->unscanned_code, instruction.operand);
                at += instruction.kind == TERM_GET ? GET_BODY - 1 : 0;
            }
        }
    }
}

static void keep_environment(NeedMachine *machine, uint32_t environment, uint32_t uses) {
    const NeedCell *cells = machine->cells;
    uint8_t *marks = machine->marks;
    for (uint32_t link = environment; mark(machine, link);) {
        link = cells[link].link.next;
    }
    for (uint32_t index = 0; uses && marks[environment] != MARK_WHOLE;) {
        if (uses & 1U) {
            keep_value(machine, cells[environment].link.value);
        }
        if (index < FAR_VARIABLE) {
            index++;
            uses >>= 1;
        } else {
            marks[environment] = MARK_WHOLE;
        }
        environment = cells[environment].link.next;
    }
}

static void keep_parts(NeedMachine *machine, NeedValue value) {
    if (value.kind == VALUE_THUNK || value.kind == VALUE_FUNCTION) {
        keep_code(machine, value.first);
        keep_environment(machine, value.second, machine->code.items[value.first].uses);
    } else if (value.kind == VALUE_ALIAS || value.kind == VALUE_BOX) {
        keep_value(machine, value.first);
    } else if (value.kind == VALUE_STUCK || value.kind == VALUE_BLOCKED ||
               value.kind == VALUE_PAIR) {
        keep_value(machine, value.first);
        keep_value(machine, value.second);
    } else if (value.kind == VALUE_CONSUMER) {
        keep_value(machine, value.second);
    }
}

static void mark_all(NeedMachine *machine, NeedValue current) {
    for (size_t i = 0; i < machine->code.count; i++) {
        machine->code.items[i].seen = false;
    }
    memset(machine->marks, 0, machine->cell_count);
    machine->marks[0] = MARK_WHOLE;
    machine->free_count = machine->cell_count - 1;
    machine->cursor = 0;
    keep_parts(machine, current);
    for (size_t i = 0; i < machine->frames.count; i++) {
        keep_value(machine, machine->frames.items[i] >> FRAME_BITS);
    }
    for (size_t i = 0; i < machine->unread.count; i++) {
        keep_value(machine, machine->unread.items[i].value);
    }
    while (machine->unscanned_values.count) {
        keep_parts(machine, machine->cells[VECTOR_POP(machine->unscanned_values)].value);
    }
}

void need_grow(NeedMachine *machine, size_t cell_count) {
    Job *job = machine->job;
    size_t old_count = machine->cell_count;
    if (cell_count > MOST_CELLS) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    machine->cells = job_resize(job, machine->cells, old_count * sizeof(NeedCell),
                                cell_count * sizeof(NeedCell));
    machine->marks = job_resize(job, machine->marks, old_count, cell_count);
    memset(machine->marks + old_count, 0, cell_count - old_count);
    machine->free_count += (uint32_t)(cell_count - old_count);
    machine->cell_count = (uint32_t)cell_count;
}

void need_collect(NeedMachine *machine, NeedValue current) {
    if (machine->cell_count < SMALLEST_COLLECTED) {
        need_grow(machine, (size_t)machine->cell_count * 4);
        return;
    }
    mark_all(machine, current);
    // With as many cells free as there was work to do, collection costs a constant for each cell.
    size_t alive = machine->cell_count - machine->free_count;
    size_t work = alive + (machine->frames.count + machine->unread.count + machine->code.count) / 4;
    if (machine->free_count < work) {
        need_grow(machine, alive + work + work / 4);
    }
}
