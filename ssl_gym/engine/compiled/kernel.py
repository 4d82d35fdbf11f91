"""The one entry point into compiled code: carry out a Request on each match of a batch.

Training, the viewer and a live match all come through here, so they run the same machine code
and share one compile.
"""

from enum import IntEnum
from typing import Annotated, Any

from agents.coaching.coach import Kind
from agents.coaching.hold import is_holding
from agents.coaching.observations.versions import Observations, observe
from agents.coaching.robot_control.actions import Action, take_action
from agents.coaching.robot_control.observation import RobotObservation, observe_robot
from agents.state import MAX_DRIVEN
from agents.tactics.answers import take_answers
from agents.tactics.state import Answers
from agents.team import act, perceive, stand_still
from sim.clock import TICK
from sim.game import is_decided, is_out_of_time, tell_team
from sim.jit import compiled, kernel
from sim.jit.stack import on_stack
from sim.record import CACHE_LINE, Array, Record, UInt64, clear, dtype_of, prefetch
from sim.robot import NOBODY
from sim.scenario import OURS
from sim.sensing import start_afresh
from sim.spectator.following import referee_tick, watch_tick
from sim.world import line_up_teams
from ssl_gym.engine.compiled.filming import film
from ssl_gym.engine.compiled.match import (
    STEP_TICKS,
    Match,
    Setup,
    decide,
    is_over,
    look_around,
    move,
    reseed,
    reset,
    think,
)
from ssl_gym.engine.compiled.rewards import Terms, add_terms, earn
from ssl_gym.engine.compiled.robot_rewards import RobotTerms, pay_robots

MATCH_LINES = dtype_of(Match).itemsize // CACHE_LINE
LINES_A_TICK = MATCH_LINES // STEP_TICKS
_new_terms = on_stack(Terms)


class Task(IntEnum):
    """What a Request asks for."""

    SKIP = 0  # leave the match and its Report alone
    PLAY = 1  # up to `steps` steps and `ticks` ticks, whichever ends first
    RESET = 2
    REPORT = 3  # only fill in the Report
    RESEED = 4  # keep the position, and draw fresh luck
    THINK = 5  # write the next tick's Commands, so that they can be read or replaced before it
    REFRESH = 6  # after the World was changed by hand: show the teams
    # For a live match, which has no Game: only our team's part of the record is used.
    PERCEIVE = 7  # the View that the caller has filled in
    DECIDE = 8
    ACT = 9
    STAND_STILL = 10
    DRIVE = 11  # take a policy's actions
    # For a match that is played elsewhere, once the caller has filled in the next camera frame.
    WATCH = 12  # count it
    REFEREE = 13  # judge and count it
    FILM = 14  # only write the match's row


class Actions(Record):
    """For the robots that a policy drives on one side."""

    by_slot: Annotated[Array[Action], MAX_DRIVEN]


class RobotReport(Record):
    """Of the robots that a policy drives on one side."""

    terms: RobotTerms
    by_slot: Annotated[Array[RobotObservation], MAX_DRIVEN]


class RobotReports(Record):
    """Apart from the Report, so that they take no memory unless a policy drives robots."""

    by_side: Annotated[Array[RobotReport], 2]


class Request(Record):
    """What to do with one match."""

    task: int
    plays: Annotated[Array[int], 2]  # by side; NOBODY leaves the choice to the side's coach
    steps: int
    ticks: int
    while_held: bool  # PLAY also ends as soon as our coach is to be asked again
    seed: UInt64  # for RESET and RESEED
    episode: int  # for RESET
    colour: int  # ours, for RESET
    our_end: float  # for RESET: the sign of our goal's x, or 0 for a toss
    actions: Annotated[Array[Actions], 2]  # by side
    answers: Annotated[Array[Answers], 2]  # by side: those of its tactics in Python that now stand


class Report(Record):
    """How a match stands after its Request."""

    observations: Annotated[Array[Observations], 2]  # by side; theirs only if Python asks
    terms: Terms  # of the reward for the steps that the Request finished
    discounted: Terms  # the same, with each step discounted from the first
    steps: int  # how many those are
    terminated: bool
    truncated: bool
    sim_time: float  # s since the reset, stoppages included
    score: Annotated[Array[int], 2]  # by side
    held_plays: Annotated[Array[int], 2]  # by side; NOBODY if its coach is to be asked


@kernel
def run(matches: Any, setups: Any, requests: Any, reports: Any, robots: Any, rows: Any) -> None:
    """`setups` holds one Setup; the other arrays have an entry for each match.

    `rows` is for FILM, and otherwise empty; but a lone match may PLAY into a row for each tick.
    """
    for index in range(len(matches)):
        request, upcoming = requests[index], matches[min(index + 1, len(matches) - 1)]
        if request.task == Task.FILM:
            film(matches[index], rows[index])
        elif request.task != Task.SKIP:
            _serve(
                matches[index], upcoming, setups[0], request, reports[index], robots[index], rows
            )


@compiled
def _serve(
    match: Match,
    upcoming: Match,
    setup: Setup,
    request: Request,
    report: Report,
    robots: RobotReports,
    rows: Any,
) -> None:
    """One function, since each that the kernel calls gets a copy of all that it calls in turn."""
    _clear_rewards(match, report, robots)
    if request.task == Task.PLAY:
        _play(match, upcoming, setup, request, report, robots, rows)
    else:
        _do_task(match, setup, request)
    _report(match, setup, report, robots)


@compiled
def _clear_rewards(match: Match, report: Report, robots: RobotReports) -> None:
    clear(report.terms)
    clear(report.discounted)
    report.steps = 0
    for side in range(2):
        if match.teams[match.us ^ side].options.driven_count > 0:
            clear(robots.by_side[side].terms)


@compiled
def _do_task(match: Match, setup: Setup, request: Request) -> None:
    if request.task == Task.RESET:
        reset(match, setup, request.seed, request.episode, request.colour, request.our_end)
    elif request.task == Task.RESEED:
        reseed(match, request.seed, 0)
    elif request.task == Task.THINK:
        _begin_tick(match, setup, request)
    elif request.task == Task.REFRESH:
        start_afresh(match.game.sensing, match.game.world)
        look_around(match)
    elif request.task == Task.WATCH:
        watch_tick(match.game, match.spectator)
    elif request.task == Task.REFEREE:
        _referee(match)
    elif request.task >= Task.PERCEIVE:
        _serve_live(match, setup, request)


@compiled
def _play(
    match: Match,
    upcoming: Match,
    setup: Setup,
    request: Request,
    report: Report,
    robots: RobotReports,
    rows: Any,
) -> None:
    """A batch is larger than the cache, so the `upcoming` match is fetched meanwhile."""
    line_up_teams(match.game.world)  # the caller may have moved a robot
    for tick in range(request.ticks):
        if report.steps == request.steps or _must_pause(match, request, report):
            return
        if tick < STEP_TICKS:
            for line in range(tick * LINES_A_TICK, (tick + 1) * LINES_A_TICK):
                prefetch(upcoming, line)
        _begin_tick(match, setup, request)
        move(match, setup)
        if match.step_ticks_left == 0 or is_over(match):
            _end_step(match, setup, report, robots)
        if tick < len(rows):
            film(match, rows[tick])


@compiled
def _must_pause(match: Match, request: Request, report: Report) -> bool:
    if match.step_ticks_left > 0:
        return False
    holding = report.steps == 0 or is_holding(match.holds[OURS], match.teams[match.us])
    return is_over(match) or (request.while_held and not holding)


@compiled
def _end_step(match: Match, setup: Setup, report: Report, robots: RobotReports) -> None:
    game, weights = match.game, setup.robot_rewards
    match.step_ticks_left, match.steps = 0, match.steps + 1
    terms = _new_terms()
    earn(game, match.us, setup.rewards, match.measures, is_decided(game), terms)
    add_terms(report.terms, terms, 1.0)
    add_terms(report.discounted, terms, setup.rewards.discount ** float(report.steps))
    report.steps += 1
    for side in range(2):
        team, earned = match.teams[match.us ^ side], robots.by_side[side].terms
        if team.options.driven_count > 0:
            pay_robots(game, team, is_over(match), weights, match.robot_measures[side], earned)


@compiled
def _begin_tick(match: Match, setup: Setup, request: Request) -> None:
    if match.step_ticks_left == 0:
        match.step_ticks_left = setup.control_ticks if setup.control_ticks > 0 else STEP_TICKS
        for side in range(2):
            _take_actions(match, request, side)
    if match.coach_ticks_left == 0:
        match.coach_ticks_left = STEP_TICKS
        for side in range(2):
            decide(match, setup, side, request.plays[side])
    think(match, setup)
    for side in range(2):  # after the roles have been handed out, as the tactics were told of them
        if setup.sides[side].playbook.has_python:
            take_answers(match.teams[match.us ^ side], request.answers[side])


@compiled
def _take_actions(match: Match, request: Request, side: int) -> None:
    team = match.teams[match.us ^ side]
    for number in range(team.options.driven_count):
        take_action(team, number, request.actions[side].by_slot[number])


@compiled
def _referee(match: Match) -> None:
    referee_tick(match.game, match.spectator)
    for colour in range(2):
        tell_team(match.game, colour, match.teams[colour].seen)


@compiled
def _serve_live(match: Match, setup: Setup, request: Request) -> None:
    team = match.teams[match.us]
    if request.task == Task.PERCEIVE:
        perceive(team)
    elif request.task == Task.DECIDE:
        decide(match, setup, OURS, request.plays[OURS])
    elif request.task == Task.ACT:
        take_answers(team, request.answers[OURS])
        act(team, setup.sides[OURS].playbook)
    elif request.task == Task.DRIVE:
        _take_actions(match, request, OURS)
    else:
        stand_still(team)


@compiled
def _report(match: Match, setup: Setup, report: Report, robots: RobotReports) -> None:
    for side in range(2):
        report.score[side] = match.game.referee.sheets[match.us ^ side].score
        team = match.teams[match.us ^ side]
        report.held_plays[side] = team.play_index if is_holding(match.holds[side], team) else NOBODY
        brought = setup.sides[side]
        if side == OURS or brought.coach.kind == Kind.CALLER or brought.playbook.has_python:
            observe(team, brought.observation, report.observations[side])
        for number in range(team.options.driven_count):
            observe_robot(team, number, robots.by_side[side].by_slot[number])
    report.terminated = is_decided(match.game)
    cut_short = is_out_of_time(match.game) or 0 < setup.max_steps <= match.steps
    report.truncated = cut_short and not report.terminated
    report.sim_time = match.game.world.tick * TICK
