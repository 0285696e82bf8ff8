/* The interrupt's sums of products, against the host's 64-bit multiplication. */
#include "../check.h"
#include "metering/products.h"
#include "sim/random.h"

#define FIVE BOARD_CONVERSIONS_PER_SAMPLE

static sim_random_t stream;

/* Any size, or close to a limit: there the low bits are all ones or all zeros, and the rough sums are worst. */
static int32_t within(int32_t largest, unsigned kind) {
    const uint64_t bits = sim_random_bits(&stream);
    const int32_t sign = kind == 0 || (kind > 1 && bits >> 63U != 0) ? -1 : 1;
    if (kind == 3) {
        return sign * ((int32_t)(bits % (uint64_t)largest) >> (bits >> 40U) % 24U);
    }
    return sign * (largest - (int32_t)(bits % 3U));
}

static void check_sums(unsigned voltage_kind, unsigned current_kind, unsigned count) {
    int32_t voltages[FIVE] = {0}, currents[FIVE] = {0};
    int64_t active = 0, voltages_squared = 0, currents_squared = 0;
    for (unsigned index = 0; index < count; index++) {
        const int64_t voltage = voltages[index] = within(PRODUCTS_LARGEST_VOLTAGE, voltage_kind);
        const int64_t current = currents[index] = within(PRODUCTS_LARGEST_CURRENT, current_kind);
        active += voltage * current;
        voltages_squared += voltage * voltage;
        currents_squared += current * current;
    }
    CHECK(products_sum(voltages, currents, count) == active);
    CHECK(products_sum_voltages_squared(voltages, count) == voltages_squared);
    CHECK(products_sum_currents_squared(currents, count) == currents_squared);
}

static void check_cross(unsigned kind) {
    const int32_t old_voltage = within(BOARD_VOLTAGE_FULL_SCALE_COUNTS / 4 * 5, kind);
    const int32_t voltage = within(BOARD_VOLTAGE_FULL_SCALE_COUNTS / 4 * 5, kind);
    const int32_t old_current = within(BOARD_CURRENT_FULL_SCALE_COUNTS / 4 * 5, kind);
    const int32_t current = within(BOARD_CURRENT_FULL_SCALE_COUNTS / 4 * 5, kind);
    CHECK(products_cross(old_voltage, old_current, voltage, current) ==
          (int64_t)old_voltage * current - (int64_t)voltage * old_current);
}

int main(void) {
    stream = sim_random_stream(1, 0);
    for (unsigned round = 0; round < 200000; round++) {
        check_sums(round % 4, round / 4 % 4, round / 16 % 2 == 0 ? FIVE : 1);
        check_cross(round % 4);
    }
    return 0;
}
