/* What the link's own files share. */
#ifndef LINK_INTERNAL_H
#define LINK_INTERNAL_H

#include "link.h"
#include "link_codes.h"

/* Not every compiler has a macro for this, but each works it out as it compiles. */
typedef union {
    uint16_t half;
    uint8_t first_byte;
} link_byte_order_t;
#define LINK_BIG_ENDIAN ((link_byte_order_t){1}.first_byte == 0)

/* Reading past the end gives zeros and sets `failed`, so a handler parses everything and then checks once. */
typedef struct {
    const uint8_t *next;
    const uint8_t *end;
    bool failed;
} link_reader_t;

/* One request and its reply. They share a buffer: take all of the request before putting any of the reply. */
typedef struct {
    link_reader_t request;
    link_port_t *port;
    const link_config_t *config;
    uint8_t *reply;
    size_t reply_size;
    bool overflowed;
} link_call_t;

uint8_t link_take_byte(link_reader_t *reader);
uint64_t link_take_leb(link_reader_t *reader, bool is_signed);
/* An unsigned number. One too large for an address fails the reader. */
uintptr_t link_take_word(link_reader_t *reader);
size_t link_bytes_left(const link_reader_t *reader);
/* True if every byte was taken, and no more. */
bool link_took_all(const link_reader_t *reader);

typedef link_status_t (*link_operation_t)(link_call_t *call, void *instance, uint8_t code, link_reader_t *data);
/* Runs the rest of the request as `code, length, data` operations, and stops at the first that fails. */
link_status_t link_run_operations(link_call_t *call, void *instance, link_operation_t run);

void link_put_byte(link_call_t *call, uint8_t byte);
void link_put_word(link_call_t *call, uintptr_t value);
void link_put_text(link_call_t *call, const char *text);
void link_put_memory(link_call_t *call, uintptr_t address, size_t size);

/* Copies with the widest aligned loads, so that an interrupt cannot tear a variable of up to 32 bits. */
void link_load(uint8_t *to, uintptr_t address, size_t size);
bool link_may_read(const link_config_t *config, uintptr_t address, size_t size);
/* Whether a scope or the recorder may sample this. */
link_status_t link_check_variable(const link_config_t *config, uintptr_t address, uint8_t size);

link_status_t link_run_request(link_call_t *call, uint8_t command);
link_status_t link_serve_read(link_call_t *call, bool near_base);
link_status_t link_serve_write(link_call_t *call);
link_status_t link_serve_table(link_call_t *call);
link_status_t link_serve_string_length(link_call_t *call);
link_status_t link_serve_set_scope(link_call_t *call);
link_status_t link_serve_read_scope(link_call_t *call);
link_status_t link_serve_set_recorder(link_call_t *call);
link_status_t link_serve_get_recorder(link_call_t *call);
link_status_t link_serve_pipe(link_call_t *call);
link_status_t link_serve_pipe_information(link_call_t *call);

#endif
