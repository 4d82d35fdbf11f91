"""A policy decides in a match as it did in training."""

from dataclasses import replace

import numpy as np
import onnx
import pytest

import ssl_gym
from agents.coaching.coach import Kind
from sim.errors import InputError
from ssl_gym.coaches.loading import load_coach
from ssl_gym.coaches.policy import HOLD_KEY, Policy
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.settings import load_settings
from tests.env.support import exact, linear_coach, short
from tests.training.make_samples import SAMPLES
from tests.training.tiny import train_in
from training import export
from training.backends.shard import LocalShard
from training.learning.config import load_plan

FIRST_SAMPLE = SAMPLES / "run-checkpoint1-policy1-observation1"


@pytest.mark.parametrize("seed", range(3))
def test_a_deployed_policy_plays_the_very_match_that_its_learner_would(seed):
    coach, settings = replace(linear_coach(seed), hold=8), load_settings(short(60))
    learner = Coach("agent", Kind.CALLER, coach.playbook, hold=8)
    shard = LocalShard(Batch(settings, (learner, load_coach("scripted"))))
    outcome = shard.reset(np.array([seed]))
    for _ in range(25):
        outcome = shard.step(coach.policy.choose(outcome.observations))

    def deployed(hold):
        batch = Batch(settings, (replace(coach, hold=hold), load_coach("scripted")))
        batch.reset(seed)
        for _ in range(shard.batch.matches["steps"].item()):
            batch.step()
        return batch.save()

    assert deployed(8) == shard.batch.save() != deployed(1)


def test_a_hold_ends_when_play_stops_even_if_the_restart_is_ours():
    settings = load_settings(scenario="match")
    agent = Coach("agent", Kind.CALLER, load_coach("random").playbook, hold=60)
    batch = Batch(settings, (agent, load_coach("scripted")), 16)
    batch.reset(np.arange(16))
    seen, holds = batch.reports["observations"]["v1"][:, 0], batch.matches["holds"][:, 0]
    cases = 0
    for _ in range(200):
        batch.step(np.zeros(16, int))
        kept_ball = (holds["owner"] == 1) & holds["in_play"] & (seen["our_restart"] == 1)
        assert (batch.reports["held_plays"][kept_ball, 0] == -1).all()
        cases += kept_ball.sum()
    assert cases > 0


def test_an_opponent_that_holds_its_plays_rewinds_exactly():
    env = ssl_gym.PlaySelectionEnv(opponent=replace(linear_coach(), hold=8))
    env.reset(seed=0)
    first = [exact(env.step(0)) for _ in range(30)]
    env.rewind(17)
    assert [exact(env.step(0)) for _ in range(17)] == first[-17:]


def test_the_hold_goes_from_the_run_to_its_policy_and_through_export(tmp_path):
    assert train_in(tmp_path, hold=5, final_hold=9, steps=64) == 0
    assert export.main([str(tmp_path / "run"), str(tmp_path / "again.onnx")]) == 0
    assert load_coach(tmp_path / "run").hold == load_coach(tmp_path / "again.onnx").hold == 5


def test_ppo_shortens_its_holds_halfway_and_its_policy_keeps_the_short_one(tmp_path, monkeypatch):
    longest, step = [], LocalShard.step

    def noted(shard, plays):
        longest.append((outcome := step(shard, plays)).steps.max())
        return outcome

    monkeypatch.setattr(LocalShard, "step", noted)
    assert train_in(tmp_path, hold=6, final_hold=2, steps=3000, rollout=4) == 0
    assert max(longest[:4]) == 6 and max(longest[-4:]) == 2
    assert load_coach(tmp_path / "run").hold == 2


@pytest.mark.parametrize(("table", "holds"), [({}, [8, 3]), ({"Hold": 6}, [6, 6])])
def test_a_hold_that_is_given_alone_is_never_shortened(table, holds):
    train = load_plan("ppo", {"config": {"train": table}}).train
    assert [train.hold_at(steps) for steps in (0, train.steps)] == holds


def test_a_stored_policy_keeps_its_hold_and_one_without_is_asked_at_every_step():
    assert load_coach(f"{FIRST_SAMPLE}-hold").hold == 3
    assert load_coach(FIRST_SAMPLE).hold == 1


@pytest.mark.parametrize("hold", ["0", "61", "2.5", "", "many"])
def test_a_file_with_an_impossible_hold_is_refused(hold):
    model = onnx.load(FIRST_SAMPLE / "policy.onnx")
    model.metadata_props.add(key=HOLD_KEY, value=hold)
    with pytest.raises(InputError, match="its hold is"):
        Policy(model.SerializeToString())
