"""The Gymnasium environment and everything else that faces the user.

Importing this package registers `SSLPlaySelection-v0`. The simulator loads when first needed.
"""

from importlib import import_module
from typing import Any

import gymnasium

from sim.errors import InputError

ENV_ID = "SSLPlaySelection-v0"
__all__ = ["InputError", "PlaySelectionEnv", "PlaySelectionVectorEnv", "load_policy"]
_HOMES = {
    "PlaySelectionEnv": "ssl_gym.envs.play_selection",
    "PlaySelectionVectorEnv": "ssl_gym.envs.play_selection_vector",
    "load_policy": "ssl_gym.coaches.loading",
}

gymnasium.register(
    ENV_ID,
    entry_point="ssl_gym.env:PlaySelectionEnv",
    vector_entry_point="ssl_gym.vector_env:PlaySelectionVectorEnv",
)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ssl_gym' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
