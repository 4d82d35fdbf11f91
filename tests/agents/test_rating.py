"""The rating of options on hand-built positions, and the mathematics under it."""

import math

import numpy as np
import pytest
from scipy.special import expit

from agents.attack.chances import logistic
from agents.attack.delivery import deliver_chip, deliver_flat
from agents.attack.outlook import look_ahead, time_to_face
from agents.attack.rating import rate_passes, rate_shots
from agents.attack.state import Handling, Option, Outlook
from agents.state import striker_spec
from sim.ball import Ball, advance, launch
from sim.lanes import lanes
from sim.record import Record, Rows, new
from tests.agents.stage import Stage, first_kick, play_stage, robots, waiting_at, with_ball


class Slate(Record):
    options: Rows[Option]


def rated(folder, target, mate, *opponents, kind="pass", ball=(0, 0)):
    """One option of a striker that holds the ball and faces the target."""
    heading = float(np.angle(target - complex(*ball)))
    stage = Stage(folder, with_ball(*ball, [mate], robots(*opponents), heading), realism="none")
    team, outlook, slate = stage.team, new(Outlook), new(Slate)
    look_ahead(team, team.ours.robots[0], Handling.PROTECT, outlook)
    options = lanes(slate.options)
    options.target, options.arrival_speed = target, 2.0
    if kind == "shot":
        rate_shots(team, outlook, options, -0.05)
    else:
        rate_passes(team, outlook, options, kind == "chip", 1 << 2, -0.05)
    return {name: float(slate.options[name][0]) for name in ("chance", "if_works", "worth")}


def test_the_logistic_function_is_near_the_true_one():
    for odds in np.random.default_rng(0).uniform(-20, 20, 200):
        assert logistic(odds) == pytest.approx(expit(odds), abs=0.002)


def test_a_pass_is_less_likely_for_each_thing_that_spoils_it(tmp_path):
    free = rated(tmp_path, 2j, (0, 2), (3, -2))["chance"]
    assert free > 0.8
    assert rated(tmp_path, 2j, (-4, -2), (1, -0.5))["chance"] < 0.2  # the receiver is late
    assert rated(tmp_path, 2j, (0, 2), (0, 1.2))["chance"] < 0.3  # an opponent is in the lane,
    assert rated(tmp_path, 2j, (0, 2), (0.3, 2.1))["chance"] < free - 0.2  # or by the receiver,
    assert rated(tmp_path, 2j, (0, 2), (0.05, 0.2))["chance"] < 0.25  # or before the ball


def test_a_chip_is_likelier_than_a_flat_pass_over_an_opponent(tmp_path):
    flat, chip = (rated(tmp_path, 3 + 1j, (3, 1), (0.9, 0.3), kind=k) for k in ("pass", "chip"))
    assert chip["chance"] > flat["chance"] + 0.3


def test_no_shot_is_rated_through_a_teammate(tmp_path):
    beside, before = (rated(tmp_path, 4.5, (3, y), kind="shot", ball=(2, 0)) for y in (0.3, 0.05))
    assert beside["chance"] > 0.5 and before["chance"] == 0


def test_no_flat_pass_is_rated_through_a_teammate_but_a_chip_is(tmp_path):
    team = Stage(tmp_path, with_ball(0, 0, [(3, 0), (1, 0)], robots()), realism="none").team
    outlook, slate = new(Outlook), new(Slate)
    look_ahead(team, team.ours.robots[0], Handling.PROTECT, outlook)
    for chip in (False, True):
        options = lanes(slate.options)
        options.target, options.arrival_speed = 3, 2.4
        rate_passes(team, outlook, options, chip, 1 << 2, -0.05)
        assert (slate.options.chance[0] > 0) == chip


def test_a_place_is_worth_more_the_better_the_shot_from_it(tmp_path):
    keeper = (4.3, 0)
    worths = [
        rated(tmp_path, p, (p.real, p.imag), keeper)["if_works"]
        for p in (-2 + 1j, 1 + 2j, 2.8 + 0.8j)
    ]
    assert worths == sorted(worths) and worths[2] > worths[0] + 0.15


def test_a_shot_is_less_likely_from_afar_or_at_a_robot(tmp_path):
    def chance(x, aim):
        return rated(tmp_path, 4.5 + aim, (-3, 0), (4.3, -0.2), kind="shot", ball=(x, 0))["chance"]

    assert chance(3, 0.35j) > 0.6 and chance(0, 0.35j) < 0.2 and chance(3, -0.25j) < 0.15


@pytest.mark.parametrize("chip", [False, True])
def test_deliveries_arrive_where_and_when_they_say(tmp_path, chip):
    team = Stage(tmp_path, with_ball(0, 0, [], robots()), realism="none").team
    for length in np.random.default_rng(0).uniform(1.5, 5, 10):
        option, ball = new(Option, length=length, direction=1, arrival_speed=2), new(Ball)
        if chip:
            deliver_chip(striker_spec(team), team.ball_model, 0j, option)
        else:
            deliver_flat(striker_spec(team), team.ball_model, option)
        speed = option.speed * (math.sqrt(0.5) if chip else 1)
        launch(ball, team.ball_model, complex(speed), speed * chip)
        advance(ball, team.ball_model, float(option.flight))
        assert (ball.pos.real, ball.z) == pytest.approx((length, 0.0), abs=0.03)


@pytest.mark.parametrize("limits", [{}, {"max_spin": 2.0}, {"grip": 1.0, "acceleration": 1.8}])
@pytest.mark.parametrize("heading", [1.0, 2.6])
def test_a_turn_takes_these_robots_as_long_as_the_handler_says(tmp_path, limits, heading):
    scenario = with_ball(0, 0.1, [(2.5, 0.1)], robots(), heading)
    play = {"roles": [waiting_at(2.5, 0.1, "mate")], "phases": [{"pass_to": "mate", "chip": False}]}
    stage = play_stage(tmp_path, scenario, play, robots=limits)
    assert stage.until(stage.we_hold, 1)
    stage.run(0.1)
    began, outlook = stage.world.tick, stage.team.attack.outlook.copy()
    kick = first_kick(stage)
    said = time_to_face(outlook, complex(kick["direction"]))
    assert (stage.world.tick - began) / 60 == pytest.approx(said, abs=0.1, rel=0.2)
