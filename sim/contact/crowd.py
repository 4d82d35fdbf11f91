"""Robots meeting robots: equal discs that push each other and do not bounce."""

from sim.contact.walls import keep_robot_in, near_a_wall
from sim.field import Field
from sim.jit import compiled
from sim.lanes import each, ids_where, lanes
from sim.lineup import Lineup, near
from sim.robot import ROBOT_RADIUS, Robot, Squad
from sim.vec import dot, norm, unit, vector_at, within
from sim.world import World, line_up_teams

SPACING = 2 * ROBOT_RADIUS  # m between the centres of robots that touch
TOLERANCE = 2e-4  # m of overlap that is left alone
MAX_PASSES = 24  # only a heap of robots against a wall needs more than two


@compiled
def may_touch(field: Field, blue: Lineup, yellow: Lineup) -> bool:
    """A quick test that spares most ticks `separate_robots`."""
    touching = _crowded(field, blue) | _crowded(field, yellow)
    for robot_id in each(blue.present):
        touching |= near(yellow, vector_at(blue.robots.pos, robot_id), SPACING - TOLERANCE)
    return touching != 0


@compiled
def _crowded(field: Field, team: Lineup) -> int:
    """The ids that are by a wall or against a teammate."""
    ids = ids_where(near_a_wall(field, lanes(team.robots).pos, ROBOT_RADIUS)) & team.present
    for robot_id in each(team.present):
        pos = vector_at(team.robots.pos, robot_id)
        ids |= near(team, pos, SPACING - TOLERANCE) & ~(1 << robot_id)
    return ids


@compiled
def separate_robots(world: World) -> None:
    """Push robots out of the walls and out of each other, and record the hardest crash."""
    for _ in range(MAX_PASSES):
        _keep_robots_in(world)
        pushes = _part_team(world.squads[0]) + _part_team(world.squads[1])
        if pushes + _part_opponents(world) == 0:
            break
    else:
        _keep_robots_in(world)
    line_up_teams(world)


@compiled
def _keep_robots_in(world: World) -> None:
    for team in range(2):
        for index in range(world.squads[team].count):
            keep_robot_in(world.field, world.squads[team].robots[index])


@compiled
def _part_team(squad: Squad) -> int:
    pushes = 0
    for first in range(squad.count):
        for second in range(first):
            if within(squad.robots[first].pos, squad.robots[second].pos, SPACING - TOLERANCE):
                _part(squad.robots[first], squad.robots[second])
                pushes += 1
    return pushes


@compiled
def _part_opponents(world: World) -> int:
    pushes = 0
    for first in range(world.squads[0].count):
        blue = world.squads[0].robots[first]
        for second in range(world.squads[1].count):
            yellow = world.squads[1].robots[second]
            if within(blue.pos, yellow.pos, SPACING - TOLERANCE):
                note_crash(world, blue, yellow)
                _part(blue, yellow)
                pushes += 1
    return pushes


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
