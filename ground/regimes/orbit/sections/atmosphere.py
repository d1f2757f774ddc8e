"""The [environment] table's atmosphere, with each day's indices settled before the flight."""

from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from gnc.records import Array
from ground.astro.msis import HISTORY_DAYS, storm_history
from ground.formats.space_weather import WeatherDay, read_space_weather
from ground.mission.orbit import Orbit
from ground.mission.surroundings import Atmosphere
from ground.regimes.orbit.keys import USUAL_AP, EnvironmentSection
from ground.sections.problems import KeyProblem, named_file, refuse_any

_LONGEST_GAP_DAYS = 45  # wide enough for the monthly forecasts


def build_atmosphere(
    section: EnvironmentSection,
    orbit: Orbit,
    epoch: datetime,
    duration: float,
    folder: Path,
    size_key: str,
) -> Atmosphere | None:
    if section.atmosphere == "none":
        return None
    if orbit.body.path != "earth":
        raise KeyProblem("environment.atmosphere", "NRLMSISE-00 is the Earth's atmosphere.")
    if np.linalg.norm(orbit.position) - orbit.body.radius <= 1e3 * section.reentry_km:
        raise KeyProblem(size_key, f"the sail starts below re-entry, at {section.reentry_km:g} km.")
    days = ((epoch + timedelta(seconds=duration)).date() - epoch.date()).days + 1
    notes: tuple[str, ...] = ()
    history = None
    if section.space_weather is None:
        if section.ap == "three-hourly":
            raise KeyProblem(
                "environment.ap", '"three-hourly" needs a `space_weather` file. Or give a number.'
            )
        indices = np.tile([section.f107, section.f107_mean or section.f107, section.ap], (days, 1))
    else:
        fluxes = section.model_fields_set & {"f107", "f107_mean"}
        refuse_any(fluxes, "the flux comes from `space_weather`. Keep one.", "environment")
        path = named_file(folder, section.space_weather, "environment.space_weather")
        weather = read_space_weather(path, three_hourly=section.ap == "three-hourly")
        usual_ap = USUAL_AP if section.ap == "three-hourly" else section.ap
        indices, notes = _observed_indices(weather, path, epoch, days, usual_ap)
        if section.ap == "three-hourly":
            history, gaps = _observed_history(weather, path, epoch, days)
            notes += gaps
    segments = section.density_segments or 0
    return Atmosphere(
        indices,
        section.atmosphere_rotates,
        1e3 * section.reentry_km,
        segments,
        section.density_nodes,
        notes,
        history,
    )


def _observed_indices(
    weather: dict[date, WeatherDay], path: Path, epoch: datetime, days: int, usual_ap: float
) -> tuple[Array, tuple[str, ...]]:
    known = np.array([day.toordinal() for day in weather])
    f107, mean, ap = np.array([(day.f107, day.f107_mean, day.ap) for day in weather.values()]).T
    wanted = epoch.date().toordinal() + np.arange(-1, days)  # the model takes yesterday's flux
    if wanted[0] < known[0] or wanted[-1] > known[-1]:
        raise KeyProblem(
            "environment.space_weather",
            f"{path} covers {_day(known[0])} to {_day(known[-1])}, and the flight needs"
            f" {_day(wanted[0])} to {_day(wanted[-1])}. Get a file that does, or give f107 and ap.",
        )
    after = np.searchsorted(known, wanted)
    missing = known[after] != wanted
    after_long_gaps = after[missing & (known[after] - known[after - 1] > _LONGEST_GAP_DAYS)]
    if len(after_long_gaps):
        row = after_long_gaps[0]
        raise KeyProblem(
            "environment.space_weather",
            f"{path} has no rows between {_day(known[row - 1])} and {_day(known[row])}. Only gaps"
            f" of up to {_LONGEST_GAP_DAYS} days are bridged.",
        )
    # A flare during the measurement heats the atmosphere less than that much steady flux would.
    nearby = np.median(
        np.lib.stride_tricks.sliding_window_view(np.pad(f107, 2, "reflect"), 5), axis=1
    )
    burst = (f107 > 1.4 * nearby) & (f107 > 1.4 * mean)
    used = np.isin(np.arange(len(known)), [after, after - missing])
    troubles = {
        "has no row for {}; the indices there are interpolated": wanted[missing],
        f"has no Ap for {{}}; {usual_ap:g} is used": known[used & np.isnan(ap)],
        "has a radio burst on {}; the 81-day mean is used": known[used & burst],
    }
    notes = tuple(
        f"{path.name} {text.format(_days(dates))}" for text, dates in troubles.items() if len(dates)
    )
    columns = np.where(burst, mean, f107), mean, np.where(np.isnan(ap), usual_ap, ap)
    f107, mean, ap = (np.interp(wanted, known, column) for column in columns)
    return np.column_stack([f107[:-1], mean[1:], ap[1:]]), notes


def _observed_history(
    weather: dict[date, WeatherDay], path: Path, epoch: datetime, days: int
) -> tuple[Array, tuple[str, ...]]:
    known = np.array([day.toordinal() for day in weather])
    slots = np.array([day.three_hourly_ap for day in weather.values()])
    if np.isnan(slots).all():
        raise KeyProblem(
            "environment.ap",
            f"{path} has no three-hourly ap, in the columns AP1 to AP8. Get a file that does, or"
            " remove this key.",
        )
    wanted = epoch.date().toordinal() + np.arange(-HISTORY_DAYS, days)
    rows = np.searchsorted(known, wanted)
    ap = np.where((known[rows] == wanted)[:, None], slots[rows], np.nan)
    daily = np.nan_to_num([day.ap for day in weather.values()], nan=USUAL_AP)
    gaps = wanted[np.isnan(ap).any(axis=1)]
    history = storm_history(np.where(np.isnan(ap), np.interp(wanted, known, daily)[:, None], ap))
    if not len(gaps):
        return history, ()
    return history, (f"{path.name} lacks three-hourly ap for {_days(gaps)}; the daily Ap is used",)


def _day(ordinal: int) -> str:
    return f"{datetime.fromordinal(int(ordinal)):%Y-%m-%d}"


def _days(ordinals: Array) -> str:
    return _day(ordinals[0]) + (f" and {len(ordinals) - 1} more" if len(ordinals) > 1 else "")
