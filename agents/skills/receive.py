"""Meeting a ball that is coming towards the robot: taking it, or shooting it first time."""

import math

from agents.belief.race import arrival_time
from agents.motion.overshoot import plan_timed
from agents.motion.state import Order
from agents.motion.wheel_limits import within_wheels
from agents.skills.move import follow_path, full_limits, move_to, path_start, steer, turn_to
from agents.state import Team, spec_of
from sim.ball import BALL_RADIUS, airborne, time_to_distance
from sim.clock import TICK
from sim.field import clear_of_areas, on_field
from sim.jit import compiled
from sim.robot import Robot, RobotSpec
from sim.vec import (
    NEVER,
    TINY,
    clamp,
    cross,
    dot,
    greater,
    lesser,
    local,
    norm,
    norm2,
    sign,
    unit,
    within,
)

INCOMING_SPEED = 0.9  # m/s
AHEAD = 0.02  # m that a robot must be ahead of the ball to wait for it
COMFORT = 0.35  # s to spare, with which a receiver goes to meet the ball
LUNGE_RANGE = 0.6  # m and
LUNGE_TIME = 0.6  # s within which a late receiver throws itself at the ball's line
SURE_CATCH = 0.72  # share of the dribbler's catch speed that a receiver relies on
HOPPING_CATCH = 0.6  # the same for a ball that hops
CUSHION = 1.4  # m/s at which it can give way
EARLY = 0.03  # s before the ball at which it means to be up to speed
LANDING_TIME = 0.45  # s before the ball, from which it steers in every tick
SHORTEST_TIME = 0.1  # s; planning for less would only chase the cameras' noise
CROSSING_GAIN = 1.3  # the effort comes early, which leaves some for corrections
SETTLE_SPEED = 0.2  # m/s
QUICK_SPIN = 12.0  # rad/s


@compiled
def is_incoming(team: Team, robot: Robot) -> bool:
    """Whether the ball is moving at some speed and has yet to pass the robot."""
    ball = team.ball
    fast = norm2(ball.vel) > INCOMING_SPEED * INCOMING_SPEED
    return fast and dot(robot.pos - ball.pos, unit(ball.vel)) > AHEAD


@compiled
def meeting_point(team: Team, robot: Robot) -> complex:
    """Where on the ball's line to wait: where the robot is, or earlier if opponents press."""
    ball, race = team.ball, team.reading.ours
    direction = unit(ball.vel)
    earliest = greater(dot(race.pos - ball.pos, direction), 0.0)
    stopping = robot.pos + robot.vel * (0.5 * norm(robot.vel) / spec_of(team, robot).acceleration)
    abreast = greater(
        dot(stopping - ball.pos, direction) - spec_of(team, robot).front - BALL_RADIUS, 0.0
    )
    point = ball.pos + direction * abreast
    time = time_to_distance(ball, team.ball_model, abreast)
    playable = on_field(team.field, point, 0.0) and clear_of_areas(team.field, point, 0.1)
    if earliest > abreast + 0.3 or time == NEVER or not playable:
        return ball.pos + direction * earliest
    spare = time - arrival_time(robot, spec_of(team, robot), point)
    if spare > COMFORT and not airborne(ball):
        return ball.pos + direction * greater(earliest, abreast - lesser(spare - COMFORT, 0.8))
    return point


@compiled
def receive(team: Team, robot: Robot, point: complex, facing: complex, cushion: bool) -> Order:
    """Put the robot's mouth on the ball's line, near `point`, by the time the ball is there.

    With `cushion` it gives way to a ball that would otherwise bounce off its dribbler.
    """
    order, ball = turn_to(team, robot, facing), team.ball
    order.max_spin, order.dribble = QUICK_SPIN, True
    arm = facing * (spec_of(team, robot).front + BALL_RADIUS)
    time, target = time_to_distance(ball, team.ball_model, norm(point - ball.pos)), point - arm
    place, vel = local(robot.pos + arm - ball.pos, unit(ball.vel)), local(robot.vel, unit(ball.vel))
    until_landing = place.real / greater(norm(ball.vel) - vel.real, TINY) - LANDING_TIME
    landing = until_landing < 0.0
    if 0.0 <= until_landing < LANDING_TIME:
        player = team.players[robot.id]
        player.think_tick = min(player.think_tick, team.tick + 1 + int(until_landing / TICK))
    near = within(robot.pos, target, LUNGE_RANGE)
    landing |= _would_overshoot(spec_of(team, robot), place.imag, vel.imag)
    if landing and near:
        acceleration = _landing_acceleration(team, spec_of(team, robot), place, vel, cushion)
        steer(team, robot, robot.vel + unit(ball.vel) * acceleration * TICK)
    elif time < LUNGE_TIME and near and clear_of_areas(team.field, target, 0.3):
        _arrive_at(team, robot, target, time)
    else:
        move_to(team, robot, target)
    return order


@compiled
def _landing_acceleration(
    team: Team, spec: RobotSpec, place: complex, vel: complex, cushion: bool
) -> complex:
    """For a mouth at `place` from a ball that runs along +x. Being on its line comes first."""
    speed, most = norm(team.ball.vel), spec.acceleration
    catchable = (HOPPING_CATCH if airborne(team.ball) else SURE_CATCH) * spec.catch_speed
    give = clamp(speed - catchable, 0.0, CUSHION) if cushion else 0.0
    run_up = greater(give - vel.real, 0.0) / most + EARLY
    if place.real > (speed - 0.5 * (vel.real + give)) * run_up:
        give = 0.0
    time = greater(place.real / greater(speed - 0.5 * (vel.real + give), 0.1), SHORTEST_TIME)
    across = _onto_line(place.imag, vel.imag, time, most)
    if _would_overshoot(spec, place.imag, vel.imag) and across * vel.imag < 0.0:
        return complex(0.0, -sign(vel.imag) * spec.braking)
    spare = math.sqrt(most * most - across * across)
    return complex(clamp((give - vel.real) / TICK, -spare, spare), across)


@compiled
def _would_overshoot(spec: RobotSpec, offset: float, speed: float) -> bool:
    """Whether stopping on a line takes harder braking than a path asks for."""
    room = greater(-offset * sign(speed), 0.0) + 0.5 * spec.dribbler_width
    return speed * speed > 2.0 * spec.acceleration * room


@compiled
def _onto_line(offset: float, speed: float, time: float, most: float) -> float:
    """The acceleration that stops on a line after `time`, or failing that crosses it then."""
    first = -(6.0 * offset + 4.0 * speed * time) / (time * time)
    last = (6.0 * offset + 2.0 * speed * time) / (time * time)
    if greater(abs(first), abs(last)) <= most:
        return first
    return clamp(-2.0 * CROSSING_GAIN * (offset + speed * time) / (time * time), -most, most)


@compiled
def settle(team: Team, robot: Robot) -> None:
    """As a pass lands, stop giving way, so as to press on a ball that stays or bounces."""
    steer(team, robot, robot.facing * SETTLE_SPEED)


@compiled
def _arrive_at(team: Team, robot: Robot, target: complex, time: float) -> None:
    """Be at `target` in `time` seconds, overshooting it if stopping would take too long."""
    pos, vel = path_start(team, robot)
    limits = within_wheels(team, robot, target, full_limits(team, robot))
    plan_timed(team.path, pos, vel, target, limits, time)
    follow_path(team, robot, target)


@compiled
def kick_facing(kept: complex, aim: complex, speed: float) -> complex:
    """Which way to face for a kick to leave along `aim`, if the ball keeps this velocity in it."""
    facing = aim
    for _ in range(2):
        facing = aim * unit(complex(speed, -cross(facing, kept)))
    return facing
