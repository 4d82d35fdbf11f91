"""Omni-wheel kinematics for any layout of three or more wheels.

A wheel sits at an angle counter-clockwise from the dribbler and rolls at right angles to its arm.
Its speed is that of its rim in m/s, positive when it turns the robot counter-clockwise. A body
velocity is `forward + 1j * left` in the robot's frame.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.errors import InputError


class Wheels:
    """A drive: wheel `angles` in radians, `arm` metres from the robot's centre."""

    def __init__(self, angles: Sequence[float], arm: float) -> None:
        radians = np.asarray(angles, dtype=float)
        if not (np.isfinite(radians).all() and 0 < arm < math.inf):
            raise InputError("wheel angles must be numbers, and their arm a length above 0")
        directions = np.column_stack([-np.sin(radians), np.cos(radians), np.ones_like(radians)])
        if len(radians) < 3 or np.linalg.matrix_rank(directions, tol=1e-3) < 3:
            raise InputError("a drive needs wheels at three or more different angles")
        self._to_wheels = directions * (1.0, 1.0, arm)
        self._to_body = np.linalg.pinv(self._to_wheels)

    @classmethod
    def from_degrees(cls, angles: Sequence[float], arm: float) -> "Wheels":
        """A drive whose wheel angles are given in degrees."""
        return cls([math.radians(angle) for angle in angles], arm)

    def __len__(self) -> int:
        return len(self._to_wheels)

    def speeds(self, velocity: complex, spin: float = 0.0) -> NDArray[np.float64]:
        """The speed of each wheel for a body velocity and a turn rate in rad/s."""
        return self._to_wheels @ (velocity.real, velocity.imag, spin)

    def motion(self, speeds: ArrayLike) -> tuple[complex, float]:
        """The body velocity and turn rate that fit the wheel speeds best, by least squares."""
        forward, left, spin = self._to_body @ np.asarray(speeds, dtype=float)
        return complex(forward, left), float(spin)

    def top_speed(self, direction: ArrayLike, wheel_speed: float) -> NDArray[np.float64]:
        """How fast the robot can go in each `direction` of its own frame, without turning."""
        angle = np.asarray(direction, dtype=float)
        unit = np.stack([np.cos(angle), np.sin(angle)], axis=-1)
        return wheel_speed / np.abs(unit @ self._to_wheels[:, :2].T).max(axis=-1)


# In the simulation protocol's order: front right, back right, back left, front left.
FOUR_WHEELS = Wheels.from_degrees((-60, -135, 135, 60), arm=0.09)
# In the order of the U-bot paper's equation 2. It does not give the arm.
U_BOT_WHEELS = Wheels.from_degrees((-60, 60, 180), arm=0.09)
