"""From simulated matches to rows and Scenes. Nothing here writes to a match."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from sim.record import dtype_of, new_array
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.compiled.kernel import Report, Request, RobotReports, Task, run
from ssl_gym.engine.compiled.match import Match, Setup
from ssl_gym.recording.rows import Header, blank_rows, scene_of_row
from ssl_gym.recording.scene import Scene, geometry_of


def scene_of(match: Match, coaches: Sequence[Coach]) -> Scene:
    """A match as it stands. `coaches` are by side, as in a Batch."""
    matches = np.asarray(match).reshape(1).view(dtype_of(Match))
    return scene_of_row(rows_of(matches)[0], header_of(match, coaches))


def header_of(match: Match, coaches: Sequence[Coach]) -> Header:
    """What every frame of this episode shares."""
    blue, yellow = coaches[match.us], coaches[1 - match.us]
    plays = blue.playbook.names, yellow.playbook.names
    pairs = zip_longest(blue.playbook.role_names, yellow.playbook.role_names)
    roles = tuple(
        " or ".join(dict.fromkeys(filter(None, pair))) for pair in pairs
    )  # one list for both
    return Header(geometry_of(match.game.world), (blue.name, yellow.name), plays, roles)


def rows_of(matches: np.ndarray) -> np.ndarray:
    """One row for each of an array of Match records."""
    rows, requests = blank_rows(len(matches)), new_array(Request, len(matches))
    requests["task"] = Task.FILM
    matches = np.require(matches, requirements=["C", "W"])  # any other kind would compile anew
    setups, reports, robots = (new_array(unused, 0) for unused in (Setup, Report, RobotReports))
    run(matches, setups, requests, reports, robots, rows)
    return rows
