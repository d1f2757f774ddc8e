"""A sail that has to be turned, in the world of `hil.truth.perturbed_orbiter`."""

from gnc.jit import kernel
from hil.truth import perturbed_orbiter
from hil.truth.algebra import Floats, Struct
from hil.truth.attitude.coupling import coupled
from hil.truth.attitude.near_body import path_pace, survey_under
from hil.truth.attitude.surroundings import Samples
from hil.truth.track import SUN, position_at


@kernel
def _survey(
    model: Struct, track: Floats, body: Struct, spacecraft: Struct, command: Struct, span: float
) -> Samples:
    time = spacecraft.time
    suns = position_at(model, track, SUN, time), position_at(model, track, SUN, time + span)
    return survey_under(model, body, spacecraft, suns, span)


advance = coupled(perturbed_orbiter.advance, path_pace, _survey)
