"""How each robot is asked to move."""

from enum import IntEnum

from agents.motion.trajectory import Trajectory
from sim.record import Float32, Int8, Record, Vec32


class Planner(IntEnum):
    """The path planners. The settings use these names, in any letter case."""

    SAMPLER = 0
    BEZIER = 1
    JPS = 2
    THETA_STAR = 3


class Drive(IntEnum):
    """How an Order sets the robot's velocity."""

    STEER = 0  # as given
    FOLLOW = 1  # along the player's path
    MANUAL = 2


class Order(Record):
    """What a skill asks of one robot. It stands until the robot next thinks."""

    velocity: complex  # m/s, for STEER and MANUAL
    facing: Vec32
    spin: Float32  # rad/s, for MANUAL
    max_spin: Float32  # rad/s
    kick_speed: Float32
    drive: Int8  # a Drive
    with_ball: bool  # turn gently, and about the ball
    dribble: bool
    chip: bool


class Reference(Record):
    """The Bezier planner's curve. Its control point is the player's `via`."""

    start: Vec32
    end: Vec32
    weight: Float32
    drift: Float32


class Motion(Record):
    """How a robot is asked to move, or is expected to after following a Command for a tick."""

    velocity: Vec32  # m/s, in the field's frame
    spin: Float32


class Course(Record):
    """What a robot's Order and path ask of it in this tick."""

    path: Trajectory
    time: float  # s along the path, at the end of the tick,
    pos: complex  # and where the path is then
    vel: complex
    facing: complex
    max_spin: float
    dribbler: float  # rpm
