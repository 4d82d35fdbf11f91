"""Robots, the Commands that move them, and how a robot follows one."""

from typing import Annotated

from sim.ball import BALL_RADIUS
from sim.clock import TICK
from sim.jit import compiled
from sim.lanes import sqrt
from sim.record import LANES, Array, Float32, Int32, Record, Rows, Vec32, copy_into
from sim.vec import TINY, capped, clamp, dot, greater, lesser, local, norm2, set_vector, turned

MAX_ROBOTS = LANES  # a team; ids run from 0 to 15
NOBODY = -1  # in place of a robot's id or index, or of a team
ROBOT_RADIUS = 0.09  # m
ROBOT_HEIGHT = 0.15  # m
CHIP_ANGLE = 45.0  # degrees
MAX_WHEELS = 4
KICK_REBOUND = 0.55  # share of an arriving ball's rebound that is added to a kick


class RobotSpec(Record):
    """What one robot can do."""

    max_speed: float  # m/s
    acceleration: float  # m/s^2
    braking: float  # m/s^2
    kick_speed: float  # m/s, flat; 0 for a broken kicker
    min_kick_speed: float  # m/s; a chip's least is the same share of its most
    chip_speed: float  # m/s; 0 for a robot with no chipper
    front: float  # m from the centre to the flat front
    max_spin: Float32  # rad/s
    spin_acceleration: Float32  # rad/s^2
    recharge: Float32  # s after a kick until the next
    kick_bias: Float32  # rad by which kicks pull to the left
    grip: Float32  # m/s^2 with which the dribbler can pull the ball; 0 for no dribbler
    dribbler_width: Float32  # m of the front that dribble and kick
    catch_speed: Float32  # m/s against the dribbler, up to which a ball stays on it
    rebound: Float32  # share of that speed with which a faster ball comes off
    kick_forward: Float32  # share of the robot's forward speed that is added to a flat kick
    chip_forward: Float32  # the same for a chip
    kick_carry: Float32  # share of the ball's speed along the front that survives a kick
    breakdown_after: Float32  # s of playing time; 0 for never


class WheelLayout(Record):
    """The wheels, which all of a team's robots share."""

    speed: float  # m/s at a wheel's rim; 0 for robots with no wheel layout
    directions: Annotated[Array[Vec32], MAX_WHEELS]  # in which each rolls; 0 for none


class Robot(Record):
    """One robot's motion."""

    pos: complex  # m
    vel: complex  # m/s
    facing: complex  # the direction of its dribbler
    spin: float  # rad/s, counter-clockwise
    id: Int32
    has_ball: bool  # what its ball sensor says


class Squad(Record):
    """One team's robots on the field: the first `count` of `robots`, in any order."""

    count: int
    robots: Annotated[Array[Robot], MAX_ROBOTS]


class Command(Record):
    """One robot's orders for one tick, in the league's units. A team's are `Rows[Command]`."""

    velocity: Vec32  # m/s in the robot's own frame: forward + 1j * left
    spin: Float32  # rad/s, counter-clockwise
    kick_speed: Float32  # m/s in 3D, as soon as the ball touches the kicker; 0 for no kick
    kick_angle: Float32  # degrees of elevation
    dribbler: Float32  # rpm


@compiled
def stop_robot(commands: Rows[Command], robot_id: int) -> None:
    """Make one robot's Command a stop, with kicker and dribbler off."""
    set_vector(commands.velocity, robot_id, 0j)
    commands.spin[robot_id] = commands.dribbler[robot_id] = 0.0
    commands.kick_speed[robot_id] = commands.kick_angle[robot_id] = 0.0


@compiled
def drive(
    robot: Robot, spec: RobotSpec, wheels: WheelLayout, velocity: complex, spin: float
) -> None:
    """Move a robot for one tick, as near to a velocity (in its own frame) as its limits allow."""
    velocity, spin = attainable(spec, wheels, velocity, spin)
    vel = next_velocity(spec, robot.vel, velocity * robot.facing)
    spin = next_spin(spec, robot.spin, spin)
    robot.pos += (robot.vel + vel) * (0.5 * TICK)
    robot.facing = turned(robot.facing, (robot.spin + spin) * (0.5 * TICK))
    robot.vel, robot.spin = vel, spin


@compiled
def next_velocity(spec: RobotSpec, vel: complex, wanted: complex) -> complex:
    """The velocity a tick later. The more the change opposes `vel`, the more it is braking."""
    change = wanted - vel
    per_change = 1.0 / sqrt(norm2(change) + TINY * TINY)
    crawl = spec.braking * TICK
    per_speed = 1.0 / sqrt(norm2(vel) + crawl * crawl)
    opposed = greater(-dot(vel, change), 0.0) * per_change * per_speed
    limit = spec.acceleration + (spec.braking - spec.acceleration) * opposed
    return vel + change * lesser(limit * TICK * per_change, 1.0)


@compiled
def next_spin(spec: RobotSpec, spin: float, wanted: float) -> float:
    """The turn rate a tick later."""
    step = spec.spin_acceleration * TICK
    return clamp(wanted, spin - step, spin + step)


@compiled
def attainable(
    spec: RobotSpec, wheels: WheelLayout, velocity: complex, spin: float
) -> tuple[complex, float]:
    """A velocity (in the robot's own frame) and a turn rate, cut down to what it can keep up."""
    velocity, spin = capped(velocity, spec.max_speed), clamp(spin, -spec.max_spin, spec.max_spin)
    if wheels.speed > 0.0:  # slow all wheels alike, which keeps the course
        share = wheels.speed / greater(fastest_wheel(wheels, velocity, spin), wheels.speed)
        velocity, spin = velocity * share, spin * share
    return velocity, spin


@compiled
def fastest_wheel(wheels: WheelLayout, velocity: complex, spin: float) -> float:
    """The highest rim speed that a velocity (in the robot's own frame) and a turn rate need."""
    fastest = 0.0
    for index in range(MAX_WHEELS):
        wheel = complex(wheels.directions[index])
        if wheel != 0j:
            fastest = greater(fastest, abs(dot(wheel, velocity) + spin * ROBOT_RADIUS))
    return fastest


@compiled
def mouth(robot: Robot, spec: RobotSpec) -> complex:
    """Where the centre of a ball on this robot's dribbler is."""
    return robot.pos + robot.facing * (spec.front + BALL_RADIUS)


@compiled
def mouth_velocity(robot: Robot, spec: RobotSpec) -> complex:
    """The velocity of a ball on this robot's dribbler."""
    return robot.vel + robot.facing * complex(0.0, robot.spin * (spec.front + BALL_RADIUS))


@compiled
def kicker_range(spec: RobotSpec, chip: bool) -> tuple[float, float]:
    """The softest and the hardest kick that the kicker can give, in m/s."""
    most = spec.chip_speed if chip else spec.kick_speed
    return most * spec.min_kick_speed / greater(spec.kick_speed, TINY), most


@compiled
def kick_bonus(robot: Robot, spec: RobotSpec, ball_vel: complex, chip: bool) -> complex:
    """The velocity, in the robot's frame, that a kick gains from how robot and ball were moving."""
    own, relative = local(robot.vel, robot.facing), local(ball_vel - robot.vel, robot.facing)
    share = spec.chip_forward if chip and own.real > 0.0 else spec.kick_forward
    forward = share * own.real + KICK_REBOUND * spec.rebound * greater(-relative.real, 0.0)
    return complex(forward, own.imag + spec.kick_carry * relative.imag)


@compiled
def index_of(squad: Squad, robot_id: int) -> int:
    """Where a robot stands in its squad; NOBODY if it is not on the field."""
    found = NOBODY
    for index in range(squad.count):  # leaving early would cost a mispredicted branch
        found = index if squad.robots[index].id == robot_id else found
    return found


@compiled
def add_robot(squad: Squad, robot_id: int, pos: complex, facing: complex) -> None:
    """Put a robot on the field, at rest."""
    robot = squad.robots[squad.count]
    robot.id, robot.pos, robot.facing = robot_id, pos, facing
    robot.vel, robot.spin, robot.has_ball = 0j, 0.0, False
    squad.count += 1


@compiled
def remove_robot(squad: Squad, index: int) -> None:
    """Take a robot off the field."""
    squad.count -= 1
    for later in range(index, squad.count):
        copy_into(squad.robots[later], squad.robots[later + 1])
