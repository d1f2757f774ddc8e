"""The laws a flight table can name. Each is imported only when it is asked for.

This is a law's one registration: the ground finds its half by the module's last name.
"""

from importlib import import_module

from gnc.guidance.law import Law

LAWS = {
    "per-orbit": "gnc.guidance.per_orbit",
    "per-orbit-air": "gnc.guidance.per_orbit_drag",
    "least-time": "gnc.guidance.least_time",
    "local": "gnc.guidance.local",
    "on-off": "gnc.guidance.on_off",
    "baseline": "gnc.guidance.baseline",
    "sun-pointing": "gnc.guidance.sun_pointing",
    "lqr": "gnc.guidance.tracking.lqr",
    "mapping": "gnc.guidance.tracking.mapping",
    "mpc": "gnc.guidance.tracking.mpc",
    "lqr-ephemeris": "gnc.guidance.tracking.ephemeris",
    "cruise": "gnc.guidance.tracking.cruise",
}

OWN = "own:"  # begins the name of a user's compiled law
own_laws: dict[str, Law] = {}  # those that have been loaded; a table never causes that
law_origins: dict[str, str] = {}  # the "module:name" behind each


def find_law(name: str) -> Law:
    if name in own_laws:
        return own_laws[name]
    if name.startswith(OWN):
        raise ValueError(
            f"the table's law, {name!r}, is not loaded. Give it as --guidance MODULE:NAME"
        )
    if name not in LAWS:
        raise ValueError(f"there is no law called {name!r}; there are: {', '.join(LAWS)}")
    return import_module(LAWS[name]).LAW
