// Finds plain loops. If evaluating a thunk leads to the same term again, and has looked at none of
// the frames that were there before, it will do so for ever. Brent's method picks the thunk.
#include "term/need_machine.h"

enum { MOST_WATCHED_MOVES = 1 << 10, MOST_PICTURED_VALUES = 64 };

// The values that a thunk holds, breadth first, without the numbers of their cells. Two thunks
// with the same picture are the same term.
typedef struct Picture {
    NeedValue values[MOST_PICTURED_VALUES];
    uint32_t count;
} Picture;

static bool add_value(const NeedMachine *machine, Picture *picture, uint32_t cell) {
    if (picture->count == MOST_PICTURED_VALUES) {
        return false;
    }
    picture->values[picture->count++] = machine->cells[need_unalias(machine, cell)].value;
    return true;
}

static bool add_environment(const NeedMachine *machine, Picture *picture, NeedValue closure) {
    uint32_t uses = machine->code.items[closure.first].uses;
    bool fits = !(uses >> FAR_VARIABLE);
    for (uint32_t link = closure.second; fits && uses; uses >>= 1) {
        fits = !(uses & 1U) || add_value(machine, picture, machine->cells[link].link.value);
        link = machine->cells[link].link.next;
    }
    return fits;
}

// False if the thunk is too large, or holds what is being evaluated.
static bool take_picture(const NeedMachine *machine, Picture *picture) {
    picture->values[0] = machine->current;
    picture->count = 1;
    bool fits = true;
    for (uint32_t i = 0; fits && i < picture->count; i++) {
        NeedValue *value = &picture->values[i];
        if (value->kind == VALUE_THUNK || value->kind == VALUE_FUNCTION) {
            fits = add_environment(machine, picture, *value);
        } else if (value->kind == VALUE_STUCK || value->kind == VALUE_PAIR) {
            fits = add_value(machine, picture, value->first) &&
                   add_value(machine, picture, value->second);
            value->first = 0;
        } else {
            fits = value->kind == VALUE_VARIABLE || value->kind == VALUE_NUMBER;
        }
        value->second = 0;
    }
    return fits;
}

static bool is_back_at(const NeedMachine *machine, const Picture *earlier) {
    Picture now;
    return machine->current.first == earlier->values[0].first && take_picture(machine, &now) &&
           now.count == earlier->count &&
           memcmp(now.values, earlier->values, now.count * sizeof(NeedValue)) == 0;
}

// A consumer may take a value and leave the stack as high as it was, which would go unseen.
static bool has_consumer(const NeedMachine *machine) {
    return machine->frames.count && VECTOR_LAST(machine->frames) & FRAME_CONSUMER;
}

bool need_is_looping(NeedMachine *machine) {
    Picture watched;
    bool is_watching = false;
    size_t frames = 0;
    size_t written = 0;
    for (uint32_t move = 1; move < MOST_WATCHED_MOVES && !need_advance(machine, 0); move++) {
        is_watching &= machine->frames.count >= frames && machine->result.count == written;
        if (machine->current.kind != VALUE_THUNK) {
            continue;
        }
        if (is_watching && is_back_at(machine, &watched)) {
            return true;
        }
        if (!is_watching || !(move & (move - 1))) {
            is_watching = !has_consumer(machine) && take_picture(machine, &watched);
            frames = machine->frames.count;
            written = machine->result.count;
        }
    }
    return false;
}
