"""Long flights of [[phases]], and those with every kind of part."""

from pathlib import Path

import numpy as np
import pytest

import hil
from ground import design_mission
from ground.scenario.load import ScenarioSource
from tests.support import nbody
from tests.support.boards import boards
from tests.support.own_parts import write_parts
from tests.support.scenarios import as_toml
from tests.support.voyages import ESCAPE, FROM_GEO, LOWER, NOISY, RAISE, RIGID, TO_MARS, voyage

pytestmark = pytest.mark.validate

SPIRAL_IN = {
    "name": "spiral in",
    "orbit": {"body": "mars"},
    "guidance": {"target": {"a_km": 20_000, "e": 0}, "min_periapsis_km": 5000},
    "duration_days": 400,
    "step_s": 600,
}


@pytest.mark.parametrize(("keys", "acceleration"), [({}, 1.0), (NOISY, 0.95)])
def test_geo_to_mars_flies_again_from_its_ephemerides_within_5_km(keys, acceleration):
    flight = hil.fly(voyage(ESCAPE, TO_MARS, SPIRAL_IN, **keys))
    oem, aem = flight.folder / "trajectory.oem", flight.folder / "attitude.aem"
    arcs, gaps = nbody.fly_arcs(oem, aem, acceleration), nbody.join_gaps(oem)
    size = flight.report.stat().st_size
    print(len(arcs), "arcs, within", max(x.miss_km for x in arcs), "km;", gaps, size, "bytes")
    assert flight.passed and flight.history.guidance_share == 1 and size < 8e6
    assert len(arcs) > 40 and max(arc.miss_km for arc in arcs) < 5
    assert len(gaps) == 2 and (np.abs(gaps) < [1e-6, 1, 1e-6]).all()


def test_geo_to_mars_takes_no_longer_than_its_parts():
    def alone(**keys):
        return ScenarioSource(as_toml(FROM_GEO | keys), Path("part.toml")).mission()

    whole = hil.simulate(voyage(ESCAPE, TO_MARS, SPIRAL_IN | {"until": "arrival"}))
    _, leaves, arrives = (phase.mission.epoch for phase in whole.phases)
    pulling = {"third_bodies": ["sun", "moon"]}
    out = alone(**ESCAPE, environment=pulling)
    cruise = alone(epoch=leaves, orbit=None, cruise={"from": "earth", "to": "mars"})
    wide = {"orbit": {"body": "mars", "a_km": 126_000, "i_deg": 90}}
    back = alone(**SPIRAL_IN | wide, epoch=arrives, until="arrival")
    parts = [hil.simulate(out).outcomes["escape_days"]]
    parts += [design_mission(part).facts["transfer_days"] for part in (cruise, back)]
    print(whole.outcomes["elapsed_days"], parts, sum(parts))
    assert whole.goal.status == "met" and whole.outcomes["elapsed_days"] < 1.15 * sum(parts)


@pytest.mark.parametrize("board", boards("native", "cortex-m7"))
def test_an_emulated_board_flies_whichever_law_the_ground_chooses(board):
    chosen = LOWER | {"guidance": {"target": {"a_km": 40_000, "e": 0}}, "step_s": 900}
    flight = hil.fly(voyage(RAISE, chosen, **NOISY), target=hil.Target(board=board))
    assert flight.passed and flight.phases[1].design.table.law == "least-time"


def climbs(count, days):
    phase = {"duration_days": days, "guidance": {"law": "local", "change": {"a": 1}}}
    return [phase | {"name": f"climb {n}", "step_s": 2 - n % 2} for n in range(count)]


@pytest.mark.parametrize("board", [None, *boards("native")])
def test_a_real_spacecraft_keeps_its_attitude_and_its_charge_through_20_phases(board):
    tracker = {"boresight": [1, 0, 0], "noise_deg": 0.01}
    keys = RIGID | {
        "orbit": {"altitude_km": 1000, "i_deg": "sun-synchronous", "ltan_h": 20},
        "attitude": RIGID["attitude"] | {"magnetorquers": {"max_dipole_a_m2": 1}},
        "sensors": {"star_tracker": tracker},
        "constraints": [{"axis": [0, 1, 0], "to": "sun", "min_deg": 60}],
        "power": {"arrays": [{"normal": [0, 0, -1], "watts": 60}], "load_w": 15, "battery_wh": 40},
    }
    flight = hil.fly(voyage(*climbs(20, 0.08), **keys), target=hil.Target(board=board))
    assert flight.passed and flight.report.stat().st_size < 8e6
    assert all(phase.history.guidance_share == 1 for phase in flight.phases[1:])
    charges = np.concatenate([steps["truth"]["charge"] for steps in flight.recording.steps()])
    assert np.abs(np.diff(charges)).max() < 2 * 60 / (40 * 3600)


@pytest.mark.parametrize("board", [None, *boards("native")])
def test_a_users_estimator_starts_afresh_in_each_phase(board):
    write_parts()
    keys = {"navigation": {"estimator": "estimating:blend"}, "truth": {"position_noise_km": 0.01}}
    flight = hil.fly(voyage(RAISE, LOWER, **keys), target=hil.Target(board=board))
    assert flight.passed and flight.history.guidance_share == 1
    step = hil.explain_step(
        flight.folder, flight.phases[1].mission.steps_before + 4, guidance="estimating:blend"
    )
    assert step.summary()["part_memory"] == {"estimator": {"states": 5}}
