"""Who gets to the ball first, when and where, from the ball model and the robots' times.

Each lane is a moment of the ball's path. The last is where it ends, and there the ball waits.
Only a long path that no one meets in time needs a second round of lanes.
"""

from typing import NamedTuple

import numpy as np

from agents.belief.state import Race
from agents.belief.timing import dash_time, stop_time
from agents.state import OUR_END, THEIR_END, Team, is_keeper
from sim.ball import airborne, travel
from sim.contact.hull import REACH
from sim.field import area_intrusion, on_field
from sim.jit import compiled
from sim.lanes import among, each, first_of, ids_where, pick, vector_table, where, window
from sim.lineup import only
from sim.record import LANES
from sim.robot import NOBODY, Robot, RobotSpec
from sim.vec import NEVER, greater, lesser, norm, unit

SLOW_BALL = 0.25  # m/s; a slower ball is fetched from where it lies
FIRST_STEP = 0.07  # s between the first moments,
STEP_GROWTH = 1.13  # and each step is this much longer
MOST_MOMENTS = 18
MOMENTS = vector_table(FIRST_STEP * (STEP_GROWTH ** np.arange(2 * LANES) - 1) / (STEP_GROWTH - 1))
END = LANES - 1
PLAYABLE_HEIGHT = 0.12  # m
STOPPING_SHARE = 0.6  # a robot need not quite stop to take the ball
FAVOUR = 0.3  # s granted, against its teammates, to the robot that is already on its way
NO_KICKER = 0.8  # s by which a robot of ours that cannot kick counts as later
GRACE = 0.075  # s by which that robot may be late,
GRACE_SHARE = 0.1  # and this share of the ball's time


@compiled
def arrival_time(robot: Robot, spec: RobotSpec, point: complex) -> float:
    """The time that a robot needs to play a ball at `point`."""
    stopping = stop_time(robot, spec, point, REACH)
    dashing = dash_time(robot, spec, point, REACH)
    return where(dashing == 0.0, 0.0, dashing + STOPPING_SHARE * (stopping - dashing))


class Way(NamedTuple):
    """A stretch of the ball's path."""

    first: int  # of the MOMENTS
    playable: int  # a bit for each lane in which the ball can be met
    ends: float  # s until the path does


@compiled
def race_for_ball(team: Team, favoured_id: int) -> None:
    """Fill in both teams' first robot to the ball."""
    ours, theirs = team.reading.ours, team.reading.theirs
    ours.index = theirs.index = NOBODY
    for first in range(0, MOST_MOMENTS, END):
        points, way = _ball_way(team, window(MOMENTS, first).real, first)
        if ours.index == NOBODY:
            _race(team, ours, True, points, way, favoured_id)
        if theirs.index == NOBODY:
            _race(team, theirs, False, points, way, NOBODY)
        if way.playable >> END or min(ours.index, theirs.index) != NOBODY:
            return


@compiled
def _ball_way(team: Team, moments: float, first: int) -> tuple[complex, Way]:
    """The path ends where the ball rests, or is last on the field."""
    ball, direction = team.ball, unit(team.ball.vel)
    distance, height = travel(ball, team.ball_model, moments)
    inside = ids_where(on_field(team.field, ball.pos + direction * distance, -REACH))
    resting = ids_where(distance == pick(distance, END))
    count = min(first_of(~inside), first_of(resting) + 1, MOST_MOMENTS - first)
    count *= norm(ball.vel) > SLOW_BALL or airborne(ball)
    points = ball.pos + direction * lesser(distance, pick(distance, max(count - 1, 0)))
    playable = ids_where(height < PLAYABLE_HEIGHT) & (1 << min(count, END)) - 1
    playable |= (count < LANES) << END
    return points, Way(first, playable, pick(moments, min(count, END)))


@compiled
def _race(team: Team, race: Race, ours: bool, points: complex, way: Way, favoured_id: int) -> None:
    """Find the first lane in which a robot of one team is in time, and the quickest there."""
    squad, moments = team.ours if ours else team.theirs, window(MOMENTS, way.first).real
    deadline, grace = where(among(1 << END), NEVER, moments), GRACE + GRACE_SHARE * moments
    off_limits = ids_where(area_intrusion(team.field, _goal_of(not ours), points, 0.0) > 0.0)
    at_home = ids_where(area_intrusion(team.field, _goal_of(ours), points, 0.0) > 0.0)
    playable, runners = way.playable & (~off_limits | 1 << END), _runners(team, ours)
    best, leader = moments * 0.0 + NEVER, moments * 0.0 + NOBODY
    for index in range(squad.count):
        robot = squad.robots[index]
        allowed = playable & _share_of(team, ours, robot, at_home)
        if allowed and runners >> robot.id & 1:
            time, favoured = _time_for(team, ours, robot, points, runners), robot.id == favoured_id
            rank = time - FAVOUR * favoured
            leads = among(allowed) & (time - grace * favoured <= deadline) & (rank < best)
            best, leader = where(leads, rank, best), where(leads, index, leader)
    lane = first_of(ids_where(leader >= 0.0) | 1 << END)
    race.index = int(pick(leader, lane))
    race.pos = complex(pick(points.real, lane), pick(points.imag, lane))
    favoured = race.index != NOBODY and squad.robots[race.index].id == favoured_id
    needs = greater(pick(best, END) + FAVOUR * favoured, way.ends)
    race.time = needs if lane == END else pick(moments, lane)


@compiled
def _goal_of(ours: bool) -> float:
    return OUR_END if ours else THEIR_END


@compiled
def _time_for(team: Team, ours: bool, robot: Robot, points: complex, runners: int) -> float:
    """A robot of ours that cannot kick counts as later, unless no other could fetch the ball."""
    spec = team.hardware.by_id[robot.id] if ours else team.their_spec
    time = arrival_time(robot, spec, points)
    if ours and spec.kick_speed == 0.0:
        others = runners & ~only(robot.id) & ~only(team.seen.referee.keeper_id)
        only_one = others == 0 or is_keeper(team, robot)
        time += where((time > 0.0) & among(~(only_one << END)), NO_KICKER, 0.0)
    return time


@compiled
def _runners(team: Team, ours: bool) -> int:
    """The ids of those who may go for the ball."""
    if not ours:
        return team.their_lineup.present
    ids = team.our_lineup.present
    ids &= ~(only(team.situation.barred_id) | team.spare_mask | team.dead_mask)
    for robot_id in each(ids & team.driven_mask):
        ids ^= (team.tick > team.players[robot_id].claim_until) << robot_id
    return ids


@compiled
def _share_of(team: Team, ours: bool, robot: Robot, at_home: int) -> int:
    """The lanes that are a robot's: the keeper has its defense area, and the others the rest."""
    referee = team.seen.referee
    if (team.ours.count if ours else team.theirs.count) == 1:
        return -1
    keeper_id = referee.keeper_id if ours else referee.their_keeper_id
    return at_home if robot.id == keeper_id else ~at_home
