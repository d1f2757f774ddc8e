"""The laws that a scenario can name.

Each flight law in `gnc.guidance.registry` brings the `LAWS` of the module of its name here.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

from gnc.guidance import registry
from ground.laws.law import GroundLaw
from ground.laws.own import is_own, own_ground_law
from ground.mission.common import Mission


@cache
def ground_laws() -> dict[str, GroundLaw]:
    modules = (f"ground.laws.{module.rpartition('.')[2]}" for module in registry.LAWS.values())
    return {
        law.name: law for name in modules if find_spec(name) for law in import_module(name).LAWS
    }


def laws_for(kind: type[Mission]) -> list[GroundLaw]:
    """The first is the default."""
    return [law for law in ground_laws().values() if law.mission is kind]


def chosen_law(name: str | None, kind: type[Mission]) -> GroundLaw:
    if name and is_own(name):
        return own_ground_law(name, kind)
    return ground_laws()[name] if name else laws_for(kind)[0]
