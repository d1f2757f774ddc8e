/* Changing the goal in flight. It leaves the block as the upload of a table with that goal would: see
 * ground/regimes/orbit/tables/guided.py, and each law's `reset`. */
#include <math.h>
#include <string.h>

#define WITH_GOAL_PLACES
#include "aims.h"

static_assert(sizeof(struct sailgnc_goal) == sizeof(struct Aim[ELEMENT_COUNT]), "an aim for each element");

static bool has_same_aims(const struct aims *one, const struct aims *other) {
    for (int n = 0; n < ELEMENT_COUNT; n++) {
        double apart = fabs(one->direction[n] - other->direction[n]) + fabs(one->end[n] - other->end[n]);
        if (one->asks[n] != other->asks[n] || apart > 1e-12) return false;
    }
    return true;
}

static double target_or(const struct aims *aims, int element, double otherwise) {
    return is_target(aims, element) ? aims->end[element] : otherwise;
}

/* The highest that the target and the holds allow. Only the first goal's holds are of known values. */
static double goal_periapsis(const struct aims *aims, bool is_first) {
    bool is_fixed[ELEMENT_COUNT];
    for (int n = 0; n < ELEMENT_COUNT; n++) is_fixed[n] = is_target(aims, n) || (is_first && is_held(aims, n));
    if (is_fixed[PERIAPSIS]) return exp(aims->end[PERIAPSIS]);
    if (!is_fixed[A]) return INFINITY;
    double e = is_fixed[E] ? aims->end[E] : hypot(is_fixed[EX] * aims->end[EX], is_fixed[EY] * aims->end[EY]);
    return exp(aims->end[A]) * (1 - e);
}

/* The first orbit's or the target's. */
static double lower_periapsis(const struct GoalBasis *basis, const struct aims *aims) {
    double last = exp(target_or(aims, PERIAPSIS, INFINITY));
    if (is_target(aims, A) && !is_target(aims, PERIAPSIS)) last = exp(aims->end[A]) * (1 - target_or(aims, E, 0));
    return fmin(exp(basis->start[PERIAPSIS]), last);
}

static double floor_radius(const struct GoalBasis *basis, const struct aims *aims, bool is_first) {
    if (basis->floor.radius) return basis->floor.radius;
    double surface = basis->body_radius, usual = (1 + FLOOR_DEFAULT_ALTITUDE) * surface;
    double lowest = fmin(lower_periapsis(basis, aims), goal_periapsis(aims, is_first));
    bool is_over_air = lowest > basis->ground && basis->ground > surface;
    double above_reentry = is_over_air ? fmin(0.5 * (basis->ground + lowest), usual) : 0;
    return fmax(fmin(usual, surface + FLOOR_ALTITUDE_SHARE * (lowest - surface)), above_reentry);
}

static void set_floor(const struct GoalBasis *basis, const struct aims *aims, bool is_first, struct Floor *floor) {
    double highest = goal_periapsis(aims, is_first), given = basis->floor.radius;
    memset(floor, 0, sizeof *floor);
    if (!given && (aims->descends || basis->until_reentry || highest <= basis->ground)) return;
    *floor = basis->floor;
    floor->radius = floor_radius(basis, aims, is_first);
    floor->goal_periapsis = highest < INFINITY ? highest : 0;
    floor->margin = given ? fmin(basis->resolution * given, 0.5 * fmax(highest - given, 0)) : 0;
    floor->yields = !given;
    bool holds_shape = is_held(aims, E) || is_held(aims, EX) || is_held(aims, EY);
    floor->latches = is_held(aims, PERIAPSIS) || (is_held(aims, A) && holds_shape);
}

/* The rest of the transfer's settings are the same for any target. */
static void set_transfer_limits(
    const struct GoalBasis *basis, const struct aims *aims, bool is_first, struct Transfer *transfer) {
    double floor = log(floor_radius(basis, aims, is_first)), room = fmax(log(lower_periapsis(basis, aims)) - floor, 0);
    double width = fmax(fmin(2e-3, 0.5 * room), 1e-5), ends = fmax(basis->a, exp(target_or(aims, A, 0)));
    transfer->floor[0] = floor + fmin(width + TRANSFER_SWING * basis->swings.radiation / (1 - basis->e), room);
    transfer->floor[1] = width;
    transfer->ceiling = log(fmax(1.2 * ends, basis->greatest_averaged_a));
    bool is_eccentric = fmax(basis->e, aims->asks[E] ? aims->end[E] : 0) > 0.2;
    transfer->nodes = !is_eccentric ? 40 : basis->has_atmosphere ? 96 : 48;
    transfer->keeps_by_plan = 0;
    memset(&transfer->plan, 0, sizeof transfer->plan);
    memset(transfer->is_held, 0, sizeof transfer->is_held);
    memset(transfer->sizes, 0, sizeof transfer->sizes);
}

static int row_of(const struct Goal *goal, int element) {
    for (int row = 0; row < goal->count; row++)
        if (goal->elements[row] == element) return row;
    return -1;
}

/* The tilt from the pole takes the rows of (ix, iy), or else that of i and a new last one. */
static void aim_at_pole(int pole, struct Objective *objective, struct Safeguards *guards, struct Transfer *transfer) {
    struct Goal *goal = &objective->goal;
    int first = row_of(goal, INCLINATION), second = goal->count;
    if (first < 0) {
        first = row_of(goal, IX), second = first + 1;
    } else if (goal->count < ELEMENT_COUNT) {
        goal->count++;
        objective->target[first] = 0;
        guards->tolerance[first] = guards->tolerance[second] = 0.5 * guards->tolerance[first] / sqrt(2);
        guards->dead_band[first] = guards->dead_band[second] = 0.5 * guards->dead_band[first];
        if (transfer) transfer->sizes[first] = transfer->sizes[second] = 0.5;
    } else {
        return;
    }
    goal->elements[first] = pole, goal->elements[second] = pole + 1;
}

static void write_settings(
    struct sailgnc_core *core, const struct goal_places *at, const struct GoalBasis *basis, const struct aims *aims,
    bool is_first) {
    struct Objective *objective = part_at(core, at->objective);
    struct Safeguards *guards = part_at(core, at->safeguards);
    struct Transfer *transfer = at->transfer ? part_at(core, at->transfer) : NULL;
    struct Goal *goal = &objective->goal;
    const double *direction = aims->direction;
    int64_t version = guards->version;
    memset(objective, 0, sizeof *objective);
    memset(guards, 0, sizeof *guards);
    guards->version = version;
    guards->escapes = basis->until_escape || direction[A] > 0 || direction[E] > 0 || direction[PERIAPSIS] > 0;
    objective->has_target = !aims->has_change;
    if (transfer) set_transfer_limits(basis, aims, is_first, transfer);
    double length = 0;
    for (int n = 0; n < ELEMENT_COUNT; n++) {
        if (!aims->asks[n]) continue;
        int row = goal->count++;
        goal->elements[row] = n;
        goal->direction[row] = aims->has_change ? direction[n] : sailgnc_way_to_go(basis, aims, n);
        length = hypot(length, goal->direction[row]);
        objective->target[row] = aims->end[n];
        guards->tolerance[row] = aims->tolerance[n];
        guards->dead_band[row] = aims->dead_band[n];
        guards->latches[row] = is_held(aims, n) && !is_first;
        if (transfer) transfer->is_held[row] = is_held(aims, n), transfer->sizes[row] = aims->size[n];
    }
    for (int row = 0; !aims->has_change && length && row < goal->count; row++) goal->direction[row] /= length;
    /* A change has a target only to count the drift from, where that is known. */
    if (aims->has_change && !(is_first && (core->law->is_filtered || goal->count > 1)))
        memset(objective->target, 0, sizeof objective->target);
    if (aims->pole) aim_at_pole(aims->pole, objective, guards, transfer);
    set_floor(basis, aims, is_first, part_at(core, at->floor));
    if (at->seed) memset(part_at(core, at->seed), 0, sizeof(double[ELEMENT_COUNT]));
}

/* The memory is the table's own, as its `reset` left it. */
static void reset_for_goal(struct sailgnc_core *core, const struct goal_places *at) {
    const struct Objective *objective = part_at(core, at->objective);
    struct Local *local = part_at(core, at->local);
    struct Drift *drift = part_at(core, at->drift);
    local->objective = *objective;
    local->watch.floor = *(const struct Floor *)part_at(core, at->floor);
    memcpy(local->costate, objective->goal.direction, sizeof local->costate);
    memset(drift, 0, sizeof *drift);
    for (int row = 0; !objective->has_target && row < ELEMENT_COUNT; row++) {
        drift->last[row] = objective->target[row];
        drift->started |= objective->target[row] != 0;
    }
    if (at->transfer) {
        memset(part_at(core, at->plan), 0, sizeof(struct TransferPlan));
    } else if (at->seed) {
        *(struct Goal *)part_at(core, at->goal) = objective->goal;
        memset(part_at(core, at->costate), 0, sizeof(double[ELEMENT_COUNT]));
    }
}

static bool suits_law(const struct goal_places *at, const struct aims *aims) {
    int count = 0;
    for (int n = 0; n < ELEMENT_COUNT; n++) count += aims->asks[n] != SAILGNC_ASK_FREE;
    if (at->transfer) return aims->has_target && count <= MOST_TRANSFER_ELEMENTS && !aims->is_hold_too_tight;
    return at->seed || !(aims->has_change && aims->has_hold);
}

static bool suits_models(const struct GoalBasis *basis, const struct aims *aims) {
    if (!aims->has_target) return true;
    double a = exp(target_or(aims, A, log(basis->a))), e = target_or(aims, E, basis->e);
    double lowest = fmin(a * (1 - e), exp(target_or(aims, PERIAPSIS, INFINITY)));
    return lowest >= basis->modelled_radii[0] * (1 - 1e-12) && a * (1 + e) <= basis->modelled_radii[1];
}

static inline enum sailgnc_status read_basis(const struct sailgnc_core *core, struct GoalBasis *basis) {
    if (!core->law) return SAILGNC_NO_TABLE;
    if (!HAS_GOAL || !GOAL_PLACES[sailgnc_law_index(core)].objective) return SAILGNC_NO_GOAL;
    return sailgnc_read_note(core, NOTE_GOAL, basis, sizeof *basis) ? SAILGNC_OK : SAILGNC_NO_NOTES;
}

enum sailgnc_status sailgnc_take_goal(struct sailgnc_core *core, const struct sailgnc_later_goal *later) {
    struct GoalBasis basis;
    struct aims aims, tables;
    struct Aim goal[ELEMENT_COUNT];
    memcpy(goal, &later->goal, sizeof goal);
    enum sailgnc_status status = read_basis(core, &basis);
    if (status == SAILGNC_OK) status = sailgnc_read_aims(&basis, goal, &aims);
    if (status == SAILGNC_OK) status = sailgnc_size_aims(&basis, goal, &aims);
    if (status != SAILGNC_OK) return status;
    const struct goal_places *at = &GOAL_PLACES[sailgnc_law_index(core)];
    bool is_tables = sailgnc_read_aims(&basis, basis.goal, &tables) == SAILGNC_OK && has_same_aims(&aims, &tables);
    bool is_first = is_tables && basis.has_first_goal && !later->has_strayed;
    if (basis.floor.radius > goal_periapsis(&aims, is_first) * (1 + 1e-12)) return SAILGNC_GOAL_BELOW_FLOOR;
    if (!suits_law(at, &aims)) return SAILGNC_GOAL_NEEDS_LAW;
    if (!is_tables && (basis.serves_one_goal || !suits_models(&basis, &aims))) return SAILGNC_GOAL_NEEDS_MODELS;

    core->later = (struct sailgnc_later_goal){.is_set = 1, .has_strayed = !is_first, .goal = later->goal};
    sailgnc_reset_law(core);
    write_settings(core, at, &basis, &aims, is_first);
    reset_for_goal(core, at);
    return SAILGNC_OK;
}

enum sailgnc_status sailgnc_set_goal(struct sailgnc_core *core, const struct sailgnc_goal *goal) {
    if (!core->law) return SAILGNC_NO_TABLE;
    return sailgnc_take_goal(core, &(struct sailgnc_later_goal){.has_strayed = core->later.has_strayed, .goal = *goal});
}

enum sailgnc_status sailgnc_get_goal(const struct sailgnc_core *core, struct sailgnc_goal *goal) {
    struct GoalBasis basis;
    enum sailgnc_status status = read_basis(core, &basis);
    if (status == SAILGNC_OK) memcpy(goal, core->later.is_set ? (const void *)&core->later.goal : basis.goal, sizeof *goal);
    return status;
}
