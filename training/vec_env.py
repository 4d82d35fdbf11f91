"""The batch of matches as a Stable-Baselines3 VecEnv."""

from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.engine.batch import usable_cores
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.settings import Config
from ssl_gym.envs.base import checked_seed, observation_space, open_batch
from training.shard import Info, LocalShard, Outcome, Shard


def make_vec_env(
    n_envs: int = 1,
    seed: int | None = None,
    *,
    threads: int | None = None,
    division: str | None = None,
    opponent: str | Path | Coach = "scripted",
    scenario: str | Path | None = None,
    realism: str | None = None,
    playbook: str | Path | None = None,
    config: Config = None,
    world: str | None = None,
) -> VecEnv:
    """`n_envs` environments in one compiled batch, with the options of the single one.

    It behaves as a `DummyVecEnv` of `Monitor`ed single environments does.
    """
    options = {"division": division, "scenario": scenario, "realism": realism, "playbook": playbook}
    threads = usable_cores() if threads is None else threads
    batch = open_batch(n_envs, threads, opponent, config, world=world, **options)
    env = PlaySelectionVecEnv([LocalShard(batch)], batch.coaches[OURS].playbook.names)
    if seed is not None:
        env.seed(checked_seed(seed))
    return env


class PlaySelectionVecEnv(VecEnv):
    """Shards side by side. The environments share one set of attributes: this object's."""

    def __init__(self, shards: Sequence[Shard], plays: Sequence[str]) -> None:
        self.shards, self.plays, self.render_mode = shards, list(plays), None
        self._starts = [0, *accumulate(len(shard) for shard in shards)]
        self._started = False
        self.last_steps = 0  # of 0.5 s, that the latest `step` played in all the matches together
        super().__init__(self._starts[-1], observation_space(), spaces.Discrete(len(plays)))

    def reset(self) -> np.ndarray:
        """Begin the first episodes of the last `seed()`, or else each env's next episode."""
        seeds: Sequence[np.ndarray | None] = [None] * len(self.shards)
        if self._seeds[0] is not None or not self._started:
            seeds = self._split(np.array([checked_seed(seed) for seed in self._seeds], np.uint64))
        outcomes = [shard.reset(part) for shard, part in zip(self.shards, seeds, strict=True)]
        self._reset_seeds()
        self._reset_options()
        self._started = True
        return self._joined(outcomes)[0]

    def step_async(self, actions: np.ndarray) -> None:
        """Hand each shard its plays."""
        if not self._started:
            raise InputError("call reset() before step()")
        if np.size(actions) != self.num_envs:
            raise InputError(f"expected {self.num_envs} actions, not {np.size(actions)}")
        for shard, plays in zip(self.shards, self._split(np.ravel(actions)), strict=True):
            shard.begin_step(plays)

    def step_wait(self) -> VecEnvStepReturn:
        """Collect what came of them."""
        outcomes = [shard.end_step() for shard in self.shards]
        self.last_steps = sum(outcome.steps for outcome in outcomes)
        return self._joined(outcomes)

    def _split(self, values: np.ndarray) -> list[np.ndarray]:
        return np.split(values, self._starts[1:-1])

    def _joined(self, outcomes: Sequence[Outcome]) -> tuple[Any, Any, Any, list[Info]]:
        infos: list[Info] = [{} for _ in range(self.num_envs)]
        for start, outcome in zip(self._starts, outcomes, strict=False):
            for index, info in outcome.infos.items():
                infos[start + index] = info
            for index, info in outcome.reset_infos.items():
                self.reset_infos[start + index] = info
        observations = np.concatenate([outcome.observations for outcome in outcomes])
        rewards = np.concatenate([outcome.rewards for outcome in outcomes])
        return observations, rewards, np.concatenate([one.dones for one in outcomes]), infos

    def close(self) -> None:
        """Let threads and workers go."""
        for shard in self.shards:
            shard.close()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        """The shared attribute, once for each environment asked."""
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        """Set a shared attribute."""
        if len(set(self._get_indices(indices))) != self.num_envs:
            raise InputError("the environments of a batch share their attributes; set them for all")
        setattr(self, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        """There are no single environments to call."""
        raise AttributeError(f"a batch has no single environments on which to call {method_name}")

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        """Only `Monitor` counts, whose episode statistics the batch gives itself."""
        return [wrapper_class.__name__ == "Monitor" for _ in self._get_indices(indices)]
