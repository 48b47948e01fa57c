// Conversion: whether two values, which may be infinite trees, are the same.
//
// A goal is a pair of WHNFs. It is met by matching the two heads, which yields goals for the parts.
//   - Goals are taken breadth first, so a difference is found even beside an infinite branch.
//   - A goal that comes up again is assumed, which makes equal recursive types equal. Unfolding
//     stays inside one goal, so a type that unfolds to itself for ever is assumed equal to nothing.
//   - For two uses of one definition, a nested speculation first compares the arguments. If it
//     fails, its assumptions are withdrawn and both sides are unfolded.
//   - A refuted goal stays refuted, so that nested speculations do not repeat their failures.
//
// Two shortcuts keep the cost in line with the program. Either may miss a place where the two sides
// meet, and so run into a type that diverges; a patient normalizer takes neither.
//   - There is no speculation while failed ones have cost more than all the rest of the check.
//   - A goal that has unfolded many definitions one by one goes straight to the end of the chain.
#include "lang/eatt/value.h"

enum { FREE_WASTED_STEPS = 1 << 15, MOST_SINGLE_UNFOLDINGS = 16 };

typedef enum GoalState { GOAL_WITHDRAWN, GOAL_ASSUMED, GOAL_REFUTED } GoalState;

struct ConversionGoal {
    Value *expected;
    Value *found;
    ConversionGoal *parent; // a goal that cannot hold without this one
    GoalState state;
    uint16_t unfoldings;
    bool speculated; // the arguments of these two WHNFs have been compared, and differ
};

// A goal's entry in the table. It has its own key, since the goal's sides change as they unfold.
typedef struct GoalRecord {
    const Value *expected;
    const Value *found;
    ConversionGoal *goal;
} GoalRecord;

enum { GOAL_KEY_SIZE = offsetof(GoalRecord, goal) };

static void require(Normalizer *normalizer, ConversionGoal *parent, Value *expected, Value *found) {
    if (expected != found) {
        ConversionGoal *goal =
            JOB_MAKE(normalizer->job, ConversionGoal, expected, found, .parent = parent);
        VECTOR_PUSH(normalizer->job, normalizer->queue, goal);
    }
}

static bool take_shortcut(Normalizer *normalizer, bool is_due) {
    bool taken = is_due && !normalizer->patient;
    normalizer->took_shortcut |= taken;
    return taken;
}

static uint64_t useful_steps(const Normalizer *normalizer) {
    return normalizer->job->steps - normalizer->wasted_steps;
}

static bool may_speculate(Normalizer *normalizer) {
    return !take_shortcut(normalizer,
                          normalizer->wasted_steps > FREE_WASTED_STEPS + useful_steps(normalizer));
}

static void begin_speculation(Normalizer *normalizer, ConversionGoal *owner) {
    size_t first = normalizer->queue.count;
    VECTOR_PUSH(
        normalizer->job, normalizer->speculations,
        (Speculation){owner, first, first, normalizer->assumed.count, useful_steps(normalizer)});
}

// Returns its owner.
static ConversionGoal *end_speculation(Normalizer *normalizer) {
    Speculation speculation = VECTOR_POP(normalizer->speculations);
    normalizer->queue.count = speculation.first;
    return speculation.owner;
}

static ConversionGoal *abandon_speculation(Normalizer *normalizer, ConversionGoal *refuted) {
    while (normalizer->assumed.count > VECTOR_LAST(normalizer->speculations).first_assumed) {
        VECTOR_POP(normalizer->assumed)->state = GOAL_WITHDRAWN;
    }
    for (; refuted; refuted = refuted->parent) {
        refuted->state = GOAL_REFUTED;
    }
    normalizer->wasted_steps =
        normalizer->job->steps - VECTOR_LAST(normalizer->speculations).useful_steps;
    return end_speculation(normalizer);
}

// Begins a speculation on the arguments, if the two uses of one definition have equally many.
static bool speculate(Normalizer *normalizer, ConversionGoal *goal) {
    const Value *expected = goal->expected;
    const Value *found = goal->found;
    begin_speculation(normalizer, goal);
    for (; expected != found; expected = expected->function, found = found->function) {
        job_step(normalizer->job, 1);
        if (expected->kind != VALUE_APPLY || found->kind != VALUE_APPLY) {
            end_speculation(normalizer);
            return false;
        }
        require(normalizer, NULL, expected->argument, found->argument);
    }
    return true;
}

static void require_left(Normalizer *normalizer, ConversionGoal *goal) {
    const Value *expected = goal->expected;
    const Value *found = goal->found;
    require(normalizer, goal, eatt_delay(normalizer, expected->expr->left, expected->environment),
            eatt_delay(normalizer, found->expr->left, found->environment));
}

static void require_right(Normalizer *normalizer, ConversionGoal *goal) {
    Value *variable = eatt_variable(normalizer, goal->expected->expr);
    require(normalizer, goal, eatt_instantiate(normalizer, goal->expected, variable),
            eatt_instantiate(normalizer, goal->found, variable));
}

static bool match_closures(Normalizer *normalizer, ConversionGoal *goal) {
    const Expr *expected = goal->expected->expr;
    const Expr *found = goal->found->expr;
    if (expected->kind != found->kind || expected->erased != found->erased) {
        return false;
    }
    if (expected->kind == EXPR_ALL || expected->kind == EXPR_BOX) {
        require_left(normalizer, goal);
    }
    if (expr_binds(expected->kind)) {
        require_right(normalizer, goal);
    }
    return true;
}

// Neither WHNF has a definition at its head.
static bool match_heads(Normalizer *normalizer, ConversionGoal *goal) {
    Value *expected = goal->expected;
    Value *found = goal->found;
    if (expected->kind == VALUE_CLOSURE && found->kind == VALUE_CLOSURE) {
        return match_closures(normalizer, goal);
    }
    if (whnf_is(expected, EXPR_LAMBDA) || whnf_is(found, EXPR_LAMBDA)) {
        Value *variable = eatt_variable(normalizer, NULL);
        require(normalizer, goal, eatt_apply(normalizer, expected, variable),
                eatt_apply(normalizer, found, variable));
        return true;
    }
    if (expected->kind == VALUE_APPLY && found->kind == VALUE_APPLY) {
        require(normalizer, goal, expected->function, found->function);
        require(normalizer, goal, expected->argument, found->argument);
        return true;
    }
    return false;
}

// The later of two definitions is unfolded first, since it may lead to the earlier.
static uint32_t unfolding_priority(const Value *whnf) {
    return whnf->definition ? declaration_of(whnf->definition)->rank + 1 : 0;
}

// False if the goal is refuted; true if it now rests on the goals that it has queued.
static bool solve_goal(Normalizer *normalizer, ConversionGoal *goal) {
    while (goal->expected != goal->found) {
        uint32_t expected = unfolding_priority(goal->expected);
        uint32_t found = unfolding_priority(goal->found);
        if (!expected && !found) {
            return match_heads(normalizer, goal);
        }
        if (goal->expected->definition == goal->found->definition && !goal->speculated &&
            may_speculate(normalizer) && speculate(normalizer, goal)) {
            goal->speculated = true;
            return true;
        }
        goal->speculated = false;
        if (take_shortcut(normalizer, goal->unfoldings++ == MOST_SINGLE_UNFOLDINGS)) {
            goal->expected = eatt_unfold_head(normalizer, goal->expected);
            goal->found = eatt_unfold_head(normalizer, goal->found);
            continue;
        }
        if (expected >= found) {
            goal->expected = eatt_unfold(normalizer, goal->expected);
        }
        if (found >= expected) {
            goal->found = eatt_unfold(normalizer, goal->found);
        }
        GoalRecord key = {goal->expected, goal->found, NULL};
        const GoalRecord *earlier = table_find(&normalizer->goals, &key, GOAL_KEY_SIZE);
        if (earlier && earlier->goal->state == GOAL_REFUTED) {
            return false;
        }
    }
    return true;
}

static bool start_goal(Normalizer *normalizer, ConversionGoal *goal) {
    goal->expected = eatt_reduce(normalizer, goal->expected);
    goal->found = eatt_reduce(normalizer, goal->found);
    if (goal->expected == goal->found) {
        return true;
    }
    GoalRecord wanted = {goal->expected, goal->found, NULL};
    GoalRecord *record =
        table_intern(normalizer->job, &normalizer->goals, &wanted, GOAL_KEY_SIZE, sizeof wanted);
    if (record->goal && record->goal->state != GOAL_WITHDRAWN) {
        return record->goal->state == GOAL_ASSUMED;
    }
    record->goal = goal;
    goal->state = GOAL_ASSUMED;
    VECTOR_PUSH(normalizer->job, normalizer->assumed, goal);
    return solve_goal(normalizer, goal);
}

static const Expr *unerased_side(const ConversionGoal *refuted) {
    const Value *expected = refuted->expected;
    const Value *found = refuted->found;
    if (!whnf_is(expected, EXPR_ALL) || !whnf_is(found, EXPR_ALL) ||
        expected->expr->erased == found->expr->erased) {
        return NULL;
    }
    return expected->expr->erased ? found->expr : expected->expr;
}

bool eatt_convertible(Normalizer *normalizer, Value *expected, Value *found,
                      const Expr **unerased) {
    begin_speculation(normalizer, NULL);
    require(normalizer, NULL, expected, found);
    while (normalizer->speculations.count) {
        Speculation *speculation = &VECTOR_LAST(normalizer->speculations);
        if (speculation->next == normalizer->queue.count) {
            end_speculation(normalizer);
            continue;
        }
        ConversionGoal *goal = normalizer->queue.items[speculation->next++];
        for (bool holds = start_goal(normalizer, goal); !holds;
             holds = solve_goal(normalizer, goal)) {
            ConversionGoal *owner = abandon_speculation(normalizer, goal);
            if (!owner) {
                *unerased = unerased_side(goal);
                return false;
            }
            while (normalizer->speculations.count > 1 && !may_speculate(normalizer)) {
                owner = abandon_speculation(normalizer, NULL);
            }
            goal = owner;
        }
    }
    normalizer->assumed.count = 0;
    return true;
}
