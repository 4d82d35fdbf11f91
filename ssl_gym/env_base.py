"""What the single env and the vector env share: options, spaces and seeds."""

from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces

from agents.observation import OBSERVATION_BOUND, OBSERVATION_SIZE
from sim.config.table import choose
from sim.errors import InputError
from sim.scenario import OURS, THEIRS
from ssl_gym.batch import Batch, agent_coach
from ssl_gym.coaches import Coach, load_coach
from ssl_gym.engine.match import DECISION_PERIOD, Match
from ssl_gym.settings import Config, load_settings
from ssl_gym.statistics import team_metrics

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


def episode_metrics(batch: Batch, index: int) -> dict[str, dict[str, float]]:
    """The `info` entries of an episode's last step."""
    match: Match = batch.matches[index]
    return {
        "metrics": team_metrics(match, OURS, batch.coaches[OURS].playbook.names),
        "opponent_metrics": team_metrics(match, THEIRS, batch.coaches[THEIRS].playbook.names),
    }
