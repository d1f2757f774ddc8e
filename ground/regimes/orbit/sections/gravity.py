"""The [environment] table's gravity field, third bodies and planetary radiation."""

from datetime import datetime
from pathlib import Path

from ground.astro.bodies import Body
from ground.astro.gravity import GravityField, bundled_field
from ground.astro.third_bodies import large_bodies
from ground.formats.icgem import read_gravity_field
from ground.regimes.orbit.keys import EnvironmentSection, GravitySection
from ground.sections.problems import KeyProblem, named_file


def build_field(
    section: GravitySection | None, body: Body, epoch: datetime, folder: Path
) -> tuple[GravityField | None, tuple[str, ...]]:
    """Stated for the body's own GM and radius; and the warnings of its file."""
    if section is None:
        return None, ()
    degree, order = section.degree, section.degree if section.order is None else section.order
    if order > degree:
        raise KeyProblem("environment.gravity.order", f"it cannot exceed the degree, {degree}.")
    warnings: tuple[str, ...] = ()
    if section.file is not None:
        path = named_file(folder, section.file, "environment.gravity.file")
        field, warnings = read_gravity_field(path, degree, order, epoch.date(), body.mu)
        _require_same_body(field, body, path)
    elif bundled := bundled_field(body):
        field = bundled.truncated(degree, order)
    else:
        raise KeyProblem(
            "environment.gravity",
            f"only the Earth's and the Moon's fields are bundled. For {body.name}, name an ICGEM"
            " file or a PDS SHADR table, as in"
            f' gravity = {{ degree = {degree}, file = "field.gfc" }}.',
        )
    if order and body.path == "circle" and not body.spin:
        raise KeyProblem(
            "orbit.body.rotation_period_h",
            f"a gravity field of order {order} turns with {body.name}. Give its sidereal period, or"
            " use order = 0.",
        )
    return field.rescaled(body.mu, body.radius), warnings


def _require_same_body(field: GravityField, body: Body, path: Path) -> None:
    # An irregular body's reference sphere may enclose it, and be twice its mean radius.
    factor = 2.5 if body.path == "circle" else 1.01
    if abs(field.mu / body.mu - 1) > 0.01 or not 1 / factor < field.radius / body.radius < factor:
        raise KeyProblem(
            "environment.gravity.file",
            f"{path} is for a GM of {field.mu / 1e9:.7g} km³/s² and a radius of"
            f" {field.radius / 1e3:.6g} km, and {body.name} has {body.mu / 1e9:.7g} and"
            f" {body.radius / 1e3:.6g}. Check orbit.body, and the file's units.",
        )


def build_third_bodies(
    section: EnvironmentSection, body: Body, are_all_usual: bool
) -> tuple[str, ...]:
    key, names = "environment.third_bodies", list[str](section.third_bodies)
    if are_all_usual and "third_bodies" not in section.model_fields_set:
        names = ["sun"] if body.path == "circle" else list(large_bodies(body))
    for name in names:
        if name == body.path:
            raise KeyProblem(key, f'"{name}" is the central body. Remove it from this list.')
        if names.count(name) > 1:
            raise KeyProblem(key, f'"{name}" is given twice. Keep one.')
    if "sun" in names and section.sun == "fixed":
        raise KeyProblem(
            key,
            'the Sun\'s gravity follows its real path, and sun = "fixed" holds the sunlight still.'
            ' Use sun = "ephemeris", or remove "sun" from this list.',
        )
    return tuple(names)


def build_planetary_radiation(section: EnvironmentSection, body: Body) -> bool:
    if section.planetary_radiation and body.path == "sun":
        raise KeyProblem(
            "environment.planetary_radiation",
            "an orbit round the Sun has no planet below it. Remove this key.",
        )
    return section.planetary_radiation
