/* The voltage reference and the SAR converter, which also serves the thermometer. */
#include "registers/analog.h"
#include "board.h"
#include "clocks.h"
#include "drivers.h"
#include "registers/system.h"

#define REFERENCE_SETTLING_MS 35U

#define SAR_16_BITS (FIELD(ADC_CFG1_MODE, ADC_CFG1_MODE_IS_16_BITS) | ADC_CFG1_ADLSMP)
#define SAR_REFERENCE FIELD(ADC_SC2_REFSEL, ADC_SC2_REFSEL_IS_VREF)

#define TEMPERATURE_TRIGGER FIELD(PDB_C1_EN, 1U << SAR_SLOT_TEMPERATURE)
/* More than two rounds of the triggers. */
#define TRIGGER_TIMEOUT_US 500U

static uint16_t temperature_counts;

/* Both trims come from the factory. */
void reference_start(void) {
    SIM_SCGC4 |= SIM_SCGC4_VREF;
    PMC_REGSC = PMC_REGSC_BGEN;
    SIM_MISC_CTL = (SIM_MISC_CTL & ~(SIM_MISC_CTL_VREFBUFPD | SIM_MISC_CTL_VREFBUFOUTEN)) |
                   (KM34_EXTERNAL_REFERENCE ? SIM_MISC_CTL_VREFBUFINSEL : 0U);
    VREF_VREFH_TRM |= VREF_VREFH_TRM_CHOPEN;
    VREF_VREFH_SC = VREF_VREFH_SC_VREFEN | VREF_VREFH_SC_REGEN | VREF_VREFH_SC_ICOMPEN |
                    FIELD(VREF_VREFH_SC_MODE_LV, VREF_VREFH_SC_MODE_LV_IS_HIGH_POWER);
    VREF_VREFL_TRM = (VREF_VREFL_TRM & VREF_VREFL_TRM_VREFL_TRIM) | VREF_VREFL_TRM_VREFL_EN |
                     (KM34_EXTERNAL_REFERENCE ? VREF_VREFL_TRM_VREFL_SEL : 0U);
    clocks_wait_ms(REFERENCE_SETTLING_MS);
}

void reference_stop(void) {
    VREF_VREFL_TRM &= (uint8_t)~VREF_VREFL_TRM_VREFL_EN;
    VREF_VREFH_SC = 0;
    SIM_MISC_CTL |= SIM_MISC_CTL_VREFBUFPD;
    PMC_REGSC = 0;
}

static uint16_t wait_for_conversion(void) {
    while ((ADC_SC1(0U) & ADC_SC1_COCO) == 0U) {
    }
    return (uint16_t)ADC_R->of[0];
}

/* The converter measures its own capacitors. If that fails, the gain would differ from one start to the next and
 * spoil the meter's calibration, so it is repeated until it works or the start-up watchdog resets the chip. */
void sar_calibrate(void) {
    SIM_SCGC6 |= SIM_SCGC6_ADC;
    ADC_CFG1 = SAR_16_BITS | FIELD(ADC_CFG1_ADIV, ADC_CFG1_ADIV_IS_8);
    ADC_SC2 = SAR_REFERENCE;
    do {
        ADC_SC3 = ADC_SC3_CAL | ADC_SC3_CALF | ADC_SC3_AVGE | FIELD(ADC_SC3_AVGS, ADC_SC3_AVGS_IS_32);
        (void)wait_for_conversion();
    } while ((ADC_SC3 & ADC_SC3_CALF) != 0U);
    ADC_PG = 0x8000U | (ADC_CLP0 + ADC_CLP1 + ADC_CLP2 + ADC_CLP3 + ADC_CLP4 + ADC_CLPS) / 2U;
    ADC_SC3 = 0;
    sar_convert_on_demand();
}

static uint16_t convert_temperature(void) {
    ADC_SC1(0U) = KM34_TEMPERATURE_ADC_CHANNEL;
    return wait_for_conversion();
}

/* Its own clock works whatever the bus does. */
void sar_convert_on_demand(void) {
    ADC_SC2 = SAR_REFERENCE;
    ADC_CFG1 = SAR_16_BITS | ADC_CFG1_ADLPC | FIELD(ADC_CFG1_ADICLK, ADC_CFG1_ADICLK_IS_ASYNCHRONOUS);
}

void sar_follow_triggers(void) {
    static const uint8_t channels[BOARD_PHASE_COUNT] = KM34_VOLTAGE_ADC_CHANNELS;
    temperature_counts = convert_temperature();
    ADC_CFG1 = SAR_16_BITS | FIELD(ADC_CFG1_ADIV, ADC_CFG1_ADIV_IS_4);
    ADC_SC2 = SAR_REFERENCE | ADC_SC2_ADTRG;
    for (uint32_t phase = 0; phase < BOARD_PHASE_COUNT; phase++) {
        ADC_SC1(phase) = channels[phase];
    }
    ADC_SC1(SAR_SLOT_TEMPERATURE) = KM34_TEMPERATURE_ADC_CHANNEL;
}

/* The thermometer joins one round of the voltages. A second conversion would lock the triggers, so metering must not
 * hold this up. While the converters are stalled, the last result stands. */
static uint16_t convert_temperature_between_voltages(void) {
    board_lock_sampling();
    (void)ADC_R->of[SAR_SLOT_TEMPERATURE];
    PDB_C1 |= TEMPERATURE_TRIGGER;
    const uint32_t began_us = board_time_us();
    bool is_complete = false;
    while (!is_complete && board_time_us() - began_us < TRIGGER_TIMEOUT_US) {
        is_complete = (ADC_SC1(SAR_SLOT_TEMPERATURE) & ADC_SC1_COCO) != 0U;
    }
    PDB_C1 &= ~TEMPERATURE_TRIGGER;
    board_unlock_sampling();
    if (is_complete) {
        temperature_counts = (uint16_t)ADC_R->of[SAR_SLOT_TEMPERATURE];
    }
    return temperature_counts;
}

bool board_temperature_read(int16_t *centi_celsius) {
    static const int32_t microvolts[THERMOMETER_POINTS] = KM34_TEMPERATURE_MICROVOLTS;
    const bool sampling = (ADC_SC2 & ADC_SC2_ADTRG) != 0U;
    const uint16_t counts = sampling ? convert_temperature_between_voltages() : convert_temperature();
    return thermometer_centi_celsius(microvolts, counts, centi_celsius);
}
