"""Running summaries of how the opponent plays, so that a policy can read an unknown team."""

from agents.state import THEIR_END, Team
from sim.ball import airborne
from sim.field import area_distance
from sim.jit import compiled
from sim.robot import Squad
from sim.vec import within

RATE = 0.03  # a sample; two samples a second
PRESS_RANGE = 1.0  # m
MARK_RANGE = 0.8  # m
GUARD_RANGE = 0.5  # m


@compiled
def count_near(squad: Squad, point: complex, distance: float) -> int:
    """How many of a squad are within `distance` of `point`."""
    count = 0
    for index in range(squad.count):
        count += within(squad.robots[index].pos, point, distance)
    return count


@compiled
def scout(team: Team) -> None:
    """Add the present moment to the summaries."""
    notes, field, control = team.scouting, team.field, team.reading.control
    share = 1.0 / max(team.theirs.count, 1)
    depth = width = guards = 0.0
    for index in range(team.theirs.count):
        pos = team.theirs.robots[index].pos
        depth += share * pos.real / field.half_length
        width += share * abs(pos.imag) / field.half_width
        guards += share * (area_distance(field, THEIR_END, pos) < GUARD_RANGE)
    notes.control += RATE * (control - notes.control)
    if control < 0.0:
        notes.attack_depth += RATE * (depth - notes.attack_depth)
        notes.width += RATE * (width - notes.width)
        notes.aerial += RATE * (airborne(team.ball) - notes.aerial)
    else:
        pressing = count_near(team.theirs, team.ball.pos, PRESS_RANGE)
        notes.defence_depth += RATE * (depth - notes.defence_depth)
        notes.guards += RATE * (guards - notes.guards)
        notes.pressing += RATE * (pressing - notes.pressing)
        notes.marking += RATE * (_marked_share(team) - notes.marking)


@compiled
def _marked_share(team: Team) -> float:
    marked = 0
    for index in range(team.ours.count):
        marked += count_near(team.theirs, team.ours.robots[index].pos, MARK_RANGE) > 0
    return marked / max(team.ours.count, 1)
