"""How the bench finds a regime's code: by the name that `ground.regimes.registry` gives it.

`hil/regimes/<name>` has a module for each part, which is imported when it is first needed.

    plant       `build(mission, design)` gives its `Plant`
    judge       `JUDGE` is its `Judge`
    report      `PRESENTER` is its `Presenter`
    studies     `STUDIES` is its `RegimeStudies`
    checks      if it has any of its own: `CHECKS` are added to those of every flight
    operations  if the ground follows it: `operations`, as `hil.flight.operations` calls it
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from ground.mission.common import Mission


def regime_part(mission: Mission, part: str) -> ModuleType:
    return import_module(f"hil.regimes.{mission.regime}.{part}")


def has_regime_part(mission: Mission, part: str) -> bool:
    return find_spec(f"hil.regimes.{mission.regime}.{part}") is not None
