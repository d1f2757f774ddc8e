"""Other readers get our states and attitudes back from the CCSDS OEM and AEM files."""

from datetime import UTC, datetime

import ccsds_ndm
import numpy as np
import pytest
from oem import OrbitEphemerisMessage

from hil.harness import fly
from hil.recording import Recording
from tests.support.scenarios import mission


def test_other_readers_get_our_states_and_attitudes_back():
    folder = fly(mission("acs3-raise-circular", name="=SUM(A1) <b>é\n", duration_days=0.02)).folder
    truth = np.concatenate(list(Recording(folder).steps()))["truth"]
    *states, _ = OrbitEphemerisMessage.open(folder / "trajectory.oem").states
    assert np.array([s.position for s in states]) == pytest.approx(
        truth["position"] / 1e3, abs=1e-8
    )
    assert np.array([s.velocity for s in states]) == pytest.approx(
        truth["velocity"] / 1e3, abs=1e-11
    )
    attitudes = ccsds_ndm.from_file(str(folder / "attitude.aem")).segments[0].data.attitude_states
    assert attitudes[-2].values == pytest.approx(np.roll(truth["quaternion"][-1], -1), abs=1e-11)

    # Read as a starting orbit, between two of its rows, it carries on the same path.
    later = mission(
        "acs3-tracked",
        epoch=datetime(2022, 7, 1, 0, 1, 44, tzinfo=UTC),
        orbit={"file": str((folder / "trajectory.oem").absolute())},
    )
    assert later.orbit.position == pytest.approx(
        truth["position"][10] + 4 * truth["velocity"][10], abs=70
    )
