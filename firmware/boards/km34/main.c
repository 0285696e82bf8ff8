/* From reset to the main loop. This port has run on a model and not on silicon: see docs/km34.md before programming a
 * chip. */
#include <string.h>

#include "board.h"
#include "clocks.h"
#include "cortex-m/load.h"
#include "cortex-m/sample_queue.h"
#include "cortex-m/startup.h"
#include "drivers.h"
#include "meter.h"
#include "registers/system.h"

/* Long enough for a cold crystal and a first start on empty flash. If a clock never comes, the chip tries again. */
#define STARTUP_WATCHDOG_MS 8000U

/* 1.8 ms at 72 MHz, and 2.7 ms at 24. */
#define TICK_CYCLES (KM34_CORE_MHZ == 72U ? 0x20000U : 0x10000U)

/* A wrong byte here can lock the chip for good. */
static const struct {
    uint8_t backdoor_key[8];
    uint8_t protection[4];
    uint8_t security;
    uint8_t options;
    uint8_t reserved[2];
} flash_configuration __attribute__((section(".flash_configuration"), used)) = {
    .backdoor_key = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF},
    .protection = {0xFF, 0xFF, 0xFF, 0xFF}, /* no region is protected */
    .security = 0xFE,                       /* not secured, mass erase allowed, no backdoor */
    .options = 0xFB,                        /* as erased, but without NMI, whose pin is a key */
    .reserved = {0xFF, 0xFF},
};

/* It only wakes the core. */
IN_RAM static void tick_interrupt(void) {
}

/* Pins and the RTC only wake the core, with interrupts masked, so they have no handlers. */
const vector_table_t vector_table = {
    .stack_top = image_stack_top,
    .reset = reset_handler,
    .nmi = startup_on_fault,
    .hard_fault = startup_on_fault,
    .system_tick = tick_interrupt,
    .irq = {[IRQ_UARTS] = uarts_interrupt, [IRQ_METERING] = metering_interrupt, [IRQ_AFE_CH2] = capture_interrupt},
};

/* Interrupts must find their handlers while the flash is busy. */
static void move_vectors_to_ram(void) {
    static vector_table_t ram_vectors __attribute__((section(".ram_vectors"), aligned(256)));
    ram_vectors = vector_table;
    core_barrier();
    SCB_VTOR = (uint32_t)&ram_vectors;
    core_barrier();
}

/* The core waits for a sample's worth of interrupts between two passes, or for one while bytes are coming: a reply is
 * due two bit times after a request's last. */
static void rest(void) {
    static bool was_busy;
    bool is_busy = false;
    SYST_CVR = 0; /* the tick is only needed when no other interrupt comes */
    for (uint32_t wakes = was_busy ? 1U : BOARD_CONVERSIONS_PER_SAMPLE; wakes > 0U && !is_busy; wakes--) {
        core_wait_for_interrupt();
        is_busy = service_ports_poll() || cards_were_busy();
    }
    was_busy = is_busy;
}

void reset_handler(void) {
    watchdog_set_timeout_ms(STARTUP_WATCHDOG_MS);
    startup_init_memory();
    move_vectors_to_ram();

    pins_init();
    power_supply_init();
    rtc_init();
    clocks_init();
    clocks_run_fast();
    reference_start();
    sar_calibrate();

    load_start(CORE_HZ, TICK_CYCLES);
    flash_init();
    spi_init();
    panel_init();
    sampling_init();
    service_ports_init();
    cards_init();
    irq_set_priority(IRQ_UARTS, PRIORITY_SERIAL);
    irq_enable(IRQ_UARTS);

    meter_init();
    watchdog_end_startup();
    sample_queue_start();
    power_supply_start_sampling();
    for (;;) {
        meter_poll();
        if (power_supply_is_running()) {
            sampling_watch();
            rest();
        }
    }
}

const char *board_name(void) {
    return "km34";
}

void board_unique_id(uint8_t id[BOARD_UNIQUE_ID_BYTES]) {
    const uint32_t words[] = {SIM_UIDL, SIM_UIDML, SIM_UIDMH, SIM_UIDH};
    memcpy(id, words, BOARD_UNIQUE_ID_BYTES);
}

const char *board_factory_password(void) {
    return KM34_FACTORY_PASSWORD;
}
