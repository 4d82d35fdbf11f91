"""The team copes with the robots that it has."""

import pytest

from agents.skills.carry import tap
from agents.tactics.table import ROLE_NAMES
from benchmarks.handicaps import HANDICAPS, against_idle, against_untold
from ssl_gym import evaluate
from tests.agents.stage import Stage, play_stage, robots, waiting_at, with_ball


@pytest.mark.parametrize("handicap", HANDICAPS)
def test_scripted_scores_ten_against_idle(handicap):
    assert against_idle(HANDICAPS[handicap], 60).mean() >= 0.9


@pytest.mark.slow
def test_a_team_that_knows_it_has_no_dribblers_beats_one_that_does_not():
    assert against_untold(HANDICAPS["no dribbler"], 30).mean() > 0.6


def test_a_slow_kicker_taps_the_ball_on_whenever_it_is_charged(tmp_path):
    stage = Stage(tmp_path, with_ball(0, 0, [], robots()), robots={"recharge": 2.0})
    team, robot = stage.team, stage.team.ours.robots[0]
    assert tap(team, robot, team.players[robot.id].order)
    team.players[robot.id].charged_tick = team.tick + 1
    assert not tap(team, robot, team.players[robot.id].order)


def test_a_free_kick_is_not_left_to_a_robot_that_cannot_kick(tmp_path):
    scenario = {"ball": {"position": (2, 1)}, "ours": robots((1.7, 1), (0, -1)), "theirs": robots()}
    stage = Stage(
        tmp_path, scenario | {"referee": {"state": "free_kick"}}, robots={"1": {"kick_speed": 0}}
    )
    assert stage.until(lambda: stage.tally.kicks, 8) and stage.world.touch.id == 2


def test_a_slow_robot_gets_the_wall_and_not_the_chase(tmp_path):
    scenario = {
        "ball": {"position": (1, 0.1)},
        "referee": {"state": "free_kick", "team": "theirs"},
        "ours": robots((0.3, 0.1), (-1.2, 1), (-2.2, 0)),
        "theirs": robots((1.2, 0.1), (-1, 1.5)),
    }
    for limits, role in (({}, "marker"), ({"2": {"max_speed": 0.8}}, "wall")):
        stage = play_stage(tmp_path, scenario, {"roles": ["marker", "wall"]}, robots=limits)
        stage.run(0.2)
        assert ROLE_NAMES[stage.team.players[2].role] == role


def test_a_robot_that_has_died_loses_its_role_within_two_seconds(tmp_path):
    scenario = {"ball": {"position": (3, 0)}, "ours": robots((0, 0), (-4, 2.5)), "theirs": robots()}
    stage = Stage(tmp_path, scenario, robots={"1": {"breakdown_after": 0.2}, "max_speed": 1.0})
    stage.run(0.2)
    assert stage.team.attack.striker_id == 1
    assert stage.until(lambda: stage.team.attack.striker_id == 2, 2)
    assert stage.until(lambda: stage.sheet.score, 15)


@pytest.mark.parametrize("limits", [{"grip": 0}, {"kick_speed": 5, "min_kick_speed": 5}])
def test_such_robots_can_still_pass(tmp_path, limits):
    scenario = with_ball(-2, 0.1, [(1.5, -1)], robots((4.3, 0), first_id=0))
    play = {"roles": [waiting_at(1.5, -1)], "chip": 0, "dribble": 0, "shoot": 0}
    stages = [play_stage(tmp_path, scenario, play, seed=seed, robots=limits) for seed in range(10)]
    assert sum(s.until(lambda s=s: s.tally.passes_completed, 8) for s in stages) >= 8


@pytest.mark.parametrize("power", [4.0, 6.3])
def test_a_kicker_of_one_power_takes_restarts_with_one_legal_touch(power):
    limits = {"kick_speed": power, "min_kick_speed": power, "chip_speed": 0}
    metrics = evaluate("scripted", matches=4, config={"robots": limits})["metrics"]
    assert metrics["fouls/double_touch"] <= 0.5 and metrics["kicks"] > 30
