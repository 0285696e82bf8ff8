/* The link on both service ports. */
#ifndef REMOTE_H
#define REMOTE_H

#include "board.h"
#include "link.h"

void remote_init(void);
void remote_poll(void);

link_port_t *remote_link(board_port_t port);

extern link_recorder_t remote_recorder;

/* Called at the end of each sampling interrupt. */
static inline void remote_sample_recorder(void) {
    link_recorder_sample(&remote_recorder);
}

#endif
