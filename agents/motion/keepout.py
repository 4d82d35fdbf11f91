"""Where the rules let a robot be. Every target passes through here, whatever the play."""

import cmath
import math
from typing import NamedTuple

from agents.belief.situation import lining_up_for
from agents.state import OUR_END, THEIR_END, Team, is_keeper, is_spare
from sim.field import on_field, onto_carpet, out_of_area
from sim.jit import compiled
from sim.referee.state import (
    AREA_CLEARANCE,
    PENALTY_DISTANCE,
    STOP_DISTANCE,
    STOP_SPEED,
    Phase,
    Restart,
)
from sim.robot import NOBODY, ROBOT_RADIUS, Robot, RobotSpec, Squad
from sim.vec import (
    NEVER,
    cross,
    greater,
    lesser,
    nearest_on_segment,
    pushed_out,
    segment_distance,
    unit,
    within,
)
from sim.view import Stage

AREA_MARGIN = ROBOT_RADIUS + 0.02  # m from a robot's centre to a defense area
THEIR_AREA_MARGIN = AREA_MARGIN + 0.015  # m; a touch while seen on their line undoes a goal
STOP_AREA_MARGIN = ROBOT_RADIUS + AREA_CLEARANCE + 0.06  # m, to theirs in a stoppage
STOP_BALL_GAP = ROBOT_RADIUS + STOP_DISTANCE + 0.04  # m between centres
JOSTLE_ROOM = 0.08  # m more at a restart, where robots crowd the circle and push each other
PASSING_BALL_GAP = 0.22  # m between centres, for a robot that is not to touch the ball
TARGET_MARGIN = 0.04  # m by which targets keep clear of what paths must keep clear of
STOP_SPEED_SHARE = 0.93  # of the limit
HALFWAY_MARGIN = 0.32  # m; leaves opponents room to pass on the way back to their half
CORRIDOR_GAP = STOP_BALL_GAP + 0.15  # m from the line along which a ball is placed
ELBOW_ROOM = 0.35  # m between centres, for a place to count as free
MISPLACED_PENALTY = 0.5  # m behind its mark, up to which the ball moves the bystanders' line
SHORT_PLACEMENT = 0.6  # m; robots may drive round a shorter one
SEARCH_TURNS = 13  # to each side, for a free place on a circle
SEARCH_TURN = cmath.rect(1.0, math.radians(15.0))
OPEN = -NEVER  # the margin of an area that a robot may enter


class Keepout(NamedTuple):
    """What one robot must keep clear of. All in metres from its centre."""

    our_area: float
    their_area: float
    ball: float


@compiled
def keepout_for(team: Team, robot: Robot) -> Keepout:
    """The margins that the situation sets for one of our robots."""
    situation, striker = team.situation, robot.id == team.attack.striker_id
    phase = situation.phase
    if phase == Phase.PLACING and situation.placing and striker:
        return Keepout(OPEN, OPEN, 0.0)
    our_area = OPEN if is_keeper(team, robot) else AREA_MARGIN
    if phase == Phase.RUNNING or phase == Phase.PENALTY:
        barred = robot.id == situation.barred_id
        return Keepout(our_area, THEIR_AREA_MARGIN, PASSING_BALL_GAP if barred else 0.0)
    if striker and situation.ours and phase >= Phase.PREPARING:
        gap = PASSING_BALL_GAP if phase == Phase.PREPARING else 0.0
        return Keepout(our_area, STOP_AREA_MARGIN, gap)
    if phase >= Phase.PREPARING and not striker:
        return Keepout(our_area, STOP_AREA_MARGIN, STOP_BALL_GAP + JOSTLE_ROOM)
    trapped = phase == Phase.PLACING and _between_corridor_and_wall(team, robot.pos)
    return Keepout(our_area, STOP_AREA_MARGIN, PASSING_BALL_GAP if trapped else STOP_BALL_GAP)


@compiled
def _corridor_side(team: Team, pos: complex) -> complex:
    """The place beside the line from the ball to its spot that is nearest to `pos`."""
    nearest = nearest_on_segment(pos, team.ball.pos, team.situation.focus)
    return nearest + unit(pos - nearest) * CORRIDOR_GAP


@compiled
def _between_corridor_and_wall(team: Team, pos: complex) -> bool:
    """Such a robot has to pass the ball closely to get out."""
    inside = segment_distance(pos, team.ball.pos, team.situation.focus) < STOP_BALL_GAP
    return inside and not on_field(team.field, _corridor_side(team, pos), -ROBOT_RADIUS)


@compiled
def speed_limit(team: Team, spec: RobotSpec) -> float:
    """The fastest that the situation lets a robot drive."""
    if team.situation.phase == Phase.STOPPED:
        return lesser(spec.max_speed, STOP_SPEED * STOP_SPEED_SHARE)
    return spec.max_speed


@compiled
def legal_target(team: Team, robot: Robot, target: complex, keepout: Keepout) -> complex:
    """The place near `target` where the robot may stand."""
    field = team.field
    target = onto_carpet(field, target, ROBOT_RADIUS)
    if team.situation.phase != Phase.RUNNING:
        target = _on_our_side(team, robot, target)
    target = _off_areas(team, target, keepout)
    if keepout.ball > 0.0:
        target = _off_ball(team, robot, target, keepout)
    return target


@compiled
def _off_areas(team: Team, target: complex, keepout: Keepout) -> complex:
    target = out_of_area(team.field, OUR_END, target, keepout.our_area + TARGET_MARGIN)
    return out_of_area(team.field, THEIR_END, target, keepout.their_area + TARGET_MARGIN)


@compiled
def _on_our_side(team: Team, robot: Robot, target: complex) -> complex:
    """Keep to our half at a kick-off, and behind the ball at a penalty."""
    situation = team.situation
    if (situation.ours and robot.id == team.attack.striker_id) or is_spare(team, robot):
        return target
    if lining_up_for(team, Restart.KICKOFF):
        y = robot.pos.imag if robot.pos.real > -ROBOT_RADIUS else target.imag  # cross over first
        return complex(lesser(target.real, -HALFWAY_MARGIN), y)
    if lining_up_for(team, Restart.PENALTY) and (situation.ours or not is_keeper(team, robot)):
        return _behind_penalty(team, robot)
    between_kicks = team.seen.referee.stage == Stage.PENALTY_SHOOTOUT and not is_keeper(team, robot)
    return robot.pos if between_kicks else target


@compiled
def waits_in_place(team: Team) -> bool:
    """Whether a robot's legal target may be wherever it is, as round a penalty."""
    shootout = team.seen.referee.stage == Stage.PENALTY_SHOOTOUT
    return shootout or lining_up_for(team, Restart.PENALTY)


@compiled
def _behind_penalty(team: Team, robot: Robot) -> complex:
    """A bystander stays where it is if it may, and else goes back to the nearest free place."""
    behind = OUR_END if team.situation.ours else THEIR_END
    mark = team.field.penalty_distance - team.field.half_length
    if team.situation.phase == Phase.PREPARING:  # people may have put the ball a little further
        mark = greater(mark, lesser(behind * team.ball.pos.real, mark + MISPLACED_PENALTY))
    line = mark + PENALTY_DISTANCE + ROBOT_RADIUS
    if behind * robot.pos.real > line + 2 * TARGET_MARGIN:
        return robot.pos
    straight_back = complex(behind * (line + 3 * TARGET_MARGIN), robot.pos.imag)
    for turn in range(SEARCH_TURNS):
        for side in (1.0, -1.0):
            place = straight_back + complex(0.0, side * turn * ROBOT_RADIUS)
            if not is_taken(team, place, robot.id) and on_field(team.field, place, 0.0):
                return place
    return straight_back


@compiled
def is_taken(team: Team, place: complex, except_id: int) -> bool:
    """Whether a robot of either team, other than ours of this id, stands close to `place`."""
    return _crowds(team.ours, place, except_id) or _crowds(team.theirs, place, NOBODY)


@compiled
def _crowds(squad: Squad, place: complex, except_id: int) -> bool:
    for index in range(squad.count):
        other = squad.robots[index]
        if other.id != except_id and within(other.pos, place, ELBOW_ROOM):
            return True
    return False


@compiled
def _off_ball(team: Team, robot: Robot, target: complex, keepout: Keepout) -> complex:
    gap, ball, focus = keepout.ball + TARGET_MARGIN, team.ball.pos, team.situation.focus
    if team.situation.phase != Phase.PLACING:
        target = _off_circle(team, target, focus, gap, keepout)
    elif keepout.their_area != OPEN:  # not the placer
        return _off_corridor(team, robot, target, keepout)
    return _off_circle(team, target, ball, gap, keepout)


@compiled
def _is_free(team: Team, pos: complex, keepout: Keepout) -> bool:
    inside = on_field(team.field, pos, -ROBOT_RADIUS)
    return inside and _off_areas(team, pos, keepout) == pos


@compiled
def _off_circle(
    team: Team, target: complex, centre: complex, gap: float, keepout: Keepout
) -> complex:
    """Straight out of a circle, or round it to the nearest place that is free."""
    if not within(target, centre, gap):
        return target
    left = right = pushed_out(target, centre, gap) - centre
    for _ in range(SEARCH_TURNS):
        if _is_free(team, centre + left, keepout):
            return centre + left
        if _is_free(team, centre + right, keepout):
            return centre + right
        left, right = left * SEARCH_TURN, right * SEARCH_TURN.conjugate()
    return target


@compiled
def _off_corridor(team: Team, robot: Robot, target: complex, keepout: Keepout) -> complex:
    """Leave the line from the ball to its spot by the nearest free way, and do not cross it."""
    ball, spot = team.ball.pos, team.situation.focus
    if segment_distance(robot.pos, ball, spot) < STOP_BALL_GAP:
        target = robot.pos
    elif not within(ball, spot, SHORT_PLACEMENT) and _meets(robot.pos, target, ball, spot):
        target = _corridor_side(team, robot.pos)
    nearest = nearest_on_segment(target, ball, spot)
    if not within(target, nearest, CORRIDOR_GAP) and _is_free(team, target, keepout):
        return target
    left = right = unit(target - nearest) * CORRIDOR_GAP
    for _ in range(SEARCH_TURNS):
        for place in (nearest + left, nearest + right):
            clear = segment_distance(place, ball, spot) > STOP_BALL_GAP + TARGET_MARGIN
            if clear and _is_free(team, place, keepout):
                return place
        left, right = left * SEARCH_TURN, right * SEARCH_TURN.conjugate()
    return _off_areas(team, nearest - unit(nearest) * (2.0 * CORRIDOR_GAP), keepout)


@compiled
def _meets(start: complex, end: complex, ball: complex, spot: complex) -> bool:
    """Whether the way from `start` to `end` crosses the line from the ball to its spot."""
    sides_differ = cross(spot - ball, start - ball) * cross(spot - ball, end - ball) < 0.0
    way = end - start
    return sides_differ and cross(way, ball - start) * cross(way, spot - start) < 0.0
