/* The C interface to the compiled kernels. It does what gnc/core.py does on the host. */
#include <stdbool.h>
#include <string.h>

#define WITH_LAWS
#include "generated.h"

enum { PIECE_HEADER = 8 };

uint32_t sailgnc_crc32(uint32_t crc, const uint8_t *data, size_t size) {
    static const uint32_t nibbles[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
        0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C, 0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    crc = ~crc;
    while (size--) {
        crc ^= *data++;
        crc = crc >> 4 ^ nibbles[crc & 15];
        crc = crc >> 4 ^ nibbles[crc & 15];
    }
    return ~crc;
}

static uint8_t *part(struct sailgnc_core *core, uint32_t place) {
    return (uint8_t *)core->block + place;
}

static uint64_t grid_cells(const uint8_t *table) {
    return (uint64_t)little_u32(table + AT_ROWS) * little_u32(table + AT_COLUMNS);
}

static size_t first_piece(const uint8_t *table) { return AT_GRID + (size_t)grid_cells(table) * sizeof(double); }

/* From format 2, a piece whose place has the top bit set is a note, and that place is its tag. */
static bool is_note(const uint8_t *table, uint32_t place) { return place >> 31 && little_u32(table + AT_FORMAT) > 1; }

/* A table ends at the first boundary between pieces that holds the CRC of all before it. Anything
 * may follow. Returns its size, or 0 if it is damaged; `reach` is where its pieces end in the block. */
static size_t measure(const uint8_t *table, size_t room, uint64_t *reach) {
    size_t end = room - CRC_BYTES;
    if (grid_cells(table) > (end - AT_GRID) / sizeof(double)) return 0;
    size_t at = first_piece(table);
    for (uint32_t crc = sailgnc_crc32(0, table, at); crc != little_u32(table + at);) {
        if (end - at < PIECE_HEADER) return 0;
        uint64_t place = little_u32(table + at), count = little_u32(table + at + 4);
        if (count > end - at - PIECE_HEADER) return 0;
        if (!is_note(table, place)) {
            if (!count) return 0;
            if (place + count > *reach) *reach = place + count;
        }
        crc = sailgnc_crc32(crc, table + at, PIECE_HEADER + count);
        at += PIECE_HEADER + count;
    }
    return at + CRC_BYTES;
}

/* Write this span of what a table stores to `out`. The table has been checked. No span reaches a note's tag. */
static void unpack(const uint8_t *table, size_t size, void *out, struct span span) {
    memset(out, 0, span.end - span.first);
    for (size_t at = first_piece(table); at < size - CRC_BYTES;) {
        uint32_t place = little_u32(table + at), count = little_u32(table + at + 4);
        at += PIECE_HEADER;
        uint32_t first = place > span.first ? place : span.first;
        uint32_t last = place + count < span.end ? place + count : span.end;
        if (first < last) memcpy((uint8_t *)out + (first - span.first), table + at + (first - place), last - first);
        at += count;
    }
}

const uint8_t *sailgnc_note(const uint8_t *table, size_t size, uint32_t tag, uint32_t *bytes) {
    for (size_t at = first_piece(table); at < size - CRC_BYTES; at += PIECE_HEADER + *bytes) {
        *bytes = little_u32(table + at + 4);
        if (little_u32(table + at) == tag) return table + at + PIECE_HEADER;
    }
    return NULL;
}

static bool is_for_version(const uint8_t *table, size_t size, const struct sailgnc_law *law) {
    for (size_t i = 0; i < sizeof law->marks / sizeof *law->marks && law->marks[i].place; i++) {
        int64_t value;
        uint32_t place = law->marks[i].place;
        unpack(table, size, &value, (struct span){place, place + sizeof value});
        if (value != law->marks[i].value) return false;
    }
    return true;
}

/* `size` is cut to the table's own. */
static enum sailgnc_status check(const uint8_t *table, size_t *size, const struct sailgnc_law **law) {
    uint64_t reach = 0;
    if (*size < AT_GRID + CRC_BYTES) return SAILGNC_NOT_A_TABLE;
    if (!memcmp(table, "SAILTABL", AT_FORMAT)) return SAILGNC_NOT_ACTIVATED;
    if (memcmp(table, "SAILACTV", AT_FORMAT)) return SAILGNC_NOT_A_TABLE;
    uint32_t format = little_u32(table + AT_FORMAT);
    if (format < 1 || format > TABLE_FORMAT) return SAILGNC_OTHER_FORMAT;
    if (!(*size = measure(table, *size, &reach))) return SAILGNC_DAMAGED;
    if ((uintptr_t)table % sizeof(double)) return SAILGNC_MISALIGNED;
    enum sailgnc_status refusal = SAILGNC_OTHER_LAW;
    for (*law = LAWS; *law < LAWS + sizeof LAWS / sizeof *LAWS; ++*law) {
        if (memcmp(table + AT_NAME, (*law)->name, sizeof (*law)->name)) continue;
        if (little_u32(table + AT_LAYOUT) != (*law)->layout) return SAILGNC_OTHER_LAYOUT;
        if (reach > (*law)->vehicle + STAGE_BYTES) return SAILGNC_DAMAGED;
        if (is_for_version(table, *size, *law)) return SAILGNC_OK;
        refusal = SAILGNC_OTHER_VERSION;
    }
    return refusal;
}

#define STAGES part(core, core->law->end)

int64_t sailgnc_phase(const struct sailgnc_core *core) {
    int64_t index = 0;
    if (HAS_PHASES && core->law) memcpy(&index, (const uint8_t *)core->block + core->law->end + AT_PHASE, sizeof index);
    return index;
}

/* Another phase begins, whose states count from zero. */
static void hand_over(struct sailgnc_core *core, const uint8_t *table, size_t size) {
    static const struct span resets[] = {STAGE_RESETS};
    uint32_t stored = core->law->vehicle;
    int32_t raised = 0;
    memset(core->timing, 0, sizeof core->timing);
    for (const struct span *span = resets; span->end; span++)
        unpack(table, size, STAGES + span->first, (struct span){stored + span->first, stored + span->end});
    STAGES_HANDOVER
    (void)raised;
}

static enum sailgnc_status activate(
    struct sailgnc_core *core, const uint8_t *table, size_t size, const struct sailgnc_law *old) {
    const struct sailgnc_law *law;
    if (sailgnc_processor_fault()) return SAILGNC_OTHER_PROCESSOR;
    enum sailgnc_status status = check(table, &size, &law);
    if (status != SAILGNC_OK) return status;
    static const struct span settings[] = {STAGE_SETTINGS};
    uint32_t fresh = law->vehicle, note_bytes;
    int64_t phase = old ? sailgnc_phase(core) : 0;
    if (old) { /* every law's block ends alike, from the filter on */
        memmove(part(core, law->navigation), part(core, old->navigation), law->end + STAGE_BYTES - law->navigation);
        fresh = law->is_filtered && old->is_filtered ? law->navigation : law->executive;
        bool is_same = old == law && !core->later.is_set; /* else the memory is for a goal that now ends */
        if (is_same && sailgnc_note(table, size, NOTE_KEEP_MEMORY, &note_bytes)) fresh = law->memory;
    } else {
        memset(core->timing, 0, sizeof core->timing);
        memset(core->channels, 0, sizeof core->channels);
        unpack(table, size, part(core, law->end), (struct span){law->vehicle, law->vehicle + STAGE_BYTES});
    }
    unpack(table, size, part(core, 0), (struct span){0, fresh});
    /* The table does not store the working vehicle, which starts as the nominal one. */
    memcpy(part(core, law->vehicle), part(core, 0), law->end - law->vehicle);
    core->law = law;
    core->grid = (const double *)(const void *)(table + AT_GRID);
    core->rows = little_u32(table + AT_ROWS);
    core->columns = little_u32(table + AT_COLUMNS);
    core->table_bytes = size;
    memset(&core->later, 0, sizeof core->later);
    uint32_t code = sailgnc_crc32(law->code, part(core, 0), law->memory);
    for (const struct span *span = settings; span->end; span++) {
        uint8_t *place = part(core, law->end + span->first);
        unpack(table, size, place, (struct span){law->vehicle + span->first, law->vehicle + span->end});
        code = sailgnc_crc32(code, place, span->end - span->first);
    }
    core->table_code = sailgnc_crc32(code, table + AT_GRID, (size_t)grid_cells(table) * sizeof(double));
    if (HAS_PHASES && old && sailgnc_phase(core) != phase) hand_over(core, table, size);
    return SAILGNC_OK;
}

void sailgnc_init(struct sailgnc_core *core) { core->law = NULL; }

/* The header gives that function the board's name. This one is for callers without the header. */
void (sailgnc_init)(struct sailgnc_core *core) { sailgnc_init(core); }

enum sailgnc_status sailgnc_load(struct sailgnc_core *core, const void *table, size_t bytes) {
    return activate(core, table, bytes, NULL);
}

enum sailgnc_status sailgnc_replace(struct sailgnc_core *core, const void *table, size_t bytes) {
    return activate(core, table, bytes, core->law);
}

bool sailgnc_read_note(const struct sailgnc_core *core, uint32_t tag, void *out, size_t bytes) {
    uint32_t size;
    const uint8_t *note = sailgnc_note(active_table(core), core->table_bytes, tag, &size);
    return note && size >= bytes && memcpy(out, note, bytes);
}

size_t sailgnc_law_index(const struct sailgnc_core *core) { return core->law - LAWS; }

void sailgnc_reset_law(struct sailgnc_core *core) {
    unpack(active_table(core), core->table_bytes, part(core, 0), (struct span){0, core->law->navigation});
}

#define COPY_IN(at, place, bytes) memcpy(STAGES + place, (const uint8_t *)state + CORE_STATE_BYTES + at, bytes);
#define COPY_OUT(at, place, bytes) \
    memcpy((uint8_t *)command + CORE_COMMAND_BYTES + at, block + core->law->end + place, bytes);

void sailgnc_last_command(const struct sailgnc_core *core, struct sailgnc_command *command) {
    const uint8_t *block = (const uint8_t *)core->block;
    memcpy(command, block + core->law->command, CORE_COMMAND_BYTES);
    STAGE_OUTPUTS
    memcpy((uint8_t *)(command + 1) - CHANNELS * sizeof(double), core->channels, CHANNELS * sizeof(double));
}

/* The timing takes the nominal vehicle, and the block from the executive on. */
#define TIMED core->timing, core->block, part(core, core->law->executive)

/* Laws are chosen by a switch, and not by pointers to functions, so that the stack can be bounded. */
#define STEP(index, name) \
    case index: raised |= sailgnc_step_##name(core->block, core->grid, core->rows, core->columns); break;
#define FALL_SILENT(index, name) \
    case index: raised |= sailgnc_silence_##name(core->block); break;

static enum sailgnc_status finish(struct sailgnc_core *core, int32_t raised, struct sailgnc_command *command) {
    sailgnc_timing_end_step(TIMED);
    for (int i = 0; i < CHANNELS; i++) { /* each is 0 in a step in which its part does not run */
        uint32_t place = core->law->channels[i];
        core->channels[i] = 0;
        if (!place) continue;
        memcpy(&core->channels[i], part(core, place), sizeof(double));
        memset(part(core, place), 0, sizeof(double));
    }
    sailgnc_last_command(core, command);
    return raised ? SAILGNC_LAW_RAISED : SAILGNC_OK;
}

static enum sailgnc_status steer(struct sailgnc_core *core, struct sailgnc_command *command) {
    int32_t raised = 0;
    STAGES_BEFORE
    switch (core->law - LAWS) { EACH_LAW(STEP) }
    STAGES_AFTER
    return finish(core, raised, command);
}

double sailgnc_step_seconds(const struct sailgnc_core *core) {
    double step = 0;
    if (core->law) memcpy(&step, (const uint8_t *)core->block + STEP_OFFSET, sizeof step);
    return step;
}

enum sailgnc_status sailgnc_step(
    struct sailgnc_core *core, const struct sailgnc_state *state, struct sailgnc_command *command) {
    if (!core->law) return SAILGNC_NO_TABLE;
    if (!state) return sailgnc_step_without_state(core, 0, command);
    memcpy(part(core, core->law->state), state, CORE_STATE_BYTES);
    STAGE_INPUTS
    sailgnc_timing_begin_step(TIMED);
    return steer(core, command);
}

enum sailgnc_status sailgnc_step_without_state(
    struct sailgnc_core *core, double waited, struct sailgnc_command *command) {
    if (!core->law) return SAILGNC_NO_TABLE;
    if (HAS_ATTITUDE) return sailgnc_fall_silent(core, command);
    memcpy((uint8_t *)core->timing + WAITED_OFFSET, &waited, sizeof waited);
    sailgnc_timing_begin_without_state(TIMED);
    return steer(core, command);
}

enum sailgnc_status sailgnc_fall_silent(struct sailgnc_core *core, struct sailgnc_command *command) {
    int32_t raised = 0;
    switch (core->law - LAWS) { EACH_LAW(FALL_SILENT) }
    STAGES_SILENCE
    return finish(core, raised, command);
}

enum sailgnc_status sailgnc_go_safe(struct sailgnc_core *core, struct sailgnc_command *command) {
    if (!core->law) return SAILGNC_NO_TABLE;
    if (!HAS_ATTITUDE) sailgnc_timing_begin_safe(TIMED); /* the attitude loop rests, and does not slew */
    return sailgnc_fall_silent(core, command);
}
