#include "metering/sampler.h"

#include <stdatomic.h>
#include <stddef.h>
#include <string.h>

#include "metering/conversions.h"
#include "metering/fixed.h"
#include "metering/inline.h"
#include "metering/metering.h"
#include "metering/pulses.h"
#include "remote/remote.h"

/* Two may wait, so the main loop can stall for 0.38 s unnoticed. After that the open one grows. */
#define WINDOW_SLOTS 2U
/* The next crossing after this makes 10 cycles at 50 Hz and 12 at 60 Hz. */
#define WINDOW_DUE_SAMPLES 228U
#define WINDOW_TIMEOUT_SAMPLES 270U
#define WINDOW_SHORTEST_SAMPLES (2U * SAMPLER_HISTORY)
/* 30 Hz. A phase that has not crossed zero for longer has failed. */
#define LONGEST_PERIOD_SAMPLES 40U
#define NO_PHASE BOARD_PHASE_COUNT
/* After a start, the thinning, the mean of four and the lag take this long to fill. */
#define FILLING_SAMPLES (CONVERSIONS_MEAN_SAMPLES + 2U * SAMPLER_HISTORY)

typedef struct {
    sampler_crossing_t first;
    sampler_crossing_t last; /* of any window */
    uint16_t count;
    uint8_t shortest_period;
    uint8_t longest_period;
    bool has_crossed;
} crossings_t;

static struct {
    uint32_t now;
    uint32_t open_samples;
    uint8_t open_samples_without_reactive;
    uint8_t reference;               /* the phase that the windows follow */
    volatile uint8_t closed_count;   /* written by the interrupt only */
    volatile uint8_t released_count; /* written by the main loop only */
    uint8_t conversions_per_sample;
    uint8_t filled_samples;
    crossings_t open_crossings[BOARD_PHASE_COUNT];
    sampler_offsets_t next_offsets;
    sampler_window_t windows[WINDOW_SLOTS];
} state;

board_sample_t meter_sample;
meter_waveform_t meter_waveform;

/* Member by member, because a struct may be copied by a call that goes byte by byte. */
static void copy_crossing(sampler_crossing_t *to, const sampler_crossing_t *from) {
    to->sample = from->sample;
    to->before = from->before;
    to->after = from->after;
}

/* Returns whether the crossing completes a cycle. The first one after a pause is still bent by the filter's start. */
static bool record_crossing(uint8_t phase) {
    crossings_t *crossings = &state.open_crossings[phase];
    const uint32_t period = state.now - crossings->last.sample;
    const bool completes_cycle = crossings->has_crossed && period <= LONGEST_PERIOD_SAMPLES;
    crossings->has_crossed = true;
    crossings->last.sample = state.now;
    conversions_get_crossing(phase, &crossings->last);
    if (completes_cycle || crossings->count > 0) {
        const uint8_t length = period > UINT8_MAX ? UINT8_MAX : (uint8_t)period;
        if (crossings->shortest_period == 0 || length < crossings->shortest_period) {
            crossings->shortest_period = length;
        }
        if (length > crossings->longest_period) {
            crossings->longest_period = length;
        }
    }
    if (crossings->count++ == 0) {
        copy_crossing(&crossings->first, &crossings->last);
    }
    return completes_cycle;
}

/* Returns a phase that has just completed a cycle, and the reference before any other. */
static uint8_t record_crossings(unsigned crossed) {
    uint8_t cycled = NO_PHASE;
    for (uint8_t phase = 0; crossed != 0; phase++, crossed >>= 1U) {
        if ((crossed & 1U) != 0 && record_crossing(phase) && (cycled == NO_PHASE || phase == state.reference)) {
            cycled = phase;
        }
    }
    return cycled;
}

static uint8_t waiting_windows(void) {
    return (uint8_t)(state.closed_count - state.released_count);
}

static void close_crossings(crossings_t *crossings, sampler_phase_t *closed) {
    copy_crossing(&closed->first_crossing, &crossings->first);
    copy_crossing(&closed->last_crossing, &crossings->last);
    closed->crossings = crossings->count;
    closed->shortest_period = crossings->shortest_period;
    closed->longest_period = crossings->longest_period;
    crossings->count = crossings->shortest_period = crossings->longest_period = 0;
}

static void close_window(sampler_end_t end, uint8_t end_phase) {
    if (waiting_windows() == WINDOW_SLOTS) {
        return;
    }
    pulse_products_t products[BOARD_PHASE_COUNT];
    conversions_take_products(products, state.conversions_per_sample);
    pulses_add(products);

    sampler_window_t *window = &state.windows[state.closed_count % WINDOW_SLOTS];
    window->samples = state.open_samples;
    window->samples_without_reactive = state.open_samples_without_reactive;
    window->conversions_per_sample = state.conversions_per_sample;
    window->end = end;
    window->end_phase = end_phase;
    for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        close_crossings(&state.open_crossings[phase], &window->phases[phase]);
    }
    conversions_close(window, state.now);
    conversions_set_offsets(&state.next_offsets);
    pulses_take_estimates(window->pulse_estimates);
    state.open_samples = state.open_samples_without_reactive = 0;
    state.reference = end_phase;
    state.closed_count++;
}

static void end_cycle(uint8_t phase) {
    const uint32_t samples = state.open_samples;
    if (phase == state.reference) {
        if (samples >= WINDOW_DUE_SAMPLES) {
            close_window(WINDOW_END_CYCLE, phase);
        }
        return;
    }
    const bool reference_failed =
        state.reference == NO_PHASE ||
        state.now - state.open_crossings[state.reference].last.sample > LONGEST_PERIOD_SAMPLES;
    if (reference_failed && samples >= WINDOW_SHORTEST_SAMPLES) {
        close_window(WINDOW_END_LOCK, phase);
    }
}

INLINED void finish_sample(unsigned crossed) {
    state.open_samples++;
    if (state.now % PULSE_BATCH_SAMPLES == 0) {
        pulse_products_t products[BOARD_PHASE_COUNT];
        conversions_take_products(products, state.conversions_per_sample);
        pulses_on_sample(products, state.open_samples);
    } else {
        pulses_step(state.open_samples);
    }
    const uint8_t cycled = crossed != 0 ? record_crossings(crossed) : NO_PHASE;
    if (cycled != NO_PHASE) {
        end_cycle(cycled);
    } else if (state.open_samples >= WINDOW_TIMEOUT_SAMPLES) {
        close_window(WINDOW_END_TIMEOUT, NO_PHASE);
    }
}

static bool has_room(void) {
    return USUALLY(state.open_samples < CONVERSIONS_MOST_SAMPLES) || waiting_windows() == 0;
}

void meter_on_conversions(const board_sample_t conversions[BOARD_CONVERSIONS_PER_SAMPLE]) {
    meter_sample = conversions[BOARD_CONVERSIONS_PER_SAMPLE - 1U];
    state.conversions_per_sample = BOARD_CONVERSIONS_PER_SAMPLE;
    if (has_room()) {
        const unsigned crossed = conversions_add_five(conversions, ++state.now);
        /* What the filters give before they are full is no reactive power. The window takes its mean over the rest. */
        if (state.filled_samples < FILLING_SAMPLES) {
            conversions_drop_reactive(state.now);
            state.open_samples_without_reactive++;
            state.filled_samples++;
        }
        finish_sample(crossed);
    }
    remote_sample_recorder();
}

void meter_on_sample(const board_sample_t *sample) {
    meter_sample = *sample;
    state.conversions_per_sample = 1U;
    if (has_room()) {
        finish_sample(conversions_add_one(sample, ++state.now));
    }
    remote_sample_recorder();
}

static int32_t bound_offset(int32_t counts, int32_t full_scale) {
    return (int32_t)fixed_clamp(counts, -full_scale / 8, full_scale / 8);
}

void sampler_set_offsets(const sampler_offsets_t *offsets) {
    sampler_offsets_t bounded;
    for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        bounded.voltage[phase] = bound_offset(offsets->voltage[phase], BOARD_VOLTAGE_FULL_SCALE_COUNTS);
        bounded.current[phase] = bound_offset(offsets->current[phase], BOARD_CURRENT_FULL_SCALE_COUNTS);
    }
    board_lock_sampling();
    state.next_offsets = bounded;
    board_unlock_sampling();
}

void sampler_init(const sampler_offsets_t *offsets) {
    memset(&state, 0, sizeof state);
    memset(&meter_sample, 0, sizeof meter_sample);
    memset(&meter_waveform, 0, sizeof meter_waveform);
    state.reference = NO_PHASE;
    sampler_set_offsets(offsets);
    conversions_init();
    conversions_set_offsets(&state.next_offsets);
}

const sampler_window_t *sampler_closed_window(unsigned index) {
    if (waiting_windows() <= index) {
        return NULL;
    }
    atomic_signal_fence(memory_order_acquire);
    return &state.windows[(state.released_count + index) % WINDOW_SLOTS];
}

void sampler_release_window(void) {
    atomic_signal_fence(memory_order_release);
    state.released_count++;
}

uint8_t sampler_windows_closed(void) {
    return state.closed_count;
}

int16_t sampler_waveform_offset(void) {
    const intptr_t offset = (intptr_t)&meter_waveform - (intptr_t)&meter_sample;
    return (int16_t)(state.conversions_per_sample > 1U && offset == (int16_t)offset ? offset : 0);
}

bool sampler_flush(void) {
    board_lock_sampling();
    const uint8_t before = state.closed_count;
    if (state.open_samples > 0) {
        close_window(WINDOW_END_FLUSH, NO_PHASE);
    }
    const bool closed = state.closed_count != before;
    board_unlock_sampling();
    return closed;
}
