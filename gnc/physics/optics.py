"""The six optical coefficients of a sail film, and the presets."""

from typing import NamedTuple


class Optics(NamedTuple):
    """As light on one face finds the film. Here the front is that face."""

    reflectivity: float
    specular_fraction: float
    front_emissivity: float = 0.0
    back_emissivity: float = 0.0
    front_non_lambertian: float = 2 / 3
    back_non_lambertian: float = 2 / 3

    @property
    def coefficients(self) -> tuple[float, float, float]:
        """b1, b2 and b3 of the force law in `gnc.physics.sail`."""
        specular = self.reflectivity * self.specular_fraction
        diffuse = self.front_non_lambertian * (self.reflectivity - specular)
        emissivity = self.front_emissivity + self.back_emissivity
        imbalance = (
            self.front_emissivity * self.front_non_lambertian
            - self.back_emissivity * self.back_non_lambertian
        )
        thermal = (1 - self.reflectivity) * imbalance / emissivity if emissivity else 0.0
        return 1.0 - specular, 2.0 * specular, diffuse + thermal

    @property
    def from_behind(self) -> "Optics":
        """With the other face lit, if that reflects as this one does."""
        return self._replace(
            front_emissivity=self.back_emissivity,
            back_emissivity=self.front_emissivity,
            front_non_lambertian=self.back_non_lambertian,
            back_non_lambertian=self.front_non_lambertian,
        )


def mean_optics(one: Optics, other: Optics) -> Optics:
    """A film whose force is the mean of these two films', at every attitude."""
    reflectivity = (one.reflectivity + other.reflectivity) / 2
    _, b2, b3 = ((x + y) / 2 for x, y in zip(one.coefficients, other.coefficients, strict=True))
    specular = b2 / 2
    if reflectivity == 1.0:
        scatter = b3 / (1.0 - specular) if specular < 1.0 else 2 / 3
        return Optics(1.0, specular, front_non_lambertian=scatter)
    scatter = (one.front_non_lambertian + other.front_non_lambertian) / 2
    # The far face's coefficient is free, so it makes up what the diffuse term leaves of b3.
    thermal = (b3 - scatter * (reflectivity - specular)) / (1.0 - reflectivity)
    fraction = specular / reflectivity if reflectivity else 0.0
    return Optics(reflectivity, fraction, 0.5, 0.5, scatter, scatter - 2.0 * thermal)


PRESETS = {
    "ideal": Optics(1.0, 1.0),
    "jpl-square": Optics(0.88, 0.94, 0.05, 0.55, 0.79, 0.55),
    "nea-scout": Optics(0.91, 0.94, 0.025, 0.27, 0.79, 0.67),
}
