"""What the parts of the Basilisk plant share."""

from typing import Any, NamedTuple

import numpy as np
from Basilisk.architecture import messaging

from gnc.records import Array, Record
from ground.mission.attitude import Facets
from ground.mission.common import Mission

_MASS = 100.0  # kg, where only the ratio of area to mass is known


class Leg(NamedTuple):
    """One of Basilisk's steps. It holds the surroundings still, so they are those of the middle."""

    span: float
    time: float
    position: Array
    velocity: Array
    axes: Array  # its columns are the body's

    @property
    def nanos(self) -> int:
        return round(1e9 * self.time)


class Part:
    """Some of Basilisk's modules. The plant calls them itself, as its steps vary in length."""

    def __init__(self) -> None:
        self.models: list[Any] = []  # in the order in which they are to be started
        self.notes: list[str] = []  # on what is not Basilisk's own

    def hold(self, command: Record) -> None:
        """Take up a command, if it has actuators."""

    def prepare(self, leg: Leg) -> None:
        """Bring its messages up to date."""
        raise NotImplementedError

    def added(self, model: Any) -> Any:
        self.models.append(model)
        return model


class Message:
    """A message that we write. Its payload is kept, since a new one for each step is slow."""

    def __init__(self, kind: str, **fields: Any) -> None:
        self.out = getattr(messaging, f"{kind}Msg")()
        self._payload = getattr(messaging, f"{kind}MsgPayload")()
        self.write(**fields)

    def write(self, nanos: int = 0, /, **fields: Any) -> None:
        for name, value in fields.items():
            setattr(self._payload, name, value.tolist() if isinstance(value, np.ndarray) else value)
        self.out.write(self._payload, nanos)


def mass_of(mission: Mission) -> float:
    return mission.attitude.mass if mission.attitude else _MASS


def true_facets(mission: Mission) -> Facets:
    flat = Facets(np.array([_MASS * mission.sail.area_to_mass]), np.eye(3)[2:], np.zeros((1, 3)))
    facets = mission.attitude.facets if mission.attitude else flat
    return facets._replace(areas=mission.truth.lightness_factor * facets.areas)
