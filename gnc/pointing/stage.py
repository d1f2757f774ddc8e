"""The stage that flies a table's "pointing" section."""

from typing import Any

import numpy as np

from gnc.block import shared_parts
from gnc.pointing.directions import Kind
from gnc.pointing.records import MAX_ARRAYS, MAX_LIMITS, Pointing, Settings
from gnc.stage import Call, Moment, Stage

SETTINGS = Settings


def stage(settings: Settings, core: Any) -> Stage:
    """`core` is a `FlightCore`. Raises ValueError if the settings cannot be flown."""
    _check(settings, core.attitude is not None)
    whole = Pointing.zeros(1)
    whole["settings"] = settings
    blocks = whole, core.avionics.whole, shared_parts(core.block)[1]
    calls: dict[Moment, Call]
    if core.attitude:
        from gnc.pointing import rigid

        with_loop = *blocks, core.attitude.block
        calls = {
            "after": Call(rigid.after_guidance, with_loop),
            "silence": Call(rigid.in_silence, with_loop),
        }
    else:
        from gnc.pointing import direct

        calls = {
            "before": Call(direct.before_guidance, blocks),
            "after": Call(direct.after_guidance, blocks),
            "silence": Call(direct.in_silence, blocks),
        }
    parts = [whole["settings"]], [whole["memory"]]
    return Stage("pointing", whole, *parts, calls, of_one_phase=[whole["memory"]["place"]])


def _check(settings: Settings, has_loop: bool) -> None:
    limits = settings["limits"][: settings["count"]]
    needs = {
        f"at most {MAX_LIMITS} limits": 0 <= settings["count"] <= MAX_LIMITS,
        f"at most {MAX_ARRAYS} arrays": 0 <= settings["array_count"] <= MAX_ARRAYS,
        "a lit face of 1, -1 or 0": abs(settings["lit_face"]) <= 1,
        "a unit vector for each axis": np.allclose(np.linalg.norm(limits["axis"], axis=1), 1),
        "known directions": np.isin(limits["direction"]["kind"], list(Kind)).all(),
        "margins from 0 to π": 0 <= settings["margin"] <= settings["most_margin"] <= np.pi,
        "a slew rate and a horizon above zero": min(settings["slew_rate"], settings["horizon"]) > 0,
        "an acceleration just if there is an attitude loop": (
            np.sign(settings["acceleration"]) == has_loop
        ),
    }
    for need, holds in needs.items():
        if not holds:
            raise ValueError(f"the table's pointing section needs {need}")
