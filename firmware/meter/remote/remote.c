#include "remote/remote.h"

#include <string.h>

#include "dlt645/event_records.h"
#include "dlt645/port.h"
#include "remote/commands.h"
#include "remote/line_settings.h"
#include "schema_symbols.h"
#include "security/security.h"
#include "shell/shell.h"

#define RECORDER_BYTES 7200U /* a third of a second of all six waveforms */

static struct {
    link_port_t links[BOARD_PORT_COUNT];
    bool driving[BOARD_PORT_COUNT];
    _Alignas(uint32_t) uint8_t recorder_buffer[RECORDER_BYTES];
} remote;

link_recorder_t remote_recorder;

link_port_t *remote_link(board_port_t port) {
    return &remote.links[port];
}

static board_port_t port_of(const link_port_t *link) {
    return link == &remote.links[BOARD_PORT_IR] ? BOARD_PORT_IR : BOARD_PORT_RS485;
}

static bool make_salt(link_port_t *link, uint8_t salt[LINK_SALT_BYTES]) {
    (void)link;
    return security_make_salt(salt);
}

static link_login_t check_digest(link_port_t *link, const uint8_t salt[LINK_SALT_BYTES],
                                 const uint8_t digest[LINK_DIGEST_BYTES]) {
    result_t result = security_log_in_with_digest((session_t)port_of(link), salt, digest);
    if (result == RESULT_OK) {
        return LINK_LOGIN_GRANTED;
    }
    return result == RESULT_WRONG_PASSWORD ? LINK_LOGIN_WRONG : LINK_LOGIN_LOCKED_OUT;
}

static uint8_t run_command(link_port_t *link, link_command_t *command) {
    return (uint8_t)commands_run(port_of(link), command);
}

static const link_config_t config = {
    .tables = &schema_symbols,
    .table_count = 1,
    .name = "Phasebench",
    .version = FIRMWARE_VERSION,
    .description = "Three-phase meter",
    .build = schema_build,
    .base = &meter_vars,
    .make_salt = make_salt,
    .check_digest = check_digest,
    .run_command = run_command,
    .recorder = &remote_recorder,
};

void remote_init(void) {
    memset(&remote, 0, sizeof remote);
    link_recorder_init(&remote_recorder, remote.recorder_buffer, RECORDER_BYTES, 1000000000U / BOARD_SAMPLE_RATE_HZ);
    for (board_port_t port = BOARD_PORT_RS485; port < BOARD_PORT_COUNT; port++) {
        link_port_init(&remote.links[port], &config);
    }
    commands_init();
    event_records_init();
    line_settings_init();
}

static bool next_output(board_port_t port, uint8_t *byte) {
    link_port_t *link = &remote.links[port];
    if (line_settings_is_dlt645(port)) {
        return dlt645_transmit(port, byte);
    }
    return link_is_answering(link) ? link_transmit(link, byte) : shell_pop_text(port, byte);
}

static void serve(board_port_t port) {
    uint8_t byte;
    while (board_uart_read(port, &byte)) {
        if (line_settings_is_dlt645(port)) {
            dlt645_receive(port, byte);
        } else {
            line_settings_note_traffic(port);
            shell_route_byte(port, byte);
        }
    }
    dlt645_process(port);
    link_process(&remote.links[port], board_time_us());
    while (board_uart_can_write(port) && next_output(port, &byte)) {
        if (!remote.driving[port]) {
            remote.driving[port] = true;
            board_uart_drive(port, true);
        }
        board_uart_write(port, byte);
    }
    if (remote.driving[port]) {
        line_settings_note_traffic(port);
        if (!board_uart_is_sending(port)) {
            remote.driving[port] = false;
            board_uart_drive(port, false);
        }
    }
}

void remote_poll(void) {
    for (board_port_t port = BOARD_PORT_RS485; port < BOARD_PORT_COUNT; port++) {
        serve(port);
    }
    event_records_poll();
    line_settings_poll();
}

result_t command_which_port(const command_call_t *call, which_port_reply_t *reply) {
    reply->port = (uint8_t)call->port;
    return RESULT_OK;
}
