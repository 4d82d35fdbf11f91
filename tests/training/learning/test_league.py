"""Best responses, and the other division."""

import pytest

from ssl_gym.coaches.policy import Policy
from tests.training.learning.test_train import OPEN_GOAL, TWO_PLAYS
from tests.training.tiny import resume, train_in, write_config
from training import make_vec_env
from training.backends.backend import LocalBackend
from training.learning import algorithms, league, trainer
from training.learning.checkpoints import load_checkpoint
from training.learning.config import load_plan
from training.learning.run_folder import RunFolder

LEAGUE = {"self_play": 0.5, "response_every": 128, "response_steps": 128}


@pytest.mark.slow
@pytest.mark.parametrize(("goal", "play"), [(1, "go"), (-1, "stay")])
def test_a_best_response_learns_and_leaves_the_learner_alone(goal, play, tmp_path):
    (tmp_path / "plays.toml").write_text(TWO_PLAYS)
    (tmp_path / "chance.toml").write_text(OPEN_GOAL)
    game = {"playbook": "plays.toml", "scenario": "chance.toml", "reward": {"goal": goal}}
    values = {"response_steps": 1536, "envs": 8, "hold": 4, "net": [32], "learning_rate": 0.01}
    config = write_config(tmp_path / "config.toml", game, **values)
    plan, env = load_plan("ppo", {"config": config}), make_vec_env(16, seed=1, config=config)
    learner = algorithms.new_model(plan.train, env)
    before = learner.policy.parameters_to_vector()
    response = league.best_response(plan, learner, LocalBackend(1), lambda: False)
    assert {response.plays[index] for index in response.choose(env.reset())} == {play}
    assert (learner.policy.parameters_to_vector() == before).all()


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["ppo", "ppo --overlap", "dqn"])
def test_best_responses_meet_the_latest_policy_and_join_the_pool(algorithm, tmp_path, monkeypatch):
    rivals, open_env = [], league.open_env

    def noting(plan, opponents, backend):
        rivals.append(opponents[0].policy.digest)
        assert rivals[-1] == Policy.load(tmp_path / "run/policy.onnx").digest
        return open_env(plan, opponents, backend)

    monkeypatch.setattr(league, "open_env", noting)
    algorithm, *options = algorithm.split()
    values = LEAGUE | ({"warm_up": 16, "batch_size": 16} if algorithm == "dqn" else {})
    assert train_in(tmp_path, *options, algorithm=algorithm, steps=320, **values) == 0
    pool = {one.digest for one in load_checkpoint(tmp_path / "run/model.zip").pool}
    assert len(set(rivals)) == 2 and len(pool - set(rivals)) == 3


def test_a_share_of_a_stored_run_plays_in_the_other_division(tmp_path):
    assert (
        train_in(tmp_path, game={"robots": {}, "scenario": "match"}, other_division=0.25, steps=1)
        == 0
    )
    plan = RunFolder(tmp_path / "run").plan("ppo")
    env = league.open_env(plan, [plan.opponent("idle")], LocalBackend(1))
    env.reset()
    robots = [shard.batch.states(0).ours_present.sum(axis=1).tolist() for shard in env.shards]
    assert robots == [[6] * 3, [6] * 9, [11] * 4]
    assert [shard.batch.settings.world for shard in env.shards] == ["varied", "standard", "varied"]


@pytest.mark.parametrize("game", [{"world": "robocup"}, {"robots": {"max_speed": 1.0}}])
def test_a_world_of_ones_own_is_never_mixed_with_the_standard_one(game):
    config = game | {"train": {"standard_world": 0.5}}
    assert load_plan("ppo", {"config": config}).train.standard_world == 0


@pytest.mark.slow
def test_a_run_that_is_stopped_in_a_best_response_drops_it_and_resumes(tmp_path, monkeypatch):
    def interrupted(plan, learner, backend, stopped):
        stopped.__self__.set()
        return league.best_response(plan, learner, backend, stopped)

    with monkeypatch.context() as patch:
        patch.setattr(trainer, "best_response", interrupted)
        assert train_in(tmp_path, steps=400, **LEAGUE) == 130
    assert len(load_checkpoint(tmp_path / "run/model.zip").pool) == 1
    assert resume(tmp_path / "run") == 0
    assert len(load_checkpoint(tmp_path / "run/model.zip").pool) > 1
