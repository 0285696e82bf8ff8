/* RS485 on UART2 and infrared on UART0. Both count the bus clock. The main loop moves bytes through the FIFOs as it
 * rests; the interrupt does so when the loop is held up, and gives the line back after the last stop bit. The receiver
 * is off meanwhile, so neither a transceiver's echo nor reflected light gets in. */
#include "board.h"
#include "clocks.h"
#include "cortex-m/load.h"
#include "drivers.h"
#include "registers/io.h"
#include "registers/system.h"
#include "serial.h"

#define CARRIER_TIMER 1U
#define SENDING (UART_C2_TIE | UART_C2_TCIE)

/* The interrupt comes at this level, which leaves it two characters' time. */
#define SEND_MARK 1U

static const pin_t line_pins[] = {KM34_PIN_RS485_RX, KM34_PIN_RS485_TX, KM34_PIN_IR_RX, KM34_PIN_IR_TX};

static struct {
    bool available;
    byte_queue_t received[BOARD_PORT_COUNT];
    byte_queue_t to_send[BOARD_PORT_COUNT];
} ports;

ALWAYS_INLINE uint32_t uart_of(uint32_t port) {
    return port == BOARD_PORT_RS485 ? UART(2U) : UART(0U);
}

/* The chip ORs the carrier into the transmitted signal, so a zero bit is a burst; a low carrier leaves it plain. */
static void route_infrared(void) {
    if (KM34_IR_CARRIER_HZ != 0U) {
        timer_start_square_wave(CARRIER_TIMER, KM34_IR_CARRIER_HZ);
    }
    crossbar_route(KM34_IR_CARRIER_HZ != 0U ? XBAR_FROM_TMR1 : XBAR_FROM_LOW, XBAR_TO_UART_CARRIER);
    crossbar_route(XBAR_FROM_MODULATED_UART, KM34_IR_TX_ROUTE);
    crossbar_route(KM34_IR_RX_ROUTE, XBAR_TO_UART_RX);
    SIM_MISC_CTL |= SIM_MISC_CTL_UART0IRSEL;
}

/* The transceivers have no supply without mains, so a pull-up or a high output would drain the battery into them. */
static void connect_lines(bool available) {
    ports.available = available;
    for (uint32_t index = 0; index < sizeof line_pins / sizeof line_pins[0]; index++) {
        if (available) {
            pin_connect(line_pins[index]);
        } else {
            pin_disconnect(line_pins[index]);
        }
    }
}

void service_ports_init(void) {
    SIM_SCGC4 |= SIM_SCGC4_UART0 | SIM_SCGC4_UART2;
    for (uint32_t port = 0; port < BOARD_PORT_COUNT; port++) {
        const uint32_t uart = uart_of(port);
        UART_PFIFO(uart) |= UART_PFIFO_RXFE | UART_PFIFO_TXFE;
        UART_CFIFO(uart) = UART_CFIFO_RXFLUSH | UART_CFIFO_TXFLUSH;
        UART_RWFIFO(uart) = SERIAL_RECEIVE_MARK;
        UART_TWFIFO(uart) = SEND_MARK;
        UART_C3(uart) = SERIAL_ERROR_INTERRUPTS;
    }
    route_infrared();
    pin_make_output(KM34_PIN_RS485_DRIVE);
    connect_lines(true);
}

ALWAYS_INLINE void set_line(uint32_t port, bool driving, uint8_t control) {
    if (port == BOARD_PORT_RS485) {
        pin_write(KM34_PIN_RS485_DRIVE, driving);
    }
    UART_C2(uart_of(port)) = control;
}

static void reset_port(uint32_t port) {
    const uint32_t was_masked = core_mask_interrupts();
    set_line(port, false, ports.available ? SERIAL_LISTENING : UART_C2_TE);
    UART_CFIFO(uart_of(port)) = UART_CFIFO_RXFLUSH | UART_CFIFO_TXFLUSH;
    byte_queue_clear(&ports.to_send[port]);
    core_restore_interrupts(was_masked);
}

void service_ports_set_available(bool available) {
    connect_lines(available);
    for (uint32_t port = 0; port < BOARD_PORT_COUNT; port++) {
        reset_port(port);
        byte_queue_clear(&ports.received[port]);
    }
}

/* The transmitter's flags clear when the status is read just before the last byte is written. */
IN_RAM static void fill_fifo(uint32_t uart, byte_queue_t *queue) {
    const uint32_t tail = queue->tail;
    const uint32_t waiting = (uint8_t)(queue->head - tail), room = UART_FIFO_BYTES - UART_TCFIFO(uart);
    const uint32_t count = waiting < room ? waiting : room;
    if (count != 0U) {
        const uint32_t last = tail + count - 1U;
        for (uint8_t place = (uint8_t)tail; place != (uint8_t)last; place++) {
            UART_D(uart) = queue->bytes[place];
        }
        (void)UART_S1(uart);
        UART_D(uart) = queue->bytes[(uint8_t)last];
        queue->tail = (uint8_t)(last + 1U);
    }
    UART_C2(uart) = UART_C2_TE | (waiting > room ? UART_C2_TIE : UART_C2_TCIE);
}

/* Each enable in C2 lies at the place of its flag in S1. */
ALWAYS_INLINE bool serve(uint32_t port) {
    const uint32_t uart = uart_of(port);
    const uint32_t due = UART_S1(uart) & (UART_C2(uart) | UART_S1_RDRF | SERIAL_ERRORS);
    if ((due & UART_S1_TC) != 0U) {
        set_line(port, false, SERIAL_LISTENING);
    } else if ((due & UART_S1_TDRE) != 0U) {
        fill_fifo(uart, &ports.to_send[port]);
    } else if ((due & (UART_S1_RDRF | SERIAL_ERRORS)) != 0U) {
        (void)serial_empty_fifo(uart, &ports.received[port]);
    } else {
        return false;
    }
    return true;
}

/* A UART that is passed over keeps the interrupt pending. */
void uarts_interrupt(void) {
    const load_mark_t mark = load_begin();
    if (!serve(BOARD_PORT_RS485) && !serve(BOARD_PORT_IR)) {
        cards_on_interrupt();
    }
    load_end(mark);
}

static void move_bytes(uint32_t port) {
    const uint32_t uart = uart_of(port);
    const uint32_t was_masked = core_mask_interrupts();
    if (!byte_queue_is_empty(&ports.to_send[port])) {
        fill_fifo(uart, &ports.to_send[port]);
    } else if (UART_RCFIFO(uart) != 0U) {
        (void)serial_empty_fifo(uart, &ports.received[port]);
    }
    core_restore_interrupts(was_masked);
}

bool service_ports_poll(void) {
    move_bytes(BOARD_PORT_RS485);
    move_bytes(BOARD_PORT_IR);
    return !byte_queue_is_empty(&ports.received[BOARD_PORT_RS485]) ||
           !byte_queue_is_empty(&ports.received[BOARD_PORT_IR]);
}

/* With parity, a character is nine bits to this UART. */
void board_uart_configure(board_port_t port, uint32_t baud_rate, board_parity_t parity) {
    const uint32_t uart = uart_of(port);
    UART_C2(uart) = 0;
    serial_set_baud_rate(uart, BUS_HZ, baud_rate);
    UART_C1(uart) = (uint8_t)((parity == BOARD_PARITY_NONE ? 0U : UART_C1_M | UART_C1_PE) |
                              (parity == BOARD_PARITY_ODD ? UART_C1_PT : 0U));
    reset_port(port);
}

bool board_uart_read(board_port_t port, uint8_t *byte) {
    return byte_queue_take(&ports.received[port], byte);
}

/* Here the line is taken for exactly as long as there are bytes to send. */
void board_uart_drive(board_port_t port, bool driving) {
    (void)port;
    (void)driving;
}

bool board_uart_can_write(board_port_t port) {
    return byte_queue_room(&ports.to_send[port]) != 0U;
}

void board_uart_write(board_port_t port, uint8_t byte) {
    if (ports.available) {
        const uint32_t was_masked = core_mask_interrupts();
        (void)byte_queue_put(&ports.to_send[port], byte);
        set_line(port, true, UART_C2_TE);
        fill_fifo(uart_of(port), &ports.to_send[port]);
        core_restore_interrupts(was_masked);
    }
}

bool board_uart_is_sending(board_port_t port) {
    return (UART_C2(uart_of(port)) & SENDING) != 0U;
}
