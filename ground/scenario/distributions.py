"""`campaign.distributions`: the random inputs of a Monte Carlo campaign, and their draws."""

import math
from typing import Any, NamedTuple

import numpy as np

from ground.scenario.idle.campaign import NOT_FLOWN
from ground.scenario.numeric_keys import Number, find_numbers
from ground.sections.keys import DistributionSection, Scenario
from ground.sections.problems import KeyProblem

# For each kind: the key of its centre, the keys that it needs, and the others that it takes.
_KEYS = {
    "normal": ("mean", ("sigma",), ("min", "max")),
    "log-normal": ("median", ("sigma",), ("min", "max")),
    "uniform": ("", ("min", "max"), ()),
    "triangular": ("mode", ("min", "max"), ()),
}
_LARGEST = 1e300


class RandomInput(NamedTuple):
    number: Number
    section: DistributionSection
    centre: float

    @property
    def key(self) -> str:
        return self.number.key

    def draws(self, seed: int, runs: int) -> list[float]:
        """A run's draw depends on the seed, the key and the run's number alone."""
        shares = np.random.default_rng([seed, *self.key.encode()]).random(runs)
        with np.errstate(all="ignore"):
            values = np.nan_to_num(self._quantiles(shares)).clip(-_LARGEST, _LARGEST)
        if multiple := self.number.multiple:
            return [multiple * round(value / multiple) for value in values.tolist()]
        return values.tolist()

    def describe(self) -> str:
        section = self.section
        figures = {_KEYS[section.kind][0]: self.centre} | section.model_dump(exclude_none=True)
        shown = [f"{key} {x:.9g}" for key, x in figures.items() if key not in ("", "kind")]
        return ", ".join([section.kind, *shown]) + " (days)" * (self.key == "epoch")

    def _quantiles(self, shares: np.ndarray) -> Any:
        from scipy import stats

        section, centre = self.section, self.centre
        low = -math.inf if section.min is None else section.min
        high = math.inf if section.max is None else section.max
        if multiple := self.number.multiple:  # so that the end values get their whole share
            low = multiple * (np.ceil(low / multiple) - 0.4999999)
            high = multiple * (np.floor(high / multiple) + 0.4999999)
        if section.kind == "uniform":
            return stats.uniform.ppf(shares, low, high - low)
        if section.kind == "triangular":
            return stats.triang.ppf(
                shares, np.clip((centre - low) / (high - low), 0, 1), low, high - low
            )
        if is_log := section.kind == "log-normal":
            low, centre, high = np.log([max(low, 0), centre, high])
        ends = (np.array([low, high]) - centre) / section.sigma
        values = stats.truncnorm.ppf(shares, *ends, centre, section.sigma)
        return np.exp(values) if is_log else values


def random_inputs(scenario: Scenario) -> list[RandomInput]:
    """A vector gives one for each element. Raises KeyProblem."""
    inputs: dict[str, RandomInput] = {}
    for key, section in scenario.campaign.distributions.items():
        try:
            if key == "truth.seed":
                raise ValueError("each run has its own noise seed already. Remove this.")
            numbers = find_numbers(scenario, key)
            if key.startswith(NOT_FLOWN):
                raise ValueError("a campaign does not read it. Draw a key of the flight.")
            for number in numbers:
                if number.key in inputs:
                    raise ValueError(f"{number.key} has a distribution already. Keep one.")
                inputs[number.key] = RandomInput(number, section, _centre(section, number))
        except ValueError as error:
            raise KeyProblem(f"campaign.distributions.{key}", str(error)) from None
    return list(inputs.values())


def draw_runs(scenario: Scenario, runs: int) -> list[dict[str, float]]:
    """Each run's numbers, by key."""
    columns = {x.key: x.draws(scenario.campaign.seed, runs) for x in random_inputs(scenario)}
    return [{key: column[run] for key, column in columns.items()} for run in range(runs)]


def _centre(section: DistributionSection, number: Number) -> float:
    """The mean, median or mode. Raises ValueError unless the keys make a distribution."""
    name, needed, optional = _KEYS[section.kind]
    given, known = section.model_fields_set - {"kind"}, [*filter(None, [name]), *needed, *optional]
    if extra := given.difference(known):
        raise ValueError(f'kind = "{section.kind}" takes {", ".join(known)}, not {min(extra)}.')
    if not given.issuperset(needed):
        raise ValueError(f'kind = "{section.kind}" needs {" and ".join(needed)}.')
    low, high, multiple = section.min, section.max, number.multiple
    if low is not None and high is not None:
        if not 0 < high - low < math.inf:
            raise ValueError("min must be below max.")
        if multiple and math.ceil(low / multiple) > math.floor(high / multiple):
            raise ValueError(f"this key takes multiples of {multiple}. None is from min to max.")
    if not name:
        return 0.0
    centre = getattr(section, name) if name in given else number.value
    if centre is None:
        raise ValueError(f"the scenario has no number there to draw about. Give the {name}.")
    if section.kind == "log-normal" and not (centre > 0 and (high is None or high > 0)):
        raise ValueError("a log-normal needs a median, and any max, above 0.")
    if section.kind == "triangular" and not (low or 0) <= centre <= (high or 0):
        raise ValueError(f"the mode, {centre:g}, must be from min to max.")
    return float(centre)
