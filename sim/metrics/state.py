"""What is counted, and what the counting has to remember. `docs/environment.md` defines each."""

from enum import IntEnum
from typing import Annotated

from sim.metrics.incidents import Incidents
from sim.metrics.league.state import League
from sim.record import Array, Int16, Int32, Record

REBOUND_BINS = 32
REBOUND_BIN = 0.01  # m


class Fate(IntEnum):
    """What came of a kick that got away."""

    COMPLETED_PASS = 0
    FAILED_PASS = 1
    SHOT = 2
    GOAL = 3


class SpeedSums(Record):
    """Kicks of one kind, added up."""

    actual: float  # m/s
    commanded: float


class Tally(Record):
    """One team's counts. Goals, fouls and cards are on the referee's Sheet."""

    shots: Int32
    shots_on_target: Int32
    saves: Int32
    passes: Int32
    passes_completed: Int32
    chips: Int32  # among the passes
    chips_completed: Int32
    kicks: Int32
    blocked_kicks: Int32  # that an opponent stopped at once
    fast_kicks: Int32  # over the speed limit
    top_kick_speed: float  # m/s
    kicks_commanded: Int32
    failed_kicks: Int32  # of those
    flat_speeds: SpeedSums
    chip_speeds: SpeedSums
    receptions: Int32  # of unpressed flat passes
    receptions_held: Int32
    rebounds: Annotated[Array[Int16], REBOUND_BINS]  # well-centred receptions, by their rebound
    turnovers: Int32
    assisted_goals: Int32  # within 3 s of a completed pass
    possession_ticks: Int32  # of play since it was the last to hold or kick the ball
    territory_ticks: Int32  # of play with the ball in the other half
    pass_tick: Int32  # of its latest completed pass
    score: Int32  # as last seen
    opening_score: Int32  # a scenario can begin at any score


class OpenKick(Record):
    """A kick whose fate is not known yet."""

    team: int  # NOBODY if there is none
    id: int
    tick: int
    pos: complex
    miss: float  # m by which it was bound to pass outside the posts; negative if on target
    speed: float  # m/s as it left
    commanded: float  # m/s; 0 if that is not known
    chip: bool
    peaked: bool  # a chip has passed the top of its first hop
    arrived: bool  # a teammate has touched it
    scored: bool


class JudgedKick(Record):
    """The latest kick that has met its Fate."""

    number: int  # how many have
    team: int
    fate: int
    start: complex
    end: complex


class Reception(Record):
    """A pass that has just reached a teammate."""

    team: int  # NOBODY if there is none
    id: int
    tick: int
    centred: bool
    nearest: float  # m between the centres of robot and ball,
    rebound: float  # and the most by which that has grown again


class Attempt(Record):
    """A team's command to kick a ball that is at the kicker."""

    under_way: bool
    id: int
    tick: int
    pos: complex
    speed: float  # m/s, as last commanded
    chip: bool


class Metrics(Record):
    """The statistics of one episode."""

    tallies: Annotated[Array[Tally], 2]
    attempts: Annotated[Array[Attempt], 2]
    kick: OpenKick
    judged: JudgedKick
    reception: Reception
    owner: int  # the team that last held or kicked the ball
    owner_ticks: int  # for which it has been the owner
    settled_owner: int  # the last team that stayed the owner for a while
    parried_by: int  # the team whose keeper's save is still loose; NOBODY otherwise
    lingering_pos: complex  # the place near which the ball has stayed in open play,
    lingering_ticks: int  # and for how long
    stuck_balls: int
    league: League
    incidents: Incidents
