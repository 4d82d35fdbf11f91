"""The wall: shields the goal at the edge of the defense area."""

from agents.motion.keepout import AREA_MARGIN, TARGET_MARGIN
from agents.state import OUR_END, Job, Team
from agents.tactics.places import area_edge
from sim.field import goal_centre
from sim.jit import compiled
from sim.robot import ROBOT_RADIUS
from sim.vec import greater, norm, unit

WALL_SPACING = 2 * ROBOT_RADIUS + 0.025  # m; too narrow a gap for the ball


@compiled
def stand_in_wall(team: Team, job: Job) -> None:
    """Stand shoulder to shoulder at the defense area, covering the goal from the far post."""
    field, threat, margin = team.field, team.reading.threat, AREA_MARGIN + TARGET_MARGIN
    goal = goal_centre(field, OUR_END)
    outward = unit(threat - goal)
    middle = area_edge(team, outward, margin)
    nearness = greater(1.0 - norm(middle - goal) / greater(norm(threat - goal), 0.1), 0.0)
    goal_half = field.goal_half_width * nearness * abs(outward.real)  # as seen at the wall
    to_far_post = -team.reading.flank * greater(goal_half - 0.5 * job.peers * WALL_SPACING, 0.0)
    along = to_far_post + (job.rank - 0.5 * (job.peers - 1)) * WALL_SPACING
    job.pos = area_edge(team, unit(middle + outward * complex(0.0, along) - goal), margin)
