/* Checking a goal and giving it tolerances, as ground/regimes/orbit/sections/goal.py and
 * ground/design/orbit/tolerance.py do for an upload. */
#include "aims.h"

#include <math.h>
#include <string.h>

#define DEGREE (PI / 180)

static bool is_length(int element) { return element == A || element == PERIAPSIS; }

static bool is_angle(int element) { return element <= GAMMA3 || (element >= INCLINATION && element <= ARGP); }

static bool is_in_range(const struct GoalBasis *basis, int element, double target) {
    if (is_length(element)) return target >= basis->body_radius / 1e3 && target <= 1e12;
    if (element == E) return target >= 0 && target <= 0.999;
    if (element == INCLINATION || element == GAMMA2) return target >= 0 && target <= 180;
    return fabs(target) <= (element == EX || element == EY ? 1 : 3600);
}

/* Ask of a vector's two parts what was asked of its length. False if they are asked for something else. */
static bool spread(struct aims *aims, int length, int first) {
    uint8_t ask = aims->asks[length];
    for (int part = first; part < first + 2; part++) {
        if (aims->asks[part] && (aims->asks[part] != ask || (is_target(aims, part) && aims->end[part]))) return false;
        aims->asks[part] = ask;
        if (ask == SAILGNC_ASK_TARGET) aims->end[part] = 0;
    }
    aims->asks[length] = SAILGNC_ASK_FREE;
    return true;
}

enum sailgnc_status sailgnc_read_aims(const struct GoalBasis *basis, const struct Aim *goal, struct aims *aims) {
    double length = 0;
    memset(aims, 0, sizeof *aims);
    for (int n = 0; n < ELEMENT_COUNT; n++) {
        int64_t ask = goal[n].ask;
        double value = goal[n].value;
        if (ask < SAILGNC_ASK_FREE || ask > SAILGNC_ASK_HOLD) return SAILGNC_BAD_GOAL;
        if (!isfinite(value) || !isfinite(goal[n].tolerance) || goal[n].tolerance < 0) return SAILGNC_GOAL_OUT_OF_RANGE;
        aims->asks[n] = ask;
        aims->end[n] = basis->start[n];
        if (ask == SAILGNC_ASK_TARGET) {
            if (!is_in_range(basis, n, value)) return SAILGNC_GOAL_OUT_OF_RANGE;
            aims->end[n] = is_length(n) ? log(1e3 * value) : is_angle(n) ? value * DEGREE : value;
            aims->has_target = true;
        } else if (ask == SAILGNC_ASK_CHANGE) {
            aims->asks[n] = value ? ask : SAILGNC_ASK_HOLD;
            aims->direction[n] = value;
            length = hypot(length, value);
            aims->has_change = true;
        } else if (value) {
            return SAILGNC_BAD_GOAL;
        }
        aims->has_hold |= ask == SAILGNC_ASK_HOLD;
    }
    if (!isfinite(length)) return SAILGNC_GOAL_OUT_OF_RANGE;
    if (aims->has_change ? aims->has_target || !length : !aims->has_target && !aims->has_hold) return SAILGNC_BAD_GOAL;
    for (int n = 0; length && n < ELEMENT_COUNT; n++) aims->direction[n] /= length;
    aims->descends = aims->direction[goal[PERIAPSIS].ask == SAILGNC_ASK_CHANGE ? PERIAPSIS : A] < 0;

    bool is_round = basis->e < 1e-6 && !goal[ARGP].ask && !goal[GAMMA3].ask;
    bool is_flat = basis->is_equatorial && !goal[RAAN].ask;
    if (is_target(aims, E) ? aims->end[E] == 0 : goal[E].ask == SAILGNC_ASK_HOLD && is_round) {
        if (!spread(aims, E, EX)) return SAILGNC_BAD_GOAL;
        aims->end[E] = basis->start[E];
    }
    bool is_at_end = aims->end[INCLINATION] == basis->near_end;
    if (is_target(aims, INCLINATION) ? is_at_end : goal[INCLINATION].ask == SAILGNC_ASK_HOLD && is_flat) {
        if (!spread(aims, INCLINATION, IX)) return SAILGNC_BAD_GOAL;
        aims->end[INCLINATION] = basis->start[INCLINATION];
    }
    return SAILGNC_OK;
}

double sailgnc_way_to_go(const struct GoalBasis *basis, const struct aims *aims, int element) {
    double way = aims->end[element] - basis->start[element];
    bool goes_round = is_angle(element) && element != INCLINATION && element != GAMMA2;
    return goes_round ? way - 2 * PI * floor(way / (2 * PI) + 0.5) : way;
}

/* How far the element moves for a unit regular change. */
static double size_of(int element, const double *values) {
    switch (element) {
    case ARGP:
    case GAMMA3: return 1 / fmax(values[E], 1e-6);
    case RAAN: return 1 / fmax(sin(values[INCLINATION]), 1e-6);
    case GAMMA1: return 1 / fmax(sin(values[GAMMA2]), 1e-6);
    case IX:
    case IY: return 0.5 * (1 + values[IX] * values[IX] + values[IY] * values[IY]);
    case PERIAPSIS: return hypot(1, 1 / (1 - values[E]));
    }
    return 1;
}

/* The regular change that a target asks for. */
static double asked_of(const struct GoalBasis *basis, const struct aims *aims, int element) {
    if (!is_target(aims, element)) return 0;
    double way = sailgnc_way_to_go(basis, aims, element);
    return fabs(is_length(element) ? exp(-way) - 1 : way) / aims->size[element];
}

/* How far the elements must move within an orbit, even under perfect guidance. */
static double swing_of(const struct GoalBasis *basis, const struct aims *aims, bool for_a_hold) {
    const struct Swings *terms = &basis->swings;
    double drift = 0, swing = terms->authority;
    if (!for_a_hold || !(aims->has_change || aims->has_target)) {
        for (int n = 0; n < ELEMENT_COUNT; n++)
            if (aims->asks[n]) drift = fmax(drift, fabs(basis->drift[n]) / aims->size[n]);
        double fighting = 2 * drift + terms->forced + terms->drag + terms->daily;
        swing = fmin(fighting + terms->slew_arc * (for_a_hold ? 2 * terms->radiation : fighting), swing);
    }
    return fmin(swing + terms->daily, TOLERANCE_MOST_SWING);
}

static double to_two_digits(double value) {
    double power = 1;
    for (int i = 0; i < 300 && (value >= 100 ? value / power >= 100 : value * power < 10); i++) power *= 10;
    return value >= 100 ? rint(value / power) * power : rint(value * power) / power;
}

/* The element whose tolerance serves: a whole vector has its length's, unless a part has its own. */
static int key_of(const struct Aim *goal, const struct aims *aims, int element) {
    int first = element <= EY ? EX : IX;
    if (element < EX || element > IY || aims->asks[first] != aims->asks[first + 1]) return element;
    return goal[first].tolerance || goal[first + 1].tolerance ? element : first == EX ? E : INCLINATION;
}

static void size_group(
    const struct GoalBasis *basis, const struct Aim *goal, struct aims *aims, int first, int key, double largest) {
    int count = key == first ? 1 : 2;
    double asked = hypot(asked_of(basis, aims, first), count > 1 ? asked_of(basis, aims, first + 1) : 0);
    double own = TOLERANCE_OWN_SHARE * asked, swing = swing_of(basis, aims, is_held(aims, first));
    double others = fmin(TOLERANCE_OTHERS_SHARE * (aims->has_change ? basis->open_change : largest), TOLERANCE_OTHERS_MOST);
    bool is_largest = own > 0 && own >= TOLERANCE_OWN_SHARE * largest;
    double request = fmax(fmax(own, basis->resolution), is_largest ? 0 : fmax(others, TOLERANCE_LEAST_FOR_A_HOLD));
    if (is_largest && largest > basis->near_start) swing = fmin(swing, TOLERANCE_MOST_OF_A_MOVE * largest);

    double size = aims->size[first];
    double unit = is_length(key) ? 1e3 / exp(aims->end[key]) : is_angle(key) ? DEGREE * (first == IX ? size : 1) : 1;
    double usual = fmin(size * fmax(request, swing), is_angle(key) ? TOLERANCE_MOST_ANGLE : INFINITY);
    double tolerance = unit * (goal[key].tolerance ? goal[key].tolerance : to_two_digits(usual / unit));
    for (int n = first; n < first + count; n++) {
        aims->tolerance[n] = tolerance / sqrt(count); /* the board takes a vector's parts one at a time */
        aims->dead_band[n] = TOLERANCE_DEAD_BAND * fmin(size * request, tolerance);
    }
    if (is_held(aims, first)) {
        aims->is_hold_too_tight |= tolerance < HELD_SWING * basis->swings.radiation * size;
    } else if (first == INCLINATION && fmin(aims->end[first], PI - aims->end[first]) < AT_A_POLE * tolerance) {
        aims->pole = aims->end[first] > PI / 2 ? SOUTH_X : NORTH_X;
    } else if (!aims->pole && first == IX && count > 1 && !aims->end[IX] && !aims->end[IY]) {
        aims->pole = basis->sense > 0 ? NORTH_X : SOUTH_X;
    }
}

enum sailgnc_status sailgnc_size_aims(const struct GoalBasis *basis, const struct Aim *goal, struct aims *aims) {
    bool is_used[ELEMENT_COUNT] = {false};
    double largest = 0;
    for (int n = 0; n < ELEMENT_COUNT; n++) {
        aims->size[n] = size_of(n, aims->end);
        largest = fmax(largest, asked_of(basis, aims, n));
    }
    for (int n = 0; n < ELEMENT_COUNT; n++) {
        if (!is_target(aims, n) && !is_held(aims, n)) continue;
        int key = key_of(goal, aims, n);
        size_group(basis, goal, aims, n, key, largest);
        is_used[key] = true;
        n += key != n;
    }
    for (int n = 0; n < ELEMENT_COUNT; n++)
        if (goal[n].tolerance && !is_used[n]) return SAILGNC_BAD_GOAL;
    return SAILGNC_OK;
}
