"""The scene that a report plays: the sail, the Sun, the shadow and the forces, frame by frame."""

from typing import cast

import numpy as np

from gnc.records import Array, Records
from ground.astro.timescales import utc_dates
from ground.output.charts import time_unit
from ground.output.interactive import Json, typed_array
from hil.checks.attitude import true_cone_deg
from hil.flight.result import Flight
from hil.judge.samples import normals_of
from hil.recording import Recording, Step
from hil.report.forces import AERODYNAMIC, RADIATION
from hil.report.presenter import Stage, presenter_of
from hil.report.step_curves import chunks
from hil.truth.spacecraft import Spacecraft

_FORCE_COLOURS = {RADIATION: "#ff9d3c", AERODYNAMIC: "#ff6b81"}
_FIRST_FRAMES = 100  # whose plane sets the first view


@np.errstate(all="ignore")
def playback_scene(flight: Flight, share: float = 1.0) -> Json:
    """It has about that share of the usual frames."""
    mission, presenter = flight.mission, presenter_of(flight)
    stretches, trail, ahead, frames_per_second = presenter.reel().thinned(share)
    recording, wanted = flight.recording, np.concatenate(stretches)
    steps = _recorded_steps(recording, wanted)
    # A state has the attitude of the command before it, so it takes that one's other settings too.
    steps["command"] = _recorded_steps(recording, np.maximum(wanted - 1, 0))["command"]
    states, (seconds, unit) = steps["truth"], time_unit(flight.history.times[-1])
    stage = presenter.stage(steps)
    forces = {  # in mm/s²
        name: 1e3 * stage.seen(np.nan_to_num(rows)) for name, rows in stage.accelerations.items()
    }
    readings = stage.readings | {("cone angle", "°"): true_cone_deg(steps)}
    dates = utc_dates(mission.epoch, states["time"]) if mission.is_inertial else []
    return {
        "frames": {
            "time": typed_array(states["time"] / seconds),
            "step": typed_array(mission.steps_before + steps["state"]["step"]),
            "date": [date[:19] for date in dates],
            "position": _vectors(stage.positions - stage.centre),
            "normal": _vectors(stage.seen(normals_of(states["quaternion"]))),
            "edge": _vectors(stage.seen(_body_x(states["quaternion"]))),
            "ray": _vectors(stage.seen(states["ray"])),
            "light": typed_array(states["light"].astype(np.float32)),
            "starts": np.cumsum([0, *map(len, stretches[:-1])]).tolist(),
        },
        "bodies": [
            {"name": body.name, "track": _vectors(body.track - stage.centre)}
            | {"radius": body.radius, "colour": body.colour, "castsShadow": body.casts_shadow}
            for body in stage.bodies
        ],
        "paths": [
            {"name": path.name, "colour": path.colour, "isDotted": path.is_dotted}
            | {"points": _vectors(path.points - stage.centre)}
            for path in stage.paths
        ],
        "forces": [
            {"name": name, "colour": _FORCE_COLOURS[name], "track": _vectors(rows)}
            for name, rows in forces.items()
        ],
        "readings": [
            {"name": name, "unit": symbol, "values": typed_array(values.astype(np.float32))}
            for (name, symbol), values in readings.items()
        ],
        "usualForce": _usual_force(forces),
        "hasEclipses": bool((states["light"] < 0.5).any()),
        "reach": stage.reach,
        "views": _views(stage, states),
        "timeUnit": unit,
        "trail": trail,
        "ahead": ahead,
        "framesPerSecond": max(frames_per_second, 2),
        "caption": _caption(stage, len(stretches)),
    }


def _recorded_steps(recording: Recording, wanted: Array) -> Records[Step]:
    """`wanted` counts from the recording's first step, and ascends."""
    found, first = [], 0
    for chunk in chunks(recording):
        found.append(chunk[wanted[(wanted >= first) & (wanted < first + len(chunk))] - first])
        first += len(chunk)
    return cast(Records[Step], np.concatenate(found))


def _usual_force(forces: dict[str, Array]) -> float:
    """What sets the arrows' scale. The last minutes of a re-entry would shrink all the rest."""
    sizes = np.max([np.linalg.norm(rows, axis=1) for rows in forces.values()], axis=0)
    return float(np.percentile(sizes, 95) or sizes.max() or 1)


def _views(stage: Stage, states: Records[Spacecraft]) -> dict[str, list[float]]:
    """Directions to look from. The first shows both the path's shape and the shadow's length."""
    sunward = -stage.seen(states["ray"])[0]
    offsets = np.nan_to_num(stage.positions[:_FIRST_FRAMES] - stage.positions[0])
    pole = np.linalg.eigh(offsets.T @ offsets - 1e-12 * np.diag([0, 0, stage.reach**2]))[1][:, 0]
    pole *= np.copysign(1, pole[2])
    side = pole - (pole @ sunward) * sunward
    side = side if np.linalg.norm(side) > 0.3 else np.cross([0.1, 0, 1], sunward)
    side /= np.linalg.norm(side)
    facing = pole @ sunward
    oblique = side + 0.7 * np.cross(sunward, side) + (0.25 + 0.75 * abs(facing)) * sunward
    views = {"Oblique": oblique, "From above the path": pole, "From the Sun": sunward}
    return {name: view.tolist() for name, view in views.items()}


def _caption(stage: Stage, stretches: int) -> str:
    shown = f" It shows {stretches} orbits, spread evenly through the flight." * (stretches > 1)
    return f"The view is in {stage.frame}. The sail is not to scale.{shown}"


def _body_x(quaternions: Array) -> Array:
    w, x, y, z = quaternions.T
    return np.column_stack([1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)])


def _vectors(rows: Array) -> Json:
    return typed_array(np.ascontiguousarray(rows, np.float32)) | {"isVectors": True}
