"""Each key of a play pulls the team its own way, in whole matches against a real opponent."""

import functools

import numpy as np
import pytest

from agents.attack.state import Choice
from agents.plays.playbook import load_playbook, parse_playbook
from agents.plays.tables import ALWAYS_ON
from agents.tactics.marker import MARK_DISTANCE
from sim.errors import InputError
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings
from tests.agents.stage import first_kick, play_stage, robots, waiting_at, with_ball

PLAY = """[plays.a]
roles = [
    { tactic = "supporter", x = 0.4, y = -0.4 }, { tactic = "supporter", x = -0.3, follow = 0.7 },
    "wall", { tactic = "supporter", x = 0.4, y = 0.4 },
]
"""


def kicked_off(keys, count):
    coaches = load_coach("play:short_passing"), load_coach("play:zonal_block")
    batch = Batch(load_settings(), coaches, count)
    batch.setup.sides[0].playbook.plans[1] = parse_playbook(PLAY + keys, "a").record.plans[0]
    batch.reset(np.arange(count))
    return batch


@functools.cache
def choices(keys=""):
    """What the striker has chosen at each step at which it holds the ball, and from where."""
    batch = kicked_off(keys, 18)
    attack, hold = batch.matches["teams"]["attack"][:, 0], batch.matches["game"]["world"]["hold"]
    options, origins = [], []
    for _ in range(700):
        batch.step()
        ours = np.flatnonzero(
            (hold["team"] == 0) & (attack["rated"] > 0) & (attack["striker_id"] > 0)
        )
        options.append(attack["options"][ours, attack["choice"][ours]])
        origins.append(attack["outlook"]["origin"][ours])
    return np.concatenate(options), np.concatenate(origins)


def share_of(choice):
    return lambda options, _: (options["choice"] == choice).mean()


def metres_from_our_half(options, origins):
    return (options["target"] - origins).real[origins.real < 0].mean()


def of_passes(measure):
    return lambda options, origins: measure(options, origins)[
        options["choice"] >= Choice.PASS
    ].mean()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("low", "high", "measure", "gap"),
    [
        ("chip = 0.1", "chip = 5", of_passes(lambda o, _: o["choice"] == Choice.CHIP), 0.1),
        ("", "dribble = 5", share_of(Choice.CARRY), 0.02),
        ("patience = 0.5", "patience = 8", share_of(Choice.PROTECT), 0.05),
        ("", "caution = 5", lambda options, _: options["chance"].mean(), 0.08),
        ("", "min_pass = 0.7", of_passes(lambda o, _: o["chance"] / o["kept"]), 0.1),
        ("", "safe_passes = 5", of_passes(lambda o, _: o["chance"] / o["kept"]), 0.05),
        ("directness = 0", "directness = 5", metres_from_our_half, 0.2),
        ("", "width = 5", of_passes(lambda o, _: abs(o["target"].imag)), 0.15),
        ("pass_length = 1", "pass_length = 7", of_passes(lambda o, _: o["length"]), 0.3),
        ("", "clear = 5", metres_from_our_half, 0.3),
    ],
)
def test_a_weight_pulls_its_own_way(low, high, measure, gap):
    assert measure(*choices(high)) > measure(*choices(low)) + gap


@pytest.mark.slow
def test_a_liking_for_shots_brings_more_of_them():
    def shots(keys):
        batch = kicked_off(keys, 16)
        batch.play_out()
        return batch.matches["game"]["metrics"]["tallies"]["shots"][:, 0].mean()

    assert shots("shoot = 5") > 1.1 * shots("")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "choice"),
    [("chip = 0", Choice.CHIP), ("dribble = 0", Choice.CARRY), ("shoot = 0", Choice.SHOOT)],
)
def test_a_weight_of_nothing_forbids(keys, choice):
    assert share_of(choice)(*choices(keys)) == 0


def test_with_a_least_chance_of_one_a_free_teammate_gets_no_pass(tmp_path):
    scenario = with_ball(-1, 0.1, [(2.5, -1)], robots((4.3, 0), (0.2, 0.4), first_id=0))
    for least, passes in ((0.08, True), (1, False)):
        play = {"roles": [waiting_at(2.5, -1)], "min_pass": least}
        kick = first_kick(play_stage(tmp_path, scenario, play), 3)
        assert (kick is not None and kick["choice"] >= Choice.PASS) == passes


def test_a_preference_leaves_the_honest_figures_alone(tmp_path):
    scenario, shots = with_ball(2, 0.5, [], robots((4.3, 0), first_id=0)), []
    for shoot in (1, 4):
        stage = play_stage(tmp_path, scenario, {"roles": ["wall"], "shoot": shoot}, realism="none")
        stage.run(1 / 60)
        shots.append(stage.team.attack.options[Choice.SHOOT].copy())
    plain, keen = shots
    assert plain["preference"] == 0 < keen["preference"]
    assert plain["worth"] == pytest.approx(
        plain["chance"] * plain["if_works"] + (1 - plain["chance"]) * plain["if_fails"]
    )
    assert keen["if_works"] == pytest.approx(plain["if_works"], abs=0.01)


def test_actions_that_are_always_on_are_accepted_and_change_nothing():
    plain, named = (
        parse_playbook(PLAY + keys, "a") for keys in ("", f"actions = {list(ALWAYS_ON)}")
    )
    assert np.asarray(plain.record).tobytes() == np.asarray(named.record).tobytes()


def test_one_touch_passes_on_a_ball_that_would_otherwise_be_stopped(tmp_path):
    scenario = {
        "ball": {"position": (0.5, 2.4), "velocity": (-1.0, -3.0)},
        "ours": robots((-0.5, -0.6), (1.5, 1.4)),
        "theirs": robots((4.3, 0), (-1.2, -1.3), first_id=0),
    }

    def first_time(actions, seed):
        play = {"roles": [waiting_at(1.5, 1.4)], "shoot": 0, "actions": actions}
        stage = play_stage(tmp_path, scenario, play, "play:high_press", seed)
        kick = first_kick(stage, 2)
        return (
            kick is not None
            and kick["first_time"]
            and stage.until(lambda: stage.tally.passes_completed, 2)
        )

    assert not any(first_time([], seed) for seed in range(8))
    assert sum(first_time(["one_touch"], seed) for seed in range(8)) >= 6


@pytest.mark.parametrize(("actions", "marked"), [([], -4.1 - 1.9j), (["rank_threats"], -2.4 + 0j)])
def test_a_central_opponent_outranks_a_nearer_one_by_the_goal_line(tmp_path, actions, marked):
    scenario = {
        "ball": {"position": (-3, 2.5)},
        "referee": {"state": "free_kick", "team": "theirs"},
        "ours": robots((-3.4, 1.8), (-1, -1)),
        "theirs": robots((-2.9, 2.7), (-4.1, -1.9), (-2.4, 0)),
    }
    stage = play_stage(tmp_path, scenario, {"roles": ["marker"], "actions": actions})
    stage.run(5)
    assert abs(stage.robot(2).pos - marked) == pytest.approx(MARK_DISTANCE, abs=0.02)


@pytest.mark.parametrize(("actions", "gap"), [([], 0.75), (["close_down"], 0.57)])
def test_a_blocker_that_closes_down_stands_nearer_to_its_opponent(tmp_path, actions, gap):
    scenario = {
        "ball": {"position": (1, 0.1)},
        "referee": {"state": "free_kick", "team": "theirs"},
        "ours": robots((0.3, 0.2), (-1, -1)),
        "theirs": robots((1.2, 0.1), (-2, 0.1)),
    }
    stage = play_stage(tmp_path, scenario, {"roles": ["blocker"], "actions": actions})
    stage.run(4)
    assert abs(stage.robot(2).pos - (-2 + 0.1j)) == pytest.approx(gap, abs=0.05)


def test_an_unknown_action_is_named(tmp_path):
    path = tmp_path / "plays.toml"
    path.write_text('[plays.test]\nroles = ["wall"]\nactions = ["sidestop"]')
    with pytest.raises(InputError, match=r"sidestop.*sidestep"):
        load_playbook(path)
