"""The native Gymnasium vector environment: one compiled call steps every match."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.engine.batch import usable_cores
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.compiled.rewards import TERM_NAMES
from ssl_gym.engine.history import History
from ssl_gym.engine.settings import Config
from ssl_gym.engine.what_if import ROLLOUTS, SECONDS, Outcome
from ssl_gym.envs.base import (
    MAX_SEED,
    RENDER_FPS,
    RENDER_MODES,
    EnvBase,
    check_no_options,
    checked_action,
    checked_render_mode,
    checked_seed,
    episode_metrics,
    observation_space,
    open_batch,
)

REWIND_STEPS = 1200  # that can always be undone: a match of two five-minute halves


class PlaySelectionVectorEnv(EnvBase, VectorEnv[np.ndarray, np.ndarray, np.ndarray]):
    """Many `PlaySelectionEnv`s, with the same options. `threads` defaults to the number of cores.

    Env `i` of `reset(seed=s)` plays exactly as a single env with the seed `s + i` would. As usual
    in Gymnasium, an env whose episode has ended resets in the next step and ignores that action.
    """

    metadata = {
        "render_modes": RENDER_MODES,
        "render_fps": RENDER_FPS,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        num_envs: int = 1,
        threads: int | None = None,
        division: str | None = None,
        opponent: str | Path | Coach = "scripted",
        scenario: str | Path | None = None,
        realism: str | None = None,
        playbook: str | Path | None = None,
        render_mode: str | None = None,
        config: Config = None,
        world: str | None = None,
    ) -> None:
        self.render_mode = checked_render_mode(render_mode)
        threads = usable_cores() if threads is None else threads
        self.batch = open_batch(
            num_envs,
            threads,
            opponent,
            config,
            world=world,
            division=division,
            scenario=scenario,
            realism=realism,
            playbook=playbook,
        )
        self.num_envs = len(self.batch)
        self.single_observation_space = observation_space()
        self.single_action_space = spaces.Discrete(len(self.plays))
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.history = History(self.batch, keeps_keyframes=False, depth=REWIND_STEPS)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin the first episodes of `seed`, or with no seed each env's next episode."""
        check_no_options(options)
        seeds = None if seed is None and self._started else self._seeds(seed)
        super().reset(seed=int(seed) if isinstance(seed, int | np.integer) else None)
        self.batch.reset(seeds)
        self.history.begin()
        self._started = True
        return self._present()

    def _seeds(self, seed: Any) -> np.ndarray:
        if isinstance(seed, Sequence | np.ndarray):
            if len(seed) != self.num_envs:
                raise InputError(f"expected {self.num_envs} seeds, not {len(seed)}")
            return np.array([checked_seed(one) for one in seed], np.uint64)
        first = checked_seed(seed)
        return np.array([(first + i) & MAX_SEED for i in range(self.num_envs)], np.uint64)

    def step(
        self, actions: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        """Step every env, or reset it if its episode ended in the last step."""
        self._check_started("step")
        batch, ended = self.batch, self.batch.done
        batch.prepare_step(checked_action(actions))
        batch.prepare_reset(None, ended)
        batch.perform(np.where(ended, Task.RESET, Task.PLAY))
        self.history.record(ended)
        reports, (observations, infos) = batch.reports, self._present()
        terms = {name: reports["terms"][name].copy() for name in TERM_NAMES}
        infos |= _with_masks({"reward_terms": _with_masks(terms, ~ended)}, ~ended)
        for index in np.flatnonzero(batch.done).tolist():
            infos = self._add_info(infos, episode_metrics(batch, index), index)
        flags = reports["terminated"].copy(), reports["truncated"].copy()
        return observations, batch.rewards, *flags, infos

    def what_if(
        self,
        seconds: float = SECONDS,
        rollouts: int = ROLLOUTS,
        seed: int | None = 0,
        index: int = 0,
    ) -> dict[str, Outcome]:
        """The single env's `what_if`, for env `index`."""
        if not isinstance(index, int | np.integer) or not 0 <= index < self.num_envs:
            raise InputError(
                f"index is a whole number from 0 to {self.num_envs - 1}, not {index!r}"
            )
        return self._what_if(index, seconds, rollouts, seed, self.batch.threads)

    def render(self) -> Any:
        """For `rgb_array`, a picture of each env. `human` shows the first."""
        return self._render()

    def close_extras(self, **kwargs: Any) -> None:
        """Let the worker threads and any window go."""
        self._close()

    def _present(self) -> tuple[np.ndarray, dict[str, Any]]:
        if self.render_mode == "human":
            self._render()
        infos = {key: self.batch.reports[key].copy() for key in ("sim_time", "score")}
        observations = self.batch.observations[:, OURS].copy()
        return observations, _with_masks(infos, np.ones(self.num_envs, bool))


def _with_masks(infos: dict[str, Any], present: np.ndarray) -> dict[str, Any]:
    """Gymnasium pairs each entry with a mask that says which envs have it."""
    return infos | {f"_{key}": present.copy() for key in infos}
