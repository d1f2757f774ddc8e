"""What the lines above a JPL Horizons table say of its object, centre, axes, units and columns."""

import re
from dataclasses import dataclass

from gnc.physics.constants import AU
from gnc.records import Array
from ground.astro.frames import ECLIPTIC
from ground.astro.orientation import GCRF
from ground.astro.timescales import DAY
from ground.errors import InputError
from ground.formats.fields import Field
from ground.formats.objects import Identity, identify_by_name
from ground.formats.text import parse_number

VECTORS = ("X", "Y", "Z", "VX", "VY", "VZ")
ELEMENTS = ("EC", "QR", "IN", "OM", "W", "TA")

_AGAIN = "Download the table again, and keep its whole header."
_UNITS = {"KM-S": (1e3, 1.0), "KM-D": (1e3, DAY), "AU-D": (AU, DAY)}
_GM_UNITS = {"KM^3/S^2": 1e9, "KM^3/D^2": 1e9 / DAY**2, "AU^3/D^2": AU**3 / DAY**2}
# Horizons tilts its ecliptic from the ICRF's equator, by the same angle as ours from EME2000's.
_PLANES = {
    "ICRF": GCRF,
    "EARTH MEAN EQUATOR AND EQUINOX OF REFERENCE EPOCH": GCRF,
    "ECLIPTIC OF J2000.0": ECLIPTIC @ GCRF,
    "ECLIPTIC AND MEAN EQUINOX OF REFERENCE EPOCH": ECLIPTIC @ GCRF,
}
_SYNONYMS = {"SYSTEM GM": "KEPLERIAN GM", "COORDINATE SYSTEM": "COORDINATE SYSTM"}
_TIME_COLUMN = re.compile(r"JD(TDB|CT|TT|UT) *(?:$|([,;\t]))")  # CT is TDB's old name
_OBSERVER_COLUMN = re.compile(r"DATE_+(\(|JD)")


@dataclass(frozen=True, eq=False)
class Header:
    name: str
    centre: Field
    axes: Array  # rows, in EME2000
    length: float  # the units, in m and s
    time: float
    mu: float | None  # of a table of elements
    is_in_ut: bool
    columns: list[str]  # in CSV, all of them; otherwise those below the line with the date
    delimiter: str  # none unless it is CSV

    @property
    def needed(self) -> tuple[str, ...]:
        return VECTORS if self.mu is None else ELEMENTS

    @property
    def identity(self) -> Identity:
        return identify_by_name(self.name)


class _Settings(dict[str, Field]):
    """The header's `name : value` lines, without their notes in braces."""

    def __init__(self, lines: list[str], first: int, source: str) -> None:
        self._end = f"{source}, line {first + len(lines)}"
        for number, line in enumerate(lines, first):
            name, colon, value = line.partition(":")
            key = " ".join(name.upper().split())
            if key == "TARGET BODY NAME":  # above it is prose on the object
                self.clear()
            if colon and (text := " ".join(value.partition("{")[0].split())):
                self[_SYNONYMS.get(key, key)] = Field(key, text, "", f"{source}, line {number}")

    def need(self, name: str) -> Field:
        if name.upper() not in self:
            raise InputError(f'{self._end}: this Horizons table has no "{name}" line. {_AGAIN}')
        return self[name.upper()]


def read_header(lines: list[str], first: int, source: str) -> Header:
    """`lines` end just above $$SOE, and `first` is the number of the first."""
    lines = [line.replace('"', "").strip(",; \t") for line in lines]  # as a spreadsheet pads them
    for number, line in enumerate(lines, first):
        if _OBSERVER_COLUMN.match(line.upper()):
            raise InputError(
                f"{source}, line {number}: this is a Horizons observer table, which has no states."
                " Ask for a vector table (EPHEM_TYPE=VECTORS)."
            )
    settings = _Settings(lines, first, source)
    centre = _centre(settings)
    mu = _keplerian_gm(settings) if _is_of_elements(settings.need("Output type")) else None
    target = settings.get("TARGET BODY NAME")
    name, axes = target.text if target else "", _axes(settings)
    length, time = _units(settings.need("Output units"))
    is_in_ut, columns, delimiter = _columns(
        lines, first, source, VECTORS if mu is None else ELEMENTS
    )
    return Header(name, centre, axes, length, time, mu, is_in_ut, columns, delimiter)


def _is_of_elements(kind: Field) -> bool:
    if not (match := re.fullmatch(r"GEOMETRIC (CARTESIAN|OSCULATING) \w+", kind.text.upper())):
        raise InputError(
            f'{kind.where}: the table holds "{kind.text}". Only geometric states, with no'
            " correction for light time or aberration, are an orbit. Ask for VEC_CORR=NONE."
        )
    return match[1] == "OSCULATING"


def _centre(settings: _Settings) -> Field:
    body, site = settings.need("Center body name"), settings.need("Center-site name")
    if site.text.upper() not in ("BODY CENTER", "GEOCENTRIC"):
        raise InputError(
            f'{site.where}: the states are from the site "{site.text}". Ask for them from a body\'s'
            " centre, as with CENTER=500@10 for the Sun or 500@399 for the Earth."
        )
    # A small body keeps its brackets, so that none is taken for the planet of its name.
    return body._replace(text=re.sub(r" ?\(\d{1,3}\)$", "", body.text))


def _axes(settings: _Settings) -> Array:
    """Older tables give the plane a line of its own, and no frame if that is a body's equator."""
    plane = settings.get("COORDINATE SYSTM")
    if plane is None or plane.text.upper() in _PLANES:
        frame = settings.need("Reference frame")
        if frame.text.upper() == "ICRF/J2000.0":
            plane = settings.need("Coordinate systm")
        elif plane is None or frame.text.upper() != "ICRF":
            plane = frame
    if plane.text.upper() not in _PLANES:
        raise InputError(
            f'{plane.where}: the frame "{plane.text}" is not supported. Ask for REF_SYSTEM=ICRF,'
            " with REF_PLANE=ECLIPTIC or FRAME."
        )
    return _PLANES[plane.text.upper()]


def _units(units: Field) -> tuple[float, float]:
    if (name := re.split("[,; ]", units.text.upper())[0]) not in _UNITS:
        raise InputError(
            f'{units.where}: the units "{name}" are unknown. Ask for one of: {", ".join(_UNITS)}.'
        )
    return _UNITS[name]


def _keplerian_gm(settings: _Settings) -> float:
    gm = settings.need("Keplerian GM")
    number, _, unit = gm.text.upper().partition(" ")
    if unit not in _GM_UNITS or (value := parse_number(number, gm.where)) <= 0:
        raise InputError(f"{gm.where}: expected a positive GM in km^3/s^2 or au^3/d^2. {_AGAIN}")
    return value * _GM_UNITS[unit]


def _columns(
    lines: list[str], first: int, source: str, needed: tuple[str, ...]
) -> tuple[bool, list[str], str]:
    """Whether the times are in UT, the columns' names, and their delimiter."""
    for index in reversed(range(len(lines))):
        if match := _TIME_COLUMN.match(line := lines[index].upper()):
            break
    else:
        raise InputError(
            f"{source}, line {first + len(lines)}: no line above this one names the time scale"
            f" (JDTDB, JDTT or JDUT) and the columns. {_AGAIN}"
        )
    if delimiter := match[2] or "":
        columns = [name.strip() for name in line.split(delimiter)]
    else:
        columns = " ".join(lines[index + 1 :]).partition("*")[0].upper().split()
    if missing := [name for name in needed if name not in columns]:
        remedy = "Ask for position and velocity (VEC_TABLE=2)." if needed == VECTORS else _AGAIN
        raise InputError(
            f"{source}, line {first + index}: the table has no {', '.join(missing)}. {remedy}"
        )
    return match[1] == "UT", columns, delimiter
