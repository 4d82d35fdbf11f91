"""Training matches against one opponent, each begun anew in the step in which it ends.

Nothing here needs torch, so that a cluster's workers stay light.
"""

import time
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from agents.coaching.coach import Kind
from sim.robot import NOBODY
from sim.scenario import OURS, THEIRS
from ssl_gym.coaches.policy import Policy
from ssl_gym.engine.agent import agent_of
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.statistics import histograms
from ssl_gym.envs.infos import Info, Infos, flattened
from training.backends.rollout import Rollout, RolloutOrder, ShardStep, play_rollout


class Shard(Protocol):
    """A part of the training environment: a LocalShard, here or on another machine."""

    def __len__(self) -> int: ...

    def reset(self, seeds: np.ndarray | None) -> ShardStep:
        """Begin the first episodes of `seeds`, or with none each match's next one."""

    def begin_step(self, actions: np.ndarray) -> None:
        """Hand over the learner's actions."""

    def end_step(self) -> ShardStep:
        """Wait for what came of them."""

    def begin_rollout(self, order: RolloutOrder) -> None:
        """Hand over a policy, to play many samples with."""

    def end_rollout(self) -> Rollout:
        """Wait for those."""

    def set_pool(self, pool: Sequence[Policy]) -> None:
        """Name the policies that a self-play opponent is drawn from."""

    def set_hold(self, steps: int) -> None:
        """Hold the learner's plays for no longer than this, which is at most its coach's hold."""

    def close(self) -> None:
        """Let threads and workers go."""


class LocalShard:
    """A Batch as a Shard.

    Each play goes on for as long as our coach holds it, and the rewards of those steps are summed
    with the reward's discount.
    An opponent of Kind.CALLER that has no policy or program of its own plays from the pool.
    """

    def __init__(self, batch: Batch, lean: bool = False, flat_info: bool = False) -> None:
        self.batch, self.lean, self._infos = batch, lean, Infos(batch, flat_info)
        self.agent, opponent = agent_of(batch), batch.coaches[THEIRS]
        self._self_play = opponent.kind == Kind.CALLER and opponent.outside_kernel is None
        self._pool: Sequence[Policy] = ()
        self._actions = np.zeros(len(batch), np.int64)
        self._earned = np.zeros_like(self.agent.terms)  # in the episodes so far
        self._opened = time.time()
        batch.requests["while_held"] = True

    def __len__(self) -> int:
        return len(self.batch)

    def set_pool(self, pool: Sequence[Policy]) -> None:
        """Name the policies that a self-play opponent is drawn from."""
        self._pool = tuple(pool)

    def set_hold(self, steps: int) -> None:
        """Hold the learner's plays, and those of its pool, for no longer than this."""
        for side in (OURS, THEIRS) if self._self_play else (OURS,):
            self.batch.setup.sides[side].hold = steps

    def reset(self, seeds: np.ndarray | None) -> ShardStep:
        """Begin the first episodes of `seeds`, or with none each match's next one."""
        self.batch.reset(seeds)
        return self.opening()

    def opening(self) -> ShardStep:
        """What the learner gets once every match has been reset."""
        self._earned[:] = 0
        nothing = np.zeros(len(self), np.float32)
        infos = {index: self._infos.of_match(index) for index in range(len(self))}
        return ShardStep(
            self._observations(), nothing, nothing.astype(bool), {}, infos, nothing.astype(int)
        )

    def begin_step(self, actions: np.ndarray) -> None:
        """Hand over the learner's actions."""
        self._actions = actions

    def end_step(self) -> ShardStep:
        """Play them."""
        return self.step(self._actions)

    def begin_rollout(self, order: RolloutOrder) -> None:
        """Play it at once, as a worker would."""
        self._rollout = self.rollout(order)

    def end_rollout(self) -> Rollout:
        """What was played."""
        return self._rollout

    def rollout(self, order: RolloutOrder) -> Rollout:
        """Play many samples with the policy of `order`."""
        return play_rollout(order, self._observations(), self.step)

    def step(self, actions: np.ndarray) -> ShardStep:
        """Play `actions`, and begin anew where that ends the episode."""
        batch = self.batch
        terms, steps = self._play_out_holds(actions)
        dones = batch.done
        ended = np.flatnonzero(dones).tolist()
        infos = {i: self._info(i, terms[i]) for i in (ended if self.lean else range(len(self)))}
        for index in ended:
            infos[index] |= self._last_info(index)
        if ended:
            batch.reset(None, dones)
            self._earned[dones] = 0
        reset_infos = {index: self._infos.of_match(index) for index in ended}
        return ShardStep(
            self._observations(),
            terms.sum(axis=1).astype(np.float32),
            dones,
            infos,
            reset_infos,
            steps,
        )

    def _play_out_holds(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each match's discounted terms and steps. Without Python to ask, one call does it all."""
        batch, terms = self.batch, np.zeros_like(self._earned)
        holding, steps = np.ones(len(self), bool), np.zeros(len(self), int)
        while holding.any():
            self._play(actions, holding)
            weights = batch.settings.reward.discount ** steps[holding, np.newaxis]
            terms[holding] += weights * self.agent.discounted_terms[holding]
            self._earned[holding] += self.agent.terms[holding]
            steps[holding] += batch.reports["steps"][holding]
            holding &= ~batch.done & (batch.reports["held_plays"][:, OURS] != NOBODY)
        return terms, steps

    def _play(self, actions: np.ndarray, where: np.ndarray) -> None:
        self.agent.prepare_step(actions, where)
        if not (self._self_play or self.batch.asks_python):
            self.batch.requests["steps"] = self.batch.coaches[OURS].hold
        if self._self_play:
            self._ask_pool()
        self.batch.ask_tactics(where)
        self.batch.perform(Task.PLAY, where)

    def _ask_pool(self) -> None:
        """A match meets the members in turn, an episode each. Each is asked once for all."""
        batch, size = self.batch, len(self._pool)
        turns = ((batch.matches["seed"] % size).astype(np.int64) + batch.matches["episode"]) % size
        for turn, policy in enumerate(self._pool):
            if len(mine := np.flatnonzero(turns == turn)):
                batch.requests["plays"][mine, THEIRS] = batch.policy_plays(policy, THEIRS, mine)

    def _observations(self) -> np.ndarray:
        return self.agent.observations.copy()

    def _info(self, index: int, terms: np.ndarray) -> Info:
        truncated = bool(self.batch.reports["truncated"][index])
        return self._infos.of_match(index, terms) | {"TimeLimit.truncated": truncated}

    def _last_info(self, index: int) -> Info:
        earned, steps = self._earned[index], int(self.batch.matches["steps"][index])
        totals: Info = {"episode_terms": self._infos.named(earned.tolist())}
        if self.lean:  # for the trainer's logs alone
            totals["histograms"] = histograms(self.batch.matches[index])
        return (flattened(totals) if self._infos.flat else totals) | {
            "terminal_observation": self.agent.observations[index].copy(),
            "episode": {"r": float(earned.sum()), "l": steps, "t": time.time() - self._opened},
        }

    def close(self) -> None:
        """Let the threads go."""
        self.batch.close()
