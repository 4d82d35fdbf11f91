"""Reflexes that act whatever was planned: no crash, no forbidden ground."""

import math

from agents.state import Drive, Player, Team
from sim.field import area_intrusion
from sim.jit import compiled
from sim.referee.state import Phase, Restart
from sim.robot import ROBOT_RADIUS, Robot
from sim.vec import cross, dot, greater, lesser, nearest_on_segment, norm, norm2, sign, unit, within

LOOK_TICKS = 3
CRASH_SPEED = 0.7  # m/s; a slower robot is never the cause of a crash
CRASH_RANGE = 1.8  # m
CRASH_WIDTH = 2 * ROBOT_RADIUS + 0.06  # m by which a course must miss to be safe
SAFE_CLOSING_SPEED = 0.7  # m/s at contact
BRAKING_SHARE = 0.65
BORDER_RANGE = 1.4  # m from a defense area
BORDER_GIVE = 0.015  # m inside a path's margin at which the reflex holds the robot
PUSH_OUT_GAIN = 3.0  # 1/s
HALFWAY_GAP = ROBOT_RADIUS + 0.11  # m from the halfway line before a kick-off
WIDE_BALL_GAP = 0.3  # m; a smaller gap is a courtesy, not a rule
MANUAL_RANGE = 50.0  # m from a defense area, for a robot that no path holds back
SWERVE_SHARE = 0.85  # of its acceleration, which is all that slows it if it comes in at a slant
MOMENTUM_SLACK = 0.02  # m/s too fast for a border, beyond which braking comes before all else


@compiled
def guarded(team: Team, robot: Robot, velocity: complex) -> complex:
    """`velocity`, less whatever would end in a foul.

    A robot on a path, for which the last look found nothing, is looked at less often.
    """
    player = team.players[robot.id]
    if player.order.drive == Drive.FOLLOW and team.tick % LOOK_TICKS != 0 and not player.held_back:
        return velocity
    safe = _safe(team, player, robot, velocity)
    player.held_back = safe != velocity
    return safe


@compiled
def _safe(team: Team, player: Player, robot: Robot, velocity: complex) -> complex:
    if norm2(velocity) > CRASH_SPEED * CRASH_SPEED:
        velocity = _without_crash(team, robot, velocity)
    if player.order.drive == Drive.MANUAL:
        velocity = _manual_in_bounds(team, player, robot, velocity)
    elif abs(robot.pos.real) > team.field.half_length - team.field.area_depth - BORDER_RANGE:
        velocity = _outside_area(team, player, robot.pos, velocity)
    if player.ball_gap > WIDE_BALL_GAP:
        placing = team.situation.phase == Phase.PLACING  # then the ball's whole way is kept clear
        end = team.situation.focus if placing else team.ball.pos
        offset = nearest_on_segment(robot.pos, team.ball.pos, end) - robot.pos
        room = greater(norm(offset) - player.ball_gap + BORDER_GIVE, 0.0)
        velocity = _short_of(team, velocity, unit(offset), room, 0.0)
    if _awaits_kickoff(team, robot) and robot.pos.real < 0.0:
        room = greater(-robot.pos.real - HALFWAY_GAP, 0.0)
        velocity = _short_of(team, velocity, 1.0 + 0.0j, room, 0.0)
    return velocity


@compiled
def _manual_in_bounds(team: Team, player: Player, robot: Robot, velocity: complex) -> complex:
    """No path holds such a robot back, and a swerve would take its share of the braking."""
    braked = _in_bounds(team, player, robot.pos, robot.vel)
    wanted = velocity if within(braked, robot.vel, MOMENTUM_SLACK) else braked
    return _in_bounds(team, player, robot.pos, wanted)


@compiled
def _in_bounds(team: Team, player: Player, pos: complex, velocity: complex) -> complex:
    """Short of the walls and of the nearer defense area."""
    x, y = sign(velocity.real), sign(velocity.imag)
    room_x = greater(team.field.wall_x - ROBOT_RADIUS - x * pos.real, 0.0)
    room_y = greater(team.field.wall_y - ROBOT_RADIUS - y * pos.imag, 0.0)
    velocity = _short_of(team, velocity, complex(x, 0.0), room_x, 0.0)
    velocity = _short_of(team, velocity, complex(0.0, y), room_y, 0.0)
    return _outside_area(team, player, pos, velocity)


@compiled
def _awaits_kickoff(team: Team, robot: Robot) -> bool:
    """Whether the robot must stay in our half. The game controller asks it of the kicker too."""
    situation = team.situation
    kicker = situation.ours and robot.id == team.attack.striker_id
    waits = situation.phase == Phase.PREPARING or (
        situation.phase == Phase.RESTARTING and not kicker
    )
    return waits and situation.restart == Restart.KICKOFF


@compiled
def _short_of(
    team: Team, velocity: complex, towards: complex, room: float, arrival: float
) -> complex:
    """Slow down along `towards`, so as to do no more than `arrival` after `room` metres."""
    speed, allowed2 = dot(velocity, towards), 2.0 * BRAKING_SHARE * team.spec.braking * room
    if speed <= 0.0 or speed * speed <= allowed2:
        return velocity
    return velocity - towards * greater(speed - math.sqrt(allowed2 + arrival * arrival), 0.0)


@compiled
def _outside_area(team: Team, player: Player, pos: complex, velocity: complex) -> complex:
    field, end, manual = team.field, sign(pos.real), player.order.drive == Drive.MANUAL
    margin = player.area_margins[1 if end > 0.0 else 0] - BORDER_GIVE
    depth = area_intrusion(field, end, pos, margin)
    if depth < -(MANUAL_RANGE if manual else BORDER_RANGE):
        return velocity
    before = greater(field.half_length - field.area_depth - margin - end * pos.real, 0.0)
    beside = greater(abs(pos.imag) - field.area_half_width - margin, 0.0)
    if depth < 0.0:
        towards = complex(end * before, -sign(pos.imag) * beside)
        swerve = SWERVE_SHARE * team.spec.acceleration / (BRAKING_SHARE * team.spec.braking)
        room = norm(towards) * (lesser(swerve, 1.0) if manual else 1.0)
        return _short_of(team, velocity, unit(towards), room, 0.0)
    by_side = depth == field.area_half_width + margin - abs(pos.imag)
    outward = complex(0.0, sign(pos.imag)) if by_side else complex(-end, 0.0)
    return velocity + outward * greater(PUSH_OUT_GAIN * depth - dot(velocity, outward), 0.0)


@compiled
def _without_crash(team: Team, robot: Robot, velocity: complex) -> complex:
    """Slow down along the line to any opponent that we would otherwise hit hard."""
    for index in range(team.theirs.count):
        other = team.theirs.robots[index]
        offset, relative = other.pos - robot.pos, velocity - other.vel
        on_course = cross(relative, offset) ** 2 < CRASH_WIDTH * CRASH_WIDTH * norm2(relative)
        if on_course & (norm2(offset) < CRASH_RANGE * CRASH_RANGE) & (dot(offset, relative) > 0.0):
            towards, room = unit(offset), greater(norm(offset) - CRASH_WIDTH, 0.0)
            excess = dot(
                relative - _short_of(team, relative, towards, room, SAFE_CLOSING_SPEED), towards
            )
            velocity -= towards * greater(lesser(excess, dot(velocity, towards)), 0.0)
    return velocity
