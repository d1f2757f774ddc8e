"""The six optical coefficients of a sail film, and the presets."""

from typing import NamedTuple


class Optics(NamedTuple):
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


PRESETS = {
    "ideal": Optics(1.0, 1.0),
    "jpl-square": Optics(0.88, 0.94, 0.05, 0.55, 0.79, 0.55),
    "nea-scout": Optics(0.91, 0.94, 0.025, 0.27, 0.79, 0.67),
}
