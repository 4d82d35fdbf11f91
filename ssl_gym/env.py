"""Where stored env specs look for the single env."""

from ssl_gym.envs.play_selection import PlaySelectionEnv

__all__ = ["PlaySelectionEnv"]
