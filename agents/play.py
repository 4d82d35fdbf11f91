"""A play as compiled code sees it. `agents/playbook.py` reads plays from TOML."""

from enum import IntEnum
from typing import Annotated

from sim.record import Array, Float32, Int16, Record
from sim.robot import MAX_ROBOTS

MAX_PLAYS = 24


class Tactic(IntEnum):
    """The jobs that a play can hand out. The keeper and the striker are always there."""

    SUPPORTER = 0  # finds a gap near its place and waits for a pass
    DEFENDER = 1  # holds a zone, on the goal side of the ball
    WALL = 2  # shields the goal at the edge of the defense area
    MARKER = 3  # stays between an opponent and our goal
    BLOCKER = 4  # stays between an opponent and the ball
    PRESSER = 5  # closes in on the ball beside the striker


class Role(Record):
    """A tactic with its place, which supporters and defenders use."""

    tactic: Int16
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
