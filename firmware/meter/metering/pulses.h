/* The kWh and kvarh outputs.
 *
 * Pulses that waited for the end of a window would trail the register by several counts at full load. So the interrupt
 * paces them from a rough estimate of the last few samples' energy, and the main loop then makes good the difference
 * between that estimate and what each window added to the registers. */
#ifndef METERING_PULSES_H
#define METERING_PULSES_H

#include "board.h"

/* The rough products of one phase: counts², summed over up to this many samples, without this many low bits. They stay
 * within ±2^17. */
#define PULSE_BATCH_SAMPLES 4U
#define PULSE_ACTIVE_SHIFT 25
#define PULSE_REACTIVE_SHIFT 25

/* The main loop's figures are taken at a fixed sample, 150 ms into a window, so its timing does not move a pulse. */
#define PULSE_HANDOVER_SAMPLE 180U

typedef struct {
    int32_t of[BOARD_PULSE_COUNT];
} pulse_products_t;

void pulses_init(void);

/* Puts the first scales to use at once. Later ones wait for a fixed sample. */
void pulses_start(void);

/* For the interrupt: takes the products since the last call. */
void pulses_add(const pulse_products_t products[BOARD_PHASE_COUNT]);

/* For the interrupt, in every sample. `window_samples` counts the samples of the open window. */
void pulses_step(uint32_t window_samples);

/* Both of those. */
void pulses_on_sample(const pulse_products_t products[BOARD_PHASE_COUNT], uint32_t window_samples);

/* For the interrupt: how far the estimate has moved each output since the last call. */
void pulses_take_estimates(int64_t estimates[BOARD_PULSE_COUNT]);

/* The power that one unit of a rough product stands for. */
void pulses_set_scale(board_pulse_t output, unsigned phase, int64_t micro_watts);

/* A window added this much to the registers, while the estimate moved the output by that much. */
void pulses_settle(board_pulse_t output, int64_t micro_watt_hours, int64_t estimate);

/* Sets the way to the next pulse from a restored register, so that restarts do not add up to lost pulses. */
void pulses_align(board_pulse_t output, uint64_t register_micro_watt_hours);

uint32_t pulses_count(board_pulse_t output);

#endif
