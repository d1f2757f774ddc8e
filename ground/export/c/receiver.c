/* Stepping on a GNSS receiver's fixes, and reading the orbit filter's estimate. */
#include <math.h>
#include <string.h>

#include "earth.h"

#define MU 3.986004415e14
#define RADIUS 6378136.3
#define OBLATENESS (1.5 * 1.0826267e-3 * RADIUS * RADIUS)
#define SLOWEST 15.0    /* m/s: any orbit's speed in km/s is less */
#define LONGEST_ARC 0.8 /* rad of orbit across which two fixes say anything of each other */
#define OLDEST_FIX 60.0 /* s, or the table's step if that is longer */
#define SUB_STEP 10.0   /* s */
enum { MOST_SUB_STEPS = 64 };

static struct Timing *timing_of(struct sailgnc_core *core) { return (struct Timing *)core->timing; }

static struct Executive *executive_of(struct sailgnc_core *core) { return part_at(core, core->law->executive); }

static struct Navigation *navigation_of(const struct sailgnc_core *core) {
    return part_at(core, core->law->navigation);
}

static bool has_estimator(const struct sailgnc_core *core) {
    return core->law->is_filtered || HAS_OWN_ESTIMATOR || HAS_ORBIT_SENSORS;
}

/* Of the point mass and J2, at the position r + span v + span² a / 2. */
static void gravity_ahead(
    const struct sailgnc_state *state, const double pole[3], double span, const double a[3], double out[3]) {
    double r[3];
    for (int i = 0; i < 3; i++) r[i] = state->position[i] + span * (state->velocity[i] + 0.5 * span * a[i]);
    double square = dot(r, r), z = dot(r, pole), oblate = OBLATENESS / square, pull = -MU / (square * sqrt(square));
    for (int i = 0; i < 3; i++)
        out[i] = pull * ((1 + oblate * (1 - 5 * z * z / square)) * r[i] + 2 * oblate * z * pole[i]);
}

/* Bring a fix up to the time of the call, by fourth-order Runge-Kutta-Nyström. */
static void carry(struct sailgnc_state *state, const double pole[3], double age) {
    int pieces = fmin(ceil(fabs(age) / SUB_STEP), MOST_SUB_STEPS);
    for (int piece = 0; piece < pieces; piece++) {
        double span = age / pieces, first[3], middle[3], last[3];
        gravity_ahead(state, pole, 0, (double[3]){0}, first);
        gravity_ahead(state, pole, span / 2, first, middle);
        gravity_ahead(state, pole, span, middle, last);
        for (int i = 0; i < 3; i++) {
            state->position[i] += span * (state->velocity[i] + span / 6 * (first[i] + 2 * middle[i]));
            state->velocity[i] += span / 6 * (first[i] + 4 * middle[i] + last[i]);
        }
    }
}

/* GPS time runs on across a table of another epoch, so the times in memory must move. */
static void follow_epoch(struct sailgnc_core *core, double epoch) {
    struct Timing *timing = timing_of(core);
    struct Executive *executive = executive_of(core);
    struct Estimate *estimate = &navigation_of(core)->estimate, *candidate = &navigation_of(core)->candidate;
    double shift = timing->epoch ? timing->epoch - epoch : 0;
    timing->epoch = epoch;
    if (!shift) return;
    timing->time += shift, timing->clock += shift;
    executive->time += shift, executive->monitor.time += shift;
    estimate->time += shift, estimate->measured_at += shift, estimate->held.until += shift;
    candidate->time += shift, candidate->measured_at += shift, candidate->held.until += shift;
}

/* The table's steps since the last call; 1 for a time that the monitor should not believe. */
static uint64_t steps_passed(struct sailgnc_core *core, double time) {
    const struct Timing *timing = timing_of(core);
    double elapsed = time - timing->clock, steps = floor(elapsed / sailgnc_step_seconds(core) + 0.5);
    return timing->seen && steps > 1 && elapsed < UNEXPLAINED ? steps : 1;
}

/* A flight may begin at any time of its scenario, however long that is. */
static uint64_t step_number(struct sailgnc_core *core, double time, uint64_t steps, double duration) {
    const struct Timing *timing = timing_of(core);
    uint64_t counted = timing->seen || timing->calls ? timing->sent_step + steps : 0;
    bool begins = !executive_of(core)->monitor.seen && time > 0 && time <= duration;
    return begins ? fmax(counted, time / sailgnc_step_seconds(core)) : counted;
}

/* A sail that hangs over one place, too low for that to be an orbit, has its velocity in km/s. */
static bool hangs_too_low(const struct sailgnc_fix *fix, const struct sailgnc_state *state) {
    const double *r = state->position, *v = state->velocity;
    double momentum_squared = dot(r, r) * dot(v, v) - dot(r, v) * dot(r, v);
    return dot(fix->velocity, fix->velocity) < SLOWEST * SLOWEST && momentum_squared < MU * RADIUS;
}

/* The monitor's test of the position, which it makes only of states that are one step apart. */
static bool has_jumped(struct sailgnc_core *core, const struct sailgnc_state *state) {
    const struct Monitor *last = &executive_of(core)->monitor;
    const struct Vehicle *vehicle = part_at(core, 0);
    double elapsed = state->time - last->time, residual[3], change[3];
    double radius = sqrt(fmin(dot(last->position, last->position), dot(state->position, state->position)));
    bool is_near = elapsed > 1.5 * vehicle->step && elapsed * sqrt(MU / radius) < LONGEST_ARC * radius;
    if (!last->seen || !is_near || !(radius > vehicle->least_radius)) return false;
    for (int i = 0; i < 3; i++) {
        residual[i] = state->position[i] - last->position[i] - 0.5 * elapsed * (state->velocity[i] + last->velocity[i]);
        change[i] = state->velocity[i] - last->velocity[i];
    }
    return sqrt(dot(residual, residual)) > vehicle->largest_jump + 0.25 * elapsed * sqrt(dot(change, change));
}

/* Returns the event for a fix that cannot be used, or 0. It is not inlined, to spare the stack. */
static __attribute__((noinline)) uint32_t take_fix(
    struct sailgnc_core *core, double now, const struct sailgnc_fix *fix, struct sailgnc_state *state) {
    struct earth earth;
    double age = now - fix->gps_seconds, oldest = fmax(OLDEST_FIX, sailgnc_step_seconds(core));
    if (age > oldest) return SAILGNC_EVENT_STALE_STATE;
    if (!(age >= -sailgnc_step_seconds(core))) return SAILGNC_EVENT_IMPOSSIBLE_STATE;
    timing_of(core)->fix_time = fix->gps_seconds;
    sailgnc_earth_at(core, fix->gps_seconds, &earth);
    sailgnc_make_inertial(&earth, fix, state);
    if (hangs_too_low(fix, state)) return SAILGNC_EVENT_IMPOSSIBLE_STATE;
    carry(state, earth.frame.pole, age);
    return has_jumped(core, state) ? SAILGNC_EVENT_STATE_JUMPED : 0;
}

/* The core is shown no position. A jump is remembered, so that a real one is believed at the next fix. */
static enum sailgnc_status step_on_fault(
    struct sailgnc_core *core, struct sailgnc_state *state, uint32_t fault, struct sailgnc_command *command) {
    struct Monitor *monitor = &executive_of(core)->monitor;
    double position[3];
    for (int i = 0; i < 3; i++) position[i] = state->position[i], state->position[i] = NAN;
    enum sailgnc_status status = sailgnc_step(core, state, command);
    command->events = (command->events & ~SAILGNC_EVENT_BAD_STATE) | fault;
    if (fault == SAILGNC_EVENT_STATE_JUMPED) {
        monitor->step = timing_of(core)->step, monitor->time = state->time;
        memcpy(monitor->position, position, sizeof position);
        memcpy(monitor->velocity, state->velocity, sizeof state->velocity);
    }
    return status;
}

/* The filter stands in for a missing state only once four have agreed, which is minutes of a slow receiver.
 * Guidance has been steering by those fixes, so it may as well steer by the prediction from them. */
static enum sailgnc_status step_between_fixes(
    struct sailgnc_core *core, const struct sailgnc_state *state, struct sailgnc_command *command) {
    struct Estimate *estimate = &navigation_of(core)->estimate;
    int64_t agreed = estimate->agreed;
    sailgnc_last_command(core, command);
    bool is_trusted = core->law->is_filtered && agreed && command->mode != SAILGNC_MODE_SAFE;
    if (is_trusted) estimate->agreed += CONFIRMED;
    enum sailgnc_status status = sailgnc_step(core, state, command);
    if (is_trusted && estimate->agreed) estimate->agreed = agreed;
    if (command->events & SAILGNC_EVENT_PREDICTING && command->mode != SAILGNC_MODE_SAFE)
        command->events &= ~SAILGNC_EVENT_BAD_STATE;
    return status;
}

enum sailgnc_status sailgnc_step_gps(
    struct sailgnc_core *core, double gps_seconds, const struct sailgnc_fix *fix,
    const struct sailgnc_state *measured, struct sailgnc_command *command) {
    struct Epoch epoch;
    struct sailgnc_state state = {0};
    enum sailgnc_status status = sailgnc_earth_epoch(core, &epoch);
    if (status == SAILGNC_OK && HAS_ATTITUDE && !measured) status = SAILGNC_NEEDS_SENSORS;
    if (status != SAILGNC_OK) {
        sailgnc_go_safe(core, command);
        return status;
    }
    struct Timing *timing = timing_of(core);
    if (!HAS_ORBIT_SENSORS) follow_epoch(core, epoch.gps_seconds);
    if (measured) state = *measured;
    if (!HAS_ATTITUDE && !state.quaternion[0] && !dot(state.quaternion + 1, state.quaternion + 1))
        memcpy(state.quaternion, executive_of(core)->attitude, sizeof state.quaternion);
    state.time = gps_seconds - epoch.gps_seconds;
    uint64_t steps = steps_passed(core, state.time);
    state.step = step_number(core, state.time, steps, epoch.duration);
    bool is_late_again = steps > 1 && timing->was_late;
    timing->was_late = steps > 1;

#if HAS_ORBIT_SENSORS /* their stage converts the fix and waits for it, and the caller's clock is GPS time */
    state.has_fix = fix != NULL;
    if (fix) {
        state.fix_week = 0, state.fix_seconds = fix->gps_seconds;
        state.fix_clock = fix->gps_seconds - epoch.gps_seconds;
        memcpy(state.fix_position, fix->position, sizeof fix->position);
        memcpy(state.fix_velocity, fix->velocity, sizeof fix->velocity);
    }
    status = sailgnc_step(core, &state, command);
    return status == SAILGNC_OK && is_late_again ? SAILGNC_CALLED_TOO_SELDOM : status;
#endif
    for (int i = 0; i < 3; i++) state.position[i] = state.velocity[i] = NAN;
    bool is_new = fix && fix->gps_seconds != timing->fix_time;
    uint32_t fault = is_new ? take_fix(core, gps_seconds, fix, &state) : 0;
    if (fault) status = step_on_fault(core, &state, fault, command);
    else status = is_new ? sailgnc_step(core, &state, command) : step_between_fixes(core, &state, command);
    if (status != SAILGNC_OK) return status;
    if (!is_new && !has_estimator(core)) return SAILGNC_NEEDS_FILTER;
    return is_late_again ? SAILGNC_CALLED_TOO_SELDOM : SAILGNC_OK;
}

enum sailgnc_status sailgnc_get_estimate(const struct sailgnc_core *core, struct sailgnc_estimate *out) {
    if (!core->law) return SAILGNC_NO_TABLE;
    if (!has_estimator(core)) return SAILGNC_NEEDS_FILTER;
    const struct Estimate *estimate = &navigation_of(core)->estimate;
    if (!estimate->agreed) return SAILGNC_NO_ESTIMATE;
    for (int i = 0; i < 3; i++) {
        out->position[i] = estimate->mean[i];
        out->velocity[i] = estimate->mean[3 + i];
        out->position_sigma[i] = sqrt(estimate->covariance[i][i]);
        out->velocity_sigma[i] = sqrt(estimate->covariance[3 + i][3 + i]);
    }
    out->thrust_scale = estimate->mean[THRUST];
    out->drag_scale = estimate->mean[DRAG];
    out->thrust_scale_sigma = sqrt(estimate->covariance[THRUST][THRUST]);
    out->drag_scale_sigma = sqrt(estimate->covariance[DRAG][DRAG]);
    out->time = estimate->time;
    out->measured_at = estimate->measured_at;
    out->states = estimate->agreed;
    return SAILGNC_OK;
}
