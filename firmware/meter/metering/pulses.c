#include "metering/pulses.h"

#include <string.h>

#include "metering/fixed.h"
#include "metering/inline.h"
#include "schema.h"

/* Progress towards a pulse is counted in these parts. */
#define PULSE_BITS 22
#define PULSE (1 << PULSE_BITS)
#define MICRO_WH_PER_KWH 1000000000
#define WIDTH_SAMPLES (80U * BOARD_SAMPLE_RATE_HZ / 1000U)

#define GAIN_BITS 5
/* Keeps each phase's product inside 32 bits. An estimate that is too low is made good like any other. */
#define LARGEST_GAIN 16000
/* Dropped from each product, so that the sum of three fits too. */
#define HEADROOM_BITS 2
#define SPREAD_BITS 8
/* More than 600 pulses a second cannot be given. Up to 128 wait; later ones are dropped. */
#define BACKLOG_BITS (PULSE_BITS + 7)
#define LARGEST_BACKLOG (1 << BACKLOG_BITS)

/* What the main loop hands over. */
typedef struct {
    int32_t gains[BOARD_PHASE_COUNT];
    int32_t correction;
} handover_t;

typedef struct {
    int32_t gains[BOARD_PHASE_COUNT];
    int32_t trend;    /* the signed power, smoothed: gives the direction of flow */
    int32_t smoother; /* takes the ripple of an unbalanced load out of the pulse times, and loses nothing */
    int32_t progress;
    int32_t correction_rest; /* what the steps of a correction leave over */
    int32_t correction_step;
    uint32_t correction_steps_left;
    uint32_t on_samples_left;
    uint32_t count;
    int64_t estimate;
    handover_t next;
    uint32_t remainder; /* main loop only */
} output_t;

static output_t outputs[BOARD_PULSE_COUNT];

static int32_t bound_backlog(int64_t parts) {
    return (int32_t)fixed_clamp(parts, -LARGEST_BACKLOG, LARGEST_BACKLOG);
}

static void take_handover(output_t *output) {
    memcpy(output->gains, output->next.gains, sizeof output->gains);
    const int32_t unpaid = output->correction_rest + output->correction_step * (int32_t)output->correction_steps_left;
    const int32_t correction = bound_backlog((int64_t)unpaid + output->next.correction);
    output->next.correction = 0;
    output->correction_step = correction >> SPREAD_BITS;
    output->correction_rest = correction & ((1 << SPREAD_BITS) - 1);
    output->correction_steps_left = 1U << SPREAD_BITS;
}

INLINED void add_products(output_t *output, const pulse_products_t *products, board_pulse_t pin) {
    const int32_t energy = (((products[0].of[pin] * output->gains[0]) >> HEADROOM_BITS) +
                            ((products[1].of[pin] * output->gains[1]) >> HEADROOM_BITS) +
                            ((products[2].of[pin] * output->gains[2]) >> HEADROOM_BITS)) >>
                           (GAIN_BITS - HEADROOM_BITS);
    output->trend += energy - (output->trend >> 3);
    const int32_t flow = output->trend < 0 ? -energy : energy;
    output->estimate += flow;
    output->smoother += flow;
}

INLINED void advance(output_t *output) {
    int32_t step = output->smoother >> 4;
    output->smoother -= step;
    if (output->correction_steps_left > 0) {
        output->correction_steps_left--;
        step += output->correction_step;
    }
    const int32_t progress = output->progress + step;
    const bool is_within_backlog = progress >> BACKLOG_BITS == progress >> 31;
    if (is_within_backlog) {
        output->progress = progress;
    }
}

INLINED void drive(output_t *output, board_pulse_t pin) {
    if (output->on_samples_left > 0) {
        /* Half-way to the next pulse is half the period. */
        if (--output->on_samples_left == 0 || output->progress >= PULSE / 2) {
            output->on_samples_left = 0;
            board_pulse_set(pin, false);
        }
    } else if (output->progress >= PULSE) {
        output->progress -= PULSE;
        output->on_samples_left = WIDTH_SAMPLES;
        output->count++;
        board_pulse_set(pin, true);
    }
}

void pulses_add(const pulse_products_t products[BOARD_PHASE_COUNT]) {
    add_products(&outputs[BOARD_PULSE_ACTIVE], products, BOARD_PULSE_ACTIVE);
    add_products(&outputs[BOARD_PULSE_REACTIVE], products, BOARD_PULSE_REACTIVE);
}

void pulses_step(uint32_t window_samples) {
    advance(&outputs[BOARD_PULSE_ACTIVE]);
    advance(&outputs[BOARD_PULSE_REACTIVE]);
    drive(&outputs[BOARD_PULSE_ACTIVE], BOARD_PULSE_ACTIVE);
    drive(&outputs[BOARD_PULSE_REACTIVE], BOARD_PULSE_REACTIVE);
    if (window_samples == PULSE_HANDOVER_SAMPLE) {
        take_handover(&outputs[BOARD_PULSE_ACTIVE]);
        take_handover(&outputs[BOARD_PULSE_REACTIVE]);
    }
}

void pulses_on_sample(const pulse_products_t products[BOARD_PHASE_COUNT], uint32_t window_samples) {
    pulses_add(products);
    pulses_step(window_samples);
}

void pulses_take_estimates(int64_t estimates[BOARD_PULSE_COUNT]) {
    for (unsigned pin = 0; pin < BOARD_PULSE_COUNT; pin++) {
        estimates[pin] = outputs[pin].estimate;
        outputs[pin].estimate = 0;
    }
}

void pulses_set_scale(board_pulse_t output, unsigned phase, int64_t micro_watts) {
    /* 2^(PULSE_BITS + GAIN_BITS) / (10^9 µWh × 3600 s × 1200 samples), in Q52. */
    const int64_t per_micro_watt_q52 = 139921970;
    const int64_t gain = fixed_multiply(micro_watts * meter_vars.active.pulse_constant, per_micro_watt_q52, 52);
    board_lock_sampling();
    outputs[output].next.gains[phase] = (int32_t)fixed_clamp(gain, 0, LARGEST_GAIN);
    board_unlock_sampling();
}

void pulses_settle(board_pulse_t output, int64_t micro_watt_hours, int64_t estimate) {
    /* The powers of two are cancelled from PULSE / 10^9, which leaves room for any window. */
    const uint32_t divisor = MICRO_WH_PER_KWH >> 9;
    const uint64_t scaled =
        (uint64_t)micro_watt_hours * meter_vars.active.pulse_constant * (PULSE >> 9) + outputs[output].remainder;
    const uint64_t earned = scaled / divisor;
    outputs[output].remainder = (uint32_t)scaled - (uint32_t)earned * divisor;

    handover_t *next = &outputs[output].next;
    board_lock_sampling();
    next->correction = bound_backlog(next->correction + (int64_t)earned - estimate);
    board_unlock_sampling();
}

/* A pulse comes as the register passes the middle of its interval, so the count is the register, rounded. */
void pulses_align(board_pulse_t output, uint64_t register_micro_watt_hours) {
    const uint64_t within_kwh = register_micro_watt_hours % MICRO_WH_PER_KWH;
    const uint64_t within_pulse = within_kwh * meter_vars.active.pulse_constant % MICRO_WH_PER_KWH;
    const int32_t progress = (int32_t)((within_pulse * PULSE / MICRO_WH_PER_KWH + PULSE / 2) % PULSE);
    board_lock_sampling();
    outputs[output].progress = progress;
    board_unlock_sampling();
}

uint32_t pulses_count(board_pulse_t output) {
    board_lock_sampling();
    const uint32_t count = outputs[output].count;
    board_unlock_sampling();
    return count;
}

void pulses_init(void) {
    memset(outputs, 0, sizeof outputs);
    pulses_align(BOARD_PULSE_ACTIVE, 0);
    pulses_align(BOARD_PULSE_REACTIVE, 0);
}

void pulses_start(void) {
    take_handover(&outputs[BOARD_PULSE_ACTIVE]);
    take_handover(&outputs[BOARD_PULSE_REACTIVE]);
}
