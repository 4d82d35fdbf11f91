"""The env's spaces, with labels that tell `training.export` what a model was trained on.

Stable-Baselines3 saves a model with its env's spaces, so the labels go along. They are plain
values on Gymnasium's own classes: such a file opens without ssl-gym.
"""

from collections import deque

import numpy as np
from gymnasium import spaces

from agents.observations.versions import OBSERVATION_BOUND, OBSERVATION_SIZES
from agents.playbook import Playbook

PLAYBOOK_LABEL, GIVEN_LABEL = "ssl_gym_playbook", "ssl_gym_given"
GIVEN_KEPT = 4  # a learner's last observation is behind the env's by a step and a reset at most


def observation_space(version: int) -> spaces.Box:
    """The space of one observation."""
    shape = (OBSERVATION_SIZES[version],)
    space = spaces.Box(-OBSERVATION_BOUND, OBSERVATION_BOUND, shape, np.float32)
    setattr(space, GIVEN_LABEL, deque(maxlen=GIVEN_KEPT))
    return space


def action_space(playbook: Playbook) -> spaces.Discrete:
    """The space of one play."""
    space: spaces.Discrete = spaces.Discrete(len(playbook.names))
    setattr(space, PLAYBOOK_LABEL, playbook.to_toml())
    return space


def note_given(space: spaces.Space, observation: np.ndarray) -> None:
    """Keep the latest observations as the env gave them, to compare with what a learner got."""
    if (given := getattr(space, GIVEN_LABEL, None)) is not None:
        given.append(observation.tobytes())
