"""With the ball on the dribbler: turning, dribbling, shielding and aiming."""

import math

from agents.motion.state import Order
from agents.skills.move import steer, turn_to
from agents.state import Team, spec_of
from sim.clock import TICK
from sim.contact.hull import REACH
from sim.field import clear_of_areas, on_field
from sim.jit import compiled
from sim.lanes import ids_where, lanes
from sim.referee.state import MAX_DRIBBLE
from sim.robot import Robot, RobotSpec, mouth
from sim.vec import (
    angle_between,
    capped,
    clamp,
    dot,
    greater,
    lesser,
    local,
    norm2,
    ramp,
    within,
)

GRIP_SHARE = 0.48  # of the dribbler's grip that manoeuvres may use
PUSH_SHARE = 0.85  # of the robot's acceleration, which the front passes on without any grip
DRIBBLE_SPEED = 1.9  # m/s
DRIBBLE_SHARE = 0.62  # of its top speed at most, so that a robot can catch up with its own tap
DODGE_SPEED = 0.25  # m/s
DODGE_STEP = 0.5  # m ahead, which must be free for it
RELEASE_DISTANCE = 0.55 * MAX_DRIBBLE  # m after which a dribble is ended
LAST_DISTANCE = 0.88 * MAX_DRIBBLE  # m after which the ball goes, whichever way the robot faces
RELEASE_TIME = 0.16  # s from deciding so until the ball is off the robot
CLEAR_GAP = 0.005  # m and
CLEAR_TICKS = 6  # for which the ball must be off the robot for a dribble to be over
LOST_TICKS = 4  # without the ball, after which a carry begins anew
NUDGE_SPEED = 0.15  # m/s, after a ball that has lifted off its sensor
USUAL_GRIP = 2.0  # m/s^2; with less, a dribble is slower
TAP_TICKS = 45  # within which a ball that is regained counts as never lost
TAP_SPEED = 0.5  # m/s faster than the robot, once it rolls
KICK_SPIN = 80.0  # rad/s at which a robot may still be turning, for each rad of its tolerance
BLOCKED_RANGE = 0.25  # m from the ball to an opponent's centre, within which not even a chip clears
BLOCK_LEAD = 0.04  # s of an opponent's motion that count towards that


@compiled
def note_contact(team: Team, robot: Robot) -> None:
    """The referee measures a dribble from the first touch until there is a clear gap."""
    dribble, ball = team.dribble, team.ball.pos
    if robot.has_ball or within(robot.pos, ball, REACH + CLEAR_GAP):
        if team.tick - dribble.touch_tick > CLEAR_TICKS:
            dribble.start = dribble.furthest = ball
        elif norm2(ball - dribble.start) > norm2(dribble.furthest - dribble.start):
            dribble.furthest = ball
        dribble.touch_tick, dribble.robot_id = team.tick, robot.id


@compiled
def note_possession(team: Team, robot: Robot) -> None:
    """Keep track of when the striker got the ball."""
    dribble = team.dribble
    if team.tick - dribble.held_tick > LOST_TICKS:
        dribble.vel = robot.vel
        if team.tick - dribble.held_tick > TAP_TICKS:
            dribble.first_tick = team.tick
    dribble.held_tick = team.tick


@compiled
def dribble_is_spent(team: Team) -> bool:
    """Whether the ball must leave the striker now, to stay within the limit."""
    return not has_room_to_dribble(team, team.ball.pos + team.ball.vel * RELEASE_TIME)


@compiled
def has_room_to_dribble(team: Team, point: complex) -> bool:
    """Whether the ball may be taken to `point` without being let go."""
    untouched = team.tick - team.dribble.touch_tick > CLEAR_TICKS
    return _dribble_within(team, point, LAST_DISTANCE) | (
        untouched or team.dribble.robot_id != team.attack.striker_id
    )


@compiled
def _dribble_within(team: Team, point: complex, distance: float) -> bool:
    """A referee whose cameras lost the ball for a moment may count from where a dribble turned."""
    dribble = team.dribble
    return within(point, dribble.start, distance) & within(point, dribble.furthest, distance)


@compiled
def carry_speed(team: Team, spec: RobotSpec) -> float:
    """The m/s at which a robot runs with the ball."""
    speed = DRIBBLE_SPEED * math.sqrt(clamp(spec.grip / USUAL_GRIP, 0.3, 1.0))
    asked = team.attack.instruction.top_speed
    return lesser(lesser(speed, asked) if asked > 0.0 else speed, DRIBBLE_SHARE * spec.max_speed)


@compiled
def carry(team: Team, robot: Robot, facing: complex, velocity: complex) -> Order:
    """Bring the ball to `velocity` and turn about it, as gently as the dribbler needs."""
    dribble, order = team.dribble, turn_to(team, robot, facing)
    order.with_ball = order.dribble = True
    spec, change = spec_of(team, robot), local(velocity - dribble.vel, robot.facing)
    push = clamp(change.real, 0.0, PUSH_SHARE * spec.acceleration * TICK)
    pull = capped(complex(lesser(change.real, 0.0), change.imag), GRIP_SHARE * spec.grip * TICK)
    dribble.vel += robot.facing * (push + pull)
    lifted = team.players[robot.id].felt_tick != team.tick
    steer(team, robot, dribble.vel + robot.facing * (NUDGE_SPEED if lifted else 0.0))
    return order


@compiled
def tap(team: Team, robot: Robot, order: Order) -> bool:
    """Knock the ball just ahead, which ends a dribble. Returns whether this kicker can."""
    spec, rolling = spec_of(team, robot), greater(dot(robot.vel, robot.facing), 0.0) + TAP_SPEED
    speed = rolling / team.ball_model.switch
    charging = team.tick < team.players[robot.id].charged_tick
    if spec.kick_speed == 0.0 or spec.min_kick_speed > TAP_SPEED or charging:
        return False
    order.kick_speed, order.dribble = speed, False
    return True


@compiled
def dribble_along(team: Team, robot: Robot, direction: complex, speed: float) -> bool:
    """Run with the ball. Returns whether it is tapped on, before the dribble gets too long."""
    squareness = ramp(dot(direction, robot.facing), 0.5, 0.95)
    order = carry(team, robot, direction, direction * (speed * squareness))
    due = squareness == 1.0 and not _dribble_within(team, team.ball.pos, RELEASE_DISTANCE)
    return due and tap(team, robot, order)


@compiled
def shield(team: Team, robot: Robot, facing: complex, away: complex) -> None:
    """Face as told, and edge `away` from an opponent while there is room."""
    step = team.ball.pos + away * DODGE_STEP
    free = on_field(team.field, step, 0.1) and clear_of_areas(team.field, step, 0.2)
    may_move = free and _dribble_within(team, step, RELEASE_DISTANCE)
    carry(team, robot, facing, away * (DODGE_SPEED if may_move else 0.0))


@compiled
def is_aimed(team: Team, robot: Robot, facing: complex, tolerance: float) -> bool:
    """Whether the robot faces that way to `tolerance` rad, with no opponent right before it."""
    error = angle_between(robot.facing, facing) - robot.spin * TICK
    if abs(error) > tolerance or abs(robot.spin) > KICK_SPIN * tolerance:
        return False
    others = lanes(team.their_lineup.robots)
    way = others.pos + others.vel * BLOCK_LEAD - mouth(robot, spec_of(team, robot))
    return ids_where(blocks_kick(way, robot.facing)) & team.their_lineup.present == 0


@compiled
def blocks_kick(offset: complex, direction: complex) -> bool:
    """Whether a robot at this `offset` from the ball stands right in the way of a kick."""
    place = local(offset, direction)
    return (place.real > 0.0) & (place.real < BLOCKED_RANGE) & (abs(place.imag) < REACH)
