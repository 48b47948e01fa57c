// A loaded module: its kernels, as instructions ready to run.
#ifndef EAC_CARD_PTX_PROGRAM_H
#define EAC_CARD_PTX_PROGRAM_H

#include "spec.h"
#include "support.h"

typedef uint32_t Mask;

// A register. Values are zero-extended from their width; a predicate is a Mask in element 0.
typedef uint64_t Lanes[LANES];

// A register's number, or the complement of a constant's.
typedef int32_t Operand;

enum { NONE = -1 };

// clang-format off
enum Op {
    // arithmetic.c
    OP_MOVE, OP_PACK, OP_UNPACK, OP_CONVERT, OP_ADD, OP_SUBTRACT, OP_MULTIPLY, OP_MULTIPLY24,
    OP_CARRY, OP_DIVIDE, OP_REMAINDER, OP_ABS, OP_NEGATE, OP_MIN, OP_MAX, OP_SAD, OP_AND, OP_OR,
    OP_XOR, OP_NOT, OP_CNOT, OP_LOP3, OP_SHIFT_LEFT, OP_SHIFT_RIGHT, OP_FUNNEL_LEFT,
    OP_FUNNEL_RIGHT, OP_POPC, OP_CLZ, OP_BFIND, OP_BREV, OP_BFE, OP_BFI, OP_BMSK, OP_SZEXT, OP_FNS,
    OP_PERMUTE, OP_DP4A, OP_SELECT, OP_COMPARE, OP_PREDICATE, OP_IS_SPACE,
    // floating.c, which also has the float forms of those above
    OP_SQRT, OP_RSQRT, OP_RCP, OP_EX2, OP_LG2,
    // access.c
    OP_LOAD, OP_STORE, OP_ATOMIC,
    // collective.c
    OP_SPECIAL, OP_ACTIVE_MASK, OP_SHUFFLE, OP_VOTE, OP_MATCH, OP_REDUX,
    // execute.c
    OP_WARP_SYNC, OP_BARRIER, OP_FENCE, OP_SLEEP, OP_NOTHING, OP_BRANCH, OP_EXIT, OP_TRAP
};

// An instruction's mode is one of these. Each list is in the order of its names in decode.c.
enum Part { PART_LOW, PART_HIGH, PART_WIDE, PART_SUM, PART_DIFFERENCE };
enum Comparison { IS_EQ, IS_NE, IS_LT, IS_LE, IS_GT, IS_GE, IS_NUMBER, IS_NAN };
enum Combine { BY_AND, BY_OR, BY_XOR, BY_ADD, BY_MIN, BY_MAX, BY_INC, BY_DEC, BY_EXCH, BY_CAS };
enum Shuffle { SHUFFLE_UP, SHUFFLE_DOWN, SHUFFLE_BUTTERFLY, SHUFFLE_INDEX };
enum Vote { VOTE_ANY, VOTE_ALL, VOTE_UNIFORM, VOTE_BALLOT };
enum Barrier { BARRIER_AND, BARRIER_OR, BARRIER_COUNT, BARRIER_SYNC, BARRIER_ARRIVE };
enum Rounding { ROUND_NEAREST, ROUND_ZERO, ROUND_DOWN, ROUND_UP };
enum Special {
    SPECIAL_TID, SPECIAL_NTID = 3, SPECIAL_CTAID = 6, SPECIAL_NCTAID = 9, SPECIAL_LANE = 12,
    SPECIAL_WARP, SPECIAL_WARPS, SPECIAL_SM, SPECIAL_SMS, SPECIAL_MASK_EQ, SPECIAL_MASK_LT,
    SPECIAL_MASK_LE, SPECIAL_MASK_GT, SPECIAL_MASK_GE, SPECIAL_CLOCK, SPECIAL_CLOCK64,
    SPECIAL_TIMER, SPECIAL_DYNAMIC_SHARED
};

// A generic address has its space in its top byte. The arguments of calls lie in local memory,
// but cost nothing, since ptxas passes them in registers.
enum Space {
    SPACE_GLOBAL, SPACE_SHARED, SPACE_LOCAL, SPACE_PARAM, SPACE_CONST, SPACE_ARGUMENT, SPACE_GENERIC
};
enum { SPACE_SHIFT = 56 };
// clang-format on

typedef struct Type {
    uint8_t bits; // 1 for a predicate
    bool is_signed, is_float;
} Type;

typedef struct Instruction {
    uint8_t op, mode, cost, space;
    uint8_t outputs, inputs;
    uint8_t negated;   // a bit for each input that is a predicate under `!`
    uint8_t combine;   // of a comparison with its third input
    uint8_t width;     // of the register that a load or a conversion fills
    uint8_t elements;  // of a vector access
    Type type, source; // `source` differs only in conversions
    bool guard_negated;
    bool hidden;        // made by the loader, and not counted
    bool synchronizing; // the last input is a mask of the lanes that take part
    bool option;        // .clamp, .shiftamt, .sat, carry in, or an unordered comparison
    bool uncached;      // goes past the L1
    bool read_only;     // may pass earlier stores
    Operand guard, out[4], in[5];
    uint32_t target, otherwise; // of a branch
    uint32_t line;
    int64_t offset; // of an address
    uint64_t runs, lanes;
} Instruction;

typedef struct Parameter {
    uint32_t offset, size;
} Parameter;

typedef VECTOR(Instruction) Code;

typedef struct Kernel {
    const char *name;
    struct Module *module;
    Code code;
    Lanes *constants;
    VECTOR(Parameter) parameters;
    uint32_t parameter_bytes, shared_bytes, local_bytes;
    uint32_t registers;         // of this model
    uint32_t machine_registers; // of the card
    uint32_t most_threads, most_dynamic_shared;
    uint64_t launches, cycles, accesses, sectors, atomics;
    uint64_t traced_runs, traced_lanes; // what the trace has already shown
} Kernel;

typedef struct Variable {
    const char *name;
    uint64_t address, size;
} Variable;

typedef struct Module {
    CUcontext owner; // NULL once it is unloaded
    char *text;
    VECTOR(Kernel) kernels;
    VECTOR(Variable) variables;
} Module;

Kernel *find_kernel(const Module *module, const char *name); // NULL if there is none

// Each of these calls fail() on what it cannot load.
void parse_module(Module *module);
void lay_out(Kernel *kernel);
void allocate_registers(Kernel *kernel, const uint8_t *widths);
void count_machine_registers(Module *module);

#endif
