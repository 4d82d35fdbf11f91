"""Wheel layouts: obeyed by the robot, respected by its paths, and the U-bot paper's moves."""

import cmath
import math

import numpy as np
import pytest

from agents.motion.state import Planner
from agents.motion.trajectory import state_at
from benchmarks.driving import ARRIVED, THINK_TICKS, Course, move, teams_for, think
from sim.clock import TICK
from sim.config.hardware import expected_hardware
from sim.errors import InputError
from sim.record import new
from sim.robot import Robot, drive
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings
from ssl_gym.engine.statistics import team_metrics

FOUR = {"wheel_angles": [-60, -135, 135, 60], "wheel_speed": 2.0, "max_speed": 5.0}
DIRECTIONS = (0, 30, 45, 90, 180, 255)  # degrees


def flat_out(robots, velocity, spin=0.0):
    """The velocity and turn rate that a robot settles at, with its heading held."""
    hardware, robot = expected_hardware(load_settings(robots=robots).robots), new(Robot)
    for _ in range(150):
        robot.facing = 1
        drive(robot, hardware.usual, hardware.wheels, velocity, spin)
    return robot.vel, robot.spin


@pytest.mark.parametrize("degrees", DIRECTIONS)
def test_top_speed_depends_on_direction(degrees):
    angle = math.radians(degrees)
    top = load_settings(robots=FOUR).robots.wheels.top_speed(angle, 2.0)
    assert flat_out(FOUR, cmath.rect(5, angle))[0] == pytest.approx(cmath.rect(top, angle), 1e-4)


def test_turning_takes_its_share_of_the_wheels():
    vel, spin = flat_out(FOUR, 3 + 0j, 10.0)
    assert abs(load_settings(robots=FOUR).robots.wheels.speeds(vel, spin)).max() == pytest.approx(2)
    assert spin / vel.real == pytest.approx(10 / 3)


def test_an_empty_layout_switches_a_profiles_off():
    assert flat_out("u-bot", 1.7j)[0] == pytest.approx(1.5j)
    assert flat_out({"profile": "u-bot", "wheel_angles": []}, 1.7j)[0] == pytest.approx(1.7j)


@pytest.mark.slow
@pytest.mark.parametrize("degrees", DIRECTIONS)
@pytest.mark.parametrize(("distance", "limit"), [(0.5, 1.7), (4.0, 4.2)])
def test_a_u_bot_makes_the_papers_moves_on_paths_that_it_can_follow(distance, limit, degrees):
    target = cmath.rect(distance / 2, math.radians(degrees))
    team = teams_for([Course(-target, target)], Planner.SAMPLER, robots="u-bot")[0]
    robot, tick = team.ours.robots[0], 0
    wheels = load_settings(robots="u-bot").robots.wheels
    while abs(robot.pos - target) > ARRIVED and tick * TICK < 2 * limit:
        if tick % THINK_TICKS == 0:
            think(team, target)
            assert abs(wheels.speeds(state_at(team.path, 0.1)[1])).max() < 1.5 * 1.01
        move(team)
        tick += 1
    assert (0.6 if distance < 1 else 0.9) * limit < tick * TICK < limit


def test_u_bots_play_football():
    batch = Batch(load_settings(robots="u-bot"), [load_coach("scripted"), load_coach("idle")], 2)
    batch.reset(np.arange(2))
    batch.play_out()
    assert all(team_metrics(match, 0, ())["goals"] > 0 for match in batch.matches)
    assert (batch.matches["teams"]["hardware"]["wheels"]["speed"] == 1.5).all()


@pytest.mark.parametrize(
    ("robots", "cause"),
    [
        ({"wheel_angles": [0, 120, 240]}, "needs wheel_speed"),
        ({"wheel_speed": 2}, "needs wheel_angles"),
        ({"wheel_angles": [0, 180], "wheel_speed": 2}, "three or more"),
        ({"wheel_angles": [0, 0, 90], "wheel_speed": 2}, "three or more"),
        ({"wheel_angles": [0, 70, 140, 210, 280], "wheel_speed": 2}, "at most 4"),
    ],
)
def test_a_bad_layout_is_refused(robots, cause):
    with pytest.raises(InputError, match=cause):
        load_settings(robots=robots)
