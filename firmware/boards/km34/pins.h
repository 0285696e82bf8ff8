#ifndef KM34_PINS_H
#define KM34_PINS_H

#include <stdbool.h>
#include <stdint.h>

#include "cortex-m/core.h"
#include "registers/io.h"

/* A pin and the way it is wired, as one constant: PIN('A', 4) | PULL_UP | ACTIVE_LOW. */
typedef uint16_t pin_t;

#define PIN(letter, number) ((pin_t)(((letter) - 'A') * 8 + (number)))
#define PIN_NUMBER_BITS 0x7U
#define PIN_PORT_BITS 0x78U
#define ALT(function) ((pin_t)((function) << 8))
#define ACTIVE_LOW 0x1000U
#define PULL_UP 0x2000U
#define OPEN_DRAIN 0x4000U

/* Turns on the clocks of every port and of the crossbar. */
void pins_init(void);

/* Hands the pin to the peripheral that its ALT() names. */
void pin_connect(pin_t pin);

/* Leaves it floating, without its pull-up or its input buffer. */
void pin_disconnect(pin_t pin);

/* Makes it a plain output, inactive, or a plain input. */
void pin_make_output(pin_t pin);
void pin_make_input(pin_t pin);

ALWAYS_INLINE uint32_t pin_gpio(pin_t pin) {
    return GPIO(FIELD_OF(PIN_PORT_BITS, pin));
}

ALWAYS_INLINE uint8_t pin_bit(pin_t pin) {
    return (uint8_t)(1U << (pin & PIN_NUMBER_BITS));
}

/* The set and clear registers need no lock, though the pulse outputs share their port with the main loop. */
ALWAYS_INLINE void pin_write(pin_t pin, bool active) {
    if (active == ((pin & ACTIVE_LOW) == 0U)) {
        GPIO_PSOR(pin_gpio(pin)) = pin_bit(pin);
    } else {
        GPIO_PCOR(pin_gpio(pin)) = pin_bit(pin);
    }
}

bool pin_read(pin_t pin);

/* Either way, edges seen so far are forgotten. */
void pin_interrupt_on_edges(pin_t pin, bool enabled);

/* Connects an XBAR_FROM_ signal to an XBAR_TO_ one. */
void crossbar_route(uint32_t from, uint32_t to);

/* Makes a channel of the quad timer give a square wave, for the crossbar to carry. */
void timer_start_square_wave(uint32_t number, uint32_t hertz);

#endif
