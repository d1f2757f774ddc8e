"""What each kind of campaign reads of a scenario, and so what it leaves idle."""

from collections.abc import Iterator
from operator import attrgetter

from ground.mission.common import Mission
from ground.regimes.regime import Keys
from ground.scenario.schema import require_regime
from ground.sections.keys import Scenario
from ground.sections.problems import KeyProblem

_SWEEP_LISTS = ("altitude_km", "ltan_h", "characteristic_acceleration_mm_s2", "f107")
_READS = {
    "attraction": ("within_km",),
    "comparison": ("within_km", "actuator_sets"),
    "sweep": (*_SWEEP_LISTS, "vary"),
    "dispersion": ("within_km", "runs", "radii", "seed", "min_success"),
    "designs": ("vary",),
    "departures": ("window_days", "every_days"),
    "monte-carlo": ("runs", "seed", "distributions", "min_success"),
    "tuning": ("within_km", "runs", "radii", "seed", "population", "generations"),
}
# The beginnings of the keys that shape a path in any regime, and of those that only `fly` reads.
_DESIGNED = (
    "sail.optics", "sail.area_m2", "sail.mass_kg", "sail.characteristic", "sail.lightness_number",
    "sail.max_cone_deg", "epoch",
)  # fmt: skip
NOT_FLOWN = (
    "name", "format", "bench.deadline", "bench.agreement", "bench.speed", "bench.patience",
    "bench.silence", "output", "expect", "campaign",
)  # fmt: skip


def campaign_kind(scenario: Scenario) -> str:
    """The one named, or the usual one for the mission."""
    if scenario.phases:
        return scenario.campaign.chosen_kind or "monte-carlo"
    return scenario.campaign.chosen_kind or _keys(scenario).usual_campaign(scenario)


def varied_keys(scenario: Scenario) -> dict[str, list[float | int | str]]:
    """`campaign.vary`, if the campaign reads it."""
    reads = "vary" in _READS[campaign_kind(scenario)] and not _sweeps_lists(scenario)
    return scenario.campaign.vary if reads else {}


def why_no_gate(kind: str) -> str:
    """Empty for a kind whose runs succeed or fail."""
    kinds = [name for name, keys in _READS.items() if "min_success" in keys]
    if kind in kinds:
        return ""
    needed = " or ".join(f'"{name}"' for name in kinds)
    return f'a "{kind}" campaign has no share of successes. A gate needs kind = {needed}.'


def idle_in_campaign(scenario: Scenario, mission: Mission) -> Iterator[tuple[str, str]]:
    """Dotted keys, each with what would make it count.

    An idle gate would pass whatever happened, so that raises KeyProblem.
    """
    section, kind = scenario.campaign, campaign_kind(scenario)
    if section.min_success is not None and (reason := why_no_gate(kind)):
        raise KeyProblem("campaign.min_success", reason)
    for key in sorted(section.model_fields_set - {"kind"}):
        remedy = ""
        if key not in _READS[kind]:
            kinds = " or ".join(f'"{name}"' for name, keys in _READS.items() if key in keys)
            remedy = f'this campaign\'s kind is "{kind}". It needs kind = {kinds}'
        elif key == "runs" and kind == "tuning" and not section.radii:
            remedy = "tuning reads it only with `radii`"
        elif key == "vary" and _sweeps_lists(scenario):
            remedy = 'it counts in place of `altitude_km`, as in { "orbit.altitude_km" = [600] }'
        elif key in _SWEEP_LISTS[1:] and not section.altitude_km:
            remedy = "it needs campaign.altitude_km, or else a place in `vary`"
        elif key == "f107" and not mission.has_atmosphere:
            remedy = 'it needs environment.atmosphere = "nrlmsise-00"'
        if remedy:
            yield f"campaign.{key}", remedy
    for key in varied_keys(scenario):
        shapes = key.startswith((*_DESIGNED, *_keys(scenario).designed))
        if kind == "designs" and not shapes:
            remedy = (
                "this campaign designs the reference and flies nothing. Vary a key that shapes it"
            )
            yield f"campaign.vary.{key}", remedy
        elif key.startswith((*NOT_FLOWN, "bench")):
            yield f"campaign.vary.{key}", "a campaign does not read it. Vary a key of the flight"


def left_to_fly(scenario: Scenario) -> Iterator[str]:
    """Warnings of what counts in a flight of the scenario, and is left out of its campaign."""
    kinds = [fault.kind for fault in scenario.faults]
    keys = [] if all(kind.endswith("-state") or "stuck" in kind for kind in kinds) else ["faults"]
    if _sweeps_lists(scenario):
        keys += [key for key in _keys(scenario).swept if attrgetter(key)(scenario)]
    if scenario.bench.checks and campaign_kind(scenario) != "monte-carlo":
        keys.append("bench.checks")
    for key in keys:
        why = "the sweep flies circular orbits of its own"
        if key == "bench.checks":
            why = "only a Monte Carlo counts them"
        if key == "faults":
            why = "it has no link, so only faults of the state and the actuators act"
        yield f"{key} has no effect in this campaign: {why}. It counts in `sailgnc fly`"
    limits = {
        "constraints": scenario.constraints or not scenario.sail.back_in_sunlight,
        "power": scenario.power,
        "commands": scenario.commands,
    }
    if campaign_kind(scenario) != "monte-carlo" and any(limits.values()):
        names = " and ".join(name for name, is_given in limits.items() if is_given)
        yield (
            f"{names}: a run of this campaign is not failed for breaking them. Only a Monte Carlo"
            " and `sailgnc fly` count their checks"
        )


def _sweeps_lists(scenario: Scenario) -> bool:
    return campaign_kind(scenario) == "sweep" and bool(scenario.campaign.altitude_km)


def _keys(scenario: Scenario) -> Keys:
    return require_regime(scenario).keys
