"""The robot on the ball: the options that it rates, and the state of its handling."""

from enum import IntEnum
from typing import Annotated

from sim.record import Array, Float32, Record, Vec32
from sim.robot import Robot


class Choice(IntEnum):
    """The kinds of option. A clearance is a pass or a chip whose chance is low."""

    PROTECT = 0
    CARRY = 1
    SHOOT = 2
    PASS = 3
    CHIP = 4


KINDS = len(Choice)


class Handling(IntEnum):
    """The states of the ball handler. `handler.py` alone changes between them."""

    FETCH = 0  # going for a slow or fleeing ball
    RECEIVE = 1  # waiting on the line of one that is coming
    PROTECT = 2  # holding it away from an opponent
    TURN = 3  # with it, towards a kick
    CARRY = 4
    KICK = 5
    CHALLENGE = 6  # the ball is theirs
    TWIST = 7  # out of a pinch
    LET_GO = 8  # backing off, to end a dribble or a deadlock


class PassTerms(Record):
    """What a pass's or a chip's chance depends on, or the log odds that one unit of each adds."""

    constant: Float32
    lane: Float32  # s by which the quickest opponent is too late to cut it out,
    tight_lane: Float32  # and the same over the narrow span in which that matters most
    race: Float32  # s by which ball and receiver beat the opponents to the target,
    tight_race: Float32  # likewise
    late: Float32  # s by which the receiver is there after the ball,
    early: Float32  # or before it
    length: Float32  # m
    scatter: Float32  # m that the kicker's error makes at the target,
    stray: Float32  # and the same over what a receiver can make good
    too_fast: Float32  # m/s beyond what the receiver's dribbler catches
    cramped: Float32  # 1 for a target by a line or a defense area
    first_time: Float32  # 1 if it is played without being stopped
    no_dribbler: Float32  # 1 if the receiver has none
    slowness: Float32  # s that our robots need for a metre at top speed


class ShotTerms(Record):
    """The same for a shot. By how much it clears a thing is in multiples of the kicker's error."""

    constant: Float32
    clears_now: Float32  # the opponents as they stand,
    clears_lunge: Float32  # and if each lunges
    within_reach: Float32  # tenths of a rad by which it fails to
    clears_post: Float32
    length: Float32  # m
    flight: Float32  # s
    first_time: Float32
    pressed: Float32  # 1 with an opponent at the ball


class KeepingTerms(Record):
    """The same for keeping the ball from the challenger: in place, on a run, or until a kick."""

    constant: Float32
    spare: Float32  # s by which he is too late to get in the way,
    tight_spare: Float32  # and the same over the narrow span in which that matters most
    wait: Float32  # s with the ball
    near: Float32  # 1 if he is at the ball now,
    in_front: Float32  # and the same as far as he stands before the striker
    closing: Float32  # m/s at which he comes, if he is too early
    towards: Float32  # 1 if the striker ends up facing him, once he has come,
    sweeps: Float32  # or turns the ball past him
    contested: Float32  # 1 if he may be at the ball before the striker has it
    ball_speed: Float32  # m/s, with him near
    cramped: Float32  # 1 by a line or a defense area
    first_time: Float32
    no_dribbler: Float32
    lane: Float32  # of a run, as of a pass
    race: Float32
    sideways: Float32  # 1 for a run that faces their goal


class Place(Record):
    """What the worth of a situation depends on, or the goals that one unit of each adds."""

    constant: Float32
    advance: Float32  # the ball's x: -1 at our goal line, 1 at theirs
    their_goal: Float32  # 1 at their goal, 0.5 a quarter of the field's length from it
    our_goal: Float32  # likewise
    wide: Float32  # 1 at a touch line
    pressure: Float32  # 1 with an opponent at the ball, 0 if none is near
    deep_pressure: Float32  # the same, as far as it is by our goal
    their_cover: Float32  # 1 with enough opponents on their goal's side of the ball
    our_cover: Float32  # the same for us
    shot: Float32  # the chance of a shot from there after a pass,
    first_time_shot: Float32  # once more if it could be struck first time,
    carried_shot: Float32  # or after keeping the ball, while the defenders follow it
    missed_shot: Float32  # 1 if the ball is lost by shooting
    our_reach: Float32  # 1 with a robot of ours at a ball that is lost, 0 with none near


class Ratings(Record):
    """The weights that `make ratings` fits."""

    protect: KeepingTerms
    carry: KeepingTerms
    release: KeepingTerms  # until a kick is made
    shot: ShotTerms
    flat_pass: PassTerms
    chip: PassTerms
    gained: Place  # with the ball ours
    lost: Place


class Outlook(Record):
    """Where and when the striker will have the ball, and how quickly it can play it then."""

    origin: complex
    arrival: float  # s from now
    facing: complex  # then
    spin: float  # rad/s, then
    present_facing: complex
    incoming: complex  # towards where the ball comes from; 0 unless it can be played first time
    drift: float  # m left of the ball's line at which the striker would then be, if it coasted
    settling: float  # s from its arrival until a turn can begin
    turn_rate: float  # rad/s,
    turn_acceleration: float  # and rad/s^2, of a turn with the ball or round it
    charging: float  # s until the kicker is ready
    leisure: float  # s for which a kick may wait for its receiver, if no one challenges
    challenged: bool  # whether an opponent may come for the ball, and
    challenger: Robot  # the one that is nearest
    challenger_bearing: float  # rad from `facing`; 0 unless it is too near to turn past


class Option(Record):
    """One thing to do with the ball. Its worth is in goals."""

    choice: int  # a Choice
    target: Vec32
    direction: Vec32
    length: Float32  # m
    receiver: Float32  # an id; NOBODY for none
    speed: Float32  # m/s of the kick
    arrival_speed: Float32  # m/s of a flat pass at its target
    wait: Float32  # s until the ball is kicked or sets off,
    delay: Float32  # of which so many are for the receiver's sake
    flight: Float32  # s from then until it is at the target
    first_time: Float32  # 1 if it is played without being stopped
    sideways: Float32  # 1 for a carry that faces their goal
    loss_point: Vec32  # where it is likeliest to be lost
    kept: Float32  # the chance of still having the ball to kick,
    chance: Float32  # and that of the whole option working: p
    if_works: Float32  # V then,
    if_fails: Float32  # and V if not
    worth: Float32  # p * if_works + (1 - p) * if_fails
    preference: Float32  # what the play adds to that
    keeping: KeepingTerms
    passing: PassTerms
    shot: ShotTerms  # its own, or the best from its target
    gained: Place
    lost: Place


class Instruction(Record):
    """What the play asks of the striker. All zeros leave it free."""

    kinds: int  # a bit for each Choice that it may make
    receivers: int  # a bit for each id that may get a pass
    has_target: bool
    target: complex
    min_chance: float  # under which it does what it likes
    top_speed: float  # m/s of a carry
    holds: bool  # it lines up, but neither kicks nor calls its receiver yet


class Handler(Record):
    """The ball handler's state machine."""

    state: int  # a Handling
    since: int  # the tick at which that began
    aim: complex  # the way to face for the chosen kick
    stuck_ticks: int  # for which an opponent has been at the ball together with the striker
    twists: int  # in that struggle
    twist_side: float  # 1 counter-clockwise, or -1


class Placing(Record):
    """What the robot that places the ball remembers."""

    release_tick: int  # when it let go; 0 before that
    wedge_ticks: int  # for which it has pressed against a ball that it cannot grip


class Attack(Record):
    """The robot on the ball, and its plan."""

    striker_id: int  # may be the keeper; NOBODY if no robot is free to go
    instruction: Instruction
    handler: Handler
    outlook: Outlook
    options: Annotated[Array[Option], KINDS]  # the best of each Choice,
    rated: int  # for those that have a bit here,
    choice: int  # and the Choice among them,
    choice_tick: int  # as of this tick
    outclassed: int  # a bit for each Choice that was so far behind that the next choice skips it
    obeys: bool  # that is what the Instruction asks
    armed_tick: int  # the latest in which the kicker was armed for it
    passing: bool  # a pass is on its way:
    pass_target: complex
    pass_receiver_id: int
    pass_tick: int  # of the latest kick, a shot too,
    kicker_id: int
    kicked_as_told: bool
    placing: Placing
