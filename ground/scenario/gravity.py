"""The [environment] table's gravity field, third bodies and planetary radiation."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ground.astro.bodies import Body
from ground.astro.gravity import GravityField, bundled_field
from ground.astro.orientation import true_equator
from ground.astro.timescales import days_since_j2000
from ground.scenario.problems import KeyProblem
from ground.scenario.schema import EnvironmentSection, GravitySection


def build_field(section: GravitySection | None, body: Body, folder: Path) -> GravityField | None:
    """Stated for the body's own GM and radius."""
    if section is None:
        return None
    degree, order = section.degree, section.degree if section.order is None else section.order
    if order > degree:
        raise KeyProblem("environment.gravity.order", f"it cannot exceed the degree, {degree}.")
    if (field := bundled_field(body)) is None:
        raise KeyProblem(
            "environment.gravity",
            f"only the Earth's and the Moon's fields are bundled. For {body.name}, name an ICGEM"
            f' file, as in gravity = {{ degree = {degree}, file = "field.gfc" }}.',
        )
    if order and body.path == "circle" and not body.spin:
        raise KeyProblem(
            "orbit.body.rotation_period_h",
            f"a gravity field of order {order} turns with {body.name}. Give its sidereal period, or"
            " use order = 0.",
        )
    return field.truncated(degree, order).rescaled(body.mu, body.radius)


def body_in_field(body: Body, field: GravityField | None, epoch: datetime) -> Body:
    """With the field's J2, and the true equator at the epoch."""
    if field is None:
        return body
    equator = true_equator(body, days_since_j2000(epoch))
    return replace(body, j2=float(field.zonals[2]), equator=equator)


def build_third_bodies(section: EnvironmentSection, body: Body) -> tuple[str, ...]:
    key, names = "environment.third_bodies", section.third_bodies
    for name in names:
        if name == body.path:
            raise KeyProblem(key, f'"{name}" is the central body. Remove it from this list.')
        if names.count(name) > 1:
            raise KeyProblem(key, f'"{name}" is given twice. Keep one.')
    if "sun" in names and section.sun == "fixed":
        raise KeyProblem(
            key,
            'the Sun\'s gravity follows its real path, and sun = "fixed" holds its light still.'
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
