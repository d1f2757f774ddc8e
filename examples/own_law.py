"""A guidance law of your own. From this folder:

sailgnc fly acs3-tracked --guidance own_law:raise_orbit
"""

import numpy as np

from gnc import FlightTable, Guide


def raise_orbit(table: FlightTable) -> Guide:
    """Called each time a table is activated."""

    def guide(state: np.void, sunlight: np.ndarray, command: np.void) -> np.ndarray:
        """Thrust along the velocity, by the textbook law for a perfect mirror."""
        forward = state["velocity"] / np.linalg.norm(state["velocity"])
        along = forward @ sunlight
        side = forward - along * sunlight
        across = np.linalg.norm(side)
        cone = np.arctan2(np.sqrt(9 * along**2 + 8 * across**2) - 3 * along, 4 * across)
        return np.cos(cone) * sunlight + np.sin(cone) * side / max(across, 1e-12)

    return guide
