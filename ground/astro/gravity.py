"""Spherical-harmonic gravity fields, and those that come with sailgnc."""

import hashlib
import math
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from gnc.records import Array
from ground.astro.bodies import Body
from ground.astro.orientation import true_equator
from ground.astro.timescales import days_since_j2000

MAX_DEGREE = 70
# Each model's name, GM and reference radius. The layout and the credits are in fields/README.md.
_BUNDLED = {
    "earth": ("EGM96", 3.986004415e14, 6_378_136.3),
    "moon": ("GRGM1200A", 4.9028001224453e12, 1_738_000.0),
}


@dataclass(frozen=True, eq=False, repr=False)
class GravityField:
    """The coefficients are fully normalised, by degree and order, and zero below degree 2."""

    name: str
    mu: float
    radius: float
    cosine: Array
    sine: Array

    @property
    def degree(self) -> int:
        return len(self.cosine) - 1

    @property
    def order(self) -> int:
        return self.cosine.shape[1] - 1

    @property
    def zonals(self) -> Array:
        """Jn by degree, not normalised."""
        return -self.cosine[:, 0] * np.sqrt(2 * np.arange(self.degree + 1) + 1)

    def power(self, radius: float) -> Array:
        """Each term's mean square acceleration over a sphere of this radius."""
        n = np.arange(self.degree + 1)[:, None]
        fall = (self.mu / radius**2) ** 2 * (self.radius / radius) ** (2 * n)
        return (self.cosine**2 + self.sine**2) * (n + 1) * (2 * n + 1) * fall

    def truncated(self, degree: int, order: int) -> "GravityField":
        if not (0 <= order <= min(degree, self.order) and degree <= self.degree):
            raise ValueError(f"{self.name} has no {degree} × {order} part.")
        kept = np.s_[: degree + 1, : order + 1]
        return replace(self, cosine=self.cosine[kept].copy(), sine=self.sine[kept].copy())

    def rescaled(self, mu: float, radius: float) -> "GravityField":
        """The same accelerations, stated for another GM and reference radius."""
        scale = self.mu / mu * (self.radius / radius) ** np.arange(self.degree + 1)[:, None]
        return GravityField(self.name, mu, radius, scale * self.cosine, scale * self.sine)

    def __repr__(self) -> str:
        """Designs are cached by their inputs' repr, so it must tell any two fields apart."""
        digest = hashlib.sha256(self.cosine.tobytes() + self.sine.tobytes()).hexdigest()[:16]
        size = f"{self.degree}x{self.order}"
        return f"GravityField({self.name!r}, {size}, {self.mu!r}, {self.radius!r}, {digest})"


def bundled_field(body: Body) -> GravityField | None:
    if body.path not in _BUNDLED:
        return None
    name, mu, radius = _BUNDLED[body.path]
    packed = np.load(Path(__file__).with_name("fields") / f"{name.lower()}.npy")
    sine = np.zeros_like(packed)
    sine[:, 1:] = np.triu(packed, 1).T[:, :-1]
    return GravityField(name, mu, radius, np.tril(packed), sine)


def body_in_field(body: Body, field: GravityField | None, epoch: datetime) -> Body:
    """With the field's J2, and the true equator at the epoch."""
    if field is None:
        return body
    equator = true_equator(body, days_since_j2000(epoch))
    return replace(body, j2=float(field.zonals[2]), equator=equator)


def normalising_factor(degree: int, order: int) -> float:
    """A coefficient that is not normalised, over its fully normalised value."""
    ratio = math.factorial(degree - order) / math.factorial(degree + order)
    return math.sqrt((2 if order else 1) * (2 * degree + 1) * ratio)
