"""The marker: stays between an opponent and our goal."""

from agents.state import OUR_END, Job, Team
from agents.tactics.places import heading_for, quarry_of, stand_spare
from sim.field import goal_centre
from sim.jit import compiled
from sim.vec import greater, unit

MARK_DISTANCE = 0.5  # m
MARK_SLACK = 0.5  # m more for each metre that a marked opponent is inside its own half
BALL_SIDE = 0.9  # weight of the way to the ball, against that to our goal


@compiled
def mark(team: Team, job: Job) -> None:
    """Stay goal-side of an opponent, a step towards the ball. One in their half gets more room."""
    if not stand_spare(team, job):
        pos = heading_for(team, quarry_of(team, job))
        distance = MARK_DISTANCE + MARK_SLACK * greater(pos.real, 0.0)
        home = unit(goal_centre(team.field, OUR_END) - pos)
        job.pos = pos + unit(home + unit(team.reading.threat - pos) * BALL_SIDE) * distance
