"""The flight table's section for the sail's two faces."""

from gnc.faces.stage import Faces
from gnc.vehicle import Vehicle
from ground.mission.sail import FRONT, Sail


def faces_record(sail: Sail, vehicle: Vehicle) -> Faces:
    faces = Faces.new()
    faces.lit_face = sail.lit_face
    faces.front_b[:], faces.back_b[:] = (film.coefficients for film in sail.films)
    if sail.lit_face == FRONT:  # a course may have been planned on an estimate of the film
        faces.front_b[:] = vehicle.b
    return faces
