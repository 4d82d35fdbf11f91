"""A whole rollout, played by a copy of PPO's policy beside the matches. It needs no torch."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ssl_gym.envs.infos import Info

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


class ShardStep(NamedTuple):
    """What a step gave. Where an episode ended, the observation is already the next one's."""

    observations: np.ndarray
    rewards: np.ndarray
    dones: np.ndarray
    infos: dict[int, Info]  # by match; a lean LocalShard lists only those that ended
    reset_infos: dict[int, Info]
    steps: np.ndarray  # that each match has played


class SamplingPolicy(NamedTuple):
    """The policy half of the network that `train ppo` builds, with tanh between its layers."""

    layers: Sequence[tuple[np.ndarray, np.ndarray]]  # weights by input and output, and biases
    log_std: np.ndarray | None  # of a robot's actions; None if it picks plays

    def draw(self, seen: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """An action for each observation, and the logarithm of its probability or density."""
        for weights, biases in self.layers[:-1]:
            seen = np.tanh(seen @ weights + biases)
        outputs = seen @ self.layers[-1][0] + self.layers[-1][1]
        if self.log_std is not None:
            noise = rng.standard_normal(outputs.shape, np.float32)
            density = -(0.5 * noise**2 + self.log_std + LOG_ROOT_TWO_PI).sum(axis=1)
            return outputs + noise * np.exp(self.log_std), density
        plays = (outputs + rng.gumbel(size=outputs.shape)).argmax(axis=1)
        return plays, outputs[np.arange(len(plays)), plays] - np.logaddexp.reduce(outputs, axis=1)


class RolloutOrder(NamedTuple):
    """What a shard is to play."""

    policy: SamplingPolicy
    samples: int  # from each match
    seed: Sequence[int]  # of the policy's draws


class EpisodeEnd(NamedTuple):
    """An episode that ended in a rollout."""

    sample: int
    match: int
    info: Info


class Rollout(NamedTuple):
    """Arrays are by sample and match."""

    observations: np.ndarray  # with one more at the end
    actions: np.ndarray
    log_probabilities: np.ndarray
    rewards: np.ndarray
    dones: np.ndarray
    endings: list[EpisodeEnd]
    steps: np.ndarray


def play_rollout(
    order: RolloutOrder, seen: np.ndarray, step: Callable[[np.ndarray], ShardStep]
) -> Rollout:
    """Play on from the observations `seen`."""
    rng, observations = np.random.default_rng(order.seed), [seen]
    samples, endings = [], []
    for sample in range(order.samples):
        actions, log_probabilities = order.policy.draw(observations[-1], rng)
        outcome = step(actions)
        observations.append(outcome.observations)
        samples.append((actions, log_probabilities, outcome.rewards, outcome.dones, outcome.steps))
        endings += [
            EpisodeEnd(sample, i, info) for i, info in outcome.infos.items() if outcome.dones[i]
        ]
    actions, log_probabilities, rewards, dones, steps = map(np.stack, zip(*samples, strict=True))
    return Rollout(
        np.stack(observations), actions, log_probabilities, rewards, dones, endings, steps
    )


def side_by_side(parts: Sequence[Rollout]) -> Rollout:
    """The rollouts of several shards as one."""
    endings, first = [], 0
    for part in parts:
        endings += [ending._replace(match=first + ending.match) for ending in part.endings]
        first += part.dones.shape[1]

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(part, name) for part in parts], axis=1)

    return Rollout(
        joined("observations"),
        joined("actions"),
        joined("log_probabilities"),
        joined("rewards"),
        joined("dones"),
        endings,
        joined("steps"),
    )
