"""The true sail's film, for the truth's records."""

from typing import Any

from ground.mission.common import Mission


def true_film(mission: Mission) -> tuple[Any, ...]:
    """The fields of a `Film`: as any days before the flight left it, with its loss to come."""
    truth = mission.truth
    sail = mission.sail.with_films(truth.optics, truth.back_optics)
    loss, to_go, left = truth.reflectivity_loss, truth.loss_time - mission.age, 1.0
    if to_go <= 0:
        left, loss, to_go = 1 - loss, 0.0, truth.loss_time
    elif mission.age:
        left = 1 - loss * mission.age / truth.loss_time
        loss = 1 - (1 - loss) / left
    front, back = (film._replace(reflectivity=left * film.reflectivity) for film in sail.films)
    return *front, loss, to_go, sail.back_optics is not None, tuple(back)
