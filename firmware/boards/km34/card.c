/* ISO 7816 on UART3 and UART1, the two that have that mode. They count the core clock. The UART keeps the guard time
 * and repeats characters for T=0, without end unless it is stopped; waiting times and everything above them are the
 * reader's. */
#include <string.h>

#include "board.h"
#include "clocks.h"
#include "drivers.h"
#include "registers/io.h"
#include "registers/system.h"
#include "serial.h"

#define CLOCK_TIMER 3U
#define CARD_HZ (BUS_HZ / 6U)
#define REPETITIONS 3U
#define REPETITION_ERRORS (UART_IS7816_RXT | UART_IS7816_TXT)

_Static_assert(KM34_CARD_SLOTS <= BOARD_CARD_MAX_SLOTS, "Only two UARTs speak ISO 7816");

static const struct {
    pin_t supply, reset, io, clock;
    uint8_t clock_route;
} wiring[BOARD_CARD_MAX_SLOTS] = {
    {KM34_PIN_CARD_SUPPLY, KM34_PIN_CARD_RESET, KM34_PIN_CARD_IO, KM34_PIN_CARD_CLOCK, KM34_CARD_CLOCK_ROUTE},
    {KM34_PIN_MODULE_SUPPLY, KM34_PIN_MODULE_RESET, KM34_PIN_MODULE_IO, KM34_PIN_MODULE_CLOCK, KM34_MODULE_CLOCK_ROUTE},
};

static struct {
    bool available;
    volatile bool were_busy;
    volatile bool powered[BOARD_CARD_MAX_SLOTS];
    volatile bool has_failed[BOARD_CARD_MAX_SLOTS]; /* the UART is off until the reader has heard of it */
    uint8_t damaged[BOARD_CARD_MAX_SLOTS][BYTE_QUEUE_PLACES / 8U]; /* a bit for each place in `received` */
    byte_queue_t received[BOARD_CARD_MAX_SLOTS];
} cards;

ALWAYS_INLINE uint32_t uart_of(uint32_t slot) {
    return slot == 0U ? UART(3U) : UART(1U);
}

void cards_init(void) {
    SIM_SCGC4 |= SIM_SCGC4_UART1 | SIM_SCGC4_UART3;
    timer_start_square_wave(CLOCK_TIMER, CARD_HZ);
    for (uint8_t slot = 0; slot != KM34_CARD_SLOTS; slot++) {
        crossbar_route(XBAR_FROM_TMR3, wiring[slot].clock_route);
        const uint32_t uart = uart_of(slot);
        UART_PFIFO(uart) |= UART_PFIFO_RXFE | UART_PFIFO_TXFE;
        UART_RWFIFO(uart) = SERIAL_RECEIVE_MARK;
        UART_IE7816(uart) = REPETITION_ERRORS;
    }
    cards_set_available(true);
}

/* To the reader, the cards have been taken out. One that is left in must not hold a pull-up low on the battery. */
void cards_set_available(bool available) {
    cards.available = available;
    if (KM34_CARD_SLOTS != 0U) {
        pin_make_input(KM34_PIN_CARD_DETECT);
    }
    if (KM34_CARD_SLOTS != 0U && !available) {
        pin_disconnect(KM34_PIN_CARD_DETECT);
    }
    for (uint8_t slot = 0; slot != KM34_CARD_SLOTS; slot++) {
        board_card_set_contacts(slot, BOARD_CARD_OFF);
    }
}

IN_RAM static void silence(uint32_t uart) {
    UART_C2(uart) = 0;
    UART_C3(uart) = 0;
    UART_CFIFO(uart) = UART_CFIFO_RXFLUSH | UART_CFIFO_TXFLUSH;
    UART_IS7816(uart) = REPETITION_ERRORS;
}

ALWAYS_INLINE void listen(uint32_t uart) {
    UART_C3(uart) = SERIAL_ERROR_INTERRUPTS;
    UART_C2(uart) = SERIAL_LISTENING;
}

/* On the one wire, what the receiver hears while we send is our own echo. */
ALWAYS_INLINE void take_characters(uint32_t slot, bool are_echoes) {
    byte_queue_t *queue = &cards.received[slot];
    const uint8_t head = queue->head;
    const int32_t damaged_byte = serial_empty_fifo(uart_of(slot), queue);
    if (are_echoes) {
        queue->head = head;
    } else if (damaged_byte != SERIAL_NO_DAMAGE) {
        cards.damaged[slot][queue->head / 8U] |= (uint8_t)(1U << queue->head % 8U);
        (void)byte_queue_put(queue, (uint8_t)damaged_byte);
    }
    cards.were_busy = true;
}

/* For the interrupt, and for the main loop with interrupts masked. */
IN_RAM static void serve(uint32_t slot) {
    const uint32_t uart = uart_of(slot);
    const uint32_t status = UART_S1(uart);
    const bool is_sending = (UART_C2(uart) & UART_C2_TCIE) != 0U;
    if (UART_RCFIFO(uart) != 0U || (status & (UART_S1_RDRF | SERIAL_ERRORS)) != 0U) {
        take_characters(slot, is_sending);
    }
    if ((UART_IS7816(uart) & REPETITION_ERRORS) != 0U || byte_queue_room(&cards.received[slot]) < UART_FIFO_BYTES) {
        silence(uart);
        cards.has_failed[slot] = true;
    } else if (is_sending && (status & UART_S1_TC) != 0U) {
        listen(uart);
    }
}

void cards_on_interrupt(void) {
    for (uint32_t slot = 0; slot != KM34_CARD_SLOTS; slot++) {
        if (cards.powered[slot]) {
            serve(slot);
        }
    }
}

bool cards_were_busy(void) {
    const bool were_busy = cards.were_busy;
    cards.were_busy = false;
    return were_busy;
}

uint8_t board_card_slot_count(void) {
    return KM34_CARD_SLOTS;
}

uint32_t board_card_clock_hz(void) {
    return CARD_HZ;
}

bool board_card_present(uint8_t slot) {
    return cards.available && (slot != 0U || pin_read(KM34_PIN_CARD_DETECT));
}

static void deactivate(uint8_t slot) {
    pin_make_output(wiring[slot].reset);
    pin_make_output(wiring[slot].clock);
    silence(uart_of(slot));
    pin_make_output(wiring[slot].io);
    pin_make_output(wiring[slot].supply);
    byte_queue_clear(&cards.received[slot]);
    memset(cards.damaged[slot], 0, sizeof cards.damaged[slot]);
    cards.has_failed[slot] = false;
    cards.powered[slot] = false;
}

/* The supply gets time to rise, and with it the pulled-up I/O line, before the UART listens. */
static void activate(uint8_t slot) {
    pin_write(wiring[slot].supply, true);
    pin_connect(wiring[slot].io);
    clocks_wait_ms(1U);
    cards.powered[slot] = true;
    listen(uart_of(slot));
    pin_connect(wiring[slot].clock);
}

void board_card_set_contacts(uint8_t slot, board_card_contacts_t contacts) {
    if (contacts == BOARD_CARD_OFF || !cards.available) {
        deactivate(slot);
        return;
    }
    if (!cards.powered[slot]) {
        activate(slot);
    }
    pin_write(wiring[slot].reset, contacts == BOARD_CARD_RUNNING);
}

/* The guard time and the thresholds can be written only while the ISO mode is off. To the UART an extra guard time
 * of 255 would mean the shortest one. */
void board_card_set_line(uint8_t slot, const board_card_line_t *line) {
    const uint32_t uart = uart_of(slot);
    UART_C2(uart) = 0;
    UART_C7816(uart) = 0;
    serial_set_baud_rate(uart, CORE_HZ, CARD_HZ / line->clocks_per_bit);
    UART_C1(uart) = UART_C1_LOOPS | UART_C1_RSRC | UART_C1_M | UART_C1_PE | (line->odd_parity ? UART_C1_PT : 0U);
    UART_WN7816(uart) = line->extra_guard_bits == UINT8_MAX ? UINT8_MAX - 1U : line->extra_guard_bits;
    UART_ET7816(uart) = FIELD(UART_ET7816_TXTHRESHOLD, REPETITIONS) | FIELD(UART_ET7816_RXTHRESHOLD, REPETITIONS);
    UART_C7816(uart) = UART_C7816_ISO_7816E | (line->repeat_on_error ? UART_C7816_ANACK : UART_C7816_TTYPE);
    if (cards.powered[slot]) {
        listen(uart);
    }
}

/* The interrupt at the end of the last character turns the line round. In T=1 the UART would do that by itself four
 * characters after its length counter ran out. The counter can be loaded only with the transmitter off, so that is
 * done whenever sending begins, and 255 is enough for the longest block. After a failure, bytes are dropped. */
bool board_card_send(uint8_t slot, uint8_t byte) {
    const uint32_t uart = uart_of(slot);
    const uint32_t was_masked = core_mask_interrupts();
    if (cards.powered[slot]) {
        serve(slot);
    }
    const bool has_failed = cards.has_failed[slot];
    const bool has_room = cards.powered[slot] && !has_failed && UART_TCFIFO(uart) < UART_FIFO_BYTES;
    if (has_room) {
        if ((UART_C2(uart) & UART_C2_TCIE) == 0U && (UART_C7816(uart) & UART_C7816_TTYPE) != 0U) {
            UART_C2(uart) = SERIAL_LISTENING & ~UART_C2_TE;
            UART_TL7816(uart) = UINT8_MAX;
        }
        UART_C3(uart) = UART_C3_TXDIR;
        (void)UART_S1(uart); /* with the write, this clears TC */
        UART_D(uart) = byte;
        UART_C2(uart) = SERIAL_LISTENING | UART_C2_TCIE;
    }
    cards.were_busy = true;
    core_restore_interrupts(was_masked);
    return has_room || has_failed;
}

static board_card_input_t take_input(uint8_t slot, uint8_t *byte) {
    byte_queue_t *queue = &cards.received[slot];
    uint8_t *marks = &cards.damaged[slot][queue->tail / 8U];
    const uint8_t mark = *marks & (uint8_t)(1U << queue->tail % 8U);
    if (byte_queue_take(queue, byte)) {
        *marks ^= mark;
        return mark != 0U ? BOARD_CARD_BAD_PARITY : BOARD_CARD_BYTE;
    }
    if (cards.has_failed[slot]) {
        cards.has_failed[slot] = false;
        listen(uart_of(slot));
        *byte = 0;
        return BOARD_CARD_BAD_PARITY;
    }
    return BOARD_CARD_NOTHING;
}

board_card_input_t board_card_receive(uint8_t slot, uint8_t *byte) {
    const uint32_t was_masked = core_mask_interrupts();
    if (cards.powered[slot] && byte_queue_is_empty(&cards.received[slot])) {
        serve(slot);
    }
    const board_card_input_t input = take_input(slot, byte);
    core_restore_interrupts(was_masked);
    return input;
}
