"""Values to try for every key of the schema, and short scenarios to try them in."""

from datetime import UTC, datetime
from pathlib import Path

FILM = {"reflectivity": 0.9, "specular_fraction": 0.9, "front_emissivity": 0.1}
FILM |= {"back_emissivity": 0.5, "front_non_lambertian": 0.7}
MIRROR = {"reflectivity": 1, "specular_fraction": 1}
_OPTICS = {
    "reflectivity": [0.85], "specular_fraction": [0.8], "front_emissivity": [0.3],
    "back_emissivity": [0.2], "front_non_lambertian": [0.5], "back_non_lambertian": [0.4],
}  # fmt: skip
_GUIDANCE = {
    "law": ["local", "fixed", "lqr", "mapping"], "actuators": [["attitude"], ["attitude", "vanes"]],
    "state_weights": [[9, 1, 1, 1, 1, 1]], "control_weights": [[3, 4], [3, 4, 5], [3, 4, 5, 6]],
    "gains": ["pointwise"], "estimator": [False], "max_iterations": [1], "seed": ["sos"],
    "density": ["truth"], "method": ["point"], "look_ahead": [False], "normal": [[0, 1, 1]],
    "tumble_period_s": [900], "target": [{"a_km": 6900}], "change": [{"i": 1}],
    "hold": [["argp"]], "tolerance": [{"a_km": 3}, {"position_km": 5000}],
    "spin_axis": [[1, 2, 0]], "start_normal": [[1, 0, 1]], "spin_frame": ["sun"],
    "transfer": ["straight"], "min_periapsis_km": [6800, 42_100],
}  # fmt: skip
_TABLES = {
    "": {
        "format": [2], "name": ["other"], "epoch": [datetime(2026, 6, 3, tzinfo=UTC)],
        "duration_days": [0.02], "duration_orbits": [0.05], "step_s": [45, 50_000],
        "until": ["re-entry", "escape", "arrival"],
    },
    "sail": {
        "optics": ["nea-scout"], "area_m2": [210], "mass_kg": [15.5], "lightness_number": [0.021],
        "characteristic_acceleration_mm_s2": [0.12], "normal_accommodation": [0.5],
        "tangential_accommodation": [0.5], "thermal_speed_ratio": [0.2], "max_slew_deg_s": [0.3],
        "max_cone_deg": [75],
    },
    "sail.optics": _OPTICS,
    "orbit": {
        "file": ["acs3-like.tle"], "body": ["venus"], "frame": ["ecliptic", "equator"],
        "a_km": [7100], "altitude_km": [650], "e": [0.02], "i_deg": [60], "raan_deg": [20],
        "ltan_h": [9], "argp_deg": [30], "gamma1_deg": [5], "gamma2_deg": [70], "gamma3_deg": [5],
        "true_anomaly_deg": [40], "mean_anomaly_deg": [40], "object": [70001],
        "earth_orientation": ["none"],
    },
    "orbit.body": {
        "name": ["Other"], "mu_km3_s2": [3e5], "radius_km": [6000], "j2": [2e-3],
        "sun_distance_au": [1.2], "pole_right_ascension_deg": [10], "pole_declination_deg": [50],
        "rotation_period_h": [5], "prime_meridian_deg": [40], "albedo": [0.5],
        "uniform_infrared": [0.6],
    },
    "environment": {
        "j2": [False, True], "c22": [True], "shadow": ["none"], "sun": ["fixed"],
        "sun_distance_scaling": [False], "atmosphere": ["nrlmsise-00", "none"],
        "atmosphere_rotates": [False], "space_weather": ["stormy.csv"], "f107": [200],
        "f107_mean": [90], "ap": [80], "density_segments": [20], "density_nodes": [7],
        "reentry_km": [590], "third_bodies": [["moon"]], "planetary_radiation": [True],
    },
    "environment.gravity": {"degree": [3], "order": [1], "file": ["field.gfc"]},
    "guidance": _GUIDANCE,
    "system": {
        "planet": ["venus"], "mass_ratio": [3.1e-6], "eccentricity": [0.01],
        "third_bodies": [["moon"]],
    },
    "reference": {
        "kind": ["pole-sitter", "equilibrium"], "min_elevation_deg": [12], "min_latitude_deg": [70],
        "margin_deg": [0.1], "optimise": ["lightness"], "gto_perigee_km": [400],
        "gto_inclination_deg": [10], "gto_argp_deg": [170], "fly_from": ["insertion"],
        "distance_km": [1.38e6], "coast_days": [15], "min_sunlight_days": [20], "pitch_deg": [20],
        "azimuth_deg": [5], "position_km": [[-2e6, 0, 1e5]], "near": ["L2", "L1"],
        "height_km": [1e5], "start": [[1.007302, 0.001023, 0.008992]],
    },
    "injection": {"position_km": [[900, 0, 0]], "velocity_m_s": [[1, 0, 0]]},
    "actuators": {
        "level": ["hardware", "ideal"], "heliogyro_range": [0.2], "vane_range": [0.05],
        "reflectivity_range": [0.02], "max_lightness_rate_per_day": [1e-3],
        "max_reflectivity_rate_per_day": [1e-3], "blades": [6], "max_blade_pitch_deg": [40],
        "max_blade_rate_deg_s": [1e-5], "panels": [8], "max_panel_switches": [2],
    },
    "truth": {
        "optics": ["jpl-square"], "lightness_factor": [0.9], "reflectivity_loss": [0.2],
        "loss_years": [1], "position_noise_km": [0.3], "velocity_noise_m_s": [0.02], "seed": [7],
    },
    "truth.optics": _OPTICS,
    "navigation": {
        "filter": [True, False], "position_noise_km": [0.5], "velocity_noise_m_s": [0.3],
        "thrust_uncertainty": [0.05], "drag_uncertainty": [0.05], "film_uncertainty": [0.1],
        "max_outage_s": [60],
    },
    "campaign": {
        "kind": ["dispersion", "attraction", "designs"], "runs": [7], "radii": [[3e-4]],
        "vary": [{"'sail.area_m2'": [190, 220]}, {"'environment.ap'": [5, 50]}, {"step_s": [50]}],
        "actuator_sets": [[["attitude", "vanes"]]], "population": [7], "generations": [2],
        "seed": [3], "altitude_km": [[800]], "ltan_h": [[9]], "f107": [[90, 200]],
        "characteristic_acceleration_mm_s2": [[0.2]], "within_km": [30_000],
    },
    "campaign.distributions": {
        "kind": ["log-normal"], "mean": [0.9], "median": [0.9], "mode": [0.9], "sigma": [0.2],
        "min": [0.95], "max": [1.05],
    },
    "bench": {
        "deadline_s": [0.5], "agreement_rad": [1e-6], "speed": [1e9], "patience_s": [9],
        "silence_s": [99],
    },
    "output": {"oem_version": ["1.0"], "aem_version": ["1.0"]},
    "faults": {
        "kind": ["nan-state", "stuck-lightness", "stuck-reflectivity"], "probability": [0.8],
        "at_step": [5], "steps": [3], "jump_km": [2],
    },
    "uploads": {"at_step": [4]},
    "uploads.guidance": _GUIDANCE,
    "expect": {"min": [-1], "max": [1e9]},
}  # fmt: skip
VALUES = {
    f"{table}.{key}".lstrip("."): values
    for table, keys in _TABLES.items()
    for key, values in keys.items()
}

# What must go from the same table to make room for a key.
DISPLACES = {
    "duration_days": "duration_orbits", "duration_orbits": "duration_days",
    "sail.lightness_number": "area_m2 mass_kg", "orbit.altitude_km": "a_km",
    "sail.characteristic_acceleration_mm_s2": "area_m2 mass_kg", "orbit.ltan_h": "raan_deg",
    "orbit.mean_anomaly_deg": "true_anomaly_deg", "guidance.target": "change",
    "uploads.guidance.target": "change", "reference.position_km": "pitch_deg",
    "orbit.file": "a_km e i_deg raan_deg true_anomaly_deg",
}  # fmt: skip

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
    "orbit": {"a_km": 42_164}, "step_s": 1800,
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
_LARGE = _PARKED | {"sail": {"optics": MIRROR, "area_m2": 520, "mass_kg": 16, "max_cone_deg": 70}}
_TWO_OBJECTS = str(Path(__file__).parents[1] / "cases" / "files" / "two-objects.csv")
_NEAR = {"within_km": 20_000, "runs": 20, "radii": [4e-4]}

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
        _LOCAL | {"environment": _AIR, "sail": _SLOW_SAIL},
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
            "orbit": _ORBIT | {"body": _OWN | {"rotation_period_h": 9}, "frame": "eme2000"},
            "environment": {
                "gravity": {"degree": 2, "file": "field.gfc"},
                "planetary_radiation": True,
            },
        },
        "orbit.body",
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
    "eccentric": (_PARKED | {"system": {"eccentricity": True}}, "epoch output"),
    "with the Moon": (_PARKED | {"system": {"third_bodies": ["moon"]}}, "epoch"),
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
    "halo": (_HALO, "guidance.gains reference.height_km"),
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
        "campaign.ra campaign.s campaign.w",
    ),
    **{
        f"monte-carlo, {drawn['kind']}": (
            _FIXED
            | {"campaign": {"runs": 2, "distributions": {"'truth.lightness_factor'": drawn}}},
            "campaign.d campaign.ru campaign.s campaign.w",
        )
        for drawn in (
            {"kind": "normal", "sigma": 0.1},
            {"kind": "log-normal", "sigma": 0.1},
            {"kind": "triangular", "min": 0.8, "max": 1.2},
        )
    },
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
