"""A sail that has to be turned, in the world of `hil.truth.perturbed_orbiter`."""

from hil.truth import perturbed_orbiter
from hil.truth.algebra import Floats, Struct
from hil.truth.attitude.coupling import coupled
from hil.truth.attitude.near_body import path_pace, survey_under
from hil.truth.attitude.surroundings import Samples
from hil.truth.jit import compiled
from hil.truth.track import SUN, position_at


@compiled
def _survey(
    model: Struct, track: Floats, body: Struct, spacecraft: Struct, command: Struct, span: float
) -> Samples:
    time = spacecraft.time
    suns = position_at(model, track, SUN, time), position_at(model, track, SUN, time + span)
    return survey_under(model, body, spacecraft, suns, span)


_advance = coupled(perturbed_orbiter.advance, path_pace, _survey)


@compiled
def advance(
    models: Struct,
    track: Floats,
    spacecrafts: Struct,
    means: Struct,
    bodies: Struct,
    true_states: Struct,
    commands: Struct,
    actuations: Struct,
    end: float,
) -> bool:
    """A closure cannot be cached, and this can."""
    return _advance(
        models, track, spacecrafts, means, bodies, true_states, commands, actuations, end
    )
