/* The link's recorder: triggers, the ring, and set-up against a real interruption. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for setitimer */
#include <signal.h>
#include <sys/time.h>

#include "host.h"

static struct {
    int64_t wide;
    float real;
    int16_t value;
    int16_t limit;
    uint8_t count;
} signals;
static uint8_t secret;

static const link_entry_t entries[] = {LINK_READ_ONLY(signals, LINK_MEMORY)};
static const link_table_t tables[] = {LINK_TABLE(entries)};
static link_recorder_t recorder;
static const link_config_t config = {.tables = tables, .table_count = 1, .recorder = &recorder};
static link_port_t port;
static _Alignas(4) uint8_t buffer[40];

#define START BODY(3, 0)
#define STOP BODY(4, 0)

static body_t variable(uint8_t index, const void *address, body_t rest) {
    return operation(2, BODY(index), AT(address), rest);
}

static uint8_t state(void) {
    return ASK(&port, 0x25, BODY(0, 0x84)).bytes[2];
}

/* Sample n has count n. The others fall by one a sample from 10 to -9, and then jump back. */
static void sample(unsigned from, unsigned to) {
    for (unsigned n = from; n < to; n++) {
        signals.count = (uint8_t)n;
        signals.wide = signals.value = (int16_t)(10 - (int)(n % 20));
        signals.real = (float)signals.value / 2;
        link_recorder_sample(&recorder);
    }
}

static body_t points_in_order(void) {
    body_t ring = ASK(&port, 0x25, BODY(0, 0x83));
    size_t points = ring.bytes[ring.size - 2];
    size_t oldest = ring.bytes[ring.size - 1];
    body_t bytes = ASK(&port, 0x21, AT(buffer), uleb(points));
    body_t ordered = {.size = points};
    for (size_t i = 0; i < points; i++) {
        ordered.bytes[i] = bytes.bytes[1 + (oldest + i) % points];
    }
    return ordered;
}

/* Records the count: four points, two before the trigger. Returns the count at the trigger. */
static uint8_t trigger_point(const void *address, body_t size_trigger_threshold) {
    EXPECT(ASK(&port, 0x24, BODY(0, 1, 4, 2, 4, 2, 0), variable(0, &signals.count, BODY(1, 0)),
               variable(1, address, size_trigger_threshold), START),
           0x00);
    sample(0, 100);
    CHECK(state() == 4);
    body_t points = points_in_order();
    uint8_t at = points.bytes[2];
    EXPECT(points, (uint8_t)(at - 2), (uint8_t)(at - 1), at, (uint8_t)(at + 1));
    return at;
}

static void test_triggers(void) {
    CHECK(trigger_point(&signals.value, BODY(2, 0x26, 0x7D)) == 14); /* falls below -3 */
    CHECK(trigger_point(&signals.value, BODY(2, 0x16, 0x7D)) == 20); /* rises past -3, though it starts above */
    CHECK(trigger_point(&signals.value, BODY(2, 0x56, 0x7D)) == 2);  /* a level needs only the points before it */
    CHECK(trigger_point(&signals.value, BODY(2, 0x26, 10)) == 21);   /* the edge at 1 comes too early */
    CHECK(trigger_point(&signals.value, BODY(2, 0x15, 100)) == 11);  /* unsigned, -1 is large */
    CHECK(trigger_point(&signals.wide, BODY(8, 0x26, 0x7B)) == 16);
    CHECK(trigger_point(&signals.value, BODY(2, 0x16, 10)) == 20); /* above includes the threshold */
    CHECK(trigger_point(&signals.value, BODY(2, 0x36, 5)) == 6);   /* either edge */
    CHECK(trigger_point(&signals.value, BODY(2, 0x25, 0)) == 10);  /* unsigned, nothing is below 0, so 0 counts */
    CHECK(trigger_point(&signals.real, BODY(4, 0x27, 0x80, 0x80, 0x80, 0xFE, 0x0B)) == 14); /* -1.5 is BFC00000 */
    CHECK(trigger_point(&signals.real, BODY(4, 0x27, 0x80, 0x80, 0x80, 0x80, 0x08)) == 11); /* -0 equals 0 */

    body_t by_address = BODY(2, 0xA6);
    append(&by_address, AT(&signals.limit));
    signals.limit = 4;
    CHECK(trigger_point(&signals.value, by_address) == 7);
}

static void test_states(void) {
    EXPECT(ASK(&port, 0x25, BODY(0, 0x82)), 0x40, 5, 40, 0xE8, 0x07, 0, 0);
    CHECK(state() == 0);
    EXPECT(ASK(&port, 0x24, BODY(0), START), 0x88);
    EXPECT(ASK(&port, 0x24, BODY(0, 1, 4, 1, 3, 0, 2), variable(0, &signals.count, BODY(1, 0, 0))), 0x00);
    CHECK(state() == 1);
    ASK(&port, 0x24, BODY(0), START, STOP);
    CHECK(state() == 1);
    ASK(&port, 0x24, BODY(0), START);
    sample(0, 4);
    CHECK(state() == 2);
    ASK(&port, 0x24, BODY(0), STOP);
    CHECK(state() == 3);
    EXPECT(points_in_order(), 0, 3);
    ASK(&port, 0x24, BODY(0), START);
    sample(0, 14);
    ASK(&port, 0x24, BODY(0), STOP);
    sample(14, 20);
    CHECK(state() == 4);
    EXPECT(points_in_order(), 6, 9, 12);
}

static void test_too_many_points_are_clamped(void) {
    EXPECT(ASK(&port, 0x24, BODY(0, 1, 4, 2, 100, 90, 0), variable(0, &signals.count, BODY(1, 0)),
               variable(1, &signals.count, BODY(1, 0x15, 50)), START),
           0x00);
    sample(0, 100);
    body_t points = points_in_order();
    CHECK(points.size == sizeof buffer && points.bytes[0] == 11 && points.bytes[39] == 50);
    /* The variable that only triggers is not counted. */
    CHECK(ASK(&port, 0x25, BODY(0, 0x83)).bytes[3] == 1);
}

static void test_refusals(void) {
    const body_t one_variable = BODY(0, 1, 4, 1, 0, 0, 0);
    body_t secret_threshold = BODY(1, 0x91);
    append(&secret_threshold, AT(&secret));
    EXPECT(ASK(&port, 0x24, one_variable, variable(0, &secret, BODY(1, 0))), 0x89);
    EXPECT(ASK(&port, 0x24, one_variable, variable(0, &signals.count, secret_threshold)), 0x89);
    EXPECT(ASK(&port, 0x24, one_variable, variable(1, &signals.count, BODY(1, 0))), 0x85);
    EXPECT(ASK(&port, 0x24, one_variable, variable(0, &signals.count, BODY(1, 0x15, 0))), 0x86);
    EXPECT(ASK(&port, 0x24, BODY(0), START), 0x88);
    EXPECT(ASK(&port, 0x24, BODY(1), START), 0x94);
    EXPECT(ASK(&port, 0x21, AT(buffer), BODY(41)), 0x89);
}

static volatile sig_atomic_t interrupts;

static void on_timer(int number) {
    (void)number;
    for (size_t i = 0; i < sizeof buffer; i++) {
        link_recorder_sample(&recorder); /* NOLINT(bugprone-signal-handler): this is what it is made for */
    }
    interrupts++;
}

/* The two layouts both fill the buffer, so any mix of them overruns it, and the sanitizer sees that. */
static void test_set_up_while_interrupted(void) {
    CHECK(sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_timer}, NULL) == 0);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 100}, {0, 100}}, NULL) == 0);
    while (interrupts < 3000) {
        EXPECT(ASK(&port, 0x24, BODY(0, 1, 4, 1, 0, 0, 0), variable(0, &signals.count, BODY(1, 0)), START), 0x00);
        EXPECT(ASK(&port, 0x24, BODY(0), variable(0, &signals.wide, BODY(8, 0)), START), 0x00);
    }
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL) == 0);
}

int main(void) {
    void (*const tests[])(void) = {test_triggers, test_states, test_too_many_points_are_clamped, test_refusals,
                                   test_set_up_while_interrupted};
    for (size_t i = 0; i < sizeof tests / sizeof tests[0]; i++) {
        link_recorder_init(&recorder, buffer, sizeof buffer, 1000);
        link_port_init(&port, &config);
        tests[i]();
    }
    return 0;
}
