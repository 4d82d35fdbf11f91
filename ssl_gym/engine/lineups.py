"""Tracked robots into a Lineup, and out of one, quickly enough for a live tick."""

import struct
from collections.abc import Iterable
from math import atan2, cos, sin
from typing import Any

import numpy as np

from sim.lanes import each
from sim.record import CACHE_LINE
from sim.robot import MAX_ROBOTS
from ssl_gym.wire.frames import SeenRobot, new_robot

# A Lineup as it lies in memory: two sets of ids, padding, three rows of vectors and one of floats.
_VEL, _FACING, _SPIN, _NUMBERS = (MAX_ROBOTS * floats for floats in (2, 4, 6, 7))
_LAYOUT = struct.Struct(f"=2q{CACHE_LINE - 16}x{_NUMBERS}f")


class LineupWriter:
    """Overwrites one Lineup."""

    def __init__(self, lineup: Any) -> None:
        self._bytes = np.asarray(lineup).reshape(1).view(np.uint8).data

    def write(
        self, robots: Iterable[SeenRobot], turn: float = 1.0, holders: Iterable[int] = ()
    ) -> None:
        """`turn` is -1 to turn the field by 180 degrees, or 1. `holders` feel the ball."""
        numbers, present = [0.0] * _NUMBERS, 0
        for number, pos, heading, vel, spin in robots:
            x, y = number, MAX_ROBOTS + number
            numbers[x], numbers[y] = turn * pos.real, turn * pos.imag
            numbers[_VEL + x], numbers[_VEL + y] = turn * vel.real, turn * vel.imag
            numbers[_FACING + x], numbers[_FACING + y] = turn * cos(heading), turn * sin(heading)
            numbers[_SPIN + number] = spin
            present |= 1 << number
        holding = sum(1 << number for number in holders) & present
        _LAYOUT.pack_into(self._bytes, 0, present, holding, *numbers)


def robots_in(lineup: Any) -> list[SeenRobot]:
    """The robots that are present, in the order of their ids."""
    present, _, *numbers = _LAYOUT.unpack(np.asarray(lineup).tobytes())
    return [_robot(number, *numbers[number::MAX_ROBOTS]) for number in each(present)]


def _robot(number: int, *numbers: float) -> SeenRobot:
    x, y, vx, vy, cosine, sine, spin = numbers
    return new_robot((number, complex(x, y), atan2(sine, cosine), complex(vx, vy), spin))
