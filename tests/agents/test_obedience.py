"""Whatever the play, the team obeys the referee."""

import numpy as np
import pytest

from agents.plays.playbook import load_playbook
from sim.field import area_distance
from sim.referee.state import Phase, announce
from sim.view import RefereeCommand
from tests.agents.stage import Stage, play_stage, robots

every_play = pytest.mark.parametrize("coach", [f"play:{name}" for name in load_playbook().names])


def speeds(stage):
    return [abs(robot.vel) for robot in stage.squad()]


@every_play
def test_halt_stops_every_robot(tmp_path, coach):
    stage = Stage(tmp_path, "open_play", coach)
    stage.run(1)
    assert max(speeds(stage)) > 0.5
    announce(stage.referee, Phase.HALTED, RefereeCommand.HALT, 0)
    stage.run(1.5)
    assert max(speeds(stage)) == 0
    assert not np.asarray(stage.team.commands).reshape(1).view(np.float32).any()


@every_play
@pytest.mark.parametrize("scenario", ["corner_for", "corner_against", "free_kick_against"])
def test_free_kicks_keep_speed_and_distances(tmp_path, coach, scenario):
    stage = Stage(tmp_path, scenario, coach, "scripted")
    for _ in stage.ticks(10):
        if stage.referee.phase != Phase.STOPPED:
            break
        assert max(speeds(stage)) < 1.5
    for _ in stage.ticks(10):
        if stage.referee.phase != Phase.RESTARTING:
            break
        for robot in stage.squad():
            shoved = any(abs(robot.pos - other.pos) < 0.19 for other in stage.squad(1))
            assert area_distance(stage.world.field, 1.0, robot.pos) > (0.25 if shoved else 0.29)
        if scenario != "corner_for":
            assert all(abs(robot.pos - stage.ball.pos) > 0.59 for robot in stage.squad())
    assert stage.referee.action_ticks > 0, "the kick was not taken in time"
    assert stage.fouls == 0


@every_play
@pytest.mark.parametrize(
    "scenario", ["kickoff_for", "kickoff_against", "penalty", "penalty_against"]
)
def test_line_ups_are_legal_without_the_referee_moving_anyone(tmp_path, coach, scenario):
    stage = Stage(tmp_path, scenario, coach, "scripted")
    assert stage.reaches(Phase.PREPARING, 11)
    assert stage.until(lambda: stage.referee.phase != Phase.PREPARING, 7)
    assert stage.until(lambda: abs(stage.ball.pos - stage.referee.spot) > 0.5, 8)
    assert stage.fouls == 0


@pytest.mark.parametrize("ball", [(0, 3.278), (4.778, 2.0), (-4.778, -1.5), (-4, 0.5), (3, -1)])
@pytest.mark.parametrize("state", ["free_kick", "force_start"])
def test_the_ball_is_placed_from_anywhere(tmp_path, ball, state):
    scenario = {"ball": {"position": ball}, "referee": {"state": state, "spot": (0.8, 2.8)}}
    stage = Stage(tmp_path, scenario, them="scripted")
    assert stage.reaches(Phase.PLACING, 3)
    assert stage.until(lambda: stage.referee.phase != Phase.PLACING, 20)
    assert sum(sheet.placements_done for sheet in stage.referee.sheets) == 1
    assert sum(sum(sheet.fouls) for sheet in stage.referee.sheets) == 0


BY_THE_GOAL = [(4.6, 0), (4.658, 0.2), (4.655, 0.475), (4.55, -0.478), (4.7, 0.545), (4.775, -0.55)]


@pytest.mark.parametrize("ball", [*BY_THE_GOAL, (4.775, 3.275), (4.51, 0.46)])
@pytest.mark.parametrize("end", [-1, 1])
@pytest.mark.parametrize("spot", [(1, 0.3), (4.3, -2.8)])
def test_the_ball_is_fetched_from_a_goal_and_from_corners(tmp_path, ball, end, spot):
    referee = {"state": "free_kick", "spot": (end * spot[0], spot[1])}
    scenario = {"ball": {"position": (end * ball[0], ball[1])}, "referee": referee}
    stage = Stage(tmp_path, scenario, them="scripted")
    assert stage.reaches(Phase.PLACING, 3)
    assert stage.until(lambda: stage.referee.phase != Phase.PLACING, 25)
    assert stage.sheet.placements_done == 1


@pytest.mark.parametrize(
    ("ball", "spot"), [((2.41, 3.1), (2.31, 2.8)), ((-4.66, 2.7), (-4.3, 2.8))]
)
def test_a_ball_by_a_wall_is_fetched_across_its_own_spot(tmp_path, ball, spot):
    scenario = {"ball": {"position": ball}, "referee": {"state": "free_kick", "spot": spot}}
    stage = Stage(tmp_path, scenario, them="scripted")
    assert stage.until(lambda: stage.sheet.placements_done == 1, 12)


def test_most_penalties_beat_a_standing_keeper(tmp_path):
    stages = [Stage(tmp_path, "penalty", seed=seed) for seed in range(60)]
    for stage in stages:
        stage.batch.play_out()
    assert sum(stage.tally.score - stage.tally.opening_score for stage in stages) >= 50


@pytest.mark.parametrize("division", "AB")
def test_two_robots_too_many_both_leave_behind_their_goal_line(tmp_path, division):
    scenario = {"ours": {"yellow_cards": [100.0, 100.0]}, "ball": {"position": (2, 0)}}
    strip = {"substitution_depth": 0.3}
    stage = Stage(tmp_path, scenario, "play:keep_ball", division=division, field=strip)
    full, last_seen = len(stage.squad()), {}
    for _ in stage.ticks(8):
        last_seen |= {robot.id: complex(robot.pos) for robot in stage.squad()}
    gone = last_seen.keys() - {robot.id for robot in stage.squad()}
    assert len(stage.squad()) == full - 2
    assert all(last_seen[n].real < 0.25 - stage.world.field.wall_x for n in gone)


def test_a_carded_team_drives_a_robot_off(tmp_path):
    scenario = {"ours": {"yellow_cards": [100.0]}, "ball": {"position": (-2, 0)}}
    stage = Stage(tmp_path, scenario, "play:keep_ball")
    assert stage.until(lambda: len(stage.squad()) == 5, 6)
    assert stage.referee.stoppages == 0
    assert stage.robot(0).pos.real < -4


def test_a_lone_kicker_does_not_touch_the_ball_twice(tmp_path):
    scenario = {"ball": {"position": (-2, 2)}, "referee": {"state": "free_kick"}}
    blocked = robots(*[(3.3, y / 5) for y in range(-3, 4)])
    stage = Stage(tmp_path, {**scenario, "ours": robots((-3, 2)), "theirs": blocked})
    assert stage.reaches(Phase.RUNNING, 15)
    stage.run(6)
    assert stage.fouls == 0


@pytest.mark.parametrize("play", ["presser", "blocker", "trapper"])
def test_a_crowd_keeps_its_distance_from_a_kick_off_that_is_never_taken(tmp_path, play):
    scenario = {"referee": {"state": "kickoff", "team": "theirs"}}
    for seed in range(4):
        stage = play_stage(tmp_path, scenario, {"roles": [play, "blocker"]}, seed=seed)
        assert stage.reaches(Phase.RUNNING, 25)
        assert stage.fouls == 0


@pytest.mark.parametrize(("start", "way"), [(1.2j, 0.3 + 1j), (2.7 + 2j, 1 + 0j)])
def test_a_robot_that_chases_the_ball_out_does_not_run_into_the_wall(tmp_path, start, way):
    def pair(point):
        return point.real, point.imag

    scenario = {
        "ball": {"position": pair(start + 0.3 * way), "velocity": pair(2.6 * way)},
        "ours": robots({"position": pair(start), "velocity": pair(2.4 * way)}),
        "theirs": robots((-3, -2)),
    }
    stage = Stage(tmp_path, scenario, "play:shoot_on_sight")
    field, robot = stage.world.field, stage.robot(1)
    furthest = 0.0
    for _ in stage.ticks(1.6):
        gap_x, gap_y = field.wall_x - abs(robot.pos.real), field.wall_y - abs(robot.pos.imag)
        assert gap_x > 0.12 or robot.vel.real < 1.1
        assert gap_y > 0.12 or robot.vel.imag < 1.1
        furthest = max(furthest, ((robot.pos - start) / way).real)
    assert furthest > 1.4


def test_a_striker_keeps_a_cameras_error_away_from_their_area(tmp_path):
    scenario = {"ball": {"position": (3.495, 0.4)}, "ours": robots((2.8, 0.4))}
    stage = Stage(tmp_path, scenario | {"theirs": robots((-3, 0))}, realism="none")
    gaps = [area_distance(stage.world.field, 1.0, stage.robot(1).pos) for _ in stage.ticks(2)]
    assert 0.105 < min(gaps) < 0.15
