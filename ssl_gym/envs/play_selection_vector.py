"""The native Gymnasium vector environment: one compiled call steps every match."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.coaches.loading import CoachLike
from ssl_gym.engine.batch import (
    EVERY,
    MAX_SEED,
    UNLIMITED,
    checked_count,
    checked_seed,
    usable_cores,
)
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.compiled.rewards import TERM_NAMES
from ssl_gym.engine.history import History
from ssl_gym.engine.settings import Config
from ssl_gym.engine.state import State
from ssl_gym.engine.what_if import ROLLOUTS, SECONDS, Outcome
from ssl_gym.envs.base import (
    RENDER_FPS,
    RENDER_MODES,
    EnvBase,
    checked_action,
    checked_options,
    checked_render_mode,
    episode_metrics,
    open_batch,
    scenarios_of,
)
from ssl_gym.envs.spaces import action_space, observation_space

NO_LIMIT = -1  # as `gymnasium.make` takes it for `max_episode_steps`
REWIND_STEPS = 1200  # that can always be undone: a match of two five-minute halves


class PlaySelectionVectorEnv(EnvBase, VectorEnv[np.ndarray, np.ndarray, np.ndarray]):
    """Many `PlaySelectionEnv`s, stepped by one compiled call.

    Env `i` of `reset(seed=s)` plays exactly as a single env with the seed `s + i` would. As usual
    in Gymnasium, an env whose episode has ended resets in the next step and ignores that action.

    Args:
        num_envs: How many matches.
        threads: That share them; by default one for each core.
        division: `"A"` (11 a side) or `"B"` (6 a side, the default).
        opponent: Any COACH, such as `"scripted"`, a policy file or a function of a `State`.
        scenario: How episodes begin and end: a name or a file. The default is `"match"`.
        realism: A preset of noise and delay, in place of the world's.
        playbook: A TOML file of plays, in place of the twelve built-in ones.
        render_mode: `"rgb_array"` for pictures, or `"human"` for the viewer.
        config: A settings file or mapping, for all that the other options leave out.
        world: `"standard"` (the default), `"erforce"`, `"grsim"` or `"varied"`.
        observation: The version of the observation. The default is 1.
        max_episode_steps: Truncate each episode after so many steps.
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
        opponent: CoachLike = "scripted",
        scenario: str | Path | None = None,
        realism: str | None = None,
        playbook: str | Path | None = None,
        render_mode: str | None = None,
        config: Config = None,
        world: str | None = None,
        observation: int | None = None,
        max_episode_steps: int | None = None,
    ) -> None:
        self.render_mode = checked_render_mode(render_mode)
        threads = usable_cores() if threads is None else threads
        limited = max_episode_steps not in (None, NO_LIMIT)
        self.batch = open_batch(
            num_envs,
            threads,
            opponent,
            config,
            checked_count("max_episode_steps", max_episode_steps, UNLIMITED) if limited else 0,
            world=world,
            observation=observation,
            division=division,
            scenario=scenario,
            realism=realism,
            playbook=playbook,
        )
        if self.batch.settings.outside_ai:
            self.batch.close()
            raise InputError("an outside AI plays one match at a time; use gymnasium.make")
        self.num_envs = len(self.batch)
        self.single_observation_space = observation_space(self.batch.settings.observation)
        self.single_action_space = action_space(self.batch.coaches[OURS].playbook)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.history = History(self.batch, keeps_keyframes=False, depth=REWIND_STEPS)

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

    def step(
        self, actions: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        """Step every env, or reset it if its episode ended in the last step.

        Args:
            actions: For each env, an index into `plays`.
        """
        self._check_started("step()")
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

    def state(self, truth: bool = False) -> State:
        """Every match in one `State`, whose arrays have a first axis of `num_envs`.

        Args:
            truth: The World as it is, in place of what our team believes through its cameras.
        """
        return self._states(truth)

    def what_if(
        self,
        seconds: float = SECONDS,
        rollouts: int = ROLLOUTS,
        seed: int | None = 0,
        index: int = 0,
    ) -> dict[str, Outcome]:
        """By play, the `Outcome` of holding it from here in one of the envs.

        Args:
            seconds: Of playing time, for which each play is held.
            rollouts: How often each play is tried, with fresh luck each time.
            seed: Fixes that luck; None for other luck in each call.
            index: Which env.
        """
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

    def _present(self, present: np.ndarray | None = None) -> tuple[np.ndarray, dict[str, Any]]:
        if self.render_mode == "human":
            self._render()
        infos = {key: self.batch.reports[key].copy() for key in ("sim_time", "score")}
        observations = self.batch.observations[OURS].copy()
        present = np.ones(self.num_envs, bool) if present is None else present
        return observations, _with_masks(infos, present)


def _with_masks(infos: dict[str, Any], present: np.ndarray) -> dict[str, Any]:
    """Gymnasium pairs each entry with a mask that says which envs have it."""
    return infos | {f"_{key}": present.copy() for key in infos}
