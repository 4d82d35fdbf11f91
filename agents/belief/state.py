"""What the team believes of the game."""

from typing import Annotated

from sim.record import Array, Float32, Int16, Record
from sim.robot import MAX_ROBOTS

DRIBBLER_WINDOW = 4  # ticks in the moving average of a dribbler's speed


class Situation(Record):
    """What the referee's commands mean for us now."""

    phase: int  # a Phase, as far as a team can tell
    restart: int  # a Restart: the one that is due or under way
    ours: bool  # whether that restart is ours
    placing: bool  # whether we are the team that places the ball
    counter: int  # of the command that was read last
    since: int  # the tick at which the phase began
    ball_pos: complex  # where the ball lay at that command
    barred_id: int  # took our restart, and may not touch the ball again yet
    focus: complex


class Race(Record):
    """One team's first robot to the ball."""

    index: int  # in the squad; NOBODY if no robot can get there
    time: float  # s
    pos: complex


class Reading(Record):
    """The state of the game, refreshed on each beat and whenever the ball is struck."""

    tick: int
    ours: Race
    theirs: Race
    their_holder: int  # index of the opponent with the ball at its mouth, or NOBODY
    we_touched_last: bool
    control: float  # 1 if the ball is surely ours, -1 if surely theirs
    threat: complex  # where they could next shoot from
    flank: float  # the sign of the ball's y, slow to change
    shot_on_us: bool
    danger_count: int
    dangers: Annotated[Array[Int16], MAX_ROBOTS]  # indices of free opponents, worst first
    safeness: Annotated[Array[Float32], MAX_ROBOTS]


class Detector(Record):
    """What the dribbler as ball sensor remembers."""

    samples: Annotated[Array[Int16], DRIBBLER_WINDOW]  # rpm, oldest first
    commanded: Float32  # rpm
    free_share: Float32  # of the commanded speed that the dribbler reaches without a ball
    wait: Int16  # ticks until its speed has settled
    has_ball: bool
