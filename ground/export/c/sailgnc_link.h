/* The board's side of sailgnc's serial protocol. To port it, write the three functions below. */
#ifndef SAILGNC_LINK_H
#define SAILGNC_LINK_H

#include <stdbool.h>

#include "sailgnc.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The next byte received, or -1 if there is none. It may wait for one, for up to about 0.1 s. */
int sailgnc_port_read(void);
void sailgnc_port_write(uint8_t byte);
/* From any start, and never going back. */
uint64_t sailgnc_port_nanoseconds(void);

#define SAILGNC_FRAME_BYTES 2048
#define SAILGNC_IMAGE_BYTES \
    (SAILGNC_TABLE_BYTES > SAILGNC_MEMORY_BYTES ? SAILGNC_TABLE_BYTES : SAILGNC_MEMORY_BYTES)
#define SAILGNC_STACK_PAINT 0xA5

struct sailgnc_link {
    /* The active table. Keep a copy where it outlives a restart, if the board has such a place. */
    const uint8_t *table;
    size_t table_bytes;
    /* Optional: the stack's lowest bytes, filled with SAILGNC_STACK_PAINT, up to its first. The
     * host is then told the high-water mark. Set these after sailgnc_link_init. */
    const volatile uint8_t *stack;
    size_t stack_bytes;

    /* The rest is private. */
    struct sailgnc_core core;
    struct sailgnc_state last_state;
    struct sailgnc_command last_command;
    float compute_time;
    bool is_greeted, has_flown, has_summary, has_used, image_is_active, has_new_table;
    uint8_t summary[8], last_use[16];
    size_t held, saved, received, reply_bytes;
    uint64_t heard;
    uint8_t frame[SAILGNC_FRAME_BYTES], reply[1024 + sizeof(struct sailgnc_command)];
    uint64_t kept[(SAILGNC_TABLE_BYTES + 7) / 8], image[(SAILGNC_IMAGE_BYTES + 7) / 8];
};

/* `table` is the activated table to start with, as for sailgnc_load, or NULL. */
void sailgnc_link_init(struct sailgnc_link *link, const void *table, size_t bytes);

/* Call this over and over. It answers a request if one has come, and goes safe in a silence.
 * Returns true when a new table has become active. */
bool sailgnc_link_poll(struct sailgnc_link *link);

#ifdef __cplusplus
}
#endif
#endif
