"""The robots off the ball: each goes where its job's tactic says, and watches the ball."""

from agents.beat import beat_after
from agents.belief.situation import in_play
from agents.skills.move import keep_station, turn_to
from agents.state import Job, Team
from agents.tactics.answers import follow_answer, may_kick
from agents.tactics.table import FIRST_PYTHON, run_tactic
from sim.jit import compiled
from sim.robot import Robot
from sim.vec import dot, norm, unit, within

ALERT_RANGE = 3.0  # m from the ball; a robot further off, or in a stoppage, skips every other beat
BEARING_SLACK = 0.015  # of its distance to the ball, by which a robot may be off its place
ARMED_TICKS = 2  # for a robot that is to kick
ON_HEADING = 0.99  # cosine of the 8 degrees from its heading within which it does


@compiled
def place_job(team: Team, job: Job) -> None:
    """Work out where a job's robot should be."""
    job.roam, job.answered, job.facing, job.kick_speed = 0.0, False, 0j, 0.0
    if job.role.tactic >= FIRST_PYTHON:
        follow_answer(team, job)
    else:
        run_tactic(job.role.tactic, team, job)


@compiled
def do_job(team: Team, robot: Robot) -> None:
    """Think for a robot that has a job."""
    player = team.players[robot.id]
    job = team.jobs[player.job]
    place_job(team, job)
    order = turn_to(
        team, robot, job.facing if job.facing != 0j else unit(team.ball.pos - robot.pos)
    )
    keep_station(team, robot, job.pos, BEARING_SLACK * norm(team.ball.pos - robot.pos))
    near = in_play(team) and within(robot.pos, team.reading.threat, ALERT_RANGE)
    player.think_tick = beat_after(team, team.tick, 1 if near else 2)
    if job.kick_speed > 0.0 and may_kick(team, robot):
        order.kick_speed = job.kick_speed * (dot(robot.facing, order.facing) > ON_HEADING)
        player.think_tick = team.tick + ARMED_TICKS
