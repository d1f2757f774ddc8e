from gnc.actuators.attitude import normal_for_force as normal_for_force
from gnc.core import FlightCore as FlightCore
from gnc.events import Event as Event
from gnc.events import Mode as Mode
from gnc.line import LinkError as LinkError
from gnc.link.table import FlightTable as FlightTable
from gnc.own_law import Guide as Guide
