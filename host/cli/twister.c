#include "cli/twister.h"

#include <stdbool.h>

enum { MIDDLE_WORD = 397 };

static uint32_t folded(uint32_t word) {
    return word ^ word >> 30;
}

void twister_seed(Twister *twister, uint32_t seed) {
    uint32_t *words = twister->words;
    words[0] = 19650218;
    for (uint32_t i = 1; i < TWISTER_WORDS; i++) {
        words[i] = folded(words[i - 1]) * 1812433253U + i;
    }
    // Two passes round all words but the first: one mixes the seed in, and one stirs.
    for (uint32_t turn = 0; turn < 2 * TWISTER_WORDS - 1; turn++) {
        uint32_t i = 1 + turn % (TWISTER_WORDS - 1);
        bool seeds = turn < TWISTER_WORDS;
        words[i] ^= folded(words[i - 1]) * (seeds ? 1664525U : 1566083941U);
        words[i] += seeds ? seed : 0 - i;
        words[0] = i == TWISTER_WORDS - 1 ? words[i] : words[0];
    }
    words[0] = 1U << 31;
    twister->next = 0;
}

static uint32_t next_word(Twister *twister) {
    uint32_t *words = twister->words;
    uint32_t i = twister->next;
    twister->next = (i + 1) % TWISTER_WORDS;
    uint32_t joined = (words[i] & 0x80000000U) | (words[twister->next] & 0x7FFFFFFFU);
    uint32_t word = words[i] =
        words[(i + MIDDLE_WORD) % TWISTER_WORDS] ^ joined >> 1 ^ (joined & 1U ? 0x9908B0DFU : 0);
    word ^= word >> 11;
    word ^= word << 7 & 0x9D2C5680U;
    word ^= word << 15 & 0xEFC60000U;
    return word ^ word >> 18;
}

// Python takes one bit more than it needs, and draws again if that is set.
uint32_t twister_draw(Twister *twister, unsigned bits) {
    uint32_t word = next_word(twister);
    while (word >> 31) {
        word = next_word(twister);
    }
    return word >> (31 - bits);
}
