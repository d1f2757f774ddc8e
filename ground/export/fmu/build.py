"""`sailgnc.fmu`: the native library, with the FMI functions and its description."""

import hashlib
import platform
import struct
import uuid
import zipfile
from collections.abc import Sequence
from pathlib import Path
from string import Template

from gnc.core import FlightCore
from gnc.records import Record
from gnc.table import FlightTable
from ground.export.fmu.description import IDENTIFIER, LOG_CATEGORY, model_description
from ground.export.fmu.variables import Variable, fmu_variables, telemetry_members, telemetry_names
from ground.export.header import bytes_in_c
from ground.export.image import C_FLAGS, Image
from ground.export.tools import run
from ground.mission.common import Mission

FLAGS = ("-fPIC",)  # for its library
PLATFORM = f"linux{8 * struct.calcsize('P')}"  # FMI 2.0 does not name the processor

_SOURCES = Path(__file__).parent


def binary_platform() -> str:
    return f"Linux on {platform.machine()}"


def build_fmu(
    mission: Mission, tables: Sequence[FlightTable], image: Image, first: Record, folder: Path
) -> Path:
    """`folder` holds the `image`, built with `FLAGS`. `first` is the flight's first state."""
    cores = [FlightCore(table) for table in tables]
    variables = fmu_variables(cores, mission.messages, first)
    digest = hashlib.sha256(repr((variables, image.tables, mission.table_steps)).encode())
    guid = f"{{{uuid.UUID(bytes=digest.digest()[:16])}}}"
    (folder / "model.h").write_text(_model(mission, cores, image, variables, guid), "utf-8")
    (folder / "exports.map").write_text("{ global: fmi2*; local: *; };\n", "utf-8")
    linking = "-shared", "-Wl,--version-script=exports.map,--gc-sections,--no-undefined", "-s"
    sources = str(_SOURCES / "fmi2.c"), "libsailgnc.a", "-lm"
    run(
        image.board,
        "gcc",
        *C_FLAGS,
        *FLAGS,
        "-I.",
        *linking,
        *sources,
        "-o",
        "fmu.so",
        folder=folder,
    )
    contents = {
        "modelDescription.xml": model_description(mission, variables, guid),
        f"binaries/{PLATFORM}/{IDENTIFIER}.so": (folder / "fmu.so").read_bytes(),
    }
    with zipfile.ZipFile(path := folder / f"{IDENTIFIER}.fmu", "w") as archive:
        for name, content in contents.items():
            entry = zipfile.ZipInfo(name)  # undated, so that the same export gives the same file
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path


def _model(
    mission: Mission,
    cores: Sequence[FlightCore],
    image: Image,
    variables: Sequence[Variable],
    guid: str,
) -> str:
    names, tables, phases = telemetry_names(cores), [], []
    for index, (step, core, table) in enumerate(
        zip((0, *mission.table_steps), cores, image.tables, strict=True)
    ):
        members = telemetry_members(core)
        places = [f"IN_COMMAND({members[name]})" if name in members else "0" for name in names]
        tables.append(
            f"static _Alignas(8) const uint8_t TABLE_{index}[] = {{\n{bytes_in_c(table)}\n}};"
        )
        start = step * mission.step
        phases.append(
            f"    {{{start!r}, TABLE_{index}, {len(table)}, {{{', '.join(places) or 0}}}}},"
        )
    return Template((_SOURCES / "model.h.in").read_text("utf-8")).substitute(
        guid=guid,
        log_category=LOG_CATEGORY,
        telemetry_count=max(len(names), 1),
        variables="\n".join(
            f'    {{"{v.name}", offsetof(struct values, {v.member}), {v.storage},'
            f" {v.causality.upper()}, {v.start!r}}},"
            for v in variables
        ),
        tables="\n".join(tables),
        phases="\n".join(phases),
    )
