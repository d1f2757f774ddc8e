"""Values to try for every key of the schema."""

from datetime import UTC, datetime

from tests.support.avionics_keys import PARTS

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
    "least_share": [1.0],
    "transfer": ["straight"], "min_periapsis_km": [6800, 42_100], "settings": [{"coast_deg": 40}],
}  # fmt: skip
_END = {
    "name": ["other"], "file": ["rocks.oem"], "object": ["B"], "a_au": [1.1], "e": [0.05, 0],
    "i_deg": [2, 0], "raan_deg": [30], "argp_deg": [50], "true_anomaly_deg": [230],
    "mean_anomaly_deg": [235], "epoch": [datetime(2026, 12, 20, tzinfo=UTC)],
}  # fmt: skip
_TABLES = {
    "": {
        "format": [2], "name": ["other"],
        # A pole-sitter starts at the next solstice, which only the second of these moves.
        "epoch": [datetime(2026, 6, 3, tzinfo=UTC), datetime(2027, 6, 3, tzinfo=UTC)],
        "duration_days": [0.02], "duration_orbits": [0.05], "step_s": [45, 50_000],
        "until": ["re-entry", "escape", "arrival"],
        "phases": [[{"name": "only", "duration_days": 0.02}]],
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
        "third_bodies": [["moon"]], "ephemeris": [True],
    },
    "reference": {
        "kind": ["pole-sitter", "equilibrium"], "min_elevation_deg": [12], "min_latitude_deg": [70],
        "margin_deg": [0.1], "optimise": ["lightness"], "gto_perigee_km": [400],
        "gto_inclination_deg": [10], "gto_argp_deg": [170], "fly_from": ["insertion"],
        "distance_km": [1.38e6], "coast_days": [15], "min_sunlight_days": [20], "pitch_deg": [20],
        "azimuth_deg": [5], "position_km": [[-2e6, 0, 1e5]], "near": ["L2", "L1"],
        "height_km": [1e5], "start": [[1.007302, 0.001023, 0.008992]], "from_day": [40],
        "natural": [True], "min_sun_angle_deg": [25], "redesign": [False], "redesign_km": [1e6],
        "contact_days": [10], "delay_days": [4],
    },
    "cruise": {
        "from": ["venus"], "to": ["mars"], "rendezvous": [False], "excess_speed_km_s": [0.5],
        "min_distance_au": [0.999], "thrust_margin": [0.1], "third_bodies": [[]],
        "redesign": [False], "redesign_km": [1e6], "contact_days": [10], "delay_days": [4],
        "fixed_target": [True],
    },
    "cruise.from": _END,
    "cruise.to": _END,
    "injection": {"position_km": [[900, 0, 0]], "velocity_m_s": [[1, 0, 0]]},
    "actuators": {
        "level": ["hardware", "ideal"], "heliogyro_range": [0.2], "vane_range": [0.05],
        "reflectivity_range": [0.02], "max_lightness_rate_per_day": [1e-3],
        "max_reflectivity_rate_per_day": [1e-3], "blades": [6], "max_blade_pitch_deg": [40],
        "max_blade_rate_deg_s": [1e-5], "panels": [8], "max_panel_switches": [2],
    },
    "attitude": {
        "inertia_kg_m2": [[250, 320, 560]], "mass_kg": [20], "centre_of_pressure_m": [[0, 0.03, 0]],
        "residual_dipole_a_m2": [[0.2, 0, 0.1]], "quaternion": [[1, 2, 3, 4]],
        "rate_deg_s": [[0.01, 0, 0]], "pointing_deg": [5], "bandwidth_rad_s": [0.004],
        "controller": ["steering:steer"], "settings": [{"frequency": 0.01}],
    },
    "attitude.wheels": {
        "axes": [[[1, 1, 0], [0, 1, 0], [0, 0, 1]]], "max_momentum_n_m_s": [0.7],
        "max_torque_n_m": [2e-4], "momenta_n_m_s": [[0.1, 0, 0]],
    },
    "attitude.facets": {"area_m2": [90], "normal": [[0, 0.1, 1]], "centre_m": [[3, 0.1, 0]]},
    "attitude.magnetorquers": {"max_dipole_a_m2": [0.01], "stand_in": [True, False]},
    "attitude.translator": {"mass_kg": [3], "travel_m": [0.002], "max_rate_m_s": [1e-6]},
    "attitude.panels": {
        "radius_m": [4], "count": [6], "area_m2": [3], "reflectivity_range": [0.08],
        "cant_deg": [30],
    },
    "attitude.blades": {"radius_m": [15], "spin_momentum_n_m_s": [0.5]},
    "attitude.gyro": {"noise_deg_s": [1e-3], "bias_deg_s": [1e-3], "bias_walk_deg_s_sqrt_h": [0.1]},
    "attitude.attitude_sensor": {"noise_deg": [0.01]},
    "attitude.magnetometer": {"noise_nt": [500], "bias_nt": [500]},
    "attitude.slews": {"at_s": [150], "offset_deg": [[0, 4, 0]]},
    "truth": {
        "optics": ["jpl-square"], "lightness_factor": [0.9], "reflectivity_loss": [0.2],
        "loss_years": [1], "position_noise_km": [0.3], "velocity_noise_m_s": [0.02], "seed": [7],
        "forces": [["pushing:leak"]], "torques": [["pushing:damping"]],
        "settings": [{"leak": {"m_s2": 2e-5}}],
    },
    "sensors": {
        "own": [["sensing:wander"], ["anywhere:dead"]], "settings": [{"wander": {"walk_m": 9}}],
    },
    "truth.optics": _OPTICS,
    "navigation": {
        "filter": [True, False], "position_noise_km": [0.5], "velocity_noise_m_s": [0.3],
        "thrust_uncertainty": [0.05], "drag_uncertainty": [0.05], "film_uncertainty": [0.1],
        "max_outage_s": [60], "estimator": ["estimating:blend"], "settings": [{"share": 0.5}],
    },
    "campaign": {
        "kind": ["dispersion", "attraction", "designs"], "runs": [7], "radii": [[3e-4]],
        "vary": [{"'sail.area_m2'": [190, 220]}, {"'environment.ap'": [5, 50]}, {"step_s": [50]}],
        "actuator_sets": [[["attitude", "vanes"]]], "population": [7], "generations": [2],
        "seed": [3], "altitude_km": [[800]], "ltan_h": [[9]], "f107": [[90, 200]],
        "characteristic_acceleration_mm_s2": [[0.2]], "within_km": [30_000],
        "window_days": [50], "every_days": [10], "min_success": [0.5],
    },
    "campaign.distributions": {
        "kind": ["log-normal"], "mean": [0.9], "median": [0.9], "mode": [0.9], "sigma": [0.2],
        "min": [0.95], "max": [1.05],
    },
    "bench": {
        "deadline_s": [0.5], "agreement_rad": [1e-6], "speed": [1e9], "patience_s": [9],
        "silence_s": [99], "checks": [["anywhere:height"]],
        "settings": [{"altitude": {"least_km": 700}}],
    },
    "output": {"oem_version": ["1.0"], "aem_version": ["1.0"]},
    "faults": {
        "kind": ["nan-state", "stuck-lightness", "stuck-reflectivity"], "probability": [0.8],
        "at_step": [5], "steps": [3], "jump_km": [2], "wheel": [2],
    },
    "uploads": {"at_step": [4]},
    "uploads.attitude": {"settings": [{"unloading": 0.001}]},
    "uploads.navigation": {"settings": [{"share": 0.3}]},
    "uploads.guidance": _GUIDANCE,
    "expect": {"min": [-1], "max": [1e9]},
}  # fmt: skip
VALUES = {
    f"{table}.{key}".lstrip("."): values
    for tables in (_TABLES, *(part.TABLES for part in PARTS))
    for table, keys in tables.items()
    for key, values in keys.items()
}

# What must go from the same table to make room for a key.
DISPLACES = {
    "duration_days": "duration_orbits", "duration_orbits": "duration_days",
    "phases": "duration_days duration_orbits",
    "sail.lightness_number": "area_m2 mass_kg", "orbit.altitude_km": "a_km",
    "sail.characteristic_acceleration_mm_s2": "area_m2 mass_kg", "orbit.ltan_h": "raan_deg",
    "orbit.mean_anomaly_deg": "true_anomaly_deg", "guidance.target": "change",
    "uploads.guidance.target": "change", "reference.position_km": "pitch_deg",
    "orbit.file": "a_km e i_deg raan_deg true_anomaly_deg",
    "cruise.from.file": "a_au e i_deg true_anomaly_deg", "cruise.to.file": "a_au",
    "cruise.from.mean_anomaly_deg": "true_anomaly_deg",
    "cruise.to.true_anomaly_deg": "mean_anomaly_deg",
}  # fmt: skip
for part in PARTS:
    DISPLACES |= part.DISPLACES
