"""Short scenarios in which to try the values of `key_values`."""

from datetime import UTC, datetime
from pathlib import Path

from tests.support.avionics_keys import PARTS
from tests.support.key_values import FILM, MIRROR

# It starts in the shadow, on its way down.
_ORBIT = {"a_km": 6978, "e": 0.01, "i_deg": 80, "raan_deg": 70, "true_anomaly_deg": 200}
_LOW = {
    "epoch": datetime(2026, 6, 2, tzinfo=UTC), "duration_orbits": 0.5, "step_s": 60,
    "sail": {"optics": FILM, "area_m2": 200, "mass_kg": 16}, "orbit": _ORBIT,
    "guidance": {"change": {"a": 1}, "seed": "none"},
}  # fmt: skip
_SLOW_SAIL = _LOW["sail"] | {"max_slew_deg_s": 0.05}
_AIR = {"atmosphere": "nrlmsise-00"}
_LOCAL = _LOW | {"guidance": {"law": "local", "change": {"a": 1}}}
_FIXED = _LOW | {"guidance": {"law": "fixed"}}
_RAISING = _LOW | {
    "epoch": datetime(2026, 3, 20, tzinfo=UTC),  # in the season of eclipses
    "orbit": {"a_km": 42_164, "true_anomaly_deg": 150}, "step_s": 1800,
    "guidance": {"target": {"a_km": 42_400}, "seed": "none"},
}  # fmt: skip
_OWN = {"mu_km3_s2": 4e5, "radius_km": 6400, "pole_declination_deg": 80}
_ROUND_OWN = _LOCAL | {"orbit": _ORBIT | {"body": _OWN, "i_deg": 20}, "duration_orbits": 1}
_PARKED = {
    "duration_days": 20, "step_s": 86_400, "sail": _LOW["sail"],
    "reference": {"kind": "equilibrium", "pitch_deg": 30},
    "injection": {"position_km": [3000, 0, 1000]},
}  # fmt: skip
_FITTED = {"actuators": ["attitude", "heliogyro", "rcd"]}
_HALO = _PARKED | {"reference": {"kind": "halo", "near": "L2", "height_km": 1.5e5}}
# With the only built-in law, and a sail for which the ground designs again.
_EPHEMERIS = {"system": {"ephemeris": True}, "guidance": {"law": "lqr"}}
_EPHEMERIS["truth"] = {"lightness_factor": 0.98}
_REAL = _PARKED | _EPHEMERIS
_LARGE = _PARKED | {"sail": {"optics": MIRROR, "area_m2": 520, "mass_kg": 16, "max_cone_deg": 70}}
_TWO_OBJECTS = str(Path(__file__).parents[1] / "cases" / "files" / "two-objects.csv")
_NEAR = {"within_km": 20_000, "runs": 20, "radii": [4e-4]}
_BODY = {
    "inertia_kg_m2": [300, 300, 590],
    "wheels": {"axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "max_momentum_n_m_s": 1},
}
_BODY["wheels"]["max_torque_n_m"] = 0.01
_RODS = {"max_dipole_a_m2": 1}
_RIGID = _LOCAL | {"step_s": 20, "duration_orbits": 0.5}
_RIGID_PARKED = _PARKED | {"step_s": 20, "duration_days": 0.03}
_BENT = [
    {"area_m2": 100, "normal": [0.02, 0, 1], "centre_m": [3.1, 0, 0]},
    {"area_m2": 100, "normal": [-0.02, 0, 1], "centre_m": [-3, 0, 0]},
]
_BY_SUNLIGHT = {
    "facets": _BENT, "slews": [{"at_s": 100, "offset_deg": [3, 0, 0]}],
    "translator": {"mass_kg": 2, "travel_m": 0.2, "max_rate_m_s": 0.001}, "panels": {"radius_m": 6},
}  # fmt: skip
_CRUISE = {
    "epoch": datetime(2027, 1, 1, tzinfo=UTC), "duration_days": 20, "step_s": 86_400,
    "sail": {"optics": FILM, "area_m2": 200, "mass_kg": 2}, "truth": {"lightness_factor": 0.8},
    "cruise": {"from": {"a_au": 1, "true_anomaly_deg": 200}, "to": {"a_au": 1.3}},
}  # fmt: skip
_ROCK = {"a_au": 1.2, "e": 0.1, "i_deg": 1, "raan_deg": 0, "argp_deg": 0, "mean_anomaly_deg": 250}
_ROCKS = {"file": "rocks.oem", "object": "A"}

# Each scenario, and the beginnings of the keys that CI tries there; `make validate` tries all.
CONTEXTS = {
    "per-orbit": (
        _LOW | {"expect": {"a_km": {"min": 0}}},
        "format name epoch duration step until sail orbit environment guidance truth bench expect",
    ),
    "per-orbit, slew": (_LOW | {"sail": _SLOW_SAIL}, "guidance.look_ahead"),
    "holding": (
        _LOW | {"guidance": {"hold": ["a"]}, "duration_orbits": 1.2},
        "guidance.seed guidance.hold guidance.transfer guidance.min",
    ),
    "target": (_RAISING, "guidance.transfer guidance.min guidance.seed"),
    "straight to a target": (
        _RAISING | {"guidance": _RAISING["guidance"] | {"transfer": "straight"}},
        "guidance.min",
    ),
    "uploaded target": (
        _RAISING
        | {"guidance": {"law": "fixed"}}
        | {"uploads": [{"at_step": 4, "guidance": _RAISING["guidance"] | {"seed": "none"}}]},
        "uploads.guidance.transfer uploads.guidance.min uploads.guidance.seed",
    ),
    "local, slew": (_LOCAL | {"sail": _SLOW_SAIL}, "guidance"),
    "own law": (_LOW | {"guidance": {"law": "keyed:keyed", "change": {"a": 1}}}, "guidance"),
    "fixed": (_FIXED, "guidance truth navigation"),
    "tumbling, judged": (
        _LOW
        | {
            "guidance": {"law": "tumbling", "target": {"a_km": 7000}},
            "sail": _LOW["sail"] | {"max_cone_deg": 60},
            "expect": {"target_error": {"max": 1}},
        },
        "guidance truth",
    ),
    "spinning": (
        _LOW | {"guidance": {"law": "tumbling", "spin_axis": [0, 1, 1]}},
        "guidance.spin guidance.start",
    ),
    "Earth-fixed file": (_FIXED | {"orbit": {"file": "itrf.opm"}}, "orbit.earth"),
    "drag": (
        _LOCAL | {"environment": _AIR, "sail": _SLOW_SAIL, "duration_orbits": 1},
        "sail.normal sail.tangential sail.thermal environment guidance.density guidance.method",
    ),
    "drag, per-orbit": (_LOW | {"environment": _AIR, "sail": _SLOW_SAIL}, ""),
    "drag, observed": (
        _FIXED
        | {
            "environment": _AIR | {"space_weather": "quiet.csv", "density_segments": 8},
            "sail": _LOW["sail"] | {"normal_accommodation": 0},
        },
        "sail.thermal environment.ap environment.density guidance.density guidance.method",
    ),
    "drag, no Ap": (
        _FIXED | {"environment": _AIR | {"space_weather": "bare.csv"}},
        "environment.ap",
    ),
    "own body": (_ROUND_OWN, "orbit.body environment"),
    "own body, no J2": (
        _ROUND_OWN
        | {
            "orbit": _ROUND_OWN["orbit"] | {"body": _OWN | {"j2": 1e-3}, "frame": "eme2000"},
            "environment": {"j2": False},
        },
        "orbit.body environment.j2",
    ),
    "gravity field": (
        _FIXED | {"environment": {"gravity": {"degree": 2}}},
        "environment.gravity environment.j2 environment.c22",
    ),
    "own body, in its field": (
        _FIXED
        | {
            "orbit": _ROUND_OWN["orbit"]
            | {"body": _OWN | {"rotation_period_h": 9}, "frame": "eme2000"},
            "duration_orbits": 1,  # through its shadow
            "environment": {
                "gravity": {"degree": 2, "file": "field.gfc"},
                "planetary_radiation": True,
            },
        },
        "orbit.body environment.shadow",
    ),
    "Sun frame": (
        _LOCAL | {"orbit": {"a_km": 7000, "frame": "sun", "gamma2_deg": 90}, "duration_orbits": 1},
        "orbit.g",
    ),
    "catalogue": (
        _LOCAL | {"orbit": {"file": _TWO_OBJECTS, "object": 270001}},
        "orbit.object output",
    ),
    "mirror": (
        _LOCAL | {"sail": _LOW["sail"] | {"optics": MIRROR}, "truth": {"optics": FILM}},
        "sail.optics truth.optics",
    ),
    "worn mirror": (
        _LOCAL | {"truth": {"optics": MIRROR, "reflectivity_loss": 0.1, "position_noise_km": 1}},
        "truth",
    ),
    "filtered": (
        _LOCAL
        | {
            "environment": _AIR,
            "truth": {"position_noise_km": 0.01, "velocity_noise_m_s": 0.05},
            "faults": [{"kind": "jumping-state", "at_step": 9, "steps": 3}],
        },
        "navigation",
    ),
    "outlier": (_LOCAL | {"faults": [{"kind": "jumping-state", "at_step": 9}]}, "faults.j navig"),
    "black film": (
        _FIXED | {"sail": _LOW["sail"] | {"optics": FILM | {"reflectivity": 0}}},
        "sail.optics truth.reflectivity_loss",
    ),
    "upload": (_FIXED | {"uploads": [{"at_step": 9, "guidance": _LOCAL["guidance"]}]}, "uploads"),
    "unsteered upload": (
        _LOCAL | {"uploads": [{"at_step": 9, "guidance": {"law": "fixed"}}]},
        "uploads",
    ),
    "fault": (_LOCAL | {"faults": [{"kind": "stuck-attitude", "at_step": 2}]}, "faults truth.seed"),
    "flipped bit": (_LOCAL | {"faults": [{"kind": "flip-bit", "at_step": 2}]}, "faults truth.seed"),
    "lost frames": (
        _LOCAL | {"faults": [{"kind": "lose-frame", "probability": 0.3}]},
        "faults truth.seed",
    ),
    "parked": (
        _PARKED | {"faults": [{"kind": "stuck-attitude", "at_step": 2}]},
        "epoch sail.normal guidance system reference injection actuators.l actuators.h faults.k",
    ),
    "eccentric": (_PARKED | {"system": {"eccentricity": True}}, "epoch output reference.from"),
    "with the Moon": (_PARKED | {"system": {"third_bodies": ["moon"]}}, "epoch"),
    "in the ephemeris": (
        _REAL,
        "epoch system.e system.t reference.red reference.contact reference.delay output",
    ),
    "in the ephemeris, alone": (
        _REAL | {"reference": _REAL["reference"] | {"redesign": False}},
        "reference.redesign_km reference.contact reference.delay",
    ),
    "real halo": (_HALO | _EPHEMERIS, "reference.natural"),
    "ideal level": (_PARKED | {"guidance": _FITTED}, "actuators"),
    "hardware": (
        _PARKED
        | {
            "guidance": _FITTED,
            "actuators": {"level": "hardware"},
            "faults": [{"kind": "stuck-lightness", "at_step": 2}],
        },
        "actuators.b actuators.max_b actuators.p actuators.max_p faults.kind",
    ),
    "mpc, vanes": (
        _PARKED
        | {
            "guidance": {"law": "mpc", "actuators": ["attitude", "vanes"]},
            "injection": {"position_km": [1.5e5, 0, 6e4]},
        },
        "guidance.max_iterations actuators.vane actuators.level",
    ),
    "parked upload": (
        _PARKED | {"uploads": [{"at_step": 9, "guidance": {"actuators": ["attitude", "rcd"]}}]},
        "uploads.guidance.max uploads.guidance.gains uploads.guidance.state actuators.reflect",
    ),
    "halo": (_HALO, "guidance.gains reference.height_km reference.from"),
    "halo from a start": (
        _HALO | {"reference": {"kind": "halo", "start": [1.007302, 0.001003, 0.008992]}},
        "reference.near reference.height_km",
    ),
    "pole-sitter": (_LARGE | {"reference": {"kind": "pole-sitter"}}, ""),
    "transfer": (_LARGE | {"reference": {"kind": "transfer", "min_elevation_deg": 30}}, ""),
    "occultation": (
        _PARKED
        | {
            "sail": {"optics": MIRROR, "area_m2": 497, "mass_kg": 10},
            "duration_days": 25,
            "step_s": 1800,
            "reference": {"kind": "occultation"},
        },
        "",
    ),
    "wheels and rods": (
        _RIGID
        | {"attitude": _BODY | {"magnetorquers": {"max_dipole_a_m2": 2}}}
        | {"faults": [{"kind": "failed-wheel", "at_step": 20}]},
        "attitude faults.wheel truth.seed guidance.look_ahead",
    ),
    "wheels alone": (
        _RIGID | {"attitude": _BODY | {"gyro": {"noise_deg_s": 1e-3}}},
        "attitude.magnetometer truth.seed",
    ),
    "wheels, parked": (
        _RIGID_PARKED
        | {"sail": {"optics": FILM, "lightness_number": 0.02}}
        | {"attitude": _BODY | _BY_SUNLIGHT | {"mass_kg": 16}},
        "",
    ),
    "wheels and blades": (
        _RIGID_PARKED
        | {"guidance": _FITTED, "actuators": {"level": "hardware"}}
        | {"attitude": _BODY | {"centre_of_pressure_m": [0.02, 0, 0], "blades": {"radius_m": 10}}},
        "attitude.bl",
    ),
    "cruise": (_CRUISE, ""),
    "rendezvous": (_CRUISE | {"cruise": _CRUISE["cruise"] | {"to": _ROCK}}, ""),
    "from a file": (_CRUISE | {"cruise": {"from": _ROCKS, "to": {"a_au": 1.5}}}, ""),
    "to a file": (_CRUISE | {"cruise": _CRUISE["cruise"] | {"to": _ROCKS}}, ""),
    "departures": (
        _CRUISE
        | {"cruise": _CRUISE["cruise"] | {"from": "earth"}, "campaign": {"window_days": 20}},
        "",
    ),
    "sweep": (_LOCAL | {"campaign": {"altitude_km": [700]}}, "campaign"),
    "sweep in air": (
        _LOCAL | {"environment": _AIR, "campaign": {"altitude_km": [700]}},
        "campaign.f107",
    ),
    "varied orbit": (_LOCAL | {"campaign": {"vary": {"'orbit.ltan_h'": [6]}}}, "campaign"),
    "attraction": (_PARKED | {"campaign": {"within_km": 20_000}}, "campaign.runs"),
    "comparison": (
        _PARKED
        | {
            "campaign": {
                "kind": "comparison",
                "within_km": 20_000,
                "actuator_sets": [["attitude", "rcd"]],
            }
        },
        "actuators.reflectivity_range",
    ),
    "dispersion": (
        _PARKED | {"campaign": {"kind": "dispersion"} | _NEAR},
        "campaign.m campaign.ra campaign.s campaign.w",
    ),
    **{
        f"monte-carlo, {drawn['kind']}": (
            _FIXED
            | {"campaign": {"runs": 2, "distributions": {"'truth.lightness_factor'": drawn}}},
            "campaign.d campaign.ru campaign.s campaign.w guidance.target",
        )
        for drawn in (
            {"kind": "normal", "sigma": 0.1},
            {"kind": "log-normal", "sigma": 0.1},
            {"kind": "triangular", "min": 0.8, "max": 1.2},
        )
    },
    "own parts": (
        _RIGID
        | {
            "attitude": _BODY | {"controller": "steering:steer", "magnetorquers": _RODS},
            "navigation": {"estimator": "estimating:blend"},
            "truth": {"forces": ["pushing:leak"]},
            "sensors": {"own": ["sensing:wander"]},
            "bench": {"checks": ["checking:altitude"]},
            "uploads": [{"at_step": 6, "attitude": {"settings": {"frequency": 0.02}}}],
        },
        "attitude.set attitude.magnetom navigation. truth.se sensors. bench.se uploads.a uploads.n",
    ),
    "designs": (
        _HALO | {"campaign": {"kind": "designs", "vary": {"'reference.height_km'": [1e5]}}},
        "",
    ),
    "tuning": (
        _PARKED
        | {"campaign": {"kind": "tuning", "population": 5, "generations": 1, "within_km": 20_000}},
        "",
    ),
    "tuning at radii": (
        _PARKED | {"campaign": {"kind": "tuning", "population": 5, "generations": 1} | _NEAR},
        "",
    ),
}
for part in PARTS:
    CONTEXTS |= part.CONTEXTS
