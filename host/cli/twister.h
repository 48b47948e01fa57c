// The Mersenne Twister, MT19937, seeded and drawn from as Python's random.Random is. A batch's
// figures can be compared only while its terms stay the same, and Python first chose those.
#ifndef EAC_CLI_TWISTER_H
#define EAC_CLI_TWISTER_H

#include <stdint.h>

enum { TWISTER_WORDS = 624 };

typedef struct Twister {
    uint32_t words[TWISTER_WORDS];
    uint32_t next;
} Twister;

void twister_seed(Twister *twister, uint32_t seed);
// A number below 2^bits, for up to 31 bits.
uint32_t twister_draw(Twister *twister, unsigned bits);

#endif
