"""Albedo and infrared on the plate, against a sum over the body's surface."""

import numpy as np
import pytest

from ground.mission.sun import sun_track
from tests.support.forces import STEP, added_force, unit
from tests.support.real_field import real_coast

PRESSURE, AU = 1367 / 299_792_458, 1.495978707e11
GREY = {"reflectivity": 0.5, "specular_fraction": 0.3}


def surface_sum(flight, position, normal, count=200):
    """Each patch of the visible cap sends a ray, and each ray's momentum is followed."""
    body, film, sun = flight.orbit.body, flight.sail.optics, sun_track(flight, np.zeros(1))[0, :3]
    up = unit(position)
    east = unit(np.cross(up, [0.3, 0.5, 0.8]))
    horizon = np.arccos(body.radius / np.linalg.norm(position))
    polar, azimuth = (np.mgrid[:count, :count].reshape(2, -1, 1) + 0.5) / count
    polar, azimuth = horizon * polar, 2 * np.pi * azimuth
    level = np.cos(azimuth) * east + np.sin(azimuth) * np.cross(up, east)
    patches = np.cos(polar) * up + np.sin(polar) * level
    areas = body.radius**2 * np.sin(polar) * horizon * 2 * np.pi / count**2
    distances = np.linalg.norm(position - body.radius * patches, axis=1, keepdims=True)
    rays = (position - body.radius * patches) / distances
    incidence = rays @ normal[:, None]
    caught = (
        areas * np.sum(rays * patches, 1, keepdims=True) / np.pi / distances**2 * abs(incidence)
    )
    lit = np.maximum(patches @ unit(sun)[:, None], 0)

    front = np.sign(normal @ (sun - position)) * normal
    back = flight.sail.back_optics
    front = -normal if back else front
    on_front = rays @ front[:, None] < 0
    visible = np.where(on_front, film.reflectivity, (back or film).reflectivity)
    fraction = np.where(on_front, film.specular_fraction, (back or film).specular_fraction)
    emissivity = film.front_emissivity + film.back_emissivity
    absorbed = np.where(on_front, film.front_emissivity, film.back_emissivity)
    scatter = np.where(on_front, film.front_non_lambertian, -film.back_non_lambertian) * front
    emitted = film.front_emissivity * film.front_non_lambertian * front
    emitted -= film.back_emissivity * film.back_non_lambertian * front
    total = 0
    for exitance, reflectivity in (
        (body.albedo * lit, visible),
        (
            body.infrared.uniform / 4 + body.infrared.subsolar * lit,
            1 - absorbed if emissivity else visible,
        ),
    ):
        leaving = reflectivity * fraction * (rays - 2 * incidence * normal)
        leaving += reflectivity * (1 - fraction) * scatter
        leaving += (1 - reflectivity) * emitted / (emissivity or 1)
        total += np.sum(exitance * caught * (rays - leaving), axis=0)
    return PRESSURE * AU**2 / (sun @ sun) * total


@pytest.mark.parametrize(
    ("body", "optics", "height"),
    [
        ("earth", "nea-scout", 700e3),
        ("earth", "ideal", 300e3),
        ("earth", GREY, 35_786e3),
        ("moon", "jpl-square", 50e3),
        ("mars", "nea-scout", 400e3),
        ("venus", "jpl-square", 2000e3),
        ("mercury", "nea-scout", 500e3),
        ("earth", ("nea-scout", GREY), 700e3),
        ("moon", ("ideal", GREY), 50e3),
    ],
)
def test_the_force_is_the_sum_over_the_visible_surface(body, optics, height):
    """Errors are shares of the force on a plate that faces the ground under the Sun."""
    front, back = optics if isinstance(optics, tuple) else (optics, None)
    sail = {"optics": front, "back_optics": back, "area_m2": 80, "mass_kg": 16}
    flight, without = (
        real_coast({"body": body, "a_km": 20_000}, {"planetary_radiation": on}, sail=sail)
        for on in (True, False)
    )
    radius, sunward = flight.orbit.body.radius + height, unit(sun_track(flight, np.zeros(1))[0, :3])
    largest = np.linalg.norm(surface_sum(flight, radius * sunward, sunward))
    random = np.random.default_rng(2).normal(size=(12, 2, 3))
    terminator = [(np.cross(sunward, up), normal) for up, normal in random[:3]]
    for up, normal in [(sunward, sunward), (-sunward, sunward), *terminator, *random]:
        position = radius * unit(up)
        start = position - flight.orbit.velocity * STEP / 2
        found = added_force(flight, without, normal, position=start) / 5
        expected = surface_sum(flight, position, unit(normal))
        error = np.linalg.norm(found - expected)
        assert error < 0.001 * largest


def test_a_black_plate_at_night_takes_the_infrared_of_a_uniform_disc():
    """The pressure is ⅔ M/c (1 − cos³ of the disc's radius), and the Earth's M is 239 W/m²."""
    sail = {"optics": {"reflectivity": 0, "specular_fraction": 0}, "area_m2": 80, "mass_kg": 16}
    plain = {"sun_distance_scaling": False}
    flight, without = (
        real_coast({"a_km": 7000}, plain | {"planetary_radiation": on}, sail=sail)
        for on in (True, False)
    )
    up = -unit(sun_track(flight, np.zeros(1))[0, :3])
    expected = 5 * 2 / 3 * 239.2 / 299_792_458 * (1 - (1 - (6378.1363 / 7000) ** 2) ** 1.5) * up
    found = added_force(flight, without, up, position=7e6 * up)
    assert np.linalg.norm(found - expected) < 1e-3 * np.linalg.norm(expected)
