"""Which of the opponents off the ball are the most dangerous."""

from agents.state import OUR_END, Team
from sim.field import goal_centre
from sim.jit import compiled
from sim.robot import Robot
from sim.vec import dot, greater, norm, norm2, ramp, unit, within

# Each is given as the metres nearer to our goal that it is worth.
FIRST_TIME = 0.9  # a pass could be shot without stopping it
FIRST_TIME_COSINE = 0.68  # between the pass and the shot, from which that counts in full
CENTRAL = 1.1  # it sees the whole width of the goal
PER_METRE_OF_PASS = -0.15  # beyond
EASY_PASS = 3.0  # m
STEADY = 0.25  # for each place that it stood higher before
PROSPECT = 0.3  # s of its run that count


@compiled
def rank_dangers(team: Team) -> None:
    """Sort the opponents off the ball, worst first."""
    reading, before = team.reading, team.reading.danger_count
    for index in range(team.theirs.count):
        reading.safeness[index] = _safeness(team, team.theirs.robots[index])
    if team.play.rank_threats:
        for rank in range(before):
            reading.safeness[reading.dangers[rank]] -= STEADY * (before - rank)
    reading.danger_count = 0
    for index in range(team.theirs.count):
        robot = team.theirs.robots[index]
        on_ball = index == reading.theirs.index and within(robot.pos, reading.threat, 1.0)
        if not (on_ball or robot.id == team.seen.referee.their_keeper_id):
            _insert(team, index)


@compiled
def _insert(team: Team, index: int) -> None:
    reading, place = team.reading, team.reading.danger_count
    while place > 0 and reading.safeness[reading.dangers[place - 1]] > reading.safeness[index]:
        reading.dangers[place] = reading.dangers[place - 1]
        place -= 1
    reading.dangers[place] = index
    reading.danger_count += 1


@compiled
def _safeness(team: Team, robot: Robot) -> float:
    """It grows with the distance from our goal; a play may weigh the chance on offer too."""
    goal = goal_centre(team.field, OUR_END)
    if not team.play.rank_threats:
        return norm2(robot.pos - goal)
    pos = robot.pos + robot.vel * PROSPECT
    shot, served = unit(goal - pos), team.reading.threat - pos
    chance = FIRST_TIME * ramp(dot(shot, unit(served)), 0.0, FIRST_TIME_COSINE)
    chance += CENTRAL * abs(shot.real) + PER_METRE_OF_PASS * greater(norm(served) - EASY_PASS, 0.0)
    return norm(goal - pos) - chance
