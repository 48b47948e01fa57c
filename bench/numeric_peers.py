"""The numeric workloads as users of HVM4 and of C would write them. SIZE stands for N."""

from __future__ import annotations

HVM4_MIX = """@mix = λx.
  !&a = (x + 2654435769);
  !&b = (a ^ (a << 13));
  !&c = (b ^ (b >> 17));
  (c ^ (c << 5))
"""

HVM4 = {
    "sum": """
@sum = λ{
  0: λi. @mix(i)
  λn. λi. !&m = (n - 1); !&j = (i * 2); (@sum(m, j) + @sum(m, (j + 1)))
}
@main = @sum(SIZE, 0)
""",
    # The lets are strict, or else the loop would only pile up work.
    "chain": """
@loop = λ{
  0: λx. λodd. (x ^ odd)
  λn. λx. λodd. !&y = @mix(x); !!sum = (odd + (y && 1)); @loop((n - 1), y, sum)
}
@main = @loop((1 << SIZE), 1, 0)
""",
    # Matching on the tree saves passing its depth, and copying that.
    "keys": """
@make = λ{
  0: λi. #L{@mix(i)}
  λn. λi. !&m = (n - 1); !&j = (i * 2); #N{@make(m, j), @make(m, (j + 1))}
}
@swap = λ{
  0: λa. λb. #N{#L{b}, #L{a}}
  λn. λa. λb. #N{#L{a}, #L{b}}
}
@join = λ{#N: λp. λq. λ{#N: λr. λs. #N{#N{p, r}, #N{q, s}}}}
@warp = λ{
  #L: λ&a. λ{#L: λ&b. λup. @swap(((a > b) ^ up), a, b)}
  #N: λal. λar. λ{#N: λbl. λbr. λ&up. @join(@warp(al, bl, up), @warp(ar, br, up))}
}
@down = λ{#N: λa. λb. λ&up. #N{@flow(a, up), @flow(b, up)}}
@flow = λ{
  #L: λa. λup. #L{a}
  #N: λa. λb. λ&up. @down(@warp(a, b, up), up)
}
@sort = λ{
  #L: λa. λup. #L{a}
  #N: λa. λb. λup. @flow(#N{@sort(a, 1), @sort(b, 0)}, up)
}
@fold = λ{
  #L: λa. λh. ((h * 31) + a)
  #N: λa. λb. λh. @fold(b, @fold(a, h))
}
@main = @fold(@sort(@make(SIZE, 0), 1), 0)
""",
}

C_MIX = r"""#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint32_t mix(uint32_t x) {
    x += 2654435769U;
    x ^= x << 13;
    x ^= x >> 17;
    return x ^ x << 5;
}

static uint32_t answer(uint64_t count);

int main(void) {
    printf("%u\n", answer((uint64_t)1 << SIZE));
    return 0;
}
"""

C = {
    "sum": """
static uint32_t answer(uint64_t count) {
    uint32_t sum = 0;
    for (uint64_t i = 0; i < count; i++) {
        sum += mix((uint32_t)i);
    }
    return sum;
}
""",
    "chain": """
static uint32_t answer(uint64_t count) {
    uint32_t x = 1, odd = 0;
    for (uint64_t i = 0; i < count; i++) {
        x = mix(x);
        odd += x & 1;
    }
    return x ^ odd;
}
""",
    # The same bitonic network, on an array.
    "keys": """
static uint32_t answer(uint64_t count) {
    uint32_t *keys = malloc(count * sizeof *keys), checksum = 0;
    if (!keys) {
        exit(1);
    }
    for (uint64_t i = 0; i < count; i++) {
        keys[i] = mix((uint32_t)i);
    }
    for (uint64_t run = 2; run <= count; run *= 2) {
        for (uint64_t gap = run / 2; gap; gap /= 2) {
            for (uint64_t start = 0; start < count; start += 2 * gap) {
                for (uint64_t i = start; i < start + gap; i++) {
                    uint32_t a = keys[i], b = keys[i + gap];
                    int stays = (a > b) ^ !(start & run);
                    keys[i] = stays ? a : b;
                    keys[i + gap] = stays ? b : a;
                }
            }
        }
    }
    for (uint64_t i = 0; i < count; i++) {
        checksum = checksum * 31 + keys[i];
    }
    return checksum;
}
""",
}


def hvm4_source(family: str, size: int) -> str:
    return (HVM4_MIX + HVM4[family]).replace("SIZE", str(size))


def c_source(family: str, size: int) -> str:
    return (C_MIX + C[family]).replace("SIZE", str(size))
