"""What the single env and the vector env share: options, spaces, seeds, rewind and rendering."""

from collections import deque
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from agents.observation import OBSERVATION_BOUND, OBSERVATION_SIZE
from sim.config.table import choose
from sim.errors import InputError
from sim.scenario import OURS, THEIRS
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch, agent_coach
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.compiled.match import DECISION_PERIOD, Match
from ssl_gym.engine.history import History, Snapshot
from ssl_gym.engine.settings import Config, load_settings
from ssl_gym.engine.statistics import team_metrics
from ssl_gym.engine.what_if import Outcome, what_if

RENDER_MODES = ["human", "rgb_array"]
RENDER_FPS = round(1 / DECISION_PERIOD)
MAX_SEED = 2**64 - 1


def open_batch(
    count: int, threads: int, opponent: str | Path | Coach, config: Config, **options: Any
) -> Batch:
    """The matches of an env: its agent against `opponent`."""
    settings = load_settings(config, **options)
    coaches = agent_coach(settings), load_coach(opponent, settings.playbook)
    return Batch(settings, coaches, count, threads)


def observation_space() -> spaces.Box:
    """The space of one observation."""
    return spaces.Box(-OBSERVATION_BOUND, OBSERVATION_BOUND, (OBSERVATION_SIZE,), np.float32)


def checked_render_mode(render_mode: str | None) -> str | None:
    """`render_mode`, if it is one of ours."""
    return None if render_mode is None else choose("render mode", render_mode, RENDER_MODES)


def checked_seed(seed: Any) -> int:
    """`seed` as the simulator's 64 bits; fresh entropy for None."""
    if seed is None:
        return int(np.random.default_rng().integers(2**63))
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"a seed is a whole number of 0 or more, not {seed!r}")
    return int(seed) & MAX_SEED


def checked_action(action: Any) -> Any:
    """A Batch checks the rest, but takes None as leaving the choice to a coach."""
    if action is None:
        raise InputError("an action is the index of a play, not None")
    return action


def check_no_options(options: Any) -> None:
    """Refuse what would otherwise be silently ignored."""
    if options:
        raise InputError(
            f"reset takes no options, not {options!r}; give division, scenario and the rest to make"
        )


def episode_metrics(batch: Batch, index: int) -> dict[str, dict[str, float]]:
    """The `info` entries of an episode's last step."""
    match: Match = batch.matches[index]
    return {
        "metrics": team_metrics(match, OURS, batch.coaches[OURS].playbook.names),
        "opponent_metrics": team_metrics(match, THEIRS, batch.coaches[THEIRS].playbook.names),
    }


class EnvBase:
    """A Batch with a History, that can be drawn. A subclass says what observations look like."""

    batch: Batch
    history: History
    render_mode: str | None
    _started = False
    _screen: Any = None  # a viewer.screen.Screen, once something has been rendered

    @property
    def plays(self) -> list[str]:
        """The plays' names, in action order."""
        return list(self.batch.coaches[OURS].playbook.names)

    def snapshot(self) -> Snapshot:
        """The whole state: world, referee, both teams' minds, statistics and luck."""
        self._check_started("snapshot")
        return self.history.snapshot()

    def restore(
        self, snapshot: Snapshot, seed: int | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Go to a snapshot. With a `seed` the position stays, and the luck from there is fresh."""
        self.history.restore(snapshot, None if seed is None else self._seeds(seed))
        self._started = True
        return self._present()

    def rewind(self, steps: int = 1) -> tuple[np.ndarray, dict[str, Any]]:
        """Undo the latest steps. After `restore`, these are the snapshot's own."""
        self._check_started("rewind")
        self.history.rewind(steps)
        return self._present()

    def _what_if(
        self, index: int, seconds: float, rollouts: int, seed: int | None, threads: int
    ) -> dict[str, Outcome]:
        self._check_started("what_if")
        state = self.batch.save(slice(index, index + 1))
        rounds = what_if(self.batch, state, seconds, rollouts, checked_seed(seed), threads)
        return deque(rounds, maxlen=1)[0][1]

    def _check_started(self, call: str) -> None:
        if not self._started:
            raise ResetNeeded(f"call reset() before {call}()")

    def _seeds(self, seed: Any) -> Any:
        raise NotImplementedError

    def _present(self) -> tuple[np.ndarray, dict[str, Any]]:
        """The observation and info of the moment, which `human` rendering also shows."""
        raise NotImplementedError

    def _render(self) -> tuple[np.ndarray, ...] | None:
        if self.render_mode is None:
            return None
        self._check_started("render")
        if self._screen is None:
            from ssl_gym.viewer.screen import Screen  # pygame is slow to import

            self._screen = Screen(self.batch)
        if self.render_mode == "rgb_array":
            return self._screen.pictures()
        self._screen.show()
        return None

    def _close(self) -> None:
        self.batch.close()
        if self._screen is not None:
            self._screen.close()
            self._screen = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_screen": None}
