"""Running summaries of how the opponent plays, so that a policy can read an unknown team."""

from agents.state import THEIR_END, Team
from sim.ball import airborne
from sim.field import area_distance
from sim.jit import compiled
from sim.lanes import ids_where, lanes
from sim.robot import Squad
from sim.vec import local, norm, unit, within

MEMORY = 60  # samples, at two a second; until there are as many, all count alike
PRESS_RANGE = 1.0  # m
DOUBLE_RANGE = 0.8  # m
MARK_RANGE = 0.8  # m
GUARD_RANGE = 0.5  # m
LANE_WIDTH = 0.15  # m to each side
LANE_START = 0.8  # m from the ball; a nearer robot challenges, and blocks no lane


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
    notes.control += (control - notes.control) * _rate(notes.attack_samples + notes.defence_samples)
    if control < 0.0:
        rate = _rate(notes.attack_samples)
        notes.attack_samples += 1
        notes.attack_depth += rate * (depth - notes.attack_depth)
        notes.width += rate * (width - notes.width)
        notes.aerial += rate * (airborne(team.ball) - notes.aerial)
    else:
        rate = _rate(notes.defence_samples)
        notes.defence_samples += 1
        pressing = count_near(team.theirs, team.ball.pos, PRESS_RANGE)
        notes.defence_depth += rate * (depth - notes.defence_depth)
        notes.guards += rate * (guards - notes.guards)
        notes.pressing += rate * (pressing - notes.pressing)
        notes.marking += rate * (_marked_share(team) - notes.marking)
        notes.blocking += rate * (_blocked_share(team) - notes.blocking)
    if team.our_lineup.holders:
        doubled = count_near(team.theirs, team.ball.pos, DOUBLE_RANGE) > 1
        notes.doubling += _rate(notes.holding_samples) * (doubled - notes.doubling)
        notes.holding_samples += 1


@compiled
def _rate(earlier_samples: int) -> float:
    return 1.0 / min(earlier_samples + 1, MEMORY)


@compiled
def _marked_share(team: Team) -> float:
    marked = 0
    for index in range(team.ours.count):
        marked += count_near(team.theirs, team.ours.robots[index].pos, MARK_RANGE) > 0
    return marked / max(team.ours.count, 1)


@compiled
def _blocked_share(team: Team) -> float:
    blocked, others = 0, lanes(team.their_lineup.robots).pos - team.ball.pos
    for index in range(team.ours.count):
        lane = team.ours.robots[index].pos - team.ball.pos
        place = local(others, unit(lane))
        on_way = (place.real > LANE_START) & (place.real < norm(lane))
        blocked += (
            ids_where(on_way & (abs(place.imag) < LANE_WIDTH)) & team.their_lineup.present != 0
        )
    return blocked / max(team.ours.count, 1)
