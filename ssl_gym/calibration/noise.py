"""The cameras' noise, from what is left of robots' tracks once smooth motion is taken out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ssl_gym.calibration.estimate import MAD_TO_SIGMA, MODEL_ERROR, Findings, judged
from ssl_gym.calibration.robust import MIN_CASES, median
from ssl_gym.calibration.tracks import MIN_NOISE, Floats, Track

BLOCK = 50  # sightings behind each figure
MAX_POSITION_ERROR = 0.001  # m
MAX_HEADING_ERROR = 0.005  # rad
TOO_SHORT = f"needs {MIN_CASES * BLOCK} sightings of a robot in a log of raw vision"


class Noise(NamedTuple):
    """Standard deviations, one for each BLOCK of a robot's sightings."""

    positions: list[float]  # m
    headings: list[float]  # rad


def find_noise(robots: Sequence[Track]) -> Noise:
    """The noise in the tracks of `robots`."""
    noise = Noise([], [])
    for robot in robots:
        noise.positions.extend(_deviations(robot.t, np.array([robot.pos.real, robot.pos.imag])))
        if robot.heading is not None and (known := np.isfinite(robot.heading)).sum() > BLOCK:
            noise.headings.extend(_deviations(robot.t[known], np.unwrap([robot.heading[known]])))
    return noise


def _deviations(t: Floats, axes: Floats) -> list[float]:
    """By third differences, which no parabola has, scaled so that they keep the noise's size."""
    times = sliding_window_view(t, 4)
    weights = 1 / np.prod(times[:, :, None] - times[:, None, :] + np.eye(4), axis=2)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    thirds = np.abs(np.sum(sliding_window_view(axes, 4, axis=1) * weights, axis=2))
    blocks = thirds[:, : thirds.shape[1] // BLOCK * BLOCK].reshape(len(axes), -1, BLOCK)
    return (np.median(blocks, axis=(0, 2)) * MAD_TO_SIGMA).tolist() if blocks.size else []


def pool_noise(noises: Sequence[Noise]) -> Findings:
    """The settings that the `noises` of each log with raw vision determine."""
    found = {}
    for name, values, max_error in (
        ("position_noise", [v for each in noises for v in each.positions], MAX_POSITION_ERROR),
        ("heading_noise", [v for each in noises for v in each.headings], MAX_HEADING_ERROR),
    ):
        floor = max(MODEL_ERROR * float(np.median(values or [0.0])), MIN_NOISE)
        found[name] = judged(median(values, floor), max_error, TOO_SHORT)
    return found
