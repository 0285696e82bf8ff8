/* The recorder: an interrupt copies variables into a ring until a trigger stops it. */
#include <stdatomic.h>
#include <string.h>

#include "link_value.h"

enum { SET_LAYOUT = 1, SET_VARIABLE = 2, START = 3, STOP = 4 };
enum { GET_DESCRIPTION = 0x81, GET_LIMITS = 0x82, GET_BUFFER = 0x83, GET_STATE = 0x84 };
enum { NOT_SET_UP, EMPTY, RUNNING, PART_FULL, READY };
enum {
    TYPE_UNSIGNED = 0x01,
    TYPE_SIGNED = 0x02,
    TYPE_FLOAT = 0x03,
    TYPE_BITS = 0x03,
    TRIGGER_ONLY = 0x04,
    ABOVE = 0x10,
    BELOW = 0x20,
    LEVEL = 0x40,
    THRESHOLD_IS_ADDRESS = 0x80,
};

#define SIGN_BIT UINT32_C(0x80000000)
#define NOT_RECORDED (-1)

/* A float is a sign and a magnitude that sorts like an integer, so this needs no FPU. */
WRITTEN_OUT bool is_below(uint64_t value, uint64_t threshold, uint8_t type) {
    const uint32_t high = (uint32_t)(value >> 32), low = (uint32_t)value;
    const uint32_t threshold_high = (uint32_t)(threshold >> 32), threshold_low = (uint32_t)threshold;
    if (high == threshold_high) {
        return high >= SIGN_BIT && type == TYPE_FLOAT ? low > threshold_low : low < threshold_low;
    }
    if (high >= SIGN_BIT && type == TYPE_FLOAT) {
        return high > threshold_high && (high << 1 | low | threshold_high | threshold_low) != 0; /* -0 equals 0 */
    }
    const uint32_t sign = type / TYPE_SIGNED * SIGN_BIT; /* for signed and float, without a branch */
    return (high ^ sign) < (threshold_high ^ sign);
}

/* Returns whether the variable is below its threshold. */
WRITTEN_OUT bool take_variable(const link_channel_t *channel, size_t size, uintptr_t point) {
    const uint64_t threshold = value_load(channel->threshold_address, size);
    const uint64_t value = value_load(channel->address, size);
    if (DEAREST(channel->offset != NOT_RECORDED)) {
        value_store(point + (uintptr_t)channel->offset, size, value);
    }
    return is_below(value, threshold, channel->type);
}

/* Returns a bit for each variable that is below its threshold, the last one's lowest. */
WRITTEN_OUT unsigned take_point(const link_recorder_t *recorder) {
    const uintptr_t point = (uintptr_t)recorder->buffer + (size_t)recorder->next_point * recorder->point_size;
    const link_channel_t *channel = recorder->channels, *end = channel + recorder->count;
    unsigned below = 0;
    do {
        below = 2 * below + (DEAREST(channel->size == 8) ? take_variable(channel, 8, point)
                             : channel->size == 4        ? take_variable(channel, 4, point)
                             : channel->size == 2        ? take_variable(channel, 2, point)
                                                         : take_variable(channel, 1, point));
    } while (++channel != end);
    return below;
}

void link_recorder_sample(link_recorder_t *recorder) {
    if (!recorder->running) {
        return;
    }
    if (recorder->samples_to_skip > 0) {
        recorder->samples_to_skip--;
        return;
    }
    recorder->samples_to_skip = recorder->divider;

    const unsigned below = take_point(recorder);
    const bool met = ((below & recorder->armed_below) | (~below & recorder->armed_above)) != 0;
    recorder->armed_below = recorder->on_below & (recorder->on_level | ~below);
    recorder->armed_above = recorder->on_above & (recorder->on_level | below);

    if (met && (recorder->full || recorder->next_point >= recorder->points - recorder->points_left)) {
        recorder->triggered = true;
    }
    if (++recorder->next_point == recorder->points) {
        recorder->next_point = 0;
        recorder->full = true;
    }
    if (recorder->triggered && --recorder->points_left == 0) {
        recorder->running = false;
    }
}

void link_recorder_init(link_recorder_t *recorder, uint8_t *buffer, uint32_t buffer_size, uint32_t period_ns) {
    memset(recorder, 0, sizeof *recorder);
    recorder->buffer = buffer;
    recorder->buffer_size = buffer_size;
    recorder->period_ns = period_ns;
}

static void set_running(link_recorder_t *recorder, bool running) {
    /* The fences keep the compiler from moving any set-up to where the interrupt could see it half done. */
    atomic_signal_fence(memory_order_seq_cst);
    recorder->running = running;
    atomic_signal_fence(memory_order_seq_cst);
}

/* Sizes the ring once every variable is known. Until then `points` is 0. */
static link_status_t plan_ring(link_recorder_t *recorder) {
    uint32_t point_size = 0;
    for (size_t i = 0; i < recorder->count; i++) {
        link_channel_t *channel = &recorder->channels[i];
        if (channel->size == 0) {
            return LINK_DONE;
        }
        channel->offset = channel->trigger & TRIGGER_ONLY ? NOT_RECORDED : (int)point_size;
        point_size += channel->trigger & TRIGGER_ONLY ? 0u : channel->size;
    }
    uint32_t room = point_size > 0 ? recorder->buffer_size / point_size : 0;
    if (room == 0) {
        return LINK_BAD_SIZE;
    }
    recorder->point_size = point_size;
    recorder->points = recorder->wanted_points > 0 && recorder->wanted_points < room ? recorder->wanted_points : room;
    return LINK_DONE;
}

static uint32_t take_count(link_reader_t *data) {
    uint64_t value = link_take_leb(data, false);
    data->failed |= value > UINT32_MAX;
    return (uint32_t)value;
}

static link_status_t set_layout(link_recorder_t *recorder, link_reader_t *data) {
    uint8_t count = link_take_byte(data);
    recorder->wanted_points = take_count(data);
    recorder->points_before_trigger = take_count(data);
    recorder->divider = take_count(data);
    if (!link_took_all(data) || count == 0 || count > LINK_RECORDER_VARIABLES) {
        return LINK_BAD_SIZE;
    }
    recorder->count = count;
    memset(recorder->channels, 0, sizeof recorder->channels);
    return LINK_DONE;
}

static link_status_t set_variable(const link_config_t *config, link_recorder_t *recorder, link_reader_t *data) {
    uint8_t index = link_take_byte(data);
    link_channel_t channel = {.address = link_take_word(data)};
    channel.size = link_take_byte(data);
    channel.trigger = link_take_byte(data);
    channel.type = channel.trigger & TYPE_BITS;
    bool by_address = channel.type && (channel.trigger & THRESHOLD_IS_ADDRESS);
    uint64_t threshold = 0;
    if (channel.type) {
        threshold = by_address ? link_take_word(data) : link_take_leb(data, channel.type == TYPE_SIGNED);
    }
    /* Hosts may or may not send a threshold where there is no trigger, so more bytes are no fault. */
    if (data->failed || index >= recorder->count) {
        return LINK_BAD_BUFFER;
    }
    link_status_t status = link_check_variable(config, channel.address, channel.size);
    if (status == LINK_DONE && by_address) {
        status = link_check_variable(config, (uintptr_t)threshold, channel.size);
    }
    if (status != LINK_DONE) {
        return status;
    }
    /* Nothing unsigned is below 0. Phasebench 0.1 asks for that when it means a flag that falls to 0. */
    if (!by_address && channel.type == TYPE_UNSIGNED && threshold == 0 && !(channel.trigger & ABOVE)) {
        threshold = 1;
    }
    channel.constant.whole = LINK_BIG_ENDIAN ? threshold << part_shift(channel.size, 0) : threshold;
    channel.threshold_address = by_address ? (uintptr_t)threshold : (uintptr_t)&recorder->channels[index].constant;
    recorder->channels[index] = channel;
    return plan_ring(recorder);
}

static void empty_ring(link_recorder_t *recorder) {
    recorder->full = false;
    recorder->next_point = 0;
}

/* In the order of take_point(). */
static unsigned triggers_with(const link_recorder_t *recorder, uint8_t flag) {
    unsigned bits = 0;
    for (size_t i = 0; i < recorder->count; i++) {
        bits = 2 * bits + (recorder->channels[i].type && (recorder->channels[i].trigger & flag));
    }
    return bits;
}

static link_status_t start(link_recorder_t *recorder) {
    if (recorder->points == 0) {
        return LINK_NOT_SET_UP;
    }
    recorder->on_above = triggers_with(recorder, ABOVE);
    recorder->on_below = triggers_with(recorder, BELOW);
    recorder->on_level = triggers_with(recorder, LEVEL);
    recorder->armed_above = recorder->on_above & recorder->on_level;
    recorder->armed_below = recorder->on_below & recorder->on_level;
    empty_ring(recorder);
    recorder->triggered = false;
    recorder->samples_to_skip = 0;
    uint32_t before = recorder->points_before_trigger;
    recorder->points_left = before < recorder->points ? recorder->points - before : 1;
    set_running(recorder, true);
    return LINK_DONE;
}

static link_status_t run_operation(link_call_t *call, void *instance, uint8_t code, link_reader_t *data) {
    link_recorder_t *recorder = instance;
    if (code < SET_LAYOUT || code > STOP) {
        return LINK_BAD_OPERATION;
    }
    set_running(recorder, false);
    if (code == START) {
        return start(recorder);
    }
    if (code == STOP) {
        return LINK_DONE;
    }
    recorder->points = 0;
    empty_ring(recorder);
    link_status_t status = code == SET_LAYOUT ? set_layout(recorder, data) : set_variable(call->config, recorder, data);
    if (status != LINK_DONE) {
        recorder->count = 0;
    }
    return status;
}

static link_status_t take_instance(link_call_t *call) {
    if (!call->config->recorder) {
        return LINK_UNKNOWN_COMMAND;
    }
    return link_take_byte(&call->request) == 0 ? LINK_DONE : LINK_BAD_INSTANCE;
}

link_status_t link_serve_set_recorder(link_call_t *call) {
    link_status_t status = take_instance(call);
    return status == LINK_DONE ? link_run_operations(call, call->config->recorder, run_operation) : status;
}

static uint8_t state_of(const link_recorder_t *recorder) {
    if (recorder->running) {
        return RUNNING;
    }
    atomic_signal_fence(memory_order_seq_cst);
    if (recorder->points == 0) {
        return NOT_SET_UP;
    }
    if (recorder->full) {
        return READY;
    }
    return recorder->next_point > 0 ? PART_FULL : EMPTY;
}

static void put_ring(link_call_t *call, const link_recorder_t *recorder) {
    uint8_t recorded = 0;
    for (size_t i = 0; i < recorder->count; i++) {
        recorded = (uint8_t)(recorded + !(recorder->channels[i].trigger & TRIGGER_ONLY));
    }
    link_put_byte(call, state_of(recorder));
    link_put_byte(call, recorded);
    link_put_word(call, (uintptr_t)recorder->buffer);
    link_put_word(call, recorder->point_size);
    /* The points stored so far, and the oldest of them. */
    bool full = recorder->full;
    link_put_word(call, full ? recorder->points : recorder->next_point);
    link_put_word(call, full ? recorder->next_point : 0);
}

link_status_t link_serve_get_recorder(link_call_t *call) {
    const link_recorder_t *recorder = call->config->recorder;
    link_status_t status = take_instance(call);
    if (status != LINK_DONE) {
        return status;
    }
    switch (link_take_byte(&call->request)) {
    case GET_DESCRIPTION:
        link_put_text(call, "Recorder");
        break;
    case GET_LIMITS:
        link_put_word(call, recorder->buffer_size);
        link_put_word(call, recorder->period_ns);
        /* The set-up is kept outside the buffer, so there is no overhead of either kind. */
        link_put_word(call, 0);
        link_put_word(call, 0);
        break;
    case GET_BUFFER:
        put_ring(call, recorder);
        break;
    case GET_STATE:
        link_put_byte(call, state_of(recorder));
        break;
    default:
        return LINK_BAD_OPERATION;
    }
    return LINK_DONE_WITH_LENGTH;
}
