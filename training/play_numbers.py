"""A play's numbers as one vector, in which a change of 1 matters about as much for each entry."""

from typing import Any, NamedTuple

import numpy as np

from agents.playbook import SET_PIECES as ROUTINES
from agents.playbook import PlayTable, RoleTable
from sim.errors import InputError

FORMATIONS = ("roles", "our_restart", "their_restart")
SET_PIECES = (*FORMATIONS[1:], *ROUTINES)
PLACE_KEYS, RUN_KEYS = ("x", "y", "follow"), ("run_x", "run_y", "delay")
KEYS = {"supporter": PLACE_KEYS, "defender": PLACE_KEYS, "runner": PLACE_KEYS + RUN_KEYS}
USUAL_STEP = 0.5
STEPS = dict.fromkeys(PLACE_KEYS + RUN_KEYS + ("min_pass",), 0.15)
STEPS |= {"press": 0.3, "pass_length": 1.0, "patience": 1.0}
DECIMALS = 2


class Number(NamedTuple):
    """One entry of the vector: a key of the table that `path` leads to from the play."""

    key: str
    path: tuple[str | int, ...] = ()

    @property
    def label(self) -> str:
        """As a person would find it in the playbook. Roles count from 1."""
        parts = (str(part + 1) if isinstance(part, int) else part for part in self.path)
        return " ".join([*parts, self.key])

    def table_in(self, play: Any) -> Any:
        """The play, routine or role that holds this number."""
        for part in self.path:
            play = play[part] if isinstance(part, int) else getattr(play, part)
        return play

    def value_in(self, play: PlayTable) -> float:
        """What it is in `play`."""
        return getattr(self.table_in(play), self.key)

    def bounds(self, play: PlayTable) -> tuple[float, float]:
        """The least and the most that a playbook may give."""
        rules = type(self.table_in(play)).model_fields[self.key].metadata
        limits = {
            end: getattr(rule, end) for rule in rules for end in ("ge", "le") if hasattr(rule, end)
        }
        return limits["ge"], limits["le"]


class PlayNumbers:
    """The numbers of `play` but for its routines, or of one `set_piece`. Zeros change nothing."""

    def __init__(self, play: PlayTable, set_piece: str | None = None) -> None:
        if set_piece in FORMATIONS:
            play = play.model_copy(update={set_piece: getattr(play, set_piece) or play.roles})
        parts = [set_piece] if set_piece else FORMATIONS
        own = [] if set_piece else [Number(key) for key, value in play if isinstance(value, float)]
        self.play = play
        self.numbers = own + [one for part in parts for one in _numbers(play, part)]
        if not self.numbers:
            needs = "such a routine" if set_piece in ROUTINES else "a role with a place in it"
            raise InputError(f"{set_piece} has nothing to tune: the play needs {needs}")
        self._start = np.array([number.value_in(self.play) for number in self.numbers])
        self._steps = np.array([STEPS.get(number.key, USUAL_STEP) for number in self.numbers])
        self._least, self._most = np.array([number.bounds(self.play) for number in self.numbers]).T

    def __len__(self) -> int:
        return len(self.numbers)

    def play_at(self, vector: np.ndarray) -> PlayTable:
        """The play with these changes, held within what a playbook allows."""
        play = PlayTable.model_validate(self.play.model_dump())  # a copy that shares no table
        for number, value in zip(self.numbers, self._held(vector).round(DECIMALS), strict=True):
            vars(number.table_in(play))[number.key] = float(value) + 0.0  # never -0.0
        return play

    def excess(self, vector: np.ndarray) -> float:
        """The squared length of what `play_at` has to cut off."""
        return float((((self._held(vector) - self._start) / self._steps - vector) ** 2).sum())

    def _held(self, vector: np.ndarray) -> np.ndarray:
        return np.clip(self._start + vector * self._steps, self._least, self._most)


def _numbers(play: PlayTable, part: str) -> list[Number]:
    if (table := getattr(play, part)) is None:
        return []
    if part in ROUTINES:
        return [Number("min_pass", (part,)), *_places(table.roles, part, "roles")]
    return _places(table, part)


def _places(roles: list[RoleTable], *path: str) -> list[Number]:
    """The keys that each role's tactic is known to read, and any others that the play sets."""
    return [
        Number(key, (*path, index))
        for index, role in enumerate(roles)
        for key in PLACE_KEYS + RUN_KEYS
        if key in KEYS.get(role.tactic, ()) or key in role.model_dump(exclude_defaults=True)
    ]
