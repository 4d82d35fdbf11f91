"""The carpet as a grid of free and blocked cells. A cell is `row * columns + column`."""

import math
from typing import Annotated

import numpy as np

from sim.field import Field
from sim.jit import compiled
from sim.jit.stack import on_stack
from sim.record import Array, Record, clear
from sim.robot import ROBOT_RADIUS
from sim.vec import clamp, greater, within

MAX_CELLS = 16_384
FINEST_CELL = 0.1  # m; a field bigger than Division A's gets coarser cells
GROWTH = 1.1  # of the cells, until they fit
FREE, BLOCKED, WALL = 0, 1, 2


class Grid(Record):
    """The outermost cells are walls, so that no search leaves the grid."""

    columns: int
    rows: int
    pitch: float  # m from one cell to the next
    corner: complex  # the centre of cell 0
    cells: Annotated[Array[Annotated[int, np.int8]], MAX_CELLS]


new_grid = on_stack(Grid)


@compiled
def lay_out(grid: Grid, field: Field) -> None:
    """Cover every place that a robot's centre can reach with free cells."""
    clear(grid)
    size = FINEST_CELL
    while True:
        columns = 2 * int((field.wall_x - ROBOT_RADIUS) / size) + 3
        rows = 2 * int((field.wall_y - ROBOT_RADIUS) / size) + 3
        if columns * rows <= MAX_CELLS:
            break
        size *= GROWTH
    grid.columns, grid.rows, grid.pitch = columns, rows, size
    grid.corner = complex(1 - columns, 1 - rows) * (0.5 * size)
    for column in range(columns):
        grid.cells[column] = grid.cells[(rows - 1) * columns + column] = WALL
    for row in range(rows):
        grid.cells[row * columns] = grid.cells[(row + 1) * columns - 1] = WALL


@compiled
def place_of(grid: Grid, cell: int) -> tuple[int, int]:
    """A cell's column and row."""
    row = int((cell + 0.5) / grid.columns)  # faster than dividing whole numbers
    return cell - row * grid.columns, row


@compiled
def centre_of(grid: Grid, cell: int) -> complex:
    """The middle of a cell, in metres."""
    column, row = place_of(grid, cell)
    return grid.corner + complex(column, row) * grid.pitch


@compiled
def cell_at(grid: Grid, point: complex) -> int:
    """The cell nearest to `point` that is not a wall."""
    offset = (point - grid.corner) * (1.0 / grid.pitch)
    column = int(clamp(offset.real + 0.5, 1.0, grid.columns - 2.0))
    return int(clamp(offset.imag + 0.5, 1.0, grid.rows - 2.0)) * grid.columns + column


@compiled
def block(grid: Grid, centre: complex, half_size: complex, radius: float) -> None:
    """Block the cells that are both in a box and within `radius` of its centre."""
    left, bottom = place_of(grid, cell_at(grid, centre - half_size))
    right, top = place_of(grid, cell_at(grid, centre + half_size))
    for row in range(bottom, top + 1):
        for column in range(left, right + 1):
            if within(grid.corner + complex(column, row) * grid.pitch, centre, radius):
                grid.cells[row * grid.columns + column] = BLOCKED


@compiled
def sees(grid: Grid, start: int, end: int) -> bool:
    """Whether the line between two cells runs through free cells only."""
    (column, row), (end_column, end_row) = place_of(grid, start), place_of(grid, end)
    steps = greater(float(abs(end_column - column)), float(abs(end_row - row)))
    step = complex(end_column - column, end_row - row) * (1.0 / greater(steps, 1.0))
    point = complex(column + 0.5, row + 0.5)
    for _ in range(int(steps) - 1):
        point += step
        if grid.cells[int(point.imag) * grid.columns + int(point.real)] != FREE:
            return False
    return True


@compiled
def cell_distance(grid: Grid, start: int, end: int) -> float:
    """The straight distance between two cells, in cells."""
    (column, row), (end_column, end_row) = place_of(grid, start), place_of(grid, end)
    across, up = end_column - column, end_row - row
    return math.sqrt(across * across + up * up)
