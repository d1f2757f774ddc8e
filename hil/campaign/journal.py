"""The journal: each finished job's result, so that a campaign can be resumed.

In format 2 each line is a JSON object with a checksum. The first says what the campaign read, and
each other has a job's result. Format 1 had lines of `[key, result]`, which knew only the scenario.
"""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ground.earlier_runs import clear_earlier_run
from ground.errors import InputError
from ground.files import write_atomically
from ground.scenario.packed import SCENARIO, PackedScenario
from hil.campaign.study import Job, Worker

JOURNAL = "journal.jsonl"
FORMAT = 2

_SOFTWARE = ("sailgnc", "astropy-iers-data")  # the latter holds the Earth's orientation
_MOST_NAMED = 5
_OWN_PART = re.compile(r"the \w+ \S+:\w+")  # named only if none of its files has changed
# Format 1 has no checksum and does not name the worker, so a result is known by these keys.
_FORMAT_1_KEYS = {
    "comparison._assess": "actuators radius_km bound_km steady_error_km",
    "departures._design": "departure problem",
    "designs._design": "problem",
    "dispersion._batch": "radius successes goal_met goal_on_course goal_missed",
    "monte_carlo._fly": "goal text unmet outcomes problem",
    "station_goals.scenario_goal": "status text",
    "sweep._fly": "altitude_km ltan_h f107 a_km i_deg reentered goal",
    "sweep._fly_varied": "a_km i_deg reentered goal",
    "tuning._goal": "status text",
    "tuning._score": "score",
}
_FIGURE = int | float | None
_FORMAT_1_TYPES: dict[str, Any] = {"outcomes": dict, "unmet": list | None}
_FORMAT_1_TYPES |= dict.fromkeys(
    ("actuators", "departure", "goal", "problem", "status", "text"), str
)


class Journal:
    """Raises InputError, and leaves the file as it is, if it was written for other inputs."""

    def __init__(
        self, folder: Path, source: PackedScenario, warn: Callable[[str], None], resume: bool = True
    ) -> None:
        """Unless it is to `resume`, an earlier run is cleared away when the first job begins."""
        self.path, self._source, self._warn = folder / JOURNAL, source, warn
        self._header: Job | None = None
        self._results: dict[str, Job] = {}
        self._older: dict[str, list[Job]] = defaultdict(list)
        self._sound: list[bytes] = []  # the lines, until the file has been put in order
        self._damaged: list[int] = []
        self._has_begun, self._resumes = False, resume
        if not resume:
            return
        with self._naming("read"), suppress(FileNotFoundError), self.path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if not self._take(line):
                    self._damaged.append(number)

    def begin(self, jobs: Iterable[Job]) -> Iterable[Job]:
        """Gives the jobs back, having checked a journal of format 1 against the first of them."""
        if self._has_begun:
            return jobs
        if not self._resumes:
            clear_earlier_run(self.path.parent)
        rest = iter(jobs)
        first = list(islice(rest, len(self._older) + len(self._damaged)))
        if self._older:
            if not (self._header or any(self._older_key(job) in self._older for job in first)):
                raise InputError(f"{self.path} is from another scenario. Choose another --out.")
            self._warn(
                f"{self.path} has results from an older sailgnc, which did not record the files"
                " that it read. They are used, and are right only if no file or law has changed"
            )
        self._warn_of_software()
        self._warn_of_damage()
        if self._damaged or (self._sound and not self._header):
            self._header = self._header or self._new_header()
            write_atomically(self.path, b"".join([_sealed(self._header), *self._sound]))
        self._append(b"")  # an output that cannot be written is found before any work
        self._has_begun, self._sound = True, []
        return chain(first, rest)

    def recall(self, worker: Worker, job: Job) -> Job | None:
        if (result := self._results.get(self._key(worker, job))) is not None or not self._older:
            return result
        needed = set(_FORMAT_1_KEYS.get(_name(worker), "?").split())
        for result in self._older.get(self._older_key(job), ()):
            # Such a run may have failed only because its worker lacked a file.
            if needed <= result.keys() and result.get("goal") != "invalid":
                return result
        return None

    def keep(self, worker: Worker, job: Job, result: Job) -> None:
        line = _sealed({"of": self._source.digest, "job": self._key(worker, job), "result": result})
        if self._header is None:
            self._header = self._new_header()
            line = _sealed(self._header) + line
        self._append(line)

    def _take(self, line: bytes) -> bool:
        """Whether the line is sound."""
        try:
            entry = json.loads(line)
        except (ValueError, RecursionError):
            return False
        match entry:
            case {"format": int(version)} if version > FORMAT:
                raise InputError(
                    f"{self.path} has format {version}, and this sailgnc reads up to {FORMAT}."
                    " Get a newer one."
                )
            case _ if not line.endswith(b"\n"):
                return False
            case {"format": _, "of": digest, "inputs": inputs} if _is_sealed(entry):
                self._require_same(digest, inputs)
                self._header = entry
                return True
            case {"of": digest, "job": key, "result": result} if _is_sealed(entry):
                self._require_same(digest, None)
                self._results[key] = result
            case [str(key), dict(result)] if len(key) == 16 and _is_of_format_1(result):
                self._older[key].append(result)
            case _:
                return False
        self._sound.append(line)
        return True

    def _require_same(self, digest: str, inputs: dict[str, str] | None) -> None:
        if digest == self._source.digest:
            return
        now = self._source.inputs
        if inputs is None:
            changed = ["the scenario or one of its files (the line that lists them is damaged)"]
        elif inputs[SCENARIO] != now[SCENARIO]:
            raise InputError(
                f"{self.path} is from another scenario, or {self._source.path} has changed. Undo"
                " the change to resume, or choose another --out."
            )
        else:
            changed = [name for name in now | inputs if now.get(name) != inputs.get(name)]
            changed = [name for name in changed if not _OWN_PART.fullmatch(name)] or changed
        raise InputError(
            f"--resume: {_listed(changed)} changed after this campaign began, so its results would"
            f" be mixed. {self.path} is as it was: undo the change to resume, or choose another"
            " --out."
        )

    def _warn_of_software(self) -> None:
        for name, then in (self._header or {}).get("software", {}).items():
            if (now := _software().get(name)) != then:
                self._warn(f"this campaign began with {name} {then}, and goes on with {now}")

    def _warn_of_damage(self) -> None:
        if lines := self._damaged:
            self._warn(
                f"{self.path} is damaged at line{'s' * (len(lines) > 1)} {_listed(lines)}. Any runs"
                " that were recorded there are done again"
            )

    def _new_header(self) -> Job:
        source = self._source
        described = {"format": FORMAT, "of": source.digest, "inputs": source.inputs}
        return described | {"software": _software()}

    def _key(self, worker: Worker, job: Job) -> str:
        return _hashed([_name(worker), job])

    def _older_key(self, job: Job) -> str:
        return _hashed([self._source.text, job])

    def _append(self, lines: bytes) -> None:
        with self._naming("write", " Make room, then use --resume."), self.path.open("ab") as file:
            file.write(lines)

    @contextmanager
    def _naming(self, action: str, remedy: str = "") -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot {action} {self.path}: {error.strerror}.{remedy}") from error


def _sealed(entry: Job) -> bytes:
    fields = {key: value for key, value in entry.items() if key != "check"}
    return json.dumps(fields | {"check": _hashed(fields)}).encode() + b"\n"


def _is_sealed(entry: Job) -> bool:
    return entry.get("check") == _hashed({key: x for key, x in entry.items() if key != "check"})


def _is_of_format_1(result: Job) -> bool:
    if not isinstance(outcomes := result.get("outcomes", {}), dict):
        return False
    typed = {key for key, x in result.items() if isinstance(x, _FORMAT_1_TYPES.get(key, _FIGURE))}
    is_whole = any(set(keys.split()) <= typed for keys in _FORMAT_1_KEYS.values())
    return is_whole and all(isinstance(x, _FIGURE) for x in outcomes.values())


def _hashed(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def _name(worker: Worker) -> str:
    return f"{worker.__module__.rpartition('.')[2]}.{worker.__name__}"


def _software() -> dict[str, str]:
    found = (each for name in _SOFTWARE for each in islice(metadata.distributions(name=name), 1))
    return {each.name.replace("_", "-"): each.version for each in found}


def _listed(items: list[Any]) -> str:
    *first, last = [*map(str, items[:_MOST_NAMED]), *["others"] * (len(items) > _MOST_NAMED)]
    return f"{', '.join(first)} and {last}" if first else last
