"""The truth model against Basilisk, and against the real ACS3. Both run under `make validate`."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from ground.designing import design_mission
from ground.formats.tle import read_tles
from ground.output.colours import BLUE, ORANGE
from ground.output.drawing import legend_above, new_figure, save_figure
from hil.flight.in_process import Simulation, simulate
from tests.support.scenarios import REPOSITORY, mission, public_data

pytestmark = pytest.mark.validate

NO_LIFT = {"normal_accommodation": 1, "tangential_accommodation": 1, "thermal_speed_ratio": 0}
TUMBLING = {"law": "tumbling", "change": None}


def test_six_hours_of_changing_attitude_match_basilisk():
    pytest.importorskip("Basilisk")
    from hil.plant.basilisk.plant import BasiliskPlant

    environment = {"j2": True, "shadow": "none", "sun_distance_scaling": True}
    flight = mission(
        "acs3-drag-steering",
        duration_days=0.25,
        sail=NO_LIFT,
        environment=environment,
        guidance=TUMBLING,
    )
    ours = Simulation(flight, design_mission(flight))
    basilisk, theirs = BasiliskPlant(flight), ours.plant.true_states.copy()[0]
    msis = flight.density_model()  # in both, since two codes of it differ by more than the rest
    basilisk.air.density = lambda leg: msis.density(np.array([leg.time]), leg.position[None])[0]
    while ours.flying:
        ours.run(1)
        basilisk.advance(theirs, ours.core.command, ours.steps * flight.step)
    apart = np.linalg.norm(theirs["position"] - ours.plant.true_states["position"][0])
    print(f"{apart:.3f} m apart")
    assert apart < 0.02


def test_a_tumbling_acs3_decays_as_the_real_one_did():
    path = public_data("tle/acs3_59588.tle")
    element_sets = [tle.elements for tle in read_tles(path.read_text().splitlines(), path)]
    sets = [s for s in element_sets if 152.6 < s.epochdays < 216.8]
    days = np.array([s.epochdays - sets[0].epochdays for s in sets])
    weather = {
        "atmosphere": "nrlmsise-00",
        "space_weather": str(public_data("space-weather/SW-since-2019.csv")),
    }
    history = simulate(
        mission(
            "acs3-tracked",
            epoch=datetime(2026, 1, 1, tzinfo=UTC) + timedelta(days=sets[0].epochdays - 1),
            duration_days=float(days[-1]),
            orbit={"file": str(path)},
            sail={"max_slew_deg_s": None},
            environment=weather,
            guidance=TUMBLING,
        )
    )
    tracked = {
        "a_km": np.array([s.a * s.radiusearthkm for s in sets]),
        "e": np.array([s.ecco for s in sets]),
    }
    figure, panels = new_figure(2, height=5, sharex=True)
    for panel, key, label in zip(panels, tracked, ("mean a (km)", "mean e (no unit)"), strict=True):
        panel.plot(days, tracked[key], ".", color=ORANGE, label="tracked")
        panel.plot(history.times / 86_400, history.series[key], BLUE, label="simulated, tumbling")
        panel.set(ylabel=label)
    panels[1].set(xlabel="time (days)"), legend_above(panels[0])
    save_figure(figure, REPOSITORY / "build" / "acs3-tracked.png")
    decay = tracked["a_km"][-1] - tracked["a_km"][0]
    print(f"Δa {history.outcomes['a_km']:.2f} km against {decay:.2f}")
    assert math.isclose(days[-1], 64, abs_tol=0.2)
    assert history.outcomes["a_km"] == pytest.approx(decay, rel=0.35)
    assert history.outcomes["a_km"] == pytest.approx(-6.90, abs=0.05)
