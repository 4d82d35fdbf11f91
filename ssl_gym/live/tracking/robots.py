"""A Kalman filter for one robot, with our own commands as its input where we have them."""

import math
from cmath import rect
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from ssl_gym.live.tracking.kalman import (
    Cameras,
    History,
    NoiseGauge,
    Spread,
    after_handover,
    weighed,
    wrapped,
)
from ssl_gym.wire.frames import Robot

# Densities of the acceleration that the model does not know of, in m^2/s^3 and rad^2/s^3.
FREE_NOISE, COMMANDED_NOISE = 0.6, 0.3
FREE_SPIN_NOISE, COMMANDED_SPIN_NOISE = 60.0, 30.0
SURPRISE = 5.0  # standard deviations that mean a collision
NEW_SPEED, NEW_SPIN = 1.0, 4.0  # m/s and rad/s, the doubt about a robot seen for the first time
MAX_JUMP = 0.25  # m from the prediction; further off it is another robot, or this one was moved
MAX_COAST = 0.25  # s for which an unseen robot is taken to drive on
ORDER_LIFETIME = 0.1  # s
ORDERS_KEPT = 20
UNKNOWN = 1e6  # the deviation of a heading that was not measured
NOISE_SAMPLING = 4  # sightings
MEDIAN_1D, MEDIAN_2D = (
    1.15,
    2.0,
)  # change between two innovations, in standard deviations of the noise


@dataclass(slots=True)
class Noise:
    """The cameras' noise, learned from all robots together."""

    position: NoiseGauge = field(default_factory=lambda: NoiseGauge(0.003, 0.001, 0.02))
    heading: NoiseGauge = field(default_factory=lambda: NoiseGauge(0.03, 0.005, 0.2))


class Order(NamedTuple):
    """A command in the robot's own frame, and when the cameras will start to see it obeyed."""

    time: float
    velocity: complex
    spin: float
    acceleration: float  # m/s^2 with which the robot can follow it
    spin_acceleration: float


@dataclass(slots=True)
class _Sighting:
    time: float
    camera: int
    pos: complex
    heading: float


@dataclass(slots=True)
class _State:
    time: float
    camera: int
    pos: complex
    vel: complex
    spread: Spread  # the same along x and y
    heading: float
    spin: float
    turn_spread: Spread
    # How a robot that obeyed perfectly would move. Only its changes enter the filter, so a robot
    # that is stuck or switched off is still seen to stand.
    ideal_vel: complex = 0j
    ideal_spin: float = 0.0
    miss: complex = 0j  # the last innovations
    turn_miss: float = 0.0


class RobotTrack:
    """One robot, from its first sighting until it is lost."""

    def __init__(self, robot: Robot, camera: int, time: float, noise: Noise) -> None:
        self.id = robot.id
        self.born = time
        self.sightings = 1
        self.cameras = Cameras(camera, time)
        self.orders: deque[Order] = deque(maxlen=ORDERS_KEPT)
        self._position, self._heading = noise.position, noise.heading
        spread = noise.position.deviation**2, 0.0, NEW_SPEED**2
        known = not math.isnan(robot.heading)
        turn_spread = noise.heading.deviation**2 if known else math.pi**2, 0.0, NEW_SPIN**2
        heading = wrapped(robot.heading) if known else 0.0
        state = _State(time, camera, robot.pos, 0j, spread, heading, 0.0, turn_spread)
        self._history = History(state, self._step)

    def offset_of(self, robot: Robot, time: float) -> complex:
        """From where this robot should be to a detection."""
        state = self._history.state
        dt = time - state.time
        return robot.pos - state.pos - state.vel * (dt if dt < MAX_COAST else MAX_COAST)

    def see(self, robot: Robot, camera: int, time: float) -> bool:
        """Take in a detection. False if it is too far away to be this robot."""
        offset = self.offset_of(robot, time)
        if abs(offset) > MAX_JUMP:
            return False
        if not self.cameras.leads(camera, time):
            self.cameras.compare(camera, time, offset)
            return True
        before = self._history.state
        self._history.add(_Sighting(time, camera, robot.pos, robot.heading))
        after = self._history.state
        self.sightings += 1
        if self.sightings % NOISE_SAMPLING == 0:
            # The difference of two innovations is free of any slow error of the model.
            self._position.add(abs(after.miss - before.miss) / MEDIAN_2D)
            self._heading.add(abs(after.turn_miss - before.turn_miss) / MEDIAN_1D)
        return True

    def at(self, time: float) -> Robot:
        """The robot at a time near its last sighting, rolled forward with our commands."""
        state = self._history.state
        pos, vel, heading, spin = state.pos, state.vel, state.heading, state.spin
        if abs(time - state.time) > 1e-4:
            pos, vel, heading, spin, *_ = self._moved(state, min(time - state.time, MAX_COAST))
            if time - state.time > MAX_COAST:
                vel, spin = 0j, 0.0
        return Robot(self.id, pos + self.cameras.shift(), wrapped(heading), vel, spin)

    def _order_at(self, time: float) -> Order | None:
        for order in reversed(self.orders):
            if order.time <= time:
                return order if time - order.time < ORDER_LIFETIME else None
        return None

    def _moved(
        self, state: _State, dt: float
    ) -> tuple[complex, complex, float, float, complex, float, bool]:
        """Position, velocity, heading, spin, their ideals, and whether a command was in force."""
        order = self._order_at(state.time + dt / 2) if self.orders and dt > 0 else None
        vel, spin = state.vel, state.spin
        if order is None:
            return state.pos + vel * dt, vel, state.heading + spin * dt, spin, vel, spin, False
        change = order.velocity * rect(1.0, state.heading) - state.ideal_vel
        if abs(change) > order.acceleration * dt:
            change *= order.acceleration * dt / abs(change)
        most = order.spin_acceleration * dt
        spin_change = order.spin - state.ideal_spin
        if abs(spin_change) > most:
            spin_change = math.copysign(most, spin_change)
        return (
            state.pos + (vel + change / 2) * dt,
            vel + change,
            state.heading + (spin + spin_change / 2) * dt,
            spin + spin_change,
            state.ideal_vel + change,
            state.ideal_spin + spin_change,
            True,
        )

    def _step(self, state: _State, sighting: _Sighting) -> _State:
        dt = sighting.time - state.time
        pos, vel, heading, spin, ideal_vel, ideal_spin, commanded = self._moved(state, dt)

        spread, miss = state.spread, sighting.pos - pos
        if sighting.camera != state.camera:
            spread = after_handover(spread)
        noise, deviation = COMMANDED_NOISE if commanded else FREE_NOISE, self._position.deviation
        expected, gain, vel_gain, spread = weighed(spread, dt, noise, deviation * deviation)
        if abs(miss) > SURPRISE * math.sqrt(expected):
            gain, vel_gain, spread = _surprised(spread, abs(miss), deviation, dt)
        pos, vel = pos + miss * gain, vel + miss * vel_gain

        noise = COMMANDED_SPIN_NOISE if commanded else FREE_SPIN_NOISE
        turn_miss, deviation = wrapped(sighting.heading - heading), self._heading.deviation
        if math.isnan(turn_miss):
            turn_miss, deviation = 0.0, UNKNOWN
        turn_spread = state.turn_spread
        expected, gain, vel_gain, turn_spread = weighed(
            turn_spread, dt, noise, deviation * deviation
        )
        if abs(turn_miss) > SURPRISE * math.sqrt(expected):
            gain, vel_gain, turn_spread = _surprised(turn_spread, abs(turn_miss), deviation, dt)
        heading, spin = heading + gain * turn_miss, spin + vel_gain * turn_miss

        return _State(
            sighting.time, sighting.camera, pos, vel, spread, heading, spin, turn_spread,
            ideal_vel, ideal_spin, miss, turn_miss,
        )  # fmt: skip


def _surprised(
    spread: Spread, miss: float, deviation: float, dt: float
) -> tuple[float, float, Spread]:
    """Gains and a spread that take the position as seen, and let the next frame set the speed."""
    return 1.0, 0.0, (deviation**2, 0.0, spread[2] + (miss / max(dt, 0.01)) ** 2)
