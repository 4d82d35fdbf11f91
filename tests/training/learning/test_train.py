import tomllib
from pathlib import Path

import numpy as np
import pytest
from stable_baselines3 import A2C, DQN, PPO
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from agents.coaching.styles import style_names
from ssl_gym.coaches.loading import load_coach
from ssl_gym.coaches.policy import Policy
from tests.training.tiny import GAME, one_line, train_in, write_config
from training import export, make_vec_env, train
from training.backends.shard import LocalShard
from training.exporting.network import check_export, real_observations, to_policy
from training.learning.checkpoints import load_checkpoint
from training.learning.config import load_plan
from training.learning.progress import Evaluation, Progress

ROOT = Path(__file__).parents[3]
TWO_PLAYS = """
[plays.go]
roles = ["supporter"]
shoot = 5
[plays.stay]
roles = ["wall"]
press = -1
shoot = 0
directness = 0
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
seconds = 2
goal = true
"""


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["ppo", "ppo --overlap", "a2c", "dqn"])
@pytest.mark.parametrize(("goal", "play"), [(1, "go"), (-1, "stay")])
def test_training_learns_what_the_reward_asks_for(algorithm, goal, play, tmp_path):
    """The same seed must end in opposite policies, so a lucky start cannot pass."""
    (tmp_path / "plays.toml").write_text(TWO_PLAYS)
    (tmp_path / "chance.toml").write_text(OPEN_GOAL)
    game = {"playbook": "plays.toml", "scenario": "chance.toml", "reward": {"goal": goal}}
    values = {
        "steps": 1536,
        "envs": 8,
        "hold": 4,
        "net": [32],
        "learning_rate": 0.01,
        "checkpoint_every": 9999,
    }
    if algorithm == "dqn":
        values |= {"warm_up": 64, "batch_size": 64, "buffer_size": 1000, "gradient_steps": 8}
    algorithm, *options = algorithm.split()
    assert train_in(tmp_path, *options, algorithm=algorithm, game=game, **values) == 0
    policy = Policy.load(tmp_path / "run/policy.onnx")
    starts = make_vec_env(16, seed=1, config=tmp_path / "config.toml").reset()
    assert {policy.playbook.names[index] for index in policy.choose(starts)} == {play}


def test_a_run_counts_the_steps_that_were_played(tmp_path, monkeypatch):
    played, step = [], LocalShard.step

    def counted(shard, plays):
        played.append((outcome := step(shard, plays)).steps.sum())
        return outcome

    monkeypatch.setattr(LocalShard, "step", counted)
    assert train_in(tmp_path, hold=6, steps=600) == 0
    assert PPO.load(tmp_path / "run/model.zip").num_timesteps == sum(played) >= 600
    assert min(played) < 6 * 16  # some plays were cut short


def test_a_run_folder_has_everything(finished_run):
    names = {"policy.onnx", "model.zip", "best.onnx", "best.zip", "curve.png", "settings.toml"}
    assert names < {path.name for path in finished_run.iterdir()}
    assert len(list(finished_run.glob("checkpoints/*.zip"))) == 3
    model, policy = PPO.load(finished_run / "model.zip"), load_coach(finished_run).policy
    assert model.num_timesteps == 512
    seen = real_observations(load_coach(finished_run), 4, 8)
    np.testing.assert_array_equal(policy.choose(seen), model.predict(seen, deterministic=True)[0])
    history = load_checkpoint(finished_run / "model.zip").history
    assert [one.steps for one in history.evaluations] == [256, 512]
    assert PPO.load(finished_run / "best.zip").num_timesteps == history.best.steps


def test_tensorboard_has_metrics_and_reward_terms(finished_run):
    logs = EventAccumulator(str(finished_run / "tensorboard")).Reload()
    wanted = "reward/goal reward/advance metrics/shots opponent_metrics/saves train/value_loss"
    assert set(wanted.split()) < set(logs.Tags()["scalars"])
    assert any(tag.startswith("metrics_plays/") for tag in logs.Tags()["scalars"])
    assert [event.step for event in logs.Scalars("evaluation/score_share")] == [256, 512]
    shares = [logs.Scalars(f"time/{part}_share")[-1].value for part in ("simulator", "learner")]
    assert min(shares) > 0 and sum(shares) == pytest.approx(1)


@pytest.mark.slow
def test_the_seed_fixes_the_policy_whatever_the_threads(tmp_path):
    policies = []
    for index, options in enumerate([(), ("--threads", 2), ("--seed", 1)]):
        (folder := tmp_path / str(index)).mkdir()
        assert train_in(folder, *options, steps=64) == 0
        policies.append((folder / "run/policy.onnx").read_bytes())
    assert policies[0] == policies[1] != policies[2]


@pytest.mark.slow
def test_periodic_evaluation_leaves_the_policy_as_it_would_be(tmp_path):
    policies = set()
    for every in (64, 9999):
        (folder := tmp_path / str(every)).mkdir()
        assert train_in(folder, evaluate_every=every) == 0
        policies.add((folder / "run/policy.onnx").read_bytes())
    assert len(policies) == 1


def test_an_opponent_named_twice_is_one_series_of_twice_the_length(finished_run, tmp_path, capsys):
    opponents = ["scripted", str(finished_run), "idle", "Scripted", str(finished_run)]
    assert train_in(tmp_path, opponents=opponents, steps=1) == 0
    table = capsys.readouterr().out.partition("goals a match\n")[2].partition("\n\n")[0]
    rows = [line.split() for line in table.splitlines()]
    played = [(Path(row[0]).name, sum(map(int, row[1:4]))) for row in rows]
    assert played == [("scripted", 4), ("opponent-2.onnx", 4), ("idle", 2)]


def test_runs_are_numbered_and_never_overwritten(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command = ["ppo", "--config", str(write_config(tmp_path / "c.toml", steps=1))]
    assert train.main(command) == train.main(command) == 0
    assert "ssl-gym evaluate runs/ppo-2" in capsys.readouterr().out
    before = Path("runs/ppo-1/model.zip").read_bytes()
    assert train.main([*command, "--out", "runs/ppo-1"]) == 2
    assert "--resume" in one_line(capsys)
    assert Path("runs/ppo-1/model.zip").read_bytes() == before


@pytest.mark.parametrize(
    ("config", "gamma"),
    [({}, 0.99), ({"train": {"Gamma": 0.9}}, 0.9), ({"reward": {"discount": 0.8}}, 0.8)],
)
def test_the_rewards_discount_is_the_learners(config, gamma):
    plan = load_plan("ppo", {"config": config})
    assert plan.game.reward.discount == plan.train.gamma == gamma


@pytest.mark.parametrize(
    ("reward", "weights"),
    [
        ({}, (0.2, 0.8)),
        ({"advance": 0}, (0.2, 0.8)),
        ({"goal": 2}, (2, 0)),
        ({"result": 1}, (1, 0)),
    ],
)
def test_training_pays_for_chances_unless_told_what_to_pay_for(reward, weights):
    paid = load_plan("ppo", {"config": {"reward": reward}}).game.reward
    assert (paid.goal, paid.chances) == weights


def test_training_is_on_the_mix_and_judged_on_matches_unless_a_scenario_is_given():
    usual, own = load_plan("dqn", {}), load_plan("dqn", {"scenario": "penalty"})
    assert (usual.game.scenario, usual.test_game.scenario) == ("mix", "match")
    assert own.game.scenario == own.test_game.scenario == "penalty"


@pytest.mark.parametrize("name", ["champion", "champion_robocup"])
def test_a_champion_was_trained_by_its_recipe(name):
    recipe, coach = load_plan("ppo", {"config": ROOT / f"training/{name}.toml"}), load_coach(name)
    assert (coach.hold, coach.observation) == (recipe.train.final_hold, recipe.game.observation)
    assert "division_b" not in recipe.train.opponents


def test_the_example_league_leaves_two_styles_to_hold_out():
    plan = load_plan("ppo", {"config": ROOT / "training/league.toml"})
    met = {style for name in plan.train.opponents for style in load_coach(name).styles}
    assert set(style_names()) - met == {"direct", "wingers"}


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"learning_rat": 0.1}, "did you mean 'learning_rate'"),
        ({"learning_rate": float("nan")}, "learning_rate: input should be a finite number"),
        ({"envs": -1}, "train: envs"),
        ({"envs": 20_000, "rollout": 20_000}, "envs times rollout"),
        ({"envs": 1, "self_play": 0.5}, "too few"),
        ({"response_every": 100}, "give self_play too"),
        ({"buffer_size": 10}, "unknown key 'buffer_size'"),
        ({"opponents": ["nobody"]}, "unknown coach"),
        ({"gamma": 0.5, "game": {"reward": {"discount": 0.9}}}, "differs from reward.discount"),
        ({"game": {"scenario": "missing.toml"}}, "missing.toml"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_no_folder(values, words, tmp_path, capsys):
    assert train_in(tmp_path, **values) == 2
    assert words in one_line(capsys)
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_the_stored_settings_repeat_the_run(finished_run, tmp_path):
    options = ["--config", str(finished_run / "settings.toml"), "--out", str(tmp_path)]
    assert tomllib.loads((finished_run / "settings.toml").read_text())["scenario"] == "mix"
    assert train.main(["ppo", *options]) == 0
    assert (tmp_path / "policy.onnx").read_bytes() == (finished_run / "policy.onnx").read_bytes()


def test_export_gives_the_runs_policy(finished_run, tmp_path):
    assert export.main([str(finished_run / "model.zip"), str(tmp_path / "p.onnx")]) == 0
    assert (tmp_path / "p.onnx").read_bytes() == (finished_run / "policy.onnx").read_bytes()


@pytest.mark.parametrize("learner", [PPO, A2C, DQN])
def test_a_model_from_the_users_own_script_exports(learner, tmp_path):
    (tmp_path / "plays.toml").write_text(TWO_PLAYS)
    env = make_vec_env(2, config=GAME, playbook=tmp_path / "plays.toml")
    learner("MlpPolicy", env, seed=0).save(tmp_path / "own.zip")
    files = [str(tmp_path / "own.zip"), str(tmp_path / "own.onnx")]
    for options in ([], ["--playbook", str(tmp_path / "plays.toml")]):
        assert export.main([*files, *options]) == 0
        assert Policy.load(files[1]).playbook.names == ("go", "stay")


def test_the_export_check_notices_another_network(finished_run):
    checkpoint = load_checkpoint(finished_run / "model.zip")
    agent = load_coach(finished_run)
    policy = to_policy(checkpoint.model.policy, agent)
    checkpoint.model.policy.action_net.weight.data *= -1
    with pytest.raises(ValueError, match="differs"):
        check_export(checkpoint.model.policy, policy, real_observations(agent, 2, 4))


def test_a_table_for_the_other_env_and_the_settings_of_the_start_are_named(
    finished_run, tmp_path, caplog
):
    game = {"robot_reward": {"foul": 1}, "team": {"overshoot": False}}
    assert train_in(tmp_path, "--start", finished_run, game=game, steps=64) == 0
    table, start = caplog.messages
    assert table.endswith("[robot_reward] is not used with --env plays")
    assert start.endswith("here it has team.overshoot = False")


@pytest.mark.parametrize(("leads", "best"), [((1, 3, 2), 1), ((1, 3, 2.8), 2), ((3, 2.6, 2.2), 1)])
def test_the_best_checkpoint_is_the_latest_that_is_not_clearly_worse(leads, best):
    evaluations = [
        Evaluation(steps=index, score_share=0, interval=(0, 1), goal_difference=lead, error=0.5)
        for index, lead in enumerate(leads)
    ]
    assert Progress(evaluations=evaluations).best.steps == best
