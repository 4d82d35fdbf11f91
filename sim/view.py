"""The View: all that a team knows, turned so that it attacks +x.

The simulator's sensing fills it in training, and the tracker fills it in a match.
"""

from enum import IntEnum
from typing import Annotated

from sim.ball import Ball
from sim.lineup import Lineup
from sim.record import Array, Float32, Record
from sim.robot import MAX_ROBOTS

BLUE, YELLOW = 0, 1
TEAM_NAMES = ("blue", "yellow")


class RefereeCommand(IntEnum):
    """The league's referee commands, by their numbers on the wire."""

    HALT = 0
    STOP = 1
    NORMAL_START = 2
    FORCE_START = 3
    PREPARE_KICKOFF_YELLOW = 4
    PREPARE_KICKOFF_BLUE = 5
    PREPARE_PENALTY_YELLOW = 6
    PREPARE_PENALTY_BLUE = 7
    DIRECT_FREE_YELLOW = 8
    DIRECT_FREE_BLUE = 9
    INDIRECT_FREE_YELLOW = 10
    INDIRECT_FREE_BLUE = 11
    TIMEOUT_YELLOW = 12
    TIMEOUT_BLUE = 13
    GOAL_YELLOW = 14
    GOAL_BLUE = 15
    BALL_PLACEMENT_YELLOW = 16
    BALL_PLACEMENT_BLUE = 17


class Stage(IntEnum):
    """The league's match stages, by their numbers on the wire."""

    NORMAL_FIRST_HALF_PRE = 0
    NORMAL_FIRST_HALF = 1
    NORMAL_HALF_TIME = 2
    NORMAL_SECOND_HALF_PRE = 3
    NORMAL_SECOND_HALF = 4
    EXTRA_TIME_BREAK = 5
    EXTRA_FIRST_HALF_PRE = 6
    EXTRA_FIRST_HALF = 7
    EXTRA_HALF_TIME = 8
    EXTRA_SECOND_HALF_PRE = 9
    EXTRA_SECOND_HALF = 10
    PENALTY_SHOOTOUT_BREAK = 11
    PENALTY_SHOOTOUT = 12
    POST_GAME = 13


class Success(IntEnum):
    """What a drill asks of a team."""

    NONE = 0  # this is no drill
    GOAL = 1
    NO_GOAL = 2  # against it, until the episode ends
    GATES = 3  # the ball through each in turn
    PASSES = 4  # so many in a row


class Behaviour(IntEnum):
    """What a drill has the other team do."""

    PLAY = 0
    STAND = 1
    HOLD_BALL = 2  # stand, with the dribblers on


class DrillView(Record):
    """A drill, as it concerns one team. In a match it is all zeros."""

    success: int  # a Success
    behaviour: int  # a Behaviour
    gate: complex  # m, the centre of the next one
    way: complex  # the direction in which it is crossed


class RefereeView(Record):
    """The referee's latest message, as it concerns one team."""

    command: int  # a RefereeCommand
    counter: int  # changes with each new command
    next_command: int  # the RefereeCommand that will restart play; NOBODY if none is announced
    stage: int  # a Stage
    stage_time_left: float  # s
    action_time_left: float  # s for the running restart or placement; goes negative
    spot: complex  # m, the designated position
    our_score: int
    their_score: int
    keeper_id: int  # ours
    their_keeper_id: int
    robot_limit: int  # how many robots we may have on the field


class View(Record):
    """Tracked positions and velocities as of the last camera frame, and the referee's message."""

    colour: int  # ours: BLUE or YELLOW
    referee: RefereeView
    drill: DrillView
    ball: Ball  # only pos, vel, z and vz: cameras see no spin
    ours: Lineup
    theirs: Lineup  # it never has `holders`
    dribbler_speeds: Annotated[Array[Float32], MAX_ROBOTS]  # rpm by id, ours; 0 if not reported
