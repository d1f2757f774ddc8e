/* The C interface to the compiled kernels. It does what gnc/core.py does on the host. */
#include <stdbool.h>
#include <string.h>

#define WITH_LAWS
#include "generated.h"

enum { CRC_BYTES = 4, PIECE_HEADER = 8 };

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

/* Copy the table's pieces as far as `limit` into the block; with no block, only check them. */
static bool unpack(const uint8_t *table, size_t size, uint8_t *block, uint32_t limit) {
    uint64_t cells = (uint64_t)little_u32(table + AT_ROWS) * little_u32(table + AT_COLUMNS);
    size_t end = size - CRC_BYTES;
    if (cells > (end - AT_GRID) / sizeof(double)) return false;
    for (size_t at = AT_GRID + (size_t)cells * sizeof(double); at < end;) {
        if (end - at < PIECE_HEADER) return false;
        uint32_t place = little_u32(table + at), count = little_u32(table + at + 4);
        at += PIECE_HEADER;
        if (count > end - at || (!block && (uint64_t)place + count > limit)) return false;
        if (block && place < limit)
            memcpy(block + place, table + at, count < limit - place ? count : limit - place);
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
        return unpack(table, size, NULL, (*law)->end) ? SAILGNC_OK : SAILGNC_DAMAGED;
    }
    return SAILGNC_OTHER_LAW;
}

static enum sailgnc_status activate(
    struct sailgnc_core *core, const uint8_t *table, size_t size, const struct sailgnc_law *old) {
    const struct sailgnc_law *law;
    enum sailgnc_status status = check(table, size, &law);
    if (status != SAILGNC_OK) return status;
    uint32_t fresh = law->end;
    if (old) { /* every law's block ends alike, from the filter on */
        memmove(part(core, law->navigation), part(core, old->navigation), law->end - law->navigation);
        fresh = law->is_filtered && old->is_filtered ? law->navigation : law->executive;
    }
    memset(core->block, 0, fresh);
    unpack(table, size, part(core, 0), fresh);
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

/* A switch, and not a pointer to a function, so that the stack can be bounded. */
static enum sailgnc_status run(struct sailgnc_core *core, bool steps, struct sailgnc_command *command) {
#define CALL(index, name)                                                                       \
    case index:                                                                                 \
        raised = steps ? sailgnc_step_##name(core->block, core->grid, core->rows, core->columns) \
                       : sailgnc_silence_##name(core->block, NULL, 0, 0);                       \
        break;
    int32_t raised = 0;
    switch (core->law - LAWS) { EACH_LAW(CALL) }
    memcpy(command, part(core, core->law->command), sizeof *command);
    return raised ? SAILGNC_LAW_RAISED : SAILGNC_OK;
}

enum sailgnc_status sailgnc_step(
    struct sailgnc_core *core, const struct sailgnc_state *state, struct sailgnc_command *command) {
    if (!core->law) return SAILGNC_NO_TABLE;
    memcpy(part(core, core->law->state), state, sizeof *state);
    return run(core, true, command);
}

enum sailgnc_status sailgnc_go_safe(struct sailgnc_core *core, struct sailgnc_command *command) {
    return core->law ? run(core, false, command) : SAILGNC_NO_TABLE;
}

size_t sailgnc_save(const struct sailgnc_core *core, uint8_t memory[SAILGNC_MEMORY_BYTES]) {
    const struct sailgnc_law *law = core->law;
    if (!law) return 0;
    const uint8_t *block = (const uint8_t *)core->block;
    size_t first = law->state - law->memory, size = first + law->end - law->command;
    memcpy(memory, block + law->memory, first);
    memcpy(memory + first, block + law->command, size - first);
    uint32_t crc = sailgnc_crc32(memory, size);
    memcpy(memory + size, &crc, CRC_BYTES);
    return size + CRC_BYTES;
}

enum sailgnc_status sailgnc_restore(struct sailgnc_core *core, const void *memory, size_t bytes) {
    const struct sailgnc_law *law = core->law;
    if (!law) return SAILGNC_NO_TABLE;
    size_t first = law->state - law->memory, size = first + law->end - law->command;
    if (bytes != size + CRC_BYTES || !is_sealed(memory, bytes)) return SAILGNC_OTHER_MEMORY;
    memcpy(part(core, law->memory), memory, first);
    memcpy(part(core, law->command), (const uint8_t *)memory + first, size - first);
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
