"""A sail that has to be turned, in the world of `hil.truth.orbiter`."""

from gnc.jit import kernel
from hil.truth import orbiter
from hil.truth.algebra import Floats, Struct
from hil.truth.attitude.coupling import coupled
from hil.truth.attitude.near_body import path_pace, survey_under
from hil.truth.attitude.surroundings import Samples
from hil.truth.sunlight import sun_at


@kernel
def _survey(
    model: Struct, track: Floats, body: Struct, spacecraft: Struct, command: Struct, span: float
) -> Samples:
    time, spacing = spacecraft.time, model.sun_spacing
    suns = sun_at(track, spacing, time), sun_at(track, spacing, time + span)
    return survey_under(model, body, spacecraft, suns, span)


advance = coupled(orbiter.advance, path_pace, _survey)
