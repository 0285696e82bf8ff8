#include "load.h"

#include "board.h"

volatile uint32_t load_busy_cycles;

static struct {
    uint32_t cycles_per_us;
    uint32_t counted_cycles;
    uint32_t busy_us;
} load;

void load_start(uint32_t core_hz, uint32_t period_cycles) {
    load.cycles_per_us = (core_hz + 500000U) / 1000000U;
    SYST_RVR = period_cycles - 1U;
    SYST_CVR = 0;
    SYST_CSR = SYST_CSR_CLKSOURCE | SYST_CSR_ENABLE;
}

void load_add_untimed(uint32_t cycles) {
    load.counted_cycles -= cycles;
}

uint32_t board_busy_us(void) {
    const uint32_t whole_us = (load_busy_cycles - load.counted_cycles) / load.cycles_per_us;
    load.counted_cycles += whole_us * load.cycles_per_us;
    load.busy_us += whole_us;
    return load.busy_us;
}
