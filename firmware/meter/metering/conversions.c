/* The order of the passes and of their statements suits the eight registers of a Cortex-M0+. A change of either shows
 * in `bench -- chip`. */
#include "metering/conversions.h"

#include <stdatomic.h>
#include <stddef.h>
#include <string.h>

#include "metering/metering.h"
#include "metering/products.h"

#define FIVE BOARD_CONVERSIONS_PER_SAMPLE

#define FIFTH_Q10 205
#define TRIANGLE_SHIFT 4
/* The filtered voltage must fall this low, some 2 % of full scale at the input, before it can cross again. */
#define CROSSING_ARM_LEVEL (-4096)

_Static_assert(CONVERSIONS_MOST_SAMPLES *FIVE < INT32_MAX / PRODUCTS_LARGEST_VOLTAGE, "The voltages' sum fits a word");

typedef enum { VOLTAGE, CURRENT, INPUT_COUNT } input_t;

typedef struct {
    int32_t conversions[INPUT_COUNT][FIVE]; /* as they were multiplied */
    int32_t thinned[INPUT_COUNT];
    int32_t smooth[INPUT_COUNT];
    int64_t reactive;
} past_sample_t;

/* At most 128 bytes, which is as far as one instruction reaches. */
typedef struct {
    bool is_armed;
    uint8_t phase_bit;
    int32_t voltage_sum;
    int64_t current_sum;
    int64_t voltage_squared_sum;
    int64_t current_squared_sum;
    int64_t active_sum;
    int64_t reactive_sum;
    int32_t offset[INPUT_COUNT];
    int32_t last_raw[INPUT_COUNT];   /* waits for the conversion after it */
    int32_t last_rise;               /* of the current, up to that one */
    int32_t rising[INPUT_COUNT];     /* the last sample's share of the next triangle */
    int32_t mean_run[INPUT_COUNT];   /* the sum of `triangles` */
    int32_t smooth_run[INPUT_COUNT]; /* the sum of the thinned values in `history` */
    int32_t first_pole;              /* two low-pass stages keep harmonics from moving the crossings */
    int32_t second_pole;
    int32_t *oldest_triangle;          /* this phase's, in `triangles` */
    uint8_t *shown;                    /* meter_waveform, moved on by the conversions of the phases before */
    uint32_t taken[BOARD_PULSE_COUNT]; /* the active and the reactive sum, as the pulses last saw them */
    int32_t before_crossing;
} channel_t;

static struct {
    uint32_t oldest_triangle; /* an index */
    unsigned crossed;         /* the bits of the phases that have crossed in this sample */
    channel_t channels[BOARD_PHASE_COUNT];
} state;

static int32_t triangles[CONVERSIONS_MEAN_SAMPLES][BOARD_PHASE_COUNT][INPUT_COUNT];
static past_sample_t history[SAMPLER_HISTORY][BOARD_PHASE_COUNT];

/* Each pass fills the registers. Without this the compiler keeps its values for the next one, on the stack. */
INLINED void end_pass(void) {
    atomic_signal_fence(memory_order_seq_cst);
}

INLINED int16_t *shown_at(const channel_t *channel, size_t member_offset) {
    return (int16_t *)(channel->shown + member_offset);
}

/* The converter's sinc³ filter loses ω²/8 of a current, with ω in radians a conversion. Taking away an eighth of the
 * second difference gives that back. It needs the next conversion, so the voltage waits for as long. */
INLINED void take_currents(channel_t *channel, const board_sample_t *five, unsigned phase, int32_t *currents) {
    int32_t current = channel->last_raw[CURRENT], last_rise = channel->last_rise;
    const int32_t offset = channel->offset[CURRENT];
    int16_t *shown = shown_at(channel, offsetof(meter_waveform_t, current));
    UNROLLED
    for (unsigned index = 0; index < FIVE; index++) {
        const int32_t after = five[index].current[phase];
        currents[index] = ((last_rise + current - after) >> 3) + current - offset;
        last_rise = after - current;
        shown[index] = (int16_t)(after >> METER_WAVEFORM_CURRENT_SHIFT);
        current = after;
    }
    channel->last_rise = last_rise;
    channel->last_raw[CURRENT] = current;
    end_pass();
}

INLINED void take_voltages(channel_t *channel, const board_sample_t *five, unsigned phase, int32_t *voltages) {
    int32_t voltage = channel->last_raw[VOLTAGE];
    const int32_t offset = channel->offset[VOLTAGE];
    int16_t *shown = shown_at(channel, offsetof(meter_waveform_t, voltage));
    UNROLLED
    for (unsigned index = 0; index < FIVE; index++) {
        voltages[index] = voltage - offset;
        voltage = five[index].voltage[phase];
        shown[index] = (int16_t)voltage;
    }
    channel->last_raw[VOLTAGE] = voltage;
}

INLINED void add_products(channel_t *channel, const past_sample_t *sample, unsigned count) {
    channel->current_squared_sum += products_sum_currents_squared(sample->conversions[CURRENT], count);
    end_pass();
    channel->voltage_squared_sum += products_sum_voltages_squared(sample->conversions[VOLTAGE], count);
    end_pass();
    channel->active_sum += products_sum(sample->conversions[VOLTAGE], sample->conversions[CURRENT], count);
    end_pass();
}

INLINED void add_to_sum(channel_t *channel, input_t input, int32_t value) {
    if (input == VOLTAGE) {
        channel->voltage_sum += value;
    } else {
        channel->current_sum += value;
    }
}

/* Returns the sum of a ring whose oldest value has been replaced. */
INLINED int32_t slide(int32_t *run, int32_t *oldest, int32_t newest) {
    const int32_t sum = *run + newest - *oldest;
    *run = sum;
    *oldest = newest;
    return sum;
}

/* Keeping every fifth conversion would fold the 23rd and 25th harmonics onto the fundamental. A triangle over nine
 * conversions leaves 0.2 % of them: its falling half is this sample's, and its rising half the last one's. */
INLINED int32_t sum_and_thin(channel_t *channel, const past_sample_t *sample, input_t input) {
    int32_t sum = 0, falling = 0;
    UNROLLED
    for (unsigned index = 0; index < FIVE; index++) {
        sum += sample->conversions[input][index];
        falling += sum;
    }
    add_to_sum(channel, input, sum);
    const int32_t triangle = (channel->rising[input] + falling) >> TRIANGLE_SHIFT;
    channel->rising[input] = (int32_t)FIVE * sum - falling;
    return slide(&channel->mean_run[input], &channel->oldest_triangle[input], triangle) >>
           (CONVERSIONS_THINNING_SHIFT - TRIANGLE_SHIFT);
}

INLINED int32_t smooth(channel_t *channel, past_sample_t *sample, input_t input, int32_t thinned) {
    const int32_t mean = slide(&channel->smooth_run[input], &sample->thinned[input], thinned) >> 2;
    end_pass();
    return mean;
}

/* u[n-4] i[n] - u[n] i[n-4] is free of ripple and proportional to reactive power. The lag cancels the third harmonic
 * at 50 Hz, and the mean of four samples takes out the higher ones. */
INLINED void add_reactive(channel_t *channel, past_sample_t *sample, int32_t voltage, int32_t current) {
    const int32_t old_voltage = sample->smooth[VOLTAGE], old_current = sample->smooth[CURRENT];
    sample->smooth[VOLTAGE] = voltage;
    sample->smooth[CURRENT] = current;
    sample->reactive = products_cross(old_voltage, old_current, voltage, current);
    channel->reactive_sum += sample->reactive;
}

INLINED void find_crossing(channel_t *channel, int32_t voltage) {
    const int32_t before = channel->second_pole;
    channel->first_pole += voltage - (channel->first_pole >> 2);
    channel->second_pole += channel->first_pole - (before >> 2);
    if (USUALLY(channel->is_armed == (channel->second_pole < 0))) {
        return;
    }
    if (!channel->is_armed) {
        channel->is_armed = channel->second_pole < CROSSING_ARM_LEVEL;
    } else {
        channel->is_armed = false;
        channel->before_crossing = before;
        state.crossed |= channel->phase_bit;
    }
}

/* The sample takes the place of the one four before it. */
__attribute__((noinline)) static void add_five(channel_t *channel, const board_sample_t *five, unsigned phase,
                                               past_sample_t *sample) {
    take_voltages(channel, five, phase, sample->conversions[VOLTAGE]);
    take_currents(channel, five, phase, sample->conversions[CURRENT]);
    add_products(channel, sample, FIVE);
    const int32_t current = smooth(channel, sample, CURRENT, sum_and_thin(channel, sample, CURRENT));
    const int32_t voltage = smooth(channel, sample, VOLTAGE, sum_and_thin(channel, sample, VOLTAGE));
    add_reactive(channel, sample, voltage, current);
    find_crossing(channel, voltage);
}

unsigned conversions_add_five(const board_sample_t five[BOARD_CONVERSIONS_PER_SAMPLE], uint32_t now) {
    const uint32_t oldest = state.oldest_triangle;
    state.oldest_triangle = oldest == 0 ? CONVERSIONS_MEAN_SAMPLES - 1U : oldest - 1U;
    past_sample_t *samples = history[now % SAMPLER_HISTORY];
    int32_t(*oldest_triangles)[INPUT_COUNT] = triangles[oldest];
    state.crossed = 0;
    UNROLLED
    for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        state.channels[phase].oldest_triangle = oldest_triangles[phase];
    }
    UNROLLED
    for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        add_five(&state.channels[phase], five, phase, &samples[phase]);
    }
    return state.crossed;
}

unsigned conversions_add_one(const board_sample_t *conversion, uint32_t now) {
    state.crossed = 0;
    for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        channel_t *channel = &state.channels[phase];
        past_sample_t *sample = &history[now % SAMPLER_HISTORY][phase];
        const int32_t raw[INPUT_COUNT] = {conversion->voltage[phase], conversion->current[phase]};
        int32_t means[INPUT_COUNT];
        for (input_t input = VOLTAGE; input < INPUT_COUNT; input++) {
            sample->conversions[input][0] = raw[input] - channel->offset[input];
            add_to_sum(channel, input, sample->conversions[input][0]);
            means[input] = smooth(channel, sample, input, sample->conversions[input][0]);
        }
        add_products(channel, sample, 1U);
        add_reactive(channel, sample, means[VOLTAGE], means[CURRENT]);
        find_crossing(channel, means[VOLTAGE]);
    }
    return state.crossed;
}

/* What the rounding leaves stays for the next time, or a small load's pulses would be uneven. */
INLINED int32_t take_gain(int64_t sum, unsigned shift, uint32_t *taken, unsigned terms_per_sample) {
    const int32_t gain = (int32_t)((uint32_t)(sum >> shift) - *taken);
    const int32_t per_term = terms_per_sample == FIVE ? (gain * FIFTH_Q10) >> 10 : gain;
    *taken += (uint32_t)per_term * terms_per_sample;
    return per_term;
}

void conversions_take_products(pulse_products_t products[BOARD_PHASE_COUNT], unsigned conversions_per_sample) {
    for (channel_t *channel = state.channels; channel < state.channels + BOARD_PHASE_COUNT; channel++, products++) {
        products->of[BOARD_PULSE_ACTIVE] = take_gain(channel->active_sum, PULSE_ACTIVE_SHIFT,
                                                     &channel->taken[BOARD_PULSE_ACTIVE], conversions_per_sample);
        products->of[BOARD_PULSE_REACTIVE] =
            take_gain(channel->reactive_sum, PULSE_REACTIVE_SHIFT, &channel->taken[BOARD_PULSE_REACTIVE], 1U);
    }
}

void conversions_get_crossing(unsigned phase, sampler_crossing_t *crossing) {
    crossing->before = state.channels[phase].before_crossing;
    crossing->after = state.channels[phase].second_pole;
}

void conversions_drop_reactive(uint32_t now) {
    for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        past_sample_t *sample = &history[now % SAMPLER_HISTORY][phase];
        state.channels[phase].reactive_sum -= sample->reactive;
        sample->reactive = 0;
    }
}

static void copy_edges(unsigned phase, uint32_t now, unsigned conversions_per_sample, sampler_phase_t *closed) {
    unsigned edge_left = SAMPLER_EDGE_CONVERSIONS;
    for (unsigned age = 0; age < SAMPLER_HISTORY; age++) {
        const past_sample_t *sample = &history[(now - age) % SAMPLER_HISTORY][phase];
        closed->reactive_edge[SAMPLER_HISTORY - 1U - age] = sample->reactive;
        for (unsigned index = conversions_per_sample; index > 0 && edge_left > 0;) {
            sampler_pair_t *pair = &closed->edge[--edge_left];
            pair->voltage = sample->conversions[VOLTAGE][--index];
            pair->current = sample->conversions[CURRENT][index];
        }
    }
}

void conversions_close(sampler_window_t *window, uint32_t now) {
    for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        channel_t *channel = &state.channels[phase];
        sampler_phase_t *closed = &window->phases[phase];
        closed->sums[SUM_VOLTAGE] = channel->voltage_sum;
        closed->sums[SUM_CURRENT] = channel->current_sum;
        closed->sums[SUM_VOLTAGE_SQUARED] = channel->voltage_squared_sum;
        closed->sums[SUM_CURRENT_SQUARED] = channel->current_squared_sum;
        closed->sums[SUM_ACTIVE] = channel->active_sum;
        closed->sums[SUM_REACTIVE] = channel->reactive_sum;
        channel->taken[BOARD_PULSE_ACTIVE] = channel->taken[BOARD_PULSE_REACTIVE] = 0;
        channel->voltage_sum = 0;
        channel->current_sum = channel->voltage_squared_sum = channel->current_squared_sum = 0;
        channel->active_sum = channel->reactive_sum = 0;
        copy_edges(phase, now, window->conversions_per_sample, closed);
        window->offsets.voltage[phase] = channel->offset[VOLTAGE];
        window->offsets.current[phase] = channel->offset[CURRENT];
    }
}

void conversions_set_offsets(const sampler_offsets_t *offsets) {
    for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        state.channels[phase].offset[VOLTAGE] = offsets->voltage[phase];
        state.channels[phase].offset[CURRENT] = offsets->current[phase];
    }
}

void conversions_init(void) {
    memset(&state, 0, sizeof state);
    memset(triangles, 0, sizeof triangles);
    memset(history, 0, sizeof history);
    for (unsigned phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        state.channels[phase].phase_bit = (uint8_t)(1U << phase);
        state.channels[phase].shown = (uint8_t *)&meter_waveform + sizeof(int16_t) * FIVE * phase;
    }
}
