#include "serial.h"

#include <stdatomic.h>

#include "arithmetic.h"
#include "registers/io.h"

bool byte_queue_put(byte_queue_t *queue, uint8_t byte) {
    const uint8_t head = queue->head;
    if (byte_queue_room(queue) == 0U) {
        return false;
    }
    queue->bytes[head] = byte;
    atomic_signal_fence(memory_order_release);
    queue->head = (uint8_t)(head + 1U);
    return true;
}

bool byte_queue_take(byte_queue_t *queue, uint8_t *byte) {
    const uint8_t tail = queue->tail;
    if (tail == queue->head) {
        return false;
    }
    atomic_signal_fence(memory_order_acquire);
    *byte = queue->bytes[tail];
    atomic_signal_fence(memory_order_release);
    queue->tail = (uint8_t)(tail + 1U);
    return true;
}

void byte_queue_clear(byte_queue_t *queue) {
    queue->tail = queue->head;
}

/* The flags clear when the status is read just before the last byte. A damaged byte interrupts at once, so it is that
 * last one. With no byte there the read underflows the FIFO, which must then be flushed. */
int32_t serial_empty_fifo(uint32_t uart, byte_queue_t *queue) {
    const uint32_t count = UART_RCFIFO(uart);
    const uint32_t room = byte_queue_room(queue);
    uint32_t head = queue->head;
    for (const uint32_t last = head + (count <= room ? count : 0U); head + 1U < last; head++) {
        queue->bytes[(uint8_t)head] = UART_D(uart);
    }
    const uint32_t errors = UART_S1(uart) & SERIAL_ERRORS;
    const uint8_t byte = UART_D(uart);
    queue->bytes[(uint8_t)head] = byte;
    atomic_signal_fence(memory_order_release);
    if (count == 0U || count > room || errors != 0U) {
        queue->head = (uint8_t)head;
        UART_CFIFO(uart) = UART_CFIFO_RXFLUSH;
        return byte;
    }
    queue->head = (uint8_t)(head + 1U);
    return SERIAL_NO_DAMAGE;
}

/* The high half takes effect only when the low half is written. */
void serial_set_baud_rate(uint32_t uart, uint32_t clock_hz, uint32_t baud_rate) {
    const baud_divisor_t divisor = baud_divisor(clock_hz, baud_rate);
    UART_C4(uart) = divisor.thirty_seconds;
    UART_BDH(uart) = (uint8_t)(divisor.whole >> 8U);
    UART_BDL(uart) = (uint8_t)divisor.whole;
}
