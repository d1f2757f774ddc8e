"""The keys of the [navigation] table."""

from typing import Annotated

from pydantic import Field

from ground.mission.orbit import Navigation
from ground.scenario.keys.section import Section


class NavigationSection(Section):
    filter: bool | None = None
    position_noise_km: Annotated[float, Field(ge=0, le=1e6)] | None = None
    velocity_noise_m_s: Annotated[float, Field(ge=0, le=1e4)] | None = None
    thrust_uncertainty: Annotated[float, Field(ge=0, le=10)] = Navigation.thrust
    drag_uncertainty: Annotated[float, Field(ge=0, le=10)] = Navigation.drag
    film_uncertainty: Annotated[float, Field(ge=0, le=1)] | None = None
    max_outage_s: Annotated[float, Field(ge=0, le=1e10)] | None = None
