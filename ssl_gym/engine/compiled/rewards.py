"""The reward: goals, chances, the result, steadiness, and shaping by differences of a potential.

Potential-based shaping (Ng, Harada and Russell 1999) hurries learning along but leaves the best
policy as it is, if `discount` is the learner's and the potential of a finished episode is 0.
"""

import math

from agents.attack.choice import intent
from agents.attack.passing import is_armed
from agents.attack.state import Choice
from agents.state import Team
from sim.clock import TICK
from sim.game import Game
from sim.jit import compiled
from sim.record import Record, dtype_of
from sim.referee.state import Phase, Referee, own_end
from sim.robot import NOBODY
from sim.vec import clamp, norm
from sim.view import Stage
from sim.world import Contact, just_touched

GOAL_RATE = 0.0075  # a second, of two equal teams together
LEAST_VARIANCE = 0.1  # goals squared, so that the last second has a finite answer
STRUCK_SHARE = 0.6  # of a shot's speed; a softer kick only knocks the ball on


class Terms(Record):
    """One number for each named term."""

    goal: float  # our goals less theirs
    chances: float  # the goals to be expected of our shots, less those of theirs
    result: float  # what those goals added to the score share that the lead and clock promise
    advance: float  # potential: -1 with the ball at our goal line, 1 at theirs
    possession: float  # potential: 1 if the ball or the restart is ours, -1 if theirs
    steadiness: float  # minus our changes of play


TERM_NAMES: tuple[str, ...] = dtype_of(Terms).names or ()


class RewardWeights(Terms):
    """The weight of each term."""

    discount: float


@compiled
def measure(game: Game, us: int, out: Terms) -> None:
    """The goal difference and the potentials, now."""
    referee, in_play = game.referee, game.referee.phase == Phase.RUNNING
    ball = game.world.ball.pos if in_play else referee.spot
    owner = game.metrics.owner if in_play else referee.restart_team
    out.goal = referee.sheets[us].score - referee.sheets[1 - us].score
    out.advance = clamp(-own_end(referee, us) * ball.real / game.world.field.half_length, -1.0, 1.0)
    out.possession = 0.0 if owner == NOBODY else (1.0 if owner == us else -1.0)


@compiled
def is_shot(game: Game, shooter: Team) -> bool:
    """Whether the latest touch, which was that team's, is a shot that has just left."""
    world = game.world
    kicked = just_touched(world) and world.touch.kind == Contact.KICK
    meant = kicked and shooter.attack.choice == Choice.SHOOT and is_armed(shooter)
    return meant and norm(world.ball.vel) > STRUCK_SHARE * intent(shooter).speed


@compiled
def shot_chance(shooter: Team) -> float:
    """The chance that the shot which has just left scores, before anyone knows its luck."""
    return intent(shooter).chance / intent(shooter).kept


@compiled
def expected_share(referee: Referee, lead: float) -> float:
    """The score share of a team with this `lead`, if the goals to come are a random walk."""
    first_half = referee.stage <= Stage.NORMAL_HALF_TIME
    ticks_left = max(referee.clock, 0) + (referee.rules.half_ticks if first_half else 0)
    variance = GOAL_RATE * ticks_left * TICK + LEAST_VARIANCE
    return 0.5 + 0.5 * math.erf(lead / math.sqrt(2.0 * variance))


@compiled
def earn(
    game: Game, us: int, weights: RewardWeights, measures: Terms, decided: bool, earned: Terms
) -> None:
    """Write the reward for the change since `measures` into `earned`, and measure anew."""
    goal, advance, possession = measures.goal, measures.advance, measures.possession
    measure(game, us, measures)
    future = 0.0 if decided else weights.discount
    earned.goal = weights.goal * (measures.goal - goal)
    earned.chances = weights.chances * measures.chances
    earned.steadiness = weights.steadiness * measures.steadiness
    earned.result = measures.chances = measures.steadiness = 0.0
    if measures.goal != goal:
        gain = expected_share(game.referee, measures.goal) - expected_share(game.referee, goal)
        earned.result = weights.result * gain
    earned.advance = weights.advance * (future * measures.advance - advance)
    earned.possession = weights.possession * (future * measures.possession - possession)


@compiled
def add_terms(sums: Terms, terms: Terms, weight: float) -> None:
    """Add each of the `terms`, times `weight`, to its sum."""
    sums.goal += weight * terms.goal
    sums.chances += weight * terms.chances
    sums.result += weight * terms.result
    sums.advance += weight * terms.advance
    sums.possession += weight * terms.possession
    sums.steadiness += weight * terms.steadiness
