"""The envs keep Gymnasium's contract, and one seed fixes everything."""

import subprocess
import sys
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env

import ssl_gym
from ssl_gym import ENV_ID, InputError, PlaySelectionEnv, PlaySelectionVectorEnv
from tests.env.support import PLAYS, actions, exact, play, short


@pytest.fixture
def no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(name, raising=False)


def test_gymnasiums_checker_has_no_warning(no_display):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make(f"ssl_gym:{ENV_ID}").unwrapped)


def test_stable_baselines_checker_has_no_warning():
    from stable_baselines3.common import env_checker

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        env = gymnasium.make(ENV_ID, render_mode="rgb_array")
        env_checker.check_env(env, skip_render_check=False)


@pytest.mark.parametrize(("count", "threads"), [(1, 1), (5, 1), (5, 3), (9, 2)])
def test_a_vector_env_plays_as_single_envs_whatever_its_size_and_threads(count, threads):
    options = {"config": short(3), "opponent": "mixed"}
    plays = actions(30, count)
    envs = gymnasium.make_vec(ENV_ID, num_envs=count, threads=threads, **options)
    first, _ = envs.reset(seed=40)
    results = [envs.step(row) for row in plays]
    for index in {0, count - 1}:
        env, ended, episodes = PlaySelectionEnv(**options), False, 1
        assert exact(env.reset(seed=40 + index)[0]) == exact(first[index])
        for action, (*arrays, infos) in zip(plays[:, index], results, strict=True):
            if ended:
                observation, info = env.reset()
                alone, episodes = [observation, 0.0, False, False], episodes + 1
            else:
                *alone, info = env.step(action)
            assert exact(alone) == exact([array[index] for array in arrays])
            assert info["score"] == tuple(infos["score"][index])
            assert info["sim_time"] == infos["sim_time"][index]
            if ended := alone[2] or alone[3]:
                assert all(infos["metrics"][k][index] == v for k, v in info["metrics"].items())
        assert episodes > 1


def test_seeds_and_episodes_differ():
    env = PlaySelectionEnv(scenario="open_play")
    starts = [env.reset(seed=1)[0], env.reset()[0], env.reset(seed=2)[0], env.reset()[0]]
    assert len({start.tobytes() for start in starts}) == 4


def test_the_reward_is_its_terms_and_the_goal_term_follows_the_score():
    env = PlaySelectionEnv(opponent="idle", config=short(40, reward={"goal": 3.0}))
    _, before = env.reset(seed=0)
    terminated = False
    while not terminated:
        observation, reward, terminated, truncated, info = env.step(0)
        assert observation in env.observation_space
        assert not truncated
        assert reward == pytest.approx(sum(info["reward_terms"].values()))
        ours, theirs = np.subtract(info["score"], before["score"])
        assert info["reward_terms"]["goal"] == 3.0 * (ours - theirs)
        assert info["sim_time"] > before["sim_time"]
        assert ("metrics" in info) == terminated
        before = info
    assert info["metrics"]["goals"] == info["score"][0] > 0
    assert info["metrics"][f"plays/{env.plays[0]}"] == 1
    assert info["sim_time"] > 80 or info["score"][0] >= 10  # stoppages count


def test_the_chances_term_foretells_the_goals():
    config = {"reward": {"chances": 1.0}, "rules": {"half_seconds": 150}}
    envs = PlaySelectionVectorEnv(12, opponent="play:all_out_attack", config=config)
    envs.reset(seed=0)
    action = np.full(12, envs.plays.index("all_out_attack"))
    steps = [envs.step(action)[-1]["reward_terms"] for _ in range(500)]
    goals, chances = (np.array([terms[key] for terms in steps]) for key in ("goal", "chances"))
    for side in (1, -1):
        scored, expected = ((side * values).clip(0) for values in (goals, chances))
        assert 0.6 < expected.sum() / scored.sum() < 1.4
        just_before = expected + np.roll(expected, 1, axis=0) + np.roll(expected, 2, axis=0)
        assert (just_before[scored > 0] > 0).mean() > 0.85


def test_the_result_term_weighs_a_goal_by_what_it_decides():
    env = PlaySelectionEnv(opponent="idle", config={"reward": {"result": 1.0}})
    env.reset(seed=0)
    gains = []
    while len(gains) < 4:
        terms = env.step(0)[-1]["reward_terms"]
        assert (terms["result"] != 0) == (terms["goal"] != 0)
        gains += [terms["result"]] * bool(terms["goal"])
    assert gains[0] == pytest.approx(0.18, abs=0.01)
    assert gains == sorted(gains, reverse=True) and 0.45 < sum(gains) < 0.5


def test_the_steadiness_term_charges_for_our_changes_of_play_alone():
    env = PlaySelectionEnv(opponent="random", config={"reward": {"steadiness": 0.25}})
    env.reset(seed=0)
    terms = [env.step(play)[-1]["reward_terms"]["steadiness"] for play in (0, 0, 1, 1, 1, 0, 2, 2)]
    assert terms == [0, 0, -0.25, 0, 0, -0.25, -0.25, 0]


def test_shaping_adds_up_to_the_same_whatever_is_played():
    env, totals = PlaySelectionEnv(config=short(10)), []
    for seed in range(3):
        env.reset(seed=5)
        total, weight = 0.0, 1.0
        for action in actions(100, seed=seed):
            _, reward, terminated, _, info = env.step(action)
            total += weight * (reward - info["reward_terms"]["goal"])
            weight *= env.batch.settings.reward.discount
            if terminated:
                break
        totals.append(total)
    assert totals == pytest.approx([totals[0]] * 3, abs=1e-9)


def test_a_scenarios_time_limit_truncates(tmp_path):
    (path := tmp_path / "brief.toml").write_text("[end]\nseconds = 1.0\n")
    env = PlaySelectionEnv(scenario=path)
    env.reset(seed=0)
    assert [env.step(0)[2:4] for _ in range(2)] == [(False, False), (False, True)]


@pytest.mark.parametrize("action", [-1, PLAYS, 0.5, "0", None, [0, 1], True, 2**70])
def test_a_bad_action_is_refused_and_changes_nothing(action):
    env, twin = PlaySelectionEnv(), PlaySelectionEnv()
    env.reset(seed=0), twin.reset(seed=0)
    with pytest.raises(InputError):
        env.step(action)
    assert play(env, [1, 2]) == play(twin, [1, 2])


@pytest.mark.parametrize("plays", [[0], [0, PLAYS], [0.0, 1.0], None])
def test_bad_vector_actions_are_refused(plays):
    envs = PlaySelectionVectorEnv(2, threads=1)
    envs.reset(seed=0)
    with pytest.raises(InputError):
        envs.step(plays)


@pytest.mark.parametrize(
    ("option", "choice"),
    [
        ("division", "A"),
        ("opponent", "scripted"),
        ("scenario", "match"),
        ("realism", "typical"),
        ("render_mode", "rgb_array"),
    ],
)
@pytest.mark.parametrize("make", [PlaySelectionEnv, PlaySelectionVectorEnv])
def test_a_bad_option_names_the_choices(make, option, choice):
    with pytest.raises(InputError, match=f"nonsense.*{choice}"):
        make(**{option: "nonsense"})


@pytest.mark.parametrize("make", [PlaySelectionEnv, PlaySelectionVectorEnv])
def test_calls_out_of_order_and_bad_resets_are_refused(make):
    env = make(render_mode="rgb_array")
    for call in (
        lambda: env.step([0]),
        env.snapshot,
        env.rewind,
        env.what_if,
        env.render,
        env.state,
    ):
        with pytest.raises(ResetNeeded):
            call()
    for arguments in ({"seed": -1}, {"seed": 1.5}, {"options": {"division": "A"}}):
        with pytest.raises(InputError):
            env.reset(**arguments)


def test_rendering_needs_no_display_and_changes_nothing(no_display):
    env = PlaySelectionEnv(render_mode="rgb_array")
    envs = PlaySelectionVectorEnv(2, render_mode="rgb_array")
    env.reset(seed=1), envs.reset(seed=0)
    state, picture = env.batch.save(), env.render()
    assert env.batch.save() == state
    assert (picture.dtype, picture.shape[2]) == (np.uint8, 3)
    assert [np.array_equal(one, picture) for one in envs.render()] == [False, True]
    env.step(0)
    assert not np.array_equal(env.render(), picture)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_human_mode_with_no_display_says_so_once_and_plays_on(no_display, caplog):
    env = PlaySelectionEnv(render_mode="human")
    env.reset(seed=0)
    assert env.step(0)[4]["sim_time"] > 0
    assert caplog.text.count("no display") == 1


def test_an_env_that_does_not_render_imports_neither_pygame_nor_torch():
    script = "import sys, ssl_gym.env; sys.exit(bool({'pygame', 'torch'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_loaded_policy_answers_one_observation_as_it_does_a_batch():
    policy, env = ssl_gym.load_policy("champion"), PlaySelectionEnv()
    seen = [env.reset(seed=0)[0]]
    for _ in range(40):
        seen.append(env.step(policy.choose(seen[-1]))[0])
    assert policy.plays == list(env.plays)
    assert [policy.choose(one) for one in seen] == policy.choose(np.array(seen)).tolist()
    assert policy.probabilities(seen[0]).sum() == pytest.approx(1)
    with pytest.raises(InputError, match="entries"):
        policy.choose(seen[0][1:])
    with pytest.raises(InputError, match="scripted is not a policy"):
        ssl_gym.load_policy("scripted")
