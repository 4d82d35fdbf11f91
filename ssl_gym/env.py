"""The Gymnasium environment."""

from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from sim.scenario import OURS
from ssl_gym.coaches import Coach
from ssl_gym.engine.rewards import TERM_NAMES
from ssl_gym.env_base import (
    RENDER_FPS,
    RENDER_MODES,
    checked_render_mode,
    checked_seed,
    episode_metrics,
    observation_space,
    open_batch,
)
from ssl_gym.settings import Config


class PlaySelectionEnv(gymnasium.Env[np.ndarray, int]):
    """One match in which the agent picks its team's play every 0.5 s of playing time.

    An option that is left out comes from `config` (a settings file or mapping), and failing that
    is the default: division B, the scenario `match`, `typical` realism, the built-in playbook.
    """

    metadata = {"render_modes": RENDER_MODES, "render_fps": RENDER_FPS}

    def __init__(
        self,
        division: str | None = None,
        opponent: str | Path | Coach = "scripted",
        scenario: str | Path | None = None,
        realism: str | None = None,
        playbook: str | Path | None = None,
        render_mode: str | None = None,
        config: Config = None,
    ) -> None:
        self.render_mode = checked_render_mode(render_mode)
        self.batch = open_batch(
            1,
            1,
            opponent,
            config,
            division=division,
            scenario=scenario,
            realism=realism,
            playbook=playbook,
        )
        self.observation_space = observation_space()
        self.action_space = spaces.Discrete(len(self.plays))  # type: ignore[assignment]
        self._started = False

    @property
    def plays(self) -> list[str]:
        """The plays' names, in action order."""
        return list(self.batch.coaches[OURS].playbook.names)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin the first episode of `seed`, or with no seed the next episode."""
        seeds = None if seed is None and self._started else checked_seed(seed)
        super().reset(seed=None if seed is None else int(seed))
        self.batch.reset(seeds)
        self._started = True
        return self._observation(), self._info()

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        """Run a play for 0.5 s of playing time, and through any stoppage on the way."""
        if not self._started:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        self.batch.step(action)
        report, info = self.batch.reports[0], self._info()
        info["reward_terms"] = dict(zip(TERM_NAMES, report["terms"].item(), strict=True))
        terminated, truncated = bool(report["terminated"]), bool(report["truncated"])
        if terminated or truncated:
            info |= episode_metrics(self.batch, 0)
        return self._observation(), float(report["reward"]), terminated, truncated, info

    def _observation(self) -> np.ndarray:
        return self.batch.observations[0, OURS].copy()

    def _info(self) -> dict[str, Any]:
        report = self.batch.reports[0]
        return {"sim_time": float(report["sim_time"]), "score": tuple(report["score"].tolist())}
