"""PPO whose workers play the next rollout while the learner updates on the last one.

The workers have a copy of the policy, so there is one message a rollout and not one a sample.
That copy is one update old when its samples are used. They carry its probabilities, so PPO's ratio
allows for that.
"""

from typing import Any

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.buffers import RolloutBuffer
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.vec_env import VecEnv

from training.backends.rollout import Rollout, RolloutOrder, SamplingPolicy, side_by_side
from training.learning.vec_env import ShardedVecEnv


class OverlappingVecEnv(ShardedVecEnv):
    """Shards that play a rollout at a time, and always have the next one under way."""

    _seed = _rollouts = 0

    def reset(self) -> np.ndarray:
        """Begin new episodes, and drop the rollout that is under way."""
        self._seed, self._rollouts = self._seeds[0] or 0, 0
        return super().reset()

    def next_rollout(self, policy: SamplingPolicy, samples: int) -> Rollout:
        """The rollout that was under way. `policy` begins the next one."""
        with self.waiting():
            if self._rollouts == 0:
                self._begin(policy, samples)
            rollout = side_by_side([shard.end_rollout() for shard in self.shards])
            self._begin(policy, samples)
        self.last_steps = int(rollout.steps.sum())
        self.last_endings = [ending.info for ending in rollout.endings]
        return rollout

    def _begin(self, policy: SamplingPolicy, samples: int) -> None:
        self._rollouts += 1
        for index, shard in enumerate(self.shards):
            shard.begin_rollout(RolloutOrder(policy, samples, (self._seed, self._rollouts, index)))


class OverlappingPPO(PPO):
    """It overlaps only on an OverlappingVecEnv, and saves as plain PPO."""

    def collect_rollouts(
        self,
        env: VecEnv,
        callback: BaseCallback,
        rollout_buffer: RolloutBuffer,
        n_rollout_steps: int,
    ) -> bool:
        """Fill the buffer. To the callback a whole rollout is one step of the env."""
        if not isinstance(env, ShardedVecEnv):
            return super().collect_rollouts(env, callback, rollout_buffer, n_rollout_steps)
        if not isinstance(env, OverlappingVecEnv):
            return self._collect_in_turn(env, callback, rollout_buffer, n_rollout_steps)
        self.policy.set_training_mode(False)
        callback.on_rollout_start()
        rollout = env.next_rollout(sampling_policy(self.policy), n_rollout_steps)
        self.num_timesteps += env.num_envs
        if not callback.on_step():
            return False
        self._fill(rollout_buffer, rollout, env.hold)
        callback.on_rollout_end()
        return True

    def _collect_in_turn(
        self, env: ShardedVecEnv, callback: BaseCallback, buffer: RolloutBuffer, samples: int
    ) -> bool:
        lengths: list[np.ndarray] = []
        env.on_lengths = lengths.append
        if not super().collect_rollouts(env, callback, buffer, samples):
            return False
        last_values = self._values(np.asarray(self._last_obs))
        dones = np.asarray(self._last_episode_starts)
        discount_by_length(buffer, np.stack(lengths) / env.hold, last_values, dones)
        return True

    def _fill(self, buffer: RolloutBuffer, rollout: Rollout, hold: int) -> None:
        buffer.reset()
        values = self._values(rollout.observations)
        buffer.observations[:], buffer.values[:] = rollout.observations[:-1], values[:-1].numpy()
        buffer.actions[:] = rollout.actions.reshape(buffer.actions.shape)
        buffer.log_probs[:], buffer.rewards[:] = rollout.log_probabilities, rollout.rewards
        buffer.episode_starts[1:] = rollout.dones[:-1]
        if cut := [ending for ending in rollout.endings if ending.info["TimeLimit.truncated"]]:
            samples, matches, infos = zip(*cut, strict=True)
            rest = self._values(np.stack([info["terminal_observation"] for info in infos]))
            buffer.rewards[samples, matches] += self.gamma * rest.numpy()
        buffer.pos, buffer.full = buffer.buffer_size, True
        discount_by_length(buffer, rollout.steps / hold, values[-1], rollout.dones[-1])

    def _values(self, observations: np.ndarray) -> torch.Tensor:
        with torch.no_grad():
            rows = torch.from_numpy(observations).flatten(end_dim=-2)
            return self.policy.predict_values(rows).reshape(observations.shape[:-1])


def discount_by_length(
    buffer: RolloutBuffer, shares: np.ndarray, last_values: torch.Tensor, dones: np.ndarray
) -> None:
    """Work out the returns of samples that each lasted a share of a whole hold.

    SB3 has one discount for all samples, which would punish a team that is on top for any play that
    ends a hold early. So the reward gets back what was discounted too much.
    """
    next_values = np.vstack([buffer.values[1:], last_values.numpy()])
    goes_on = 1 - np.vstack([buffer.episode_starts[1:], dones])
    buffer.rewards += (buffer.gamma**shares - buffer.gamma) * next_values * goes_on
    buffer.compute_returns_and_advantage(last_values, dones)


def sampling_policy(policy: ActorCriticPolicy) -> SamplingPolicy:
    """A copy of the weights with which `policy` draws its actions."""

    def copied(tensor: Any) -> np.ndarray:
        return tensor.detach().numpy().copy()

    modules = [*policy.mlp_extractor.policy_net, policy.action_net]
    linear = [module for module in modules if isinstance(module, torch.nn.Linear)]
    layers = [(copied(layer.weight.T), copied(layer.bias)) for layer in linear]
    return SamplingPolicy(layers, copied(policy.log_std) if hasattr(policy, "log_std") else None)
