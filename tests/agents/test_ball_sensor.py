"""The dribbler as ball sensor: the paper's rules, and the way from the simulator to the team."""

import numpy as np
import pytest

from agents.belief.ball_sensor import detect, sense_ball
from agents.belief.state import Detector
from agents.state import Team
from benchmarks.ball_sensor import measure
from sim.errors import InputError
from sim.lanes import each
from sim.record import new
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings

FULL = 10_000.0


def feed(detector, measured, commanded=FULL, ticks=30):
    return [detect(detector, measured, commanded, 3) for _ in range(ticks)]


@pytest.fixture
def detector():
    """One that has learnt that its motor reaches 90% of the commanded speed."""
    detector = new(Detector)
    assert not any(feed(detector, 9000))
    return detector


def test_the_ball_is_gained_by_a_drop_and_lost_near_the_old_speed(detector):
    assert feed(detector, 7000)[-1]
    assert all(feed(detector, 8400))
    assert not feed(detector, 8900)[-1]


def test_one_low_reading_is_averaged_away(detector):
    assert not any(feed(detector, 7000, ticks=1) + feed(detector, 9000))


def test_a_jammed_dribbler_has_no_ball(detector):
    assert not any(feed(detector, 500)[4:])


def test_asking_for_less_speed_is_no_ball(detector):
    assert not any(feed(detector, 5400, commanded=6000))


def test_stopping_loses_the_ball_at_once_and_spinning_up_finds_none(detector):
    feed(detector, 7000)
    assert not any(feed(detector, 7000, commanded=0.0, ticks=2))
    assert not any(detect(detector, 9000 * (1 - 0.6**tick), FULL, 3) for tick in range(60))


def test_a_ball_that_is_there_before_the_dribbler_starts_is_found(detector):
    feed(detector, 0, commanded=0.0)
    assert feed(detector, 7000)[-1]


def test_a_sagging_battery_is_no_ball(detector):
    assert not any(detect(detector, speed, FULL, 3) for speed in np.linspace(9000, 7000, 1500))


def test_one_wild_reading_does_not_stick(detector):
    assert not any(feed(detector, 30_000, ticks=1) + feed(detector, 9000))


def test_a_motor_that_has_got_slower_is_learnt_anew_while_the_ball_is_far():
    team = new(Team)
    team.seen.ours.present, team.seen.ours.robots.pos.x[0] = 1, 2
    team.commands.dribbler[0], said = FULL, []
    for speed in [9000] * 30 + [7500] * 60:
        team.seen.dribbler_speeds[0] = speed
        sense_ball(team)
        said.append(team.seen.ours.holders)
    assert said[35]
    assert not said[-1]


def test_a_robot_that_reports_no_speed_keeps_its_own_flag():
    team = new(Team)
    team.seen.ours.present = team.seen.ours.holders = 1 << 3 | 1 << 7
    team.seen.dribbler_speeds[7] = FULL
    sense_ball(team)
    assert team.seen.ours.holders == 1 << 3


def test_the_simulated_motor_is_read_quickly_and_truly():
    quality = measure(noise=0.03, trials=20)
    assert len(quality.gain_delays) == 20
    assert np.mean(quality.gain_delays) < 0.1
    assert np.mean(quality.loss_delays) < 0.15
    assert quality.false_alarms < 2


def test_a_team_plays_by_its_dribblers_alone():
    settings = load_settings(team={"ball_sensor": "Dribbler"})
    batch = Batch(settings, [load_coach("scripted"), load_coach("idle")])
    batch.reset([0])
    ours, theirs = batch.matches[0].teams
    held = 0
    for _ in range(1200):
        batch.step(ticks=6)
        holders = ours.seen.ours.holders
        for number in each(ours.seen.ours.present):
            assert holders >> number & 1 == ours.players[number].detector.has_ball
        held += holders != 0
    assert held > 0
    assert batch.reports["score"][0, 0] > 0
    assert not theirs.seen.dribbler_speeds.any()


def test_an_unknown_sensor_is_refused():
    with pytest.raises(InputError, match="infrared, dribbler"):
        load_settings(team={"ball_sensor": "laser"})
