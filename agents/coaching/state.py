"""What is kept for coaches, and for policies that drive robots."""

from enum import IntEnum

from sim.record import Float32, Int32, Record, Vec32


class ControlMode(IntEnum):
    """What a policy's action gives for a robot. The settings use these names."""

    VELOCITY = 0
    TARGET = 1


class Slot(Record):
    """A robot that a policy drives, and what the latest action asks of it."""

    robot_id: int  # NOBODY if there is none for it
    plan_tick: Int32  # when the way to `place` is next planned
    way: Vec32  # the action's forward and left,
    turn: Float32  # and its turn
    place: Vec32  # m, and
    facing: Vec32  # for ControlMode.TARGET
    kick_speed: Float32  # m/s
    chip: bool
    dribble: bool


class Scouting(Record):
    """Running means of how the opponent plays, over about the last minute of play."""

    attack_depth: float  # their robots' mean x while the ball is theirs, over half the length
    defence_depth: float  # the same while it is ours
    width: float  # their mean distance from the centre line, over half the width
    pressing: float  # how many of them are near the ball while it is ours
    marking: float  # share of our robots with one of theirs close by, while it is ours
    blocking: float  # the same for those whose pass lane one of theirs stands in
    doubling: float  # share of the time that we hold it with two of them at the ball
    guards: float  # share of them by their own defense area, while it is ours
    aerial: float  # share of their possession with the ball in the air
    control: float
    attack_samples: int  # taken while the ball was theirs
    defence_samples: int
    holding_samples: int  # of those, with the ball at a dribbler of ours


class Changes(Record):
    """How often a team has changed its mind."""

    plays: int
    roles: int  # of all its robots together, while the clock ran
    jolts: float
    phases_begun: int
    phases_completed: int
    phases_given_up: int
