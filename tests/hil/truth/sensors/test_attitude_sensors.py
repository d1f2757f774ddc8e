"""The Sun sensors, the star tracker and the rods' interference, as the board reads them."""

import numpy as np
import pytest
from scipy.stats import kstest

from ground.designing import design_to_fly
from hil.plant.plant import build_plant
from hil.truth.sensors.star_tracker import Blinded
from tests.support.attitude_filtering import SUN, TRACKER, any_attitude, sensed
from tests.support.rigid_bodies import rotation

RADIUS = 6_378_136.3
EXACT_SUN = SUN | {"noise_deg": 0, "albedo_variation": 0}


def world_with(sun=None, tracker=None, rods=None, rate=(0.1, 0.2, 0.15), **changes):
    sensors = {"sun": EXACT_SUN | (sun or {}), "star_tracker": TRACKER | (tracker or {})}
    body = {"rate_deg_s": list(rate)} | any_attitude(3)
    flown = sensed(sensors | {"rod_interference": rods}, body, **changes)
    return build_plant(flown, design_to_fly(flown))


def drifted(world, steps, **command):
    """The states, the true states and the tracker's blinding, under one command."""
    commands, rows = np.zeros(1, world.messages.command), []
    for name, value in command.items():
        commands[name] = value
    for step in range(steps):
        state = np.frombuffer(world.sense(step), world.messages.state)
        rows.append((state, world.true_states.copy(), world.avionics["tracker_blinded"].copy()))
        world.advance(commands, step)
    return map(np.concatenate, zip(*rows, strict=True))


def cell_normals(truth):
    return np.stack([rotation(truth["quaternion"]).apply(n) for n in SUN["normals"]], axis=1)


def albedo_by_tiles(true, normals, edge):
    """A sum over tiles of the ground, where the truth sums over rays."""
    height, longitude = np.meshgrid(np.arange(-599, 600, 2) / 600, np.arange(900) * np.pi / 450)
    ring = np.sqrt(1 - height**2)
    up = np.stack([ring * np.cos(longitude), ring * np.sin(longitude), height], -1).reshape(-1, 3)
    up = up[up @ true["position"] > RADIUS]
    rays = RADIUS * up - true["position"]
    distance = np.linalg.norm(rays, axis=1)
    rays /= distance[:, None]
    solid = 4 * np.pi * RADIUS**2 / height.size * -np.sum(rays * up, 1) / distance**2
    incidence = rays @ normals.T
    return 0.3 / np.pi * (solid * (-up @ true["ray"]).clip(0)) @ (incidence * (incidence > edge))


def test_a_sun_sensor_reads_the_cosine_in_its_view_and_the_albedo():
    states, truth, _ = drifted(world_with(step_s=10), 600)
    normals = cell_normals(truth)
    incidence = -np.sum(normals * truth["ray"][:, None], axis=2)
    direct = truth["light"][:, None] * incidence * (incidence > 0.5)
    albedo = states["sun_signals"][:, :5] - direct
    expected = [albedo_by_tiles(truth[i], normals[i], 0.5) for i in range(0, 600, 40)]
    assert albedo[::40] == pytest.approx(np.array(expected), abs=0.002)
    assert albedo.max() > 0.1 and not truth["light"].all() and direct.max() > 0.95
    assert np.isnan(states["quaternion"]).all()


def test_the_tracker_is_blind_exactly_when_the_geometry_says():
    states, truth, blinded = drifted(world_with(step_s=10, rate=(0.1, 0.25, 0.1)), 600)
    boresight = rotation(truth["quaternion"]).apply([1, 0, 0])
    distance = np.linalg.norm(truth["position"], axis=1)
    from_nadir = np.degrees(np.arccos(-np.sum(boresight * truth["position"], 1) / distance))
    from_sun = np.degrees(np.arccos(-np.sum(boresight * truth["ray"], 1)))
    causes = {
        Blinded.SUN: (from_sun < 35) & (truth["light"] > 0),
        Blinded.BODY: from_nadir < 20 + np.degrees(np.arcsin(RADIUS / distance)),
        Blinded.RATE: np.degrees(np.linalg.norm(truth["rate"], axis=1)) > 0.3,
    }
    for cause, expected in causes.items():
        assert expected.any() and np.array_equal(blinded & int(cause) > 0, expected), cause
    assert np.array_equal(np.isnan(states["tracker_quaternion"][:, 0]), blinded > 0)


def test_samples_come_late_and_seldom_with_the_stated_noise():
    timing = {"period_s": 4, "latency_s": 5}  # two steps, and three
    tracker = timing | {"roll_noise_deg": 0.05, "sun_keep_out_deg": 0, "max_rate_deg_s": 9}
    noisy = world_with(timing | {"noise_deg": 2}, tracker)
    (states, truth, blinded), (exact, _, _) = drifted(noisy, 2001), drifted(world_with(), 2001)
    assert np.isnan(states["sun_signals"][[0, 1, 2, 4, 6], :5]).all()
    assert states["sun_age"][3] == states["tracker_age"][3] == 6
    seen = blinded[:-3:2] == 0
    read = rotation(states["tracker_quaternion"][3::2][seen].astype(float))
    turned = (rotation(truth["quaternion"][:-3:2][seen]).inv() * read).as_rotvec(degrees=True)
    signals = np.degrees(states["sun_signals"][3::2, :5] - exact["sun_signals"][:-3:2, :5]) / 2
    for errors in (*(turned / [0.05, 0.01, 0.01]).T, *signals.T):
        assert kstest(errors, "norm").pvalue > 1e-3


@pytest.mark.parametrize(("pause", "left"), [(0, 1), (0.1, 1 / np.e), (2, 0), (np.nan, 1)])
def test_a_pause_of_the_rods_spares_the_magnetometer_and_costs_its_share_of_torque(pause, left):
    def after_a_step(**command):
        world = world_with(rods={"nt_per_a_m2": 8000, "decay_s": 0.1}, rate=(0, 0, 0))
        states, truth, _ = drifted(world, 2, **command)
        return states["field"][1] - truth["field"][1], truth[1]

    dipole, free = np.array([0.5, -1, 0.25]), after_a_step()[1]
    error, true = after_a_step(dipole=dipole, rod_pause=pause)
    assert error == pytest.approx(left * 8e-6 * dipole, abs=1e-11)
    impulse = (2 - np.nan_to_num(pause)) * np.cross(dipole, true["field"])
    assert [10.5, 10.5, 21] * (true["rate"] - free["rate"]) == pytest.approx(impulse, abs=2e-7)


@pytest.mark.validate
def test_the_sun_sensors_and_the_eclipse_agree_with_basilisks():
    """Its eclipse, albedo and coarse Sun sensors are given our flight's places and attitudes."""
    pytest.importorskip("Basilisk")
    from Basilisk.architecture import messaging
    from Basilisk.simulation import albedo, coarseSunSensor, eclipse

    from ground.mission.sun import sun_track
    from hil.plant.basilisk.part import Message

    lit, dark = world_with(hours=6), world_with({"albedo": 0, "albedo_variation": None}, hours=6)
    (states, truth, _), (direct, _, _) = drifted(lit, 10_800), drifted(dark, 10_800)
    craft, sun = Message("SCStates"), Message("SpicePlanetState")
    earth = Message("SpicePlanetState", PlanetName="earth", J20002Pfix=np.eye(3))
    shadow, ground, cells = eclipse.Eclipse(), albedo.Albedo(), []
    shadow.addSpacecraftToModel(craft.out)
    shadow.addPlanetToModel(earth.out)
    shadow.sunInMsg.subscribeTo(sun.out)
    ground.spacecraftStateInMsg.subscribeTo(craft.out)
    ground.sunPositionInMsg.subscribeTo(sun.out)
    ground.addPlanetandAlbedoAverageModel(earth.out, 0.3, 360, 720)
    for normal in SUN["normals"]:
        cells.append(cell := coarseSunSensor.CoarseSunSensor())
        cell.nHat_B, cell.fov = normal, np.radians(60)
        cell.stateInMsg.subscribeTo(craft.out)
        cell.sunInMsg.subscribeTo(sun.out)
        cell.sunEclipseInMsg.subscribeTo(shadow.eclipseOutMsgs[0])
        ground.addInstrumentConfig(np.radians(60), normal, [0, 0, 0])
    for model in (shadow, ground, *cells):
        model.SelfInit()
        model.Reset(0)
    readers = [cell.cssDataOutMsg.addSubscriber() for cell in cells]  # or they write nothing
    lights, signals, albedos = [], [], []
    illumination = messaging.EclipseMsgPayload.illuminationFactor.fget
    places = sun_track(lit.mission, truth["time"])[:, :3]
    for step, (true, place) in enumerate(zip(truth, places, strict=True)):
        craft.write(r_BN_N=true["position"], sigma_BN=rotation(true["quaternion"]).as_mrp())
        sun.write(PositionVector=place)
        for model in (shadow, *cells):
            model.UpdateState(step)
        lights.append(illumination(shadow.eclipseOutMsgs[0].read()))
        flux = (149_597_870_693 / np.linalg.norm(place - true["position"])) ** 2
        signals.append([read().OutputData / flux for read in readers])
        if step % 100 == 0:
            ground.UpdateState(step)
            albedos.append([each.read().albedoAtInstrument for each in ground.albOutMsgs])
    differences = (
        truth["light"] - lights,
        (direct["sun_signals"][:, :5] - signals)[truth["light"] == 1],
        (states["sun_signals"] - direct["sun_signals"])[::100, :5] - albedos,
    )
    of_eclipse, of_signals, of_albedo = (np.abs(each).max() for each in differences)
    print(f"eclipse {of_eclipse:.1e}, sunlit signals {of_signals:.1e}, albedo {of_albedo:.1e}")
    assert np.sum((truth["light"] > 0) & (truth["light"] < 1)) > 20 and np.max(albedos) > 0.1
    assert of_eclipse < 1e-3 and of_signals < 1e-6 and of_albedo < 0.005
    assert direct["sun_signals"][:, :5] == pytest.approx(np.array(signals), abs=1e-3)
