/* Each status in words. */
#include "generated.h"

const char *sailgnc_explain_basic(enum sailgnc_status status) {
    switch (status) {
    case SAILGNC_OK: return "no error";
    case SAILGNC_NO_TABLE: return "no table is active";
    case SAILGNC_NOT_ACTIVATED: return "this core needs an activated table, as `sailgnc export` writes";
    case SAILGNC_NOT_A_TABLE: return "this is not a flight table";
    case SAILGNC_OTHER_FORMAT: return "the table or checkpoint has a format that this core does not read";
    case SAILGNC_DAMAGED: return "the table is damaged";
    case SAILGNC_MISALIGNED: return "the table is not aligned to 8 bytes";
    case SAILGNC_OTHER_LAW: return "this core was exported for " SAILGNC_LAWS ", and not for the table's law";
    case SAILGNC_OTHER_LAYOUT: return "this core was exported with another layout of the table's law";
    case SAILGNC_OTHER_VERSION: return "the table is for another release's version of its law, which this core lacks";
    case SAILGNC_OTHER_MEMORY: return "that is not a checkpoint, or it is damaged";
    case SAILGNC_LAW_RAISED: return "the law raised an exception, or another part of yours did";
    case SAILGNC_OTHER_TABLE: return "the checkpoint was saved under another table";
    case SAILGNC_UNNAMED_TABLE: return "the checkpoint is from an older release, and does not name its table";
    case SAILGNC_OTHER_PROCESSOR:
        return sailgnc_processor_fault() ? sailgnc_processor_fault() : "this core is for " SAILGNC_BOARD;
    default: return "that is not a status";
    }
}

const char *sailgnc_explain(enum sailgnc_status status) {
    switch (status) {
    case SAILGNC_NO_NOTES: return "the table has no epoch or goal with it. Load one that `sailgnc export` wrote";
    case SAILGNC_NOT_ROUND_THE_EARTH: return "Earth-fixed fixes are only for an [orbit] round the Earth";
    case SAILGNC_NEEDS_FILTER:
        return "an estimate, or a step with no new fix, needs the orbit filter: a guided [orbit] with"
               " navigation.filter = true";
    case SAILGNC_NEEDS_SENSORS: return "the attitude loop needs its sensors at every call, in `measured`";
    case SAILGNC_CALLED_TOO_SELDOM: return "call once in each of the table's steps, with NULL if there is no new fix";
    case SAILGNC_NO_ESTIMATE: return "the orbit filter has no estimate, until it takes a state in";
    case SAILGNC_NO_GOAL: return "only a built-in law that guides an [orbit] has a goal of elements";
    case SAILGNC_BAD_GOAL:
        return "the goal asks for nothing, mixes a change with a target, asks two things of one vector, or has a"
               " value or a tolerance that nothing uses";
    case SAILGNC_GOAL_OUT_OF_RANGE: return "a value or a tolerance of the goal is not finite, or is out of its range";
    case SAILGNC_GOAL_BELOW_FLOOR: return "the goal's periapsis is below the scenario's guidance.min_periapsis_km";
    case SAILGNC_GOAL_NEEDS_LAW:
        return "that goal needs a table for another law from the ground: least-time flies only to a target of up to"
               " six elements with no tight hold, and local holds nothing during a change";
    case SAILGNC_GOAL_NEEDS_MODELS:
        return "that goal needs a new table from the ground, as this one's gravity field, density fit or POINT"
               " table does not cover it";
    default: return sailgnc_explain_basic(status);
    }
}
