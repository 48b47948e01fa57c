// The card while it runs a launch. Times are cycles, counted from the first launch.
#ifndef EAC_CARD_MACHINE_MACHINE_H
#define EAC_CARD_MACHINE_MACHINE_H

#include "ptx/program.h"

#define NEVER UINT64_MAX

typedef struct Launch {
    Kernel *kernel;
    uint32_t grid[3], block[3];
    uint32_t dynamic_shared;
    uint8_t *parameters;
} Launch;

typedef struct CacheLine {
    uint64_t tag;  // the line's number, then a bit for each dirty sector and each valid one
    uint64_t time; // when its data arrives, or after that, when it was last used
} CacheLine;

typedef struct Cache {
    CacheLine *lines;
    uint32_t sets;
} Cache;

// How far the time of something shared is taken, in fractions of a cycle.
typedef uint64_t Pipe;

typedef struct Warp {
    Lanes *registers;
    Lanes *constants;
    uint64_t *ready; // when each register's value arrives; 0 at index NONE
    uint8_t *local;
    const Launch *launch;
    struct Block *block;
    struct Sm *sm;
    uint32_t index, slot; // in its block, and in its SM

    Mask alive;
    Mask active; // the lanes at `pc`; each of the others is at its `lane_pc`
    Mask parked; // waiting for other lanes of this warp
    uint32_t pc;
    uint32_t rejoin; // the first place after `pc` where other lanes wait
    int32_t barrier; // that the warp waits at, or NONE

    uint64_t clock;   // the earliest that the next instruction can start; NEVER if it cannot
    uint64_t horizon; // the latest start of an instruction so far
    uint64_t last_load, last_store;
    uint64_t drained; // when its stores will have arrived
    uint32_t lane_pc[LANES];
} Warp;

typedef struct Block {
    uint32_t id[3];
    uint32_t warp_count, live_warps;
    Warp *warps;
    uint8_t *shared;
    uint32_t shared_bytes;
    struct {
        uint32_t warps, wanted; // `wanted` is 0 for the whole block
        uint32_t threads, votes;
        uint64_t time;
    } barriers[BARRIERS];
    uint64_t end;
    uint8_t *storage; // kept from launch to launch
    size_t storage_bytes;
} Block;

typedef struct Sm {
    uint32_t index;
    uint64_t schedulers[SCHEDULERS]; // how far each one's issue slots are taken
    Pipe load_store, port;
    Cache l1;
    Block blocks[MOST_BLOCKS];
} Sm;

// The addresses that the lanes of one instruction touch in one space.
typedef struct Touches {
    uint32_t count;
    uint64_t addresses[LANES];
} Touches;

// The blocks of a grid, or the threads of a block.
static inline uint64_t volume(const uint32_t sides[3]) {
    return (uint64_t)sides[0] * sides[1] * sides[2];
}

static inline uint64_t *operand(const Warp *warp, Operand name) {
    return name < 0 ? warp->constants[~name] : warp->registers[name];
}

static inline Mask predicate_input(const Warp *warp, const Instruction *it, uint32_t index) {
    return (Mask)*operand(warp, it->in[index]) ^ (it->negated >> index & 1 ? UINT32_MAX : 0);
}

static inline void set_predicate(Warp *warp, Operand name, Mask mask, Mask value) {
    uint64_t *bits = warp->registers[name];
    *bits = (*bits & ~mask) | (value & mask);
}

// Instructions, each for the lanes of `mask`. A memory access returns when its result is ready.
void compute(Warp *warp, const Instruction *it, Mask mask);
void compute_float(Warp *warp, const Instruction *it, Mask mask);
Mask compare_floats(const Warp *warp, const Instruction *it, Mask mask);
uint64_t combine(const Instruction *it, uint64_t old, uint64_t value, uint64_t replacement);
uint64_t add_floats(Type type, uint64_t left, uint64_t right);
void communicate(Warp *warp, const Instruction *it, Mask mask, uint64_t now);
uint64_t access_memory(Warp *warp, const Instruction *it, Mask mask, uint64_t start);

// execute.c
void run_warp(Warp *warp, uint64_t until);
_Noreturn void fault(const Warp *warp, const Instruction *it, uint32_t lane, CUresult result,
                     const char *format, ...) __attribute__((format(printf, 5, 6)));

// timing.c
extern uint64_t window_start;
void timing_start(void);
void timing_reset_l1(Sm *sm, uint32_t shared_bytes);
void timing_note_written(uint64_t address, uint64_t size);
uint64_t timing_drained(void);
uint64_t time_shared(Warp *warp, const Instruction *it, const Touches *touches, uint64_t start);
uint64_t time_global(Warp *warp, const Instruction *it, const Touches *touches, uint64_t start);
uint64_t time_local(Warp *warp, const Instruction *it, const Touches *touches, uint64_t start);
uint64_t time_constant(const Touches *touches, uint64_t start);

// launch.c
uint32_t most_threads(const Kernel *kernel);
uint32_t resident_blocks(const Kernel *kernel, uint32_t threads, uint64_t dynamic_shared);
uint64_t run_launch(const Launch *launch); // returns its cycles, or calls fail()

#endif
