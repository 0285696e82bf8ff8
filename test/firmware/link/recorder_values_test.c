/* The recorder's copies and comparisons, for every size, alignment and type, against those of C. */
#include <math.h>

#include "host.h"

enum { UNSIGNED = 1, SIGNED = 2, FLOAT = 3, RISING_EDGE = 0x10, BELOW_LEVEL = 0x60, BY_ADDRESS = 0x80 };
enum { SET_RECORDER = 0x24, GET_RECORDER = 0x25, RUNNING = 2 };

typedef union {
    uint8_t bytes[8];
    uint8_t u8;
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;
    int8_t i8;
    int16_t i16;
    int32_t i32;
    int64_t i64;
    float f32;
    double f64;
} number_t;

static _Alignas(8) uint8_t memory[32];
static _Alignas(8) uint8_t buffer[16];
static const link_entry_t entries[] = {LINK_READ_ONLY(memory, LINK_MEMORY)};
static const link_table_t tables[] = {LINK_TABLE(entries)};
static link_recorder_t recorder;
static const link_config_t config = {.tables = tables, .table_count = 1, .recorder = &recorder};
static link_port_t port;

static bool is_running(void) {
    return ASK(&port, GET_RECORDER, BODY(0, 0x84)).bytes[2] == RUNNING;
}

static bool is_less(number_t a, number_t b, uint8_t size, uint8_t type) {
    if (type == FLOAT) {
        return size == 4 ? a.f32 < b.f32 : a.f64 < b.f64;
    }
    if (type == SIGNED) {
        return size == 1 ? a.i8 < b.i8 : size == 2 ? a.i16 < b.i16 : size == 4 ? a.i32 < b.i32 : a.i64 < b.i64;
    }
    return size == 1 ? a.u8 < b.u8 : size == 2 ? a.u16 < b.u16 : size == 4 ? a.u32 < b.u32 : a.u64 < b.u64;
}

static number_t of_bits(uint64_t bits, uint8_t size) {
    return size == 1   ? (number_t){.u8 = (uint8_t)bits}
           : size == 2 ? (number_t){.u16 = (uint16_t)bits}
           : size == 4 ? (number_t){.u32 = (uint32_t)bits}
                       : (number_t){.u64 = bits};
}

static uint64_t bits_of(number_t number, uint8_t size) {
    return size == 1 ? number.u8 : size == 2 ? number.u16 : size == 4 ? number.u32 : number.u64;
}

/* Of either sign: zeros, neighbours that differ in one byte, and the limits. Returns how many. */
static size_t list_numbers(number_t *numbers, uint8_t size, uint8_t type) {
    const uint64_t sign = UINT64_C(1) << (8 * size - 1), ordinary = UINT64_C(0x4122334455667788) >> (64 - 8 * size);
    const uint64_t infinity = size == 4 ? (number_t){.f32 = INFINITY}.u32 : (number_t){.f64 = INFINITY}.u64;
    uint64_t magnitudes[12] = {0, 1, type == FLOAT ? infinity : sign - 1, ordinary};
    size_t count = 4;
    for (unsigned byte = 0; byte < size; byte++) {
        magnitudes[count++] = ordinary + (UINT64_C(1) << 8 * byte);
    }
    for (size_t index = 0; index < count; index++) {
        numbers[2 * index] = of_bits(magnitudes[index], size);
        numbers[2 * index + 1] = of_bits(magnitudes[index] | sign, size);
    }
    return 2 * count;
}

/* One point, which a leading variable of one or two bytes puts at an odd or an even place. */
static void check_one_sample(const uint8_t *value, uint8_t size, uint8_t lead, body_t trigger, bool triggers) {
    body_t rest = BODY(size);
    append(&rest, trigger);
    memset(buffer, 0, sizeof buffer);
    EXPECT(ASK(&port, SET_RECORDER, BODY(0, 1, 4, 2, 1, 0, 0), operation(2, BODY(0), AT(memory), BODY(lead, 0)),
               operation(2, BODY(1), AT(value), rest), BODY(3, 0)),
           0x00);
    link_recorder_sample(&recorder);
    CHECK(is_running() != triggers);
    CHECK(memcmp(buffer, memory, lead) == 0 && memcmp(buffer + lead, value, size) == 0 && buffer[lead + size] == 0);
}

static void check_pair(number_t value, number_t threshold, uint8_t size, uint8_t type) {
    const bool is_below = is_less(value, threshold, size, type);
    for (unsigned places = 0; places < 32; places++) {
        uint8_t *value_at = &memory[places % 4], *threshold_at = &memory[16 + places / 4 % 4];
        memset(memory, 0xA5, sizeof memory);
        memcpy(value_at, value.bytes, size);
        memcpy(threshold_at, threshold.bytes, size);
        body_t trigger = BODY(type | BELOW_LEVEL | BY_ADDRESS);
        append(&trigger, AT(threshold_at));
        check_one_sample(value_at, size, (uint8_t)(1 + places / 16), trigger, is_below);
    }
    /* Signed constants have another encoding, and an unsigned 0 another meaning: recorder_test.c has both. */
    if (type == FLOAT || (type == UNSIGNED && bits_of(threshold, size) != 0)) {
        body_t trigger = BODY(type | BELOW_LEVEL);
        append(&trigger, uleb(bits_of(threshold, size)));
        check_one_sample(&memory[3], size, 1, trigger, is_below);
    }
}

static void test_every_comparison(void) {
    for (uint8_t size = 1; size <= 8; size *= 2) {
        const uint8_t last_type = size < 4 ? SIGNED : FLOAT;
        for (uint8_t type = UNSIGNED; type <= last_type; type++) {
            number_t numbers[24];
            const size_t count = list_numbers(numbers, size, type);
            for (size_t pair = 0; pair < count * count; pair++) {
                check_pair(numbers[pair / count], numbers[pair % count], size, type);
            }
        }
    }
}

/* The even variables wait for a rising edge, and the odd ones have no trigger. */
static void test_each_variable_has_its_own_edge(void) {
    for (uint8_t rising = 0; rising < LINK_RECORDER_VARIABLES; rising++) {
        EXPECT(ASK(&port, SET_RECORDER, BODY(0, 1, 4, LINK_RECORDER_VARIABLES, 1, 0, 0)), 0x00);
        for (uint8_t index = 0; index < LINK_RECORDER_VARIABLES; index++) {
            const uint8_t trigger = index % 2 == 0 ? UNSIGNED | RISING_EDGE : RISING_EDGE;
            EXPECT(
                ASK(&port, SET_RECORDER, BODY(0), operation(2, BODY(index), AT(&memory[index]), BODY(1, trigger, 5))),
                0x00);
        }
        EXPECT(ASK(&port, SET_RECORDER, BODY(0, 3, 0)), 0x00);
        memset(memory, 9, sizeof memory);
        link_recorder_sample(&recorder);
        memory[rising] = 0;
        link_recorder_sample(&recorder);
        CHECK(is_running());
        memory[rising] = 9;
        link_recorder_sample(&recorder);
        CHECK(is_running() == (rising % 2 != 0));
    }
}

int main(void) {
    link_recorder_init(&recorder, buffer, sizeof buffer, 1000);
    link_port_init(&port, &config);
    test_every_comparison();
    test_each_variable_has_its_own_edge();
    return 0;
}
