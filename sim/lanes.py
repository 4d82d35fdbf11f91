"""All of a team's robots at once: sixteen lanes, one for each id, worked by vector instructions.

`Rows[Robot]` stores each number of a record as a row by id, in single precision. `lanes(rows)`
stands for all those records as one, and may go to any function that does not branch on its
numbers. Such a function uses `where`, `sqrt` and `vector` in place of `if`, `math.sqrt` and
`complex`, and `&` and `|` in place of `and` and `or`. A set of ids is an `int` with a bit for each.

What stands here is how they run as plain Python; `sim/jit/lane_*.py` compile them.
"""

import math
from collections.abc import Iterator
from typing import Any, TypeVar, cast

import numpy as np

from sim.record import LANES, Rows, VectorRow, dtype_of

T = TypeVar("T")
_BITS = 1 << np.arange(LANES)
_VECTORS = dtype_of(VectorRow)


class _EveryLane:
    def __init__(self, rows: Any) -> None:
        vars(self)["_rows"] = rows

    def __getattr__(self, name: str) -> Any:
        field = self._rows[name]
        if field.dtype == _VECTORS:
            return field["x"] + 1j * field["y"]
        return _EveryLane(field) if field.dtype.names else field.copy()

    def __setattr__(self, name: str, value: Any) -> None:
        if (field := self._rows[name]).dtype == _VECTORS:
            field["x"], field["y"] = np.real(value), np.imag(value)
        else:
            self._rows[name] = value


def lanes(rows: Rows[T]) -> T:
    """The records of all ids as one, whose numbers can be read and assigned."""
    return cast(T, _EveryLane(rows))


def put(rows: Rows[T], robot_id: int, record: T) -> None:
    """Copy a record's numbers into one lane."""
    for row, holder, name in _numbers(rows, record):
        if row.dtype == _VECTORS:
            row["x"][robot_id], row["y"][robot_id] = holder[name].real, holder[name].imag
        else:
            row[robot_id] = holder[name]


def take(rows: Rows[T], robot_id: int, record: T) -> None:
    """Copy one lane's numbers into a record."""
    for row, holder, name in _numbers(rows, record):
        if row.dtype == _VECTORS:
            holder[name] = complex(row["x"][robot_id], row["y"][robot_id])
        else:
            holder[name] = row[robot_id]


def _numbers(rows: Any, record: Any) -> Iterator[tuple[Any, Any, str]]:
    for name in rows.dtype.names:
        if rows[name].dtype.names and rows[name].dtype != _VECTORS:
            yield from _numbers(rows[name], record[name])
        else:
            yield rows[name], record, name


def window(table: Any, start: int) -> complex:
    """Sixteen vectors of a `vector_table`, as lanes."""
    return table[0, start : start + LANES] + 1j * table[1, start : start + LANES]


def vector_table(vectors: Any) -> np.ndarray:
    """Constant vectors for a `window`: a row of x, and one of y."""
    return np.array([np.real(vectors), np.imag(vectors)], np.float32)


def where(condition: bool, chosen: T, otherwise: T) -> T:
    """`chosen if condition else otherwise`, lane by lane."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, chosen, otherwise)
    return chosen if condition else otherwise


def sqrt(value: float) -> float:
    """The square root."""
    return np.sqrt(value) if isinstance(value, np.ndarray) else math.sqrt(value)


def vector(x: float, y: float) -> complex:
    """The point or vector with these coordinates."""
    return x + 1j * y


def least(values: float) -> float:
    """The lowest of the lanes."""
    return float(np.min(values))


def pick(values: float, lane: int) -> float:
    """The value in one lane."""
    return float(np.asarray(values)[lane])


def among(ids: int) -> bool:
    """True in the lanes of these ids."""
    return cast(bool, ids & _BITS != 0)


def ids_where(condition: bool) -> int:
    """The ids in whose lanes `condition` holds."""
    return int(_BITS[condition].sum())


def anywhere(condition: bool) -> bool:
    """Whether `condition` holds in any lane. Branching on it can spare all lanes some work."""
    return bool(np.any(condition))


def first_of(ids: int) -> int:
    """The lowest of one or more ids."""
    return int(ids & -ids).bit_length() - 1


def count_of(ids: int) -> int:
    """How many ids there are."""
    return int(ids).bit_count()


def each(ids: int) -> Iterator[int]:
    """The ids, lowest first."""
    return (robot_id for robot_id in range(LANES) if ids >> robot_id & 1)
