"""Robots' limits from their runs: straight starts, straight stops and stretches at one speed.

A robot often does less than it can, and a collision makes it do more. So a limit is the highest
figure on which several runs agree.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.signal import savgol_filter

from ssl_gym.calibration.estimate import MODEL_ERROR, Estimate, Measured, Undetermined
from ssl_gym.calibration.tracks import Floats, Points, Track, stretches

ACCELERATION_NOISE = 0.25  # m/s^2 that smoothing may leave
MIN_SMOOTHING = 0.1  # s
MIN_ACCELERATION = 0.6  # m/s^2; less is cruising
MIN_SPEED_CHANGE = 0.6  # m/s over a start or stop
AT_REST = 0.5  # m/s below which a start begins and a stop ends
STRAIGHT = 0.95  # cosine between velocity and acceleration
MIN_CRUISE = 0.2  # s
APPROACH = 0.4  # s before or after a cruise, in which the speed must differ by MIN_APPROACH
MIN_APPROACH = 0.5  # m/s; a limit cuts the speed off sharply, where a gentle path rounds it off
MAX_FADE = 0.35  # share by which the acceleration of a robot at its limit may drift in one run
MIN_RUN_SIGHTINGS = 6
MIN_AGREEING = 3  # runs
AGREEING_SHARE = 0.05  # of all runs
AGREEMENT = 0.05  # share of a value
SHORTFALL = 0.95  # share of the commanded speed below which a robot is at its limit


class Run(NamedTuple):
    """A start, stop or cruise."""

    kind: str  # the setting that it speaks of: acceleration, braking or max_speed
    measured: Measured
    t: Floats  # s
    speed: Floats  # m/s, smoothed
    asked: float | None  # m/s commanded meanwhile


def find_runs(robot: Track) -> list[Run]:
    """The starts, stops and cruises in one track."""
    period = float(np.median(np.diff(robot.t)))
    # The curvature of a parabola through n points over T seconds errs by sqrt(720 / n) / T^2.
    smoothing = (robot.noise() * np.sqrt(720 * period) / ACCELERATION_NOISE) ** 0.4
    half = max(round(max(smoothing, MIN_SMOOTHING) / period / 2), 2)
    t = np.arange(robot.t[0], robot.t[-1], period)
    if len(t) <= 4 * half:
        return []
    pos = np.interp(t, robot.t, robot.pos)
    vel, acc = (_derivative(pos, order, half, period) for order in (1, 2))
    speed, gain = np.abs(vel), (acc * np.exp(-1j * np.angle(vel))).real
    kinds = {
        "acceleration": gain > MIN_ACCELERATION,
        "braking": gain < -MIN_ACCELERATION,
        "max_speed": (np.abs(gain) < MIN_ACCELERATION) & (speed > AT_REST),
    }
    runs = []
    for kind, flags in kinds.items():
        for rows in stretches(flags):
            inner = slice(rows.start + half, max(rows.stop - half, 0))  # smoothing blurs the ends
            if len(t[inner]) < MIN_RUN_SIGHTINGS or not _is_run(kind, speed, rows, period):
                continue
            seen = robot.between(t[inner][0], t[inner][-1] + period / 2)
            if measured := _measure(kind, seen):
                asked = None if seen.asked is None else float(np.median(seen.asked))
                runs.append(Run(kind, measured, t[inner], speed[inner], asked))
    return runs


def _derivative(pos: Points, order: int, half: int, period: float) -> Points:
    x, y = savgol_filter([pos.real, pos.imag], 2 * half + 1, 2, deriv=order, delta=period)
    return x + 1j * y


def _is_run(kind: str, speed: Floats, rows: slice, period: float) -> bool:
    if kind != "max_speed":
        return bool(speed[rows].min() < AT_REST and np.ptp(speed[rows]) > MIN_SPEED_CHANGE)
    margin = round(APPROACH / period)
    before = speed[rows.start] - speed[max(rows.start - margin, 0)]
    after = speed[rows.stop - 1] - speed[min(rows.stop - 1 + margin, len(speed) - 1)]
    return bool(max(before, after) > MIN_APPROACH)


def _measure(kind: str, seen: Track) -> Measured | None:
    """A parabola through the raw sightings: its speed for a cruise, else its acceleration."""
    if len(seen) < MIN_RUN_SIGHTINGS:
        return None
    t = seen.t - seen.t.mean()
    terms = np.column_stack([np.ones_like(t), t, t**2 / 2])
    inverse = np.linalg.pinv(terms)
    _, vel, acc = values = inverse @ seen.pos
    noise = np.sqrt(np.sum(np.abs(terms @ values - seen.pos) ** 2) / (2 * len(t) - 6))
    _, vel_error, acc_error = noise * np.linalg.norm(inverse, axis=1)
    along = (acc * np.exp(-1j * np.angle(vel))).real
    if kind == "max_speed":
        steady = np.ptp(t) >= MIN_CRUISE and abs(along) * np.ptp(t) < AGREEMENT * abs(vel)
        straight = abs(acc) < MIN_ACCELERATION
        return Measured(abs(vel), vel_error) if steady and straight else None
    straight = (along if kind == "acceleration" else -along) > STRAIGHT * abs(acc)
    jerk = 6 * np.polyfit(t, (seen.pos * np.exp(-1j * np.angle(vel))).real, 3)[0]
    steady = abs(jerk) * np.ptp(t) < MAX_FADE * abs(acc)
    return Measured(abs(acc), acc_error) if steady and straight else None


def pool_runs(runs: Sequence[Run]) -> dict[str, Estimate | Undetermined]:
    """The settings that robots' runs determine."""
    starts = [run.measured for run in runs if run.kind == "acceleration"]
    stops = [run.measured for run in runs if run.kind == "braking"]
    return {
        "max_speed": _top_speed(runs),
        "acceleration": _highest_agreed(starts, "hard, straight starts"),
        "braking": _highest_agreed(stops, "hard, straight stops"),
    }


def _top_speed(runs: Sequence[Run]) -> Estimate | Undetermined:
    cruises = [run for run in runs if run.kind == "max_speed"]
    if not cruises:
        return Undetermined("no robot sped up hard and then held its speed")
    fastest = max(cruises, key=lambda run: run.measured.value)
    if fastest.asked:
        if fastest.measured.value >= SHORTFALL * fastest.asked:
            return Undetermined(
                f"at least {fastest.measured.value:.2f}; the robot went as fast as it was told to"
            )
        least = (1 - AGREEMENT) * fastest.measured.value
        return _cluster(np.array([r.measured.value for r in cruises if r.measured.value >= least]))
    held = _highest_agreed([run.measured for run in cruises], "stretches at a steady speed")
    peaks = sorted(float(run.speed.max()) for run in runs)[-MIN_AGREEING:]
    if isinstance(held, Estimate) and peaks[0] > (1 + 2 * AGREEMENT) * held.value:
        return Undetermined(f"at least {peaks[0]:.2f}; no robot held its highest speed")
    return held


def _cluster(values: Floats) -> Estimate:
    """Runs that were picked for agreeing do not average their error away: it is their spread."""
    middle = float(np.median(values))
    return Estimate(middle, float(np.hypot(values.std(), MODEL_ERROR * middle)), len(values))


def _highest_agreed(measured: list[Measured], what: str) -> Estimate | Undetermined:
    measured = [m for m in measured if m.error < 2 * AGREEMENT * m.value]
    needed = max(MIN_AGREEING, round(AGREEING_SHARE * len(measured)))
    values = np.array([m.value for m in measured])
    for top in np.sort(values)[::-1]:
        agreeing = (values <= top) & (values >= (1 - 2 * AGREEMENT) * top)
        if agreeing.sum() >= needed:
            for _ in range(5):  # settle on the middle of the cluster, not on its noisy upper edge
                middle = np.quantile(values[agreeing], 0.5, method="higher")
                agreeing = np.abs(values - middle) <= 1.5 * AGREEMENT * middle
            return _cluster(values[agreeing])
    return Undetermined(f"needs {needed} {what} that agree; {len(measured)} seen")
