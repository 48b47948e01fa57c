// Conversion: whether two values, which may be infinite trees, are the same.
//
// A goal is a pair of forms. It is met by matching the two heads, which yields goals for the parts.
//   - Goals are taken breadth first, so a difference is found even beside an infinite branch.
//   - A goal that comes up again is assumed, which makes equal recursive types equal. Unfolding
//     stays inside one goal, so a type that unfolds to itself for ever is assumed equal to nothing.
//   - For two uses of one definition, a nested attempt first compares the arguments. If it fails,
//     its assumptions are withdrawn and both sides are unfolded.
//   - A refuted goal stays refuted, so that nested attempts do not repeat their failures.
#include "lang/eatt/value.h"

typedef enum GoalState { GOAL_WITHDRAWN, GOAL_ASSUMED, GOAL_REFUTED } GoalState;

struct Goal {
    Value *expected;
    Value *found;
    Goal *parent; // a goal that cannot hold without this one
    GoalState state;
    bool guessed; // the arguments of these two forms have been compared, and differ
};

static void require(Machine *machine, Goal *parent, Value *expected, Value *found) {
    if (expected != found) {
        Goal *goal = job_alloc(machine->job, sizeof *goal);
        *goal = (Goal){.expected = expected, .found = found, .parent = parent};
        VECTOR_PUSH(machine->job, machine->queue, goal);
    }
}

static void begin_attempt(Machine *machine, Goal *owner) {
    size_t first = machine->queue.count;
    VECTOR_PUSH(machine->job, machine->attempts,
                (Attempt){owner, first, first, machine->assumed.count});
}

// Returns its owner.
static Goal *end_attempt(Machine *machine) {
    Attempt attempt = VECTOR_POP(machine->attempts);
    machine->queue.count = attempt.first;
    return attempt.owner;
}

static Goal *abandon_attempt(Machine *machine, Goal *refuted) {
    while (machine->assumed.count > VECTOR_LAST(machine->attempts).first_assumed) {
        VECTOR_POP(machine->assumed)->state = GOAL_WITHDRAWN;
    }
    for (; refuted; refuted = refuted->parent) {
        refuted->state = GOAL_REFUTED;
    }
    return end_attempt(machine);
}

// Begins an attempt on the arguments, if the two uses of one definition have equally many.
static bool guess(Machine *machine, Goal *goal) {
    const Value *expected = goal->expected;
    const Value *found = goal->found;
    begin_attempt(machine, goal);
    for (; expected != found; expected = expected->function, found = found->function) {
        job_step(machine->job, 1);
        if (expected->kind != VALUE_APPLY || found->kind != VALUE_APPLY) {
            end_attempt(machine);
            return false;
        }
        require(machine, NULL, expected->argument, found->argument);
    }
    return true;
}

static void require_left(Machine *machine, Goal *goal) {
    const Value *expected = goal->expected;
    const Value *found = goal->found;
    require(machine, goal, eatt_delay(machine, expected->expr->left, expected->environment),
            eatt_delay(machine, found->expr->left, found->environment));
}

static void require_right(Machine *machine, Goal *goal) {
    Value *variable = eatt_variable(machine, goal->expected->expr);
    require(machine, goal, eatt_instantiate(machine, goal->expected, variable),
            eatt_instantiate(machine, goal->found, variable));
}

static bool match_closures(Machine *machine, Goal *goal) {
    const Expr *expected = goal->expected->expr;
    const Expr *found = goal->found->expr;
    if (expected->kind != found->kind || expected->erased != found->erased) {
        return false;
    }
    if (expected->kind == EXPR_ALL || expected->kind == EXPR_BOX) {
        require_left(machine, goal);
    }
    if (expr_binds(expected->kind)) {
        require_right(machine, goal);
    }
    return true;
}

// Neither form has a definition at its head.
static bool match_heads(Machine *machine, Goal *goal) {
    Value *expected = goal->expected;
    Value *found = goal->found;
    if (expected->kind == VALUE_CLOSURE && found->kind == VALUE_CLOSURE) {
        return match_closures(machine, goal);
    }
    if (form_is(expected, EXPR_LAMBDA) || form_is(found, EXPR_LAMBDA)) {
        Value *variable = eatt_variable(machine, NULL);
        require(machine, goal, eatt_apply(machine, expected, variable),
                eatt_apply(machine, found, variable));
        return true;
    }
    if (expected->kind == VALUE_APPLY && found->kind == VALUE_APPLY) {
        require(machine, goal, expected->function, found->function);
        require(machine, goal, expected->argument, found->argument);
        return true;
    }
    return false;
}

// The later of two definitions is unfolded first, since it may lead to the earlier.
static uint32_t unfolding_priority(const Value *form) {
    return form->definition ? declaration_of(form->definition)->rank + 1 : 0;
}

// False if the goal is refuted; true if it now rests on the goals that it has queued.
static bool pursue(Machine *machine, Goal *goal) {
    while (goal->expected != goal->found) {
        uint32_t expected = unfolding_priority(goal->expected);
        uint32_t found = unfolding_priority(goal->found);
        if (!expected && !found) {
            return match_heads(machine, goal);
        }
        if (goal->expected->definition == goal->found->definition && !goal->guessed &&
            guess(machine, goal)) {
            goal->guessed = true;
            return true;
        }
        goal->guessed = false;
        if (expected >= found) {
            goal->expected = eatt_unfold(machine, goal->expected);
        }
        if (found >= expected) {
            goal->found = eatt_unfold(machine, goal->found);
        }
        const Goal *earlier = eatt_pair_get(&machine->goals, goal->expected, goal->found);
        if (earlier && earlier->state == GOAL_REFUTED) {
            return false;
        }
    }
    return true;
}

static bool take_up(Machine *machine, Goal *goal) {
    goal->expected = eatt_reduce(machine, goal->expected);
    goal->found = eatt_reduce(machine, goal->found);
    if (goal->expected == goal->found) {
        return true;
    }
    void **place = eatt_pair_place(machine->job, &machine->goals, goal->expected, goal->found);
    const Goal *earlier = *place;
    if (earlier && earlier->state != GOAL_WITHDRAWN) {
        return earlier->state == GOAL_ASSUMED;
    }
    *place = goal;
    goal->state = GOAL_ASSUMED;
    VECTOR_PUSH(machine->job, machine->assumed, goal);
    return pursue(machine, goal);
}

static const Expr *unerased_side(const Goal *refuted) {
    const Value *expected = refuted->expected;
    const Value *found = refuted->found;
    if (!form_is(expected, EXPR_ALL) || !form_is(found, EXPR_ALL) ||
        expected->expr->erased == found->expr->erased) {
        return NULL;
    }
    return expected->expr->erased ? found->expr : expected->expr;
}

bool eatt_convertible(Machine *machine, Value *expected, Value *found, const Expr **unerased) {
    begin_attempt(machine, NULL);
    require(machine, NULL, expected, found);
    while (machine->attempts.count) {
        Attempt *attempt = &VECTOR_LAST(machine->attempts);
        if (attempt->next == machine->queue.count) {
            end_attempt(machine);
            continue;
        }
        Goal *goal = machine->queue.items[attempt->next++];
        for (bool holds = take_up(machine, goal); !holds; holds = pursue(machine, goal)) {
            Goal *owner = abandon_attempt(machine, goal);
            if (!owner) {
                *unerased = unerased_side(goal);
                return false;
            }
            goal = owner;
        }
    }
    machine->assumed.count = 0;
    return true;
}
