"""Robots meeting robots: equal discs that push each other and do not bounce."""

from sim.contact.walls import keep_robot_in, near_a_wall
from sim.jit import compiled
from sim.lanes import each, ids_where, lanes, put
from sim.lineup import Lineup, near
from sim.robot import ROBOT_RADIUS, Robot, index_of
from sim.vec import dot, norm, unit, vector_at
from sim.view import BLUE, YELLOW
from sim.world import World, line_up_teams

SPACING = 2 * ROBOT_RADIUS  # m between the centres of robots that touch
TOLERANCE = 2e-4  # m of overlap that is left alone
MAX_PASSES = 24  # only a heap of robots against a wall needs more than two


@compiled
def separate_robots(world: World) -> None:
    """`keep_apart`, after robots have been moved in the Squads."""
    line_up_teams(world)
    keep_apart(world)


@compiled
def keep_apart(world: World) -> None:
    """Push robots out of the walls and out of each other, and record the hardest crash."""
    blue, yellow = world.lineups[BLUE], world.lineups[YELLOW]
    for _ in range(MAX_PASSES):
        _keep_robots_in(world)
        blues, yellows = _touching(blue, blue, True), _touching(yellow, yellow, True)
        rivals = _touching(blue, yellow, False)
        if not blues | yellows | rivals:
            return
        _part_from(world, BLUE, blues, BLUE)
        _part_from(world, YELLOW, yellows, YELLOW)
        _part_from(world, BLUE, rivals, YELLOW)
    _keep_robots_in(world)


@compiled
def _touching(team: Lineup, others: Lineup, same_team: bool) -> int:
    """The ids of the robots that touch one of the `others`."""
    ids = 0
    for other_id in each(others.present):
        pos = vector_at(others.robots.pos, other_id)
        ids |= near(team, pos, SPACING - TOLERANCE) & ~(same_team << other_id)
    return ids


@compiled
def _keep_robots_in(world: World) -> None:
    for team in range(2):
        lineup = world.lineups[team]
        by_wall = ids_where(near_a_wall(world.field, lanes(lineup.robots).pos, ROBOT_RADIUS))
        for robot_id in each(by_wall & lineup.present):
            robot = world.squads[team].robots[index_of(world.squads[team], robot_id)]
            keep_robot_in(world.field, robot)
            put(lineup.robots, robot_id, robot)


@compiled
def _part_from(world: World, team: int, ids: int, other_team: int) -> None:
    """Push these robots and those of `other_team` apart. The two teams may be the same."""
    lineup, others = world.lineups[team], world.lineups[other_team]
    for robot_id in each(ids):
        robot = world.squads[team].robots[index_of(world.squads[team], robot_id)]
        itself = (team == other_team) << robot_id
        for other_id in each(near(others, robot.pos, SPACING) & ~itself):
            other = world.squads[other_team].robots[index_of(world.squads[other_team], other_id)]
            if team != other_team:
                note_crash(world, robot, other)
            _part(robot, other)
            put(lineup.robots, robot_id, robot)
            put(others.robots, other_id, other)


@compiled
def _part(first: Robot, second: Robot) -> None:
    normal = unit(second.pos - first.pos)
    shift = normal * (0.5 * (SPACING - norm(second.pos - first.pos)))
    first.pos -= shift
    second.pos += shift
    closing = dot(first.vel - second.vel, normal)
    if closing > 0.0:
        first.vel -= normal * (0.5 * closing)
        second.vel += normal * (0.5 * closing)


@compiled
def note_crash(world: World, blue: Robot, yellow: Robot) -> None:
    """Record a collision, if it is the hardest of this tick."""
    crash = world.crash
    closing = dot(blue.vel - yellow.vel, unit(yellow.pos - blue.pos))
    if crash.tick != world.tick or closing > crash.closing_speed:
        crash.tick, crash.closing_speed = world.tick, closing
        crash.speeds[0], crash.speeds[1] = norm(blue.vel), norm(yellow.vel)
