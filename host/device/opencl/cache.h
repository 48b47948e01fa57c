// Built programs, kept in eac-gpu/ under the user's cache folder. The cache is never needed: an
// entry that is missing, stale or damaged reads as none, and one that cannot be written is dropped.
#ifndef EAC_DEVICE_OPENCL_CACHE_H
#define EAC_DEVICE_OPENCL_CACHE_H

#include "base/job.h"

typedef struct Binary {
    unsigned char *bytes;
    size_t size; // 0 for none
} Binary;

// A key is a hash of all that the binary depends on. Start from 0, and add each part.
uint64_t cache_hash(uint64_t hash, const void *bytes, size_t size);

Binary cache_load(Job *job, uint64_t key);
void cache_store(uint64_t key, Binary binary);

#endif
