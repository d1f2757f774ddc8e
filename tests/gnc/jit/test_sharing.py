"""Each law, the filter, the attitude loop and the truth are compiled once, whatever the mix."""

from importlib import import_module

import numpy as np
import pytest

from gnc import precompile
from gnc.core import FlightCore, core_layout
from gnc.executive import compile_step
from gnc.guidance.registry import LAWS, find_law
from gnc.jit import cache, kernel, machine_code
from gnc.jit.dispatcher import kinds_of
from gnc.navigation.orbit_filter import navigate
from ground import load_mission
from ground.designing import design_to_fly

PARTS = {
    "gnc.navigation.orbit_filter": "navigate",
    "gnc.attitude.loop": "after_guidance",
    "hil.truth.inertial.propagator": "advance",
    "gnc.guidance.sun_pointing": "guide",
}


def step_of(name, is_filtered):
    law = find_law(name)
    arguments = np.zeros(1, core_layout(law)), np.zeros((0, 0))
    return compile_step(law, is_filtered).part(kinds_of(arguments))


def separate(part):
    return {name for name, piece in part.pieces.items() if piece.is_separate} - {part.symbol}


def test_a_new_mix_of_law_and_filter_optimises_only_the_executive(monkeypatch):
    for name, is_filtered in [("per-orbit", False), ("local", True)]:
        machine_code.assemble(navigate.py_func, step_of(name, is_filtered))
    optimised, optimise = [], machine_code._optimised
    monkeypatch.setattr(
        machine_code, "_optimised", lambda *given: optimised.append(given[1]) or optimise(*given)
    )
    mix = step_of("per-orbit", True)
    machine_code.assemble(navigate.py_func, mix)
    assert all("executive" in symbol for symbol in optimised)
    new = mix.pieces.keys() - {*step_of("per-orbit", False).pieces, *step_of("local", True).pieces}
    assert new and all("executive" in symbol for symbol in new)
    assert any("navigate" in x for x in separate(mix)) and any("solve" in x for x in separate(mix))


def test_a_caller_runs_on_the_object_file_of_a_large_callee(tmp_path, monkeypatch):
    monkeypatch.setattr("gnc.jit.parts._SEPARATE_BYTES", 0)
    for module in (cache, machine_code):
        monkeypatch.setattr(module, "cache_folder", lambda: tmp_path)
    halved = kernel(lambda x: x / 2)
    assert kernel(lambda x: halved(x) + 1)(3.0) == 2.5
    assert kernel(lambda x: halved(x) - 1)(3.0) == 0.5
    assert len(list((tmp_path / "kernels/objects").iterdir())) == 3


@pytest.mark.parametrize("edited", PARTS)
def test_an_edit_to_one_part_rebuilds_no_other(edited, monkeypatch):
    kernels = {name: getattr(import_module(name), each) for name, each in PARTS.items()}
    kernels |= {LAWS[name]: find_law(name).guide for name in LAWS}
    read, digests = cache._read_module, []
    for change in ("", "an edit"):
        monkeypatch.setattr(
            cache, "_read_module", lambda x, c=change: (read(x)[0] + c * (x == edited), read(x)[1])
        )
        digests.append({x: cache.source_digest.__wrapped__(k.modules) for x, k in kernels.items()})
    assert {name for name in kernels if digests[0][name] != digests[1][name]} == {edited}


def test_what_is_compiled_ahead_is_what_the_core_then_calls():
    table = design_to_fly(load_mission("acs3-wheels")).table
    core = FlightCore(table)
    called = {(each, kinds_of(arguments)) for each, arguments in core.attitude.calls.values()}
    called.add((core.kernel, kinds_of((core.block, core.grid))))
    ahead = precompile._calls(table.law, is_filtered=False, is_rigid=True)
    assert {(each, kinds_of(arguments)) for each, arguments in ahead} == called
