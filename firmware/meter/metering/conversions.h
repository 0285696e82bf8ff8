/* The interrupt's arithmetic. For each phase it sums the products of the conversions, and thins them out to one pair a
 * sample, from which reactive power and the crossings are found. */
#ifndef METERING_CONVERSIONS_H
#define METERING_CONVERSIONS_H

#include "metering/pulses.h"
#include "metering/sampler.h"

/* A mean over this many samples nearly cancels the second harmonic at both 50 and 60 Hz. */
#define CONVERSIONS_MEAN_SAMPLES 11U
/* The thinned pair is a weighted sum of conversions, without this many low bits. */
#define CONVERSIONS_THINNING_SHIFT 8
/* The sums cannot overflow before this: 7.5 s, far beyond the watchdog. */
#define CONVERSIONS_MOST_SAMPLES 8960U

void conversions_init(void);

/* At most 1/8 of full scale, which keeps the products inside 32 bits. */
void conversions_set_offsets(const sampler_offsets_t *offsets);

/* `now` counts the samples. Returns a bit for each phase whose filtered voltage has just risen through zero. */
unsigned conversions_add_five(const board_sample_t five[BOARD_CONVERSIONS_PER_SAMPLE], uint32_t now);

/* The same for a board with one conversion a sample, which is then its own thinned pair. */
unsigned conversions_add_one(const board_sample_t *conversion, uint32_t now);

/* What the sums have gained since the last call, as pulses.h counts it. */
void conversions_take_products(pulse_products_t products[BOARD_PHASE_COUNT], unsigned conversions_per_sample);

/* The filtered voltage on both sides of the crossing that has just been reported. */
void conversions_get_crossing(unsigned phase, sampler_crossing_t *crossing);

/* Takes the latest sample's reactive product out again. */
void conversions_drop_reactive(uint32_t now);

/* Moves the sums to the window, with its offsets and last values. Its `conversions_per_sample` must be set,
 * and the products taken. */
void conversions_close(sampler_window_t *window, uint32_t now);

#endif
