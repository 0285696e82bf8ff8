/* Sizes, and the layout of the objects that the application allocates. Their members are the link's own. */
#ifndef LINK_STATE_H
#define LINK_STATE_H

#include <stdbool.h>
#include <stdint.h>

/* A small target can lower these from the compiler's command line. */
#ifndef LINK_MTU
#define LINK_MTU 254
#endif
#ifndef LINK_COMMAND_REPLY_BYTES
#define LINK_COMMAND_REPLY_BYTES 248
#endif
#ifndef LINK_SCOPE_VARIABLES
#define LINK_SCOPE_VARIABLES 64
#endif

/* Attributes for link_recorder_sample(), to run it from RAM where the flash is slow. */
#ifndef LINK_FAST_CODE
#define LINK_FAST_CODE
#endif

/* One scope for a plot and one for a watch list. */
#define LINK_SCOPE_COUNT 2
#define LINK_RECORDER_VARIABLES 10
#define LINK_PIPE_INPUT_BYTES 64
#define LINK_PIPE_OUTPUT_BYTES 255
#define LINK_SALT_BYTES 16
#define LINK_DIGEST_BYTES 20

_Static_assert(LINK_MTU >= 32 && LINK_MTU <= 254, "the protocol allows an MTU from 32 to 254");
_Static_assert(LINK_COMMAND_REPLY_BYTES <= 255 && LINK_SCOPE_VARIABLES <= 255, "these are counted in a byte");

/* A locked port is at LINK_LEVEL_READ. */
typedef enum { LINK_LEVEL_READ = 1, LINK_LEVEL_WRITE = 2, LINK_LEVEL_FLASH = 3 } link_level_t;

typedef struct link_config link_config_t;

typedef struct link_pipe {
    struct link_pipe *next;
    const char *name;
    uint8_t number;
    uint8_t expected_toggle;
    uint8_t last_taken; /* the last answer, which a retry must get again */
    uint8_t last_sent;
    uint8_t input_size;
    uint8_t output_size;
    uint8_t input[LINK_PIPE_INPUT_BYTES];
    uint8_t output[LINK_PIPE_OUTPUT_BYTES];
} link_pipe_t;

typedef struct {
    uint8_t count;
    uint8_t sizes[LINK_SCOPE_VARIABLES]; /* 0 until the variable is set */
    uintptr_t addresses[LINK_SCOPE_VARIABLES];
} link_scope_t;

typedef struct {
    uint8_t size; /* 0 until the variable is set */
    uint8_t trigger;
    uint8_t type;
    int offset; /* in a point, or -1 if the variable only triggers */
    uintptr_t address;
    uintptr_t threshold_address;
    union {
        uint64_t whole;
        uint32_t words[2];
    } constant; /* the threshold, unless that is another variable */
} link_channel_t;

typedef struct {
    /* While this is set, the rest belongs to the interrupt. */
    volatile bool running;
    bool triggered;
    bool full;
    uint8_t count;
    uint8_t *buffer;
    uint32_t buffer_size;
    uint32_t period_ns;
    uint32_t wanted_points;
    uint32_t points_before_trigger;
    uint32_t divider;
    uint32_t point_size;
    uint32_t points;
    uint32_t next_point;
    uint32_t samples_to_skip;
    uint32_t points_left;
    /* A bit for each channel. An edge is armed by a sample on the other side of its threshold. */
    unsigned on_above, on_below, on_level, armed_above, armed_below;
    link_channel_t channels[LINK_RECORDER_VARIABLES];
} link_recorder_t;

typedef struct {
    uint8_t phase;
    bool after_start_byte;
    bool salt_is_fresh;
    uint8_t level;
    uint8_t crc;
    uint8_t command_result;
    uint8_t command_reply_size;
    uint16_t position;
    uint16_t reply_end;
    const link_config_t *config;
    link_pipe_t *pipes;
    uint32_t turnaround_us;
    uint32_t request_end_us;
    uint32_t request_count;
    uint32_t write_count;
    uint8_t salt[LINK_SALT_BYTES];
    uint8_t frame[2 + LINK_MTU + 1]; /* the request, then its reply in the same place */
    uint8_t command_reply[LINK_COMMAND_REPLY_BYTES];
    link_scope_t scopes[LINK_SCOPE_COUNT];
} link_port_t;

#endif
