"""`--start`."""

import numpy as np
import pytest
import torch
from stable_baselines3 import PPO

import ssl_gym
from ssl_gym.coaches.loading import SHIPPED, load_coach
from tests.env.support import linear_coach
from tests.training.tiny import GAME, one_line, train_in
from training import make_vec_env
from training.exporting.network import real_observations
from training.learning import imitation, trainer
from training.learning.start import load_start

STILL = {"learning_rate": 1e-12, "final_learning_rate": 0, "steps": 1}
FULL_TEAMS = {"robots": {"count": 6}, "rules": {"half_seconds": 5}}


@pytest.fixture(autouse=True)
def short_lessons(monkeypatch):
    for name, value in {"MATCHES": 32, "STEPS": 60, "UPDATES": 300, "LEARNING_RATE": 0.02}.items():
        monkeypatch.setattr(imitation, name, value)


@pytest.fixture(scope="module")
def seen():
    return real_observations(load_coach("random"), 8, 16)


def started(folder, start, *options, **values):
    assert train_in(folder, "--start", start, "--seed", 5, *options, **STILL | values) == 0
    return ssl_gym.load_policy(folder / "run")


@pytest.mark.slow
@pytest.mark.parametrize("file", ["", "model.zip", "policy.onnx"])
def test_a_network_of_the_same_shape_is_taken_over(file, finished_run, tmp_path, seen):
    old, new = ssl_gym.load_policy(finished_run), started(tmp_path, finished_run / file)
    np.testing.assert_allclose(new.scores(seen), old.scores(seen), atol=1e-6)
    critics = [
        PPO.load(run / "model.zip").policy.value_net for run in (finished_run, tmp_path / "run")
    ]
    assert torch.allclose(critics[0].weight, critics[1].weight) == (file != "policy.onnx")


def test_the_champions_plays_are_matched_by_name_and_a_new_one_waits_its_turn(
    tmp_path, seen, caplog, monkeypatch
):
    monkeypatch.setattr(trainer, "real_observations", real_observations)  # all, for a fair mix
    champion = ssl_gym.load_policy("champion")
    dropped, *kept = champion.plays
    (tmp_path / "mine.toml").write_text(f"include = {kept[::-1]}\nplays.new.roles = ['wall']")
    weights = load_start(SHIPPED["champion"], load_coach("champion")).weights
    net = [len(bias) for name, bias in weights.items() if name.endswith("bias")][:-1]
    policy = started(tmp_path, "Champion", "--playbook", tmp_path / "mine.toml", net=net)
    assert policy.plays == [*kept[::-1], "new"] and f"New: new. Dropped: {dropped}" in caplog.text
    np.testing.assert_allclose(
        policy.scores(seen)[:, -2::-1], champion.scores(seen)[:, 1:], atol=1e-4
    )
    assert (policy.choose(seen) != len(kept)).all()
    assert policy.scores(seen)[:, -1].mean() > policy.scores(seen)[:, :-1].mean()
    shares = np.linalg.lstsq(policy.scores(seen)[:, :-1], policy.scores(seen)[:, -1], None)[0]
    assert shares.min() > -0.02 and shares.sum() == pytest.approx(1, abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["a2c", "dqn"])
def test_another_network_learns_to_imitate(algorithm, tmp_path, seen, capsys):
    (tmp_path / "own.onnx").write_bytes((teacher := linear_coach().policy).model)
    policy = started(
        tmp_path, tmp_path / "own.onnx", algorithm=algorithm, game=FULL_TEAMS, net=[32]
    )
    theirs = teacher.choose(seen)
    assert np.mean(policy.choose(seen) == theirs) > np.bincount(theirs).max() / len(theirs) + 0.1
    assert "imitated" in capsys.readouterr().out


@pytest.mark.slow
def test_equal_shapes_with_another_activation_are_not_taken_for_the_same_network(tmp_path, capsys):
    network = {"net_arch": [8], "activation_fn": torch.nn.ReLU}
    model = PPO("MlpPolicy", make_vec_env(2, config=GAME), policy_kwargs=network, seed=0)
    model.policy.action_net.weight.data *= 100
    model.save(tmp_path / "own.zip")
    started(tmp_path, tmp_path / "own.zip")
    assert "imitated" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "net", "error"), [("ppo", [128, 128], 1e-5), ("sac", [32], 0.4)]
)
def test_a_skill_starts_from_a_skill(algorithm, net, error, tmp_path):
    options = "--env", "robots", "--scenario", "keep_goal"
    more = {"buffer_size": 1000} if algorithm == "sac" else {}
    policy = started(tmp_path, "example_skill", *options, algorithm=algorithm, net=net, **more)
    seen = make_vec_env(32, seed=0, env="robots", scenario="keep_goal", threads=1).reset()
    theirs = ssl_gym.load_policy("example_skill").act(seen)
    assert np.abs(policy.act(seen) - theirs).mean() < error * np.abs(theirs).mean()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("scripted", "give champion, champion_robocup, example_skill, a policy file"),
        ("example_skill", "is for --env robots"),
        ("champion --env robots", "is for --env plays"),
        ("example_skill --env robots --robots 2", "another number of robots"),
        ("champion --playbook one.toml", "none of its plays"),
        ("one.toml", "not an ONNX file"),
        (".", "policy.onnx: No such file"),
    ],
)
def test_a_start_that_will_not_do_gets_one_line(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "one.toml").write_text("plays.only.roles = ['wall']")
    assert train_in(tmp_path, "--start", *arguments.split()) == 2
    assert words in one_line(capsys) and not (tmp_path / "run").exists()
