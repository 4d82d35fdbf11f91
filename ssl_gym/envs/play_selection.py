"""The Gymnasium environment."""

from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

from sim.scenario import OURS
from ssl_gym.coaches.loading import CoachLike
from ssl_gym.engine.batch import checked_seed, usable_cores
from ssl_gym.engine.compiled.rewards import TERM_NAMES
from ssl_gym.engine.history import History
from ssl_gym.engine.settings import Config
from ssl_gym.engine.state import State, one_of_many
from ssl_gym.engine.what_if import ROLLOUTS, SECONDS, Outcome
from ssl_gym.envs.base import (
    RENDER_FPS,
    RENDER_MODES,
    EnvBase,
    OutsideAI,
    checked_action,
    checked_options,
    checked_render_mode,
    episode_metrics,
    open_batch,
    scenarios_of,
)
from ssl_gym.envs.spaces import action_space, note_given, observation_space


class PlaySelectionEnv(EnvBase, gymnasium.Env[np.ndarray, int]):
    """One match in which the agent picks its team's play every 0.5 s of playing time.

    Args:
        division: `"A"` (11 a side) or `"B"` (6 a side, the default).
        opponent: Any COACH, such as `"scripted"`, a policy file or a function of a `State`.
        scenario: How episodes begin and end: a name or a file. The default is `"match"`.
        realism: A preset of noise and delay, in place of the world's.
        playbook: A TOML file of plays, in place of the twelve built-in ones.
        render_mode: `"rgb_array"` for pictures, or `"human"` for the viewer.
        config: A settings file or mapping, for all that the other options leave out.
        world: `"standard"` (the default), `"erforce"`, `"grsim"` or `"varied"`.
        observation: The version of the observation. The default is 1.
        outside_ai: Your own AI as our team: the URL on which it takes plays, or a mapping with the
            keys of the settings' `[outside_ai]`.
    """

    metadata = {"render_modes": RENDER_MODES, "render_fps": RENDER_FPS}

    def __init__(
        self,
        division: str | None = None,
        opponent: CoachLike = "scripted",
        scenario: str | Path | None = None,
        realism: str | None = None,
        playbook: str | Path | None = None,
        render_mode: str | None = None,
        config: Config = None,
        world: str | None = None,
        observation: int | None = None,
        outside_ai: OutsideAI = None,
    ) -> None:
        self.render_mode = checked_render_mode(render_mode)
        self.batch = open_batch(
            1,
            1,
            opponent,
            config,
            world=world,
            observation=observation,
            outside_ai=outside_ai,
            division=division,
            scenario=scenario,
            realism=realism,
            playbook=playbook,
        )
        self.observation_space = observation_space(self.batch.settings.observation)
        self.action_space = action_space(self.batch.coaches[OURS].playbook)  # type: ignore[assignment]
        self.history = History(self.batch, keeps_keyframes=True)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin an episode, and return its observation and info.

        Args:
            seed: Fixes this episode and all that follow. With None, the next one begins.
            options: `{"scenario": ...}` takes a name, a file or a mapping, for this episode alone.
        """
        scenarios = scenarios_of(checked_options(options, "scenario"), self.batch)
        seeds = None if seed is None and self._started else self._seeds(seed)
        super().reset(seed=None if seed is None else int(seed))
        self.batch.reset(seeds, scenarios=scenarios)
        self.history.begin(replayable=not scenarios)
        self._started = True
        return self._present()

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        """Run a play for 0.5 s of playing time, and through any stoppage on the way.

        Args:
            action: An index into `plays`.
        """
        self._check_started("step()")
        self.batch.step(checked_action(action))
        self.history.record()
        reports, (observation, info) = self.batch.reports, self._present()
        info["reward_terms"] = dict(zip(TERM_NAMES, reports["terms"].item(), strict=True))
        terminated, truncated = reports["terminated"].item(), reports["truncated"].item()
        if terminated or truncated:
            info |= episode_metrics(self.batch, 0)
        return observation, self.batch.rewards.item(), terminated, truncated, info

    def state(self, truth: bool = False) -> State:
        """The ball, the robots and the score, as a `State`.

        Args:
            truth: The World as it is, in place of what our team believes through its cameras.
        """
        return one_of_many(self._states(truth), 0)

    def what_if(
        self, seconds: float = SECONDS, rollouts: int = ROLLOUTS, seed: int | None = 0
    ) -> dict[str, Outcome]:
        """By play, the `Outcome` of holding it from here. The env stays put.

        Args:
            seconds: Of playing time, for which each play is held.
            rollouts: How often each play is tried, with fresh luck each time.
            seed: Fixes that luck; None for other luck in each call.
        """
        return self._what_if(0, seconds, rollouts, seed, usable_cores())

    def render(self) -> Any:
        """For `rgb_array`, the picture as bytes of shape (height, width, 3)."""
        pictures = self._render()
        return pictures and pictures[0]

    def close(self) -> None:
        """Close the window, and the links to an outside AI, if there are any."""
        self._close()

    def _seeds(self, seed: Any) -> int:
        return checked_seed(seed)

    def _present(self) -> tuple[np.ndarray, dict[str, Any]]:
        if self.render_mode == "human":
            self._render()
        reports = self.batch.reports
        info = {"sim_time": reports["sim_time"].item(), "score": (*reports["score"].tolist()[0],)}
        observation = self.batch.observations[OURS][0].copy()
        note_given(self.observation_space, observation)
        return observation, info
