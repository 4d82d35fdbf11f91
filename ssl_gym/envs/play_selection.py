"""The Gymnasium environment."""

from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from sim.scenario import OURS
from ssl_gym.engine.batch import usable_cores
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.compiled.rewards import TERM_NAMES
from ssl_gym.engine.history import History
from ssl_gym.engine.settings import Config
from ssl_gym.engine.what_if import ROLLOUTS, SECONDS, Outcome
from ssl_gym.envs.base import (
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


class PlaySelectionEnv(EnvBase, gymnasium.Env[np.ndarray, int]):
    """One match in which the agent picks its team's play every 0.5 s of playing time.

    An option that is left out comes from `config` (a settings file or mapping), and failing that
    is the default: division B, the scenario `match`, the `standard` world, the built-in playbook.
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
        world: str | None = None,
    ) -> None:
        self.render_mode = checked_render_mode(render_mode)
        self.batch = open_batch(
            1,
            1,
            opponent,
            config,
            world=world,
            division=division,
            scenario=scenario,
            realism=realism,
            playbook=playbook,
        )
        self.observation_space = observation_space()
        self.action_space = spaces.Discrete(len(self.plays))  # type: ignore[assignment]
        self.history = History(self.batch, keeps_keyframes=True)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin the first episode of `seed`, or with no seed the next episode."""
        check_no_options(options)
        seeds = None if seed is None and self._started else self._seeds(seed)
        super().reset(seed=None if seed is None else int(seed))
        self.batch.reset(seeds)
        self.history.begin()
        self._started = True
        return self._present()

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        """Run a play for 0.5 s of playing time, and through any stoppage on the way."""
        self._check_started("step")
        self.batch.step(checked_action(action))
        self.history.record()
        reports, (observation, info) = self.batch.reports, self._present()
        info["reward_terms"] = dict(zip(TERM_NAMES, reports["terms"].item(), strict=True))
        terminated, truncated = reports["terminated"].item(), reports["truncated"].item()
        if terminated or truncated:
            info |= episode_metrics(self.batch, 0)
        return observation, self.batch.rewards.item(), terminated, truncated, info

    def what_if(
        self, seconds: float = SECONDS, rollouts: int = ROLLOUTS, seed: int | None = 0
    ) -> dict[str, Outcome]:
        """By play: what holding it for `seconds` of playing time would bring. The env stays put."""
        return self._what_if(0, seconds, rollouts, seed, usable_cores())

    def render(self) -> Any:
        """For `rgb_array`, the picture as bytes of shape (height, width, 3)."""
        pictures = self._render()
        return pictures and pictures[0]

    def close(self) -> None:
        """Close the window, if there is one."""
        self._close()

    def _seeds(self, seed: Any) -> int:
        return checked_seed(seed)

    def _present(self) -> tuple[np.ndarray, dict[str, Any]]:
        if self.render_mode == "human":
            self._render()
        reports = self.batch.reports
        info = {"sim_time": reports["sim_time"].item(), "score": (*reports["score"].tolist()[0],)}
        return self.batch.observations[0, OURS].copy(), info
