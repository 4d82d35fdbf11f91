"""The latest goals, shots and turnovers, kept until a timeline has read them."""

from enum import IntEnum
from typing import Annotated

from sim.jit import compiled
from sim.record import Array, Int32, Record, copy_into
from sim.referee.state import Referee, clock_runs
from sim.robot import NOBODY
from sim.world import Contact, Touch, World, just_touched

KEPT = 16  # more than half a second can bring


class Kind(IntEnum):
    """What happened, and how it ended."""

    GOAL = 0
    GOAL_TAKEN_BACK = 1
    SHOT_SCORED = 2
    SHOT_SAVED = 3
    SHOT_BLOCKED = 4
    SHOT_MISSED = 5
    INTERCEPTED = 6  # a turnover of a ball that had been kicked,
    TACKLED = 7  # and of one that had been held


class Incident(Record):
    """It is noted once it is sure, which can be long after it happened."""

    kind: Int32
    team: Int32
    id: Int32  # NOBODY if no robot of that team had the ball
    tick: Int32
    pos: complex
    noted_tick: Int32


class Incidents(Record):
    """A ring of them, and what it takes to place the next."""

    count: int  # of all so far
    latest: Annotated[Array[Incident], KEPT]
    handled: Annotated[Array[Touch], 2]  # by team: when it last held or kicked the ball
    scores: Annotated[Array[int], 2]  # as last seen
    running: bool  # the clock ran in the tick before
    stop_tick: int  # in which play last stopped, or the present one
    stop_pos: complex  # of the ball just before, since a referee may take it away at once


@compiled
def start_incidents(incidents: Incidents, referee: Referee) -> None:
    """Prepare a zeroed record."""
    for team in range(2):
        incidents.handled[team].id, incidents.scores[team] = NOBODY, referee.sheets[team].score


@compiled
def note(incidents: Incidents, kind: int, team: int, now: int) -> Incident:
    """Keep a new one, which the caller then places."""
    incident = incidents.latest[incidents.count % KEPT]
    incident.kind, incident.team, incident.noted_tick = kind, team, now
    incidents.count += 1
    return incident


@compiled
def note_turnover(incidents: Incidents, loser: int, now: int) -> None:
    """It is placed where the team that lost the ball last had it."""
    touch = incidents.handled[loser]
    kind = Kind.INTERCEPTED.value if touch.kind == Contact.KICK else Kind.TACKLED.value
    lost = note(incidents, kind, loser, now)
    lost.id, lost.tick, lost.pos = touch.id, touch.tick, touch.ball_pos


@compiled
def follow_play(incidents: Incidents, world: World, referee: Referee) -> None:
    """A referee may give a goal long after it fell, so it is placed where play stopped."""
    touch = world.touch
    if just_touched(world) and touch.kind != Contact.BOUNCE:
        copy_into(incidents.handled[touch.team], touch)
    if incidents.running or clock_runs(referee):
        incidents.stop_tick = world.tick
    incidents.running = clock_runs(referee)
    if incidents.running:
        incidents.stop_pos = world.ball.pos
    for team in range(2):
        if referee.sheets[team].score != incidents.scores[team]:
            _note_goal(incidents, team, referee.sheets[team].score, world.tick)


@compiled
def _note_goal(incidents: Incidents, team: int, score: int, now: int) -> None:
    """One a tick, however far the scoreboard has jumped."""
    rose = score > incidents.scores[team]
    goal = note(incidents, Kind.GOAL.value if rose else Kind.GOAL_TAKEN_BACK.value, team, now)
    goal.id = incidents.handled[team].id
    goal.tick, goal.pos = incidents.stop_tick, incidents.stop_pos
    incidents.scores[team] += 1 if rose else -1
