"""The bytes of one flight table, for tests that read or damage it."""

from ground.designing import design_mission
from tests.support.scenarios import mission

TABLE = design_mission(mission("jpl-inclination", guidance={"seed": "none"})).table.to_bytes()
