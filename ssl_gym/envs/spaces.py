"""The env's spaces, with labels that tell `training.export` what a model was trained on.

Stable-Baselines3 saves a model with its env's spaces, so the labels go along. They are plain
values on Gymnasium's own classes: such a file opens without ssl-gym.
"""

from collections import deque

import numpy as np
from gymnasium import spaces

from agents.observations.versions import OBSERVATION_BOUND, OBSERVATION_SIZES
from agents.playbook import Playbook
from agents.robot_control.actions import ACTION_SIZE
from agents.robot_control.observation import BOUND, ROBOT_OBSERVATION_SIZE
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.robot_control import RobotControl

PLAYBOOK_LABEL, GIVEN_LABEL = "ssl_gym_playbook", "ssl_gym_given"
CONTROL_LABEL = "ssl_gym_robot_control"
GIVEN_KEPT = 4  # a learner's last observation is behind the env's by a step and a reset at most


def spaces_of(agent: Coach) -> tuple[spaces.Box, spaces.Space]:
    """The observation space and the action space of a learner."""
    if agent.robot_control:
        return robot_spaces(agent.robot_control)
    return observation_space(agent.observation), action_space(agent.playbook)


def robot_spaces(control: RobotControl) -> tuple[spaces.Box, spaces.Box]:
    """The same for driving robots: one after the other, in flat vectors."""
    actions = spaces.Box(-1.0, 1.0, (control.count * ACTION_SIZE,), np.float32)
    setattr(actions, CONTROL_LABEL, control.to_toml())
    return _observations(control.count * ROBOT_OBSERVATION_SIZE, BOUND), actions


def observation_space(version: int) -> spaces.Box:
    """The space of one observation for picking plays."""
    return _observations(OBSERVATION_SIZES[version], OBSERVATION_BOUND)


def _observations(size: int, bound: float) -> spaces.Box:
    space = spaces.Box(-bound, bound, (size,), np.float32)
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
