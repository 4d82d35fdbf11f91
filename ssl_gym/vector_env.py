"""Where stored env specs look for the vector env."""

from ssl_gym.envs.play_selection import PlaySelectionVectorEnv

__all__ = ["PlaySelectionVectorEnv"]
