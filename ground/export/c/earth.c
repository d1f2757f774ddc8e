/* Between Earth-fixed axes with GPS time, and EME2000 with the time since the epoch.
 *
 * The rotation is the kernel of gnc/physics/earth_rotation.py. UT1 and the pole come from the table.
 */
#include <math.h>
#include <string.h>

#include "earth.h"

int32_t sailgnc_earth_frame(struct EarthFrame *frame);

/* UT1 less GPS time, and the pole's x and y: straight between the knots, and level beyond them. */
static void interpolate(const struct sailgnc_core *core, double time, double values[3]) {
    struct Orientation head;
    float knots[2][3];
    uint32_t bytes;
    const uint8_t *note = sailgnc_note(active_table(core), core->table_bytes, NOTE_EARTH, &bytes);
    memcpy(&head, note, sizeof head);
    double last = (bytes - sizeof head) / sizeof *knots - 1, place = fmin(fmax(time / head.spacing, 0), last);
    size_t first = fmin(place, last - 1);
    memcpy(knots, note + sizeof head + first * sizeof *knots, sizeof knots);
    for (int i = 0; i < 3; i++) values[i] = knots[0][i] + (place - first) * ((double)knots[1][i] - knots[0][i]);
}

enum sailgnc_status sailgnc_epoch(const struct sailgnc_core *core, double *gps_seconds) {
    if (!core->law) return SAILGNC_NO_TABLE;
    return sailgnc_read_note(core, NOTE_EPOCH, gps_seconds, sizeof *gps_seconds) ? SAILGNC_OK : SAILGNC_NO_NOTES;
}

enum sailgnc_status sailgnc_earth_epoch(const struct sailgnc_core *core, struct Epoch *epoch) {
    uint8_t least[sizeof(struct Orientation) + 2 * sizeof(float[3])];
    if (!core->law) return SAILGNC_NO_TABLE;
    if (!sailgnc_read_note(core, NOTE_EPOCH, epoch, sizeof *epoch)) return SAILGNC_NO_NOTES;
    return sailgnc_read_note(core, NOTE_EARTH, least, sizeof least) ? SAILGNC_OK : SAILGNC_NOT_ROUND_THE_EARTH;
}

enum sailgnc_status sailgnc_earth_at(const struct sailgnc_core *core, double gps_seconds, struct earth *earth) {
    struct Epoch epoch;
    enum sailgnc_status status = sailgnc_earth_epoch(core, &epoch);
    if (status != SAILGNC_OK) return status;
    earth->time = gps_seconds - epoch.gps_seconds;
    earth->frame.gps_seconds = gps_seconds;
    interpolate(core, earth->time, earth->frame.measured);
    sailgnc_earth_frame(&earth->frame);
    return SAILGNC_OK;
}

/* The velocity of the Earth-fixed point at this inertial position, along one axis. */
static double carried(const struct earth *earth, const double position[3], int axis) {
    int next = (axis + 1) % 3, last = (axis + 2) % 3;
    return EARTH_SPIN * (earth->frame.pole[next] * position[last] - earth->frame.pole[last] * position[next]);
}

void sailgnc_make_inertial(const struct earth *earth, const struct sailgnc_fix *fix, struct sailgnc_state *state) {
    for (int i = 0; i < 3; i++) {
        double axis[] = {earth->frame.axes[0][i], earth->frame.axes[1][i], earth->frame.axes[2][i]};
        state->position[i] = dot(axis, fix->position);
        state->velocity[i] = dot(axis, fix->velocity);
    }
    for (int i = 0; i < 3; i++) state->velocity[i] += carried(earth, state->position, i);
}

enum sailgnc_status sailgnc_state_of_fix(
    const struct sailgnc_core *core, const struct sailgnc_fix *fix, struct sailgnc_state *state) {
    struct earth earth;
    enum sailgnc_status status = sailgnc_earth_at(core, fix->gps_seconds, &earth);
    if (status != SAILGNC_OK) return status;
    state->time = earth.time;
    sailgnc_make_inertial(&earth, fix, state);
    return SAILGNC_OK;
}

enum sailgnc_status sailgnc_fix_of_state(
    const struct sailgnc_core *core, const struct sailgnc_state *state, struct sailgnc_fix *fix) {
    struct earth earth;
    double epoch, relative[3];
    enum sailgnc_status status = sailgnc_epoch(core, &epoch);
    if (status == SAILGNC_OK) status = sailgnc_earth_at(core, epoch + state->time, &earth);
    if (status != SAILGNC_OK) return status;
    fix->gps_seconds = epoch + state->time;
    for (int i = 0; i < 3; i++) relative[i] = state->velocity[i] - carried(&earth, state->position, i);
    for (int i = 0; i < 3; i++) {
        fix->position[i] = dot(earth.frame.axes[i], state->position);
        fix->velocity[i] = dot(earth.frame.axes[i], relative);
    }
    return SAILGNC_OK;
}

enum sailgnc_status sailgnc_earth_axes(const struct sailgnc_core *core, double gps_seconds, double axes[3][3]) {
    struct earth earth;
    enum sailgnc_status status = sailgnc_earth_at(core, gps_seconds, &earth);
    if (status == SAILGNC_OK) memcpy(axes, earth.frame.axes, sizeof earth.frame.axes);
    return status;
}
