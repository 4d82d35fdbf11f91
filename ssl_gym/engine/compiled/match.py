"""A match as one record: the Game, both teams' minds and the step under way."""

from typing import Annotated

import numpy as np

from agents.attack.state import Ratings
from agents.belief.situation import in_play
from agents.coaching.coach import Coach, pick_play
from agents.coaching.hold import Hold, count_step
from agents.plays.state import MAX_PLAYS, Plays
from agents.state import Options, Team
from agents.team import act, call_play, perceive, wake
from sim.clock import TICK, ticks
from sim.conditions import Conditions
from sim.config.scenario_record import MAX_SCENARIOS
from sim.game import Game, advance_game, fill_view, is_decided, is_out_of_time
from sim.jit import compiled
from sim.record import Array, Int32, Record, UInt64, clear, copy_into
from sim.referee.state import clock_runs
from sim.rng import Rng, below, draw_word, uniform
from sim.robot import NOBODY
from sim.scenario import OURS, Scenario, set_up
from sim.sensing import feel_dribblers, transmit
from sim.spectator.state import Spectator
from ssl_gym.engine.compiled.briefing import brief
from ssl_gym.engine.compiled.rewards import RewardWeights, Terms, is_shot, measure, shot_chance
from ssl_gym.engine.compiled.robot_rewards import RobotMeasures, RobotTerms, measure_robots

STEP_TICKS = ticks(0.5)  # of playing time between two choices of play
DECISION_PERIOD = STEP_TICKS * TICK


class Side(Record):
    """What one side brings to every match."""

    coach: Coach
    playbook: Plays
    options: Options
    ratings: Ratings
    observation: int  # the version that its coach sees
    hold: int  # the most steps for which its coach's play stands


class Setup(Record):
    """What all matches of a batch share. Arrays of two are by side: OURS, THEIRS."""

    conditions: Conditions
    scenario_count: int
    scenarios: Annotated[Array[Scenario], MAX_SCENARIOS]
    sides: Annotated[Array[Side], 2]
    rewards: RewardWeights
    robot_rewards: RobotTerms
    control_ticks: int  # in a step, if a policy drives robots; with 0 a step is one choice of play
    max_steps: int  # after which an episode is truncated; 0 for no limit


class PlayCounts(Record):
    """How often one side has called each play."""

    steps: Annotated[Array[Int32], MAX_PLAYS]


class Match(Record):
    """The whole state: a copy of this record is a snapshot."""

    seed: UInt64
    episode: int  # since the seed was set
    us: int  # our colour; the team of side `s` is `us ^ s`
    scenario: int  # index into the Setup's
    steps: int  # finished in this episode
    step_ticks_left: int  # 0 between steps
    coach_ticks_left: int  # of playing time, until the coaches next pick their plays
    thought: bool  # the teams have already written this tick's Commands
    coach_rng: Rng
    styles: Annotated[Array[int], 2]  # by side: which of its coach's styles
    holds: Annotated[Array[Hold], 2]  # by side
    play_counts: Annotated[Array[PlayCounts], 2]  # by side
    measures: Terms  # what the reward is made from: at the step's start, and what was counted since
    robot_measures: Annotated[Array[RobotMeasures], 2]  # by side, at the step's start
    game: Game
    spectator: Spectator  # only for a match that is played elsewhere
    teams: Annotated[Array[Team], 2]  # by colour


@compiled
def reseed(match: Match, seed: np.uint64, episode: int) -> None:
    """Give every generator in the match a stream of its own, fixed by `seed` and `episode`."""
    match.seed, match.episode = seed, episode
    source = match.coach_rng
    source.state = seed
    source.state = np.add(draw_word(source), np.uint64(episode))
    source.state = draw_word(source)
    match.game.world.rng.state = draw_word(source)
    for team in range(2):
        match.teams[team].rng.state = draw_word(source)


@compiled
def reset(
    match: Match, setup: Setup, seed: np.uint64, episode: int, us: int, our_end: float
) -> None:
    """Begin an episode. With `our_end` 0 a toss decides which goal we defend."""
    clear(match)
    reseed(match, seed, episode)
    match.us, match.scenario = us, _draw_scenario(setup, match.coach_rng)
    toss = 2.0 * below(match.coach_rng, 2) - 1.0
    scenario = setup.scenarios[match.scenario]
    set_up(match.game, setup.conditions, scenario, us, toss if our_end == 0.0 else our_end)
    for side in range(2):
        match.styles[side] = below(match.coach_rng, setup.sides[side].coach.style_count)
        team = match.teams[us ^ side]
        wake(team)
        copy_into(team.options, setup.sides[side].options)
        copy_into(team.ratings, setup.sides[side].ratings)
        brief(team, match.game.world, setup.conditions, us, side)
    look_around(match)
    measure(match.game, us, match.measures)
    for side in range(2):
        measure_robots(match.game, match.teams[us ^ side], False, match.robot_measures[side])


@compiled
def _draw_scenario(setup: Setup, rng: Rng) -> int:
    left = uniform(rng)
    for index in range(setup.scenario_count - 1):
        left -= setup.scenarios[index].weight
        if left < 0.0:
            return index
    return setup.scenario_count - 1


@compiled
def look_around(match: Match) -> None:
    """Show both teams the present tick."""
    for colour in range(2):
        fill_view(match.game, colour, match.teams[colour].seen)
        if match.teams[colour].options.dribbler_sensor:
            feel_dribblers(match.game.sensing, match.game.world, colour, match.teams[colour].seen)
        perceive(match.teams[colour])


@compiled
def is_over(match: Match) -> bool:
    """Whether the episode has ended."""
    return is_decided(match.game) or is_out_of_time(match.game)


@compiled
def decide(match: Match, setup: Setup, side: int, called: int) -> None:
    """Have one side's coach pick its play. `called` is the play of a coach outside."""
    team, brought = match.teams[match.us ^ side], setup.sides[side]
    play = called
    if play == NOBODY:
        count = brought.playbook.count
        play = pick_play(brought.coach, match.styles[side], team, count, match.coach_rng)
    count_step(match.holds[side], team, brought.hold)
    changes = team.changes.plays
    call_play(team, brought.playbook, play)
    if side == OURS:
        match.measures.steadiness -= team.changes.plays - changes
    if play != NOBODY:
        match.play_counts[side].steps[play] += 1


@compiled
def think(match: Match, setup: Setup) -> None:
    """Have the teams write this tick's Commands, unless they have already."""
    for side in range(2):
        if not match.thought and not setup.sides[side].options.driven_outside:
            act(match.teams[match.us ^ side], setup.sides[side].playbook)
    match.thought = True


@compiled
def move(match: Match, setup: Setup) -> None:
    """Send the teams' Commands, make the tick, and show them the result."""
    game = match.game
    for colour in range(2):
        transmit(game.sensing, game.world, colour, match.teams[colour].commands)
    played = clock_runs(game.referee)
    match.coach_ticks_left -= played
    advance_game(game)
    _note_shot(match)
    match.thought = False
    look_around(match)
    if setup.control_ticks == 0:
        match.step_ticks_left -= played
    else:  # such a step also ends as play resumes, so that no action is older than a stoppage
        match.step_ticks_left = match.step_ticks_left - 1 if in_play(match.teams[match.us]) else 1


@compiled
def _note_shot(match: Match) -> None:
    colour = match.game.world.touch.team
    if colour != NOBODY and is_shot(match.game, match.teams[colour]):
        chance = shot_chance(match.teams[colour])
        match.measures.chances += chance if colour == match.us else -chance
