/* The time that interrupts take, for board_busy_us(). Each handler begins and ends with these two. */
#ifndef CORTEX_M_LOAD_H
#define CORTEX_M_LOAD_H

#include "core.h"

/* What a handler cannot time itself: the core's entry and return, and the saving of registers. */
#define LOAD_UNTIMED_CYCLES 50U

extern volatile uint32_t load_busy_cycles;

typedef struct {
    uint32_t busy_cycles, tick;
} load_mark_t;

/* Starts SysTick, which counts the core's clock. Its period is a multiple of 65536 cycles, longer than any handler. */
void load_start(uint32_t core_hz, uint32_t period_cycles);

/* For the main loop: what a handler has taken that does not time itself. */
void load_add_untimed(uint32_t cycles);

ALWAYS_INLINE load_mark_t load_begin(void) {
    return (load_mark_t){load_busy_cycles, SYST_CVR};
}

/* Counting on from the mark replaces what nested handlers have added, since their time is part of this one's. */
ALWAYS_INLINE void load_end(load_mark_t mark) {
    load_busy_cycles = mark.busy_cycles + (uint16_t)(mark.tick - SYST_CVR) + LOAD_UNTIMED_CYCLES;
}

#endif
