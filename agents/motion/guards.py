"""Reflexes that act whatever was planned: no crash, no forbidden ground."""

import math

from agents.belief.situation import in_play
from agents.motion.keepout import THEIR_AREA_MARGIN
from agents.state import Team, is_driven, spec_of
from sim.field import Field, area_intrusion
from sim.jit import compiled
from sim.lanes import each, ids_where, lanes
from sim.lineup import Lineup, marked, near, only
from sim.referee.state import Phase, Restart
from sim.robot import ROBOT_RADIUS, Robot, RobotSpec
from sim.vec import (
    cross,
    dot,
    greater,
    lesser,
    nearest_on_segment,
    norm,
    norm2,
    sign,
    unit,
    vector_at,
    within,
)

LOOK_TICKS = 3
STANDING = 0.05  # m/s; a robot that is asked for less is at its place, which is a legal one
CRASH_SPEED = 0.7  # m/s; a slower robot is never the cause of a crash
CRASH_RANGE = 1.8  # m
CRASH_WIDTH = 2 * ROBOT_RADIUS + 0.06  # m by which a course must miss to be safe
SAFE_CLOSING_SPEED = 0.7  # m/s at contact
BRAKING_SHARE = 0.65
BORDER_RANGE = 1.4  # m from a defense area
BORDER_GIVE = 0.015  # m inside a path's margin at which the reflex holds the robot
PUSH_OUT_GAIN = 3.0  # 1/s
JOSTLE_GAIN, JOSTLE_SPEED = 15.0, 0.5  # 1/s, and m/s at most
HALFWAY_GAP = ROBOT_RADIUS + 0.11  # m from the halfway line before a kick-off
WIDE_BALL_GAP = 0.3  # m; a smaller gap is a courtesy, not a rule
DRIVEN_RANGE = 50.0  # m from a defense area, for a robot that a policy drives
SWERVE_SHARE = 0.85  # of its acceleration, which is all that slows it if it comes in at a slant
QUEUE_RANGE = 1.5  # m from a defense area, within which a driven robot pushes no teammate
CLEARANCE_RANGE = 0.55  # m from ours, within which no robot pushes an opponent in a stoppage
QUEUE_CAUTION = 0.5  # of the braking that it counts on, as both may be braking for other things
QUEUE_SPACING = 2 * ROBOT_RADIUS + 0.02  # m between centres
MOMENTUM_SLACK = 0.02  # m/s too fast for a border, beyond which braking comes before all else


@compiled
def needing_a_look(team: Team) -> int:
    """Of the robots on a path, those held back last time, and now and then any that are at risk."""
    ids = team.held_back_mask | team.driven_mask
    if team.tick % LOOK_TICKS == 0:
        moving = ids_where(norm2(lanes(team.wanted).velocity) > STANDING * STANDING)
        ids |= moving & (_at_risk(team) if in_play(team) else -1)
    return ids


@compiled
def _at_risk(team: Team) -> int:
    """The ids that `guarded` might slow in open play: by a wall or an area, or about to crash."""
    robots, velocity, field = lanes(team.our_lineup.robots), lanes(team.wanted).velocity, team.field
    way = _braking_way(lanes(team.hardware.rows), velocity)
    x, y = abs(robots.pos.real), abs(robots.pos.imag)
    by_wall = lesser(field.wall_x - x, field.wall_y - y) < way + ROBOT_RADIUS
    to_area = greater(field.half_length - field.area_depth - x, y - field.area_half_width)
    by_area = ids_where(to_area < way + THEIR_AREA_MARGIN)
    by_area &= ~(only(team.seen.referee.keeper_id) & ids_where(robots.pos.real < 0.0))
    crashing = ids_where(by_wall)
    for index in range(team.theirs.count):
        crashing |= ids_where(_on_course(robots, velocity, team.theirs.robots[index]))
    crashing &= ids_where(norm2(velocity) > CRASH_SPEED * CRASH_SPEED)
    return crashing | by_area


@compiled
def guarded(team: Team, robot: Robot, wanted: complex) -> complex:
    """The `wanted` velocity, less whatever would end in a foul or against a wall."""
    player, spec, velocity = team.players[robot.id], spec_of(team, robot), wanted
    if norm2(velocity) > CRASH_SPEED * CRASH_SPEED:
        velocity = _without_crash(team, robot, velocity)
        velocity = _short_of_walls(team.field, spec, robot.pos, velocity, CRASH_SPEED)
    if is_driven(team, robot):
        velocity = _driven_in_bounds(team, robot, velocity)
    elif abs(robot.pos.real) > team.field.half_length - team.field.area_depth - BORDER_RANGE:
        if team.situation.phase < Phase.RUNNING and robot.pos.real < 0.0:
            velocity = _without_shoving(team, robot, velocity, team.their_lineup, CLEARANCE_RANGE)
        velocity = _outside_area(team, robot, velocity)
    if player.ball_gap > (0.0 if is_driven(team, robot) else WIDE_BALL_GAP):
        velocity = _off_the_ball(team, robot, velocity)
    if _awaits_kickoff(team, robot) and robot.pos.real < 0.0:
        room = greater(-robot.pos.real - HALFWAY_GAP, 0.0)
        velocity = _short_of(spec, velocity, 1.0 + 0.0j, room, 0.0)
    team.held_back_mask = marked(team.held_back_mask, robot.id, velocity != wanted)
    return velocity


@compiled
def _off_the_ball(team: Team, robot: Robot, velocity: complex) -> complex:
    """At a restart a robot that others have jostled too near also pushes back."""
    player, spec, pos = team.players[robot.id], spec_of(team, robot), robot.pos
    placing = team.situation.phase == Phase.PLACING  # then the ball's whole way is kept clear
    end, reach = team.situation.focus if placing else team.ball.pos, _braking_way(spec, velocity)
    if not (placing or within(pos, end, player.ball_gap + reach)):
        return velocity
    offset = nearest_on_segment(pos, team.ball.pos, end) - pos
    room, towards = norm(offset) - player.ball_gap + BORDER_GIVE, unit(offset)
    if room < 0.0 and team.situation.phase == Phase.RESTARTING:
        outward = lesser(-room * JOSTLE_GAIN, JOSTLE_SPEED)
        return velocity - towards * greater(dot(velocity, towards) + outward, 0.0)
    return _short_of(spec, velocity, towards, greater(room, 0.0), 0.0)


@compiled
def _driven_in_bounds(team: Team, robot: Robot, velocity: complex) -> complex:
    """A policy may swerve at any moment, which would take its share of the braking."""
    braked = _in_bounds(team, robot, robot.vel)
    wanted = velocity if within(braked, robot.vel, MOMENTUM_SLACK) else braked
    return _in_bounds(team, robot, wanted)


@compiled
def _in_bounds(team: Team, robot: Robot, velocity: complex) -> complex:
    """Short of the walls, of the nearer defense area, and of any teammate at its edge."""
    velocity = _short_of_walls(team.field, spec_of(team, robot), robot.pos, velocity, 0.0)
    velocity = _without_shoving(team, robot, velocity, team.our_lineup, QUEUE_RANGE)
    return _outside_area(team, robot, velocity)


@compiled
def _without_shoving(
    team: Team, robot: Robot, velocity: complex, others: Lineup, edge: float
) -> complex:
    """A robot within `edge` m of a defense area cannot keep off it while it is pushed."""
    spec = spec_of(team, robot)
    share = QUEUE_CAUTION * _swerve_share(spec)
    reach = QUEUE_SPACING + _braking_way(spec, velocity) / share
    for other_id in each(near(others, robot.pos, reach)):
        pos = vector_at(others.robots.pos, other_id)
        if area_intrusion(team.field, sign(pos.real), pos, edge) > 0.0 and pos != robot.pos:
            room = greater(norm(pos - robot.pos) - QUEUE_SPACING, 0.0)
            velocity = _short_of(spec, velocity, unit(pos - robot.pos), room * share, 0.0)
    return velocity


@compiled
def _swerve_share(spec: RobotSpec) -> float:
    """The share of its usual braking that is left to a robot that may swerve."""
    return lesser(SWERVE_SHARE * spec.acceleration / (BRAKING_SHARE * spec.braking), 1.0)


@compiled
def _short_of_walls(
    field: Field, spec: RobotSpec, pos: complex, velocity: complex, arrival: float
) -> complex:
    """A robot that chases the ball off the field would otherwise follow it into the wall."""
    x, y = sign(velocity.real), sign(velocity.imag)
    room_x = greater(field.wall_x - ROBOT_RADIUS - x * pos.real, 0.0)
    room_y = greater(field.wall_y - ROBOT_RADIUS - y * pos.imag, 0.0)
    velocity = _short_of(spec, velocity, complex(x, 0.0), room_x, arrival)
    return _short_of(spec, velocity, complex(0.0, y), room_y, arrival)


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
def _braking_way(spec: RobotSpec, velocity: complex) -> float:
    """In metres. Nothing further off can slow the robot down."""
    return norm2(velocity) * (0.5 / (BRAKING_SHARE * spec.braking))


@compiled
def _short_of(
    spec: RobotSpec, velocity: complex, towards: complex, room: float, arrival: float
) -> complex:
    """Slow down along `towards`, so as to do no more than `arrival` after `room` metres."""
    speed, allowed2 = dot(velocity, towards), 2.0 * BRAKING_SHARE * spec.braking * room
    if speed <= 0.0 or speed * speed <= allowed2:
        return velocity
    return velocity - towards * greater(speed - math.sqrt(allowed2 + arrival * arrival), 0.0)


@compiled
def _outside_area(team: Team, robot: Robot, velocity: complex) -> complex:
    spec, pos, driven = spec_of(team, robot), robot.pos, is_driven(team, robot)
    field, end = team.field, sign(pos.real)
    margin = team.players[robot.id].area_margins[1 if end > 0.0 else 0] - BORDER_GIVE
    depth = area_intrusion(field, end, pos, margin)
    if depth < -(DRIVEN_RANGE if driven else lesser(_braking_way(spec, velocity), BORDER_RANGE)):
        return velocity
    before = greater(field.half_length - field.area_depth - margin - end * pos.real, 0.0)
    beside = greater(abs(pos.imag) - field.area_half_width - margin, 0.0)
    if depth < 0.0:
        towards = complex(end * before, -sign(pos.imag) * beside)
        room = norm(towards) * (_swerve_share(spec) if driven else 1.0)
        return _short_of(spec, velocity, unit(towards), room, 0.0)
    by_side = depth == field.area_half_width + margin - abs(pos.imag)
    outward = complex(0.0, sign(pos.imag)) if by_side else complex(-end, 0.0)
    return velocity + outward * greater(PUSH_OUT_GAIN * depth - dot(velocity, outward), 0.0)


@compiled
def _without_crash(team: Team, robot: Robot, velocity: complex) -> complex:
    """Slow down along the line to any opponent that we would otherwise hit hard."""
    others, spec = team.their_lineup, spec_of(team, robot)
    ids = ids_where(_on_course(robot, velocity, lanes(others.robots))) & others.present
    for robot_id in each(ids):
        offset = vector_at(others.robots.pos, robot_id) - robot.pos
        relative = velocity - vector_at(others.robots.vel, robot_id)
        towards, room = unit(offset), greater(norm(offset) - CRASH_WIDTH, 0.0)
        allowed = _short_of(spec, relative, towards, room, SAFE_CLOSING_SPEED)
        excess = lesser(dot(relative - allowed, towards), dot(velocity, towards))
        velocity -= towards * greater(excess, 0.0)
    return velocity


@compiled
def _on_course(robot: Robot, velocity: complex, other: Robot) -> bool:
    offset, relative = other.pos - robot.pos, velocity - other.vel
    miss = cross(relative, offset)
    close = (norm2(offset) < CRASH_RANGE * CRASH_RANGE) & (dot(offset, relative) > 0.0)
    return close & (miss * miss < CRASH_WIDTH * CRASH_WIDTH * norm2(relative))
