"""A play's numbers as one vector, in which a change of 1 matters about as much for each entry."""

from typing import NamedTuple

import numpy as np

from agents.playbook import PlayTable, RoleTable
from sim.config.table import Table
from sim.errors import InputError

SET_PIECES = ("our_restart", "their_restart")
PLACE_KEYS = ("x", "y", "follow")
PLACED_TACTICS = ("supporter", "defender")  # and any other to which the play gives a place
USUAL_STEP = 0.5
STEPS = {"x": 0.15, "y": 0.2, "follow": 0.15, "press": 0.3, "pass_length": 1.0}
DECIMALS = 2


class Number(NamedTuple):
    """One entry of the vector: a key of the play itself, or of a role in one of its formations."""

    key: str
    formation: str = ""
    role: int = 0

    @property
    def label(self) -> str:
        """As a person would find it in the playbook. Roles count from 1."""
        return f"{self.formation} {self.role + 1}: {self.key}" if self.formation else self.key

    def table_in(self, play: PlayTable) -> Table:
        """The play, or its role, that holds this number."""
        return getattr(play, self.formation)[self.role] if self.formation else play

    def value_in(self, play: PlayTable) -> float:
        """What it is in `play`."""
        return getattr(self.table_in(play), self.key)

    def bounds(self) -> tuple[float, float]:
        """The least and the most that a playbook may give."""
        rules = (RoleTable if self.formation else PlayTable).model_fields[self.key].metadata
        limits = {
            end: getattr(rule, end) for rule in rules for end in ("ge", "le") if hasattr(rule, end)
        }
        return limits["ge"], limits["le"]


class PlayNumbers:
    """All the numbers of `play`, or only the places of its `set_piece`. Zeros leave it as it is."""

    def __init__(self, play: PlayTable, set_piece: str | None = None) -> None:
        if set_piece:
            self.play = play.model_copy(update={set_piece: getattr(play, set_piece) or play.roles})
            self.numbers = _places(self.play, set_piece)
        else:
            self.play = play
            self.numbers = [Number(key) for key, value in play if isinstance(value, float)]
            self.numbers += [one for name in ("roles", *SET_PIECES) for one in _places(play, name)]
        if not self.numbers:
            raise InputError(f"{set_piece} has nothing to tune: it needs a supporter or a defender")
        self._start = np.array([number.value_in(self.play) for number in self.numbers])
        self._steps = np.array([STEPS.get(number.key, USUAL_STEP) for number in self.numbers])
        self._least, self._most = np.array([number.bounds() for number in self.numbers]).T

    def __len__(self) -> int:
        return len(self.numbers)

    def play_at(self, vector: np.ndarray) -> PlayTable:
        """The play with these changes, held within what a playbook allows."""
        values = self.play.model_dump()
        for number, value in zip(self.numbers, self._held(vector).round(DECIMALS), strict=True):
            table = values[number.formation][number.role] if number.formation else values
            table[number.key] = float(value) + 0.0  # never -0.0
        return PlayTable.model_validate(values)

    def excess(self, vector: np.ndarray) -> float:
        """The squared length of what `play_at` has to cut off."""
        return float((((self._held(vector) - self._start) / self._steps - vector) ** 2).sum())

    def _held(self, vector: np.ndarray) -> np.ndarray:
        return np.clip(self._start + vector * self._steps, self._least, self._most)


def _places(play: PlayTable, formation: str) -> list[Number]:
    return [
        Number(key, formation, index)
        for index, role in enumerate(getattr(play, formation) or ())
        if role.tactic in PLACED_TACTICS
        or role.model_dump(exclude_defaults=True).keys() & PLACE_KEYS
        for key in PLACE_KEYS
    ]
