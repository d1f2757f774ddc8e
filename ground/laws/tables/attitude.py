"""The attitude loop's section of a flight table."""

from gnc.attitude.records import ATTITUDE
from gnc.records import Record, new_record
from ground.mission.common import Mission


def attitude_record(mission: Mission, vehicle: Record) -> Record:
    assert mission.attitude
    record = new_record(ATTITUDE)
    record["inertia"] = mission.attitude.inertia
    return record
