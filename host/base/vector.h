// Growable arrays in a job's memory. A zeroed vector is empty. These are also the explicit stacks
// that stand in for recursion.
#ifndef EAC_BASE_VECTOR_H
#define EAC_BASE_VECTOR_H

#include "base/job.h"

#define VECTOR(Type)                                                                               \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

typedef VECTOR(Failure) Failures;

void *vector_grow(Job *job, void *items, size_t *capacity, size_t wanted, size_t item_size);

// Makes room for `more` items. Pointers into the vector do not survive it.
#define VECTOR_RESERVE(job, vector, more)                                                          \
    ((vector).count + (more) > (vector).capacity                                                   \
         ? (void)((vector).items = vector_grow(job, (vector).items, &(vector).capacity,            \
                                               (vector).count + (more), sizeof *(vector).items))   \
         : (void)0)

// The value is evaluated after the vector has grown, and must not change the vector.
#define VECTOR_PUSH(job, vector, ...)                                                              \
    (VECTOR_RESERVE(job, vector, 1), (vector).items[(vector).count] = (__VA_ARGS__),               \
     (void)(vector).count++)

#define VECTOR_POP(vector) ((vector).items[assert((vector).count), --(vector).count])
#define VECTOR_LAST(vector) ((vector).items[assert((vector).count), (vector).count - 1])

#define VECTOR_RELEASE(job, vector)                                                                \
    (job_release(job, (vector).items, (vector).capacity * sizeof *(vector).items),                 \
     (void)memset(&(vector), 0, sizeof(vector)))

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

#endif
