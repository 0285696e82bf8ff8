#include "pins.h"

#include "arithmetic.h"
#include "clocks.h"
#include "registers/io.h"
#include "registers/system.h"
#include "registers/timers.h"

#define ALT_BITS 0x700U

static volatile uint32_t *control_of(pin_t pin) {
    return &PORT_PCR(PORT(FIELD_OF(PIN_PORT_BITS, pin)), pin & PIN_NUMBER_BITS);
}

static void select_function(pin_t pin, uint32_t function) {
    *control_of(pin) = FIELD(PORT_PCR_MUX, function) | ((pin & PULL_UP) != 0U ? PORT_PCR_PE | PORT_PCR_PS : 0U) |
                       ((pin & OPEN_DRAIN) != 0U ? PORT_PCR_ODE : 0U);
}

void pins_init(void) {
    SIM_SCGC5 |= SIM_SCGC5_PORTA * 0x1FFU | SIM_SCGC5_XBAR; /* A to I */
    SIM_SCGC6 |= SIM_SCGC6_PORTJ * 0xFU;                    /* J to M */
}

void pin_connect(pin_t pin) {
    select_function(pin, FIELD_OF(ALT_BITS, pin));
}

void pin_disconnect(pin_t pin) {
    *control_of(pin) = 0;
}

void pin_make_output(pin_t pin) {
    pin_write(pin, false);
    GPIO_PDDR(pin_gpio(pin)) |= pin_bit(pin);
    select_function(pin, PORT_PCR_MUX_IS_GPIO);
}

void pin_make_input(pin_t pin) {
    GPIO_PDDR(pin_gpio(pin)) &= (uint8_t)~pin_bit(pin);
    select_function(pin, PORT_PCR_MUX_IS_GPIO);
}

bool pin_read(pin_t pin) {
    const bool high = (GPIO_PDIR(pin_gpio(pin)) & pin_bit(pin)) != 0U;
    return high == ((pin & ACTIVE_LOW) == 0U);
}

void pin_interrupt_on_edges(pin_t pin, bool enabled) {
    volatile uint32_t *control = control_of(pin);
    *control =
        (*control & ~PORT_PCR_IRQC) | PORT_PCR_ISF | FIELD(PORT_PCR_IRQC, enabled ? PORT_PCR_IRQC_IS_EITHER_EDGE : 0U);
}

void crossbar_route(uint32_t from, uint32_t to) {
    const uint32_t shift = 8U * (to % 2U);
    XBAR_SEL(to / 2U) = (uint16_t)((XBAR_SEL(to / 2U) & ~(0xFFU << shift)) | (from << shift));
}

void timer_start_square_wave(uint32_t number, uint32_t hertz) {
    const uint32_t timer = TMR(number);
    SIM_SCGC5 |= SIM_SCGC5_TMR0 << number;
    TMR_CNTR(timer) = 0;
    TMR_COMP1(timer) = (uint16_t)(half_period_counts(BUS_HZ, hertz) - 1U);
    TMR_SCTRL(timer) = TMR_SCTRL_OEN;
    TMR_CTRL(timer) = FIELD(TMR_CTRL_CM, TMR_CTRL_CM_IS_RISING_EDGES) | FIELD(TMR_CTRL_PCS, TMR_CTRL_PCS_IS_BUS) |
                      TMR_CTRL_LENGTH | FIELD(TMR_CTRL_OUTMODE, TMR_CTRL_OUTMODE_IS_TOGGLE);
}
