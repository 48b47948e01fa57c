// Compaction slides the live nodes together and keeps their order, so that nodes made together stay
// together. Rules mark the slots that they use up, so nothing is traced: flag, sum, move, fix
// ports.
//
// The heap is cut into blocks of 2^shift marks, one block to a work-item. A node's new number is
// the live nodes before its block, plus those before its mark, plus those before it in the mark.
#ifndef EAC_KERNELS_COMPACT_H
#define EAC_KERNELS_COMPACT_H

#include "control.h"
#include "launch.h"

enum { ONE_BLOCK_SHIFT = 31 };

typedef struct Compaction {
    GLOBAL Port *slots;
    GLOBAL Level *levels;
    GLOBAL Mark *marks;
    GLOBAL uint32_t *before_block; // not used if there is one block
    uint32_t shift;
} Compaction;

// Returns the number of live nodes under the marks.
INLINE uint32_t mark_live(Compaction heap, uint32_t first_mark, uint32_t end_mark) {
    uint32_t total = 0;
    for (uint32_t mark = first_mark; mark < end_mark; mark++) {
        GLOBAL const Port *slots = heap.slots + 2 * MARK_NODES * mark;
        // Most of the heap is garbage, and this loop is the cheaper way to learn so.
        Port any = SPENT;
        for (uint32_t i = 0; i < 2 * MARK_NODES; i++) {
            any |= slots[i];
        }
        uint32_t live = 0;
        for (uint32_t i = 0; any && i < MARK_NODES; i++) {
            live |= (uint32_t)((slots[2 * i] | slots[2 * i + 1]) != SPENT) << i;
        }
        heap.marks[mark].live = live;
        heap.marks[mark].before = total;
        total += live ? COUNT_BITS(live) : 0;
    }
    return total;
}

INLINE uint32_t first_place(Compaction heap, uint32_t mark) {
    uint32_t before = heap.shift == ONE_BLOCK_SHIFT ? 0 : heap.before_block[mark >> heap.shift];
    return before + heap.marks[mark].before;
}

INLINE Port forward(Compaction heap, Port port) {
    if (!has_address(port)) {
        return port;
    }
    uint32_t node = port_node(port);
    uint32_t earlier = heap.marks[node / MARK_NODES].live & ((1U << node % MARK_NODES) - 1);
    return port + node_port(0, first_place(heap, node / MARK_NODES) + COUNT_BITS(earlier) - node);
}

// Leaves zero behind. The target may be the heap itself if one work-item moves all of it.
INLINE void move_live(Compaction heap, uint32_t first_mark, uint32_t end_mark,
                      GLOBAL Port *to_slots, GLOBAL Level *to_levels) {
    for (uint32_t mark = first_mark; mark < end_mark; mark++) {
        uint32_t place = first_place(heap, mark);
        for (uint32_t live = heap.marks[mark].live; live; live &= live - 1, place++) {
            uint32_t node = mark * MARK_NODES + LOWEST_BIT(live);
            Port first = forward(heap, heap.slots[2 * node]);
            Port second = forward(heap, heap.slots[2 * node + 1]);
            heap.slots[2 * node] = SPENT;
            heap.slots[2 * node + 1] = SPENT;
            to_slots[2 * place] = first;
            to_slots[2 * place + 1] = second;
            to_levels[place] = heap.levels[node];
        }
    }
}

INLINE void forward_pairs(Compaction heap, GLOBAL Pair *pair, GLOBAL const Pair *end) {
    for (; pair < end; pair++) {
        pair->consumer = forward(heap, pair->consumer);
        pair->producer = forward(heap, pair->producer);
    }
}

// In the parallel kernels, a block is launch.quota marks and the marks buffer ends with the sums.
INLINE Compaction shared_compaction(Buffers buffers, Launch launch) {
    Compaction heap = {buffers.slots, (GLOBAL Level *)buffers.levels, (GLOBAL Mark *)buffers.marks,
                       buffers.marks + marks_for(launch.nodes) * WORDS_IN(Mark),
                       LOWEST_BIT(launch.quota)};
    return heap;
}

INLINE uint32_t lesser(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

INLINE uint32_t block_end(Launch launch, uint32_t item) {
    return lesser((item + 1) * launch.quota, marks_for(launch.nodes));
}

// Where the item's part begins, when `count` things are shared out in runs.
INLINE uint32_t run_start(Launch launch, uint32_t item, uint32_t count) {
    return lesser((count / launch.items + 1) * item, count);
}

INLINE void kernel_mark(Buffers buffers, Launch launch, uint32_t item) {
    if (item < launch.items) {
        Compaction heap = shared_compaction(buffers, launch);
        heap.before_block[item] = mark_live(heap, item * launch.quota, block_end(launch, item));
    }
}

INLINE void kernel_sum(Buffers buffers, Launch launch, uint32_t item) {
    if (item >= launch.items) {
        return;
    }
    Compaction heap = shared_compaction(buffers, launch);
    uint32_t total = 0;
    for (uint32_t block = 0; block * launch.quota < marks_for(launch.nodes); block++) {
        uint32_t live = heap.before_block[block];
        heap.before_block[block] = total;
        total += live;
    }
    GLOBAL Control *control = (GLOBAL Control *)buffers.control;
    control->live_nodes = total;
}

// Into the spare buffer: the slots, then the levels.
OUTLINE void kernel_move(Buffers buffers, Launch launch, uint32_t item) {
    if (item >= launch.items) {
        return;
    }
    Compaction heap = shared_compaction(buffers, launch);
    uint32_t live = ((GLOBAL const Control *)buffers.control)->live_nodes;
    move_live(heap, item * launch.quota, block_end(launch, item), buffers.spare,
              (GLOBAL Level *)(buffers.spare + 2 * live));
    GLOBAL Pair *pairs = (GLOBAL Pair *)buffers.pairs;
    forward_pairs(heap, pairs + run_start(launch, item, launch.pairs),
                  pairs + run_start(launch, item + 1, launch.pairs));
}

// And back to the start of the heap.
INLINE void kernel_settle(Buffers buffers, Launch launch, uint32_t item) {
    if (item >= launch.items) {
        return;
    }
    uint32_t live = ((GLOBAL const Control *)buffers.control)->live_nodes;
    GLOBAL const Level *levels = (GLOBAL const Level *)(buffers.spare + 2 * live);
    uint32_t first = launch.interleaved ? item : run_start(launch, item, live);
    uint32_t end = launch.interleaved ? live : run_start(launch, item + 1, live);
    for (uint32_t node = first; node < end; node += launch.interleaved ? launch.items : 1) {
        buffers.slots[2 * node] = buffers.spare[2 * node];
        buffers.slots[2 * node + 1] = buffers.spare[2 * node + 1];
        ((GLOBAL Level *)buffers.levels)[node] = levels[node];
    }
}

#endif
