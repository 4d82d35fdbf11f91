"""Rational quadratic Bezier curves. A point on one is named by its parameter, from 0 to 1."""

from typing import NamedTuple

from sim.jit import compiled
from sim.vec import NEVER, TINY, clamp, cross, dot, norm, norm2

COARSE_POINTS = 8
REFINEMENTS = 3


class Curve(NamedTuple):
    """The greater the weight, the harder the control point pulls the curve towards itself."""

    start: complex
    control: complex
    end: complex
    weight: float


@compiled
def through(start: complex, apex: complex, end: complex, weight: float) -> Curve:
    """The curve that is at `apex` at parameter 0.5."""
    return Curve(start, apex + (apex - (start + end) * 0.5) * (1.0 / weight), end, weight)


@compiled
def point_at(curve: Curve, at: float) -> complex:
    """The point at a parameter."""
    first, middle, last = (1.0 - at) * (1.0 - at), 2.0 * at * (1.0 - at) * curve.weight, at * at
    total = curve.start * first + curve.control * middle + curve.end * last
    return total * (1.0 / (first + middle + last))


@compiled
def slope_at(curve: Curve, at: float) -> complex:
    """The derivative of the point by the parameter."""
    left, weight = 1.0 - at, curve.weight
    total = left * left + 2.0 * at * left * weight + at * at
    ends = (curve.control - curve.start) * (left * left) + (curve.end - curve.control) * (at * at)
    return (ends * weight + (curve.end - curve.start) * (at * left)) * (2.0 / (total * total))


@compiled
def curvature_at(curve: Curve, at: float) -> float:
    """One over the radius of the turn, in 1/m."""
    total = 1.0 + 2.0 * at * (1.0 - at) * (curve.weight - 1.0)
    area = abs(cross(curve.control - curve.start, curve.end - curve.control))
    pace = total * norm(slope_at(curve, at))
    return 4.0 * curve.weight * area / (pace * pace * pace + TINY)


@compiled
def nearest_at(curve: Curve, point: complex) -> float:
    """The parameter at which the curve is nearest to `point` (Twente 2023, equations 7 to 9)."""
    best, least = 0.0, NEVER
    for index in range(COARSE_POINTS + 1):
        distance = norm2(point_at(curve, index / COARSE_POINTS) - point)
        if distance < least:
            best, least = index / COARSE_POINTS, distance
    reach = 0.5 / COARSE_POINTS
    for _ in range(REFINEMENTS):
        slope = slope_at(curve, best)
        step = dot(point - point_at(curve, best), slope) / (norm2(slope) + TINY)
        best = clamp(best + clamp(step, -reach, reach), 0.0, 1.0)
    return best
