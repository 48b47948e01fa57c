// The kernels are written in what C11, OpenCL C 1.2 and CUDA C have in common. This is the rest.
//
// Plain C has no work-groups: each work-item is a group of its own.
// OUTLINE is for large functions: PoCL compiles whatever is inlined into a kernel three times.
// SHARED_* are for words that two work-items may touch in one launch. They order nothing.
#ifndef EAC_KERNELS_DIALECT_H
#define EAC_KERNELS_DIALECT_H

#if defined(__OPENCL_VERSION__)

typedef ushort uint16_t;
typedef uint uint32_t;
typedef ulong uint64_t;
#define GLOBAL __global
#define LOCAL __local
#define GROUP_BARRIER() barrier(CLK_LOCAL_MEM_FENCE)
#define IS_FIRST_IN_GROUP (get_local_id(0) == 0)
#define INLINE static inline __attribute__((always_inline))
#define OUTLINE static __attribute__((noinline))
#define SHARED_LOAD_IS_PLAIN false
#define SHARED_LOAD(word) atomic_or(word, 0U)
#define SHARED_STORE(word, value) ((void)atomic_xchg(word, value))
#define SHARED_EXCHANGE(word, value) atomic_xchg(word, value)
#define SHARED_ADD(word, value) atomic_add(word, value)
#define COUNT_BITS(word) popcount(word)
#define LOWEST_BIT(word) (31U - clz((word) & (0U - (word))))

#elif defined(__CUDACC__)

#include <stdint.h>
#define GLOBAL
#define LOCAL
#define GROUP_BARRIER() __syncthreads()
#define IS_FIRST_IN_GROUP (threadIdx.x == 0)
#define INLINE static __device__ __forceinline__
#define OUTLINE static __device__ __forceinline__
#define SHARED_LOAD_IS_PLAIN false
#define SHARED_LOAD(word) atomicOr(word, 0U)
#define SHARED_STORE(word, value) ((void)atomicExch(word, value))
#define SHARED_EXCHANGE(word, value) atomicExch(word, value)
#define SHARED_ADD(word, value) atomicAdd(word, value)
#define COUNT_BITS(word) ((uint32_t)__popc(word))
#define LOWEST_BIT(word) ((uint32_t)__ffs(word) - 1U)

#else

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#define GLOBAL
#define INLINE static inline __attribute__((always_inline))
#define OUTLINE static __attribute__((noinline, unused))
// A test may define this to switch work-items before each shared access.
#ifndef BEFORE_SHARED_ACCESS
#define BEFORE_SHARED_ACCESS() ((void)0)
#endif
// A shared load or store costs no more than any other, and less than asking whether it is needed.
#define SHARED_LOAD_IS_PLAIN true
#define SHARED_LOAD(word) (BEFORE_SHARED_ACCESS(), __atomic_load_n(word, __ATOMIC_RELAXED))
#define SHARED_STORE(word, value)                                                                  \
    (BEFORE_SHARED_ACCESS(), __atomic_store_n(word, value, __ATOMIC_RELAXED))
#define SHARED_EXCHANGE(word, value)                                                               \
    (BEFORE_SHARED_ACCESS(), __atomic_exchange_n(word, value, __ATOMIC_RELAXED))
#define SHARED_ADD(word, value)                                                                    \
    (BEFORE_SHARED_ACCESS(), __atomic_fetch_add(word, value, __ATOMIC_RELAXED))
#define COUNT_BITS(word) ((uint32_t)__builtin_popcount(word))
#define LOWEST_BIT(word) ((uint32_t)__builtin_ctz(word))

#endif

// For a loop that is usually short, where unrolling or vectors would only add to its start.
#if defined(__clang__)
#define NOT_UNROLLED _Pragma("clang loop unroll(disable) vectorize(disable)")
#else
#define NOT_UNROLLED
#endif

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#endif
