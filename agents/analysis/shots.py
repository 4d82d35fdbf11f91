"""How much of a goal is open from a point. The mouth is cut into bins, one bit each."""

from typing import NamedTuple

from agents.analysis.timing import lunge
from agents.state import THEIR_END, Team
from sim.contact.hull import REACH
from sim.field import Field, goal_centre
from sim.jit import compiled
from sim.robot import RobotSpec, Squad
from sim.vec import clamp, greater, lesser, norm, ramp

BINS = 32
SHOT_SPEED = 6.05  # m/s: under the limit of 6.5 by about three kick errors
MEAN_SHOT_SHARE = 0.88  # of the kick speed, over a typical shot
REACTION = 0.08  # s before a defender moves
POST_MARGIN = 0.04  # m
SURE_ANGLE = 0.09  # rad; a gap this wide is hardly ever missed


class Opening(NamedTuple):
    """The widest open part of a goal."""

    aim: complex  # its middle
    angle: float  # rad


@compiled
def shot_speed(spec: RobotSpec) -> float:
    """How hard our robots shoot."""
    return lesser(spec.kick_speed, SHOT_SPEED)


@compiled
def widest_opening(
    field: Field, end: float, origin: complex, blockers: Squad, spec: RobotSpec, agility: float
) -> Opening:
    """The widest gap between the blockers' shadows on a goal.

    With `agility` 0 the blockers stand still; with 1 each covers all that it can reach before the
    ball passes it.
    """
    goal, half = goal_centre(field, end), field.goal_half_width - POST_MARGIN
    depth = greater(field.half_length - end * origin.real, 0.01)
    distance = norm(goal - origin)
    covered = 0
    for index in range(blockers.count):
        blocker = blockers.robots[index]
        share = end * (blocker.pos.real - origin.real) / depth  # of the way to the goal line
        if share > 0.01:
            moving = agility * (share * distance / (MEAN_SHOT_SHARE * SHOT_SPEED) - REACTION)
            pos = blocker.pos + blocker.vel * (0.5 * greater(moving, 0.0))
            middle = origin.imag + (pos.imag - origin.imag) / share
            spread = (REACH + lunge(spec, moving)) * distance / (depth * share)
            covered |= _bins(middle - spread, middle + spread, half)
    first, length = _longest_gap(covered)
    width = 2.0 * half / BINS
    aim = complex(goal.real, (first + 0.5 * length) * width - half if length > 0 else 0.0)
    return Opening(aim, length * width * depth / (distance * distance + 0.1))


@compiled
def _bins(low: float, high: float, half: float) -> int:
    scale = 0.5 * BINS / half
    first = int(clamp((low + half) * scale + 0.5, 0.0, float(BINS)))
    last = int(clamp((high + half) * scale + 0.5, 0.0, float(BINS)))
    return (1 << last) - (1 << first)


@compiled
def _longest_gap(covered: int) -> tuple[int, int]:
    """The first bin and the length of the longest run of free bins."""
    starts, length, longer = 0, 0, ~covered & ((1 << BINS) - 1)
    while longer != 0:
        starts, length, longer = longer, length + 1, longer & (longer >> 1)
    first = 0
    while starts > 1 and starts & 1 == 0:
        first, starts = first + 1, starts >> 1
    return first, length


@compiled
def best_shot(team: Team, origin: complex) -> tuple[complex, float]:
    """Where to aim from `origin`, and the chance of scoring."""
    field, blockers, spec = team.field, team.theirs, team.their_spec
    now = widest_opening(field, THEIR_END, origin, blockers, spec, 0.0)
    if now.angle == 0.0:
        return now.aim, 0.0
    late = widest_opening(field, THEIR_END, origin, blockers, spec, 1.0)
    lucky = 0.2 * ramp(now.angle, 0.0, 2.0 * SURE_ANGLE)
    chance = lucky + 0.75 * ramp(late.angle, 0.0, SURE_ANGLE)
    return (late.aim if late.angle > 0.0 else now.aim), chance
