"""`ssl-gym tune`."""

from types import SimpleNamespace

import numpy as np
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.plays.playbook import load_playbook
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.settings import load_settings
from ssl_gym.evaluation.series import ThreadRunner
from tests.training.tiny import GAME, one_line
from training import tune
from training.tuning import play_search
from training.tuning.play_numbers import PlayNumbers

TIMID = """
include = ["high_press"]
[plays.timid]
description = "It's \\"=shy\\""
roles = ["wall"]
shoot = 0
dribble = 0
"""
OPEN_GOAL = """
[ball]
position = [3.0, 0.0]
[ours]
robots = [{ id = 0, position = [-4.3, 0.0] }, { id = 1, position = [2.6, 0.0] }]
[theirs]
count = 0
[end]
seconds = 1.5
goal = true
"""


@pytest.fixture
def tuned(tmp_path, monkeypatch):
    """Runs the command on a small game, into `out.toml`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "game.toml").write_text(tomli_w.dumps(GAME))
    (tmp_path / "timid.toml").write_text(TIMID)
    (tmp_path / "chance.toml").write_text(OPEN_GOAL)
    usual = ["--out", "out.toml", "--config", "game.toml", "--candidates", "10", "--threads", "1"]
    return lambda *arguments: tune.main([*usual, *map(str, arguments)])


def test_a_play_that_never_shoots_learns_to_and_the_rest_stays(tuned, capsys):
    game = "--playbook", "timid.toml", "--scenario", "chance.toml"
    assert tuned("Timid", *game, "--generations", 4) == 0
    assert "The tuned numbers are better" in capsys.readouterr().out
    before, after = load_playbook("timid.toml").plays, load_playbook("out.toml").plays
    assert after["timid"].shoot > 0.1 and list(after) == list(before)
    assert after["high_press"] == before["high_press"]
    assert after["timid"].description == before["timid"].description


@pytest.mark.slow
def test_the_seed_fixes_the_result_whatever_the_threads(tuned, tmp_path):
    texts = []
    for options in [(), ("--threads", 2), ("--seed", 1)]:
        rivals = "--against", "idle", "pressing"
        assert tuned("counter", *rivals, "--generations", 1, "--check-matches", 2, *options) == 0
        texts.append((tmp_path / "out.toml").read_text())
        (tmp_path / "out.toml").unlink()
    assert texts[0] == texts[1] != texts[2]


def test_a_set_piece_changes_alone(tuned):
    assert tuned("wing_attack", "--set-piece", "our_restart", "--minutes", 1e-6) == 0
    before, after = (
        load_playbook().plays["wing_attack"],
        load_playbook("out.toml").plays["wing_attack"],
    )
    assert after.our_restart != before.roles
    assert after.model_copy(update={"our_restart": before.our_restart}) == before


def test_several_plays_change_together_but_for_the_numbers_that_are_kept(tuned):
    keep = "--keep", "Their_Restart", "zonal_block.roles.2", "clear.clear"
    assert tuned("zonal_block", "clear", "--coach", "random", *keep, "--generations", 1) == 0
    before, after = load_playbook().plays, load_playbook("out.toml").plays
    assert [name for name in before if before[name] != after[name]] == ["zonal_block", "clear"]
    assert after["zonal_block"].their_restart == before["zonal_block"].their_restart
    assert after["zonal_block"].roles[1] == before["zonal_block"].roles[1]
    assert after["zonal_block"].roles[2] != before["zonal_block"].roles[2]
    assert after["clear"].clear == before["clear"].clear
    assert after["zonal_block"].clear != before["zonal_block"].clear


def test_a_key_that_the_play_has_no_number_under_may_still_be_kept(tuned):
    assert tuned("counter", "--coach", "random", "--keep", "their_restart", "--generations", 1) == 0
    assert load_playbook("out.toml").plays["counter"] != load_playbook().plays["counter"]


def test_ctrl_c_keeps_the_search_so_far_and_still_checks_it(tuned, monkeypatch, capsys):
    play = play_search.PlaySearch.play_generation

    def interrupted(search, on_matches):
        if search.generations == 2:
            raise KeyboardInterrupt
        return play(search, on_matches)

    monkeypatch.setattr(play_search.PlaySearch, "play_generation", interrupted)
    assert tuned("counter") == 130
    assert "Gain:" in capsys.readouterr().out
    assert load_playbook("out.toml").plays["counter"] != load_playbook().plays["counter"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["countr"], "did you mean 'counter'"),
        (["counter", "--set-piece", "throw_in"], "our_restart"),
        (["man_marking", "--set-piece", "their_restart"], "nothing to tune"),
        (["counter", "--coach", "play:clear"], "never called counter"),
        (["counter", "clear"], "need a --coach"),
        (["counter", "clear", "--coach", "play:counter"], "never called clear"),
        (["counter", "--keep", "cleer"], "did you mean 'clear'"),
        (["counter", "--keep", "roles.clear"], "names none"),
        (["counter", "--set-piece", "our_restart", "--keep", "our_restart"], "leaves nothing"),
        (["counter", "--out", "timid.toml"], "already there"),
        (["counter", "--out", "plays.json"], ".toml"),
    ],
)
def test_a_mistake_gets_one_line_and_no_file(tuned, tmp_path, capsys, arguments, words):
    assert tuned(*arguments) == 2
    assert words in one_line(capsys) and not (tmp_path / "out.toml").exists()
    assert (tmp_path / "timid.toml").read_text() == TIMID


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.sampled_from(load_playbook().names), st.integers(0, 999), st.sampled_from([0.1, 1, 100]))
def test_any_vector_is_a_legal_play_and_zeros_change_nothing(name, seed, scale):
    numbers = PlayNumbers(plays := {name: load_playbook().plays[name]})
    assert numbers.plays_at(np.zeros(len(numbers))) == plays
    changed = numbers.plays_at(np.random.default_rng(seed).normal(size=len(numbers)) * scale)
    assert changed != plays
    assert [r.tactic for r in changed[name].roles] == [r.tactic for r in plays[name].roles]
    for number in numbers.numbers:
        least, most = number.bounds(plays)
        assert least <= number.value_in(changed) <= most


def test_two_matches_are_too_few_to_show_a_gain():
    before, after = (
        SimpleNamespace(is_drill=False, goal_differences=np.array(goals))
        for goals in ([0, 0], [2, 5])
    )
    assert play_search.Check(before, after).gain == pytest.approx((3.5, 12.706 * 1.5), abs=0.01)


@pytest.mark.slow
def test_the_search_goes_by_chances_that_agree_with_the_goals():
    coaches = load_coach("attacking"), load_coach("play:keep_ball")
    contest = play_search.Contest(load_settings(), coaches[0], coaches[1:], ThreadRunner())
    (result,) = contest.play([{}], 24, 0, lambda _: None)
    steady, real = play_search.steady_merits(result), play_search.merits(result)
    assert steady.mean() == pytest.approx(real.mean(), rel=0.4)
    assert np.corrcoef(result.chances, real)[0, 1] > 0.3
