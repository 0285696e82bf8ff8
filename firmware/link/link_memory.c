/* Memory access. Every address that a host sends is checked here, against the tables. */
#include <string.h>

#include "link_internal.h"

#define WRITE_FLAG_MASKED 0x01u

/* Bounds the search for the string that holds an address. */
#define LONGEST_STRING 255u

typedef union {
    uint32_t word;
    uint16_t half;
    uint8_t bytes[4];
} unit_t;

static size_t unit_size(uintptr_t address, size_t size) {
    if (size >= 4 && address % 4 == 0) {
        return 4;
    }
    return size >= 2 && address % 2 == 0 ? 2 : 1;
}

static inline uint8_t *load_half(uint8_t *to, uintptr_t address) {
    const unit_t unit = {.half = *(const volatile uint16_t *)address};
    to[0] = unit.bytes[0];
    to[1] = unit.bytes[1];
    return to + 2;
}

/* The units of unit_size(), written out, because the other port waits while a long reply is copied. */
void link_load(uint8_t *to, uintptr_t address, size_t size) {
    const uintptr_t end = address + size;
    if (address % 2 != 0 && size > 0) {
        *to++ = *(const volatile uint8_t *)address++;
    }
    if (address % 4 != 0 && end - address >= 2) {
        to = load_half(to, address);
        address += 2;
    }
    for (; end - address >= 4; address += 4, to += 4) {
        const unit_t unit = {.word = *(const volatile uint32_t *)address};
        to[0] = unit.bytes[0];
        to[1] = unit.bytes[1];
        to[2] = unit.bytes[2];
        to[3] = unit.bytes[3];
    }
    if (end - address >= 2) {
        to = load_half(to, address);
        address += 2;
    }
    if (address != end) {
        *to = *(const volatile uint8_t *)address;
    }
}

/* A mask follows its bytes. */
static void store(uintptr_t address, const uint8_t *bytes, size_t size, bool masked) {
    for (size_t done = 0; done < size;) {
        uintptr_t at = address + done;
        size_t step = unit_size(at, size - done);
        unit_t unit = {0};
        if (masked) {
            link_load(unit.bytes, at, step);
        }
        for (size_t i = 0; i < step; i++, done++) {
            uint8_t changed = masked ? bytes[size + done] : 0xFFu;
            unit.bytes[i] = (uint8_t)((unit.bytes[i] & ~changed) | (bytes[done] & changed));
        }
        if (step == 4) {
            *(volatile uint32_t *)at = unit.word;
        } else if (step == 2) {
            *(volatile uint16_t *)at = unit.half;
        } else {
            *(volatile uint8_t *)at = unit.bytes[0];
        }
    }
}

static bool contains(const volatile void *object, size_t object_size, uintptr_t address, size_t size) {
    uintptr_t offset = address - (uintptr_t)object;
    return offset < object_size && size <= object_size - offset;
}

static bool is_listed(const link_config_t *config, uintptr_t address, size_t size, unsigned least_access) {
    for (size_t t = 0; t < config->table_count; t++) {
        const link_table_t *table = &config->tables[t];
        for (size_t i = 0; i < table->count; i++) {
            const link_entry_t *entry = &table->entries[i];
            if ((entry->size_and_access & 3u) >= least_access &&
                contains(entry->address, entry->size_and_access >> 2, address, size)) {
                return true;
            }
        }
        if (least_access == LINK_ACCESS_READ &&
            contains(table->entries, table->count * sizeof(link_entry_t), address, size)) {
            return true;
        }
    }
    return false;
}

static size_t rest_of_string(const char *text, uintptr_t address) {
    uintptr_t offset = address - (uintptr_t)text;
    if (!text || offset > LONGEST_STRING) {
        return 0;
    }
    size_t size = strlen(text) + 1;
    return offset < size ? size - offset : 0;
}

/* The bytes from here to the end of a table's string, its terminator included; 0 outside them. */
static size_t rest_of_table_string(const link_config_t *config, uintptr_t address) {
    for (size_t t = 0; t < config->table_count; t++) {
        const link_table_t *table = &config->tables[t];
        for (size_t i = 0; i < table->count; i++) {
            size_t rest = rest_of_string(table->entries[i].name, address);
            if (rest == 0) {
                rest = rest_of_string(table->entries[i].type, address);
            }
            if (rest > 0) {
                return rest;
            }
        }
    }
    return 0;
}

bool link_may_read(const link_config_t *config, uintptr_t address, size_t size) {
    const link_recorder_t *recorder = config->recorder;
    if ((recorder && contains(recorder->buffer, recorder->buffer_size, address, size)) ||
        is_listed(config, address, size, LINK_ACCESS_READ)) {
        return true;
    }
    /* Strings that lie back to back may be read together, which saves a host two requests for each. */
    size_t covered = 0;
    do {
        size_t rest = rest_of_table_string(config, address + covered);
        if (rest == 0) {
            return false;
        }
        covered += rest;
    } while (covered < size);
    return true;
}

link_status_t link_check_variable(const link_config_t *config, uintptr_t address, uint8_t size) {
    if (size != 1 && size != 2 && size != 4 && size != 8) {
        return LINK_BAD_SIZE;
    }
    return link_may_read(config, address, size) ? LINK_DONE : LINK_DENIED;
}

link_status_t link_serve_read(link_call_t *call, bool near_base) {
    link_reader_t *request = &call->request;
    uintptr_t address =
        near_base ? (uintptr_t)call->config->base + (uintptr_t)link_take_leb(request, true) : link_take_word(request);
    uintptr_t size = link_take_word(request);
    if (!link_took_all(request)) {
        return LINK_BAD_BUFFER;
    }
    if (size > LINK_MTU) {
        return LINK_REPLY_TOO_LONG;
    }
    if (!link_may_read(call->config, address, size)) {
        return LINK_DENIED;
    }
    link_put_memory(call, address, size);
    return LINK_DONE;
}

link_status_t link_serve_write(link_call_t *call) {
    link_reader_t *request = &call->request;
    bool masked = link_take_byte(request) & WRITE_FLAG_MASKED;
    uintptr_t address = link_take_word(request);
    uintptr_t size = link_take_word(request);
    if (call->port->level < LINK_LEVEL_WRITE) {
        return LINK_PASSWORD_NEEDED;
    }
    if (request->failed || size > LINK_MTU || link_bytes_left(request) != (masked ? 2 * size : size)) {
        return LINK_BAD_BUFFER;
    }
    if (!is_listed(call->config, address, size, LINK_ACCESS_WRITE)) {
        return LINK_DENIED;
    }
    store(address, request->next, size, masked);
    call->port->write_count++;
    return LINK_DONE;
}

link_status_t link_serve_table(link_call_t *call) {
    uintptr_t index = link_take_word(&call->request);
    if (!link_took_all(&call->request)) {
        return LINK_BAD_BUFFER;
    }
    link_table_t table = {NULL, 0};
    if (index < call->config->table_count) {
        table = call->config->tables[index];
    }
    /* Words of 2, 4 and 8 bytes have the codes 0, 1 and 2. */
    link_put_byte(call, (uint8_t)(sizeof(uintptr_t) / 4 << 4 | LINK_TSA_VERSION));
    link_put_word(call, table.count * sizeof(link_entry_t));
    link_put_word(call, (uintptr_t)table.entries);
    return LINK_DONE_WITH_LENGTH;
}

link_status_t link_serve_string_length(link_call_t *call) {
    uintptr_t address = link_take_word(&call->request);
    if (!link_took_all(&call->request)) {
        return LINK_BAD_BUFFER;
    }
    size_t rest = rest_of_table_string(call->config, address);
    if (rest == 0) {
        return LINK_DENIED;
    }
    link_put_word(call, rest - 1);
    return LINK_DONE_WITH_LENGTH;
}
