"""The pass map and the gap map on a whole grid, with the figures that the team itself goes by."""

from typing import Any

import numpy as np

from agents.attack.outlook import look_ahead, look_at_restart
from agents.attack.rating import rate_passes
from agents.attack.state import Handling
from agents.attack.support import Search, rate_places
from agents.attack.targets import USUAL_ARRIVAL
from agents.attack.terms import room_at
from agents.belief.situation import in_play
from agents.state import Team
from sim.jit import compiled, kernel
from sim.lanes import lanes, pick, where
from sim.lineup import only
from sim.record import LANES, clear, new
from sim.referee.state import own_end
from sim.robot import NOBODY, index_of
from sim.vec import set_vector
from ssl_gym.engine.compiled.match import Match

COLUMNS = 72
LEAST_WORTH, MOST_WORTH = -0.05, 0.2  # goals at the two ends of the gap map's scale


def map_of(match: Match, colour: int, passes: bool) -> np.ndarray:
    """A team's map, from 0 to 1, by x and then y of the vision frame.

    The pass map is p: the chance that the striker's flat pass to each point works. The gap map is
    what a pass would be worth if a robot waited there, from LEAST_WORTH to MOST_WORTH.
    """
    team = match.teams[colour]
    rows = max(round(COLUMNS * team.field.half_width / team.field.half_length), 2)
    x = team.field.half_length * ((2 * np.arange(COLUMNS) + 1) / COLUMNS - 1)
    y = team.field.half_width * ((2 * np.arange(rows) + 1) / rows - 1)
    points = np.resize(x[:, np.newaxis] + 1j * y, (-(-COLUMNS * rows // LANES), LANES))
    figures = np.zeros(points.shape)
    _fill(team, passes, new(Search), points, figures)
    grid = figures.ravel()[: COLUMNS * rows].reshape(COLUMNS, rows)
    grid = grid if passes else ((grid - LEAST_WORTH) / (MOST_WORTH - LEAST_WORTH)).clip(0, 1)
    return grid if own_end(match.game.referee, colour) < 0 else grid[::-1, ::-1]


@kernel
def _fill(team: Team, passes: bool, search: Search, points: Any, figures: Any) -> None:
    for batch in range(len(points)):
        clear(search)
        options = lanes(search.options)
        for lane in range(LANES):
            set_vector(search.options.target, lane, points[batch, lane])
        if passes:
            _rate_strikers_passes(team, search)
        else:
            rate_places(team, search.outlook, options)
        playable = room_at(team.field, options.target) > 0.0
        figure = where(
            playable, options.chance if passes else options.worth, LEAST_WORTH * (not passes)
        )
        for lane in range(LANES):
            figures[batch, lane] = pick(figure, lane)


@compiled
def _rate_strikers_passes(team: Team, search: Search) -> None:
    index, options = index_of(team.ours, team.attack.striker_id), lanes(search.options)
    if index == NOBODY:
        return
    striker = team.ours.robots[index]
    if in_play(team):
        state = Handling.PROTECT.value if striker.has_ball else Handling.FETCH.value
        look_ahead(team, striker, state, search.outlook)
    else:
        look_at_restart(team, striker, search.outlook)
    mates = team.our_lineup.present & ~(only(striker.id) | only(team.seen.referee.keeper_id))
    options.arrival_speed = team.hardware.usual.catch_speed + USUAL_ARRIVAL
    rate_passes(team, search.outlook, options, False, mates | only(LANES), 0.0)
