from dataclasses import replace

import numpy as np
import pytest
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv

from agents.coaching.coach import Kind
from sim.errors import InputError
from sim.referee.state import Phase
from sim.scenario import THEIRS
from ssl_gym import PlaySelectionEnv, RobotControlEnv
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.settings import load_settings
from ssl_gym.engine.setup import agent_coach
from ssl_gym.engine.statistics import ball_owners
from tests.training.tiny import GAME
from training import make_vec_env
from training.backends.shard import LocalShard


@pytest.fixture
def config(tmp_path):
    """Episodes that end both ways: by the final whistle, and by a time limit."""
    (tmp_path / "short.toml").write_text("[end]\nseconds = 3.5\n")
    (tmp_path / "both.toml").write_text('[mix]\nmatch = 1\n"short.toml" = 1\n')
    return {**GAME, "scenario": str(tmp_path / "both.toml")}


def test_it_matches_dummy_vec_env_step_for_step(config):
    ours = make_vec_env(5, seed=7, threads=2, config=config)
    theirs = DummyVecEnv([lambda: Monitor(PlaySelectionEnv(config=config))] * 5)
    theirs.seed(7)
    np.testing.assert_array_equal(ours.reset(), theirs.reset())
    endings = set()
    for actions in np.random.default_rng(0).integers(ours.action_space.n, size=(60, 5)):
        *arrays, infos = ours.step(actions)
        *expected_arrays, expected_infos = theirs.step(actions)
        for array, expected in zip(arrays, expected_arrays, strict=True):
            np.testing.assert_array_equal(array, expected, strict=True)
        for info, expected in zip(infos, expected_infos, strict=True):
            if "episode" in expected:
                episode, expected_episode = info.pop("episode"), expected.pop("episode")
                assert episode["l"] == expected_episode["l"]
                assert episode["r"] == pytest.approx(expected_episode["r"], abs=1e-5)
                assert sum(info.pop("episode_terms").values()) == pytest.approx(episode["r"])
                endings.add(info["TimeLimit.truncated"])
            np.testing.assert_equal(info, expected)
        assert ours.reset_infos == theirs.reset_infos
    assert endings == {True, False}
    np.testing.assert_array_equal(ours.reset(), theirs.reset())


@pytest.mark.parametrize("flat_info", [False, True])
def test_a_drills_infos_are_those_of_dummy_vec_env(flat_info):
    options = {"scenario": "keep_goal", "flat_info": flat_info}
    ours = make_vec_env(1, seed=7, env="robots", **options)
    theirs = DummyVecEnv([lambda: RobotControlEnv(**options)])
    theirs.seed(7), theirs.reset(), ours.reset()
    done = False
    while not done:
        np.testing.assert_equal(ours.reset_infos, theirs.reset_infos)
        (*_, (done,), (info,)), (*_, (expected,)) = (
            envs.step(np.zeros((1, 6))) for envs in (ours, theirs)
        )
        np.testing.assert_equal({key: info[key] for key in expected}, expected)
    assert {"is_success", "robots", "episode"} <= info.keys()
    assert ("episode_terms/goal" in info) == flat_info != ("episode_terms" in info)


@pytest.mark.parametrize("actions", [[0], [0, 99], [0, -1], [0.5, 1.0]])
def test_bad_actions_are_refused(actions):
    env = make_vec_env(2, config=GAME)
    env.reset()
    with pytest.raises(InputError, match="action"):
        env.step(np.array(actions))


def open_arena(config, opponent, count, hold=1, lean=False):
    settings = load_settings(config)
    agent = replace(agent_coach(settings), hold=hold)
    shard = LocalShard(Batch(settings, (agent, opponent), count), lean)
    shard.reset(np.arange(count))
    return shard


def test_a_held_play_earns_the_discounted_sum_and_stops_with_its_episode(config, tmp_path):
    unopposed = "[ball]\nposition = [-4, 2.8]\n[theirs]\ncount = 0\n[end]\nseconds = 3.5\n"
    (tmp_path / "short.toml").write_text(unopposed)
    config |= {"scenario": config["scenario"].replace("both", "short")}
    held = open_arena(config, load_coach("scripted"), 2, hold=4, lean=True)
    single, plays = open_arena(config, load_coach("scripted"), 2), np.array([0, 1])
    discount = held.batch.settings.reward.discount
    for length in (4, 3):
        outcome, steps = held.step(plays), [single.step(plays) for _ in range(length)]
        expected = sum(discount**index * step.rewards for index, step in enumerate(steps))
        np.testing.assert_allclose(outcome.rewards, expected, atol=1e-6)
        np.testing.assert_array_equal(outcome.observations, steps[-1].observations)
        assert len(outcome.infos) == outcome.dones.sum() == (2 if length == 3 else 0)
        assert outcome.steps.tolist() == [length] * 2


def test_a_held_play_ends_just_when_the_ball_changes_hands_or_play_stops():
    """The same matches, played step by step, say when each hold should have ended."""
    count, hold = 400, 8
    held, single = (
        open_arena({"scenario": "open_play"}, load_coach("scripted"), count, steps, lean=True)
        for steps in (hold, 1)
    )
    plays, matches, seen = np.zeros(count, int), single.batch.matches, []
    for _ in range(hold + 1):
        phases = matches["teams"]["situation"]["phase"][np.arange(count), matches["us"]]
        control = single.batch.reports["observations"]["v1"]["control"][:, 0]
        seen.append((ball_owners(control), phases == Phase.RUNNING))
        assert not single.step(plays).dones.any()
    owners, running = map(np.array, zip(*seen, strict=True))
    taken, stopped = (owners != owners[0]) & (owners != 0), running[0] & ~running
    ends = taken | stopped
    ends[hold] = True
    lengths = ends.argmax(axis=0)
    assert (held.step(plays).steps == lengths).all()
    np.testing.assert_array_equal(held.batch.matches["steps"], lengths)
    early = np.flatnonzero(lengths < hold)
    causes = {(taken[lengths[one], one], stopped[lengths[one], one]) for one in early}
    assert causes >= {(True, False), (False, True)} and len(early) < count


class Stubborn:
    def __init__(self, play):
        self.play, self.batch_sizes = play, []

    def choose(self, observations):
        assert observations.any(axis=1).all()
        self.batch_sizes.append(len(observations))
        return np.full(len(observations), self.play)


def test_each_pool_member_is_asked_once_a_step_and_matches_meet_them_in_turn(config):
    config |= {"scenario": config["scenario"].replace("both", "short")}
    shard = open_arena(config, Coach("pool", Kind.CALLER, load_coach("random").playbook), 6)
    pool = [Stubborn(1), Stubborn(2)]
    shard.set_pool(pool)
    called = []
    for _ in range(8):
        shard.step(np.zeros(6, int))
        called.append(shard.batch.requests["plays"][:, THEIRS].tolist())
    assert called == [[1, 2] * 3] * 7 + [[2, 1] * 3]
    assert [member.batch_sizes for member in pool] == [[3] * 8] * 2
