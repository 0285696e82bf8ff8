/* What the KM34's drivers offer one another. What they offer the meter is in board.h. */
#ifndef KM34_DRIVERS_H
#define KM34_DRIVERS_H

#include <stdbool.h>
#include <stdint.h>

#include "cortex-m/core.h"

/* analog.c: the voltage reference and the SAR converter. Starting the reference takes 35 ms. */
#define SAR_SLOT_TEMPERATURE 3U
void reference_start(void);
void reference_stop(void);
void sar_calibrate(void);
void sar_follow_triggers(void);
void sar_convert_on_demand(void);

/* card.c and service_ports.c: their baud rates hold only on the fast clock, so they rest on the slow one. */
void cards_init(void);
void cards_set_available(bool available);
IN_RAM void cards_on_interrupt(void);
bool cards_were_busy(void); /* since the last call */
void service_ports_init(void);
void service_ports_set_available(bool available);
IN_RAM void uarts_interrupt(void); /* all four share it */
bool service_ports_poll(void);     /* true if a byte waits for the meter */

/* flash.c and spi.c */
void flash_init(void);
void spi_init(void);

/* panel.c */
void panel_init(void);
void panel_interrupt_on_inputs(bool enabled);

/* power.c */
void power_supply_init(void);
/* Call once meter_init() has returned: sampling then runs whenever the power mode allows. */
void power_supply_start_sampling(void);
bool power_supply_is_running(void);

/* rtc.c */
void rtc_init(void);
void rtc_interrupt_each_second(bool enabled);

/* sampling.c */
void sampling_init(void);
void sampling_start(void);
void sampling_stop(void);
/* Restarts converters that have stalled, and tells the meter of every sample that it has missed. */
void sampling_watch(void);
IN_RAM void capture_interrupt(void);

/* watchdog.c. Setting the time-out needs no static memory, and 0 disables the watchdog. After the start-up, it stays
 * on only if the meter has asked for that. */
void watchdog_set_timeout_ms(uint32_t milliseconds);
void watchdog_end_startup(void);

/* zero_cross.c */
void zero_cross_start(void);
void zero_cross_stop(void);
void zero_cross_poll(uint32_t now_ms);

#endif
