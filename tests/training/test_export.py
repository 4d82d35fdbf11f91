"""Models from a user's own script: exported faithfully, or refused with the way out."""

import json
import zipfile

import gymnasium
import numpy as np
import pytest
import sb3_contrib
import torch
from gymnasium.wrappers import FrameStackObservation, NormalizeObservation, TransformObservation
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.common.vec_env import VecNormalize

import ssl_gym
from agents.playbook import load_playbook
from ssl_gym.coaches.loading import load_coach
from ssl_gym.envs.spaces import PLAYBOOK_LABEL
from tests.training.tiny import one_line
from training import export, make_vec_env, network

QUICK = {"n_steps": 16, "batch_size": 16, "n_epochs": 1, "seed": 0}


class Gated(BaseFeaturesExtractor):
    def __init__(self, space):
        super().__init__(space, 8)
        self.value, self.gate = (torch.nn.Linear(space.shape[0], 8) for _ in range(2))
        self.norm, self.drop = torch.nn.LayerNorm(8), torch.nn.Dropout(0.5)

    def forward(self, seen):
        return self.drop(self.norm(self.value(seen) * self.gate(seen).sigmoid()))


class Moody(Gated):
    """It branches on its input, which an export cannot follow."""

    def forward(self, seen):
        return super().forward(seen) * (1 if seen.abs().sum() > 0 else -1)


def single():
    return gymnasium.make("ssl_gym:SSLPlaySelection-v0", scenario="open_play")


def batch(**options):
    return make_vec_env(2, seed=0, threads=1, scenario="open_play", **options)


@pytest.fixture(scope="module")
def seen():
    return network.real_observations(load_coach("random"), matches=3, steps=60)[1::2]


@pytest.fixture
def exported(tmp_path):
    def run(model, *options):
        model.save(tmp_path / "model.zip")
        arguments = tmp_path / "model.zip", tmp_path / "model.onnx", *options
        failed = export.main([*map(str, arguments)])
        assert (tmp_path / "model.onnx").exists() != bool(failed)
        return None if failed else ssl_gym.load_policy(tmp_path / "model.onnx")

    return run


MODELS = {
    "gelu": lambda: A2C("MlpPolicy", batch(), policy_kwargs={"activation_fn": torch.nn.GELU}),
    "extractor": lambda: PPO(
        "MlpPolicy",
        batch(),
        policy_kwargs={"features_extractor_class": Gated, "share_features_extractor": False},
    ),
    "dqn": lambda: DQN("MlpPolicy", single(), buffer_size=99).learn(20),
    "qrdqn": lambda: sb3_contrib.QRDQN("MlpPolicy", batch(), buffer_size=99),
    "trpo": lambda: sb3_contrib.TRPO("MlpPolicy", batch()),
    "ars": lambda: sb3_contrib.ARS("MlpPolicy", batch(), zero_policy=False),
    "masked": lambda: sb3_contrib.MaskablePPO(
        "MlpPolicy", ActionMasker(single(), lambda _: np.ones(12, bool))
    ),
    "scaled rewards": lambda: PPO(
        "MlpPolicy", VecNormalize(batch(), norm_obs=False), **QUICK
    ).learn(32),
}


@pytest.mark.parametrize("name", MODELS)
def test_any_feed_forward_policy_is_exported(name, exported, seen, capsys):
    torch.manual_seed(0)
    model = MODELS[name]()
    assert (exported(model).choose(seen) == model.predict(seen, deterministic=True)[0]).all()
    assert not capsys.readouterr().err


def test_vec_normalize_is_folded_in_and_never_left_out(exported, seen, tmp_path, capsys):
    env = VecNormalize(batch(), clip_obs=2.0)
    model = PPO("MlpPolicy", env, **QUICK).learn(64)
    env.save(statistics := tmp_path / "statistics.pkl")
    assert exported(model) is None and "--normalize" in one_line(capsys)
    assert exported(model, "--normalize", tmp_path / "model.zip") is None
    assert "not a file that VecNormalize" in one_line(capsys)
    plain = PPO("MlpPolicy", batch(), **QUICK).learn(32)
    assert exported(plain, "--normalize", statistics) is None
    assert "leave out --normalize" in one_line(capsys)
    meant = model.predict(env.normalize_obs(seen), deterministic=True)[0]
    assert (exported(model, "--normalize", statistics).choose(seen) == meant).all()


def transformed(change):
    return lambda env: TransformObservation(env, change, env.observation_space)


WRAPPERS = {
    "normalised": NormalizeObservation,
    "stacked": lambda env: FrameStackObservation(env, 2),
    "halved": transformed(lambda seen: seen / 2),
    "reversed": transformed(lambda seen: seen[::-1].copy()),
    "one entry hidden": transformed(lambda seen: seen * (np.arange(len(seen)) != 0)),
}


@pytest.mark.parametrize("name", WRAPPERS)
def test_changed_observations_are_refused(name, exported, capsys):
    assert exported(PPO("MlpPolicy", WRAPPERS[name](single()), **QUICK).learn(16)) is None
    assert "Python coach" in one_line(capsys)


def test_what_a_policy_file_cannot_hold_is_refused(exported, capsys):
    moody = PPO("MlpPolicy", batch(), policy_kwargs={"features_extractor_class": Moody})
    for model in (sb3_contrib.RecurrentPPO("MlpLstmPolicy", batch()), moody):
        assert exported(model) is None
        line = one_line(capsys)
        assert "Python coach" in line and "damaged" not in line


def test_a_model_keeps_the_plays_that_it_learned(exported, tmp_path, capsys):
    names = list(load_playbook().names)
    for file, listed in (("mine.toml", names[::-1]), ("other.toml", names)):
        (tmp_path / file).write_text(f"include = {json.dumps(listed)}\n")
    model = PPO("MlpPolicy", batch(playbook=tmp_path / "mine.toml"))
    assert exported(model, "--playbook", tmp_path / "other.toml") is None
    assert "other plays" in one_line(capsys)
    assert exported(model).plays == names[::-1]
    delattr(model.action_space, PLAYBOOK_LABEL)  # as in a model of release 0.1
    assert exported(model).plays == names and "playbook is assumed" in one_line(capsys)
    assert exported(model, "--playbook", tmp_path / "mine.toml").plays == names[::-1]


def test_a_whole_file_that_will_not_load_is_not_called_damaged(tmp_path, capsys):
    with zipfile.ZipFile(tmp_path / "model.zip", "w") as archive:
        archive.writestr("data", "{}")
    assert export.main([str(tmp_path / "model.zip"), str(tmp_path / "model.onnx")]) == 2
    assert "whole, but cannot be loaded" in one_line(capsys)
