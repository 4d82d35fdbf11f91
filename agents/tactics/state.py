"""A role of the play, made concrete."""

from typing import Annotated

from agents.plays.state import Role
from sim.record import Array, Float32, Int16, Int32, Record, Vec32
from sim.robot import MAX_ROBOTS


class Job(Record):
    """A role of the play, made concrete."""

    role: Role
    pos: complex
    place: Vec32  # about which it roams,
    offset: Vec32  # the best way off it that has been found,
    roam: Float32  # and by how many m at most; 0 if it goes straight to `pos`
    search_tick: Int32  # when it next looks for a better place, or a runner last had no signal
    rank: Int16  # among the jobs of the same tactic
    peers: Int16  # how many of those there are
    quarry: Int16  # index of the opponent whom a zone defender has picked up, or NOBODY
    awaited: bool  # its robot is to get the ball, so a phase that ends `in_place` waits for it
    answered: bool  # `pos` and the next two are from a tactic in Python
    facing: Vec32  # 0 to watch the ball
    kick_speed: Float32  # m/s


class Answer(Record):
    """What a tactic in Python wants of one job."""

    tactic: Int16  # as in its Role; 0 in an entry that is not used
    rank: Int16  # as in the Job
    place: Vec32
    facing: Vec32
    kick_speed: Float32


class Answers(Record):
    """Those for one team."""

    by_job: Annotated[Array[Answer], MAX_ROBOTS]  # in no order, with the unused entries last
