// The workloads with machine numbers, in Formality-Core. Plain C gives their answers.
#include "cli/workloads.h"

#include <inttypes.h>
#include <stdlib.h>

#define MIX                                                                                        \
    "def mix: {x}\n"                                                                               \
    "  cpy a = |x + 2654435769|\n"                                                                 \
    "  cpy b = |a ^ |a << 13||\n"                                                                  \
    "  cpy c = |b ^ |b >> 17||\n"                                                                  \
    "  |c ^ |c << 5||\n\n"

static uint32_t mix(uint32_t x) {
    x += 2654435769U;
    x ^= x << 13;
    x ^= x >> 17;
    return x ^ x << 5;
}

// Map and reduce: adds up a hash of each of 2^n indices.
static void sum(const WorkloadFiles *files, unsigned n) {
    put_level(files->program,
              MIX "def halves: {f}\n"
                  "  dup f = f\n"
                  "  #{i} cpy j = |i * 2| |(f j) + (f |j + 1|)|\n\n"
                  "def main:\n"
                  "  dup deepen = (~$ #halves)\n"
                  "  # dup total = (deepen #mix)\n"
                  "    #(total 0)\n",
              n);
    uint32_t total = 0;
    for (uint32_t i = 0; i < 1U << n; i++) {
        total += mix(i);
    }
    fprintf(files->answers, "%" PRIu32, total);
}

// A loop of 2^n turns over a pair of numbers: each turn needs the one before.
static void chain(const WorkloadFiles *files, unsigned n) {
    put_level(files->program,
              MIX "def turn: {state}\n"
                  "  get [x, odd] = state\n"
                  "  cpy y = (mix x)\n"
                  "  [y, |odd + |y & 1||]\n\n"
                  "def main:\n"
                  "  dup run = (~$ #turn)\n"
                  "  # get [x, odd] = (run [1, 0])\n"
                  "    |x ^ odd|\n",
              1U << n);
    uint32_t x = 1;
    uint32_t odd = 0;
    for (uint32_t i = 0; i < 1U << n; i++) {
        x = mix(x);
        odd += x & 1U;
    }
    fprintf(files->answers, "%" PRIu32, x ^ odd);
}

static int compare_keys(const void *a, const void *b) {
    uint32_t left = *(const uint32_t *)a;
    uint32_t right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

// A bitonic sort of 2^n hashed keys, then a checksum that depends on their order.
static void keys(const WorkloadFiles *files, unsigned n) {
    fputs(MIX "def exchange: {up a b}\n"
              "  cpy a = a\n"
              "  cpy b = b\n"
              "  if ||a > b| ^ up| then: [a, b] else: [b, a]\n\n"
              "def main:\n"
              "  dup make0 = #mix\n"
              "  dup warp0 = #exchange\n"
              "  dup flow0 = #{up t} t\n"
              "  dup sort0 = #{up t} t\n"
              "  dup check0 = #{h key} ||h * 31| + key|\n",
          files->program);
    put_levels(files->program,
               "  dup make$ = #{i} cpy j = |i * 2| [(make@ j), (make@ |j + 1|)]\n"
               "  dup warp$ = #{up a b} cpy up = up get [al, ar] = a get [bl, br] = b\n"
               "    get [p, q] = (warp@ up al bl) get [r, s] = (warp@ up ar br) [[p, r], [q, s]]\n"
               "  dup flow$ = #{up t} cpy up = up get [a, b] = t\n"
               "    get [x, y] = (warp@ up a b) [(flow@ up x), (flow@ up y)]\n"
               "  dup sort$ = #{up t} get [a, b] = t (flow$ up [(sort@ 1 a), (sort@ 0 b)])\n"
               "  dup check$ = #{h t} get [a, b] = t (check@ (check@ h a) b)\n",
               n);
    put_level(files->program, "  #(check$ 0 (sort$ 1 (make$ 0)))\n", n);
    uint32_t count = 1U << n;
    uint32_t *sorted = calloc(count, sizeof *sorted);
    if (!sorted) {
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        sorted[i] = mix(i);
    }
    qsort(sorted, count, sizeof *sorted, compare_keys);
    uint32_t checksum = 0;
    for (uint32_t i = 0; i < count; i++) {
        checksum = checksum * 31 + sorted[i];
    }
    free(sorted);
    fprintf(files->answers, "%" PRIu32, checksum);
}

const Family numeric_families[] = {
    {"sum", "numeric", "fmc", 31, sum},
    {"chain", "numeric", "fmc", 31, chain},
    {"keys", "numeric", "fmc", 26, keys},
    {0},
};
