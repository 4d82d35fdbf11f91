"""Plane geometry. A point or vector is a `complex`; a direction is one of length 1.

Multiplying by a direction rotates. Use `norm`, not `abs`, and `v * (1 / s)`, not `v / s`: the
built-in forms guard against overflow and cost several times as much. Those with no
`if` also work on lanes (`sim/lanes.py`).
"""

import math
from typing import Any

from sim.jit import compiled
from sim.lanes import anywhere, sqrt, vector, where
from sim.record import VectorRow

NEVER = 1e9  # stands for an infinite time or distance; compiled code assumes finite numbers
TINY = 1e-9


@compiled
def vector_at(row: VectorRow, lane: int) -> complex:
    """The vector in one lane of a row."""
    return complex(float(row.x[lane]), float(row.y[lane]))


@compiled
def set_vector(row: VectorRow, lane: int, v: complex) -> None:
    """Write one lane of a row."""
    row.x[lane], row.y[lane] = v.real, v.imag


@compiled
def table_entry(table: Any, index: int) -> complex:
    """One vector of a `vector_table`."""
    return complex(float(table[0, index]), float(table[1, index]))


@compiled
def dot(a: complex, b: complex) -> float:
    """The scalar product."""
    return a.real * b.real + a.imag * b.imag


@compiled
def cross(a: complex, b: complex) -> float:
    """Positive if `b` lies to the left of `a`."""
    return a.real * b.imag - a.imag * b.real


@compiled
def norm2(v: complex) -> float:
    """The squared length."""
    return v.real * v.real + v.imag * v.imag


@compiled
def norm(v: complex) -> float:
    """The length."""
    return sqrt(norm2(v))


@compiled
def unit(v: complex) -> complex:
    """The direction of `v`; +x for a zero vector."""
    length = norm(v)
    return v * (1.0 / length) if length > TINY else 1.0 + 0.0j


@compiled
def capped(v: complex, limit: float) -> complex:
    """`v`, shortened to `limit` if it is longer."""
    square = norm2(v)
    too_long = square > limit * limit
    if not anywhere(too_long):
        return v
    return v * where(too_long, limit / sqrt(square + TINY * TINY), 1.0)


@compiled
def local(v: complex, direction: complex) -> complex:
    """`v` in the frame whose x axis is `direction`."""
    return vector(dot(direction, v), cross(direction, v))


@compiled
def within(a: complex, b: complex, distance: float) -> bool:
    """Whether two points are closer than `distance`."""
    return norm2(a - b) < distance * distance


@compiled
def lesser(a: float, b: float) -> float:
    """`min` of two floats, without the built-in's care for NaN."""
    return where(a < b, a, b)


@compiled
def greater(a: float, b: float) -> float:
    """`max` of two floats, without the built-in's care for NaN."""
    return where(a > b, a, b)


@compiled
def clamp(value: float, low: float, high: float) -> float:
    """`value`, kept from `low` to `high`."""
    return lesser(greater(value, low), high)


@compiled
def clamp_box(point: complex, half_x: float, half_y: float) -> complex:
    """`point`, kept inside a rectangle about the origin."""
    return complex(clamp(point.real, -half_x, half_x), clamp(point.imag, -half_y, half_y))


@compiled
def ramp(value: float, zero_at: float, one_at: float) -> float:
    """0 at `zero_at`, 1 at `one_at`, linear between and flat beyond."""
    return clamp((value - zero_at) * (1.0 / (one_at - zero_at)), 0.0, 1.0)


@compiled
def sign(value: float) -> float:
    """-1 for a negative value, otherwise 1."""
    return where(value < 0.0, -1.0, 1.0)


@compiled
def direction_of(angle: float) -> complex:
    """The direction at `angle` radians from +x."""
    return complex(math.cos(angle), math.sin(angle))


@compiled
def angle_between(start: complex, end: complex) -> float:
    """The counter-clockwise angle from `start` to `end`, from -pi to pi, to within 2e-4 rad."""
    x, y = dot(start, end), cross(start, end)
    ratio = lesser(abs(x), abs(y)) / (greater(abs(x), abs(y)) + TINY)
    square = ratio * ratio  # a least-squares polynomial for the arc tangent on [0, 1]
    angle = ratio * (0.999214 + square * (-0.321175 + square * (0.146264 - 0.038986 * square)))
    angle = where(abs(y) > abs(x), 0.5 * math.pi - angle, angle)
    return sign(y) * where(x < 0.0, math.pi - angle, angle)


@compiled
def turned(direction: complex, angle: float) -> complex:
    """`direction` rotated by a small `angle` (to 1e-4 rad at 0.5 rad), with no sine or cosine."""
    square = angle * angle
    cosine = 1.0 + square * (square * (1.0 / 24.0) - 0.5)
    sine = angle * (1.0 + square * (square * (1.0 / 120.0) - 1.0 / 6.0))
    return straightened(direction * vector(cosine, sine))


@compiled
def straightened(v: complex) -> complex:
    """`unit` of a vector whose length is nearly 1, by one Newton step. It is never too long."""
    return v * (1.5 - 0.5 * norm2(v))


@compiled
def nearest_on_segment(point: complex, start: complex, end: complex) -> complex:
    """The point of a segment that is nearest to `point`."""
    span = end - start
    return start + span * clamp(dot(point - start, span) / (norm2(span) + TINY), 0.0, 1.0)


@compiled
def segment_distance(point: complex, start: complex, end: complex) -> float:
    """The distance from `point` to a segment."""
    return norm(point - nearest_on_segment(point, start, end))


@compiled
def pushed_out(point: complex, centre: complex, radius: float) -> complex:
    """`point`, moved straight out of a circle if it is inside."""
    return centre + unit(point - centre) * radius if within(point, centre, radius) else point
