"""The marker: stays between an opponent and our goal."""

from agents.state import OUR_END, Job, Team
from agents.tactics.places import heading_for, quarry_of, stand_spare
from sim.field import goal_centre
from sim.jit import compiled
from sim.vec import greater, unit

MARK_DISTANCE = 0.35  # m
MARK_SLACK = 0.8  # m more for each metre that a marked opponent is inside its own half


@compiled
def mark(team: Team, job: Job) -> None:
    """Stay between an opponent and our goal, and give one in their half more room."""
    if not stand_spare(team, job):
        pos = heading_for(team, quarry_of(team, job))
        distance = MARK_DISTANCE + MARK_SLACK * greater(pos.real, 0.0)
        job.pos = pos + unit(goal_centre(team.field, OUR_END) - pos) * distance
