"""The mean elements that a scene's forces define, for the judge of any plant's flight."""

import math

import numpy as np

from gnc.records import Array
from hil.plant.tracks import Tracks
from hil.truth.forces.force import Scene, has_smooth
from hil.truth.inertial.mean_elements import LONGEST_COAST, compile_mean_shape
from hil.truth.inertial.model import Inertial, configure
from hil.truth.inertial.periodic_terms import Shape

_NO_TRACK = np.zeros((0, 0))


class MeanElements:
    def __init__(self, scene: Scene) -> None:
        self._models = Inertial.zeros(1)
        acting = configure(self._models[0], scene)
        self._tracks = Tracks(scene, acting) if has_smooth(acting) else None
        self._kernel = compile_mean_shape(has_smooth(acting))

    def __call__(self, time: float, position: Array, velocity: Array) -> Shape:
        track = _NO_TRACK
        if self._tracks:
            model = self._models[0]
            binding = 2 / np.linalg.norm(position) - velocity @ velocity / model.mu  # 1/a
            period = math.tau / math.sqrt(model.mu * binding**3) if binding > 0 else math.inf
            reach = 1.2 * period if period <= LONGEST_COAST else 0.0  # the mean one may be longer
            track = self._tracks.covering(model, time - reach, time + reach)
        return self._kernel(self._models, track, time, position, velocity)
