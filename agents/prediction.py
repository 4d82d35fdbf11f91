"""Making up for delay: the View, rolled forward to when the next Command takes effect."""

from agents.state import SENT_FRAMES, Team
from sim.ball import advance, airborne
from sim.clock import TICK
from sim.contact.hull import REACH
from sim.jit import compiled
from sim.record import copy_into
from sim.robot import NOBODY, ROBOT_HEIGHT, Robot, drive, index_of, mouth, mouth_velocity
from sim.vec import clamp, dot, nearest_on_segment, norm, within

STRIKE_SPEED = 0.5  # m/s by which the ball's velocity jumps between frames when it is struck
RESTING_SPEED = 0.09  # m/s; a slower ball is taken for noise
SENSOR_RANGE = 0.3  # m; a ball sensor that fires with the ball further away is not believed


@compiled
def predict(team: Team) -> None:
    """Fill in the team's belief about the ball and all robots."""
    _predict_ours(team)
    _predict_theirs(team)
    _predict_ball(team)


@compiled
def _predict_ours(team: Team) -> None:
    """Our robots will have followed the Commands that were sent since the frame was taken."""
    team.ours.count = team.seen.ours.count
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        copy_into(robot, team.seen.ours.robots[index])
        robot.has_ball = robot.has_ball and within(robot.pos, team.seen.ball.pos, SENSOR_RANGE)
    for tick in range(team.tick - team.latency, team.tick):
        frame = team.sent[tick & (SENT_FRAMES - 1)]
        for index in range(team.ours.count):
            robot = team.ours.robots[index]
            sent = frame.by_id[robot.id]
            drive(robot, team.spec, complex(sent.velocity), float(sent.spin))


@compiled
def _predict_theirs(team: Team) -> None:
    team.theirs.count = team.seen.theirs.count
    for index in range(team.theirs.count):
        robot = team.theirs.robots[index]
        copy_into(robot, team.seen.theirs.robots[index])
        robot.pos += robot.vel * (team.latency * TICK)


@compiled
def _predict_ball(team: Team) -> None:
    ball = team.ball
    copy_into(ball, team.seen.ball)
    _guess_spin(team)
    team.attack.contact = False
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        if robot.has_ball:
            ball.pos, ball.vel = mouth(robot, team.spec), mouth_velocity(robot, team.spec)
            return
    advance(ball, team.ball_model, team.latency * TICK)
    striker = index_of(team.ours, team.attack.striker_id)
    if striker != NOBODY:
        _stop_at(team, team.ours.robots[striker])


@compiled
def _guess_spin(team: Team) -> None:
    """Cameras see no spin, so remember how hard the ball was struck."""
    ball, speed = team.ball, norm(team.ball.vel)
    team.struck = not within(ball.vel, team.seen_ball_vel, STRIKE_SPEED)
    team.seen_ball_vel = ball.vel
    remembered = 0.0 if team.struck else team.roll_speed
    team.roll_speed = ball.roll_speed = clamp(remembered, team.ball_model.switch * speed, speed)
    ball.bounces = 0
    if speed < RESTING_SPEED and not airborne(ball):
        ball.vel = 0j


@compiled
def _stop_at(team: Team, striker: Robot) -> None:
    """A ball that will have met the striker does not go on through it."""
    ball, seen = team.ball, team.seen.ball.pos
    approaching = dot(ball.vel - striker.vel, striker.pos - seen) > 0.0
    if ball.z < ROBOT_HEIGHT and approaching:
        nearest = nearest_on_segment(mouth(striker, team.spec), seen, ball.pos)
        at_mouth = within(nearest, mouth(striker, team.spec), 0.5 * REACH)
        if at_mouth and dot(ball.pos - mouth(striker, team.spec), striker.facing) < 0.0:
            ball.pos, team.attack.contact = nearest, True
