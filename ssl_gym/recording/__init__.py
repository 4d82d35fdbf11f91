"""Matches as recorded frames, and the files that hold them: replays, league logs, CSV."""
