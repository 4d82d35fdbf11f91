"""A play as compiled code sees it. `agents/playbook.py` reads plays from TOML."""

from typing import Annotated

from sim.record import Array, Float32, Int16, Record
from sim.robot import MAX_ROBOTS

MAX_PLAYS = 24


class Role(Record):
    """A tactic with its place, which supporters and defenders use."""

    tactic: Int16  # an index into `agents.tactics.table.TACTICS`
    x: Float32  # -1 at our goal line to 1 at theirs
    y: Float32  # 1 at the touch line on the ball's side, -1 at the other
    follow: Float32  # share of the ball's x that is added


class Formation(Record):
    """Roles in order of priority; a team with fewer robots fills the first."""

    roles: Annotated[Array[Role], MAX_ROBOTS]


class Play(Record):
    """A plan for the whole team. `docs/plays.md` explains each number."""

    open_play: Formation
    our_restart: Formation
    their_restart: Formation
    shoot: float
    directness: float
    pass_length: float
    width: float
    chip: float
    dribble: float
    caution: float
    clear: float
    press: float


class Plays(Record):
    """A playbook."""

    count: int
    plays: Annotated[Array[Play], MAX_PLAYS]
