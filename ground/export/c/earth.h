/* What receiver.c takes from earth.c. */
#include "records.h"

struct earth {
    double time;             /* since the epoch */
    struct EarthFrame frame; /* the Earth-fixed axes as rows in EME2000, and the pole that they spin about */
};

/* Or why the active table takes no fixes. */
enum sailgnc_status sailgnc_earth_epoch(const struct sailgnc_core *core, struct Epoch *epoch);
enum sailgnc_status sailgnc_earth_at(const struct sailgnc_core *core, double gps_seconds, struct earth *earth);
/* Sets the state's position and velocity. */
void sailgnc_make_inertial(const struct earth *earth, const struct sailgnc_fix *fix, struct sailgnc_state *state);

static inline double dot(const double u[3], const double v[3]) { return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]; }
