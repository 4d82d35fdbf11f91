"""Making up for delay: the View, rolled forward to when the next Command takes effect."""

from agents.motion.state import Motion
from agents.state import SENT_FRAMES, Team, our_robot, spec_of
from sim.ball import advance, airborne
from sim.clock import TICK
from sim.contact.hull import REACH
from sim.jit import compiled
from sim.lanes import each, first_of, ids_where, lanes
from sim.lineup import Lineup, list_robots, listed_at, near
from sim.record import Rows, copy_into
from sim.robot import (
    NOBODY,
    ROBOT_HEIGHT,
    Robot,
    mouth,
    mouth_velocity,
    next_spin,
    next_velocity,
)
from sim.vec import clamp, dot, nearest_on_segment, norm, turned, within

STRIKE_SPEED = 0.5  # m/s by which the ball's velocity jumps between frames when it is struck
RESTING_SPEED = 0.09  # m/s; a slower ball is taken for noise
FLICKER_TICKS = 8  # for which a ball sensor may drop out while the ball stays
STILL_HELD = 0.025  # m from the mouth
MET_RANGE = 1.0  # m beyond the striker; no delay takes a ball further
SENSOR_RANGE = 0.3  # m; a ball sensor that fires with the ball further away is not believed


@compiled
def predict(team: Team) -> None:
    """Fill in the team's belief about the ball and all robots."""
    _predict_ours(team)
    _coast(team, team.seen.theirs, team.their_lineup)
    list_robots(team.their_lineup, team.theirs)
    _predict_ball(team)


@compiled
def expect(team: Team, velocity: complex, spin: float) -> None:
    """Remember what this tick's Commands, in lanes, should make of the robots' motion."""
    robots, expected = lanes(team.our_lineup.robots), lanes(sent_in(team, team.tick))
    expected.velocity = next_velocity(lanes(team.hardware.rows), robots.vel, velocity)
    expected.spin = next_spin(lanes(team.hardware.rows), robots.spin, spin)


@compiled
def sent_in(team: Team, tick: int) -> Rows[Motion]:
    """What was expected of the Commands of a recent tick."""
    return team.sent[tick & (SENT_FRAMES - 1)]


@compiled
def _predict_ours(team: Team) -> None:
    lineup = team.our_lineup
    if team.options.driven_outside or team.latency == 0:  # what was sent is not known, or no matter
        _coast(team, team.seen.ours, lineup)
    else:
        _roll_forward(team, lanes(team.seen.ours.robots), lanes(lineup.robots))
    lineup.present, lineup.holders = team.seen.ours.present, _holders(team)
    list_robots(lineup, team.ours)


@compiled
def _holders(team: Team) -> int:
    """What the ball sensors say, bridged over a flicker while the cameras see the ball stay."""
    seen, ball = team.seen.ours, team.seen.ball.pos
    ids = seen.holders & near(seen, ball, SENSOR_RANGE)
    for robot_id in each(ids):
        team.players[robot_id].felt_tick = team.tick
    mouths = mouth(lanes(seen.robots), lanes(team.hardware.rows))
    at_mouth = ids_where(within(mouths, ball, STILL_HELD))
    for robot_id in each(at_mouth & seen.present):
        ids |= (team.tick - team.players[robot_id].felt_tick <= FLICKER_TICKS) << robot_id
    return ids


@compiled
def _roll_forward(team: Team, seen: Robot, robots: Robot) -> None:
    """Add the motion expected of the Commands that were sent since the frame was taken.

    What the frame shows of the Command before those corrects the expectation: slowly, or the
    correction would ring, since its own effect comes back only after the delay.
    """
    first = team.tick - team.latency
    earlier = lanes(sent_in(team, first - 1))
    vel, spin = earlier.velocity, earlier.spin
    surprise, spin_surprise = seen.vel - vel, seen.spin - spin
    travel, turn = vel * 0.5, spin * 0.5
    for tick in range(first, team.tick):
        expected = lanes(sent_in(team, tick))
        vel, spin = expected.velocity, expected.spin
        travel, turn = travel + vel, turn + spin
    robots.pos = seen.pos + (travel - vel * 0.5 + surprise * team.latency) * TICK
    turn = (turn - spin * 0.5 + spin_surprise * team.latency) * TICK
    quarter = turned(1.0 + 0.0j, 0.25 * turn)  # a long delay can make the whole turn a large one
    robots.facing = seen.facing * ((quarter * quarter) * (quarter * quarter))
    trust = 1.0 / (team.latency + 1.0)
    robots.vel, robots.spin = vel + surprise * trust, spin + spin_surprise * trust


@compiled
def _coast(team: Team, seen: Lineup, lineup: Lineup) -> None:
    """Expect robots to keep their velocity."""
    copy_into(lineup, seen)
    lanes(lineup.robots).pos += lanes(seen.robots).vel * (team.latency * TICK)


@compiled
def _predict_ball(team: Team) -> None:
    ball, seen = team.ball, team.seen.ball
    ball.pos, ball.vel, ball.z, ball.vz = seen.pos, seen.vel, seen.z, seen.vz
    _guess_spin(team)
    team.ball_met = False
    if team.our_lineup.holders:
        robot = our_robot(team, first_of(team.our_lineup.holders))
        spec = spec_of(team, robot)
        ball.pos, ball.vel = mouth(robot, spec), mouth_velocity(robot, spec)
        return
    advance(ball, team.ball_model, team.latency * TICK)
    striker = listed_at(team.our_lineup, team.attack.striker_id)
    if striker != NOBODY and within(team.ours.robots[striker].pos, ball.pos, MET_RANGE):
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
        seat = mouth(striker, spec_of(team, striker))
        nearest = nearest_on_segment(seat, seen, ball.pos)
        at_mouth = within(nearest, seat, 0.5 * REACH)
        if at_mouth and dot(ball.pos - seat, striker.facing) < 0.0:
            ball.pos, team.ball_met = nearest, True
