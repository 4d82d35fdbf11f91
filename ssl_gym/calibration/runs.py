"""Robots' limits from their runs: straight starts, straight stops and stretches at one speed.

A robot often does less than it can, and a collision makes it do more. So a limit is the highest
figure on which several runs agree.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.signal import savgol_filter

from ssl_gym.calibration.estimate import MODEL_ERROR, Estimate, Findings, Measured, Undetermined
from ssl_gym.calibration.tracks import Floats, Points, Track, stretches

ACCELERATION_NOISE = 0.25  # m/s^2 that smoothing may leave
MIN_SMOOTHING = 0.1  # s
MIN_ACCELERATION = 0.6  # m/s^2; less is cruising
MIN_SPEED_CHANGE = 0.6  # m/s over a start or stop
AT_REST = 0.5  # m/s below which a start begins
STRAIGHT = 0.95  # cosine between velocity and acceleration
MIN_CRUISE = 0.2  # s
APPROACH = 0.4  # s before or after a cruise, in which the speed must differ by MIN_APPROACH
MIN_APPROACH = 0.5  # m/s; a limit cuts the speed off sharply, where a gentle path rounds it off
MAX_FADE = 0.35  # share by which the acceleration of a robot at its limit may drift in one run
PART_LEVELS = (0.8, 0.65)  # shares of its peak above which part of an uneven run is tried
MIN_RUN_SIGHTINGS = 6
MIN_AGREEING = 3  # runs
AGREEING_SHARE = 0.003  # of all runs
BEYOND = 1.25  # times a figure; runs that surely exceed this show that it is no limit
SURE = 2.5  # standard errors
MAX_RUN_ERROR = 0.08  # share of a value
AGREEMENT = 0.05  # share of a value
SHORTFALL = 0.95  # share of the commanded speed below which a robot is at its limit


class Run(NamedTuple):
    """A start, stop or cruise."""

    kind: str  # the setting that it speaks of: acceleration, braking or max_speed
    measured: Measured
    t: Floats  # s
    speed: Floats  # m/s, smoothed
    asked: float | None  # m/s commanded meanwhile


class _Motion(NamedTuple):
    """A track, and its smoothed speed at even steps."""

    robot: Track
    t: Floats  # s
    speed: Floats  # m/s
    period: float  # s
    blur: int  # steps to each side that smoothing mixes in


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
    motion = _Motion(robot, t, speed, period, half)
    runs = []
    for rows in stretches(gain > MIN_ACCELERATION):
        if speed[rows.start] < AT_REST and np.ptp(speed[rows]) > MIN_SPEED_CHANGE:
            runs.append(_run(motion, "acceleration", rows, half))
    for rows in stretches(gain < -MIN_ACCELERATION):
        if np.ptp(speed[rows]) > MIN_SPEED_CHANGE:
            stop = _hardest_braking(motion, -gain[rows], rows)
            runs.append(None if stop and stop.asked else stop)  # told to turn, not to stop
    for rows in stretches((np.abs(gain) < MIN_ACCELERATION) & (speed > AT_REST)):
        if _is_sharp(motion, rows):
            runs.append(_run(motion, "max_speed", rows, half))
    return [run for run in runs if run]


def _hardest_braking(motion: _Motion, braking: Floats, rows: slice) -> Run | None:
    """A whole stop if it is even, or else its hardest part: in play, hard braking is brief."""
    whole = _run(motion, "braking", rows, motion.blur)
    if whole and braking.max() < whole.measured.value + 4 * ACCELERATION_NOISE:
        return whole
    for share in PART_LEVELS:
        for part in stretches(braking > share * braking.max()):
            part = slice(rows.start + part.start, rows.start + part.stop)
            run = _run(motion, "braking", part, 0)
            if run and np.ptp(run.speed) > MIN_SPEED_CHANGE:
                return run
    return whole


def _run(motion: _Motion, kind: str, rows: slice, trim: int) -> Run | None:
    inner = slice(rows.start + trim, max(rows.stop - trim, 0))
    t = motion.t[inner]
    if len(t) < MIN_RUN_SIGHTINGS:
        return None
    seen = motion.robot.between(t[0], t[-1] + motion.period / 2)
    measured = _measure(kind, seen)
    if measured is None:
        return None
    asked = None if seen.asked is None else float(np.median(seen.asked))
    return Run(kind, measured, t, motion.speed[inner], asked)


def _derivative(pos: Points, order: int, half: int, period: float) -> Points:
    x, y = savgol_filter([pos.real, pos.imag], 2 * half + 1, 2, deriv=order, delta=period)
    return x + 1j * y


def _is_sharp(motion: _Motion, rows: slice) -> bool:
    speed, margin = motion.speed, round(APPROACH / motion.period)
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


def pool_runs(runs: Sequence[Run]) -> Findings:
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
        return _cluster([run.measured for run in cruises if run.measured.value >= least])
    held = _highest_agreed([run.measured for run in cruises], "stretches at a steady speed")
    peaks = sorted(float(run.speed.max()) for run in runs)[-MIN_AGREEING:]
    if isinstance(held, Estimate) and peaks[0] > (1 + 2 * AGREEMENT) * held.value:
        return Undetermined(f"at least {peaks[0]:.2f}; no robot held its highest speed")
    return held


def _cluster(measured: list[Measured]) -> Estimate:
    """Runs that were picked for agreeing do not average their error away: it is their spread."""
    values, errors = np.array(measured).T
    errors = np.hypot(errors, MODEL_ERROR * values)
    mean = float(np.average(values, weights=errors**-2))
    variance = np.average((values - mean) ** 2, weights=errors**-2)
    return Estimate(mean, float(np.sqrt(variance + errors.min() ** 2)), len(values))


def _highest_agreed(measured: list[Measured], what: str) -> Estimate | Undetermined:
    """The runs just above the highest figure that enough of them surely reached."""
    usable = [m for m in measured if m.error < MAX_RUN_ERROR * m.value]
    needed = max(MIN_AGREEING, round(AGREEING_SHARE * len(usable)))
    values, errors = np.array(usable).reshape(-1, 2).T
    sure = values - SURE * errors
    for floor in np.sort(sure)[::-1]:
        near = sure <= (1 + AGREEMENT) * floor
        if np.count_nonzero(near & (sure >= floor)) >= needed:
            kept = near & (values >= floor)
            usual = _cluster([m for m, keep in zip(usable, kept, strict=True) if keep])
            beyond = [m for m in measured if m.value - SURE * m.error > BEYOND * usual.value]
            if len(beyond) < max(needed // 2, 2):
                return usual
            return Undetermined(f"at least {usual.value:.2f}; too few runs did more to fix it")
    return Undetermined(f"needs {needed} {what} that agree; {len(usable)} seen")
