/* A goal as the ground reads it, between aims.c and goal.c. Arrays are by element, in the planner's units. */
#include "records.h"

struct aims {
    /* A part of a change that is zero is a hold, and an `e` or `i` that is zero is its whole vector. */
    uint8_t asks[ELEMENT_COUNT];
    bool has_change, has_target, has_hold; /* as asked */
    bool descends;
    double direction[ELEMENT_COUNT];       /* of the change, and of unit length */
    double end[ELEMENT_COUNT];             /* the target, or else the first orbit's value */
    /* The rest is from sailgnc_size_aims. */
    double tolerance[ELEMENT_COUNT], dead_band[ELEMENT_COUNT], size[ELEMENT_COUNT];
    bool is_hold_too_tight; /* for a planned transfer */
    int pole;               /* NORTH_X or SOUTH_X to steer for, or 0 */
};

enum sailgnc_status sailgnc_read_aims(const struct GoalBasis *basis, const struct Aim *goal, struct aims *aims);
enum sailgnc_status sailgnc_size_aims(const struct GoalBasis *basis, const struct Aim *goal, struct aims *aims);
/* The end less the start, as gnc.physics.elements.element_difference. */
double sailgnc_way_to_go(const struct GoalBasis *basis, const struct aims *aims, int element);

static inline bool is_target(const struct aims *aims, int element) { return aims->asks[element] == SAILGNC_ASK_TARGET; }
static inline bool is_held(const struct aims *aims, int element) { return aims->asks[element] == SAILGNC_ASK_HOLD; }
