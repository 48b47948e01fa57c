// Reading a fat binary, as far as the stand-in driver needs to.
#ifndef EAC_TESTS_CUDA_IMAGE_H
#define EAC_TESTS_CUDA_IMAGE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Image {
    const char *ptx; // NULL if there is none, or if this is no fat binary
    bool has_machine_code;
    bool has_usable_ptx;
} Image;

enum { MOST_PARAMETERS = 32 };

// Where nvcc put each of a kernel's parameters.
typedef struct Signature {
    size_t count; // 0 if there is no such kernel
    size_t offsets[MOST_PARAMETERS];
    size_t sizes[MOST_PARAMETERS];
    size_t total_size;
} Signature;

// What the fat binary holds for a card of this compute capability, such as 86.
Image image_read(const void *fat_binary, unsigned capability);

Signature image_signature(const Image *image, const char *kernel);

#endif
