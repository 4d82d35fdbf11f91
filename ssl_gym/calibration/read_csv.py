"""CSV tracks, as this project writes them and as spreadsheets save them again."""

import csv
import math
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from sim.ball import BALL_RADIUS
from sim.errors import InputError, unknown_name
from sim.files import read_text
from ssl_gym.calibration.tracks import (
    MAX_ROBOT_SPEED,
    MIN_SIGHTINGS,
    Floats,
    Recording,
    Track,
    unbroken,
)

MAX_BYTES = 200_000_000
MAX_METRES = 200.0
MAX_SECONDS = 1e11
MAX_FRAME_PERIOD = 0.11  # s
MAX_ID_DIGITS = 3
HEADER_WITHIN = 20  # lines; a title may stand above it
OBJECTS = ("ball", "blue", "yellow")
REQUIRED = ("t", "x", "y")
NUMBERS = (*REQUIRED, "z", "cmd_forward", "cmd_left", "heading")
LABELS = ("object", "id", "run", "kick_speed", "kick_angle")  # together they name a track
ROBOT_COLUMNS = {"theta", "heading", "cmd_forward"}
BALL_COLUMNS = {"z", "kick_speed"}
MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}


def read_csv(path: Path) -> Recording:
    """The tracks in a table with the columns t, x and y."""
    lines = read_text(path, MAX_BYTES).rstrip("\x1a").split("\n")
    first, delimiter, names = _header(path, lines)
    of_robot, of_ball = bool(ROBOT_COLUMNS & set(names)), bool(BALL_COLUMNS & set(names))
    if "object" not in names and of_robot == of_ball:
        raise InputError(f"{path}: add a column 'object' that holds ball, blue or yellow")
    unnamed = "robot" if of_robot else "ball"
    balls: list[Track] = []
    robots: list[Track] = []
    for (kind, label, *_), values in _tables(path, lines, first, delimiter, names).items():
        kind = kind or unnamed
        for table in _takes(np.array(values).reshape(-1, len(NUMBERS))):
            _check_units(path, table)
            t, x, y, z, forward, left, heading = table.T
            if kind == "ball":
                balls += unbroken(Track(t, x + 1j * y, z=z))
            else:
                asked = np.nan_to_num(np.hypot(forward, left)) if "cmd_forward" in names else None
                team = kind if kind in OBJECTS else None
                number = int(label) if label.isdecimal() and len(label) <= MAX_ID_DIGITS else None
                robot = Track(t, x + 1j * y, None, asked, team=team, number=number, heading=heading)
                robots += unbroken(robot, MAX_ROBOT_SPEED)
    return Recording(path.name, _above_carpet(balls), robots)


def _header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """The index of the first line of data, the delimiter and the columns' names."""
    for index, line in enumerate(lines[:HEADER_WITHIN]):
        for delimiter in ",;\t| ":
            cells = line.strip(" #").split(None if delimiter == " " else delimiter)
            names = [_column_name(cell) for cell in cells]
            if set(REQUIRED) <= set(names):
                if twice := [name for name in (*NUMBERS, *LABELS) if names.count(name) > 1]:
                    raise InputError(f"{path}: the column {twice[0]!r} stands twice")
                return index + 1, delimiter, _with_row_names(names, lines[index + 1 :], delimiter)
    raise InputError(f"{path}: neither a league log nor a CSV file with the columns t, x and y")


def _with_row_names(names: list[str], lines: list[str], delimiter: str) -> list[str]:
    """R's `write.table` numbers its rows from 1, in a column that has no heading."""
    rows = [line.split(delimiter) for line in lines[:2]]
    numbered = [row[0] for row in rows] == ['"1"', '"2"']
    return ["", *names] if numbered and len(rows[0]) == len(names) + 1 else names


def _column_name(cell: str) -> str:
    name = re.sub(r"[(\[](m|s)[)\]]$", "", cell.strip().strip("\"'").strip().lower())
    return re.sub(r"[\s-]+", "_", name.strip())


def _tables(
    path: Path, lines: list[str], first: int, delimiter: str, names: list[str]
) -> dict[tuple[str, ...], array]:
    """The NUMBERS of each row, end to end, by the LABELS of its track."""
    tables: dict[tuple[str, ...], array] = defaultdict(lambda: array("d"))
    # A column that is absent reads the empty cell that each row gains at its end.
    numbers = [names.index(name) if name in names else -1 for name in NUMBERS]
    labels = [names.index(name) if name in names else -1 for name in LABELS]
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if not "".join(row).strip() or row[0].startswith("#"):
                continue
            if "".join(row[len(names) :]).strip():
                raise ValueError(f"{len(row)} cells under {len(names)} headings")
            row += [""] * (len(names) + 1 - len(row))
            if _column_name(row[numbers[0]]) == "t":  # files joined end to end
                continue
            values = [_number(row[column]) for column in numbers]
            key = tuple(_label(row[column]) for column in labels)
            if math.isnan(values[0] + values[1] + values[2]):  # unseen in this frame
                continue
            if "object" in names and key[0] not in OBJECTS:
                raise unknown_name("object", key[0][:40], OBJECTS)
            tables[key].extend(values)
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: line {first + reader.line_num}: {error}") from None
    return tables


def _label(cell: str) -> str:
    """A column with gaps comes back from pandas with 3.0 for 3, and from R with NA."""
    label = cell.strip().lower()
    return "" if label in MISSING else re.sub(r"^(\d+)[.,]0*$", r"\1", label)


def _number(cell: str) -> float:
    try:
        value = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-") or "nan")
    except ValueError:
        value = math.nan if cell.strip().lower() in MISSING else math.inf
    if abs(value) > MAX_SECONDS:
        raise ValueError(f"{cell[:40]!r} is not a number of seconds or metres")
    return value


def _takes(table: Floats) -> Iterator[Floats]:
    """A table cut where its clock starts again, unless it was merely sorted by another column."""
    edges = [0, *(np.flatnonzero(np.diff(table[:, 0]) < 0) + 1), len(table)]
    if np.median(np.diff(edges)) < MIN_SIGHTINGS:
        edges = [0, len(table)]
    return (table[start:end] for start, end in pairwise(edges))


def _check_units(path: Path, table: Floats) -> None:
    if (farthest := np.nanmax(np.abs(table[:, 1:4]))) > MAX_METRES:
        raise InputError(f"{path}: a position of {farthest:g}; x, y and z must be in metres")
    steps = np.diff(np.unique(table[:, 0]))
    if len(steps) >= MIN_SIGHTINGS and (period := np.median(steps)) > MAX_FRAME_PERIOD:
        raise InputError(
            f"{path}: rows are {period:g} s apart; t must be in seconds, at 10 Hz or faster"
        )


def _above_carpet(balls: list[Track]) -> list[Track]:
    """Heights of the ball's underside, whether the file gave that or its centre."""
    heights = np.concatenate([[], *(ball.z for ball in balls if ball.z is not None)])
    heights = heights[~np.isnan(heights)]
    if not heights.size or not np.ptp(heights):
        return [replace(ball, z=None) for ball in balls]
    floor = BALL_RADIUS if np.quantile(heights, 0.1) > BALL_RADIUS / 2 else 0.0
    return [replace(b, z=np.nan_to_num(b.z - floor)) for b in balls if b.z is not None]
