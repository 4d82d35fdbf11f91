"""Receiving, kicking and getting out of a pinch, in every world."""

import math

import pytest

from agents.state import has_dribbler
from tests.agents.stage import Stage, robots
from tests.agents.test_skills import FAR_KEEPER, kicked, playbook

SEEDS = range(10)
pytestmark = pytest.mark.parametrize("world", ["standard", "erforce", "grsim", "varied"])


def test_a_firm_pass_stays_with_its_receiver(tmp_path, world):
    def held(seed):
        """None for a robot with no dribbler, which `varied` may draw."""
        ball = {"position": (0.5, 0), "velocity": (-3.2, 0), "velocity_spread": (0, 0.2)}
        scenario = {"ball": ball, "ours": robots((-1.5, 0)), "theirs": FAR_KEEPER}
        plays = playbook(tmp_path, shoot=0)
        stage = Stage(tmp_path, scenario, "play:test", seed=seed, playbook=plays, world=world)
        assert stage.until(lambda: stage.world.touch.team == 0, 2)
        stage.run(0.3)
        return stage.we_hold() if has_dribbler(stage.world.hardware[0].by_id[1]) else None

    outcomes = [outcome for outcome in map(held, range(40)) if outcome is not None]
    assert len(outcomes) >= 30 and sum(outcomes) >= 0.8 * len(outcomes)


def test_a_shot_on_the_run_or_first_time_is_hard_but_legal(tmp_path, world):
    running = {
        "ball": {"position": (2, 0)},
        "ours": robots({"position": (1.4, 0), "velocity": (2.5, 0)}),
    }
    cross = {
        "ball": {"position": (4.1, 2.2), "velocity": (-1.6, -3.0)},
        "ours": robots((2.7, -0.6)),
    }
    for scenario in (running, cross):
        strong = {"realism": {"kick_speed_error": 0.0}, "robots": {"kick_speed": 8}}
        stage = Stage(tmp_path, scenario | {"theirs": robots()}, seed=1, world=world, **strong)
        assert stage.until(lambda s=stage: kicked(s), 3)
        assert 5.6 < abs(stage.ball.vel) < 6.5


def test_two_strikers_free_a_pinched_ball_and_seldom_kick_each_other(tmp_path, world):
    ours = robots({"position": (-0.1, 0), "heading": 0.0})
    theirs = robots({"position": (0.1, 0), "heading": math.pi})
    blocked, brisk = 0, "play:long_chip"  # a patient play would shield the freed ball in place
    for seed in SEEDS:
        scenario, realism = {"ours": ours, "theirs": theirs}, {"pinch_release": 0.0}
        stage = Stage(tmp_path, scenario, brisk, brisk, seed, world=world, realism=realism)
        assert stage.until(lambda s=stage: abs(s.ball.pos) > 0.3, 8)
        blocked += sum(tally.blocked_kicks for tally in stage.match.game.metrics.tallies)
    assert blocked <= len(SEEDS) / 2  # an opponent may still step in as a kick leaves


def test_a_clearance_goes_past_an_opponent_who_stands_before_the_ball(tmp_path, world):
    ours = robots({"position": (-3.1, 1.5), "heading": 0.0})
    scenario = {"ball": {"position": (-3, 1.5)}, "ours": ours, "theirs": robots((-2.82, 1.5))}
    clean = 0
    for seed in range(12):
        stage = Stage(tmp_path, scenario, "play:clear", seed=seed, world=world)
        away = stage.until(lambda s=stage: abs(s.ball.pos - (-3 + 1.5j)) > 1.5, 5)
        clean += away and (stage.world.touch.team, stage.tally.blocked_kicks) == (0, 0)
    assert clean >= 9
