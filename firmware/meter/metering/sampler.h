/* The sampling interrupt. It adds every sample to the sums of exactly one window, and hands closed windows to the main
 * loop. A window ends on a zero crossing after about 0.2 s, or by time when there is no voltage. */
#ifndef METERING_SAMPLER_H
#define METERING_SAMPLER_H

#include "board.h"

/* The length of the filters, the lag of the reactive product, and the values that a window's edge tapers over. */
#define SAMPLER_HISTORY 4U
/* The taper may begin at any conversion of a sample. */
#define SAMPLER_EDGE_CONVERSIONS (BOARD_CONVERSIONS_PER_SAMPLE + SAMPLER_HISTORY - 1U)

/* The reactive product has one term for each sample, and the others one for each conversion. */
typedef enum {
    SUM_VOLTAGE,
    SUM_CURRENT,
    SUM_VOLTAGE_SQUARED,
    SUM_CURRENT_SQUARED,
    SUM_ACTIVE,
    SUM_REACTIVE,
    SUM_COUNT
} sampler_sum_t;

typedef struct {
    int32_t voltage;
    int32_t current;
} sampler_pair_t;

/* The filtered voltage rose through zero between this sample and the one before it. */
typedef struct {
    uint32_t sample;
    int32_t before;
    int32_t after;
} sampler_crossing_t;

typedef struct {
    int64_t sums[SUM_COUNT];
    int64_t reactive_edge[SAMPLER_HISTORY]; /* the last terms and conversions, oldest first */
    sampler_pair_t edge[SAMPLER_EDGE_CONVERSIONS];
    sampler_crossing_t first_crossing; /* these two mean nothing while `crossings` is 0 */
    sampler_crossing_t last_crossing;
    uint16_t crossings;
    uint8_t shortest_period; /* in samples; 0 until there is one */
    uint8_t longest_period;
} sampler_phase_t;

typedef enum {
    WINDOW_END_CYCLE,   /* on a crossing of the phase that it began on, so it holds whole cycles */
    WINDOW_END_LOCK,    /* on the crossing of a phase that the windows follow from now on */
    WINDOW_END_TIMEOUT, /* no phase crosses zero */
    WINDOW_END_FLUSH,
} sampler_end_t;

/* In counts. */
typedef struct {
    int32_t voltage[BOARD_PHASE_COUNT];
    int32_t current[BOARD_PHASE_COUNT];
} sampler_offsets_t;

typedef struct {
    sampler_phase_t phases[BOARD_PHASE_COUNT];
    int64_t pulse_estimates[BOARD_PULSE_COUNT];
    sampler_offsets_t offsets; /* already taken from its samples */
    uint32_t samples;
    sampler_end_t end;
    uint8_t end_phase;
    uint8_t conversions_per_sample;
    uint8_t samples_without_reactive; /* while its filters fill, after a start */
} sampler_window_t;

void sampler_init(const sampler_offsets_t *offsets);

/* They apply from the next window on, because a step inside one would read as a signal. Cut to 1/8 of full scale. */
void sampler_set_offsets(const sampler_offsets_t *offsets);

/* The oldest closed window (0) or the one after it (1), or NULL. The interrupt leaves it alone until it is released. */
const sampler_window_t *sampler_closed_window(unsigned index);
void sampler_release_window(void);

/* Counts every window, and wraps. */
uint8_t sampler_windows_closed(void);

/* How far meter_waveform lies behind meter_sample, in bytes; 0 on a board that does not fill it. */
int16_t sampler_waveform_offset(void);

/* Closes the open window here and now, unless it is empty or two are waiting. Returns whether it did. */
bool sampler_flush(void);

#endif
