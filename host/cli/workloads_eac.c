// The workloads in the Elementary Affine Calculus. Each answer follows from what its program means.
#include "cli/twister.h"
#include "cli/workloads.h"

#include <assert.h>

#define BOOLEANS                                                                                   \
    "true = [t] [f] t\n"                                                                           \
    "false = [t] [f] f\n"                                                                          \
    "not = [b] (b false true)\n"                                                                   \
    "pair = [l] [r] [k] (k l r)\n"                                                                 \
    "xor = [a] [b] (a not [x] x b)\n"
#define TRUE "[a] [b] a"
#define FALSE "[a] [b] b"

enum { COUNTER_BITS = 16, ROUND_BITS = 9, MOST_LEVELS = 100000, MOST_SORTED_LEVELS = 24 };

static void repeat(FILE *file, const char *text, uint64_t count) {
    for (; count; count--) {
        fputs(text, file);
    }
}

// In an answer, a binder is named for the number of binders around it.
static char binder(unsigned depth) {
    assert(depth <= 'z' - 'a');
    return (char)('a' + depth);
}

static void put_boolean(FILE *file, bool value, unsigned depth) {
    fprintf(file, "[%c] [%c] %c", binder(depth), binder(depth + 1), binder(depth + !value));
}

static void open_pair(FILE *file, unsigned depth) {
    fprintf(file, "[%c] (%c ", binder(depth), binder(depth));
}

// How many nodes of a tree of 2^n leaves start at this leaf, or end just before it.
static unsigned nodes_at(uint32_t leaf, unsigned n) {
    return leaf ? (unsigned)__builtin_ctz(leaf) : n;
}

// Defines the Church numeral 2^n, by repeated doubling.
static void put_power_of_two(FILE *file, const char *name, unsigned n) {
    fprintf(file, "%s = [s] [F0 = s]\n", name);
    put_levels(file, "  [F$ = |[k] (F@ (F@ k))]\n", n);
    put_level(file, "  |F$\n", n);
}

static void with_times(const WorkloadFiles *files, unsigned n, const char *main,
                       const char *answer) {
    fputs(BOOLEANS, files->program);
    put_power_of_two(files->program, "times", n);
    fprintf(files->program, "main = %s\n", main);
    fputs(answer, files->answers);
}

// Negates 2^n times with a `not` that does not fuse: one long chain.
static void nots(const WorkloadFiles *files, unsigned n) {
    with_times(files, n, "[N = (times |not)] |(N true)", TRUE);
}

// The same with a `not` that holds a free variable, so that it is no closed function.
static void opennots(const WorkloadFiles *files, unsigned n) {
    with_times(files, n, "[x] [X = x] [N = (times |[b] (b [u] false [u] true X))] |(N true)",
               "[a] [b] [c] b");
}

// The same with a `not` that fuses: linear in n under optimal reduction.
static void fusion(const WorkloadFiles *files, unsigned n) {
    with_times(files, n, "[N = (times |[b] [t] [f] (b f t))] |(N true)", TRUE);
}

// Starts 2^n negations and throws the result away.
static void discard(const WorkloadFiles *files, unsigned n) {
    with_times(files, n, "[N = (times |not)] |(false (N true) false)", FALSE);
}

// Takes 2^n negations to choose a cheap branch over one of 2^70.
static void choice(const WorkloadFiles *files, unsigned n) {
    put_power_of_two(files->program, "many", 70);
    with_times(files, n, "[N = (times |not)] [Costly = (many |not)] |(N true false (Costly true))",
               FALSE);
}

// `start` defines a leaf T0, and F0 to turn one into a boolean.
static void put_folded_tree(FILE *file, const char *start, unsigned n) {
    fprintf(file, BOOLEANS "main = %s\n", start);
    put_levels(file, "  [T$ = |(pair T@ T@)] [F$ = |[t] (t [l] [r] (xor (F@ l) (F@ r)))]\n", n);
    put_level(file, "  |(F$ T$)\n", n);
}

// Builds a tree of 2^n booleans and folds it with xor: as wide as work gets.
static void tree(const WorkloadFiles *files, unsigned n) {
    put_folded_tree(files->program, "[T0 = |true] [F0 = |not]", n);
    fputs(FALSE, files->answers);
}

#define OPEN_LEAF                                                                                  \
    "[x] [X = x] [T0 = |(pair true X)] [F0 = |[p] (p [b] [u] (b [v] false [v] true X))]"

// The same with a free variable in each leaf, and in the function that is folded.
static void opentree(const WorkloadFiles *files, unsigned n) {
    put_folded_tree(files->program, OPEN_LEAF, n);
    fputs("[a] [b] [c] c", files->answers);
}

// The same deep in the result, where the variable is not one of its leading lambdas'.
static void innertree(const WorkloadFiles *files, unsigned n) {
    put_folded_tree(files->program, "[f] (f " OPEN_LEAF, n);
    fputs("  )\n", files->program);
    fputs("[a] (a [b] [c] [d] d)", files->answers);
}

// Passes a pair down 2^n paths, changing it at each fork. At the end of each path, a function
// closes over the pair and is used three times. The two sides of a last fork agree, so their xor is
// false.
static void closures(const WorkloadFiles *files, unsigned n) {
    fputs(BOOLEANS "main = [F0 = |[s] [S = s] [C = |[b] (S [p] [q] (xor b (xor p q)))]"
                   " |(xor (C false) (C (C true)))]\n",
          files->program);
    put_levels(files->program,
               "  [F$ = |[s] [S = s] [L = (F@ |(S [p] [q] (pair q (not p))))]"
               " [R = (F@ |(S [p] [q] (pair (not q) p)))] |(xor L R)]\n",
               n);
    put_level(files->program, "  |(F$ |(pair true false))\n", n);
    fputs(FALSE, files->answers);
}

// Mirrors a tree of 2^n booleans while finding its parity, which then picks a fold for it. No fold
// can start before the last leaf is mirrored, so the whole tree is live at once.
static void mirror(const WorkloadFiles *files, unsigned n) {
    fputs(BOOLEANS "and = [a] [b] (a b false)\n"
                   "main = [T0 = |true] [All0 = |[b] b]\n"
                   "  [M0 = |[b] (b (pair true true) (pair false false))]\n",
          files->program);
    put_levels(files->program,
               "  [T$ = |(pair T@ T@)] [All$ = |[t] (t [l] [r] (and (All@ l) (All@ r)))]\n"
               "  [M$ = |[t] (t [l] [r] (M@ l [p] [a] (M@ r [q] [b]"
               " (pair (xor p q) (pair b a)))))]\n",
               n);
    put_level(files->program, "  |(M$ T$ [odd] [t] (odd [u] false All$ t))\n", n);
    fputs(TRUE, files->answers);
}

#define WARP(way)                                                                                  \
    "  [Warp" way "$ = |[a] [b] (a [al] [ar] (b [bl] [br] (Warp" way "@ al bl [p] [q]"             \
    " (Warp" way "@ ar br [r] [s] (pair (pair p r) (pair q s))))))]\n"
#define FLOW_AND_SORT(way)                                                                         \
    "  [Flow" way "$ = |[t] (t [a] [b] (Warp" way "@ a b [x] [y]"                                  \
    " (pair (Flow" way "@ x) (Flow" way "@ y))))]\n"                                               \
    "  [Sort" way "$ = |[t] (t [a] [b] (Flow" way "$ (pair (SortU@ a) (SortD@ b))))]\n"

// A bitonic sort of the first 2^n terms of the Thue-Morse sequence over A0 and B0, of which there
// are as many of each. `start` defines those, after the comparators `up` and `down`.
static void put_sort(FILE *file, const char *start, unsigned n) {
    fprintf(file,
            BOOLEANS "id = [x] x\n%s [WarpU0 = |up] [WarpD0 = |down]\n"
                     "  [FlowU0 = |id] [FlowD0 = |id] [SortU0 = |id] [SortD0 = |id]\n",
            start);
    put_levels(file,
               "  [A$ = |(pair A@ B@)]\n  [B$ = |(pair B@ A@)]\n" WARP("U") FLOW_AND_SORT("U")
                   WARP("D") FLOW_AND_SORT("D"),
               n - 1);
    put_level(file, "  [A$ = |(pair A@ B@)]\n" FLOW_AND_SORT("U") "  |(SortU$ A$)\n", n);
}

// A tree of pairs under `outer` binders, with false at the leaves of its first half and true at the
// rest.
static void put_sorted(FILE *file, unsigned n, unsigned outer,
                       void (*put_leaf)(FILE *file, bool key, unsigned depth)) {
    for (uint32_t leaf = 0; leaf < 1U << n; leaf++) {
        fputs(leaf ? " " : "", file);
        for (unsigned depth = n - nodes_at(leaf, n); depth < n; depth++) {
            open_pair(file, outer + depth);
        }
        put_leaf(file, leaf >= (1U << n) / 2, outer + n);
        repeat(file, ")", nodes_at(leaf + 1, n));
    }
}

static void sort(const WorkloadFiles *files, unsigned n) {
    put_sort(files->program,
             "up = [a] [b] (a [b] (pair b true) [b] (pair false b) b)\n"
             "down = [a] [b] (a [b] (pair true b) [b] (pair b false) b)\n"
             "main = [A0 = |false] [B0 = |true]",
             n);
    put_sorted(files->answers, n, 0, put_boolean);
}

static void put_keyed_variable(FILE *file, bool key, unsigned depth) {
    open_pair(file, depth);
    put_boolean(file, key, depth + 1);
    fprintf(file, " %c)", binder(key));
}

// The same, where each key carries a free variable along.
static void opensort(const WorkloadFiles *files, unsigned n) {
    put_sort(files->program,
             "up = [a] [b] (a [k] [e] (k [e] [b] (pair b (pair true e))"
             " [e] [b] (pair (pair false e) b) e b))\n"
             "down = [a] [b] (a [k] [e] (k [e] [b] (pair (pair true e) b)"
             " [e] [b] (pair b (pair false e)) e b))\n"
             "main = [x] [y] [X = x] [Y = y] [A0 = |(pair false X)] [B0 = |(pair true Y)]",
             n);
    fputs("[a] [b] ", files->answers);
    put_sorted(files->answers, n, 2, put_keyed_variable);
}

// A counter is a list of bits, lowest first; zeroN and incN are for one of N bits.
static void put_counter_definitions(FILE *file) {
    fputs(BOOLEANS "zero0 = [x] x\ninc0 = [x] x\n", file);
    put_levels(file,
               "zero$ = (pair false zero@)\n"
               "inc$ = [n] (n [h] [t] (h [r] (pair false (inc@ r)) [r] (pair true r) t))\n",
               COUNTER_BITS);
}

static void put_counter(FILE *file, uint32_t value) {
    for (unsigned place = 0; place < COUNTER_BITS; place++) {
        open_pair(file, place);
        put_boolean(file, value >> place & 1U, place + 1);
        fputs(" ", file);
    }
    fprintf(file, "[%c] %c", binder(COUNTER_BITS), binder(COUNTER_BITS));
    repeat(file, ")", COUNTER_BITS);
}

// Increments a counter 2^n + 1 times: most of each copy is a branch that is not taken.
static void counter(const WorkloadFiles *files, unsigned n) {
    put_counter_definitions(files->program);
    put_power_of_two(files->program, "times", n);
    put_level(files->program, "main = [N = (times |inc$)] |(inc$ (N zero$))\n", COUNTER_BITS);
    put_counter(files->answers, (n < COUNTER_BITS ? 1U << n : 0) + 1);
}

// Terms that each take a counter from some value through 512 to 1,023 increments.
static void rounds(const WorkloadFiles *files, unsigned count) {
    put_counter_definitions(files->program);
    for (unsigned n = 0; n <= ROUND_BITS; n++) {
        put_power_of_two(files->program, (char[]){'p', (char)('0' + n), '\0'}, n);
    }
    fputs("add = [a] [b] [s] [S = s] [A = (a |S)] [B = (b |S)] |[z] (A (B z))\n", files->program);
    Twister twister;
    twister_seed(&twister, 1);
    for (unsigned i = 0; i < count && i < WORKLOAD_DISTINCT_TERMS; i++) {
        uint32_t more_turns = twister_draw(&twister, ROUND_BITS);
        uint32_t start = twister_draw(&twister, COUNTER_BITS - 1);
        fputs("[N = (", files->terms);
        for (unsigned place = ROUND_BITS; place--;) {
            put_level(files->terms, more_turns >> place & 1U ? "(add p$ " : "", place);
        }
        put_level(files->terms, "p$", ROUND_BITS);
        repeat(files->terms, ")", (unsigned)__builtin_popcount(more_turns));
        put_level(files->terms, " |inc$)] |(N ", COUNTER_BITS);
        for (unsigned place = 0; place < COUNTER_BITS; place++) {
            fputs(start >> place & 1U ? "(pair true " : "(pair false ", files->terms);
        }
        fputs("zero0", files->terms);
        repeat(files->terms, ")", COUNTER_BITS + 1);
        fputs("\n", files->terms);
        put_counter(files->answers, start + (1U << ROUND_BITS) + more_turns);
        fputs("\n", files->answers);
    }
}

// Prints the Church numeral 2^n: a small net, and a deep readback through its fans.
static void numeral(const WorkloadFiles *files, unsigned n) {
    put_power_of_two(files->program, "main", n);
    fputs("[a] [b] ", files->answers);
    repeat(files->answers, "(a ", 1U << n);
    fputs("b", files->answers);
    repeat(files->answers, ")", 1U << n);
}

// Prints a Church tree of 2^n leaves: a small net, and a wide readback through its fans.
static void unfold(const WorkloadFiles *files, unsigned n) {
    fputs("leaf = [j] [e] [E = e] |E\n"
          "grow = [t] [j] [e] [J = j] [E = e] [T = (t |J |E)] |(J T T)\n"
          "main = ",
          files->program);
    repeat(files->program, "(grow ", n);
    fputs("leaf", files->program);
    repeat(files->program, ")", n);
    fputs("\n", files->program);
    fputs("[a] [b]", files->answers);
    for (uint32_t leaf = 0; leaf < 1U << n; leaf++) {
        repeat(files->answers, " (a", nodes_at(leaf, n));
        fputs(" b", files->answers);
        repeat(files->answers, ")", nodes_at(leaf + 1, n));
    }
}

// 2^n negations as Church exponentiation, (n 2): fans of two levels cross.
static void tower(const WorkloadFiles *files, unsigned n) {
    fputs(BOOLEANS "two = [s] [S = s] |[z] (S (S z))\nn = [s] [S = s] |[z] ", files->program);
    repeat(files->program, "(S ", n);
    fputs("z", files->program);
    repeat(files->program, ")", n);
    fputs("\nmain = [E = (n |two)] |[N = (E |not)] |(N true)\n", files->program);
    fputs(TRUE, files->answers);
}

const Family eac_families[] = {
    {"nots", "narrow", "eac", MOST_LEVELS, nots},
    {"opennots", "narrow", "eac", MOST_LEVELS, opennots},
    {"counter", "narrow", "eac", MOST_LEVELS, counter},
    {"tower", "narrow", "eac", MOST_LEVELS, tower},
    {"tree", "wide", "eac", MOST_LEVELS, tree},
    {"opentree", "wide", "eac", MOST_LEVELS, opentree},
    {"innertree", "wide", "eac", MOST_LEVELS, innertree},
    {"closures", "wide", "eac", MOST_LEVELS, closures},
    {"sort", "wide", "eac", MOST_SORTED_LEVELS, sort},
    {"opensort", "wide", "eac", MOST_SORTED_LEVELS - 3, opensort},
    {"mirror", "memory", "eac", MOST_LEVELS, mirror},
    {"numeral", "output", "eac", 27, numeral},
    {"unfold", "output", "eac", 27, unfold},
    {"fusion", "guard", "eac", MOST_LEVELS, fusion},
    {"discard", "guard", "eac", MOST_LEVELS, discard},
    {"choice", "guard", "eac", MOST_LEVELS, choice},
    {"rounds", "batch", "eac", 100000000, rounds},
    {0},
};
