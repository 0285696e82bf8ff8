/* A balanced load takes a constant power, so its pulses must come evenly, wherever the windows happen to end. */
#include <math.h>

#include "../check.h"
#include "metering/metering.h"
#include "metering/pulses.h"
#include "parameters/parameters.h"
#include "sim/cells.h"
#include "sim/front_end.h"
#include "sim/sim.h"
#include "sim/source.h"

#define PULSES_PER_KWH 20000
#define VOLTS 220.0
#define LAG_RAD (SIM_PI / 3)
#define SETTLING_SAMPLES (2 * BOARD_SAMPLE_RATE_HZ)

static void meter_sample_of(uint32_t index, double hertz, double amperes) {
    const double current_gain = sim_filter_gain(hertz / BOARD_CONVERSION_RATE_HZ);
    board_sample_t five[BOARD_CONVERSIONS_PER_SAMPLE];
    for (unsigned part = 0; part < BOARD_CONVERSIONS_PER_SAMPLE; part++) {
        const double cycles = hertz * (index * BOARD_CONVERSIONS_PER_SAMPLE + part) / BOARD_CONVERSION_RATE_HZ;
        for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
            const double angle = 2 * SIM_PI * (cycles - phase / 3.0);
            const double volts = sqrt(2) * VOLTS * sin(angle), current = sqrt(2) * amperes * sin(angle - LAG_RAD);
            five[part].voltage[phase] = (int16_t)rint(volts / 512 * BOARD_VOLTAGE_FULL_SCALE_COUNTS);
            five[part].current[phase] = (int32_t)rint(current_gain * current / 256 * BOARD_CURRENT_FULL_SCALE_COUNTS);
        }
    }
    meter_on_conversions(five);
    metering_poll();
}

/* Between the earliest and the latest pulse, each against its true time. */
static double spread_samples(double hertz, double amperes, uint32_t pulses) {
    sim_create(1);
    sim_front_end_set_ideal(true);
    sim_nor_fit(false);
    sim_power_on();
    parameters_t parameters = meter_vars.active;
    parameters.pulse_constant = PULSES_PER_KWH;
    CHECK(parameters_adopt(&parameters) == RESULT_OK);
    metering_init();

    const double period_samples = BOARD_SAMPLE_RATE_HZ * 3.6e6 / PULSES_PER_KWH / (3 * VOLTS * amperes * cos(LAG_RAD));
    double earliest = INFINITY, latest = -INFINITY;
    for (uint32_t index = 0, count = 0; count < pulses; index++) {
        CHECK(index < (pulses + 1) * period_samples + SETTLING_SAMPLES);
        meter_sample_of(index, hertz, amperes);
        if (pulses_count(BOARD_PULSE_ACTIVE) > count && ++count * period_samples > SETTLING_SAMPLES + period_samples) {
            earliest = fmin(earliest, index - count * period_samples);
            latest = fmax(latest, index - count * period_samples);
        }
    }
    return latest - earliest;
}

/* An edge waits for the next sample, which alone spreads them by one. */
int main(void) {
    const double frequencies_hz[] = {49.3, 50, 61.7};
    for (unsigned index = 0; index < 3; index++) {
        CHECK(fabs(spread_samples(frequencies_hz[index], 0.25, 25)) < 2.5);
        CHECK(fabs(spread_samples(frequencies_hz[index], 5, 100)) < 2.5);
    }
    return 0;
}
