"""What a team is told before a match: only what a real one could have found out."""

from agents.state import Team
from sim.ball import BallModel
from sim.conditions import Conditions
from sim.hardware import Hardware, fit_together
from sim.jit import compiled
from sim.record import copy_into
from sim.rng import Rng, noise
from sim.robot import MAX_ROBOTS
from sim.vec import clamp, lesser, norm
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
    copy_into(team.hardware, world.hardware[us ^ side])
    _mismeasure_robots(team.hardware, team.rng, error)
    copy_into(team.their_spec, conditions.expected[1 - side])  # the usual, not this episode's
    team.kick_error = norm(complex(world.realism.kick_angle_error, world.realism.kick_bias_error))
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
def _mismeasure_robots(hardware: Hardware, rng: Rng, error: float) -> None:
    """No one knows when a robot will break down."""
    doubt = DRIBBLER_DOUBT * lesser(error, 0.1)
    grip, catch = _factor(rng, doubt), _factor(rng, doubt)
    hardware.usual.breakdown_after = 0.0
    for robot_id in range(MAX_ROBOTS):
        spec = hardware.by_id[robot_id]
        spec.grip, spec.catch_speed = spec.grip * grip, spec.catch_speed * catch
        spec.breakdown_after = 0.0
        fit_together(hardware, robot_id)
