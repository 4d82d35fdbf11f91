"""The compiled arithmetic of `flight`: a Kalman filter's two steps, in place on one matrix.

Its columns are x, y, z and their rates. Its rows are their covariance, their mean, and scratch.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sim.ball import GRAVITY
from sim.jit import compiled, kernel

AIR_NOISE = 0.003  # m^2/s^3 in any direction
DRAG_NOISE = 0.005  # 1/s, times the square of the velocity, along it
PARALLAX_ERROR = 0.004  # noise that grows with the height, as a share of the parallax

X, Y, Z, VX, VY, VZ = range(6)
AXES, SIZE = 3, 6
MEAN, COUPLING = SIZE, SIZE + 1  # rows
Belief = Any


def new_belief(mean: Sequence[float], errors: Sequence[Sequence[float]]) -> Belief:
    """A belief with these independent errors, each one standard deviation of the whole state."""
    belief, rows = np.zeros((SIZE + 2, SIZE)), np.array(errors)
    belief[:SIZE], belief[MEAN] = rows.T @ rows, mean
    return belief


@kernel
def advance(belief: Belief, dt: float, falling: bool) -> None:
    """Predict `dt` seconds on, with no bounce."""
    for axis in range(AXES):
        for row in range(MEAN + 1):
            belief[row, axis] += dt * belief[row, AXES + axis]
        for column in range(SIZE):
            belief[axis, column] += dt * belief[AXES + axis, column]
    if falling:
        belief[MEAN, Z] -= 0.5 * GRAVITY * dt * dt
        belief[MEAN, VZ] -= GRAVITY * dt
    for row in range(VX, SIZE):
        belief[row, row] += AIR_NOISE * abs(dt)
        for column in range(VX, SIZE):
            belief[row, column] += DRAG_NOISE * abs(dt) * belief[MEAN, row] * belief[MEAN, column]


@kernel
def correct(
    belief: Belief, pos: complex, lean: complex, z: float, variance: float
) -> tuple[float, float]:
    """Take in a sighting. Returns its squared miss in deviations, and its log likelihood."""
    variance += (PARALLAX_ERROR * abs(lean) * belief[MEAN, Z]) ** 2
    miss_x, spread_x = _measure(belief, X, lean.real, pos.real, variance)
    miss_y, spread_y = _measure(belief, Y, lean.imag, pos.imag, variance)
    miss_z, spread_z = _measure(belief, Z, 0.0, z, variance) if z > 0.0 else (0.0, 1.0)
    surprise = miss_x**2 / spread_x + miss_y**2 / spread_y + miss_z**2 / spread_z
    return surprise, -0.5 * (surprise + math.log(spread_x * spread_y * spread_z))


@compiled
def _measure(
    belief: Belief, axis: int, lean: float, value: float, variance: float
) -> tuple[float, float]:
    """Take in a measured `axis + lean * z`. Returns its miss, and the variance expected of that."""
    for column in range(SIZE):
        belief[COUPLING, column] = belief[axis, column] + lean * belief[Z, column]
    spread = belief[COUPLING, axis] + lean * belief[COUPLING, Z] + variance
    miss = value - belief[MEAN, axis] - lean * belief[MEAN, Z]
    for column in range(SIZE):
        gain = belief[COUPLING, column] / spread
        belief[MEAN, column] += gain * miss
        for row in range(SIZE):
            belief[row, column] -= gain * belief[COUPLING, row]
    return miss, spread
