"""The trapper: shuts the carrier's easiest pass at its root, while the striker challenges."""

from agents.state import Job, Team
from agents.tactics.places import heading_for, stand_spare
from sim.jit import compiled
from sim.vec import lesser, norm, norm2, unit

TRAP_DISTANCE = 0.55  # m from the ball; from here one robot hides a wide angle
STAND_OFF = 0.8  # m more while the ball is ours


@compiled
def trap(team: Team, job: Job) -> None:
    """Stand near the ball on the lane to the nearest opponent; a second takes the next nearest."""
    if stand_spare(team, job):
        return
    ball = team.reading.threat
    distance = TRAP_DISTANCE + (STAND_OFF if team.reading.control > 0.5 else 0.0)
    for rank in range(team.reading.danger_count):
        if _nearer_ones(team, rank) == job.rank:
            lane = heading_for(team, team.theirs.robots[team.reading.dangers[rank]]) - ball
            job.pos = ball + unit(lane) * lesser(distance, 0.6 * norm(lane))


@compiled
def _nearer_ones(team: Team, rank: int) -> int:
    """How many of the dangers are nearer to the ball than the one of this rank."""
    reading, count = team.reading, 0
    own = norm2(team.theirs.robots[reading.dangers[rank]].pos - reading.threat)
    for other in range(reading.danger_count):
        theirs = norm2(team.theirs.robots[reading.dangers[other]].pos - reading.threat)
        count += theirs < own or (theirs == own and other < rank)
    return count
