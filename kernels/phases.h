// The kernels that rewrite: one work-item alone, many on one net, and many on a net each.
#ifndef EAC_KERNELS_PHASES_H
#define EAC_KERNELS_PHASES_H

#include "compact.h"
#include "lift.h"

enum {
    // Lifting may visit one node in vain for this many steps.
    STEPS_A_CREDIT = 32,
    // Less credit than this is not worth putting copies aside for.
    LEAST_LIFT_CREDIT = 8 * LIFT_NODES,
    STEPS_A_TURN = 64,
    STEPS_BETWEEN_GLANCES = 256,
};

// A worker with no nodes and no redexes yet, and room for `capacity` pairs at `strip`.
INLINE Worker new_worker(Buffers buffers, Launch launch, GLOBAL Pair *strip, uint32_t capacity,
                         uint32_t stride) {
    Worker worker;
    worker.slots = buffers.slots;
    worker.levels = (GLOBAL Level *)buffers.levels;
    worker.templates = (GLOBAL Template *)buffers.templates;
    worker.code = buffers.code;
    worker.floor = worker.top = strip;
    worker.deferred = worker.ceiling = strip + capacity * stride;
    worker.stride = stride;
    worker.next_node = 0;
    worker.node_limit = launch.quota;
    worker.steps = 0;
    worker.step_limit = launch.steps;
    worker.flags = launch.flags;
    worker.resumed = SPENT;
    worker.shared = false;
    worker.settled = 0;
    worker.first_own = 0;
    worker.own_count = launch.quota;
    return worker;
}

INLINE Compaction own_compaction(const Worker *worker, GLOBAL Mark *marks) {
    Compaction heap = {worker->slots, worker->levels, marks, 0, ONE_BLOCK_SHIFT};
    return heap;
}

// Returns whether that left the heap at most half full, and so worth going on in.
OUTLINE bool compact_alone(Worker *worker, GLOBAL Mark *marks, GLOBAL Pair *first_pair) {
    Compaction heap = own_compaction(worker, marks);
    uint32_t mark_count = marks_for(worker->next_node);
    worker->next_node = mark_live(heap, 0, mark_count);
    move_live(heap, 0, mark_count, worker->slots, worker->levels);
    forward_pairs(heap, first_pair, worker->top);
    forward_pairs(heap, worker->deferred, worker->ceiling);
    return worker->next_node <= worker->node_limit / 2;
}

// Work that is buried under a busy producer would let that producer's output pile up, so the oldest
// redex gets a turn now and then.
INLINE void raise_oldest(Worker *worker) {
    if (worker->top != worker->floor) {
        Pair oldest = *worker->floor;
        *worker->floor = worker->top[-1];
        worker->top[-1] = oldest;
    }
}

// The room that the next step needs.
INLINE PackedNet wanted_room(const Worker *worker) {
    PackedNet wanted = {RULE_NODES, RULE_PAIRS, SPENT};
    if (worker->top != worker->floor) {
        Pair next = worker->top[-1];
        uint32_t kind = port_kind(next.consumer);
        Port ref = kind == CALL ? worker->slots[port_slot(next.consumer)] : next.producer;
        if (port_kind(ref) == REF && kind != DUP && kind != ATOM) {
            wanted.nodes += worker->templates[ref_template(ref)].nodes;
            wanted.pairs += worker->templates[ref_template(ref)].pairs;
        }
    }
    return wanted;
}

INLINE bool may_lift(GLOBAL const Control *control, uint32_t credit) {
    return control->lift_credit >= credit && has_template_room(control);
}

// Confines the worker, for a few steps, to the round's next redex and what comes of it.
INLINE void start_turn(Worker *worker, GLOBAL Control *control, GLOBAL Pair *pairs) {
    uint32_t count = (uint32_t)(worker->top - pairs);
    control->turns_left = (control->turns_left ? lesser(control->turns_left, count) : count) - 1;
    Pair next = pairs[control->turns_left];
    worker->floor = worker->top - 1;
    pairs[control->turns_left] = *worker->floor;
    *worker->floor = next;
    worker->step_limit = lesser(worker->step_limit, worker->steps + STEPS_A_TURN);
}

// For narrow work. The list is the worker's stack, of launch.strip pairs, and the heap ends at
// launch.quota. The last launch.dealt pairs, and all that comes of them, go before the others.
OUTLINE void kernel_solo(Buffers buffers, Launch launch, uint32_t item) {
    if (item >= launch.items) {
        return;
    }
    GLOBAL Desk *desk = (GLOBAL Desk *)buffers.control;
    GLOBAL Control *control = &desk->control;
    GLOBAL Pair *pairs = (GLOBAL Pair *)buffers.pairs;
    Worker worker = new_worker(buffers, launch, pairs, launch.strip, 1);
    worker.top = pairs + launch.pairs;
    worker.floor = worker.top - launch.dealt;
    worker.next_node = launch.nodes;
    if (!may_lift(control, LEAST_LIFT_CREDIT)) {
        worker.flags &= ~(uint32_t)MAY_LIFT;
    }
    uint32_t cursor = 0;
    PackedNet wanted;
    for (;;) {
        if (launch.flags & TAKE_TURNS) {
            start_turn(&worker, control, pairs);
        }
        reduce_alone(&worker);
        if (launch.flags & TAKE_TURNS) {
            worker.floor = pairs;
            worker.step_limit = launch.steps;
        }
        wanted = wanted_room(&worker);
        if (!has_room(&worker, wanted.nodes, 0)) {
            if (!(launch.flags & MAY_COMPACT)) {
                break;
            }
            bool roomy = compact_alone(&worker, (GLOBAL Mark *)buffers.marks, pairs);
            control->live_nodes = worker.next_node;
            control->compactions++;
            raise_oldest(&worker);
            wanted = wanted_room(&worker);
            if (!roomy) {
                break;
            }
        }
        if (worker.steps >= worker.step_limit || !has_room(&worker, wanted.nodes, wanted.pairs)) {
            break;
        }
        if (worker.top != worker.floor) {
            continue;
        }
        if (worker.deferred == worker.ceiling) {
            if (worker.floor == pairs) {
                break;
            }
            worker.floor = pairs;
        } else if (may_lift(control, 1)) {
            // A search costs time but no steps, so it shortens the launch instead.
            uint32_t credit = control->lift_credit;
            bool can_wait = (launch.flags & ONLY_LIFT_DEALT) && worker.floor != pairs;
            if (!resume_one_copy(&worker, desk, &cursor, !can_wait)) {
                worker.floor = pairs;
            }
            uint32_t spent = credit > control->lift_credit ? credit - control->lift_credit : 0;
            worker.step_limit -= lesser(spent, worker.step_limit);
        } else {
            worker.flags &= ~(uint32_t)MAY_LIFT;
            recall_deferred(&worker);
        }
    }
    control->put_aside = (uint32_t)(worker.ceiling - worker.deferred);
    recall_deferred(&worker);
    earn_lift_credit(control, worker.steps / STEPS_A_CREDIT);
    control->steps += worker.steps;
    control->pairs = (uint32_t)(worker.top - pairs);
    control->nodes = worker.next_node;
    control->wanted_nodes = wanted.nodes;
    control->wanted_pairs = wanted.pairs;
}

// On a GPU the strips are interleaved, so that neighbours' pushes and pops coalesce. A back end
// that gains nothing by that can rule it out, and make the stride a constant.
#ifndef MAY_INTERLEAVE
#define MAY_INTERLEAVE true
#endif

INLINE uint32_t strip_stride(Launch launch) {
    return MAY_INTERLEAVE && launch.interleaved ? launch.items : 1;
}

INLINE GLOBAL Pair *strip_of(Buffers buffers, Launch launch, uint32_t item) {
    return (GLOBAL Pair *)buffers.strips + (strip_stride(launch) > 1 ? item : item * launch.strip);
}

// Cores differ in speed and in luck, and none should stand idle while another finishes its share.
INLINE void reduce_together(Worker *worker, GLOBAL Control *control, Launch launch) {
    bool together = launch.flags & STOP_TOGETHER;
    do {
        worker->step_limit =
            together ? lesser(worker->steps + STEPS_BETWEEN_GLANCES, launch.steps) : launch.steps;
        reduce(worker);
    } while (worker->steps >= worker->step_limit && worker->steps < launch.steps &&
             !SHARED_LOAD(&control->stopping));
    if (together && worker->steps >= launch.quota / 4) {
        SHARED_STORE(&control->stopping, 1U);
    }
}

// For wide work. Each work-item is dealt every n-th of the list's last pairs, owns launch.quota
// nodes past the end of the heap, and leaves in its strip the redexes that it did not get to.
OUTLINE void kernel_wide(Buffers buffers, Launch launch, uint32_t item) {
    if (item >= launch.items) {
        return;
    }
    GLOBAL Pair *strip = strip_of(buffers, launch, item);
    uint32_t stride = strip_stride(launch);
    Worker worker = new_worker(buffers, launch, strip + STRIP_HEADER * stride,
                               launch.strip - STRIP_HEADER, stride);
    worker.shared = true;
    worker.settled = launch.nodes;
    worker.next_node = worker.first_own = launch.nodes + item * launch.quota;
    worker.node_limit = worker.first_own + launch.quota;

    GLOBAL const Pair *pairs = (GLOBAL const Pair *)buffers.pairs;
    uint32_t kept = launch.pairs - launch.dealt;
    for (uint32_t i = kept + item; i < launch.pairs; i += launch.items) {
        push_redex(&worker, pairs[i].consumer, pairs[i].producer);
    }
    GLOBAL Control *control = (GLOBAL Control *)buffers.control;
    reduce_together(&worker, control, launch);
    uint32_t busy = worker.top != worker.floor;
    recall_deferred(&worker);
    strip->consumer = (uint32_t)(worker.top - worker.floor) / stride * 2 + busy;
    strip->producer = worker.steps;
    if (item == 0) {
        control->pairs = kept;
    }
}

// As SHARED_ADD, but a whole group touches the word once. Every work-item of the group must call
// it.
// NOLINTNEXTLINE(readability-non-const-parameter): the check does not see an atomic as a write
INLINE uint32_t group_add(Buffers buffers, GLOBAL uint32_t *word, uint32_t value) {
#ifdef GROUP_BARRIER
    if (IS_FIRST_IN_GROUP) {
        buffers.tally[0] = 0;
    }
    GROUP_BARRIER();
    uint32_t before = SHARED_ADD(&buffers.tally[0], value);
    GROUP_BARRIER();
    if (IS_FIRST_IN_GROUP) {
        buffers.tally[1] = SHARED_ADD(word, buffers.tally[0]);
    }
    GROUP_BARRIER();
    return buffers.tally[1] + before;
#else
    (void)buffers;
    return SHARED_ADD(word, value);
#endif
}

// Appends the strips to the list, with one reservation for each group.
INLINE void kernel_gather(Buffers buffers, Launch launch, uint32_t item) {
    GLOBAL Control *control = (GLOBAL Control *)buffers.control;
    GLOBAL const Pair *strip = strip_of(buffers, launch, item < launch.items ? item : 0);
    Pair report = {0, 0};
    if (item < launch.items) {
        report = *strip;
    }
    if (item == 0) {
        control->stopping = 0;
    }
    uint32_t count = report.consumer / 2;
    group_add(buffers, &control->steps, report.producer);
    group_add(buffers, &control->busy_items, report.consumer % 2);
    GLOBAL Pair *to = (GLOBAL Pair *)buffers.pairs + group_add(buffers, &control->pairs, count);
    for (uint32_t i = 0; i < count; i++) {
        to[i] = strip[(STRIP_HEADER + i) * strip_stride(launch)];
    }
}

// Fills an empty heap. Returns false if the net does not fit.
INLINE bool write_root_net(Worker *worker, GLOBAL const uint32_t *words, PackedNet net) {
    if (!has_room(worker, net.nodes + 1, net.pairs)) {
        return false;
    }
    new_node(worker, 0, SPENT, SPENT);
    worker->slots[ROOT_SLOT] = write_net(worker, words, net, 0);
    return true;
}

// Returns false if the net does not reach its normal form within the worker's share.
INLINE bool reduce_packed(Worker *worker, GLOBAL const uint32_t *words, GLOBAL Mark *marks) {
    if (!write_root_net(worker, words + WORDS_IN(PackedNet), *(GLOBAL const PackedNet *)words)) {
        return false;
    }
    for (;;) {
        reduce_alone(worker);
        if (worker->top == worker->floor) {
            return true;
        }
        PackedNet wanted = wanted_room(worker);
        if (worker->steps >= worker->step_limit || !compact_alone(worker, marks, worker->floor) ||
            !has_room(worker, wanted.nodes, wanted.pairs)) {
            return false;
        }
    }
}

// For batches. Each work-item takes every n-th net, reduces it in a heap of launch.quota nodes that
// is its alone, and moves what is live to the results. Control.nodes counts the results' words.
OUTLINE void kernel_batch(Buffers buffers, Launch launch, uint32_t item) {
    if (item >= launch.items) {
        return;
    }
    GLOBAL Control *control = (GLOBAL Control *)buffers.control;
    GLOBAL Mark *marks = (GLOBAL Mark *)buffers.marks + item * marks_for(launch.quota);
    for (uint32_t number = item; number < launch.pairs; number += launch.items) {
        Worker worker =
            new_worker(buffers, launch, strip_of(buffers, launch, item), launch.strip, 1);
        worker.slots += 2 * item * launch.quota;
        worker.levels += item * launch.quota;
        Outcome outcome = {0, 0, 0};
        if (reduce_packed(&worker, buffers.spare + launch.pairs + buffers.spare[number], marks) &&
            SHARED_LOAD(&control->nodes) < launch.nodes) {
            Compaction heap = own_compaction(&worker, marks);
            uint32_t live = mark_live(heap, 0, marks_for(worker.next_node));
            outcome.offset = SHARED_ADD(&control->nodes, heap_words(live));
            if (outcome.offset + heap_words(live) <= launch.nodes) {
                GLOBAL Port *slots = buffers.pairs + outcome.offset;
                move_live(heap, 0, marks_for(worker.next_node), slots,
                          (GLOBAL Level *)(slots + 2 * live));
                outcome.nodes = live;
                outcome.steps = worker.steps;
            }
        }
        for (uint32_t slot = 0; !outcome.nodes && slot < 2 * worker.next_node; slot++) {
            worker.slots[slot] = SPENT;
        }
        ((GLOBAL Outcome *)buffers.pairs)[number] = outcome;
    }
}

#endif
