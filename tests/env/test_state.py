"""`state()`, and what `reset` and a vector env can be asked."""

import dataclasses

import gymnasium
import numpy as np
import pytest

from ssl_gym import ENV_ID, InputError, PlaySelectionEnv, PlaySelectionVectorEnv
from tests.env.support import actions, exact, play, short

STAGED = {
    "ball": {"position": (1, -0.5), "velocity": (0.3, 0)},
    "ours": {"count": 2, "robots": [{"id": 9, "position": (-2, 1), "heading": 0.5}]},
    "theirs": {"count": 1, "robots": [{"id": 4, "position": (3, -2), "heading": -2}]},
}


@pytest.mark.parametrize("truth", [False, True])
def test_we_attack_plus_x_from_either_end_and_robots_go_by_id(truth):
    env, ends = PlaySelectionEnv(realism="none"), set()
    for seed in range(6):
        observation, _ = env.reset(seed=seed, options={"scenario": STAGED})
        state = env.state(truth)
        ends.add(env.batch.matches[0].game.referee.blue_end)
        np.testing.assert_allclose(state.ball, [1, -0.5, 0, 0.3, 0, 0], atol=1e-6)
        np.testing.assert_allclose(state.ours[9], [-2, 1, 0.5, 0, 0, 0], atol=1e-6)
        np.testing.assert_allclose(state.theirs[4], [3, -2, -2, 0, 0, 0], atol=1e-6)
        assert state.ours_present.sum() == 2 and state.theirs_present.nonzero()[0] == [4]
        assert not state.ours[~state.ours_present].any()
        assert state.ball.dtype == state.ours.dtype == np.float32
        np.testing.assert_array_equal(state.observation, observation)
    assert ends == {-1, 1}


def test_the_rest_of_a_state():
    env = PlaySelectionEnv(division="A", opponent="idle")
    env.reset(seed=0, options={"scenario": "corner_against"})
    assert env.state().referee == "stop" and env.state().play == -1
    env.step(7)
    state = env.state()
    assert (state.referee, state.plays[state.play]) == ("their_free_kick", "high_press")
    assert state.field == (12, 9, 1.8, 1.8, 3.6)
    assert state.roles[0] == "keeper" and list(state.roles).count("striker") == 1
    assert set(state.roles[state.ours_present]) > {"blocker"} and not any(state.roles[11:])
    env.reset(seed=0)
    steps = 0
    while not env.state().score.any():
        info, steps = env.step(0)[-1], steps + 1
    assert tuple(env.state().score) == info["score"] == (1, 0)
    assert env.state().time_left == pytest.approx(600 - steps / 2, abs=0.1)


def test_has_ball_names_the_holder():
    env, holder = PlaySelectionEnv(opponent="idle", realism="none"), {"id": 3, "position": (0, 0)}
    ours = {"count": 1, "robots": [holder | {"heading": np.pi}]}
    env.reset(seed=0, options={"scenario": {"ball": {"position": (-0.1, 0)}, "ours": ours}})
    assert not env.state().has_ball.any()
    env.step(0)
    assert [env.state(truth).has_ball.nonzero()[0].tolist() for truth in (0, 1)] == [[3], [3]]


def test_the_belief_is_near_the_truth_and_both_are_copies():
    env = PlaySelectionEnv()
    env.reset(seed=1)
    play(env, actions(20))
    before, believed, true = env.batch.save(), env.state(), env.state(truth=True)
    assert 0 < abs(believed.ours - true.ours)[:, :2].max() < 0.25
    expected = exact(dataclasses.asdict(believed))
    for state in (believed, true):
        for value in vars(state).values():
            if isinstance(value, np.ndarray):
                value[...] = 1
        state.plays.clear()
    assert env.batch.save() == before and exact(dataclasses.asdict(env.state())) == expected


@pytest.mark.parametrize("truth", [False, True])
def test_a_vector_state_stacks_the_single_ones(truth):
    envs, env, plays = PlaySelectionVectorEnv(3), PlaySelectionEnv(), actions(12, 3)
    envs.reset(seed=5)
    env.reset(seed=7)
    play(envs, plays)
    play(env, plays[:, 2])
    many, one = vars(envs.state(truth)), vars(env.state(truth))
    assert (many.pop("plays"), many.pop("field")) == (one["plays"], one["field"])
    for name, values in many.items():
        assert len(values) == 3
        np.testing.assert_array_equal(values[2], one[name], name)


def test_a_scenario_holds_for_one_episode_and_can_be_rewound(tmp_path):
    env, plain, plays = PlaySelectionEnv(), PlaySelectionEnv(), actions(25)
    (file := tmp_path / "mine.toml").write_text("[ball]\nposition = [2, 1]\n")
    start = exact(env.reset(seed=1, options={"scenario": file}))
    assert env.state(truth=True).ball[:2].tolist() == [2, 1]
    first = play(env, plays)
    assert exact(env.rewind(25)) == start and play(env, plays) == first
    plain.reset(seed=1)
    assert exact(env.reset()) == exact(plain.reset())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scenario": "corner"}, "corner_for"),
        ({"scenario": {"bal": {}}}, "did you mean 'ball'"),
        ({"scenario": 3}, "a name or a file"),
        ({"division": "A"}, "choose from: scenario"),
        ({"reset_mask": [True]}, "2 bools"),
        ({"reset_mask": [0, 1]}, "2 bools"),
        ("corner_for", "a dict"),
    ],
)
def test_bad_options_change_nothing(options, words):
    envs = PlaySelectionVectorEnv(2)
    envs.reset(seed=0)
    before = envs.batch.save()
    with pytest.raises(InputError, match=words):
        envs.reset(options=options)
    assert envs.batch.save() == before


def test_a_mask_resets_only_its_envs():
    envs, mask = PlaySelectionVectorEnv(3, config=short(6)), np.array([False, True, False])
    envs.reset(seed=0)
    for action in actions(5, 3):
        before = envs.step(action)[0]
    after, infos = envs.reset(seed=10, options={"reset_mask": mask, "scenario": "goal_up"})
    np.testing.assert_array_equal(after[~mask], before[~mask])
    single = PlaySelectionEnv(config=short(6)).reset(seed=11, options={"scenario": "goal_up"})
    np.testing.assert_array_equal(after[1], single[0])
    assert infos["_sim_time"].tolist() == mask.tolist()
    first = play(envs, actions(40, 3))
    envs.rewind(40)
    assert play(envs, actions(40, 3)) == first


def test_max_episode_steps_truncates_as_in_a_single_env():
    envs = gymnasium.make_vec(f"ssl_gym:{ENV_ID}", 2, max_episode_steps=3)
    envs.reset(seed=0)
    steps = [envs.step(np.zeros(2, int)) for _ in range(8)]
    assert [step[3].all() for step in steps] == [False, False, True, False] * 2
    assert not any(step[2].any() for step in steps) and steps[2][-1]["_metrics"].all()
    envs.unwrapped.rewind(2)
    assert exact(envs.step(np.zeros(2, int))) == exact(steps[6])
    with pytest.raises(InputError, match="max_episode_steps"):
        PlaySelectionVectorEnv(2, max_episode_steps=0)
