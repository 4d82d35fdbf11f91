"""The coaches that run in compiled code: fixed, random, and the decision tree with its styles.

The tree (Triton 2021, 5.3) asks whose ball it is; a pass counts as ours while it may arrive. Each
branch then scores its plays by where the ball is, how pressed we are, how they defend, and the
score and clock.
"""

from enum import IntEnum
from typing import Annotated

from agents.belief.situation import in_play
from agents.coaching.observations.version_1 import urgency
from agents.plays.state import MAX_PLAYS
from agents.state import SURE_CONTROL, Team
from sim.clock import TICK
from sim.jit import compiled
from sim.record import Array, Float32, Record
from sim.rng import Rng, below
from sim.robot import NOBODY
from sim.vec import NEVER, ramp

MAX_STYLES = 12
WON_BALL = 0.8  # control from which a team attacks; any sooner, and it often has to turn back
LOST_PASS = -0.5  # control under which a pass on its way no longer counts as ours


class Kind(IntEnum):
    """Who picks a team's plays."""

    CALLER = 0  # whoever steps the match: a policy or a person
    IDLE = 1
    RANDOM = 2
    FIXED = 3
    STYLE = 4  # one of its styles, drawn each episode
    REMOTE = 5  # no one: the team's Commands come from outside


class Branch(IntEnum):
    """The leaves of the decision tree."""

    ATTACK = 0
    GET_BALL = 1
    DEFEND = 2
    OUR_RESTART = 3
    THEIR_RESTART = 4


class Score(Record):
    """A play's score in one branch: `merit`, plus each weight times its measure."""

    listed: bool
    merit: Float32
    upfield: Float32  # measure: -1 with the ball at our goal line, 1 at theirs
    wide: Float32  # 0 with the ball on the centre line, 1 at a touch line
    pressed: Float32  # 0 with no opponent near the ball, 1 with one at it
    blocked: Float32  # the share of our pass lanes that they have lately stood in
    doubled: Float32  # the share of the time that they have lately had two robots on our carrier
    leading: Float32  # -1 when behind late in the match, 1 when ahead


class BranchScores(Record):
    """By play."""

    plays: Annotated[Array[Score], MAX_PLAYS]


class Style(Record):
    """A scripted coach."""

    waits: bool  # whether the play in force goes on while the ball is loose
    hold: float  # s for which a play that it has called goes on in open play
    steadiness: float  # is added to the score of the play in force
    branches: Annotated[Array[BranchScores], len(Branch)]


class Coach(Record):
    """How one side picks its plays."""

    kind: int
    play: int  # for FIXED
    style_count: int
    styles: Annotated[Array[Style], MAX_STYLES]


@compiled
def pick_play(coach: Coach, style: int, team: Team, play_count: int, rng: Rng) -> int:
    """The play of a compiled coach; NOBODY to stand still."""
    if coach.kind == Kind.STYLE:
        return best_play(coach.styles[style], team, play_count)
    if coach.kind == Kind.RANDOM:
        return below(rng, play_count)
    return coach.play if coach.kind == Kind.FIXED else NOBODY


@compiled
def branch_of(team: Team) -> int:
    """Walk the decision tree."""
    if not in_play(team):
        return Branch.OUR_RESTART.value if team.situation.ours else Branch.THEIR_RESTART.value
    control = team.reading.control
    if control > (LOST_PASS if team.attack.passing else WON_BALL):
        return Branch.ATTACK.value
    return Branch.DEFEND.value if control < -SURE_CONTROL else Branch.GET_BALL.value


@compiled
def best_play(style: Style, team: Team, play_count: int) -> int:
    """The best-scoring play of the branch that the game is in."""
    branch, reading = branch_of(team), team.reading
    fresh = in_play(team) and (team.tick - team.play_tick) * TICK < style.hold
    if (fresh or (style.waits and branch == Branch.GET_BALL)) and team.play_index != NOBODY:
        return team.play_index
    scores = style.branches[branch].plays
    pos = reading.ours.pos if reading.control > 0.0 else reading.threat
    upfield, wide = pos.real / team.field.half_length, abs(pos.imag) / team.field.half_width
    pressed, leading = ramp(reading.theirs.time - reading.ours.time, 1.0, 0.0), urgency(team)
    best, best_index = -NEVER, 0
    for index in range(play_count):
        score = scores[index]
        value = score.merit + score.upfield * upfield + score.wide * wide
        value += score.pressed * pressed + score.leading * leading
        value += score.blocked * team.scouting.blocking + score.doubled * team.scouting.doubling
        value += style.steadiness * (index == team.play_index)
        if score.listed and value > best:
            best, best_index = value, index
    return best_index
