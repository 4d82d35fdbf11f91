"""Where the robots off the ball go, and which plays the coaches call."""

import cmath

import numpy as np
import pytest

import ssl_gym
from agents.attack.state import Choice
from agents.coaching.coach import Branch, best_play, branch_of
from agents.coaching.observations.version_1 import Observation, is_plausible, observe
from agents.coaching.styles import load_style, sparring_partners, style_from, style_names
from agents.plays.playbook import load_playbook
from agents.skills.move import KEPT_TICKS, keep_station
from agents.state import our_robot
from benchmarks.football import CRUDE, coach
from sim.errors import InputError
from sim.record import new
from sim.referee.state import Phase
from sim.vec import segment_distance, unit
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.settings import load_settings
from tests.agents.stage import Stage, first_kick, play_stage, robots

BALL, OPPONENT, GOAL = -0.5 + 1.5j, -2 - 1.5j, -4.5 + 0j


def settled(folder, *roles):
    """Where robots with these roles stand while the opponent waits to take a free kick."""
    path = folder / "plays.toml"
    path.write_text(f"[plays.test]\nroles = {list(roles)}")
    ours = robots((-1.2, 1.2), *[(-3, y - 2.5) for y in range(len(roles))])
    scenario = {
        "ball": {"position": (BALL.real, BALL.imag)},
        "referee": {"state": "free_kick", "team": "theirs"},
        "ours": ours,
        "theirs": robots((-0.3, 1.6), (OPPONENT.real, OPPONENT.imag)),
    }
    stage = Stage(folder, scenario, "play:test", playbook=path)
    stage.run(7)
    assert max(abs(robot.vel) for robot in stage.squad()) < 0.1, "robots jitter"
    return [robot.pos for robot in stage.squad() if robot.id != stage.team.attack.striker_id]


def test_a_wall_stands_at_the_area_with_no_gap_for_the_ball(tmp_path):
    first, second = settled(tmp_path, "wall", "wall")
    assert 0.18 < abs(first - second) < 0.18 + 0.043
    assert -3.41 < first.real < -3.3
    assert segment_distance((first + second) / 2, BALL, GOAL) < 0.15


def test_a_marker_stands_goal_side_of_its_opponent_and_a_step_towards_the_ball(tmp_path):
    (marker,) = settled(tmp_path, "marker")
    way = unit(GOAL - OPPONENT) + 0.8 * unit(BALL - OPPONENT)
    assert segment_distance(marker, OPPONENT, OPPONENT + way) < 0.03
    assert 0.2 < abs(marker - OPPONENT) < 0.6


def test_a_blocker_stands_in_the_pass_lane(tmp_path):
    (blocker,) = settled(tmp_path, "blocker")
    assert segment_distance(blocker, BALL, OPPONENT) < 0.03
    assert abs(blocker - OPPONENT) > 0.3


def test_a_presser_stands_as_near_the_ball_as_the_rules_allow(tmp_path):
    (presser,) = settled(tmp_path, "presser")
    assert 0.59 < abs(presser - BALL) < 0.8


def test_a_zone_defender_stays_on_the_goal_side_of_the_ball(tmp_path):
    (defender,) = settled(tmp_path, "defender")
    assert defender.real < BALL.real - 0.5


def test_roles_do_not_flicker_between_robots_that_are_equally_near(tmp_path):
    stage = Stage(tmp_path, "free_kick_against", "play:deep_block")
    stage.run(5)
    jobs = {tuple(stage.team.players["job"]) for _ in stage.ticks(4)}
    assert len(jobs) == 1


@pytest.mark.parametrize(
    ("scenario", "branch"),
    [
        ({"ours": robots((-0.3, 0)), "theirs": robots((3, 0))}, Branch.ATTACK),
        ({"ours": robots((-3, 0)), "theirs": robots((0.3, 0))}, Branch.DEFEND),
        ({"ours": robots((-2, 0)), "theirs": robots((2, 0))}, Branch.GET_BALL),
        ("corner_for", Branch.OUR_RESTART),
        ("corner_against", Branch.THEIR_RESTART),
    ],
)
@pytest.mark.parametrize("style", style_names() + sparring_partners())
def test_each_style_calls_a_play_of_the_branch_that_the_game_is_in(
    tmp_path, scenario, branch, style
):
    stage = Stage(tmp_path, scenario, style)
    assert branch_of(stage.team) == branch
    stage.run(0.1)
    assert load_style(style).branches[branch].plays[stage.team.play_index].listed


def test_scripted_takes_more_risk_when_behind_late_than_when_ahead(tmp_path):
    def forwards(ours, theirs):
        scenario = {
            "referee": {"stage": "second_half", "time_left": 20},
            "ours": {**robots((-0.3, 0)), "score": ours},
            "theirs": {**robots((3, 0)), "score": theirs},
        }
        stage = Stage(tmp_path, scenario)
        stage.run(0.1)
        roles = list(load_playbook().plays.values())[stage.team.play_index].roles
        return sum(role.tactic not in ("wall", "defender", "marker") for role in roles)

    assert forwards(0, 1) > forwards(1, 0)


def called_by(table, stage):
    playbook = load_playbook()
    return playbook.names[best_play(style_from(table, playbook), stage.team, len(playbook.names))]


def test_a_style_with_no_plays_for_a_loose_ball_keeps_the_play_in_force(tmp_path):
    stage = Stage(tmp_path, {"ours": robots((-2, 0)), "theirs": robots((2, 0))}, "play:counter")
    stage.run(0.1)
    table = {branch.name.lower(): {"clear": {}} for branch in Branch}
    assert called_by(table, stage) == "clear"
    del table["get_ball"]
    assert called_by(table, stage) == "counter"


@pytest.mark.parametrize(
    ("defence", "attack"),
    [
        ("all_blockers", "shoot_on_sight"),
        ("zonal_block", "wing_attack"),
        ("man_marking", "short_passing"),
    ],
)
def test_scripted_answers_shut_lanes_and_doubling_up(defence, attack):
    rival = coach(defence) if defence in CRUDE else f"pair:short_passing,{defence}"
    shares = ssl_gym.evaluate("scripted", against=rival, matches=6)["metrics"]
    attacks = "shoot_on_sight", "wing_attack", "short_passing"
    assert max(attacks, key=lambda name: shares[f"plays/{name}"]) == attack


def test_the_team_reads_the_game_as_its_coach_is_asked_and_twice_between(tmp_path):
    """A stoppage must not shift that. The ball rests, so no kick brings a reading forward."""
    scenario = {
        "ball": {"position": (0, 2.9), "velocity": (0, 0.7)},
        "ours": robots((-4, -2.5)),
        "theirs": robots((4, -2.5)),
    }
    stage = Stage(tmp_path, scenario, "idle")
    assert stage.until(lambda: stage.referee.stoppages, 2) and stage.reaches(Phase.RUNNING, 90)
    stage.batch.step()
    assert stage.until(lambda: stage.match.coach_ticks_left == 0, 1)
    fresh = [stage.team.reading.tick == stage.team.tick for _ in stage.ticks(1)]
    assert [tick + 1 for tick, read in enumerate(fresh) if read] == [10, 20, 30, 40, 50, 60]


def test_a_style_holds_a_fresh_play_and_needs_a_clear_gain_to_leave_it(tmp_path):
    stage = Stage(tmp_path, {"ours": robots((-0.3, 0)), "theirs": robots((4, 2.5))}, "play:counter")
    stage.run(0.2)
    table = {branch.name.lower(): {"clear": {"merit": 0.1}, "counter": {}} for branch in Branch}

    def called(**keys):
        return called_by(table | keys, stage)

    assert called() == called(hold=0.1) == "clear"
    assert called(hold=1.0) == called(steadiness=0.2) == "counter"


def test_division_b_runs_its_own_plays_and_is_no_style_of_mixed(tmp_path):
    stage = Stage(tmp_path, "kickoff_for", "division_b")
    assert first_kick(stage, 10)["choice"] == Choice.SHOOT
    assert not set(stage.batch.coaches[0].playbook.names) & set(load_playbook().names)
    assert "division_b" not in load_coach("mixed").styles
    with pytest.raises(InputError, match="style 'division_b'"):
        load_coach("mixed:scripted,division_b")


@pytest.mark.parametrize("depth", [0.15, 0.6])
def test_the_keeper_stands_as_far_out_as_the_play_says(tmp_path, depth):
    scenario = {
        "ball": {"position": (1, 0)},
        "referee": {"state": "free_kick", "team": "theirs"},
        "ours": robots((-4.2, 0.3), first_id=0),
        "theirs": robots((1.3, 0)),
    }
    stage = play_stage(tmp_path, scenario, {"roles": ["wall"], "keeper_depth": depth})
    stage.run(3)
    assert stage.robot(0).pos == pytest.approx(GOAL + depth, abs=0.03)


def test_a_holder_that_turns_away_does_not_draw_the_tackler_off_the_line_to_our_goal(tmp_path):
    ball, heading = -2 + 0j, 0.5
    holder = ball - cmath.rect(0.098, heading)
    scenario = {
        "ball": {"position": (ball.real, ball.imag)},
        "ours": robots((-4.3, 0), (-2.8, 0.1), first_id=0),
        "theirs": robots({"position": (holder.real, holder.imag), "heading": heading}),
    }
    stage = Stage(tmp_path, scenario, "play:high_press")
    assert stage.until(lambda: abs(stage.robot(1).pos - ball) < 0.35, 2)
    assert segment_distance(stage.robot(1).pos, ball, GOAL) < 0.1


def test_mixed_draws_every_style():
    batch = Batch(load_settings(), (load_coach("idle"), load_coach("mixed")), 100)
    batch.reset(np.arange(100))
    assert set(batch.matches["styles"][:, 1]) == set(range(len(style_names())))


@pytest.mark.slow
def test_scripted_plays_football():
    batch = Batch(load_settings(), (load_coach("scripted"),) * 2, 32)
    batch.reset(np.arange(32))
    batch.play_out()
    tallies, sheets = (
        batch.matches["game"]["metrics"]["tallies"],
        batch.matches["game"]["referee"]["sheets"],
    )
    assert 2 <= batch.reports["score"].sum(axis=1).mean() <= 9
    assert tallies["passes"].mean() >= 15
    assert tallies["passes_completed"].sum() >= 0.6 * tallies["passes"].sum()
    assert tallies["turnovers"].mean() <= 50 and tallies["shots"].mean() >= 6
    assert tallies["assisted_goals"].sum() >= 8
    assert sheets["fouls"].sum(axis=2).mean() <= 1
    assert sheets["placements_done"].sum() >= 0.9 * sheets["placements"].sum()


def test_the_observation_ignores_ids_order_colour_and_end(tmp_path):
    spots = [(-1, 1), (2, -2), (-3, 0.5)]
    seen = []
    for order, first_id, colour, end in [(1, 1, 0, -1), (-1, 7, 1, 1), (1, 13, 0, 1)]:
        ours = robots(*spots[::order], first_id=first_id)
        scenario = {"ball": {"position": (1, 0.5)}, "ours": ours, "theirs": robots((2, 1), (3, 0))}
        batch = Stage(tmp_path, scenario, realism="none").batch
        batch.reset(0, colour=colour, our_end=end)
        seen.append(batch.observations[0][0].copy())
    assert np.count_nonzero(seen[0]) > 25
    np.testing.assert_allclose(seen[1:], [seen[0]] * 2, atol=1e-5)


@pytest.mark.parametrize(("division", "count"), [("A", 11), ("B", 6), ("B", 1), ("A", 16)])
def test_the_observation_stays_in_bounds_and_consistent_for_any_team_size(division, count):
    settings = load_settings({"robots": {"count": count}}, division=division, scenario="mix")
    batch = Batch(settings, (load_coach("random"),) * 2, 8)
    batch.reset(np.arange(8))
    for _ in range(60):
        batch.step()
        assert all(map(is_plausible, batch.observations[0]))
        seen = batch.reports["observations"]["v1"][:, 0]
        assert (np.round(seen["ours"]["count"] * 11) <= count).all() and seen["ours"]["count"].all()


def test_observing_changes_nothing(tmp_path):
    stage = Stage(tmp_path, "open_play", them="scripted")
    stage.run(3)
    before = stage.batch.matches.tobytes()
    observe(stage.team, new(Observation))
    stage.batch.perform(Task.REPORT)
    assert stage.batch.matches.tobytes() == before


def test_scouting_reads_true_from_the_first_seconds(tmp_path):
    stage = Stage(tmp_path, "counter_attack", them="idle")
    stage.run(1)
    theirs, field = stage.team.theirs, stage.team.field
    depth = theirs.robots["pos"][: theirs.count].real.mean() / field.half_length
    assert abs(depth) > 0.05 and stage.team.scouting.defence_depth == pytest.approx(depth, abs=0.02)


@pytest.mark.slow
def test_scouting_tells_a_deep_block_from_a_press():
    notes = {}
    for style in ("defensive", "pressing"):
        batch = Batch(load_settings(), (load_coach("scripted"), load_coach(style)), 32)
        batch.reset(np.arange(32))
        batch.step(steps=240)
        scouting = batch.matches["teams"]["scouting"][:, 0]
        notes[style] = scouting["guards"].mean(), scouting["pressing"].mean()
    assert notes["defensive"][0] > notes["pressing"][0] + 0.05
    assert notes["pressing"][1] > notes["defensive"][1] + 0.1  # about 0.2, give or take 0.05


def test_changes_of_play_and_of_role_are_counted_by_the_minute():
    def metrics(coach):
        config = {"rules": {"half_seconds": 30}}
        return ssl_gym.evaluate(coach, matches=1, config=config)["metrics"]

    held, swapped = metrics("play:man_marking"), metrics(lambda state: 2 + 6 * (state.play == 2))
    assert held["play_changes"] == 0 and swapped["play_changes"] == pytest.approx(119, abs=1)
    assert 0 < held["role_changes"] < 30 < 40 < swapped["role_changes"] < 120


def test_a_robot_off_the_ball_plans_again_only_if_its_place_has_moved(tmp_path):
    stage = Stage(tmp_path, {"ours": robots((-0.3, 0), (-3, 2)), "theirs": robots()})
    stage.run(0.1)
    team = stage.team
    robot = our_robot(team, 2)

    def plans_for(target):
        team.tick += 1
        keep_station(team, robot, target, 0.0)
        return team.players[2].path_tick == team.tick

    assert [plans_for(target) for target in (-1 + 2j, -1.05 + 2j, -1 + 1j)] == [True, False, True]
    team.tick += KEPT_TICKS
    assert plans_for(-1 + 1j)
