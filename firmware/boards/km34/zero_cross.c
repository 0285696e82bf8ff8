/* Comparator 2 squares one phase voltage, and timer 2 captures its rising edges. */
#include "board.h"
#include "clocks.h"
#include "drivers.h"
#include "registers/analog.h"
#include "registers/system.h"
#include "registers/timers.h"

#define TIMER_NUMBER 2U
#define TIMER TMR(TIMER_NUMBER)
#define TIMER_HZ (BUS_HZ / 16U)
#define CAPTURING FIELD(TMR_SCTRL_CAPTURE_MODE, TMR_SCTRL_CAPTURE_MODE_IS_RISING_EDGE)

/* The timer holds one edge, and wraps in 43 ms. After a poll that comes later than this, one may have been missed. */
#define LATEST_POLL_MS 6U
#define LONGEST_PERIOD_MS 36U

/* Half the reference, in the 64 steps of the comparator's DAC. */
#define THRESHOLD_STEP 31U

static struct {
    uint32_t poll_ms, edge_ms;
    uint16_t last_capture;
    uint16_t period_counts;
    uint8_t phase;
    uint8_t edges_to_skip;
} zero_cross;

/* Switching the input can make an edge of its own, and the first true one only starts a period. */
static void watch_phase(uint8_t phase) {
    static const uint8_t inputs[BOARD_PHASE_COUNT] = KM34_VOLTAGE_COMPARATOR_INPUTS;
    CMP_MUXCR(CMP2) = (uint8_t)(FIELD(CMP_MUXCR_PSEL, inputs[phase]) | FIELD(CMP_MUXCR_MSEL, CMP_MUXCR_MSEL_IS_DAC));
    zero_cross.phase = phase;
    zero_cross.period_counts = 0;
    zero_cross.edges_to_skip = 2;
}

void zero_cross_start(void) {
    SIM_SCGC4 |= SIM_SCGC4_CMP;
    CMP_DACCR(CMP2) = CMP_DACCR_DACEN | FIELD(CMP_DACCR_VOSEL, THRESHOLD_STEP);
    CMP_CR0(CMP2) = FIELD(CMP_CR0_FILTER_CNT, 7U) | FIELD(CMP_CR0_HYSTCTR, 3U);
    CMP_FPR(CMP2) = UINT8_MAX;
    watch_phase(zero_cross.phase);
    CMP_CR1(CMP2) = CMP_CR1_EN;

    SIM_SCGC5 |= SIM_SCGC5_TMR2;
    SIM_MISC_CTL |= SIM_MISC_CTL_TMR2SCSEL;
    crossbar_route(XBAR_FROM_CMP2, XBAR_TO_TMR2_CAPTURE);
    TMR_SCTRL(TIMER) = CAPTURING;
    TMR_CTRL(TIMER) = FIELD(TMR_CTRL_CM, TMR_CTRL_CM_IS_RISING_EDGES) | FIELD(TMR_CTRL_PCS, TMR_CTRL_PCS_IS_BUS_BY_16) |
                      FIELD(TMR_CTRL_SCS, TIMER_NUMBER);
}

void zero_cross_stop(void) {
    SIM_SCGC4 |= SIM_SCGC4_CMP; /* the meter may go to low power before sampling has ever started */
    CMP_CR1(CMP2) = 0;
    CMP_DACCR(CMP2) = 0;
    zero_cross.period_counts = 0;
}

void zero_cross_poll(uint32_t now_ms) {
    if (now_ms - zero_cross.poll_ms > LATEST_POLL_MS) {
        zero_cross.edges_to_skip = 2;
    }
    zero_cross.poll_ms = now_ms;
    if ((TMR_SCTRL(TIMER) & TMR_SCTRL_IEF) != 0U) {
        const uint16_t capture = TMR_CAPT(TIMER);
        TMR_SCTRL(TIMER) = CAPTURING;
        if (zero_cross.edges_to_skip != 0U) {
            zero_cross.edges_to_skip--;
        } else {
            zero_cross.period_counts = (uint16_t)(capture - zero_cross.last_capture);
        }
        zero_cross.last_capture = capture;
        zero_cross.edge_ms = now_ms;
    } else if (now_ms - zero_cross.edge_ms > LONGEST_PERIOD_MS) {
        zero_cross.period_counts = 0;
        zero_cross.edges_to_skip = 1;
    }
}

uint32_t board_mains_period_ns(uint8_t phase) {
    if (phase != zero_cross.phase) {
        watch_phase(phase);
    }
    return (uint32_t)(zero_cross.period_counts * 1000000000ULL / TIMER_HZ);
}
