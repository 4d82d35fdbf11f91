"""A play as compiled code sees it. `agents/plays/playbook.py` reads plays from TOML."""

from enum import IntEnum
from typing import Annotated

from sim.record import Array, Float32, Int16, Record
from sim.robot import MAX_ROBOTS

MAX_PLAYS = 24
MAX_PHASES = 16  # of a play; a routine takes two


class Condition(IntEnum):
    """What can start or end a phase. A playbook uses these names too."""

    OUR_BALL = 0
    THEIR_BALL = 1
    BACK_PASS = 2  # theirs
    KICKOFF = 3  # ours, like the next two
    CORNER = 4
    FREE_KICK = 5  # elsewhere in their half
    OUR_HALF = 6  # where the ball is next played, like the next five
    THEIR_HALF = 7
    OUR_THIRD = 8
    FINAL_THIRD = 9
    WING = 10
    CENTRE = 11
    PRESSED = 12
    UNPRESSED = 13
    SHOT_ON = 14
    IN_PLACE = 15
    THEIR_CORNER = 16


class Run(IntEnum):
    """What a phase tells a runner."""

    FREE = 0  # it goes whenever the ball is about to be played
    WAIT = 1
    GO = 2  # its delay after the phase has begun
    GONE = 3


class Role(Record):
    """A tactic with its place, which supporters, defenders and runners use."""

    tactic: Int16  # an index into its playbook's `role_names`
    run: Int16  # a Run
    named: bool  # a phase of this sequence passes to it, so it keeps near its place
    x: Float32  # -1 at our goal line to 1 at theirs
    y: Float32  # 1 at the touch line on the ball's side, -1 at the other
    follow: Float32  # share of the ball's x that is added
    run_x: Float32  # how far a runner runs from there, in the same units
    run_y: Float32
    delay: Float32  # s from its signal until it does


class Formation(Record):
    """Roles in order of priority; a team with fewer robots fills the first."""

    roles: Annotated[Array[Role], MAX_ROBOTS]
    receiver: int  # index of the role that is to get the ball, or NOBODY
    awaited: int  # the same, or else the one that is to get it next; this role is always filled


class PlayPhase(Record):
    """One step of a sequence. The phases of a sequence follow each other in their play."""

    first: bool  # of its sequence,
    last: bool  # likewise
    when: int  # a bit for each Condition under which that sequence begins
    until: int  # the same for the end of this phase; 0 for none
    ticks: int  # of playing time, at most
    kinds: int  # a bit for each Choice that it orders; 0 for none
    carry_to: complex  # in the units of a Role
    min_chance: float
    press: float  # in place of the play's
    formation: Formation


class Play(Record):
    """How the team is to behave under a play. `docs/plays.md` explains each number."""

    one_touch: bool
    rank_threats: bool
    stand_off: float  # share of the usual distance that its robots keep from an opponent
    keeper_stays: bool  # in its goal, even if it is the only robot
    shoot: float
    directness: float
    pass_length: float
    width: float
    chip: float
    dribble: float
    caution: float
    clear: float
    press: float
    patience: float
    min_pass: float
    safe_passes: float
    loyalty: float
    keeper_depth: float


class Plan(Record):
    """A whole play: its numbers, of which a team keeps a copy, its formations and its phases."""

    play: Play
    open_play: Formation
    our_restart: Formation
    their_restart: Formation
    phase_count: int
    phases: Annotated[Array[PlayPhase], MAX_PHASES]


class Plays(Record):
    """A playbook."""

    count: int
    has_python: bool  # some role's tactic is a user's function
    plans: Annotated[Array[Plan], MAX_PLAYS]


class Sequence(Record):
    """How far a team has got through its play's phases."""

    phase: int  # the index of the one under way, or NOBODY
    since: int  # the tick from which its time counts
    signal_tick: int  # when its runners were told to go
    doubt_ticks: int  # for which its order has had too little chance
    kicked: bool  # its pass is on the way, so the team already acts on the next phase
    kick_tick: int  # of the latest kick that has been taken account of
    kicker_id: int
    flank: float  # the sign of the y on which the ball was as the sequence began
    conditions: int  # a bit for each Condition that held when the game was last read
    spent: int  # a bit for each sequence's first phase, until it may begin again
