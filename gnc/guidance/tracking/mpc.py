"""Model-predictive control (MPC): the least change to LQR that keeps the limits over a horizon.

The controls are u = trim − K e + c, with the correction c held over blocks of nₖ steps. OSQP solves
the quadratic program

    minimise Σ nₖ cₖᵀ R cₖ   subject to the control and slew limits at the start of each block,

on the linearised dynamics, with R = diag(`control_weights`). With no limit active c = 0, and this
law is LQR. It is the core's one part that allocates.
"""

import numpy as np

from gnc.events import Event
from gnc.guidance.law import Law
from gnc.guidance.tracking import lqr, records
from gnc.guidance.tracking.demand import demand
from gnc.guidance.tracking.estimator import update_estimate
from gnc.guidance.tracking.osqp_call import solve_within
from gnc.guidance.tracking.records import (
    ADVISED,
    CONTROL,
    CONTROLS,
    FIRST_ADDED,
    NO_ADVICE,
    SOLVER_GAVE_UP,
    TrackingCore,
)
from gnc.jit import kernel
from gnc.physics.three_body import PITCH_AZIMUTH
from gnc.physics.vectors import Vector
from gnc.records import Array, Records

_lqr_guide = lqr.guide
_REMODEL_AFTER = 0.05  # canonical time, on a reference that moves
_HORIZON, _POINTS = 0.75, 10


@kernel
def guide(core: TrackingCore, grid: Array, sunlight: Vector) -> Vector:
    settings, memory, command = core.settings, core.memory, core.command
    advice, memory.advice = memory.advice, NO_ADVICE
    if advice == ADVISED:
        return demand(settings, memory, command)
    if advice == SOLVER_GAVE_UP:
        command.events |= Event.MPC_FELL_BACK.value
    return _lqr_guide(core, grid, sunlight)


@kernel
def _estimate(cores: Records[TrackingCore], grid: Array) -> None:
    core = cores[0]
    update_estimate(core, grid)


class Adviser:
    """Runs before the kernel in each step, and leaves its controls in the law's memory."""

    def __init__(self, block: Records[TrackingCore], grid: Array) -> None:
        try:
            import osqp
            from scipy import sparse
        except ImportError:
            raise ValueError('law = "mpc" needs the osqp package on the board') from None
        self._block, self._grid, core = block, grid, block[0]
        self._settings = core.settings
        self._memory = core.memory
        self._state = core.state
        settings, vehicle = self._settings, core.vehicle
        self._active = np.flatnonzero(settings.high > settings.low)
        self._spans = (settings.high - settings.low)[self._active]
        self._step = vehicle.step / settings.time_unit
        last = max(_HORIZON / self._step, _POINTS)
        self._points = np.unique(np.round([0, *np.geomspace(1, last, _POINTS)]).astype(int))
        # Each angle gets 1/√2 of the slew limit, so that together they keep within it.
        self._turn = np.where(self._active < 2, vehicle.max_turn / np.sqrt(2), np.inf) / self._spans
        _estimate(block.copy(), grid)
        self._model(grid[0])
        weights = settings.control_weights[self._active] * self._spans**2
        cost = np.outer(np.diff(self._points), weights).ravel()
        self._pattern = np.nonzero(np.ones_like(self._rows).T)[::-1]
        self._solver = osqp.OSQP()
        dense = sparse.csc_matrix((self._rows[self._pattern], self._pattern))
        free = np.full(len(self._rows), np.inf)
        self._solver.setup(
            sparse.diags(cost / cost.mean(), format="csc"), np.zeros(len(cost)), dense, -free, free,
            max_iter=max(int(settings.max_iterations), 1), eps_abs=1e-5, eps_rel=1e-5,
            adaptive_rho_interval=25, warm_starting=False, polishing=False, verbose=False,
        )  # fmt: skip

    def __call__(self) -> None:
        memory, settings, active = self._memory, self._settings, self._active
        _estimate(self._block, self._grid)
        time = memory.time / settings.time_unit
        if len(self._grid) > 1 and abs(time - self._modelled) > _REMODEL_AFTER:
            self._model(memory.row, time)
            self._solver.update(Ax=self._rows[self._pattern])
        trim = memory.trim
        reference = memory.row[CONTROL : CONTROL + CONTROLS]
        room = [
            (reference + settings[side] - trim)[active] / self._spans for side in ("low", "high")
        ]
        turns = np.outer(np.diff(self._points, prepend=-1)[:-1], self._turn).ravel()
        now = np.zeros_like(turns)
        now[: len(active)] = np.where(active < 2, self._offset_now()[active], 0) / self._spans
        count = len(self._points) - 1
        unaided = self._free_response @ memory.error
        low = np.append(np.tile(room[0], count), now - turns) - unaided
        high = np.append(np.tile(room[1], count), now + turns) - unaided
        if (low <= 0).all() and (high >= 0).all():
            return
        result = solve_within(self._solver, np.maximum(low, -1e30), np.minimum(high, 1e30))
        memory.advice = ADVISED if result.info.status == "solved" else SOLVER_GAVE_UP
        if memory.advice == ADVISED:
            offsets = np.clip(unaided[: len(active)] + result.x[: len(active)], *room)
            memory.controls = trim
            memory.controls[active] += offsets * self._spans

    def _offset_now(self) -> Array:
        """The attitude that the sail has, less the trim's."""
        w, x, y, z = self._state.quaternion
        normal = np.array([2 * (x * z + w * y), 2 * (y * z - w * x), w * w - x * x - y * y + z * z])
        ray = np.add(self._memory.position, (self._settings.mu, 0, 0))
        normal *= np.sign(normal @ ray)
        if self._settings.chart == PITCH_AZIMUTH:
            pair = np.arcsin(np.clip(normal[2], -1, 1)), np.arctan2(normal[1], normal[0])
        else:
            east = np.array([-ray[1], ray[0], 0]) / np.hypot(ray[0], ray[1])
            pair = normal @ east, normal @ np.cross(ray, east) / np.linalg.norm(ray)
        return (np.array([*pair, 0, 0]) - self._memory.trim + np.pi) % (2 * np.pi) - np.pi

    def _model(self, row: Array, time: float = 0.0) -> None:
        """Build the prediction matrices: each point's controls from the error and the corrections.

        The linearised dynamics are discretised with a zero-order hold, and closed with LQR's gain.
        """
        from scipy.linalg import expm

        size = len(self._active)
        count = len(self._points) - 1
        gain = row[records.GAIN : records.EFFECT].reshape(CONTROLS, 6)[self._active]
        gain = gain / self._spans[:, None]
        effect = row[records.EFFECT : records.CANCEL].reshape(3, CONTROLS)[:, self._active]
        rates = np.zeros((6 + size, 6 + size))
        rates[:3, 3:6] = np.eye(3)
        rates[3, 4] = 2
        rates[4, 3] = -2
        rates[3:6, :3] = row[records.STIFFNESS : records.THIRD_BODY].reshape(3, 3)
        rates[3:6, 6:] = effect * self._spans
        closed = expm(rates * self._step)
        closed[:6, :6] -= closed[:6, 6:] @ gain
        error = np.eye(6, 6 + size * count)
        controls = []
        for index, steps in enumerate(np.diff(self._points)):
            correction = np.eye(size, 6 + size * count, 6 + size * index)
            controls.append(correction - gain @ error)
            error = np.linalg.matrix_power(closed, steps)[:6] @ np.vstack([error, correction])
        both = np.vstack([*controls, *np.diff(controls, axis=0, prepend=0)])
        self._free_response = both[:, :6]
        self._rows = both[:, 6:]
        self._modelled = time


LAW = Law(
    "mpc",
    guide,
    records.TrackingSettings.dtype,
    records.TrackingMemory.dtype,
    records.reset,
    records.TELEMETRY,
    Adviser,
    first_added=FIRST_ADDED,
)
