/* The functions of an FMI 2.0 co-simulation FMU, round the exported core.
 *
 * The core is a sampled block. It steps at the start of a communication step if waiting for the
 * next would leave more than the table's step between two calls, and its outputs hold in between.
 */
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define UNUSED __attribute__((unused))
#define ROUNDING 1e-6 /* of the table's step */
#define BITS 0x7FFFFFFF

/* FMI's types, by what they are in C: a Real is a double, and an Integer or a Boolean is an int. */
typedef enum { FMI_OK, FMI_WARNING, FMI_DISCARD, FMI_ERROR } outcome;
typedef unsigned reference;
typedef void logger(void *environment, const char *instance, outcome, const char *category, const char *format, ...);
struct callbacks {
    logger *log;
    void *allocate, *release, *step_finished, *environment;
};
enum { CO_SIMULATION = 1, LAST_SUCCESSFUL_TIME = 2, TERMINATED = 3 };
enum kind { REAL, INTEGER, BOOLEAN };

uint32_t sailgnc_crc32(uint32_t crc, const uint8_t *data, size_t size);

/* All that changes, but for the core. */
struct progress {
    struct values values;
    double time, stepped_at; /* the communication point; that of the core's last step */
    uint64_t steps;
    uint32_t phase, is_running;
};

struct instance {
    logger *log;
    void *environment;
    struct progress now;
    struct sailgnc_core core;
    char name[];
};

/* It has no pointers, so its bytes are its serial form. */
struct snapshot {
    uint32_t crc; /* of all that follows */
    char guid[sizeof GUID];
    struct progress progress;
    uint8_t checkpoint[SAILGNC_MEMORY_BYTES];
};

static __attribute__((format(printf, 2, 3))) outcome refuse(const struct instance *self, const char *format, ...) {
    char text[300];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* Some importers cannot fill in a format, so the text is its own. None here has a % or a #. */
    if (self->log) self->log(self->environment, self->name, FMI_ERROR, LOG_CATEGORY, text);
    return FMI_ERROR;
}

static outcome checked(const struct instance *self, enum sailgnc_status status) {
    return status == SAILGNC_OK ? FMI_OK : refuse(self, "%s", sailgnc_explain(status));
}

static double read_value(const struct values *values, const struct variable *variable) {
    const void *at = (const char *)values + variable->place;
    switch (variable->storage) {
    case DOUBLE: return *(const double *)at;
    case FLOAT: return *(const float *)at;
    case HALF_WORD: return *(const uint16_t *)at;
    case LOW_BITS: return *(const uint64_t *)at & BITS;
    case HIGH_BITS: return *(const uint64_t *)at >> 31 & BITS;
    default: return *(const int32_t *)at;
    }
}

static void write_value(struct values *values, const struct variable *variable, double value) {
    void *at = (char *)values + variable->place;
    uint64_t *wide = at;
    switch (variable->storage) {
    case DOUBLE: *(double *)at = value; break;
    case FLOAT: *(float *)at = value; break;
    case HALF_WORD: *(uint16_t *)at = (int32_t)value; break;
    case LOW_BITS: *wide = *wide >> 31 << 31 | ((int32_t)value & BITS); break;
    case HIGH_BITS: *wide = (*wide & BITS) | (uint64_t)((int32_t)value & BITS) << 31; break;
    default: *(int32_t *)at = value;
    }
}

/* NULL, once it has been logged, if that is not a variable of this kind or cannot be set now. */
static const struct variable *find(const struct instance *self, reference index, enum kind kind, bool to_set) {
    static const char *const NAMES[] = {"Real", "Integer", "Boolean"};
    const struct variable *found = index < COUNT(VARIABLES) ? &VARIABLES[index] : NULL;
    if (!found || kind != (found->storage <= FLOAT ? REAL : found->storage == FLAG ? BOOLEAN : INTEGER))
        refuse(self, "no %s has the value reference %u", NAMES[kind], index);
    else if (to_set && found->causality == OUTPUT)
        refuse(self, "%s is an output, and cannot be set", found->name);
    else if (to_set && found->causality == PARAMETER && self->now.is_running)
        refuse(self, "%s is fixed once initialisation has ended", found->name);
    else
        return found;
    return NULL;
}

#define ACCESSORS(Name, type, kind) \
    outcome fmi2Get##Name(struct instance *self, const reference indices[], size_t count, type values[]) { \
        for (size_t i = 0; i < count; i++) { \
            const struct variable *variable = find(self, indices[i], kind, false); \
            if (!variable) return FMI_ERROR; \
            values[i] = read_value(&self->now.values, variable); \
        } \
        return FMI_OK; \
    } \
    outcome fmi2Set##Name(struct instance *self, const reference indices[], size_t count, const type values[]) { \
        for (size_t i = 0; i < count; i++) { \
            const struct variable *variable = find(self, indices[i], kind, true); \
            if (!variable) return FMI_ERROR; \
            write_value(&self->now.values, variable, values[i]); \
        } \
        return FMI_OK; \
    }

ACCESSORS(Real, double, REAL)
ACCESSORS(Integer, int, INTEGER)
ACCESSORS(Boolean, int, BOOLEAN)

outcome fmi2Reset(struct instance *self) {
    struct values *values = &self->now.values;
    memset(&self->now, 0, sizeof self->now);
    for (size_t i = 0; i < COUNT(VARIABLES); i++) write_value(values, &VARIABLES[i], VARIABLES[i].start);
    memcpy(values->command.quaternion, values->state.quaternion, sizeof values->command.quaternion);
    values->command.lightness = 1;
    sailgnc_init(&self->core);
    return checked(self, sailgnc_load(&self->core, PHASES->table, PHASES->bytes));
}

struct instance *fmi2Instantiate(
    const char *name, int type, const char *guid, UNUSED const char *resources, const struct callbacks *callbacks,
    UNUSED int is_visible, UNUSED int is_logging) {
    name = name ? name : "";
    struct instance *self = calloc(1, sizeof *self + strlen(name) + 1);
    if (!self) return NULL;
    strcpy(self->name, name);
    if (callbacks) self->log = callbacks->log, self->environment = callbacks->environment;
    if (type != CO_SIMULATION) refuse(self, "this FMU is for co-simulation, and not for model exchange");
    else if (!guid || strcmp(guid, GUID)) refuse(self, "the GUID is of another export. Import this FMU again");
    else if (fmi2Reset(self) == FMI_OK) return self;
    free(self);
    return NULL;
}

void fmi2FreeInstance(struct instance *self) { free(self); }

outcome fmi2SetupExperiment(
    struct instance *self, UNUSED int has_tolerance, UNUSED double tolerance, double start, UNUSED int has_stop,
    UNUSED double stop) {
    self->now.time = start;
    return FMI_OK;
}

outcome fmi2EnterInitializationMode(UNUSED struct instance *self) { return FMI_OK; }

outcome fmi2ExitInitializationMode(struct instance *self) {
    self->now.is_running = true;
    return FMI_OK;
}

outcome fmi2Terminate(UNUSED struct instance *self) { return FMI_OK; }

static enum sailgnc_status take_uploads(struct instance *self, double time) {
    enum sailgnc_status status = SAILGNC_OK;
    while (status == SAILGNC_OK && self->now.phase + 1 < COUNT(PHASES) && PHASES[self->now.phase + 1].start <= time) {
        const struct phase *next = &PHASES[++self->now.phase];
        status = sailgnc_replace(&self->core, next->table, next->bytes);
    }
    return status;
}

static enum sailgnc_status step_core(struct instance *self, double time, double step) {
    struct progress *now = &self->now;
    struct values *values = &now->values;
    struct sailgnc_state state = values->state;
    enum sailgnc_status status = take_uploads(self, time + ROUNDING * step);
    if (status != SAILGNC_OK) return status;
    double waited = now->steps ? time - now->stepped_at : 0;
    if (!now->steps) now->steps = fmax(floor(time / step + ROUNDING), 0); /* they count from the epoch */
    if (!values->is_stamped) state.time = time, state.step = now->steps;
    now->steps++, now->stepped_at = time;
    status = values->is_missing ? sailgnc_step_without_state(&self->core, waited, &values->command)
                                : sailgnc_step(&self->core, &state, &values->command);
    if (sailgnc_get_estimate(&self->core, &values->estimate) != SAILGNC_OK)
        memset(&values->estimate, 0, sizeof values->estimate);
    for (size_t i = 0; i < TELEMETRY_COUNT; i++) {
        size_t place = PHASES[now->phase].telemetry[i];
        values->telemetry[i] = place ? *(const double *)((const char *)&values->command + place) : 0;
    }
    return status;
}

outcome fmi2DoStep(struct instance *self, double time, double span, UNUSED int will_not_go_back) {
    struct progress *now = &self->now;
    double step = sailgnc_step_seconds(&self->core), slack = ROUNDING * step + 1e-15 * fabs(time);
    if (!now->is_running) return refuse(self, "a step must come after fmi2ExitInitializationMode");
    if (!(span > 0 && span <= step + slack))
        return refuse(self, "the communication step is %g s. It must be above 0, and at most the scenario's step_s of %g s",
                      span, step);
    if (!isfinite(time) || (now->steps && fabs(time - now->time) > slack))
        return refuse(self, "a step begins at %.9g s, but the last ended at %.9g s. To go back, set a saved FMU state",
                      time, now->time);
    now->time = time + span;
    bool is_due = !now->steps || now->time > now->stepped_at + step + slack;
    return is_due ? checked(self, step_core(self, time, step)) : FMI_OK;
}

static uint32_t crc_of(const struct snapshot *snapshot) {
    return sailgnc_crc32(0, (const uint8_t *)snapshot + sizeof snapshot->crc, sizeof *snapshot - sizeof snapshot->crc);
}

outcome fmi2GetFMUstate(struct instance *self, struct snapshot **state) {
    if (!*state && !(*state = malloc(sizeof **state))) return refuse(self, "there is no memory for an FMU state");
    memset(*state, 0, sizeof **state);
    memcpy((*state)->guid, GUID, sizeof GUID);
    memcpy(&(*state)->progress, &self->now, sizeof self->now);
    sailgnc_save(&self->core, (*state)->checkpoint);
    return FMI_OK;
}

outcome fmi2SetFMUstate(struct instance *self, const struct snapshot *state) {
    if (!state) return refuse(self, "there is no FMU state to set");
    const struct phase *phase = &PHASES[state->progress.phase];
    memcpy(&self->now, &state->progress, sizeof self->now);
    enum sailgnc_status status = sailgnc_load(&self->core, phase->table, phase->bytes);
    return checked(self, status ? status : sailgnc_restore(&self->core, state->checkpoint, sizeof state->checkpoint));
}

outcome fmi2FreeFMUstate(UNUSED struct instance *self, struct snapshot **state) {
    if (state) free(*state), *state = NULL;
    return FMI_OK;
}

outcome fmi2SerializedFMUstateSize(UNUSED struct instance *self, const struct snapshot *state, size_t *size) {
    *size = sizeof *state;
    return FMI_OK;
}

outcome fmi2SerializeFMUstate(struct instance *self, struct snapshot *state, char bytes[], size_t size) {
    if (!state || size < sizeof *state) return refuse(self, "that needs an FMU state, and %zu bytes", sizeof *state);
    state->crc = crc_of(state);
    memcpy(bytes, state, sizeof *state);
    return FMI_OK;
}

outcome fmi2DeSerializeFMUstate(struct instance *self, const char bytes[], size_t size, struct snapshot **state) {
    if (size < sizeof **state || memcmp(bytes + offsetof(struct snapshot, guid), GUID, sizeof GUID))
        return refuse(self, "those bytes are cut short, or are not a state of this FMU");
    struct snapshot *copy = malloc(sizeof *copy);
    if (!copy) return refuse(self, "there is no memory for an FMU state");
    memcpy(copy, bytes, sizeof *copy);
    if (copy->crc != crc_of(copy) || copy->progress.phase >= COUNT(PHASES)) {
        free(copy);
        return refuse(self, "the FMU state is damaged");
    }
    *state = copy;
    return FMI_OK;
}

outcome fmi2GetRealStatus(struct instance *self, int kind, double *value) {
    *value = self->now.time;
    return kind == LAST_SUCCESSFUL_TIME ? FMI_OK : FMI_DISCARD;
}

outcome fmi2GetBooleanStatus(UNUSED struct instance *self, int kind, int *value) {
    *value = false;
    return kind == TERMINATED ? FMI_OK : FMI_DISCARD;
}

const char *fmi2GetVersion(void) { return "2.0"; }

const char *fmi2GetTypesPlatform(void) { return "default"; }

/* An importer looks for all of these, though the description offers none of them. Their other arguments are not read. */
outcome fmi2SetDebugLogging(UNUSED struct instance *self) { return FMI_OK; } /* errors are always logged */
outcome fmi2GetStatus(UNUSED struct instance *self) { return FMI_DISCARD; }
outcome fmi2GetIntegerStatus(UNUSED struct instance *self) { return FMI_DISCARD; }
outcome fmi2GetStringStatus(UNUSED struct instance *self) { return FMI_DISCARD; }
outcome fmi2CancelStep(struct instance *self) { return refuse(self, "a step is never left pending"); }
outcome fmi2GetDirectionalDerivative(struct instance *self) { return refuse(self, "this FMU has no derivatives"); }

#define FOR_NONE(name, what) \
    outcome name(struct instance *self, UNUSED const reference indices[], size_t count) { \
        return count ? refuse(self, "this FMU has no " what) : FMI_OK; \
    }

FOR_NONE(fmi2GetString, "strings")
FOR_NONE(fmi2SetString, "strings")
FOR_NONE(fmi2SetRealInputDerivatives, "derivatives")
FOR_NONE(fmi2GetRealOutputDerivatives, "derivatives")
