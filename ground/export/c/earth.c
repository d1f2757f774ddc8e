/* Between Earth-fixed axes with GPS time, and EME2000 with the time since the epoch.
 *
 * Precession is IAU 2006, and nutation is the twenty largest terms of IAU 2000. UT1 and the pole come
 * from the table.
 */
#include <math.h>
#include <string.h>

#include "earth.h"

#define ARCSECOND (PI / 648000)
#define DAY 86400.0
#define J2000_ON_GPS 630763200.0 /* the seconds from 1980-01-06 to noon on 2000-01-01 */
#define TT_LESS_GPS 51.184
#define EXTRA_TURN 0.00273781191135448 /* of the Earth in a day of UT1 */
#define SPIN (2 * PI * (1 + EXTRA_TURN) / DAY)

/* The Moon's anomaly, the Sun's, the Moon's latitude, its elongation and its node: in arcseconds at J2000, and
 * their rates by the century and by its square. */
static const double ARGUMENTS[5][3] = {
    {485868.249036, 1717915923.2178, 31.8792}, {1287104.793048, 129596581.0481, -0.5532},
    {335779.526232, 1739527262.8478, -12.7512}, {1072260.703692, 1602961601.2090, -6.3706},
    {450160.398036, -6962890.5431, 7.4722},
};

/* Multiples of those, and the nutation in longitude and obliquity, in milliarcseconds. */
static const struct {
    int8_t multiples[5];
    float longitude, obliquity;
} NUTATION[] = {
    {{0, 0, 0, 0, 1}, -17206.42f, 9205.23f}, {{0, 0, 2, -2, 2}, -1317.09f, 573.03f},
    {{0, 0, 2, 0, 2}, -227.64f, 97.85f},     {{0, 0, 0, 0, 2}, 207.46f, -89.75f},
    {{0, 1, 0, 0, 0}, 147.59f, 7.39f},       {{0, 1, 2, -2, 2}, -51.68f, 22.44f},
    {{1, 0, 0, 0, 0}, 71.12f, -0.68f},       {{0, 0, 2, 0, 1}, -38.73f, 20.07f},
    {{1, 0, 2, 0, 2}, -30.15f, 12.90f},      {{0, -1, 2, -2, 2}, 21.58f, -9.59f},
    {{0, 0, 2, -2, 1}, 12.82f, -6.90f},      {{-1, 0, 2, 0, 2}, 12.35f, -5.33f},
    {{-1, 0, 0, 2, 0}, 15.70f, -0.12f},      {{1, 0, 0, 0, 1}, 6.31f, -3.32f},
    {{-1, 0, 0, 0, 1}, -5.80f, 3.14f},       {{-1, 0, 2, 2, 2}, -5.96f, 2.55f},
    {{1, 0, 2, 0, 1}, -5.16f, 2.64f},        {{-2, 0, 2, 0, 1}, 4.59f, -2.42f},
    {{0, 0, 0, 2, 0}, 6.34f, -0.12f},        {{0, 0, 2, 2, 2}, -3.86f, 1.65f},
};

/* Turn the frame whose rows are `axes` about one of them. */
static void turn(double axes[3][3], int about, double angle) {
    double c = cos(angle), s = sin(angle), *first = axes[(about + 1) % 3], *second = axes[(about + 2) % 3];
    for (int i = 0; i < 3; i++) {
        double was = first[i];
        first[i] = c * was + s * second[i];
        second[i] = c * second[i] - s * was;
    }
}

/* In radians, at `t` centuries of TT from J2000. */
static void nutate(double t, double *longitude, double *obliquity) {
    double arguments[5];
    for (int i = 0; i < 5; i++)
        arguments[i] = fmod(ARGUMENTS[i][0] + t * (ARGUMENTS[i][1] + t * ARGUMENTS[i][2]), 1296000) * ARCSECOND;
    *longitude = -17.47 * t * sin(arguments[4]) + 3.34 * cos(arguments[4]); /* the first term's other parts */
    *obliquity = 0.91 * t * cos(arguments[4]) + 1.54 * sin(arguments[4]);
    for (size_t term = 0; term < sizeof NUTATION / sizeof *NUTATION; term++) {
        double angle = 0;
        for (int i = 0; i < 5; i++) angle += NUTATION[term].multiples[i] * arguments[i];
        *longitude += NUTATION[term].longitude * sin(angle);
        *obliquity += NUTATION[term].obliquity * cos(angle);
    }
    *longitude *= 1e-3 * ARCSECOND;
    *obliquity *= 1e-3 * ARCSECOND;
}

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
    double measured[3], longitude, obliquity, t = (gps_seconds - J2000_ON_GPS + TT_LESS_GPS) / (36525 * DAY);
    earth->time = gps_seconds - epoch.gps_seconds;
    interpolate(core, earth->time, measured);
    nutate(t, &longitude, &obliquity);

    double(*axes)[3] = earth->axes, tilt = (84381.406 - 46.836769 * t) * ARCSECOND;
    for (int i = 0; i < 9; i++) axes[i / 3][i % 3] = i % 4 == 0;
    turn(axes, 2, -(2.650545 + t * (2306.083227 + t * (0.2988499 + t * 0.01801828))) * ARCSECOND);
    turn(axes, 1, t * (2004.191903 - t * (0.4294934 + t * 0.04182264)) * ARCSECOND);
    turn(axes, 2, -(-2.650545 + t * (2306.077181 + t * (1.0927348 + t * 0.01826837))) * ARCSECOND);
    turn(axes, 0, tilt);
    turn(axes, 2, -longitude);
    turn(axes, 0, -tilt - obliquity);
    memcpy(earth->pole, axes[2], sizeof earth->pole);

    /* Whole days are whole turns, and leaving them out keeps the digits. */
    double seconds = gps_seconds - J2000_ON_GPS;
    double turns = (fmod(seconds, DAY) + measured[0] + EXTRA_TURN * (seconds + measured[0])) / DAY;
    double equinox = (0.014506 + t * (4612.156534 + t * 1.3915817)) * ARCSECOND + longitude * cos(tilt);
    turn(axes, 2, 2 * PI * fmod(0.7790572732640 + turns, 1) + equinox);
    turn(axes, 1, -measured[1]);
    turn(axes, 0, -measured[2]);
    return SAILGNC_OK;
}

/* The velocity of the Earth-fixed point at this inertial position, along one axis. */
static double carried(const struct earth *earth, const double position[3], int axis) {
    int next = (axis + 1) % 3, last = (axis + 2) % 3;
    return SPIN * (earth->pole[next] * position[last] - earth->pole[last] * position[next]);
}

void sailgnc_make_inertial(const struct earth *earth, const struct sailgnc_fix *fix, struct sailgnc_state *state) {
    for (int i = 0; i < 3; i++) {
        double axis[] = {earth->axes[0][i], earth->axes[1][i], earth->axes[2][i]};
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
        fix->position[i] = dot(earth.axes[i], state->position);
        fix->velocity[i] = dot(earth.axes[i], relative);
    }
    return SAILGNC_OK;
}

enum sailgnc_status sailgnc_earth_axes(const struct sailgnc_core *core, double gps_seconds, double axes[3][3]) {
    struct earth earth;
    enum sailgnc_status status = sailgnc_earth_at(core, gps_seconds, &earth);
    if (status == SAILGNC_OK) memcpy(axes, earth.axes, sizeof earth.axes);
    return status;
}
