"""Whom a learner meets: the named opponents, the pool, and the best responses that join it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger

from ssl_gym.coaches.loading import policy_coach
from ssl_gym.coaches.policy import Policy
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.settings import Settings
from ssl_gym.evaluation.seeds import Purpose, first_seed
from training.backends.backend import Backend
from training.backends.shard import LocalShard
from training.exporting.network import to_policy
from training.learning import algorithms
from training.learning.config import PpoSettings, RunPlan
from training.learning.overlap import OverlappingVecEnv
from training.learning.vec_env import ShardedVecEnv

Group = tuple[Settings, Coach, int]  # so many matches of one game, against one opponent


def open_env(plan: RunPlan, opponents: Sequence[Coach], backend: Backend) -> ShardedVecEnv:
    """The training environment: the opponents in equal shares, the pool and the other division."""
    train, agent = plan.train, plan.agent
    shares = np.array_split(np.arange(train.ordinary_envs), len(opponents))
    groups: list[Group] = []
    for opponent, share in zip(opponents, shares, strict=True):
        repeated = groups and groups[-1][1].name == opponent.name  # one large batch is faster
        groups.append((plan.game, opponent, len(share) + (groups.pop()[2] if repeated else 0)))
    groups = [part for group in groups for part in _in_both_worlds(plan, *group)]
    if count := train.envs_for(train.self_play):
        groups.append((plan.game, replace(agent, name="pool"), count))
    if count := train.envs_for(train.other_division):
        groups.append((plan.other_game, opponents[0], count))
    shards = []
    for game, opponent, count in groups:
        parts = min(-(-count * backend.hosts // train.envs), count)
        for part in np.array_split(np.arange(count), parts):
            batch = Batch(game, (agent, opponent), len(part), backend.threads)
            shards.append(backend.host(LocalShard(batch, lean=True)))
    overlaps = isinstance(train, PpoSettings) and train.overlap
    return (OverlappingVecEnv if overlaps else ShardedVecEnv)(shards, agent)


def _in_both_worlds(plan: RunPlan, game: Settings, opponent: Coach, count: int) -> list[Group]:
    if not (standard := int(plan.train.standard_world * count)):
        return [(game, opponent, count)]
    groups = [(game, opponent, count - standard), (plan.standard_game, opponent, standard)]
    return [group for group in groups if group[2]]


def best_response(
    plan: RunPlan, learner: BaseAlgorithm, backend: Backend, stopped: Callable[[], bool]
) -> Policy | None:
    """A copy of the learner, trained against the learner's policy alone; None if `stopped`."""
    seed = first_seed(Purpose.TRAINING, plan.train.seed, learner.num_timesteps, 1)
    changes = {"steps": plan.train.response_steps, "seed": seed % 2**32}
    changes |= {"self_play": 0, "other_division": 0}
    plan = RunPlan(plan.game, plan.train.model_copy(update=changes))
    rival = policy_coach(to_policy(learner.policy, plan.agent), "learner")
    env = open_env(plan, [rival], backend)
    try:
        model = algorithms.new_model(plan.train, env)
        model.policy.load_state_dict(learner.policy.state_dict())
        model.set_logger(Logger(None, []))
        algorithms.prepare(model, plan.train)
        env.seed(seed)
        model.learn(plan.train.steps, _Schedules(plan, env, stopped), log_interval=None)  # type: ignore[arg-type]
    finally:
        env.close()
    response = to_policy(model.policy, plan.agent)
    assert isinstance(response, Policy)
    return None if stopped() else response


class _Schedules(BaseCallback):
    """Counts a best response's steps and follows its schedules, with no logs or checkpoints."""

    def __init__(self, plan: RunPlan, env: ShardedVecEnv, stopped: Callable[[], bool]) -> None:
        super().__init__()
        self._plan, self._env, self._stopped = plan, env, stopped

    def _on_step(self) -> bool:
        algorithms.count_steps(self.model, self._env)
        return not self._stopped()

    def _on_rollout_start(self) -> None:
        algorithms.follow_schedules(self.model, self._plan.train)
