"""Finding where the ball was struck or held, and where it ran free.

No ball model is assumed here, so a carpet that does not suit ours shows up as a poor fit.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from ssl_gym.calibration.tracks import MIN_SIGHTINGS, Crowd, Flags, Track, stretches

WINDOW = 4  # sightings behind each velocity
REACH = 0.14  # m from a robot's centre to the centre of a ball that it may be touching
MAX_DECELERATION = 16.0  # m/s^2 that a carpet can cause
MIN_JOLT = 0.15  # m/s
MIN_SPEED = 0.15  # m/s; slower than this a ball wanders with the pile
MIN_KICK_SPEED = 0.7  # m/s
MIN_KICK_GAIN = 1.5  # times the speed before; a rebound gains nothing, and keeps its spin
MAX_HEIGHT = 0.005  # m under a ball that counts as flat
MAX_UNSEEN = 0.2  # s within one free run
LEAVING = 0.2  # s from a kick until the ball is clear of the kicker


class Kick(NamedTuple):
    """A sudden gain of speed, and the ball's motion just before it."""

    time: float  # s, to within a frame
    pos: complex  # m, where the ball would have been at `time` had it not been kicked
    vel: complex  # m/s


class Touches(NamedTuple):
    """What happened to the ball along one track."""

    kicks: list[Kick]
    jolted: Flags  # the sighting nearest to each sudden change of velocity
    near_robot: Flags


def find_touches(ball: Track, robots: list[Track]) -> Touches:
    """The kicks, jolts and nearby robots of a ball's track."""
    times, velocities = ball.velocities(WINDOW)
    lag = WINDOW - 1  # the windows before and after a sighting both include it
    before, after = velocities[:-lag], velocities[lag:]
    elapsed = times[lag:] - times[:-lag]
    change = (after - before) * np.exp(-1j * np.angle(before))
    friction = np.clip(change.real, -np.minimum(MAX_DECELERATION * elapsed, np.abs(before)), 0)
    leeway = MIN_JOLT + 0.03 * np.abs(before) + 10 * ball.noise() / elapsed
    size = np.where(np.abs(change - friction) > leeway, np.abs(change), 0.0)
    peaks = (size > 0) & (size == maximum_filter1d(size, 2 * lag + 1))
    kicked = peaks & (np.abs(after) > np.maximum(MIN_KICK_SPEED, MIN_KICK_GAIN * np.abs(before)))
    near_robot = _near_robot(ball, robots)
    kicks = [
        _kick_at(ball, int(index))
        for index in np.flatnonzero(kicked) + lag
        if not robots or near_robot[index - lag : index + 1].any()
    ]
    return Touches(kicks, np.pad(peaks, lag), near_robot)


def _kick_at(ball: Track, index: int) -> Kick:
    earlier = ball[max(index - WINDOW, 0) : index]
    (middle,), (vel,) = earlier.velocities(len(earlier))
    time = float(ball.t[index])
    return Kick(time, complex(earlier.pos.mean() + vel * (time - middle)), complex(vel))


def _near_robot(ball: Track, robots: list[Track]) -> Flags:
    near = np.zeros(len(ball), bool)
    for _, rows, distance in Crowd(robots).beside(ball):
        near[rows] |= distance < REACH
    return near


def free_runs(ball: Track, touches: Touches, flying: Flags) -> list[tuple[Track, Kick | None]]:
    """Each stretch that the ball ran flat and untouched, with the kick that began it, if seen."""
    times, velocities = ball.velocities(2 * WINDOW - 1)
    moving = np.interp(ball.t, times, np.abs(velocities)) > MIN_SPEED
    free = moving & ~flying & ~touches.jolted & ~touches.near_robot
    free &= np.diff(ball.t, append=ball.t[-1]) <= MAX_UNSEEN
    if ball.z is not None:
        free &= ~maximum_filter1d(ball.z > MAX_HEIGHT, 2 * WINDOW - 1)
    runs = []
    for rows in stretches(free):
        run = ball[rows][: 1 - WINDOW]  # whatever ended it may have begun unnoticed
        if len(run) >= MIN_SIGHTINGS:
            runs.append((run, _kick_before(ball, touches, run.t[0])))
    return runs


def _kick_before(ball: Track, touches: Touches, start: float) -> Kick | None:
    jolts = ball.t[touches.jolted & (ball.t < start) & (ball.t >= start - LEAVING)]
    return next((kick for kick in touches.kicks if jolts.size and kick.time == jolts[-1]), None)
