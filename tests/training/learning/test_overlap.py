"""`train ppo --overlap`: rollouts that a copy of the policy plays while the learner updates."""

import gymnasium
import numpy as np
import pytest
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.buffers import RolloutBuffer

from tests.training.tiny import GAME, TRAIN, one_line, resume, train_in
from training.backends.backend import LocalBackend
from training.learning import algorithms
from training.learning.config import load_plan
from training.learning.league import open_env
from training.learning.overlap import discount_by_length, sampling_policy


def learner(env="plays", overlap=True, **values):
    plan = load_plan("ppo", {"config": GAME | {"train": TRAIN | values}}, env=env, overlap=overlap)
    opponents = [plan.opponent(name) for name in plan.train.opponents]
    return algorithms.new_model(plan.train, open_env(plan, opponents, LocalBackend(1)))


@pytest.mark.parametrize("env", ["plays", "robots"])
def test_the_workers_copy_draws_as_the_policy_does(env):
    policy = learner(env, net=[8, 8]).policy
    policy.action_net.weight.data *= 100  # it begins nearly even
    rng = np.random.default_rng(0)
    seen = np.repeat(rng.normal(size=(1, *policy.observation_space.shape)), 4000, axis=0)
    actions, logs = sampling_policy(policy).draw(seen.astype(np.float32), rng)
    _, expected, entropy = policy.evaluate_actions(torch.tensor(seen), torch.tensor(actions))
    assert logs == pytest.approx(expected.detach().numpy(), abs=1e-4)
    assert -logs.mean() == pytest.approx(entropy.mean().item(), abs=0.1)


def test_the_buffer_is_what_stable_baselines_makes_of_the_same_actions(monkeypatch):
    values = {"rollout": 40, "opponents": ["scripted", "idle"]}
    ours, theirs = learner(**values), learner(overlap=False, **values)
    for model in (ours, theirs):
        model.policy.value_net.weight.data *= 100
        monkeypatch.setattr(model, "train", lambda: None)
    ours.learn(1)
    actions, policy = iter(torch.tensor(ours.rollout_buffer.actions[..., 0])), theirs.policy

    def replayed(seen):
        action = next(actions)
        return action, *policy.evaluate_actions(seen, action)[:2]

    monkeypatch.setattr(policy, "forward", replayed)
    theirs.learn(1)
    assert ours.rollout_buffer.episode_starts.sum() > 16
    for name in ("observations", "rewards", "log_probs", "advantages", "returns"):
        got, expected = (getattr(model.rollout_buffer, name) for model in (ours, theirs))
        np.testing.assert_allclose(got, expected, atol=1e-5, err_msg=name)


def test_a_sample_that_ends_early_is_discounted_by_its_length():
    space, lengths = gymnasium.spaces.Box(0, 1), np.array([[1, 8], [4, 2]])
    buffer = RolloutBuffer(2, space, space, gamma=0.9**8, gae_lambda=0, n_envs=2)
    buffer.rewards[:], buffer.values[1] = 1, 10
    discount_by_length(buffer, lengths / 8, torch.tensor([5.0, 5.0]), np.array([False, True]))
    expected = [[1 + 0.9 * 10, 1 + 0.9**8 * 10], [1 + 0.9**4 * 5, 1]]
    np.testing.assert_allclose(buffer.returns, expected, rtol=1e-6)


@pytest.mark.slow
def test_a_run_resumes_as_it_began_and_plain_ppo_opens_it(tmp_path):
    assert train_in(tmp_path, "--overlap", self_play=0.5) == 0
    assert "overlap = true" in (tmp_path / "run/settings.toml").read_text()
    assert resume(tmp_path / "run", "--steps", 512) == 0
    assert PPO.load(tmp_path / "run/model.zip").num_timesteps == 512


def test_other_learners_refuse_it(tmp_path, capsys):
    assert train_in(tmp_path, "--overlap", algorithm="a2c") == 2
    assert "is for ppo" in one_line(capsys)
