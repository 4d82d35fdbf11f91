"""Making up for delay: the View, rolled forward to when the next Command takes effect."""

from agents.state import SENT_FRAMES, Team
from sim.ball import advance, airborne
from sim.clock import TICK
from sim.contact.hull import REACH
from sim.jit import compiled
from sim.record import copy_into
from sim.robot import (
    NOBODY,
    ROBOT_HEIGHT,
    Robot,
    index_of,
    mouth,
    mouth_velocity,
    next_spin,
    next_velocity,
)
from sim.vec import clamp, direction_of, dot, nearest_on_segment, norm, turned, within

STRIKE_SPEED = 0.5  # m/s by which the ball's velocity jumps between frames when it is struck
RESTING_SPEED = 0.09  # m/s; a slower ball is taken for noise
FLICKER_TICKS = 8  # for which a ball sensor may drop out while the ball stays
STILL_HELD = 0.025  # m from the mouth
SENSOR_RANGE = 0.3  # m; a ball sensor that fires with the ball further away is not believed


@compiled
def predict(team: Team) -> None:
    """Fill in the team's belief about the ball and all robots."""
    _predict_ours(team)
    _predict_theirs(team)
    _predict_ball(team)


@compiled
def expect(team: Team, robot: Robot, velocity: complex, spin: float) -> None:
    """Remember what this tick's Command should make of a robot's motion."""
    expected = team.sent[team.tick & (SENT_FRAMES - 1)].by_id[robot.id]
    expected.velocity = next_velocity(team.spec, robot.vel, velocity)
    expected.spin = next_spin(team.spec, robot.spin, spin)


@compiled
def _predict_ours(team: Team) -> None:
    team.ours.count = team.seen.ours.count
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        copy_into(robot, team.seen.ours.robots[index])
        robot.has_ball = _holds_ball(team, robot)
        if team.options.driven_outside:  # what was sent is not known
            robot.pos += robot.vel * (team.latency * TICK)
        elif team.latency > 0:
            _roll_forward(team, robot)


@compiled
def _holds_ball(team: Team, robot: Robot) -> bool:
    """What the ball sensor says, bridged over a flicker while the cameras see the ball stay."""
    player, ball = team.players[robot.id], team.seen.ball
    if robot.has_ball and within(robot.pos, ball.pos, SENSOR_RANGE):
        player.felt_tick = team.tick
        return True
    lately = team.tick - player.felt_tick <= FLICKER_TICKS
    return lately and within(mouth(robot, team.spec), ball.pos, STILL_HELD)


@compiled
def _roll_forward(team: Team, robot: Robot) -> None:
    """Add the motion expected of the Commands that were sent since the frame was taken.

    What the frame shows of the Command before those corrects the expectation: slowly, or the
    correction would ring, since its own effect comes back only after the delay.
    """
    first = team.tick - team.latency
    earlier = team.sent[(first - 1) & (SENT_FRAMES - 1)].by_id[robot.id]
    vel, spin = complex(earlier.velocity), float(earlier.spin)
    surprise, spin_surprise = robot.vel - vel, robot.spin - spin
    travel, turn = vel * 0.5, spin * 0.5
    for tick in range(first, team.tick):
        expected = team.sent[tick & (SENT_FRAMES - 1)].by_id[robot.id]
        vel, spin = complex(expected.velocity), float(expected.spin)
        travel, turn = travel + vel, turn + spin
    robot.pos += (travel - vel * 0.5 + surprise * float(team.latency)) * TICK
    turn = (turn - spin * 0.5 + spin_surprise * team.latency) * TICK
    robot.facing = (
        turned(robot.facing, turn) if abs(turn) < 0.5 else robot.facing * direction_of(turn)
    )
    trust = 1.0 / (team.latency + 1.0)
    robot.vel, robot.spin = vel + surprise * trust, spin + spin_surprise * trust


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
