"""The grid planners: search for a route of straight legs, and drive bang-bang along the first."""

from agents.motion.keepout import OPEN, Keepout
from agents.motion.obstacles import round_areas
from agents.motion.planners.discs import Discs, cut_depth, disc_at, gather_discs, new_discs
from agents.motion.planners.frontier import Frontier, new_frontier
from agents.motion.planners.grid import Grid, block, cell_at, centre_of, lay_out, new_grid
from agents.motion.planners.search import NOWHERE, find_path, nearest_free, smooth
from agents.motion.state import Planner
from agents.motion.trajectory import Limits, plan
from agents.state import OUR_END, THEIR_END, Team
from sim.field import Field, onto_carpet
from sim.jit import compiled
from sim.robot import ROBOT_RADIUS, Robot
from sim.vec import NEVER, dot, greater, lesser, norm, unit, within

MEETING_SPEED = 2.0  # m/s; a robot is drawn where it will be when we could get to it at this speed
CORNER_REACHED = 0.2  # m
ESCAPE_LEAD = 0.3  # m along the first leg at which an escape aims
RUN_ON = 1.5  # m past a slight corner at which to aim, so as not to brake for it


@compiled
def plan_on_grid(
    team: Team, robot: Robot, start: tuple[complex, complex], limits: Limits, keepout: Keepout
) -> None:
    """Plan with JPS or Theta*. A free straight line needs no search."""
    player, (pos, vel), discs = team.players[robot.id], start, new_discs()
    gather_discs(discs, team, robot, keepout)
    for index in range(discs.count):
        disc = discs.each[index]
        disc.pos = disc_at(disc, norm(disc.pos - pos) / MEETING_SPEED)
    aim = player.target
    if not _is_clear(team.field, discs, pos, aim, keepout):
        aim = _search(team, discs, pos, aim, keepout)
    plan(team.path, pos, vel, aim, limits)


@compiled
def _is_clear(field: Field, discs: Discs, start: complex, end: complex, keepout: Keepout) -> bool:
    for index in range(discs.count):
        disc = discs.each[index]
        if cut_depth(start - disc.pos, end - disc.pos, disc.radius) > 0.0:
            return False
    return round_areas(field, start, end, keepout) == end


@compiled
def _search(team: Team, discs: Discs, pos: complex, target: complex, keepout: Keepout) -> complex:
    """Where to head for now. With no route, as near to straight as the defense areas allow."""
    grid, frontier, field = new_grid(), new_frontier(), team.field
    _draw(grid, field, discs, keepout)
    first, last = nearest_free(grid, frontier, pos), nearest_free(grid, frontier, target)
    jumping = team.options.planner == Planner.JPS
    if first in (NOWHERE, last) or not find_path(grid, frontier, first, last, jumping):
        return round_areas(field, pos, target, keepout)
    if jumping:
        smooth(grid, frontier, first)
    corner = int(frontier.parent[first])
    while corner != last and within(centre_of(grid, corner), pos, CORNER_REACHED):
        corner = int(frontier.parent[corner])
    point = centre_of(grid, corner)
    if first != cell_at(grid, pos) and not _is_clear(field, discs, pos, point, keepout):
        way_out = centre_of(grid, first)
        return way_out + unit(point - way_out) * lesser(ESCAPE_LEAD, norm(point - way_out))
    return onto_carpet(field, _past_corner(grid, frontier, pos, corner, last), ROBOT_RADIUS)


@compiled
def _draw(grid: Grid, field: Field, discs: Discs, keepout: Keepout) -> None:
    """Obstacles grow by half a cell, since a line may pass that far from a cell's centre."""
    lay_out(grid, field)
    for index in range(discs.count):
        radius = discs.each[index].radius + 0.5 * grid.pitch
        block(grid, discs.each[index].pos, complex(radius, radius), radius)
    for end, margin in ((OUR_END, keepout.our_area), (THEIR_END, keepout.their_area)):
        if margin != OPEN:
            depth = field.wall_x - field.half_length + field.area_depth + margin
            half_size = complex(depth, field.area_half_width + margin)
            block(grid, complex(end * field.wall_x, 0.0), half_size, NEVER)


@compiled
def _past_corner(grid: Grid, frontier: Frontier, pos: complex, corner: int, last: int) -> complex:
    """A point beyond the first leg's end: the less the route turns there, the further."""
    point = centre_of(grid, corner)
    leg, rest = unit(point - pos), centre_of(grid, last) - point
    next_leg = unit(centre_of(grid, int(frontier.parent[corner])) - point)
    straightness = greater(dot(leg, next_leg), 0.0) ** 4
    return point + leg * (straightness * lesser(RUN_ON, norm(rest)))
