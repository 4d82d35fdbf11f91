"""Pictures of the game: RGB arrays with no display, and windows. The only user of pygame."""

import os

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
