/* Exact sums of up to five products, on a core that keeps only the low word of a product. That word is one half of the
 * answer. The other comes from a rough sum, of currents without their low bits. */
#ifndef METERING_PRODUCTS_H
#define METERING_PRODUCTS_H

#include "board.h"
#include "metering/inline.h"

/* Full scale and the largest offset. Making good its filter's loss can add half of full scale to a current. */
#define PRODUCTS_LARGEST_VOLTAGE (BOARD_VOLTAGE_FULL_SCALE_COUNTS / 8 * 9)
#define PRODUCTS_LARGEST_CURRENT (BOARD_CURRENT_FULL_SCALE_COUNTS / 8 * 13)

#define PRODUCTS_ROUGH_BITS 12
#define PRODUCTS_CROSS_ROUGH_BITS 9
#define PRODUCTS_SQUARES_IN_A_WORD 3U

INLINED uint32_t products_low_word(int32_t a, int32_t b) {
    return (uint32_t)a * (uint32_t)b;
}

/* The rough value lacks `rough_bits`, and is off by less than 2^31. */
INLINED int64_t products_widen(uint32_t low_word, int32_t rough, unsigned rough_bits) {
    const int32_t high_word = (((rough - (int32_t)(low_word >> rough_bits)) >> (31U - rough_bits)) + 1) >> 1;
    return (int64_t)((uint64_t)(uint32_t)high_word << 32U | low_word);
}

INLINED int64_t products_sum(const int32_t *voltages, const int32_t *currents, unsigned count) {
    int32_t rough = 0;
    uint32_t low_word = 0;
    UNROLLED
    for (unsigned index = 0; index < count; index++) {
        const int32_t voltage = voltages[index], current = currents[index];
        rough += (current >> PRODUCTS_ROUGH_BITS) * voltage;
        low_word += products_low_word(current, voltage);
    }
    return products_widen(low_word, rough, PRODUCTS_ROUGH_BITS);
}

INLINED int64_t products_sum_voltages_squared(const int32_t *voltages, unsigned count) {
    uint32_t words[2] = {0};
    UNROLLED
    for (unsigned index = 0; index < count; index++) {
        words[index / PRODUCTS_SQUARES_IN_A_WORD] += products_low_word(voltages[index], voltages[index]);
    }
    return (int64_t)((uint64_t)words[0] + words[1]);
}

INLINED int64_t products_sum_currents_squared(const int32_t *currents, unsigned count) {
    uint32_t high_squared = 0, high_by_whole = 0, low_word = 0;
    UNROLLED
    for (unsigned index = 0; index < count; index++) {
        const int32_t current = currents[index], high = current >> PRODUCTS_ROUGH_BITS;
        high_by_whole += products_low_word(high, current);
        high_squared += products_low_word(high, high);
        low_word += products_low_word(current, current);
    }
    /* A square is high² × 2^24 + high × low × 2^13 + low², and the rough value does without the last. */
    const int32_t high_by_low = (int32_t)(high_by_whole - (high_squared << PRODUCTS_ROUGH_BITS));
    const int32_t rough = (int32_t)high_squared + (high_by_low >> (PRODUCTS_ROUGH_BITS - 1));
    return products_widen(low_word, rough, 2 * PRODUCTS_ROUGH_BITS);
}

/* old_voltage × current - voltage × old_current, for filtered values: within 5/4 of full scale. */
INLINED int64_t products_cross(int32_t old_voltage, int32_t old_current, int32_t voltage, int32_t current) {
    const int32_t rough =
        (current >> PRODUCTS_CROSS_ROUGH_BITS) * old_voltage - (old_current >> PRODUCTS_CROSS_ROUGH_BITS) * voltage;
    const uint32_t low_word = products_low_word(current, old_voltage) - products_low_word(old_current, voltage);
    return products_widen(low_word, rough, PRODUCTS_CROSS_ROUGH_BITS);
}

#endif
