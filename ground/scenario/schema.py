"""The whole of a scenario's keys: the shared ones, each regime's and each law's."""

from collections.abc import Collection
from functools import cache
from itertools import accumulate
from typing import Annotated, Any, Literal

from pydantic import WrapValidator, create_model

from ground.laws.own import is_own
from ground.regimes.regime import Regime
from ground.regimes.registry import REGIMES
from ground.sections.keys import GuidanceSection, Scenario, UploadSection
from ground.sections.problems import KeyProblem

LAWS = {law.name: law for regime in REGIMES for law in regime.laws}


def _joined(name: str, bases: list[Any], **fields: Any) -> Any:
    """The first base's keys come first."""
    bases = [base for base in bases if base is not GuidanceSection]
    return create_model(name, __base__=tuple(reversed(bases)), __module__=__name__, **fields)


_LISTED: Any = Literal[tuple(LAWS)]
_OR_OWN = WrapValidator(lambda name, as_listed: name if is_own(name) else as_listed(name))
WholeGuidanceSection = _joined(
    "WholeGuidanceSection",
    [regime.keys.guidance for regime in REGIMES],
    law=(Annotated[_LISTED | None, _OR_OWN], None),
    **{key: field for law in LAWS.values() for key, field in law.keys.items()},
)
WholeUploadSection = _joined(
    "WholeUploadSection", [UploadSection], guidance=(WholeGuidanceSection | None, None)
)
_UPLOADS: Any = list[WholeUploadSection]  # type: ignore[valid-type]
WholeScenario: type[Scenario] = _joined(
    "WholeScenario",
    [regime.keys.scenario for regime in REGIMES],
    guidance=(WholeGuidanceSection, WholeGuidanceSection()),
    uploads=(_UPLOADS, Scenario.model_fields["uploads"]),
    **{
        keys.table: (keys.scenario.__annotations__[keys.table] | None, None)
        for keys in (regime.keys for regime in REGIMES)
    },
)


def regime_of(tables: Collection[str]) -> Regime | None:
    return next((regime for regime in REGIMES if regime.keys.table in tables), None)


def stated_regime(scenario: Scenario) -> Regime | None:
    return regime_of([table for table, section in scenario if section is not None])


def require_regime(scenario: Scenario) -> Regime:
    if regime := stated_regime(scenario):
        return regime
    *titles, last = (regime.keys.title for regime in REGIMES)
    raise KeyProblem(REGIMES[0].keys.table, f"give {', '.join(titles)}, or else {last}.")


def foreign_keys(regime: Regime) -> set[str]:
    """The tables and dotted keys that a scenario of this regime is refused for."""
    return {key for other in REGIMES for key in _own_keys(other)} - _own_keys(regime)


def takes(regime: Regime, dotted: str) -> bool:
    """Whether it has a use for this key of the schema, and for the tables that hold it."""
    return _unused(regime).isdisjoint(accumulate(dotted.split("."), "{}.{}".format))


def owners(keys: Collection[str]) -> list[str]:
    """The titles of the regimes that take any of these dotted keys."""
    return [regime.keys.title for regime in REGIMES if any(takes(regime, key) for key in keys)]


def _own_keys(regime: Regime) -> set[str]:
    keys = regime.keys
    tables = keys.scenario.model_fields.keys() - Scenario.model_fields.keys()
    guidance = keys.guidance.model_fields.keys() - GuidanceSection.model_fields.keys()
    guidance |= {key for law in regime.laws for key in law.keys}
    return {*tables, *keys.shared, *(f"guidance.{key}" for key in guidance)}


@cache
def _unused(regime: Regime) -> set[str]:
    extras = {key for other in REGIMES for key in other.keys.extras} - {*regime.keys.extras}
    return foreign_keys(regime) | extras
