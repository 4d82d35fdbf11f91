"""Rebounds, pushing, dribbling and kicking, with the referee out of the way."""

import cmath
import itertools

import numpy as np
import pytest

from sim.referee.state import Phase
from sim.robot import NOBODY
from sim.world import Contact
from tests.referee.pitch import PLAYER, Pitch

MOUTH = 0.0965  # m from a robot's centre to a ball on its dribbler


def practice(**settings):
    pitch = Pitch(**settings)
    pitch.referee.phase = Phase.PLACING  # nothing stops this for 30 s
    pitch.referee.action_ticks, pitch.referee.spot = 1800, -4 + 2.8j
    pitch.referee.placement.team, pitch.referee.rules.robot_limit = pitch.us, 16
    return pitch


def holding(**settings):
    pitch = practice(**settings)
    pitch.put(pitch.us, PLAYER, -MOUTH + 0j)
    pitch.order(pitch.us, dribbler=5000)
    pitch.play(0.1)
    assert pitch.robot(pitch.us).has_ball and pitch.world.hold.team == pitch.us
    return pitch


@pytest.mark.parametrize("speed", [1.0, 6.5, 15.0])
def test_no_ball_passes_through_a_robot(speed):
    rng, pitch = np.random.default_rng(1), practice()
    for _ in range(40):
        facing, closing = cmath.rect(1, rng.uniform(-3.2, 3.2)), rng.uniform(0, 3)
        robot = pitch.put(pitch.us, PLAYER, 0j, facing, -closing)
        pitch.put_ball(complex(rng.uniform(-0.2, -0.12), rng.uniform(-0.09, 0.09)), speed)
        pitch.world.touch.team = NOBODY
        for _ in range(8):
            pitch.tick()
            assert abs(pitch.ball - robot.pos) > MOUTH - 1e-6
        assert pitch.world.touch.team == pitch.us
        assert abs(pitch.ball_vel) <= speed + 2 * closing


def test_the_dribbler_damps_a_rebound_more_than_the_hull():
    speeds = []
    for facing in (-1, 1):
        pitch = practice()
        pitch.put(pitch.us, PLAYER, 0.15 + 0j, facing)
        pitch.put_ball(0j, 4)
        pitch.tick()
        speeds.append(pitch.ball_vel)
    assert speeds == pytest.approx([-0.8, -2.0], rel=0.03)


def test_a_chip_clears_a_robot_and_a_dropped_ball_rolls_off_it():
    pitch = practice()
    pitch.put(pitch.them, PLAYER, 0.6 + 0j)
    pitch.kick(pitch.us, 0j, 1, 3.5, 45)
    pitch.play(0.6)
    assert pitch.ball.real > 1 and pitch.world.touch.team == pitch.us
    pitch.put_ball(0.61 + 0j, z=0.4)
    pitch.play(2)
    assert pitch.world.ball.z == 0 and abs(pitch.ball - 0.6) > 0.11


@pytest.mark.parametrize(("x", "y"), [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_no_ball_passes_through_a_goal_s_wall_or_post(x, y):
    pitch = practice()
    for lead in np.linspace(0.04, 0.15, 12):
        pitch.put_ball(complex(4.6 * x, (0.51 + lead) * y), -6.5j * y)
        pitch.tick(3)
        assert pitch.ball.imag * y > 0.54 and pitch.ball_vel.imag * y > 0
        pitch.put_ball(complex((4.5 - lead) * x, 0.51 * y), 6.5 * x)
        pitch.tick(3)
        assert pitch.ball.real * x < 4.48 and pitch.ball_vel.real * x < 0


def test_the_outer_wall_returns_the_ball_and_the_goal_keeps_it():
    pitch = practice()
    pitch.put_ball(3.1j, 6.5j)
    pitch.tick(3)
    assert pitch.ball.imag < 3.28 and -3 < pitch.ball_vel.imag < -2
    pitch.put_ball(4.4 + 0j, 6.5)
    pitch.play(0.3)
    assert 4.5 < pitch.ball.real < 4.66


@pytest.mark.parametrize("target", [0j, 4.8 + 3.3j, 4.7 + 0j, 4.5 + 0.51j])
def test_a_heap_of_robots_neither_overlaps_nor_leaves_the_carpet(target):
    pitch = practice()
    pitch.put_ball(-4 - 2j)
    robots = []
    for team, robot_id in itertools.product((0, 1), range(6)):
        pos = 0.7 * target + complex(-0.4 * team, 0.25 * robot_id - 0.6)
        robots.append(pitch.put(team, robot_id, pos, (target - pos) / abs(target - pos)))
        pitch.order(team, robot_id, velocity=3)
    squads = pitch.batch.matches["game"]["world"]["squads"]
    for _ in range(150):
        pitch.tick()
        pos = squads["robots"]["pos"][0, :, :6].ravel()
        assert (abs(pos[:, None] - pos) + np.eye(12)).min() > 0.177
        assert abs(pos.real).max() < 4.7101 and abs(pos.imag).max() < 3.2101


def test_a_struggle_for_the_ball_pushes_no_robot_through_a_wall():
    for seed in range(5):
        pitch = practice(seed=seed)
        pitch.put(pitch.us, PLAYER, 3.21j, -1j)
        pitch.put(pitch.them, PLAYER, 2.8j, 1j)
        pitch.put_ball(3.113j)
        pitch.order(pitch.us, dribbler=5000)
        pitch.order(pitch.them, velocity=2)
        for _ in range(30):
            pitch.tick()
            assert pitch.where(pitch.us).imag < 3.21 + 1e-6


def test_a_robot_cannot_push_the_ball_through_a_wall():
    pitch = practice()
    pitch.put_ball(3.2j)
    pitch.put(pitch.us, PLAYER, 3j, 1j)
    pitch.order(pitch.us, velocity=1)
    pitch.play(1)
    assert pitch.ball.imag <= 3.2786 and pitch.where(pitch.us).imag < pitch.ball.imag - 0.09


@pytest.mark.parametrize(
    ("speed", "dribbler", "caught"), [(2, 5000, True), (6, 5000, False), (2, 0, False)]
)
def test_a_running_dribbler_catches_a_pass_but_not_a_shot(speed, dribbler, caught):
    pitch = practice()
    pitch.put(pitch.us, PLAYER, 0.3 + 0j, -1)
    pitch.order(pitch.us, dribbler=dribbler)
    pitch.put_ball(0j, speed)
    pitch.play(0.5)
    assert pitch.robot(pitch.us).has_ball == caught


@pytest.mark.parametrize(
    ("order", "kept"),
    [({"velocity": 2}, True), ({"velocity": -0.2}, True), ({"spin": 2}, True),
     ({"spin": 15}, False)],
)  # fmt: skip
def test_the_dribbler_loses_the_ball_in_a_hard_manoeuvre(order, kept):
    pitch = holding()
    pitch.order(pitch.us, dribbler=5000, **order)
    pitch.play(1)
    assert pitch.robot(pitch.us).has_ball == kept


def test_braking_hard_lets_the_ball_run_on():
    pitch = holding()
    pitch.order(pitch.us, dribbler=5000, velocity=2.5)
    pitch.play(1)
    pitch.order(pitch.us, dribbler=5000)
    pitch.play(0.6)
    assert pitch.ball.real - pitch.where(pitch.us).real > 0.2


def test_an_opponent_can_steal_the_ball_or_knock_it_loose():
    outcomes = []
    for seed in range(20):
        pitch = holding(seed=seed, realism={"preset": "none", "pinch_release": 3})
        pitch.put(pitch.them, PLAYER, 0.12 + 0j, -1)
        pitch.order(pitch.them, dribbler=5000, velocity=0.2)
        for _ in range(200):
            pitch.tick()
            if pitch.world.hold.team != pitch.us:
                break
        outcomes.append(pitch.world.hold.team)
    assert set(outcomes) == {pitch.them, NOBODY}


@pytest.mark.parametrize(
    ("robots", "speed", "angle", "expected"),
    [("standard", 4, 0, (4, 0)), ("standard", 20, 0, (8, 0)), ("standard", 4, 30, (3.464, 2)),
     ("standard", 20, 45, (4.596, 4.596)), ("u-bot", 2, 45, (2, 0))],
)  # fmt: skip
def test_a_kick_leaves_as_ordered_within_the_kicker_s_limits(robots, speed, angle, expected):
    pitch = practice(robots=robots)
    pitch.kick(pitch.us, 0j, 1j, speed, angle)
    assert (pitch.ball_vel / 1j, pitch.world.ball.vz) == pytest.approx(expected, abs=1e-3)
    assert pitch.world.touch.kind == Contact.KICK


def test_only_the_front_kicks():
    pitch = practice()
    pitch.put(pitch.us, PLAYER, 0.15 + 0j, 1j)
    pitch.order(pitch.us, kick_speed=6)
    pitch.put_ball(0j, 1)
    pitch.play(0.2)
    assert pitch.world.touch.kind == Contact.BOUNCE and abs(pitch.ball_vel) < 1


def test_kicks_scatter_by_the_stated_errors():
    errors = {"preset": "none", "kick_angle_error": 0.03, "kick_speed_error": 0.05}
    pitch, kicks = practice(realism=errors), []
    for _ in range(200):
        pitch.kick(pitch.us, 0j, 1, 4)
        kicks.append(pitch.ball_vel)
    assert (np.angle(kicks).std(), np.abs(kicks).std()) == pytest.approx((0.03, 0.2), rel=0.2)


def test_hard_passes_are_fumbled_more_often():
    pitch, fumbles = practice(realism={"preset": "none", "fumble": 1.0}), {1.0: 0, 4.5: 0}
    pitch.order(pitch.us, dribbler=5000)
    for speed in [*fumbles] * 40:
        pitch.put(pitch.us, PLAYER, 0.11 + 0j, -1)
        pitch.put_ball(0j, speed)
        pitch.world.hold.loose_until = 0
        pitch.tick(2)
        fumbles[speed] += pitch.world.hold.team == NOBODY
    assert fumbles[1.0] < 8 and fumbles[4.5] > 24
