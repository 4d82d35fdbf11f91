"""The field's measures. The origin is its centre; an `end` is -1 or +1, the sign of a goal's x."""

from sim.jit import compiled
from sim.record import Record
from sim.vec import clamp_box, greater, lesser, norm, sign

CENTRE_CIRCLE_RADIUS = 0.5  # m
LINE_HALF_WIDTH = 0.005  # m
GOAL_HEIGHT = 0.16  # m
GOAL_WALL_THICKNESS = 0.02  # m
WALL_HEIGHT = 0.1  # m


class Field(Record):
    """All in metres."""

    half_length: float
    half_width: float
    goal_half_width: float
    goal_depth: float
    area_depth: float  # of a defense area
    area_half_width: float
    penalty_distance: float  # from the penalty mark to the attacked goal
    wall_x: float  # from the centre to the walls behind the goals
    wall_y: float
    substitution_depth: float  # of the strip along the wall behind each goal


@compiled
def goal_centre(field: Field, end: float) -> complex:
    """The middle of the goal line at one end."""
    return complex(end * field.half_length, 0.0)


@compiled
def area_distance(field: Field, end: float, point: complex) -> float:
    """The distance from `point` to a defense area; negative inside it."""
    x = end * point.real
    out_x = greater(field.half_length - field.area_depth - x, x - field.half_length)
    out_y = abs(point.imag) - field.area_half_width
    if out_x > 0.0 and out_y > 0.0:
        return norm(complex(out_x, out_y))
    return greater(out_x, out_y)


@compiled
def area_intrusion(field: Field, end: float, point: complex, margin: float) -> float:
    """How deep `point` is in a defense area grown by `margin`, with square corners and no back."""
    in_x = end * point.real - (field.half_length - field.area_depth - margin)
    return lesser(in_x, field.area_half_width + margin - abs(point.imag))


@compiled
def clear_of_areas(field: Field, point: complex, margin: float) -> bool:
    """Whether `point` is outside both defense areas, grown by `margin`."""
    return area_intrusion(field, sign(point.real), point, margin) < 0.0


@compiled
def out_of_area(field: Field, end: float, point: complex, margin: float) -> complex:
    """`point`, pushed the shorter way out of a defense area grown by `margin`."""
    front = field.half_length - field.area_depth - margin
    side = field.area_half_width + margin
    in_x, in_y = end * point.real - front, side - abs(point.imag)
    if in_x <= 0.0 or in_y <= 0.0:
        return point
    if in_x < in_y or side > field.half_width:
        return complex(end * front, point.imag)
    return complex(point.real, sign(point.imag) * side)


@compiled
def in_substitution_area(field: Field, end: float, point: complex, radius: float) -> bool:
    """Whether all of a disc is in the strip behind one goal, where robots do not count."""
    return end * point.real - radius > field.wall_x - field.substitution_depth


@compiled
def on_field(field: Field, point: complex, margin: float) -> bool:
    """Whether `point` is inside the lines, by at least `margin`."""
    inside_x = abs(point.real) <= field.half_length - margin
    return inside_x & (abs(point.imag) <= field.half_width - margin)


@compiled
def onto_field(field: Field, point: complex, margin: float) -> complex:
    """`point`, brought at least `margin` inside the lines."""
    return clamp_box(point, field.half_length - margin, field.half_width - margin)


@compiled
def onto_carpet(field: Field, point: complex, margin: float) -> complex:
    """`point`, brought at least `margin` inside the walls."""
    return clamp_box(point, field.wall_x - margin, field.wall_y - margin)
