"""A packed scenario on its way to a worker, which may share no files with the campaign."""

import pickle
import threading
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from ground.errors import SolverError
from ground.scenario.packed import PackedScenario
from hil.campaign.study import Job, Worker

_LAWS_IN_USE = threading.Lock()  # a process has one module and one law of each name


def as_parcel(source: PackedScenario) -> bytes:
    return pickle.dumps(replace(source, laws={}))


def run_job(worker: Worker, job: Job, parcel: bytes) -> Job:
    if (source := _unpacked(parcel)).packed_laws is None:
        return worker(_ready(source), job)
    with _LAWS_IN_USE:
        return worker(_ready(source), job)


@lru_cache(maxsize=1)
def _unpacked(parcel: bytes) -> PackedScenario:
    return pickle.loads(parcel)


@lru_cache(maxsize=1)
def _ready(source: PackedScenario) -> PackedScenario:
    """The campaign has built this mission, so a failure here is the worker's and not a run's."""
    from distributed import get_worker

    try:
        if source.packed_laws:
            scratch = Path(get_worker().local_directory, f"sailgnc-{source.digest}").absolute()
            source = replace(source, laws=source.packed_laws.load(scratch))
        source.mission()
    except (ValueError, OSError) as error:
        raise SolverError(
            f"the worker at {get_worker().address} cannot fly this scenario: {error}"
        ) from None
    return source
