"""The frames, centres and time systems that orbit files may use."""

import re
from collections.abc import Callable, Collection
from datetime import datetime, timedelta

import erfa
import numpy as np

from gnc.records import Array
from ground.astro.bodies import BODIES
from ground.astro.orientation import GCRF, body_axes, spin_axis, spin_rate
from ground.astro.timescales import J2000, NOON, TT_LESS_TAI, days_since_j2000, leap_seconds
from ground.errors import InputError
from ground.formats.fields import Field
from ground.formats.text import parse_epoch

# Rows of each frame's axes in EME2000, at a time in days since J2000.
_FRAMES: dict[str, Callable[[float], Array]] = {
    **dict.fromkeys(("EME2000", "J2000"), lambda _: np.eye(3)),
    **dict.fromkeys(("ICRF", "GCRF"), lambda _: GCRF),
    "MOD": lambda day: erfa.pmat76(J2000, day),
    "TOD": lambda day: erfa.pnm80(J2000, day),
    "TEME": lambda day: erfa.rz(erfa.eqeq94(J2000, day), erfa.pnm80(J2000, day)),
}
# Its realisations are within centimetres of each other, and are read as one.
_ITRF = re.compile(r"ITR[FS][-_ ]?((19|20)?\d\d)?", re.IGNORECASE)
_AHEAD_OF_TAI = {"UTC": 0.0, "TAI": 0.0, "TT": TT_LESS_TAI, "TDB": TT_LESS_TAI, "GPS": -19.0}
_IN_LEAP_SECOND = re.compile(r"\d:\d\d:60")
_CENTRES = {name.upper(): name for name in BODIES}
# Each of these is within a metre of its planet.
_CENTRES |= {f"{name.upper()} BARYCENTER": name for name in ("mars", "venus", "mercury")}
# No orbit is round these, but a path round the Sun may be given from them.
SOLAR_SYSTEM, EARTH_MOON = "SOLAR SYSTEM BARYCENTER", "EARTH-MOON BARYCENTER"
_ORIGINS = _CENTRES | dict.fromkeys((SOLAR_SYSTEM, "SSB"), SOLAR_SYSTEM)
_ORIGINS |= dict.fromkeys((EARTH_MOON, "EARTH BARYCENTER"), EARTH_MOON)
FIXED_FRAMES = ("EME2000", "J2000", "ICRF", "GCRF")


def frame_axes(name: str, epoch: datetime) -> Array:
    return _FRAMES[name](days_since_j2000(epoch))


def frame_name(field: Field) -> str:
    if _ITRF.fullmatch(" ".join(field.text.split())):
        return "ITRF"
    return _known(field, "frame", (*_FRAMES, "ITRF"))


def from_itrf(state: Array, day: float, ut1: datetime | None = None) -> Array:
    """Rows of position and velocity, from the rotating Earth's frame to EME2000.

    A given `ut1` takes the place of the IERS's data, and then there is no polar motion.
    """
    earth, days = BODIES["earth"], np.array([day])
    if ut1 is None:
        axes = body_axes(earth, days)[0]
    else:
        turned = (ut1 - NOON) / timedelta(days=1)
        axes = erfa.c2t06a(J2000, day, J2000, turned, 0.0, 0.0) @ GCRF
    position, velocity = state @ axes
    carried = spin_rate(earth) * np.cross(spin_axis(earth, days)[0], position)
    return np.array([position, velocity + carried])


def origin_name(field: Field) -> str:
    """A centre's name, or a barycentre's."""
    return _ORIGINS[_known(field, "centre", _ORIGINS)]


def to_utc(time: Field, system: Field) -> datetime:
    moment, name = _read(time, system)
    if name == "UTC":
        return moment
    tai = moment - timedelta(seconds=_AHEAD_OF_TAI[name])
    return tai - timedelta(seconds=leap_seconds(tai - timedelta(seconds=leap_seconds(tai))))


def seconds_after(epoch: datetime, time: Field, system: Field) -> float:
    """From a UTC epoch to that time, with the leap seconds between them."""
    moment, name = _read(time, system)
    ahead = _AHEAD_OF_TAI[name]
    if name == "UTC":  # 23:59:60 has been read as the next day, whose count is one more
        in_leap = ":60" in time.text and _IN_LEAP_SECOND.search(time.text)
        ahead = -leap_seconds(moment - timedelta(seconds=1) if in_leap else moment)
    return round((moment - epoch).total_seconds() - (ahead + leap_seconds(epoch)), 6)


def _read(time: Field, system: Field) -> tuple[datetime, str]:
    moment = parse_epoch(time.text, time.where)
    name = _known(system, "time system", _AHEAD_OF_TAI)
    if not 1900 <= moment.year <= 2100:
        raise InputError(f"{time.where}: only the years 1900 to 2100 are supported.")
    return moment, name


def _known(field: Field, what: str, known: Collection[str]) -> str:
    if (name := " ".join(field.text.upper().split())) not in known:
        raise InputError(
            f"{field.where}: the {what} {name} is not supported. Use one of: {', '.join(known)}."
        )
    return name
