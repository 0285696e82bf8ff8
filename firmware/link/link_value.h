/* The recorder's loads and stores of 1, 2, 4 or 8 bytes at any address. A value is held in the top bits of
 * 64. They run for ten variables in every sample, so each size is compiled to straight code. */
#ifndef LINK_VALUE_H
#define LINK_VALUE_H

#include "link_internal.h"

#if defined(__GNUC__) && __GNUC__ >= 9
#define WRITTEN_OUT static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")
/* Lays the longest way out without jumps. */
#define DEAREST(condition) __builtin_expect_with_probability(condition, 1, 0.99)
#define KEEP_IN_REGISTER(value) __asm("" : "+r"(value))
typedef uint16_t __attribute__((may_alias)) any_half_t;
#else
#define WRITTEN_OUT static inline
#define UNROLLED
#define DEAREST(condition) (condition)
#define KEEP_IN_REGISTER(value)
typedef volatile uint16_t any_half_t;
#endif

/* A shift needs no register for a mask. */
WRITTEN_OUT bool is_odd(uintptr_t address) {
    return (uint32_t)address << 31 != 0;
}

/* The same odd address. A Cortex-M0 reaches its halfwords in one instruction only from an even base. */
WRITTEN_OUT uintptr_t from_even_base(uintptr_t address) {
    uintptr_t base = address - 1;
    KEEP_IN_REGISTER(base);
    return base + 1;
}

/* Where the part lies that has `rank` less significant bytes. */
WRITTEN_OUT size_t part_offset(size_t size, size_t rank, size_t width) {
    return LINK_BIG_ENDIAN ? size - width - rank : rank;
}

WRITTEN_OUT size_t part_shift(size_t size, size_t rank) {
    return 8 * (sizeof(uint64_t) - size + rank);
}

WRITTEN_OUT uint64_t load_part(uintptr_t address, size_t size, size_t rank, size_t width) {
    address += part_offset(size, rank, width);
    const uint64_t part = width == 4   ? *(const volatile uint32_t *)address
                          : width == 2 ? *(const any_half_t *)address
                                       : *(const uint8_t *)address;
    return part << part_shift(size, rank);
}

WRITTEN_OUT void store_part(uintptr_t address, size_t size, size_t rank, size_t width, uint64_t value) {
    address += part_offset(size, rank, width);
    if (width == 2) {
        *(any_half_t *)address = (uint16_t)(value >> part_shift(size, rank));
    } else {
        *(uint8_t *)address = (uint8_t)(value >> part_shift(size, rank));
    }
}

/* An aligned value of up to 32 bits takes one access. */
WRITTEN_OUT uint64_t value_load(uintptr_t address, size_t size) {
    uint64_t value = 0;
    if (size == 1) {
        value = load_part(address, size, 0, 1);
    } else if (DEAREST(is_odd(address))) {
        address = from_even_base(address);
        value = load_part(address, size, 0, 1) | load_part(address, size, size - 1, 1);
        UNROLLED
        for (size_t rank = 1; rank < size - 1; rank += 2) {
            value |= load_part(address, size, rank, 2);
        }
    } else if (size == 2 || address % 4 != 0) {
        UNROLLED
        for (size_t rank = 0; rank < size; rank += 2) {
            value |= load_part(address, size, rank, 2);
        }
    } else {
        UNROLLED
        for (size_t rank = 0; rank < size; rank += 4) {
            value |= load_part(address, size, rank, 4);
        }
    }
    return value;
}

WRITTEN_OUT void value_store(uintptr_t address, size_t size, uint64_t value) {
    if (size == 1) {
        store_part(address, size, 0, 1, value);
    } else if (DEAREST(is_odd(address))) {
        address = from_even_base(address);
        store_part(address, size, 0, 1, value);
        store_part(address, size, size - 1, 1, value);
        UNROLLED
        for (size_t rank = 1; rank < size - 1; rank += 2) {
            store_part(address, size, rank, 2, value);
        }
    } else {
        UNROLLED
        for (size_t rank = 0; rank < size; rank += 2) {
            store_part(address, size, rank, 2, value);
        }
    }
}

#endif
