/* The C interface to the compiled kernels. It does what gnc/core.py does on the host. */
#include <stdbool.h>
#include <string.h>

#define WITH_LAWS
#include "generated.h"

enum { CRC_BYTES = 4, PIECE_HEADER = 8, CHANGING_SPANS = 4 };

uint32_t sailgnc_crc32(const uint8_t *data, size_t size) {
    static const uint32_t nibbles[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
        0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C, 0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    uint32_t crc = 0xFFFFFFFF;
    while (size--) {
        crc ^= *data++;
        crc = crc >> 4 ^ nibbles[crc & 15];
        crc = crc >> 4 ^ nibbles[crc & 15];
    }
    return ~crc;
}

static bool is_sealed(const uint8_t *data, size_t size) {
    return sailgnc_crc32(data, size - CRC_BYTES) == little_u32(data + size - CRC_BYTES);
}

static uint8_t *part(struct sailgnc_core *core, uint32_t place) {
    return (uint8_t *)core->block + place;
}

struct span {
    uint32_t first, end;
};

/* Write this span of the block from the table's pieces. With no block, check that they lie in it. */
static bool unpack(const uint8_t *table, size_t size, uint8_t *block, struct span span) {
    uint64_t cells = (uint64_t)little_u32(table + AT_ROWS) * little_u32(table + AT_COLUMNS);
    size_t end = size - CRC_BYTES;
    if (cells > (end - AT_GRID) / sizeof(double)) return false;
    if (block) memset(block + span.first, 0, span.end - span.first);
    for (size_t at = AT_GRID + (size_t)cells * sizeof(double); at < end;) {
        if (end - at < PIECE_HEADER) return false;
        uint32_t place = little_u32(table + at), count = little_u32(table + at + 4);
        at += PIECE_HEADER;
        if (count > end - at || (!block && (uint64_t)place + count > span.end)) return false;
        uint32_t first = place > span.first ? place : span.first;
        uint32_t last = place + count < span.end ? place + count : span.end;
        if (block && first < last) memcpy(block + first, table + at + (first - place), last - first);
        at += count;
    }
    return true;
}

static enum sailgnc_status check(const uint8_t *table, size_t size, const struct sailgnc_law **law) {
    if (size < AT_GRID + CRC_BYTES) return SAILGNC_NOT_A_TABLE;
    if (!memcmp(table, "SAILTABL", AT_FORMAT)) return SAILGNC_NOT_ACTIVATED;
    if (memcmp(table, "SAILACTV", AT_FORMAT)) return SAILGNC_NOT_A_TABLE;
    if (little_u32(table + AT_FORMAT) != TABLE_FORMAT) return SAILGNC_OTHER_FORMAT;
    if (!is_sealed(table, size)) return SAILGNC_DAMAGED;
    if ((uintptr_t)table % sizeof(double)) return SAILGNC_MISALIGNED;
    for (*law = LAWS; *law < LAWS + sizeof LAWS / sizeof *LAWS; ++*law) {
        if (memcmp(table + AT_NAME, (*law)->name, sizeof (*law)->name)) continue;
        if (little_u32(table + AT_LAYOUT) != (*law)->layout) return SAILGNC_OTHER_LAYOUT;
        struct span all = {0, (*law)->end + LOOP_BYTES};
        return unpack(table, size, NULL, all) ? SAILGNC_OK : SAILGNC_DAMAGED;
    }
    return SAILGNC_OTHER_LAW;
}

static enum sailgnc_status activate(
    struct sailgnc_core *core, const uint8_t *table, size_t size, const struct sailgnc_law *old) {
    const struct sailgnc_law *law;
    enum sailgnc_status status = check(table, size, &law);
    if (status != SAILGNC_OK) return status;
    uint32_t fresh = law->end + LOOP_BYTES;
    if (old) { /* every law's block ends alike, from the filter on */
        memmove(part(core, law->navigation), part(core, old->navigation), fresh - law->navigation);
        unpack(table, size, part(core, 0), (struct span){law->end, law->end + LOOP_MEMORY});
        fresh = law->is_filtered && old->is_filtered ? law->navigation : law->executive;
    }
    unpack(table, size, part(core, 0), (struct span){0, fresh});
    core->law = law;
    core->grid = (const double *)(const void *)(table + AT_GRID);
    core->rows = little_u32(table + AT_ROWS);
    core->columns = little_u32(table + AT_COLUMNS);
    return SAILGNC_OK;
}

void sailgnc_init(struct sailgnc_core *core) { core->law = NULL; }

enum sailgnc_status sailgnc_load(struct sailgnc_core *core, const void *table, size_t bytes) {
    return activate(core, table, bytes, NULL);
}

enum sailgnc_status sailgnc_replace(struct sailgnc_core *core, const void *table, size_t bytes) {
    return activate(core, table, bytes, core->law);
}

void sailgnc_last_command(const struct sailgnc_core *core, struct sailgnc_command *command) {
    const uint8_t *block = (const uint8_t *)core->block, *loop = block + core->law->end;
    memcpy(command, block + core->law->command, CORE_COMMAND_BYTES);
    memcpy((uint8_t *)command + CORE_COMMAND_BYTES, loop + LOOP_ACTUATION, LOOP_BYTES - LOOP_ACTUATION);
}

#if HAS_ATTITUDE
#define ATTITUDE(kernel)                                                                          \
    sailgnc_attitude_##kernel(part(core, core->law->end), core->block, part(core, core->law->executive), \
                              part(core, core->law->state), part(core, core->law->command))
#else
#define ATTITUDE(kernel) 0
#endif

/* Laws are chosen by a switch, and not by pointers to functions, so that the stack can be bounded. */
#define STEP(index, name) \
    case index: raised |= sailgnc_step_##name(core->block, core->grid, core->rows, core->columns); break;
#define FALL_SILENT(index, name) \
    case index: raised |= sailgnc_silence_##name(core->block); break;

enum sailgnc_status sailgnc_step(
    struct sailgnc_core *core, const struct sailgnc_state *state, struct sailgnc_command *command) {
    if (!core->law) return SAILGNC_NO_TABLE;
    memcpy(part(core, core->law->state), state, CORE_STATE_BYTES);
    memcpy(part(core, core->law->end + LOOP_SENSORS), (const uint8_t *)state + CORE_STATE_BYTES,
           LOOP_ACTUATION - LOOP_SENSORS);
    int32_t raised = ATTITUDE(before);
    switch (core->law - LAWS) { EACH_LAW(STEP) }
    raised |= ATTITUDE(after);
    sailgnc_last_command(core, command);
    return raised ? SAILGNC_LAW_RAISED : SAILGNC_OK;
}

enum sailgnc_status sailgnc_go_safe(struct sailgnc_core *core, struct sailgnc_command *command) {
    if (!core->law) return SAILGNC_NO_TABLE;
    int32_t raised = 0;
    switch (core->law - LAWS) { EACH_LAW(FALL_SILENT) }
    raised |= ATTITUDE(silence);
    sailgnc_last_command(core, command);
    return raised ? SAILGNC_LAW_RAISED : SAILGNC_OK;
}

/* The spans of the block that steps change. Returns their total size. */
static size_t changing(const struct sailgnc_law *law, struct span spans[CHANGING_SPANS]) {
    spans[0] = (struct span){law->memory, law->state};
    spans[1] = (struct span){law->command, law->end};
    spans[2] = (struct span){law->end + LOOP_MEMORY, law->end + LOOP_SENSORS};
    spans[3] = (struct span){law->end + LOOP_ACTUATION, law->end + LOOP_BYTES};
    size_t size = 0;
    for (int i = 0; i < CHANGING_SPANS; i++) size += spans[i].end - spans[i].first;
    return size;
}

size_t sailgnc_save(const struct sailgnc_core *core, uint8_t memory[SAILGNC_MEMORY_BYTES]) {
    struct span spans[CHANGING_SPANS];
    if (!core->law) return 0;
    size_t size = changing(core->law, spans), at = 0;
    for (struct span *span = spans; span < spans + CHANGING_SPANS; at += span->end - span->first, span++)
        memcpy(memory + at, (const uint8_t *)core->block + span->first, span->end - span->first);
    uint32_t crc = sailgnc_crc32(memory, size);
    memcpy(memory + size, &crc, CRC_BYTES);
    return size + CRC_BYTES;
}

enum sailgnc_status sailgnc_restore(struct sailgnc_core *core, const void *memory, size_t bytes) {
    struct span spans[CHANGING_SPANS];
    if (!core->law) return SAILGNC_NO_TABLE;
    size_t size = changing(core->law, spans), at = 0;
    if (bytes != size + CRC_BYTES || !is_sealed(memory, bytes)) return SAILGNC_OTHER_MEMORY;
    for (struct span *span = spans; span < spans + CHANGING_SPANS; at += span->end - span->first, span++)
        memcpy(part(core, span->first), (const uint8_t *)memory + at, span->end - span->first);
    return SAILGNC_OK;
}

const char *sailgnc_explain(enum sailgnc_status status) {
    switch (status) {
    case SAILGNC_OK: return "no error";
    case SAILGNC_NO_TABLE: return "no table is active";
    case SAILGNC_NOT_ACTIVATED: return "this core needs an activated table, as `sailgnc export` writes";
    case SAILGNC_NOT_A_TABLE: return "this is not a flight table";
    case SAILGNC_OTHER_FORMAT: return "the table has a format that this core does not read";
    case SAILGNC_DAMAGED: return "the table is damaged";
    case SAILGNC_MISALIGNED: return "the table is not aligned to 8 bytes";
    case SAILGNC_OTHER_LAW: return "this core was exported for " SAILGNC_LAWS ", and not for the table's law";
    case SAILGNC_OTHER_LAYOUT: return "this core was exported with another layout of the table's law";
    case SAILGNC_OTHER_MEMORY: return "that is not the memory of this table's law";
    case SAILGNC_LAW_RAISED: return "the law raised an exception";
    }
    return "that is not a status";
}
