"""The planner's second peer: the same transcription in stages, whose structure fatrop exploits."""

import multiprocessing
import signal
from collections.abc import Callable
from contextlib import chdir
from tempfile import TemporaryDirectory

import casadi
import numpy as np

from benchmarks.ipopt import Options, Run, Start, Transcription

_QUICK = {"tol": 1e-3, "constr_viol_tol": 1e-6, "max_iter": 60, "linsol_it_ref": False}
_IN_PLACE = {"bound_push": 1e-9, "bound_frac": 1e-9}
COLD = {
    f"{nodes} nodes a stage, barrier {mu:g}": _QUICK | {"nodes": nodes, "mu_init": mu}
    for nodes in (5, 9)
    for mu in (1, 1e-2, 1e-4)
}
WARM = {
    f"{nodes} nodes a stage, barrier {mu:g}": _QUICK | _IN_PLACE | {"nodes": nodes, "mu_init": mu}
    for nodes in (3, 9)
    for mu in (1e-5, 1e-7, 1e-9)
}
_LONGEST = 0.2  # s of processor time: several times its slowest run that converges
_GENERATED = {
    "jit": True,
    "compiler": "shell",
    "jit_cleanup": False,
    "jit_options": {"flags": ["-O2", "-march=native"], "cleanup": False},
}


class Stages(Transcription):
    """A stage is a few nodes, and its state is the change so far in the elements that are held."""

    name, cold, warm = "fatrop", COLD, WARM
    allowance = 0.02  # its quickest runs stop at a local optimum over 1 % short

    def cold_starts(self) -> dict[str, Start]:
        """From the best cone angles it takes several times as long, or hangs."""
        return {name: start for name, start in super().cold_starts().items() if "63°" in name}

    def polished(self, run: Run) -> Run:
        """With its functions generated as C."""
        settings = {run.label: run.options | {"generated": True}}
        return next(iter(self.runs(settings, {"as C": run.start})), run)

    def _solver(self, options: Options) -> tuple[casadi.Function, Callable[[Start], Start]]:
        options = dict(options)
        size, is_generated = options.pop("nodes"), options.pop("generated", False)
        stages = [slice(first, first + size) for first in range(0, self._nodes, size)]
        state = casadi.SX.sym("state", len(self._held))
        free = np.repeat([[-np.inf], [np.inf]], len(self._held), axis=1)
        variables, bounds, gaps, gain = [state], [free], [], 0
        for stage in stages:
            matrices = self._matrices[stage]
            angles = casadi.SX.sym("angles", 2 * len(matrices))
            before, state = state, casadi.SX.sym("state", len(self._held))
            along, across = self._changes(angles, matrices)
            gain += along
            gaps.append(state - before - across)
            variables += [angles, state]
            bounds += [self._bounds(len(matrices)), free]
        constraints = casadi.vertcat(gaps[0], variables[0], *gaps[1:], state)
        program = {"x": casadi.vertcat(*variables), "f": -gain, "g": constraints}
        settings = {
            "print_time": False,
            "structure_detection": "auto",
            "equality": [True] * constraints.numel(),
            "fatrop": {"print_level": 0} | options,
        }
        settings |= _GENERATED if is_generated else {}
        with TemporaryDirectory() as folder, chdir(folder):
            solver = casadi.nlpsol("stages", "fatrop", program, settings)
        lower, upper = np.hstack(bounds)

        def arguments_from(start: Start) -> Start:
            """The states are those that its angles lead to."""
            values = [np.zeros(len(self._held))]
            for stage in stages:
                angles = start["x0"].reshape(2, -1)[:, stage].ravel()
                across = self._changes(casadi.DM(angles), self._matrices[stage])[1]
                values += [angles, values[-1] + across.full().ravel()]
            return {"x0": np.concatenate(values), "lbx": lower, "ubx": upper, "lbg": 0, "ubg": 0}

        return solver, arguments_from

    def _hangs(self, solve: Callable[[], object]) -> bool:
        """From some starts fatrop never finishes an iteration, so each is tried in a child."""

        def solve_or_die() -> None:
            signal.setitimer(signal.ITIMER_VIRTUAL, _LONGEST)
            solve()

        child = multiprocessing.get_context("fork").Process(target=solve_or_die)
        child.start()
        child.join()
        return child.exitcode != 0
