"""Fuzzing the decoders of frames, packets and flight tables."""

import os
import subprocess
import sys

import pytest

from gnc.link.packets import pack
from gnc.messages.protocol import Kind
from tests.support.scenarios import REPOSITORY
from tests.support.tables import TABLE


@pytest.mark.validate
def test_fuzzing_finds_nothing(tmp_path):
    pytest.importorskip("atheris")
    (tmp_path / "table").write_bytes(TABLE[:-4])
    (tmp_path / "frame").write_bytes(pack(Kind.STATE, 7, bytes(range(40))))
    environment = os.environ | {"PYTHONPATH": str(REPOSITORY)}
    command = [
        sys.executable,
        "-m",
        "tests.support.fuzz",
        "-seed=1",
        "-runs=20000",
        "-timeout=5",
        ".",
    ]
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert "Done 20000 runs" in result.stderr, result.stderr[-2000:]
