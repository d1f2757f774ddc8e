"""The layouts in which JPL's Small-Body Database (SBDB) and the Minor Planet Center (MPC) give
orbits, each as flat records under that service's own names.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ground.errors import InputError
from ground.formats.nesting import parse_json
from ground.formats.text import find_header, read_table

Flat = tuple[str, dict[str, Any]]  # its place in the file, and its values

# A line or two above it makes it JSON that is not valid, which is the thing to say.
_JSON = re.compile(r'(.*\n){0,2}?\s*(\[\s*)*\{\s*"')
_JSON_MARK = re.compile(
    r'(?i)"(argument_of_perihelion|perihelion_dist(ance)?|ascending_node|peri|argperi|om|mpc_orb)"'
    r'|"source" *: *"[^"]*(SBDB|Small-Body)|"moreInfo" *: *"[^"]*sbdb'
)
_COLUMNS = (("E", "OM"), ("E", "NODE"), ("ECCENTRICITY", "ASCENDING_NODE"))
# The lines of MPCORB.DAT and of CometEls.txt, up to their last element, which must be whole.
_GAP, _DECIMAL = r"[^\S\n]+", r"\d+\.\d+"


def _numbers(names: str) -> str:
    return "".join(f"{_GAP}(?P<{name}>{_DECIMAL})" for name in names.split())


_PLANET = re.compile(
    rf"(?m)^.{{7,20}} (?P<epoch>[I-L]\d\d[1-9A-C][1-9A-V]){_numbers('m peri node i e n')}"
    r" +(?P<a>\d+\.\d{7})"
)
_COMET = re.compile(
    rf"(?m)^.{{4,13}} (?P<year_of_perihelion>\d{{4}}) (?P<month_of_perihelion>\d\d)"
    rf"{_numbers('day_of_perihelion q e peri node')} +(?P<i>\d+\.\d{{4}})"
    r"(?: +(?P<epoch_year>\d{4})(?P<epoch_month>\d\d)(?P<epoch_day>\d\d))?"
)
_COMET_NAME = re.compile(r"\s(\d*[PCDXIA](?:-[A-Z]+)?/\S+(?: \S+)*)")
_PLANET_NAME = slice(166, 194)


def has_small_bodies(head: str) -> bool:
    if _JSON.match(head):
        return bool(_JSON_MARK.search(head))
    lines = head.split("\n", 100)[:100]
    return any(find_header(lines, names) for names in _COLUMNS) or any(map(_one_line, lines))


def flat_records(text: str, path: Path) -> Iterator[Flat]:
    lines = text.split("\n")
    if _JSON.match(text):
        found = _from_json(parse_json(text, path), path)
        yield from ((f"{path}, record {number}", each) for number, each in enumerate(found, 1))
    elif names := next((names for names in _COLUMNS if find_header(lines, names)), None):
        yield from ((f"{path}, line {line}", row) for line, row in read_table(text, path, names))
    else:
        yield from _from_lines(lines, path)


def _one_line(line: str) -> re.Match[str] | None:
    return _PLANET.match(line) or _COMET.match(line)


def _from_lines(lines: list[str], path: Path) -> Iterator[Flat]:
    """Whatever is above the first orbit is the file's own description."""
    has_begun = False
    for number, line in enumerate(lines, 1):
        where = f"{path}, line {number}"
        if match := _one_line(line):
            comet = _COMET_NAME.search(line)
            name = line[_PLANET_NAME] if match.re is _PLANET else comet[1] if comet else ""
            has_begun = True
            yield where, match.groupdict() | {"fullname": name.strip() or line.split()[0]}
        elif has_begun and line.strip() and not line.startswith("#"):
            raise InputError(f"{where}: this is not a whole orbit in the MPC's one-line format.")


def _from_json(value: Any, path: Path) -> Iterator[dict[str, Any]]:
    if isinstance(value, list):
        for each in value:
            yield from _from_json(each, path)
    elif isinstance(value, dict):
        try:
            yield from _from_object(value, path)
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"{path}: this is not a whole answer from the SBDB or the MPC. Download it again."
            ) from None


def _from_object(value: dict[str, Any], path: Path) -> Iterator[dict[str, Any]]:
    if "mpc_orb" in value:
        yield from _from_json(value["mpc_orb"], path)
    elif "COM" in value:  # the cometary elements of the MPC's mpc_orb format
        elements, names = value["COM"], value.get("designation_data", {})
        yield dict(
            zip(elements["coefficient_names"], elements["coefficient_values"], strict=True)
        ) | {
            "epoch": value["epoch_data"]["epoch"],
            "equinox": value.get("system_data", {}).get("refsys"),
            "number": names.get("permid"),
            "name": names.get("name") or names.get("iau_name"),
            "designation": names.get("unpacked_primary_provisional_designation"),
        }
    elif "fields" in value:  # the SBDB's query
        yield from (dict(zip(value["fields"], row, strict=True)) for row in value.get("data", []))
    elif "orbit" in value:  # its lookup
        orbit = value["orbit"]
        yield {each["name"]: each["value"] for each in orbit["elements"]} | {
            "epoch": orbit["epoch"],
            "equinox": orbit.get("equinox"),
            "fullname": value.get("object", {}).get("fullname"),
        }
    elif "list" in value:
        names = ", ".join(str(each["pdes"])[:30] for each in value["list"][:5])
        raise InputError(
            f"{path}: the SBDB found several objects, and gave their list in place of an orbit. Ask"
            f" again for one designation, such as: {names}."
        )
    elif "message" in value:
        said = " ".join(value["message"].split())[:300]
        raise InputError(
            f'{path}: the service gave no orbit, and said: "{said}". Correct the request, and'
            " download it again."
        )
    else:
        yield value
