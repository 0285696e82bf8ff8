/* The three sigma-delta converters run without pause. Each result of phase A starts the delay block, which triggers
 * the SAR converter for the three voltages, and for the thermometer when it is wanted. In microseconds from that
 * result:
 *
 *     0     23    46          83    106   129   152   167
 *     Ia    Ib    Ic          Ua    Ub    Uc    T     Ia ...
 *                 interrupt
 *
 * A current is 250 microseconds old when it is ready, so its voltage is the one that the interrupt before it read. */
#include "board.h"
#include "clocks.h"
#include "cortex-m/load.h"
#include "cortex-m/sample_queue.h"
#include "drivers.h"
#include "registers/analog.h"
#include "registers/system.h"

#define SAR_SLOTS 4U
#define MODULATOR_STARTUP_CLOCKS 123U /* 20 microseconds */
#define SAR_MIDDLE 0x8000
#define SETTLING_SAMPLES 12U
#define UNTIL_RESTARTED UINT32_MAX

/* A sample's captures always take the same way, and timing them would add a third. This is the model's count, with
 * what comes before the other handlers' marks. */
#define UNTIMED_CYCLES_PER_SAMPLE (415U + 64U * BUS_DIVIDER)

/* With no sample for this long the converters have stalled. After a start, the settling comes on top. */
#define STALL_MS 4U
#define STARTING_MS (STALL_MS + 2U + SETTLING_SAMPLES * 1000U / BOARD_SAMPLE_RATE_HZ)

/* Complementing cannot overflow, as negating the lowest count would; the meter removes the offset of one count. */
#define CURRENT_POLARITY (KM34_CURRENT_INVERTED ? -1 : 0)

_Static_assert(MODULATOR_HZ == CONVERSION_CLOCKS * BOARD_CONVERSION_RATE_HZ, "6000 a second");
_Static_assert(KM34_CURRENT_GAIN <= 32U && __builtin_popcount(KM34_CURRENT_GAIN) == 1, "The gain is a power of two");

static board_front_end_t front_end;

static struct {
    board_sample_t *next; /* has its voltages, and waits for its currents */
    board_sample_t *last; /* of this sample */
    volatile uint32_t samples_to_skip;
} capture;

static struct {
    uint32_t pushed, lost; /* the queue's counts, as last seen */
    uint32_t sample_ms;    /* when a sample was last seen to have come */
    uint32_t due_ms;
    bool has_stalled;
} watch;

void sampling_init(void) {
    front_end.voltage_full_scale_mv = KM34_VOLTAGE_FULL_SCALE_MV;
    front_end.current_full_scale_ma = KM34_CURRENT_FULL_SCALE_MA;
    for (uint32_t phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        front_end.voltage_instant_ns[phase] = phase_instant_ns(phase);
        front_end.current_instant_ns[phase] = phase_instant_ns(phase);
    }
    pin_make_output(KM34_PIN_PULSE_ACTIVE);
    pin_make_output(KM34_PIN_PULSE_REACTIVE);
    SIM_SCGC6 |= SIM_SCGC6_AFE | SIM_SCGC6_PDB;
    SIM_MISC_CTL |= SIM_MISC_CTL_PDBADCTRG;
    crossbar_route(XBAR_FROM_AFE_CH0_DONE, XBAR_TO_PDB_TRIGGER);
    irq_set_priority(IRQ_AFE_CH2, PRIORITY_CAPTURE);
}

const board_front_end_t *board_front_end(void) {
    return &front_end;
}

static void start_delay_block(void) {
    const uint32_t all_slots = (1U << SAR_SLOTS) - 1U, voltage_slots = (1U << BOARD_PHASE_COUNT) - 1U;
    PDB_SC = PDB_SC_PDBEN | FIELD(PDB_SC_TRGSEL, PDB_SC_TRGSEL_IS_XBAR);
    for (uint32_t slot = 0; slot < SAR_SLOTS; slot++) {
        PDB_DLY(slot) = sar_trigger_delay(BUS_HZ, slot);
    }
    PDB_MOD = sar_trigger_delay(BUS_HZ, SAR_SLOTS - 1U) + 1U;
    PDB_C1 = FIELD(PDB_C1_EN, voltage_slots) | FIELD(PDB_C1_TOS, all_slots);
    PDB_S = 0;
    PDB_SC |= PDB_SC_LDOK;
}

static void start_current_converters(void) {
    const uint32_t gain = FIELD(AFE_CFR_PGA_GAIN_SEL, AFE_CFR_PGA_GAIN_SEL_IS_1 + __builtin_ctz(KM34_CURRENT_GAIN));
    const uint32_t control = AFE_CR_RST_B | AFE_CR_RESULT_FORMAT | FIELD(AFE_CR_STRTUP_CNT, MODULATOR_STARTUP_CLOCKS);
    AFE_CR = control;
    AFE_CKR = FIELD(AFE_CKR_CLS, AFE_CKR_CLS_IS_PLL) | FIELD(AFE_CKR_DIV, AFE_CKR_DIV_IS_2);
    for (uint32_t phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        AFE_CFR(phase) = FIELD(AFE_CFR_DEC_OSR, AFE_CFR_DEC_OSR_IS_1024) | AFE_CFR_SD_MOD_EN | AFE_CFR_DEC_EN |
                         AFE_CFR_CC | gain | (KM34_CURRENT_GAIN > 1U ? AFE_CFR_PGA_EN : 0U);
        AFE_DR(phase) = phase * PHASE_STAGGER_CLOCKS;
    }
    AFE_DI = AFE_DI_INTEN2;
    AFE_CR = control | AFE_CR_MSTR_EN | AFE_CR_DLY_OK;
    clocks_wait_ms(1U);
    AFE_CR |= AFE_CR_SOFT_TRG0 | AFE_CR_SOFT_TRG1 | AFE_CR_SOFT_TRG2;
}

ALWAYS_INLINE board_sample_t *begin_sample(void) {
    capture.next = sample_queue.head;
    capture.last = capture.next + BOARD_CONVERSIONS_PER_SAMPLE - 1U;
    return capture.next;
}

static void start_converters(void) {
    (void)begin_sample();
    capture.samples_to_skip = SETTLING_SAMPLES;
    sar_follow_triggers();
    zero_cross_start();
    start_delay_block();
    irq_clear_pending(IRQ_AFE_CH2);
    irq_enable(IRQ_AFE_CH2);
    start_current_converters();
    watch.pushed = sample_queue.pushed;
    watch.due_ms = board_time_ms() + STARTING_MS;
}

/* Switching the delay block off is also the only way to free a trigger that has locked. */
static void stop_converters(void) {
    irq_disable(IRQ_AFE_CH2);
    AFE_DI = 0;
    AFE_CR = 0;
    PDB_SC = 0;
    zero_cross_stop();
    sar_convert_on_demand();
}

void sampling_start(void) {
    watch.sample_ms = board_time_ms();
    watch.has_stalled = false;
    start_converters();
}

void sampling_stop(void) {
    stop_converters();

    /* A pulse that was under way would stay on, and drain the battery. */
    board_pulse_set(BOARD_PULSE_ACTIVE, false);
    board_pulse_set(BOARD_PULSE_REACTIVE, false);
}

void sampling_watch(void) {
    const uint32_t now_ms = board_time_ms();
    const uint32_t pushed = sample_queue.pushed;
    const uint32_t lost = sample_queue.lost;
    zero_cross_poll(now_ms);
    if (pushed != watch.pushed) {
        load_add_untimed((pushed - watch.pushed) * UNTIMED_CYCLES_PER_SAMPLE);
        if (watch.has_stalled) {
            meter_on_samples_lost(now_ms - watch.sample_ms);
        } else if (lost != watch.lost) {
            meter_on_samples_lost((lost - watch.lost) * 1000U / BOARD_SAMPLE_RATE_HZ + 1U);
        }
        watch.pushed = pushed;
        watch.lost = lost;
        watch.sample_ms = now_ms;
        watch.due_ms = now_ms + STALL_MS;
        watch.has_stalled = false;
    } else if ((int32_t)(now_ms - watch.due_ms) > 0) {
        watch.has_stalled = true;
        stop_converters();
        start_converters();
    }
}

/* The interrupt comes from phase C's current alone. The others could stop, and repeat their last results for ever. */
ALWAYS_INLINE bool has_all_results(void) {
    const uint32_t currents = AFE_SR_COC0 | AFE_SR_COC1;
    return (AFE_SR & currents) == currents && (ADC_SC1(BOARD_PHASE_COUNT - 1U) & ADC_SC1_COCO) != 0U;
}

ALWAYS_INLINE void read_currents(board_sample_t *conversion) {
    conversion->current[0] = (int32_t)AFE_RR->of[0] ^ CURRENT_POLARITY;
    conversion->current[1] = (int32_t)AFE_RR->of[1] ^ CURRENT_POLARITY;
    conversion->current[2] = (int32_t)AFE_RR->of[2] ^ CURRENT_POLARITY;
}

ALWAYS_INLINE void read_voltages(board_sample_t *conversion) {
    conversion->voltage[0] = (int16_t)((int32_t)ADC_R->of[0] - SAR_MIDDLE);
    conversion->voltage[1] = (int16_t)((int32_t)ADC_R->of[1] - SAR_MIDDLE);
    conversion->voltage[2] = (int16_t)((int32_t)ADC_R->of[2] - SAR_MIDDLE);
}

ALWAYS_INLINE void end_sample(board_sample_t *last) {
    if (!has_all_results() && capture.samples_to_skip == 0U) {
        capture.samples_to_skip = UNTIL_RESTARTED;
    }
    read_currents(last);
    if (capture.samples_to_skip == 0U) {
        sample_queue_push();
    } else {
        capture.samples_to_skip--;
    }
    read_voltages(begin_sample());
}

/* Every result is read, wanted or not: only a read clears its flag, and the chain runs on the flags' edges. The SAR
 * results must be read within 33 microseconds. */
void capture_interrupt(void) {
    board_sample_t *conversion = capture.next;
    if (conversion == capture.last) {
        end_sample(conversion);
    } else {
        capture.next = conversion + 1;
        read_currents(conversion);
        read_voltages(conversion + 1);
    }
}

void board_pulse_set(board_pulse_t output, bool on) {
    if (output == BOARD_PULSE_ACTIVE) {
        pin_write(KM34_PIN_PULSE_ACTIVE, on);
    } else {
        pin_write(KM34_PIN_PULSE_REACTIVE, on);
    }
}
