"""Many matches as a native Gymnasium vector environment: one compiled call steps them all."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from sim.config.table import choose
from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.engine.batch import EVERY, MAX_SEED, UNLIMITED, Batch, checked_count, checked_seed
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.history import History
from ssl_gym.engine.state import State
from ssl_gym.envs.base import EnvBase, checked_options, render_metadata, scenarios_of
from ssl_gym.envs.infos import flattened
from ssl_gym.envs.spaces import note_given, spaces_of

AUTORESET_MODES = AutoresetMode.NEXT_STEP.value, AutoresetMode.DISABLED.value
NO_LIMIT = -1  # as `gymnasium.make` takes it for `max_episode_steps`
REWIND_STEPS = 1200  # that can always be undone: with plays, a match of two five-minute halves
VectorStep = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]


def step_limit(max_episode_steps: Any) -> int:
    """As a Batch takes it."""
    limited = max_episode_steps not in (None, NO_LIMIT)
    return checked_count("max_episode_steps", max_episode_steps, UNLIMITED) if limited else 0


def _checked_mode(mode: AutoresetMode | str) -> AutoresetMode:
    name = mode.value if isinstance(mode, AutoresetMode) else mode
    return AutoresetMode(choose("autoreset_mode", name, AUTORESET_MODES))


class BatchedEnv(EnvBase, VectorEnv[np.ndarray, np.ndarray, np.ndarray]):
    """A subclass opens the Batch, and says what a step is."""

    metadata = render_metadata() | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        batch: Batch,
        render_mode: str | None,
        flat_info: bool,
        autoreset_mode: AutoresetMode | str,
    ) -> None:
        self._take(batch, render_mode, flat_info)
        self.autoreset_mode = self.metadata["autoreset_mode"] = _checked_mode(autoreset_mode)
        self.num_envs = len(batch)
        self._indices, self._everywhere = np.arange(len(batch)), np.ones(len(batch), bool)
        self.single_observation_space, self.single_action_space = spaces_of(batch.coaches[OURS])
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.history = History(batch, keeps_keyframes=False, depth=REWIND_STEPS)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin episodes, and return the observations and infos.

        Args:
            seed: Env `i` gets `seed + i`; or a list with one for each. With None, each env begins
                its next episode.
            options: `"reset_mask"`, a bool for each env, resets only those that are true.
                `"scenario"` takes a name, a file or a mapping, for these episodes alone.
        """
        given = checked_options(options, "scenario", "reset_mask")
        scenarios = scenarios_of(given, self.batch)
        mask = self._checked_mask(given["reset_mask"]) if "reset_mask" in given else None
        where = EVERY if mask is None else mask
        seeds = None if seed is None and self._started else self._seeds(seed)[where]
        super().reset(seed=int(seed) if isinstance(seed, int | np.integer) else None)
        self.batch.reset(seeds, where, scenarios=scenarios)
        self.history.begin(replayable=not given)
        self._started = True
        return self._present(mask)

    def _checked_mask(self, given: Any) -> np.ndarray:
        mask = np.asarray(given)
        if mask.shape != (self.num_envs,) or mask.dtype != bool:
            raise InputError(f"reset_mask is an array of {self.num_envs} bools, not {given!r:.80}")
        if not mask.all():
            self._check_started("using a reset_mask")
        return mask

    def _seeds(self, seed: Any) -> np.ndarray:
        if isinstance(seed, Sequence | np.ndarray):
            if len(seed) != self.num_envs:
                raise InputError(f"expected {self.num_envs} seeds, not {len(seed)}")
            return np.array([checked_seed(one) for one in seed], np.uint64)
        first = checked_seed(seed)
        return np.array([(first + i) & MAX_SEED for i in range(self.num_envs)], np.uint64)

    def _step(self, actions: Any) -> VectorStep:
        self._check_started("step()")
        batch, ended = self.batch, self.batch.done
        any_ended = np.count_nonzero(ended) > 0
        if any_ended and self.autoreset_mode == AutoresetMode.DISABLED:
            raise ResetNeeded(f"env {ended.argmax()} has ended; reset it with a reset_mask")
        self.agent.prepare_step(actions)
        batch.ask_tactics()
        if any_ended:
            batch.prepare_reset(None, ended)
        batch.perform(np.where(ended, Task.RESET, Task.PLAY) if any_ended else Task.PLAY)
        self.history.record(ended if any_ended else None)
        (observations, infos), earned, played = self._present(), self.agent.terms.T.copy(), ~ended
        terms, flat = self._infos.named(earned), self._infos.flat
        if flat:
            infos |= flattened({"reward_terms": terms})
        else:
            infos |= _with_masks({"reward_terms": _with_masks(terms, played)}, played)
        for index in batch.done.nonzero()[0].tolist():
            ending = self._infos.ending(index)
            infos = self._add_info(infos, flattened(ending) if flat else ending, index)
        flags = batch.terminated.copy(), batch.truncated.copy()
        return observations, earned.sum(axis=0), *flags, infos

    def state(self, truth: bool = False) -> State:
        """Every match in one `State`, whose arrays have a first axis of `num_envs`.

        Args:
            truth: The World as it is, in place of what our team believes through its cameras.
        """
        return self._states(truth)

    def render(self) -> Any:
        """For `rgb_array`, a picture of each env. `human` shows the first."""
        return self._render()

    def close_extras(self, **kwargs: Any) -> None:
        """Let the worker threads and any window go."""
        self._close()

    def _present(self, present: np.ndarray | None = None) -> tuple[np.ndarray, dict[str, Any]]:
        if self.render_mode == "human":
            self._render()
        infos = {key: self.batch.reports[key].copy() for key in ("sim_time", "score")}
        infos |= self._infos.driven(self._indices)
        if self._infos.flat:
            drills = self.batch.matches["game"]["drill"]["success"]  # a drill has the most keys
            blank = self._infos.blank(int(drills.argmax()))
            infos |= {key: np.zeros(self.num_envs) for key in blank}
        observations = self.agent.observations.copy()
        note_given(self.single_observation_space, observations[0])
        present = self._everywhere if present is None else present
        return observations, _with_masks(infos, present)


def _with_masks(infos: dict[str, Any], present: np.ndarray) -> dict[str, Any]:
    """Gymnasium pairs each entry with a mask that says which envs have it."""
    return infos | {f"_{key}": present.copy() for key in infos}
