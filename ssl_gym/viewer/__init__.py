"""Pictures of the game: RGB arrays with no display, and windows. The only user of pygame."""

import os

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

from ssl_gym.viewer.picture import Painter
from ssl_gym.viewer.window import Window

__all__ = ["Painter", "Window"]
