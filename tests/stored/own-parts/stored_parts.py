"""The parts that flew the runs beside this file."""

from gnc import compiled_controller, compiled_estimator, compiled_law, load, store, tilt, unit
from hil import compiled_force


@compiled_law(settings={"cone": 0.6}, memory={"calls": 0}, telemetry=("a", "b", "c", "d", "calls"))
def counting(core, sunlight):
    core.memory.calls += 1
    core.telemetry.calls = core.memory.calls
    cone = core.settings.cone + 1e-3 * core.memory.calls
    return tilt(sunlight, unit(load(core.state.velocity)), cone)


@compiled_estimator(settings={"scale": 1.0}, telemetry=("elapsed",))
def trusting(core):
    store(core.estimate.position, load(core.state.position))
    store(core.estimate.velocity, load(core.state.velocity))
    core.estimate.thrust_scale, core.telemetry.elapsed = core.settings.scale, core.elapsed
    return core.is_sound > 0


@compiled_controller(settings={"gain": 0.1}, memory={"sums": [0.0, 0.0, 0.0]}, telemetry=("sum",))
def integrating(core):
    for i in range(3):
        core.memory.sums[i] += core.reference.error[i]
        lag = core.reference.rate[i] - core.estimate.rate[i]
        wanted = (
            core.settings.gain * (core.reference.error[i] + 0.01 * core.memory.sums[i]) + 2 * lag
        )
        core.actuation.wheel_torques[i] = -min(max(wanted, -0.005), 0.005)
    core.telemetry.sum = core.memory.sums[0]


@compiled_force(telemetry=("time",))
def pushing(world):
    world.telemetry.time = world.true.time
    return 1e-6, 0.0, 0.0
