"""A short scenario for each kind of file that one can name, with an edit to that file."""

import hashlib
import os
import struct
import sys
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from tests.support.de440 import place
from tests.support.own_laws import manual_law
from tests.support.own_parts import manual_files
from tests.support.scenarios import REPOSITORY, as_toml
from tests.support.spk_files import DAY, write_spk

_FILES = REPOSITORY / "tests" / "cases" / "files"
_STATE = "CENTER_NAME = {}\nREF_FRAME = {}\nTIME_SYSTEM = UTC\n"
_OPM = _STATE + (
    "EPOCH = 2026-06-02T12:00:00\nX = 7000\nY = 0\nZ = 0\nX_DOT = 0\nY_DOT = 0\nZ_DOT = 7.5\n"
)
_OEM = f"CCSDS_OEM_VERS = 2.0\nMETA_START\nOBJECT_NAME = A\n{_STATE}META_STOP\n2026-06-02T12:00:00 "
_OMM = {
    "OBJECT_NAME": "A", "EPOCH": "2026-06-02T12:00:00", "MEAN_MOTION": 14.5, "ECCENTRICITY": 0.001,
    "INCLINATION": 98, "RA_OF_ASC_NODE": 30, "ARG_OF_PERICENTER": 40, "MEAN_ANOMALY": 50,
    "NORAD_CAT_ID": 99001, "BSTAR": 0.0001,
}  # fmt: skip
_ORBITS = {  # the text, a part of it, and another of that length
    "a.tle": (
        (REPOSITORY / "ground/scenario/examples/acs3-like.tle").read_text(),
        "97.2000",
        "79.2000",  # which keeps the checksum
    ),
    "omm.csv": (",".join(_OMM) + "\n" + ",".join(map(str, _OMM.values())) + "\n", "14.5", "14.1"),
    "omm.json": (repr([_OMM]).replace("'", '"'), "14.5", "14.1"),
    "a.omm": ("".join(f"{key} = {x}\n" for key, x in _OMM.items()), "14.5", "14.1"),
    "omm.xml": (
        "<omm>" + "".join(f"<{key}>{x}</{key}>" for key, x in _OMM.items()) + "</omm>",
        "14.5",
        "14.1",
    ),
    "a.opm": (_OPM.format("EARTH", "EME2000"), "7.5", "7.7"),
    "itrf.opm": (_OPM.format("EARTH", "ITRF"), "7.5", "7.7"),
    "a.oem": (_OEM.format("EARTH", "EME2000") + "7000 0 0 0 0 7.5\n", "7.5", "7.7"),
    "horizons.txt": ((_FILES / "horizons.txt").read_text(), "7.0", "7.1"),
}
_ROCK = _OEM.format("SUN", "EME2000") + "0 -1.6e8 -6e7 27 0 0\n"
_WEATHER = "DATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81\n" + "".join(
    f"2026-06-0{day},4,120,120\n" for day in range(1, 9)
)
_FIELD = "gravity_constant 3.99e14\nradius 6.38e6\n" + "".join(
    f"gfc 2 {m} -3e-4 2e-4\n" for m in range(3)
)
_DRAWN = {"'truth.lightness_factor'": {"kind": "uniform", "min": 0.9, "max": 1}}
_LOW = {
    "epoch": datetime(2026, 6, 2, 12, tzinfo=UTC), "duration_days": 0.05, "step_s": 60,
    "sail": {"optics": "nea-scout", "area_m2": 200, "mass_kg": 16},
    "orbit": {"altitude_km": 700, "i_deg": 30}, "guidance": {"law": "local", "change": {"a": 1}},
    "campaign": {"runs": 2, "distributions": _DRAWN},
}  # fmt: skip
_CRUISE = {
    "epoch": _LOW["epoch"], "sail": {"optics": "nea-scout", "area_m2": 200, "mass_kg": 2},
    "campaign": {"window_days": 1, "every_days": 1},
}  # fmt: skip
_OWN = {"law": "mine:climb", "change": {"a": 1}}


class Case(NamedTuple):
    key: str
    keys: dict
    files: dict[str, str | bytes]  # the first is the one to edit
    old: str | bytes
    new: str | bytes

    @property
    def edited(self):
        return next(iter(self.files))

    def write(self, folder):
        for name, text in (self.files | {"scenario.toml": as_toml(self.keys)}).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(_as_bytes(text))
        return Path(folder, "scenario.toml")

    def edit(self, folder):
        """Its size and its time stay as they were."""
        was = (path := Path(folder, self.edited)).stat()
        path.write_bytes(path.read_bytes().replace(_as_bytes(self.old), _as_bytes(self.new)))
        os.utime(path, ns=(was.st_atime_ns, was.st_mtime_ns))


def _as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def _spk():
    """Of Mars, round the cruise's epoch."""
    options = {"start": 9640 * DAY, "stop": 9660 * DAY}
    with TemporaryDirectory() as folder:
        path = write_spk(Path(folder, "a.bsp"), (lambda times: place("mars", times / DAY), options))
        return path.read_bytes()


def _law(coast, imports=""):
    """The manual's, with its code on the same lines, so that it is compiled only once."""
    return manual_law().replace("80.0", coast).replace("import math", f"import math{imports}")


def _orbit(name, keys):
    text, old, new = _ORBITS[name]
    return Case("orbit.file", _LOW | keys, {name: text, "b.tle": _ORBITS["a.tle"][0]}, old, new)


def _part(key, name, old, new):
    """One of the manual's. The edit is to a setting's default, so nothing is compiled again."""
    (table, entry), module = key.split("."), f"{name.partition(':')[0]}.py"
    keys = _LOW | {"step_s": 2, "attitude": _BODY} if key in _TURNED else _LOW
    value = name if entry in ("controller", "estimator") else [name]
    keys = keys | {table: keys.get(table, {}) | {entry: value}}
    return Case(key, keys, {module: manual_files()[module]}, old, new)


_TURNED = "attitude.controller", "truth.torques"
_WHEELS = {"axes": np.eye(3).tolist(), "max_momentum_n_m_s": 0.5, "max_torque_n_m": 0.01}
_BODY = {"inertia_kg_m2": [30, 30, 59], "wheels": _WHEELS}
_READS_DATA = (
    "from pathlib import Path\nDEG = float(Path(__file__).with_name('deg.txt').read_text())"
)
CASES = {
    **{name: _orbit(name, {"orbit": {"file": name}}) for name in _ORBITS},
    "varied file": _orbit(
        "a.opm",
        {"orbit": {"file": "b.tle"}, "campaign": {"vary": {"'orbit.file'": ["b.tle", "a.opm"]}}},
    ),
    "gravity": Case(
        "environment.gravity.file",
        _LOW | {"environment": {"gravity": {"degree": 2, "file": "../field.gfc"}}},
        {"../field.gfc": _FIELD}, "-3e-4", "-4e-4",
    ),
    "weather": Case(
        "environment.space_weather",
        _LOW | {"environment": {"atmosphere": "nrlmsise-00", "space_weather": "data/sw.csv"}},
        {"data/sw.csv": _WEATHER}, "120", "220",
    ),
    "origin": Case(
        "cruise.from.file",
        _CRUISE | {"cruise": {"from": {"file": "rock.oem"}, "to": {"a_au": 1.3}}},
        {"rock.oem": _ROCK}, " 27 ", " 28 ",
    ),
    "target": Case(
        "cruise.to.file",
        _CRUISE | {"cruise": {"from": "earth", "to": {"file": "rock.oem"}, "rendezvous": False}},
        {"rock.oem": _ROCK}, " 27 ", " 28 ",
    ),
    **{
        name: Case(
            "cruise.to.file",
            _CRUISE | {"cruise": {"from": "earth", "to": {"file": name}, "rendezvous": False}},
            {name: (_FILES / name).read_text()}, "1.15", "1.25",
        )
        for name in ("mpc-record.json", "sbdb-record.json")
    },
    "SPK": Case(
        "cruise.to.file",
        _CRUISE | {"cruise": {"from": "earth", "to": {"file": "rock.bsp"}, "rendezvous": False}},
        {"rock.bsp": _spk()}, *(struct.pack("2i", 2099942, centre) for centre in (10, 0)),
    ),
    "SHADR": Case(
        "environment.gravity.file",
        _LOW | {"orbit": {"body": "mars", "altitude_km": 500}}
        | {"environment": {"gravity": {"degree": 2, "file": "mars.tab"}}},
        {"mars.tab": (_FILES / "mars-shadr.tab").read_text()}, "-8.75", "-9.75",
    ),
    "law": Case("guidance.law", _LOW | {"guidance": _OWN}, {"mine.py": _law("80.0")}, "80.", "20."),
    "law's module": Case(
        "guidance.law",
        _LOW | {"guidance": _OWN},
        {"parts/sizes.py": "DEG = 80.0", "mine.py": _law("sizes.DEG", "; from parts import sizes")},
        "80.", "20.",
    ),
    "law's data": Case(
        "guidance.law",
        _LOW | {"guidance": _OWN},
        {"deg.txt": "80.0", "sizes.py": _READS_DATA, "mine.py": _law("sizes.DEG", ", sizes")},
        "80.", "20.",
    ),
    "uploaded law": Case(
        "uploads.guidance.law",
        _LOW | {"uploads": [{"at_step": 5, "guidance": _OWN}]},
        {"mine.py": _law("80.0")}, "80.", "20.",
    ),
    "controller": _part("attitude.controller", "steering:steer", "0.1,", "0.2,"),
    "estimator": _part("navigation.estimator", "estimating:blend", "0.05", "0.55"),
    "force": _part("truth.forces", "pushing:leak", "1e-5", "2e-5"),
    "torque": _part("truth.torques", "pushing:damping", "1e-3", "2e-3"),
    "sensor": _part("sensors.own", "sensing:wander", "2.0", "3.0"),
    "check": _part("bench.checks", "checking:altitude", "500", "900"),
    "varied law": Case(
        "guidance.law",
        _LOW | {"campaign": {"vary": {"'guidance.law'": ["local", "mine:climb"]}}},
        {"mine.py": _law("80.0")}, "80.", "20.",
    ),
}  # fmt: skip


def mission_seen(source, changes):
    """A campaign's worker, which flies nothing: it tells one mission from another."""
    mission = source.mission(changes)
    parts = [getattr(mission, name, None) for name in ("orbit", "environment", "origin", "target")]
    with np.printoptions(floatmode="unique", threshold=sys.maxsize):
        text = repr((parts, [part.settings for part in (*mission.flight_parts, *mission.own)]))
    return {"seen": hashlib.sha256(text.encode()).hexdigest()}
