/* For what runs in every sample. Written out, a short loop keeps its values in registers. */
#ifndef METERING_INLINE_H
#define METERING_INLINE_H

#define INLINED static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 5")
#define USUALLY(condition) __builtin_expect(condition, 1)

#endif
