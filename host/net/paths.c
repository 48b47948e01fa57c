#include "net/paths.h"

void paths_add_levels(Job *job, Paths *paths, uint32_t level) {
    while (paths->stacks.count <= level) {
        VECTOR_PUSH(job, paths->stacks, 0);
    }
}

Choices paths_intern(Job *job, Paths *paths, Choices full) {
    uint32_t number = table_get(&paths->numbers, (Name){(const char *)&full, sizeof full});
    if (number == TABLE_ABSENT) {
        Choices *key = JOB_NEW(job, Choices);
        *key = full;
        number = (uint32_t)paths->full_stacks.count;
        VECTOR_PUSH(job, paths->full_stacks, full);
        *table_place(job, &paths->numbers, (Name){(const char *)key, sizeof *key}) = number;
    }
    return (Choices)(number + 1) << 32;
}
