"""What the counting needs of a referee, taken from a recording, or from the ball if it has none."""

from typing import Any

import numpy as np

from sim.referee.running import ball_in_goal, ball_is_out
from sim.referee.state import Phase
from sim.robot import NOBODY
from sim.view import BLUE, RefereeCommand

IN_PLAY = frozenset(
    (
        RefereeCommand.NORMAL_START,
        RefereeCommand.FORCE_START,
        *range(RefereeCommand.DIRECT_FREE_YELLOW, RefereeCommand.TIMEOUT_YELLOW),
    )
)
COUNTS = ("score", "fouls", "yellow_cards", "red_cards")


class RecordedReferee:
    """Keeps the referee of `game` up with a recording's rows."""

    def __init__(self, game: Any) -> None:
        self.phase = Phase.STOPPED
        self.turn = 0.0  # -1 or 1: what turns the vision frame so that blue attacks +x
        self._game = game
        self._referee, self._sheets = self._game["referee"], self._game["referee"]["sheets"]
        self._last: list[list[int]] | None = None
        self._gained = np.zeros((len(COUNTS), 2), np.int64)  # by colour
        self._scored = False  # the ball has gone into a goal and has not been put back yet

    def take(self, row: Any) -> None:
        """Bring the referee up to a row."""
        if (blue_end := float(row["blue_end"])) in (-1.0, 1.0):
            self.turn = -blue_end
        elif not self.turn:
            self.turn = _guess_turn(row)
        self._referee["blue_end"] = -(self.turn or 1.0)
        if row["command"] == NOBODY:
            self._watch_ball(row)
        else:
            self.phase = Phase.RUNNING if row["command"] in IN_PLAY else Phase.STOPPED
            self._sheets["keeper_id"] = row["keeper"]
            self._add_up([row[name].tolist() for name in COUNTS])
        self._referee["phase"], self._sheets["score"] = self.phase, self._gained[0]

    def counts(self, colour: int) -> dict[str, float]:
        """The fouls and cards that the scoreboard showed; none without a referee."""
        gained = dict(zip(COUNTS[1:], self._gained[1:, colour].tolist(), strict=True))
        return {name: float(count) for name, count in gained.items()} if self._last else {}

    def _add_up(self, counts: list[list[int]]) -> None:
        """A log may begin at any score, take a goal back, or go on to the next match at 0:0."""
        if self._last is not None and counts != self._last:
            change = np.subtract(counts, self._last)
            next_match = not np.any(counts) and change.sum() < -1
            self._gained = np.maximum(self._gained + change * (not next_match), 0)
        self._last = counts

    def _watch_ball(self, row: Any) -> None:
        """Play runs while the ball is on the field, and each team's last robot is its keeper."""
        world = self._game.world
        out = ball_is_out(world)
        self.phase = Phase.STOPPED if out else Phase.RUNNING
        if out and not self._scored and ball_in_goal(world):
            self._gained[0, BLUE if world.ball.pos.real * self.turn > 0 else 1 - BLUE] += 1
        self._scored = out and (self._scored or ball_in_goal(world))
        depths = np.nan_to_num(row["robots"][..., 0] * [[-self.turn], [self.turn]], nan=-np.inf)
        self._sheets["keeper_id"] = depths.argmax(axis=1)


def _guess_turn(row: Any) -> float:
    """A team defends the end that its hindmost robot is nearer to; 0 while there are no robots."""
    x = row["robots"][..., 0]
    ends = [float(team[np.nanargmax(abs(team))]) if not np.isnan(team).all() else 0.0 for team in x]
    return float(np.sign(ends[1] - ends[0]))
