/* Saving and restoring all that the steps change, as gnc/checkpoint.py and gnc/core.py do. */
#include <stdbool.h>
#include <string.h>

#include "generated.h"

#define MAGIC "SAILCKPT"

static const struct span OF_STAGES[] = {STAGE_MEMORY};

enum { AT_VERSION = 8, AT_CODE = 12, AT_SIZE = 16, HEADER = 20 };
enum { OF_LAW = 2, CHANGING_SPANS = OF_LAW + sizeof OF_STAGES / sizeof *OF_STAGES };

/* A goal that was set in flight follows the timing. This bit of the format says so. */
#define WITH_GOAL 0x100u

static size_t goal_bytes(uint32_t format) { return format & WITH_GOAL ? sizeof(struct sailgnc_later_goal) : 0; }

/* The spans of the block that steps change. Returns their total size. */
static size_t changing(const struct sailgnc_law *law, struct span spans[CHANGING_SPANS]) {
    spans[0] = (struct span){law->memory, law->state};
    spans[1] = (struct span){law->command, law->vehicle};
    for (int i = OF_LAW; i < CHANGING_SPANS; i++)
        spans[i] = (struct span){law->end + OF_STAGES[i - OF_LAW].first, law->end + OF_STAGES[i - OF_LAW].end};
    size_t size = 0;
    for (int i = 0; i < CHANGING_SPANS; i++) size += spans[i].end - spans[i].first;
    return size;
}

/* Whether the first `size` of these bytes end in their own CRC. */
static bool is_sealed(const uint8_t *data, size_t bytes, size_t size) {
    return size <= bytes && sailgnc_crc32(0, data, size - CRC_BYTES) == little_u32(data + size - CRC_BYTES);
}

size_t sailgnc_save(const struct sailgnc_core *core, uint8_t memory[SAILGNC_MEMORY_BYTES]) {
    struct span spans[CHANGING_SPANS];
    if (!core->law) return 0;
    uint32_t format = CHECKPOINT_FORMAT | (core->later.is_set ? WITH_GOAL : 0);
    size_t size = HEADER + changing(core->law, spans) + sizeof core->timing + goal_bytes(format) + CRC_BYTES, at = HEADER;
    uint32_t header[] = {format, core->table_code, size};
    memcpy(memory, MAGIC, AT_VERSION);
    memcpy(memory + AT_VERSION, header, sizeof header);
    for (struct span *span = spans; span < spans + CHANGING_SPANS; at += span->end - span->first, span++)
        memcpy(memory + at, (const uint8_t *)core->block + span->first, span->end - span->first);
    memcpy(memory + at, core->timing, sizeof core->timing);
    memcpy(memory + at + sizeof core->timing, &core->later, goal_bytes(format));
    uint32_t crc = sailgnc_crc32(0, memory, size - CRC_BYTES);
    memcpy(memory + size - CRC_BYTES, &crc, CRC_BYTES);
    return size;
}

/* `body` is the size of the spans. An older release wrote only those and their CRC. */
static enum sailgnc_status check(
    const struct sailgnc_core *core, const uint8_t *memory, size_t bytes, size_t body) {
    if (bytes < HEADER) return SAILGNC_OTHER_MEMORY;
    if (memcmp(memory, MAGIC, AT_VERSION))
        return is_sealed(memory, bytes, body + CRC_BYTES) ? SAILGNC_UNNAMED_TABLE : SAILGNC_OTHER_MEMORY;
    size_t size = little_u32(memory + AT_SIZE);
    if (size < HEADER + CRC_BYTES || !is_sealed(memory, bytes, size)) return SAILGNC_OTHER_MEMORY;
    uint32_t format = little_u32(memory + AT_VERSION);
    if ((format & ~WITH_GOAL) != CHECKPOINT_FORMAT) return SAILGNC_OTHER_FORMAT;
    bool fits = size == HEADER + body + sizeof core->timing + goal_bytes(format) + CRC_BYTES;
    return fits && little_u32(memory + AT_CODE) == core->table_code ? SAILGNC_OK : SAILGNC_OTHER_TABLE;
}

/* Why the checkpoint cannot be restored, if it cannot. */
static enum sailgnc_status vet(const struct sailgnc_core *core, const uint8_t *memory, size_t bytes, bool trusts_unnamed) {
    struct span spans[CHANGING_SPANS];
    if (!core->law) return SAILGNC_NO_TABLE;
    enum sailgnc_status status = check(core, memory, bytes, changing(core->law, spans));
    return status == SAILGNC_UNNAMED_TABLE && trusts_unnamed ? SAILGNC_OK : status;
}

static bool is_named(const uint8_t *memory) { return !memcmp(memory, MAGIC, AT_VERSION); }

static bool has_goal(const uint8_t *memory) { return is_named(memory) && goal_bytes(little_u32(memory + AT_VERSION)); }

/* One that has been vetted. If it has a goal, that has been set; if not, the table's comes back. */
static enum sailgnc_status copy_in(struct sailgnc_core *core, const uint8_t *memory) {
    struct span spans[CHANGING_SPANS];
    if (core->later.is_set && !has_goal(memory)) {
        sailgnc_reset_law(core);
        memset(&core->later, 0, sizeof core->later);
    }
    changing(core->law, spans);
    size_t at = is_named(memory) ? HEADER : 0;
    for (struct span *span = spans; span < spans + CHANGING_SPANS; at += span->end - span->first, span++)
        memcpy((uint8_t *)core->block + span->first, memory + at, span->end - span->first);
    if (is_named(memory)) memcpy(core->timing, memory + at, sizeof core->timing);
    else memset(core->timing, 0, sizeof core->timing);
    return SAILGNC_OK;
}

static enum sailgnc_status restore(
    struct sailgnc_core *core, const uint8_t *memory, size_t bytes, bool trusts_unnamed) {
    enum sailgnc_status status = vet(core, memory, bytes, trusts_unnamed);
    if (status == SAILGNC_OK && has_goal(memory)) {
        struct sailgnc_later_goal later;
        memcpy(&later, memory + little_u32(memory + AT_SIZE) - CRC_BYTES - sizeof later, sizeof later);
        status = sailgnc_take_goal(core, &later);
    }
    return status == SAILGNC_OK ? copy_in(core, memory) : status;
}

enum sailgnc_status sailgnc_restore_uploaded(struct sailgnc_core *core, const uint8_t *memory, size_t bytes) {
    enum sailgnc_status status = vet(core, memory, bytes, true);
    if (status != SAILGNC_OK) return status;
    return has_goal(memory) ? SAILGNC_OTHER_FORMAT : copy_in(core, memory);
}

enum sailgnc_status sailgnc_restore(struct sailgnc_core *core, const void *memory, size_t bytes) {
    return restore(core, memory, bytes, false);
}

enum sailgnc_status sailgnc_restore_unnamed(struct sailgnc_core *core, const void *memory, size_t bytes) {
    return restore(core, memory, bytes, true);
}
