"""The planners' one interface.

A planner takes `(team, robot, start, limits, keepout)` and writes `team.path`: a Trajectory
from `start` that leads towards its player's `target`. It need only be good for the next quarter of
a second, since the robot then plans again.
"""

from agents.motion.keepout import Keepout
from agents.motion.obstacles import first_hit
from agents.motion.planners.bezier import plan_on_curve
from agents.motion.planners.route import plan_on_grid
from agents.motion.planners.sampler import plan_by_sampling
from agents.motion.state import Planner
from agents.motion.trajectory import Limits, plan
from agents.state import Team
from sim.jit import compiled
from sim.robot import NOBODY, Robot
from sim.vec import norm

CREEP = 0.3  # m/s; a slower robot stops within the margins


@compiled
def plan_path(
    team: Team, robot: Robot, start: tuple[complex, complex], limits: Limits, keepout: Keepout
) -> None:
    """Plan with the team's chosen planner, from a position and velocity."""
    if team.options.planner == Planner.SAMPLER:
        plan_by_sampling(team, robot, start, limits, keepout)
        return
    if team.options.planner == Planner.BEZIER:
        plan_on_curve(team, robot, start, limits, keepout)
    else:
        plan_on_grid(team, robot, start, limits, keepout)
    _brake_for_keepout(team, robot, start, limits, keepout)


@compiled
def _brake_for_keepout(
    team: Team, robot: Robot, start: tuple[complex, complex], limits: Limits, keepout: Keepout
) -> None:
    """Curves and grids know no momentum. Stop if it would carry the robot where it may not be."""
    path, (pos, vel) = team.path, start
    stop_time = norm(vel) / limits.acceleration
    if norm(vel) > CREEP and first_hit(team, NOBODY, path, keepout).time < 0.5 * stop_time + 0.1:
        plan(path, pos, vel, pos + vel * (0.5 * stop_time), limits)
