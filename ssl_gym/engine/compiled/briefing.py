"""What a team is told before a match: only what a real one could have found out."""

from agents.state import Team
from sim.ball import BallModel
from sim.conditions import Conditions
from sim.jit import compiled
from sim.record import copy_into
from sim.rng import Rng, noise
from sim.robot import RobotSpec
from sim.vec import clamp, lesser
from sim.world import World

MAX_DEVIATIONS = 2.0
DRIBBLER_DOUBT = 3.0  # times the error of the carpet: a dribbler is harder to measure


@compiled
def brief(team: Team, world: World, conditions: Conditions, us: int, side: int) -> None:
    """Tell the team of `side` what it has measured. `us` is the colour of the side OURS."""
    error = world.realism.model_error
    copy_into(team.field, world.field)
    copy_into(team.ball_model, world.ball_model)
    _mismeasure_ball(team.ball_model, team.rng, error)
    copy_into(team.spec, world.specs[us ^ side])
    team.spec.grip *= _factor(team.rng, DRIBBLER_DOUBT * lesser(error, 0.1))
    team.spec.catch_speed *= _factor(team.rng, DRIBBLER_DOUBT * lesser(error, 0.1))
    _guess(team.their_spec, conditions.robots_low[1 - side], conditions.robots_high[1 - side])
    team.latency = world.realism.vision_delay + world.realism.command_delay


@compiled
def _factor(rng: Rng, error: float) -> float:
    return 1.0 + error * clamp(noise(rng).real, -MAX_DEVIATIONS, MAX_DEVIATIONS)


@compiled
def _mismeasure_ball(model: BallModel, rng: Rng, error: float) -> None:
    model.slide *= _factor(rng, error)
    model.roll *= _factor(rng, error)
    model.chip_first_hop = lesser(model.chip_first_hop * _factor(rng, error), 1.0)
    model.chip_vertical = lesser(model.chip_vertical * _factor(rng, error), 0.9)


@compiled
def _guess(spec: RobotSpec, low: RobotSpec, high: RobotSpec) -> None:
    """Of the opponent a team knows what is usual, and not what was drawn for this episode."""
    copy_into(spec, low)
    spec.max_speed = 0.5 * (low.max_speed + high.max_speed)
    spec.acceleration = 0.5 * (low.acceleration + high.acceleration)
    spec.front = 0.5 * (low.front + high.front)
