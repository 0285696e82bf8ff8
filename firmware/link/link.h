/* A FreeMASTER protocol 4 server for any firmware. It does no I/O and uses no heap: give it received bytes, let it
 * work, and send what it returns. Call everything from one context, except link_recorder_sample().
 *
 *     while (uart_read(&byte)) link_receive(&port, byte);
 *     link_process(&port, now_us());
 *     while (uart_can_write() && link_transmit(&port, &byte)) uart_write(byte);
 */
#ifndef LINK_H
#define LINK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "link_state.h"
#include "link_table.h"

typedef enum { LINK_LOGIN_GRANTED, LINK_LOGIN_WRONG, LINK_LOGIN_LOCKED_OUT } link_login_t;

/* Results with a meaning of their own. Every other value is the application's. */
#define LINK_COMMAND_RUNNING 0xFEu
#define LINK_COMMAND_NONE 0xFFu

typedef struct {
    uint8_t code;
    uint8_t args_size;
    const uint8_t *args; /* unaligned, and valid only during the call */
    uint8_t *reply;      /* unaligned, with room for LINK_COMMAND_REPLY_BYTES; holds the last command's reply */
    uint8_t reply_size;  /* starts at 0 */
} link_command_t;

/* What all ports of one firmware share. It can be const. Only the tables are required. */
struct link_config {
    /* The host reaches only what these list, the tables themselves, their strings and the recorder's buffer. */
    const link_table_t *tables;
    uint8_t table_count;

    const char *name;
    const char *version;
    const char *description;
    /* Hosts cache the tables under this text, so it must change whenever they do. */
    const char *build;
    /* Offered as `BA`. Reads near it have short addresses. */
    const void *base;

    /* Give both or neither. With them, memory writes need a log-in; without them there is no password.
     * make_salt() returns false while log-in is locked out. Each salt is checked at most once.
     * The right digest is SHA1(salt, SHA1(password), salt). */
    bool (*make_salt)(link_port_t *port, uint8_t salt[LINK_SALT_BYTES]);
    link_login_t (*check_digest)(link_port_t *port, const uint8_t salt[LINK_SALT_BYTES],
                                 const uint8_t digest[LINK_DIGEST_BYTES]);

    /* Called from link_process(), on locked ports too: check link_level(). Returns the result, or
     * LINK_COMMAND_RUNNING to give it later through link_finish_command(). */
    uint8_t (*run_command)(link_port_t *port, link_command_t *command);

    link_recorder_t *recorder;
};

/* ---- Ports ---- */

/* Resets the whole port, and locks it if there is a password. The configuration must outlive the port. */
void link_port_init(link_port_t *port, const link_config_t *config);

/* How long a reply waits, so that a half-duplex host can let go of the line. It starts at 0. */
void link_set_turnaround_us(link_port_t *port, uint32_t turnaround_us);

typedef enum {
    LINK_RX_OUTSIDE, /* the byte belongs to no frame */
    LINK_RX_INSIDE,  /* it opened or continued a frame, or came while a reply was due and was dropped */
    LINK_RX_FRAME,   /* it completed a frame with a good check byte */
    LINK_RX_DAMAGED, /* it completed a frame with a bad one */
} link_rx_t;

/* Only collects. A completed frame is run, or answered with an error, by the next link_process(). */
link_rx_t link_receive(link_port_t *port, uint8_t byte);

/* True from a `+` until the frame that it opened is complete. */
bool link_is_receiving(const link_port_t *port);

/* Forgets a partial frame, and a completed one that link_process() has not yet seen. */
void link_reset_receiver(link_port_t *port);

/* `now_us` is a free-running count of microseconds, which may wrap. */
void link_process(link_port_t *port, uint32_t now_us);

/* True from a completed frame until the last byte of its reply is taken. */
bool link_is_answering(const link_port_t *port);

/* True when link_transmit() has a byte: the time to take a half-duplex line. */
bool link_has_output(const link_port_t *port);

/* Takes the next byte of the reply, if there is one. */
bool link_transmit(link_port_t *port, uint8_t *byte);

link_level_t link_level(const link_port_t *port);
void link_set_level(link_port_t *port, link_level_t level);

/* Wrapping counts, for an idle time-out: frames with a good check byte, and memory writes that were carried out. */
uint32_t link_request_count(const link_port_t *port);
uint32_t link_write_count(const link_port_t *port);

/* Ends a command that returned LINK_COMMAND_RUNNING. Its reply buffer stays valid until then. */
void link_finish_command(link_port_t *port, uint8_t result, uint8_t reply_size);

/* ---- Pipes ---- */

/* Adds an empty terminal pipe to an initialised port. `number` is from 0 to 127. */
void link_pipe_open(link_port_t *port, link_pipe_t *pipe, uint8_t number, const char *name);

/* Takes the oldest byte from the host, if there is one. */
bool link_pipe_read(link_pipe_t *pipe, uint8_t *byte);

/* Queues as many bytes for the host as fit, and returns that number. */
size_t link_pipe_write(link_pipe_t *pipe, const void *bytes, size_t size);
size_t link_pipe_space(const link_pipe_t *pipe);

/* ---- Recorder ---- */

/* Call it before the sampling interrupt is enabled. `period_ns` is the time between samples, or 0 if unknown. */
void link_recorder_init(link_recorder_t *recorder, uint8_t *buffer, uint32_t buffer_size, uint32_t period_ns);

/* Takes one sample. It may interrupt any other link function on the same core, but not the other way round. */
LINK_FAST_CODE void link_recorder_sample(link_recorder_t *recorder);

#endif
