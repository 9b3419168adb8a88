/* Marks for code that both a C compiler and nvcc build. CRK_SELDOM and CRK_KEEP_ROLLED mark functions and
   loops that would only make their many callers slow to compile. A kernel has no stack, and so inlines even
   those. */
#pragma once

#ifdef __CUDACC__
#define CRK_INLINE static __device__ __forceinline__
#define CRK_HOST_INLINE static __host__ __device__ __forceinline__
#define CRK_CONSTEXPR constexpr CRK_HOST_INLINE
#define CRK_SELDOM CRK_INLINE
#ifdef __CUDA_ARCH__
#define CRK_UNROLL _Pragma("unroll")
#define CRK_KEEP_ROLLED _Pragma("unroll 1")
#else
#define CRK_UNROLL
#define CRK_KEEP_ROLLED
#endif
#else
#define CRK_INLINE static inline __attribute__((always_inline))
#define CRK_HOST_INLINE CRK_INLINE
#define CRK_CONSTEXPR CRK_INLINE
#define CRK_SELDOM static __attribute__((noinline, unused))
#define CRK_UNROLL _Pragma("GCC unroll 128")
#define CRK_KEEP_ROLLED _Pragma("GCC unroll 1")
#endif
