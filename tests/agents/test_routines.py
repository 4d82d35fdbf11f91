"""Set pieces as data, and the tactics that make runs."""

import math
import statistics

import numpy as np
import pytest

from agents.plays.playbook import load_playbook, parse_playbook
from sim.errors import InputError
from sim.referee.state import Phase
from sim.robot import NOBODY
from sim.vec import segment_distance
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings
from tests.agents.stage import Stage, play_stage, robots

START, END = 0.9 - 1.5j, 2.25 - 0.3j
RUN = {"tactic": "runner", "x": 0.2, "y": -0.5, "follow": 0, "run_x": 0.3, "run_y": 0.4}


def free_kick(*theirs):
    return {
        "ball": {"position": (1.5, 2.5)},
        "referee": {"state": "free_kick", "team": "ours"},
        "ours": robots((1.2, 2.6), (0.5, -1), (0, 1)),
        "theirs": robots(*theirs),
    }


def rehearsed(folder, scenario, delay=0.0, seed=0, **routine):
    roles = [RUN | {"delay": delay}, {"tactic": "supporter", "x": 0, "y": 0.5, "follow": 0}]
    play = {"roles": ["supporter"], "free_kick": {"roles": roles, **routine}}
    return play_stage(folder, scenario, play, seed=seed)


@pytest.mark.parametrize("delay", [0.0, 0.8])
def test_a_runner_takes_its_place_waits_its_delay_and_meets_the_ball(tmp_path, delay):
    stage = rehearsed(tmp_path, free_kick((4, -2.5)), delay)
    assert stage.until(lambda: stage.team.sequence.phase == 1, 5)
    stage.run(delay)
    assert abs(stage.robot(2).pos - START) < 0.35
    assert stage.until(lambda: stage.team.attack.passing, 3)
    assert abs(stage.robot(2).pos - END) > 0.1, "the ball leaves before the run is over"
    assert stage.until(lambda: stage.tally.passes_completed, 3)
    assert stage.fouls == 0
    if not delay:  # a late runner is met so well only in most tries, as below
        assert abs(stage.robot(2).pos - END) < 0.5


@pytest.mark.parametrize("delay", [0.0, 0.8])
def test_most_passes_meet_the_runner_near_the_end_of_its_run(tmp_path, delay):
    def miss(seed):
        stage = rehearsed(tmp_path, free_kick((4, -2.5)), delay, seed)
        completed = stage.until(lambda: stage.tally.passes_completed, 12)
        return abs(stage.robot(2).pos - END) if completed else math.inf

    assert statistics.median(map(miss, range(30))) < 0.5


def test_a_routine_whose_lane_is_shut_falls_back_to_an_ordinary_kick(tmp_path):
    stage = rehearsed(tmp_path, free_kick((1.9, 1.0), (2.1, 0.3)))
    assert stage.until(lambda: stage.team.sequence.phase == 1, 5)
    assert stage.until(lambda: stage.team.sequence.phase == NOBODY, 3)
    assert stage.referee.phase == Phase.RESTARTING
    assert stage.until(lambda: stage.tally.kicks, 6) and stage.fouls == 0


def test_a_routine_may_chip_over_that_lane(tmp_path):
    stage = rehearsed(tmp_path, free_kick((1.75, 1.55)), chip=True)
    assert stage.until(lambda: stage.tally.chips_completed, 9)


def test_a_routine_needs_a_runner_to_pass_to(tmp_path):
    path = tmp_path / "plays.toml"
    path.write_text('[plays.test]\nroles = ["wall"]\ncorner.roles = ["wall"]')
    with pytest.raises(InputError, match=r"corner.*must be a runner"):
        load_playbook(path)


@pytest.mark.parametrize("division", ["A", "B"])
@pytest.mark.parametrize(
    ("scenario", "play"),
    [("kickoff_for", "long_chip"), ("corner_for", "long_chip"), ("free_kick_for", "short_passing")],
)
def test_the_shipped_routines_are_played(tmp_path, scenario, play, division):
    played = 0
    for seed in range(8):
        stage = Stage(tmp_path, scenario, f"play:{play}", "idle", seed, division=division)
        assert stage.until(lambda: stage.tally.kicks, 15) and stage.fouls == 0  # noqa: B023
        played += stage.team.sequence.phase != NOBODY  # the others were given up
    assert played >= 3


@pytest.mark.parametrize("scenario", ["kickoff_for", "corner_for", "free_kick_for"])
def test_they_fit_into_division_as_shorter_time(tmp_path, scenario):
    for seed in range(20):
        stage = Stage(tmp_path, scenario, "play:long_chip", "scripted", seed, division="A")
        assert stage.reaches(Phase.RUNNING, 15) and stage.referee.action_ticks > 0
        assert stage.tally.kicks == 1 and stage.fouls == 0


def goals_a_corner(playbook):
    coaches = load_coach("play:zonal_block", playbook), load_coach("play:long_chip")
    batch = Batch(load_settings(scenario="corner_against"), coaches, 2000)
    batch.reset(np.arange(2000))
    before = batch.reports["score"][:, 1].sum()
    batch.play_out()
    return (batch.reports["score"][:, 1].sum() - before) / len(batch)


def test_the_shipped_line_up_counters_the_chipped_corner_as_blockers_alone_do_not(tmp_path):
    path = tmp_path / "blockers.toml"
    actions = load_playbook().plays["zonal_block"].actions
    path.write_text(f"[plays.zonal_block]\nroles = {['wall', *['blocker'] * 3]}\n{actions = }")
    assert goals_a_corner(None) <= 0.21 and goals_a_corner(path) >= 0.24


def test_a_runner_goes_in_behind_once_the_ball_is_ours(tmp_path):
    scenario = {"ball": {"position": (-1, 1)}, "ours": robots((-3.2, 2), (0.9, -1.5))}
    stage = play_stage(tmp_path, scenario | {"theirs": robots((4, 2.5))}, {"roles": [RUN]})
    stage.run(0.6)
    assert abs(stage.robot(2).pos - START) < 0.1
    assert stage.until(lambda: stage.robot(2).pos.real > START.real + 0.8, 3)


def standing(folder, tactic, scenario):
    stage = play_stage(folder, scenario, {"roles": [tactic]})
    stage.run(4)
    return stage.robot(2).pos


BALL_BY_THEIR_CORNER = {
    "ball": {"position": (3, 2)},
    "referee": {"state": "free_kick", "team": "theirs"},
    "ours": robots((2.4, 2.2), (2, 0)),
    "theirs": robots((4.3, 0.3), first_id=0),
}


def test_the_far_post_is_taken_on_the_side_away_from_the_ball(tmp_path):
    pos = standing(tmp_path, "far_post", BALL_BY_THEIR_CORNER)
    assert pos.imag < -0.3 and pos.real > 2.8


def test_a_rebounder_waits_on_the_mirror_image_of_the_shot(tmp_path):
    pos = standing(tmp_path, "rebounder", BALL_BY_THEIR_CORNER)
    assert segment_distance(3 - 2j, pos, 4.5 + 0j) < 0.2


def test_a_trapper_shuts_the_nearest_pass_at_its_root(tmp_path):
    scenario = {
        "ball": {"position": (0, 2)},
        "referee": {"state": "free_kick", "team": "theirs"},
        "ours": robots((-0.6, 1.7), (0, 0)),
        "theirs": robots((0.2, 2.1), (1.5, 0.5), (-3, -1)),
    }
    pos = standing(tmp_path, "trapper", scenario)
    assert segment_distance(pos, 2j, 1.5 + 0.5j) < 0.05 and abs(pos - 2j) < 0.75


def test_zone_defenders_hand_over_an_opponent_who_crosses_their_line(tmp_path):
    zones = [{"tactic": "defender", "x": -0.4, "y": y, "follow": 0} for y in (0.6, -0.6)]
    scenario = {
        "ball": {"position": (1, 0.2)},
        "referee": {"state": "free_kick", "team": "theirs"},
        "ours": robots((0.3, 0.2), (-1.8, 1.8), (-1.8, -1.8)),
        "theirs": robots((1.2, 0.2), (-1.8, 2.2)),
    }
    stage = play_stage(tmp_path, scenario, {"roles": zones})
    intruder, guards = stage.robot(2, colour=1), []
    for y in (2.2, -2.2):
        intruder.pos = complex(-1.8, y)
        stage.run(2.5)
        guards += [robot.id for robot in stage.squad() if abs(robot.pos - intruder.pos) < 0.6]
    assert guards == [2, 3]


def test_plays_share_a_routine_by_its_name():
    text = '[Routines.Near-Post]\nroles = ["runner"]\n[plays.a]\nroles = ["wall"]\nCorner = "{}"'
    playbook = parse_playbook(text.format("near post"), "mine.toml")
    assert playbook.plays["a"].corner.roles[0].tactic == "runner"
    assert parse_playbook(playbook.to_toml(), "copy") == playbook
    with pytest.raises(InputError, match=r"mine.toml: .*routine 'far'.*Near-Post"):
        parse_playbook(text.format("far"), "mine.toml")
