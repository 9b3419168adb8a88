/* Marks for code that both a C compiler and nvcc build. */
#pragma once

#ifdef __CUDACC__
#define CRK_INLINE static __device__ __forceinline__
#define CRK_HOST_INLINE static __host__ __device__ __forceinline__
#define CRK_CONSTEXPR constexpr CRK_HOST_INLINE
#define CRK_UNROLL _Pragma("unroll")
#else
#define CRK_INLINE static inline __attribute__((always_inline))
#define CRK_HOST_INLINE CRK_INLINE
#define CRK_CONSTEXPR CRK_INLINE
#define CRK_UNROLL _Pragma("GCC unroll 128")
#endif
