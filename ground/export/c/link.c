/* The protocol's responder, as gnc/link/responder.py. Any request may come twice. */
#include <string.h>

#include "generated.h"
#include "sailgnc_link.h"

enum { HEADER = 6, MEMORY_CHUNK_BYTES = 960, BYTES_IN_A_POLL = 256 };

static void put(struct sailgnc_link *link, const void *data, size_t size) {
    size_t room = sizeof link->reply - HEADER - CRC_BYTES - link->reply_bytes;
    memcpy(link->reply + HEADER + link->reply_bytes, data, size < room ? size : room);
    link->reply_bytes += size < room ? size : room;
}

static void put_u32(struct sailgnc_link *link, size_t value) {
    put(link, &(uint32_t){(uint32_t)value}, 4);
}

static int refuse(struct sailgnc_link *link, const char *reason) {
    put(link, reason, strlen(reason));
    return REFUSED;
}

/* What has been `put`, as a space packet in a COBS frame. */
static void send(struct sailgnc_link *link, int kind, unsigned number) {
    uint8_t *packet = link->reply;
    size_t length = link->reply_bytes + 3, size = HEADER + link->reply_bytes;
    uint8_t header[HEADER] = {0, kind, 0xC0 | number >> 8, number, length >> 8, length};
    memcpy(packet, header, HEADER);
    uint32_t crc = sailgnc_crc32(0, packet, size);
    for (int shift = 24; shift >= 0; shift -= 8) packet[size++] = crc >> shift;
    sailgnc_port_write(0);
    for (size_t at = 0; at <= size;) {
        size_t run = 0;
        while (run < 254 && at + run < size && packet[at + run]) run++;
        sailgnc_port_write(run + 1);
        for (size_t i = 0; i < run; i++) sailgnc_port_write(packet[at + i]);
        at += run + (run < 254); /* a full run stands for no zero */
    }
    sailgnc_port_write(0);
    link->reply_bytes = 0;
}

/* Forget all but the active table. */
static int restart(struct sailgnc_link *link) {
    sailgnc_init(&link->core);
    link->is_greeted = link->has_flown = link->has_summary = link->has_used = false;
    link->held = link->saved = 0;
    return RESTARTED;
}

static struct sailgnc_core *flying_core(struct sailgnc_link *link) {
    if (!link->core.law && link->table) sailgnc_load(&link->core, link->table, link->table_bytes);
    return &link->core;
}

/* A host that asks for protocol 1 is answered in it. Its table is then refused by name. */
static int greet(struct sailgnc_link *link, const uint8_t *hello, size_t size) {
    static const char about[] = "sailgnc exported for " SAILGNC_BOARD ": " SAILGNC_LAWS;
    uint16_t layout[] = {
        PROTOCOL, sizeof(struct sailgnc_state), sizeof(struct sailgnc_command), OUR_CORE | EXPORTED};
    if (!size || hello[0] < PROTOCOL) {
        layout[0] = 1;
        layout[1] = CORE_STATE_BYTES;
        layout[2] = CORE_COMMAND_BYTES;
    }
    link->is_greeted = true;
    put(link, layout, sizeof layout);
    put(link, about, sizeof about - 1);
    return READY;
}

static bool is_summary_of(const uint8_t *summary, const uint8_t *image, size_t size) {
    return image && size >= CRC_BYTES && little_u32(summary) == size &&
           !memcmp(summary + 4, image + size - CRC_BYTES, CRC_BYTES);
}

/* An upload that was cut short goes on from where it stopped. */
static int begin_image(struct sailgnc_link *link, const uint8_t *summary, size_t size) {
    if (size != sizeof link->summary) return refuse(link, "an image's summary has 8 bytes");
    if (little_u32(summary) > SAILGNC_IMAGE_BYTES)
        return refuse(link, "the image is too large for this build. Export this scenario");
    if (!link->has_summary || memcmp(summary, link->summary, size)) {
        memcpy(link->summary, summary, size);
        link->has_summary = true;
        link->image_is_active = is_summary_of(summary, link->table, link->table_bytes);
        link->held = link->image_is_active ? link->table_bytes : 0;
        link->saved = 0;
    }
    put_u32(link, link->held);
    return IMAGE_HELD;
}

static int add_chunk(struct sailgnc_link *link, const uint8_t *chunk, size_t size) {
    if (!link->has_summary) return RESTARTED;
    if (size < 4) return refuse(link, "a chunk begins with its offset");
    if (little_u32(chunk) == link->held) {
        size_t wanted = little_u32(link->summary) - link->held;
        size_t count = size - 4 < wanted ? size - 4 : wanted;
        memcpy((uint8_t *)link->image + link->held, chunk + 4, count);
        link->held += count;
    }
    put_u32(link, link->held);
    return IMAGE_HELD;
}

static int refuse_table(struct sailgnc_link *link, enum sailgnc_status status, const uint8_t *table) {
    refuse(link, sailgnc_explain_basic(status));
    if (status == SAILGNC_OTHER_LAW || status == SAILGNC_OTHER_LAYOUT) {
        refuse(link, ", ");
        for (size_t at = AT_NAME; at < AT_LAYOUT && table[at]; at++) put(link, table + at, 1);
        refuse(link, ". Export this scenario");
    }
    return REFUSED;
}

#define BEFORE_PHASE UINT64_MAX /* stands for the last state's step, once the steps count from zero again */

/* Whatever goes wrong here leaves the old table flying. */
static int use_table(struct sailgnc_link *link, const uint8_t *image, size_t size, bool in_flight) {
    if (size > SAILGNC_TABLE_BYTES)
        return refuse(link, "the table is too large for this build. Export this scenario");
    in_flight = in_flight && link->core.law;
    int64_t phase = HAS_PHASES ? sailgnc_phase(&link->core) : 0;
    enum sailgnc_status status = in_flight ? sailgnc_replace(&link->core, image, size)
                                           : sailgnc_load(&link->core, image, size);
    if (status != SAILGNC_OK) return refuse_table(link, status, image);
    if (image != link->table) { /* the next upload needs the place that it came to */
        link->table = memcpy(link->kept, image, link->core.table_bytes);
        link->table_bytes = link->core.table_bytes;
        link->core.grid = (const double *)(const void *)(link->table + AT_GRID);
        link->has_new_table = true;
    }
    link->has_flown = link->has_flown && in_flight;
    if (HAS_PHASES && sailgnc_phase(&link->core) != phase) link->last_state.step = BEFORE_PHASE;
    return IMAGE_IN_USE;
}

static int use_image(struct sailgnc_link *link, const uint8_t *request, size_t size) {
    bool is_whole = size == sizeof link->last_use;
    if (!(is_whole && link->has_used && !memcmp(request, link->last_use, size))) {
        if (!link->is_greeted && !link->has_summary) return RESTARTED;
        if (!is_whole) return refuse(link, "a request to use an image has 16 bytes");
        const uint8_t *image = link->image_is_active ? link->table : (const uint8_t *)link->image;
        size_t held = link->held;
        uint32_t use = little_u32(request + 12);
        link->has_summary = false;
        link->held = 0;
        if (!is_summary_of(request, image, held))
            return refuse(link, "that image has not been uploaded whole");
        if (use > MEMORY) return refuse(link, "that is not a use for an image");
        if (use == MEMORY) {
            /* Older hosts send it unnamed, and straight after its table. */
            enum sailgnc_status status = sailgnc_restore_uploaded(flying_core(link), image, held);
            if (status != SAILGNC_OK) return refuse(link, sailgnc_explain_basic(status));
        } else if (use_table(link, image, held, use == NEXT_TABLE) == REFUSED) {
            return REFUSED;
        }
        memcpy(link->last_use, request, size);
        link->has_used = true;
    }
    put(link, request, size);
    return IMAGE_IN_USE;
}

static bool is_unflown(const struct sailgnc_link *link, const uint8_t *message, size_t size) {
    uint64_t step = 0;
    memcpy(&step, message, size < sizeof step ? size : sizeof step);
    return !link->has_flown || step > link->last_state.step || (HAS_PHASES && link->last_state.step == BEFORE_PHASE);
}

static int step(struct sailgnc_link *link, const uint8_t *message, size_t size) {
    struct sailgnc_state state;
    if (!link->is_greeted) return RESTARTED;
    if (sailgnc_processor_fault()) return refuse(link, sailgnc_processor_fault());
    if (size != sizeof state) return refuse(link, "that is not the size of a state");
    if (!link->has_flown || memcmp(message, &link->last_state, size)) {
        if (!is_unflown(link, message, size)) return refuse(link, "that step has been flown");
        struct sailgnc_core *core = flying_core(link);
        memcpy(&state, message, size);
        uint64_t start = sailgnc_port_nanoseconds();
        enum sailgnc_status status = sailgnc_step(core, &state, &link->last_command);
        link->compute_time = 1e-9f * (float)(sailgnc_port_nanoseconds() - start);
        if (status != SAILGNC_OK) return refuse(link, sailgnc_explain_basic(status));
        link->last_state = state;
        link->has_flown = true;
    }
    put(link, &link->last_command, sizeof link->last_command);
    put(link, &link->compute_time, sizeof link->compute_time);
    return COMMAND;
}

/* A request names the step that it comes before, so that a late copy does nothing. */
static int go_safe(struct sailgnc_link *link, const uint8_t *before_step, size_t size) {
    struct sailgnc_core *core = flying_core(link);
    struct sailgnc_command command;
    if (!core->law) return refuse(link, sailgnc_explain_basic(SAILGNC_NO_TABLE));
    if (!size || is_unflown(link, before_step, size)) sailgnc_fall_silent(core, &command);
    sailgnc_last_command(core, &command);
    put(link, &command, sizeof command);
    return SAFE_COMMAND;
}

/* Offset 0 takes a new copy of the memory, in the place of any upload that is under way. */
static int read_memory(struct sailgnc_link *link, const uint8_t *request, size_t size) {
    if (!link->is_greeted) return RESTARTED;
    if (size != 4) return refuse(link, "a request for memory is its offset");
    size_t offset = little_u32(request);
    if (offset == 0) {
        link->has_summary = false;
        link->held = 0;
        link->saved = sailgnc_save(flying_core(link), (uint8_t *)link->image);
    }
    if (offset >= link->saved) return refuse(link, "there is no memory at that offset");
    size_t left = link->saved - offset;
    put_u32(link, link->saved);
    put(link, (uint8_t *)link->image + offset, left < MEMORY_CHUNK_BYTES ? left : MEMORY_CHUNK_BYTES);
    return MEMORY_CHUNK;
}

static int read_stack(struct sailgnc_link *link) {
    size_t unused = 0;
    while (unused < link->stack_bytes && link->stack[unused] == SAILGNC_STACK_PAINT) unused++;
    put_u32(link, link->stack_bytes - unused);
    return STACK_USED;
}

/* The reply's kind; 0 for a packet that is not a request, such as an echo. */
static int answer(struct sailgnc_link *link, unsigned kind, const uint8_t *payload, size_t size) {
    switch (kind) {
    case HELLO: return greet(link, payload, size);
    case IMAGE_BEGIN: return begin_image(link, payload, size);
    case IMAGE_CHUNK: return add_chunk(link, payload, size);
    case IMAGE_USE: return use_image(link, payload, size);
    case STATE: return step(link, payload, size);
    case GO_SAFE: return go_safe(link, payload, size);
    case RESTART: return restart(link);
    case READ_MEMORY: return read_memory(link, payload, size);
    case READ_STACK: return read_stack(link);
    }
    return 0;
}

/* Undo COBS in place. Returns the packet's size, or 0 if it is not a whole and undamaged one. */
static size_t decode(uint8_t *frame, size_t length) {
    size_t size = 0;
    for (size_t at = 0; at < length;) {
        size_t code = frame[at];
        if (code > length - at) return 0;
        memmove(frame + size, frame + at + 1, code - 1);
        size += code - 1;
        at += code;
        if (code < 0xFF && at < length) frame[size++] = 0;
    }
    if (size < HEADER + CRC_BYTES || frame[0] & 0xE8 || frame[2] < 0xC0) return 0;
    uint32_t crc = 0;
    for (size_t at = size - CRC_BYTES; at < size; at++) crc = crc << 8 | frame[at];
    bool fits = (size_t)(frame[4] << 8 | frame[5]) == size - HEADER - 1;
    return fits && crc == sailgnc_crc32(0, frame, size - CRC_BYTES) ? size : 0;
}

static void end_frame(struct sailgnc_link *link) {
    const uint8_t *packet = link->frame;
    size_t size = link->received <= sizeof link->frame ? decode(link->frame, link->received) : 0;
    link->received = 0;
    if (!size) return;
    int kind = answer(link, (packet[0] & 7) << 8 | packet[1], packet + HEADER, size - HEADER - CRC_BYTES);
    if (kind) send(link, kind, (packet[2] & 0x3F) << 8 | packet[3]);
    link->heard = sailgnc_port_nanoseconds();
}

static void watch_for_silence(struct sailgnc_link *link) {
    double silence;
    if (!link->core.law || !link->has_flown) return;
    memcpy(&silence, (const uint8_t *)link->core.block + SILENCE_OFFSET, sizeof silence);
    uint64_t now = sailgnc_port_nanoseconds();
    if (silence > 0 && 1e-9 * (double)(now - link->heard) > silence) {
        link->heard = now;
        send(link, go_safe(link, link->frame, 0), 0);
    }
}

void sailgnc_link_init(struct sailgnc_link *link, const void *table, size_t bytes) {
    restart(link);
    link->table = table && sailgnc_load(&link->core, table, bytes) == SAILGNC_OK ? table : NULL;
    link->table_bytes = link->table ? link->core.table_bytes : 0;
    link->stack_bytes = link->received = link->reply_bytes = 0;
    link->image_is_active = false;
    sailgnc_init(&link->core);
}

bool sailgnc_link_poll(struct sailgnc_link *link) {
    link->has_new_table = false;
    for (int count = 0, byte; count < BYTES_IN_A_POLL && (byte = sailgnc_port_read()) >= 0; count++) {
        if (byte == 0) {
            end_frame(link);
            break;
        }
        if (link->received < sizeof link->frame) link->frame[link->received] = byte;
        if (link->received <= sizeof link->frame) link->received++;
    }
    watch_for_silence(link);
    return link->has_new_table;
}
