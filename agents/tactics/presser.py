"""The presser: closes in on the ball beside the striker."""

from agents.state import OUR_END, Job, Team
from sim.field import goal_centre
from sim.jit import compiled
from sim.vec import sign, unit

PRESS_DISTANCE = 0.45  # m from the ball
SWEEPER_DISTANCE = 1.0  # m more, for a presser while the ball is ours


@compiled
def press(team: Team, job: Job) -> None:
    """Close the side of the ball that the striker leaves open; with the ball ours, stay near."""
    threat = team.reading.threat
    home = unit(goal_centre(team.field, OUR_END) - threat)
    inside = -team.reading.flank * sign(home.real) * (-1.0 if job.rank & 1 else 1.0)
    distance = PRESS_DISTANCE + (SWEEPER_DISTANCE if team.reading.control > 0.5 else 0.0)
    job.pos = threat + home * unit(complex(0.3 - 0.8 * (job.rank >> 1), inside)) * distance
