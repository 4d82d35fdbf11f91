"""A free ball meeting a robot's front: how it came, and how it left."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from sim.ball import BallModel
from sim.contact.rebound import SPIN_KEPT
from ssl_gym.calibration.estimate import Measured, Solution, solve
from ssl_gym.calibration.mouth import Approach, Seat, pose
from ssl_gym.calibration.tracks import Floats, Points, Track, parabola_terms

BEFORE = 0.17  # s of the way in that are fitted
AFTER = 0.17, 0.1  # s of the way out; the shorter if the robot meets the ball again
MIN_BEFORE, MIN_AFTER = 7, 4  # sightings
MIN_CLOSING = 0.4  # m/s
HALF_FRONT = 0.06  # m to each side, as far as a ball meets the flat front
LEAD = 0.035  # s before the meeting from which it is foreseen
NOISE_ALLOWED = 1.5  # times the noise, in a fit's RMS error
MAX_MISFIT = 0.001  # m RMS beyond that
MAX_GAP = 0.004  # m, on average, between the front and a ball that stays on it
MIN_KICK = 1.2  # m/s off the front
KICK_GAIN = 0.85  # share of the closing speed, more than any rebound keeps
SPIN_DOUBT = 0.25  # by which the share of its spin that a ball keeps may differ from SPIN_KEPT
DELAY_DOUBT = 0.01  # s
DELAY_RANGE = -0.01, 0.025  # s from the foreseen meeting to the ball's leaving


class Outcome(Enum):
    """What became of the ball."""

    STAYED = auto()
    BOUNCED = auto()
    KICKED = auto()


class Arrival(NamedTuple):
    """One meeting. Velocities are in m/s, relative to the robot: forward + 1j * left."""

    t: Floats  # s, of the sightings that were fitted
    offset: Measured  # m to either side of the front's middle
    came: complex
    came_error: float
    outcome: Outcome = Outcome.STAYED
    left: complex = 0j
    left_error: float = 0.0


class Motion(NamedTuple):
    """A place and a velocity at one time, with their standard errors along one axis."""

    pos: complex
    vel: complex
    pos_error: float
    vel_error: float


class _Start(NamedTuple):
    """The point of a robot that a ball meets."""

    time: float  # s
    pos: complex  # m
    vel: complex  # m/s
    ball_vel: complex  # m/s with which the ball came


def find_arrivals(approach: Approach, seat: Seat, carpet: BallModel) -> list[Arrival]:
    """The clean meetings in an `approach`, for a robot with this `seat` on this `carpet`."""
    t, local = approach.ball.t, approach.local
    gap = local.real - seat.distance.value
    closing = (gap[:-3] - gap[3:]) / (t[3:] - t[:-3])
    due = (closing > MIN_CLOSING / 2) & (gap[3:] < closing * LEAD) & (gap[3:] > approach.noise)
    arrivals: list[Arrival] = []
    for last in np.flatnonzero(due & (np.abs(local.imag[3:]) < 3 * HALF_FRONT)) + 3:
        is_new = not arrivals or t[last] > arrivals[-1].t[-1]
        if is_new and (arrival := _arrival(approach, int(last), seat, carpet)):
            arrivals.append(arrival)
    return arrivals


def motion_at(t: Floats, pos: Points, time: float, noise: float) -> Motion | None:
    """The motion at `time` of sightings `t` and `pos`, if a parabola fits within `noise` (m)."""
    if len(t) < MIN_BEFORE:
        return None
    terms = parabola_terms(t - time)
    inverse = np.linalg.pinv(terms)
    values, errors = inverse @ pos, noise * np.linalg.norm(inverse, axis=1)
    rms = np.sqrt(np.mean(np.abs(terms @ values - pos) ** 2) / 2)
    return Motion(*values[:2], *errors[:2]) if _is_close(rms, noise) else None


def _is_close(rms: float, noise: float) -> bool:
    return rms < NOISE_ALLOWED * noise + MAX_MISFIT


def _arrival(approach: Approach, last: int, seat: Seat, carpet: BallModel) -> Arrival | None:
    t, reach = approach.ball.t, seat.distance.value
    way_in = slice(np.searchsorted(t, t[last] - BEFORE), last + 1)
    met = _meeting(approach, way_in, reach)
    if met is None:
        return None
    time, came = met
    way_out = slice(np.searchsorted(t, time + DELAY_RANGE[1]), np.searchsorted(t, time + AFTER[0]))
    whole = slice(way_in.start, way_out.stop)
    if way_out.stop - way_out.start < MIN_AFTER or not approach.alone[whole].all():
        return None
    offset = Measured(abs(came.pos.imag), came.pos_error)
    arrival = Arrival(t[whole], offset, came.vel, came.vel_error)
    after = approach.local[way_out]
    if np.mean(after.real) < reach + seat.shade + MAX_GAP and abs(after.imag).max() < HALF_FRONT:
        return arrival
    return _with_departure(arrival, approach, time, complex(reach, came.pos.imag), carpet)


def _meeting(approach: Approach, rows: slice, seat: float) -> tuple[float, Motion] | None:
    """When the sightings in `rows` reach the front, and their motion in the robot's frame."""
    t, relative = approach.ball.t[rows], (approach.ball.pos - approach.pos)[rows]
    time = t[-1]
    for _ in range(3):
        seen = motion_at(t, relative, time, approach.noise)
        if seen is None or not t[-1] <= time <= t[-1] + 2 * LEAD:
            return None
        turn = pose(approach.robot, np.array([time]))[1][0].conj()
        motion = seen._replace(pos=seen.pos * turn, vel=seen.vel * turn)
        if -motion.vel.real < MIN_CLOSING:
            return None
        time -= (motion.pos.real - seat) / motion.vel.real
    return (time, motion) if abs(motion.pos.imag) < HALF_FRONT else None


def _with_departure(
    arrival: Arrival, approach: Approach, time: float, point: complex, carpet: BallModel
) -> Arrival | None:
    """Add how the ball left a `point` on the robot at about `time`, if it then ran free."""
    around = approach.robot.between(time - BEFORE, time)
    robot = motion_at(around.t, around.pos, time, approach.noise)
    if robot is None:
        return None
    facing = pose(approach.robot, np.array([time]))[1][0]
    start = _Start(time, robot.pos + point * facing, robot.vel, robot.vel + arrival.came * facing)
    for seconds in AFTER:
        seen = approach.ball.between(time + DELAY_RANGE[1], time + seconds)
        if len(seen) >= MIN_AFTER and (fit := _leaving(seen, start, carpet, approach.noise)):
            left = (complex(*fit.values[:2]) - robot.vel) * facing.conj()
            error = np.sqrt(np.trace(fit.covariance[:2, :2]) / 2 + robot.vel_error**2)
            kicked = left.real > max(MIN_KICK, -KICK_GAIN * arrival.came.real)
            outcome = Outcome.KICKED if kicked else Outcome.BOUNCED
            return arrival._replace(outcome=outcome, left=left, left_error=error)
    return None


def _leaving(seen: Track, start: _Start, carpet: BallModel, noise: float) -> Solution | None:
    """Fit the velocity, the delay, and the share of its old spin with which the ball slides."""

    def residuals(values: Floats) -> Floats:
        vx, vy, delay, spin_kept = values
        vel, since = complex(vx, vy), seen.t - start.time - delay
        way = np.exp(1j * np.angle(vel))
        slip = np.clip(abs(vel) - spin_kept * (start.ball_vel * way.conj()).real, 0, None)
        sliding = np.minimum(since, min((1 - carpet.switch) * slip, abs(vel)) / carpet.slide)
        lost = carpet.slide * sliding * (since - sliding / 2) * way
        miss = start.pos + start.vel * delay + vel * since - lost - seen.pos
        doubts = (values[2:] - usual) / (DELAY_DOUBT, SPIN_DOUBT)
        return np.concatenate([miss.real, miss.imag, noise * doubts])

    usual = np.array([np.mean(DELAY_RANGE), SPIN_KEPT])
    vel = (seen.pos[-1] - start.pos) / (seen.t[-1] - start.time)
    lower, upper = zip((-np.inf, np.inf), (-np.inf, np.inf), DELAY_RANGE, (0, 1), strict=True)
    fit = solve(residuals, [vel.real, vel.imag, *usual], (lower, upper))
    return fit if _is_close(fit.rms, noise) else None
