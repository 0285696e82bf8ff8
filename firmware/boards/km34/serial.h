/* What the service ports and the card slots share: the UART's baud rate, and a queue behind it. */
#ifndef KM34_SERIAL_H
#define KM34_SERIAL_H

#include <stdbool.h>
#include <stdint.h>

#include "registers/io.h"

#define SERIAL_LISTENING (UART_C2_TE | UART_C2_RE | UART_C2_RIE)
#define SERIAL_ERROR_INTERRUPTS (UART_C3_PEIE | UART_C3_FEIE | UART_C3_ORIE)
#define SERIAL_ERRORS (UART_S1_PF | UART_S1_FE | UART_S1_OR)

/* The main loop empties a receiver's FIFO. The interrupt comes only at this level, with two characters' time left. */
#define SERIAL_RECEIVE_MARK (UART_FIFO_BYTES - 2U)
#define SERIAL_NO_DAMAGE (-1)

#define BYTE_QUEUE_PLACES 256U

/* Between the interrupt and the main loop: one fills it and the other empties it. The indices wrap by themselves. */
typedef struct {
    volatile uint8_t head;
    volatile uint8_t tail;
    uint8_t bytes[BYTE_QUEUE_PLACES]; /* a fence keeps each access on its side of the index */
} byte_queue_t;

ALWAYS_INLINE uint8_t byte_queue_room(const byte_queue_t *queue) {
    return (uint8_t)(queue->tail - queue->head - 1U);
}

ALWAYS_INLINE bool byte_queue_is_empty(const byte_queue_t *queue) {
    return queue->tail == queue->head;
}

/* False if the queue is full. */
IN_RAM bool byte_queue_put(byte_queue_t *queue, uint8_t byte);
bool byte_queue_take(byte_queue_t *queue, uint8_t *byte);
void byte_queue_clear(byte_queue_t *queue);

/* Queues the good bytes, and returns a damaged one that came after them, or SERIAL_NO_DAMAGE. Call it only if the FIFO
 * holds a byte or a flag is set. */
IN_RAM int32_t serial_empty_fifo(uint32_t uart, byte_queue_t *queue);

void serial_set_baud_rate(uint32_t uart, uint32_t clock_hz, uint32_t baud_rate);

#endif
