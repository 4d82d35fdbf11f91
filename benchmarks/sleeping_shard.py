"""A shard that sleeps in place of playing, so that a few cores can stand for a large cluster."""

import time

import numpy as np

from ssl_gym.engine.batch import Batch
from training.backends.rollout import ShardStep
from training.backends.shard import LocalShard


class SleepingShard(LocalShard):
    """A sample is `steps` steps of `seconds` each. It never compiles or loads the kernel."""

    def __init__(self, batch: Batch, steps: float, seconds: float) -> None:
        super().__init__(batch)
        self._steps, self._seconds = np.full(len(batch), steps), seconds

    def reset(self, seeds: np.ndarray | None) -> ShardStep:
        """Nothing is played."""
        return self.opening()

    def step(self, actions: np.ndarray) -> ShardStep:
        """Take as long as the matches would."""
        time.sleep(self._steps.sum() * self._seconds)
        nothing = np.zeros(len(self), np.float32)
        return ShardStep(self._observations(), nothing, nothing.astype(bool), {}, {}, self._steps)
