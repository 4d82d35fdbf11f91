"""The cameras' noise, from what is left of robots' tracks once smooth motion is taken out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ssl_gym.calibration.estimate import MODEL_ERROR, Findings, judged
from ssl_gym.calibration.robust import median
from ssl_gym.calibration.tracks import MIN_NOISE, Floats, Track

BLOCK = 100  # sightings behind each figure
JITTER = 0.2  # share of a frame by which evenly spaced sightings may be off
MAX_POSITION_ERROR = 0.001  # m
MAX_HEADING_ERROR = 0.005  # rad
_MEDIAN_THIRD = 0.6745 * np.sqrt(20)  # standard deviations in white noise's third difference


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
    steps = np.diff(t)
    even = np.ptp(sliding_window_view(steps, 3), axis=1) < JITTER * np.median(steps)
    thirds = np.abs(np.diff(axes, 3)[:, even])
    blocks = thirds[:, : thirds.shape[1] // BLOCK * BLOCK].reshape(len(axes), -1, BLOCK)
    return (np.median(blocks, axis=(0, 2)) / _MEDIAN_THIRD).tolist() if blocks.size else []


def pool_noise(noises: Sequence[Noise]) -> Findings:
    """The settings that the `noises` of each log with raw vision determine."""
    found = {}
    for name, values, max_error in (
        ("position_noise", [v for each in noises for v in each.positions], MAX_POSITION_ERROR),
        ("heading_noise", [v for each in noises for v in each.headings], MAX_HEADING_ERROR),
    ):
        floor = max(MODEL_ERROR * float(np.median(values or [0.0])), MIN_NOISE)
        found[name] = judged(median(values, floor), max_error, "needs raw vision of robots")
    return found
