"""Match statistics, counted from what the ball did and never from what a team meant.

A kick is judged by its fate. It is a completed pass if a teammate is the next to control the
ball. Otherwise it is a shot if it was bound for the goal or just wide, and a failed pass if not,
clearances included. A kick that goes under 0.5 m, or that the kicker collects, is neither.
A save is a keeper's touch of a shot on target, unless the ball goes in off it.
"""

from typing import Annotated

from sim.ball import time_to_distance
from sim.clock import ticks
from sim.jit import compiled
from sim.record import Array, Record
from sim.referee.state import Referee, clock_runs, defender_of, own_end
from sim.robot import NOBODY
from sim.vec import NEVER, norm, sign, within
from sim.world import LONG_AGO, Contact, World, just_touched

MIN_PASS_LENGTH = 0.5  # m
SHOT_MARGIN = 0.3  # m wide of a post
SHOT_SECONDS = 2.0  # within which a shot reaches the goal line
ASSIST_TICKS = ticks(3.0)


class Tally(Record):
    """One team's counts. Goals, fouls and cards are on the referee's Sheet."""

    shots: int
    saves: int
    passes: int
    passes_completed: int
    assisted_goals: int  # within 3 s of a completed pass
    possession_ticks: int  # of play since it was the last to hold or kick the ball
    territory_ticks: int  # of play with the ball in the other half
    pass_tick: int  # of its latest completed pass
    score: int  # as last seen
    opening_score: int  # a scenario can begin at any score


class OpenKick(Record):
    """A kick whose fate is not known yet."""

    team: int  # NOBODY if there is none
    id: int
    pos: complex
    miss: float  # m by which it was bound to pass outside the posts; negative if on target


class Metrics(Record):
    """The statistics of one episode."""

    tallies: Annotated[Array[Tally], 2]
    kick: OpenKick
    owner: int  # the team that last held or kicked the ball
    parried_by: int  # the team whose keeper's save is still loose; NOBODY otherwise


@compiled
def start_counting(metrics: Metrics, referee: Referee) -> None:
    """Prepare a zeroed record."""
    metrics.kick.team = metrics.owner = metrics.parried_by = NOBODY
    for team in range(2):
        tally = metrics.tallies[team]
        tally.pass_tick = LONG_AGO
        tally.score = tally.opening_score = referee.sheets[team].score


@compiled
def count(metrics: Metrics, world: World, referee: Referee) -> None:
    """Count the tick that has just been judged."""
    if not clock_runs(referee):
        _count_stoppage(metrics, world, referee)
        return
    if just_touched(world):
        _count_touch(metrics, world, referee)
    if metrics.owner != NOBODY:
        metrics.tallies[metrics.owner].possession_ticks += 1
    if world.ball.pos.real != 0.0:
        metrics.tallies[1 - defender_of(referee, sign(world.ball.pos.real))].territory_ticks += 1


@compiled
def _count_stoppage(metrics: Metrics, world: World, referee: Referee) -> None:
    if metrics.kick.team != NOBODY and just_touched(world):  # the touch that has stopped play
        _count_touch(metrics, world, referee)
    for team in range(2):
        if referee.sheets[team].score > metrics.tallies[team].score:
            _count_goal(metrics, world, team)
        metrics.tallies[team].score = referee.sheets[team].score
    if metrics.kick.team != NOBODY:
        _close_unreceived(metrics)
    metrics.owner = metrics.parried_by = NOBODY


@compiled
def _count_goal(metrics: Metrics, world: World, team: int) -> None:
    tally = metrics.tallies[team]
    tally.assisted_goals += world.tick - tally.pass_tick <= ASSIST_TICKS
    metrics.tallies[1 - team].saves -= metrics.parried_by == 1 - team
    if metrics.kick.team == team:
        metrics.kick.miss = 0.0  # however slow or wide it set out, it was a shot


@compiled
def _count_touch(metrics: Metrics, world: World, referee: Referee) -> None:
    touch, kick = world.touch, metrics.kick
    controlled = touch.kind != Contact.BOUNCE
    if controlled or touch.team != metrics.parried_by:
        metrics.parried_by = NOBODY
    if kick.team != NOBODY and (controlled or touch.team != kick.team):
        _close(metrics, world, referee)
    if controlled:
        metrics.owner = touch.team
    if touch.kind == Contact.KICK:
        kick.team, kick.id, kick.pos = touch.team, touch.id, touch.ball_pos
        kick.miss = _miss(world, -own_end(referee, touch.team))


@compiled
def _close(metrics: Metrics, world: World, referee: Referee) -> None:
    """Judge the open kick by the touch that has ended it."""
    touch, kick = world.touch, metrics.kick
    tally = metrics.tallies[kick.team]
    far = not within(touch.ball_pos, kick.pos, MIN_PASS_LENGTH)
    if touch.team != kick.team:
        if touch.id == referee.sheets[touch.team].keeper_id and kick.miss < 0.0:
            metrics.tallies[touch.team].saves += 1
            metrics.parried_by = touch.team if touch.kind == Contact.BOUNCE else NOBODY
        if far or kick.miss < SHOT_MARGIN:
            _close_unreceived(metrics)
    elif far and touch.id != kick.id:
        tally.passes += 1
        tally.passes_completed += 1
        tally.pass_tick = world.tick
    kick.team = NOBODY


@compiled
def _close_unreceived(metrics: Metrics) -> None:
    tally = metrics.tallies[metrics.kick.team]
    if metrics.kick.miss < SHOT_MARGIN:
        tally.shots += 1
    else:
        tally.passes += 1
    metrics.kick.team = NOBODY


@compiled
def _miss(world: World, end: float) -> float:
    """How far outside the posts the ball will cross a goal line; NEVER if not soon."""
    ball = world.ball
    if end * ball.vel.real <= 0.0:
        return NEVER
    path = ball.vel * ((end * world.field.half_length - ball.pos.real) / ball.vel.real)
    if time_to_distance(ball, world.ball_model, norm(path)) > SHOT_SECONDS:
        return NEVER
    return abs((ball.pos + path).imag) - world.field.goal_half_width
