"""Jump Point Search, post-smoothing, Theta* and the escape from an obstacle (Triton 2021, 5.2).

Searches run from the goal to the start, so that `frontier.parent` leads from the start onwards.
"""

from agents.motion.planners.frontier import CLOSED, Frontier, begin, offer, take
from agents.motion.planners.grid import (
    FREE,
    WALL,
    Grid,
    cell_at,
    cell_distance,
    centre_of,
    place_of,
    sees,
)
from sim.jit import compiled
from sim.vec import norm2

NOWHERE = -1  # in place of a cell
WAYS = 9  # from a cell to those around it, and to itself


@compiled
def _way(number: int) -> tuple[int, int]:
    """The columns to the right and rows up that one of the WAYS leads."""
    return number % 3 - 1, number // 3 - 1


@compiled
def nearest_free(grid: Grid, frontier: Frontier, point: complex) -> int:
    """The cell of `point`, or the shortest way out if it is blocked: a flood, nearest first."""
    cell = cell_at(grid, point)
    if grid.cells[cell] == FREE:
        return cell
    begin(frontier, cell)
    while frontier.count > 0:
        cell = take(frontier)
        if grid.cells[cell] == FREE:
            return cell
        for way in range(WAYS):
            right, up = _way(way)
            beside = cell + right + up * grid.columns
            if grid.cells[beside] != WALL:
                offer(frontier, beside, cell, 0.0, norm2(centre_of(grid, beside) - point))
    return NOWHERE


@compiled
def find_path(grid: Grid, frontier: Frontier, start: int, goal: int, jumping: bool) -> bool:
    """A* between two free cells, by jump points or else as Theta*. Returns whether there is one."""
    begin(frontier, goal)
    while frontier.count > 0:
        cell = take(frontier)
        if cell == start:
            return True
        for way in range(WAYS):
            right, up = _way(way)
            if right == 0 and up == 0:
                continue
            if not jumping:
                _step(grid, frontier, cell, cell + right + up * grid.columns, start)
            elif _is_needed(grid, int(frontier.parent[cell]), cell, right, up):
                found = _jump(grid, cell, right, up * grid.columns, start)
                if found != NOWHERE:
                    _link(grid, frontier, cell, found, start)
    return False


@compiled
def _link(grid: Grid, frontier: Frontier, parent: int, cell: int, end: int) -> None:
    cost = frontier.cost[parent] + cell_distance(grid, parent, cell)
    offer(frontier, cell, parent, cost, cell_distance(grid, cell, end))


@compiled
def _step(grid: Grid, frontier: Frontier, cell: int, beside: int, end: int) -> None:
    """Theta*: a neighbour that this cell's parent can see skips this cell."""
    if grid.cells[beside] == FREE and frontier.slots.of[beside] != CLOSED:
        parent = int(frontier.parent[cell])
        _link(grid, frontier, parent if sees(grid, beside, parent) else cell, beside, end)


@compiled
def _is_needed(grid: Grid, parent: int, cell: int, right: int, up: int) -> bool:
    """Whether a way on from `cell` is natural, or forced by an obstacle beside it."""
    if parent == cell:
        return True
    (column, row), (from_column, from_row) = place_of(grid, cell), place_of(grid, parent)
    came_right = int(column > from_column) - int(column < from_column)
    came_up = int(row > from_row) - int(row < from_row)
    onward, turn = right * came_right + up * came_up, right - came_right
    turn += (up - came_up) * grid.columns
    if came_right != 0 and came_up != 0:
        return onward > 0 or (onward == 0 and grid.cells[cell + turn // 2] != FREE)
    return turn == 0 or (onward > 0 and grid.cells[cell + turn] != FREE)


@compiled
def _jump(grid: Grid, cell: int, across: int, along: int, end: int) -> int:
    """The next jump point, in steps of `across` within a row plus `along` between rows."""
    if across == 0 or along == 0:
        return _jump_straight(grid, cell, across + along, end)
    cells = grid.cells
    while cells[cell + across + along] == FREE:
        cell += across + along
        if (
            cell == end
            or (cells[cell - across] != FREE and cells[cell - across + along] == FREE)
            or (cells[cell - along] != FREE and cells[cell - along + across] == FREE)
            or _jump_straight(grid, cell, across, end) != NOWHERE
            or _jump_straight(grid, cell, along, end) != NOWHERE
        ):
            return cell
    return NOWHERE


@compiled
def _jump_straight(grid: Grid, cell: int, step: int, end: int) -> int:
    cells, side = grid.cells, grid.columns if abs(step) == 1 else 1
    while cells[cell + step] == FREE:
        cell += step
        if (
            cell == end
            or (cells[cell + side] != FREE and cells[cell + side + step] == FREE)
            or (cells[cell - side] != FREE and cells[cell - side + step] == FREE)
        ):
            return cell
    return NOWHERE


@compiled
def smooth(grid: Grid, frontier: Frontier, start: int) -> None:
    """Drop each corner of the path whose neighbours see one another."""
    parent, anchor = frontier.parent, start
    while parent[anchor] != anchor:
        corner = int(parent[anchor])
        if parent[corner] != corner and sees(grid, anchor, int(parent[corner])):
            parent[anchor] = parent[corner]
        else:
            anchor = corner
