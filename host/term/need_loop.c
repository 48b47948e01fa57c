// Finds plain loops, by Brent's method. There is no normal form if either of these happens:
//
//   - Evaluating a thunk leads to the same term again, with no look at the frames from before it.
//   - Writing the normal form of a thunk comes to the same term again, as one of its own parts.
//
// The result's variables never reduce, so which is which makes no difference to either.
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
            value->first = value->kind == VALUE_NUMBER ? value->first : 0;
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

typedef struct Watch {
    Picture picture;
    bool is_set;
    size_t height; // of the stack that must not fall below it meanwhile
    uint32_t looks;
} Watch;

// Returns whether the thunk in hand is the one that is watched. If not, it may take its place.
static bool look(const NeedMachine *machine, Watch *watch, size_t height) {
    if (watch->is_set && is_back_at(machine, &watch->picture)) {
        return true;
    }
    watch->looks++;
    if (!watch->is_set || !(watch->looks & (watch->looks - 1))) {
        watch->is_set = !has_consumer(machine) && take_picture(machine, &watch->picture);
        watch->height = height;
    }
    return false;
}

bool need_is_looping(NeedMachine *machine) {
    Watch evaluation = {0};
    Watch writing = {0};
    size_t written = machine->result.count;
    for (uint32_t move = 0; move < MOST_WATCHED_MOVES && !need_advance(machine, 0); move++) {
        bool starts_part = machine->result.count != written;
        written = machine->result.count;
        evaluation.is_set &= machine->frames.count >= evaluation.height && !starts_part;
        writing.is_set &= machine->unread.count >= writing.height;
        if (machine->current.kind == VALUE_THUNK &&
            (look(machine, &evaluation, machine->frames.count) ||
             (starts_part && look(machine, &writing, machine->unread.count)))) {
            return true;
        }
    }
    return false;
}
