"""What a robot's firmware would do for its Commands, and grSim does not."""

import cmath
from collections.abc import Mapping
from typing import NamedTuple

from sim.clock import TICK
from sim.vec import capped, clamp
from ssl_gym.live.client.outputs.base import Dispatch
from ssl_gym.wire.frames import SeenRobot
from ssl_gym.wire.simulation import STOP, DriveCommand

TRACTION = 3.6  # m/s^2 that its wheels take without slipping,
SPIN_TRACTION = 35.0  # and rad/s^2
SPEED_SLACK = 0.1  # m/s by which a ramp may run ahead of the robot, beyond what vision trails by,
SPIN_SLACK = 0.5  # and rad/s


class DriveRamp(NamedTuple):
    """How one robot was last told to move."""

    vel: complex  # m/s, in the vision frame
    spin: float  # rad/s


class GrSimRobots:
    """Turns each tick's Commands into those that make grSim's robots do as the team expects."""

    def __init__(self) -> None:
        self._previous: Mapping[int, DriveCommand] = {}
        self._ramps: dict[int, DriveRamp] = {}

    def adapt(self, delivery: Dispatch) -> dict[int, DriveCommand]:
        """The Commands to send in place of those of `delivery`. A stop is left as it is."""
        ramps, self._ramps, drives = self._ramps, {}, dict(delivery.drives)
        for number, drive in delivery.drives.items():
            if drive == STOP:
                continue
            if robot := delivery.robots.get(number):
                last = ramps.get(number) or DriveRamp(robot.vel, robot.spin)
                self._ramps[number] = ramp = _advanced(last, drive, robot, delivery.latency)
                drive = _following(drive, ramp, robot)
            drives[number] = _with_late_kick(drive, self._previous.get(number, STOP))
        self._previous = delivery.drives
        return drives


def _advanced(ramp: DriveRamp, drive: DriveCommand, robot: SeenRobot, latency: float) -> DriveRamp:
    """grSim limits only a change of speed. At a change of course its wheels slip sideways."""
    vel = robot.vel + capped(ramp.vel - robot.vel, SPEED_SLACK + TRACTION * latency)
    vel += capped(drive.velocity * cmath.rect(1.0, robot.heading) - vel, TRACTION * TICK)
    slack = SPIN_SLACK + SPIN_TRACTION * latency
    spin = clamp(ramp.spin, robot.spin - slack, robot.spin + slack)
    step = SPIN_TRACTION * TICK
    return DriveRamp(vel, clamp(drive.spin, spin - step, spin + step))


def _following(drive: DriveCommand, ramp: DriveRamp, robot: SeenRobot) -> DriveCommand:
    midway = cmath.rect(1.0, robot.heading + ramp.spin * TICK / 2)  # the wheels turn with the robot
    return drive._replace(velocity=ramp.vel / midway, spin=ramp.spin)


def _with_late_kick(drive: DriveCommand, before: DriveCommand) -> DriveCommand:
    """grSim kicks as the packet arrives, and moves after. The team expects the other order."""
    return drive._replace(kick_speed=before.kick_speed, kick_angle=before.kick_angle)
