"""Records declared as classes."""

import pickle
from typing import Any, Generic, TypeVar

import numpy as np
import pytest

from gnc.records import Array, Records, Struct, array, scalar

Settings = TypeVar("Settings")
BEARING = np.dtype([("friction", "<f4")])
MOTOR = [("on", "?"), ("current", "<f8")]


class Motor(Struct):
    on: bool
    current: float


class Wheels(Struct):
    count: int
    failed: int = scalar(dtype="<u4")
    axes: Array = array((2, 3))
    mean: Array = array(2, dtype="<f4")  # np.void has a method of this name
    motor: Motor
    spares: Records[Motor] = array(2)
    bearing: Any = scalar(dtype=BEARING)


class Driven(Motor, Generic[Settings]):
    settings: Settings


def test_the_dtype_is_the_packed_one_that_numpy_would_make():
    by_hand = [("count", "<i8"), ("failed", "<u4"), ("axes", "<f8", (2, 3)), ("mean", "<f4", 2)]
    by_hand += [("motor", MOTOR), ("spares", MOTOR, 2), ("bearing", BEARING)]
    assert Wheels.dtype.descr == np.dtype(by_hand).descr


def test_attributes_and_keys_reach_the_same_bytes():
    block = Wheels.zeros(1)
    block[0].spares[1].current = 2.0
    block[0].mean[:] = 3, 4
    block[0]["count"] = 5
    assert block["spares"]["current"].tolist() == [[0, 2]]
    assert block["mean"].tolist() == [[3, 4]]
    assert Wheels.over(block.tobytes())[0].count == Wheels.over(block)[0].count == 5
    assert pickle.loads(pickle.dumps(block[0].copy())).count == 5
    with pytest.raises(AttributeError):
        block[0].cuont = 1


def test_an_open_field_follows_those_of_the_base():
    driven = np.zeros(1, Driven.completed(settings=BEARING))[0]
    assert driven.dtype == np.dtype([*MOTOR, ("settings", BEARING)])
    assert driven.settings["friction"] == driven.current == 0


def test_equal_layouts_of_a_class_are_one_object_since_numba_compares_others_slowly():
    again = np.dtype([("friction", "<f4")])
    assert Driven.completed(settings=again) is Driven.completed(settings=BEARING)
    plain, declared = (Driven.completed(settings=x) for x in (np.dtype(MOTOR), Motor.dtype))
    assert plain == declared and np.zeros(1, declared)[0].settings.current == 0


def test_a_declaration_that_would_mislead_is_refused():
    with pytest.raises(TypeError, match="array"):

        class Shapeless(Struct):
            position: Array

    with pytest.raises(TypeError, match="no default"):

        class Preset(Struct):
            gain: float = 1.0

    with pytest.raises(TypeError, match="named copy"):

        class Hiding(Struct):
            copy: int
