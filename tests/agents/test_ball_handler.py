"""Each state of the ball handler, against an opponent that presses."""

import math

import pytest

from agents.attack.state import Choice, Handling
from benchmarks import ladder
from tests.agents.stage import first_kick, play_stage, robots, waiting_at, with_ball

SEEDS = range(10)
KEEPER = (4.3, 0)
KEEPS = {"roles": ["wall"], "shoot": 0, "dribble": 0, "min_pass": 1, "patience": 8}


def against_press(folder, scenario, play, seeds=SEEDS, **settings):
    for seed in seeds:
        yield play_stage(folder, scenario, play, "play:high_press", seed, **settings)


def pressers(*spots):
    return robots(KEEPER, *spots, first_id=0)


def enters(stage, state, seconds):
    return stage.until(lambda: stage.team.attack.handler.state == state, seconds)


def test_fetch_is_first_to_a_loose_ball(tmp_path):
    scenario = {
        "ball": {"velocity": (0.3, 0.4)},
        "ours": robots((-1, 0)),
        "theirs": pressers((2, 0)),
    }
    stages = against_press(tmp_path, scenario, KEEPS)
    assert sum(enters(s, Handling.FETCH, 0.1) and s.until(s.we_hold, 1.6) for s in stages) >= 9


def test_receive_has_chosen_its_kick_before_the_ball_arrives_and_holds_it(tmp_path):
    ball = {"position": (-2.5, -1.5), "velocity": (3, 1.8)}
    scenario = {"ball": ball, "ours": robots((0, 0), (2, -1.5)), "theirs": pressers((1.8, 1.8))}
    held = 0
    for stage in against_press(tmp_path, scenario, {"roles": [waiting_at(2, -1.5)], "shoot": 0}):
        assert enters(stage, Handling.RECEIVE, 0.2)
        assert stage.until(lambda s=stage: s.team.attack.rated, 1) and stage.world.touch.team != 0
        held += stage.until(stage.we_hold, 1.5)
    assert held >= 9


def test_protect_keeps_its_body_between_ball_and_tackler(tmp_path):
    scenario, shielded = with_ball(0, 0.1, [], pressers((0.5, 0.4)), heading=2.2), 0
    for stage in against_press(tmp_path, scenario, KEEPS):
        assert enters(stage, Handling.PROTECT, 0.3)
        stage.run(2)
        tackler, ours = stage.robot(1, colour=1).pos, stage.robot(1).pos
        shielded += stage.we_hold() and abs(ours - tackler) < abs(stage.ball.pos - tackler) < 0.6
    assert shielded >= 8


def test_turn_and_kick_play_away_from_a_tackler(tmp_path):
    scenario = with_ball(0, 0.1, [(1.2, -2.2)], pressers((1.3, 0.9)), heading=math.pi)
    play, completed = {"roles": [waiting_at(1.2, -2.2)], "shoot": 0, "chip": 0, "dribble": 0}, 0
    for stage in against_press(tmp_path, scenario, play):
        kicks = enters(stage, Handling.TURN, 2) and enters(stage, Handling.KICK, 2)
        completed += kicks and stage.until(lambda s=stage: s.tally.passes_completed, 3)
    assert completed >= 8


def test_carry_runs_into_space_within_the_dribbling_limit(tmp_path):
    scenario, far = with_ball(-1, 0.1, [], pressers((-4, 2.8))), 0
    for stage in against_press(tmp_path, scenario, KEEPS | {"dribble": 5, "directness": 5}):
        assert enters(stage, Handling.CARRY, 0.5)
        far += (
            stage.until(lambda s=stage: s.ball.pos.real > 0.3, 2.2) and stage.world.touch.team == 0
        )
        assert stage.fouls == 0
    assert far >= 8


def test_challenge_takes_the_ball_from_a_robot_that_faces_it(tmp_path):
    holder = {"position": (2.097, 0), "heading": math.pi}
    ours, won = robots((-4.3, 0), (1.72, 0.03), first_id=0), 0
    scenario = {"ball": {"position": (2, 0)}, "ours": ours, "theirs": pressers(holder)}
    for stage in against_press(tmp_path, scenario, KEEPS, range(60)):
        assert enters(stage, Handling.CHALLENGE, 0.3)
        won += stage.until(stage.we_hold, 4)
        assert stage.fouls == 0
    assert won >= 24


def test_twist_and_let_go_end_a_pinch(tmp_path):
    scenario = with_ball(0, 0, [], pressers({"position": (0.098, 0), "heading": math.pi}))
    twisted = 0
    for stage in against_press(tmp_path, scenario, KEEPS):
        twisted += enters(stage, Handling.TWIST, 0.6)
        stage.run(0.2)
        assert stage.until(lambda s=stage: s.world.tick - s.world.pinch.tick > 20, 3)
        assert stage.fouls == 0
    assert twisted >= 4  # or the opponent's twist came first


def test_let_go_ends_a_dribble_that_a_slow_kicker_cannot_tap_on(tmp_path):
    scenario = with_ball(-1, 0.1, [], pressers((-4, 2.8)))
    play = KEEPS | {"dribble": 5, "directness": 5}
    for stage in against_press(tmp_path, scenario, play, robots={"recharge": 2.0}):
        assert enters(stage, Handling.LET_GO, 2)
        stage.run(1)
        assert stage.fouls == 0


def test_a_lane_that_is_shut_is_chipped(tmp_path):
    wall = [(-0.3, y / 5) for y in range(-4, 3)]
    scenario = with_ball(-1, 0.01, [(2.4, -1.2)], robots(*wall))
    play, completed = {"roles": [waiting_at(2.4, -1.2)]}, 0
    for seed in SEEDS:
        stage = play_stage(tmp_path, scenario, play, seed=seed)
        assert first_kick(stage)["choice"] == Choice.CHIP
        completed += stage.until(lambda s=stage: s.tally.chips_completed, 3)
    assert completed >= 7


def test_a_weak_dribbler_still_pushes_the_ball_up_to_speed(tmp_path):
    scenario = with_ball(-2, 0.1, [], pressers((-4, 2.8)))
    play = KEEPS | {"dribble": 5, "directness": 5}
    for stage in against_press(tmp_path, scenario, play, robots={"grip": 1.5}):
        assert stage.until(lambda s=stage: abs(s.robot(1).vel) > 1.3, 0.9)
        assert stage.world.touch.team == 0 and abs(stage.ball.pos - stage.robot(1).pos) < 0.15


@pytest.mark.slow
def test_the_first_two_rungs_of_the_ladder():
    assert ladder.pressed_carrier(400, 7, "standard").mean() > 0.81
    scored, lost = ladder.four_on_two(400, 7, "standard")
    assert scored.mean() > 0.45 and lost.mean() < 0.24
