"""The round obstacles of the curve and grid planners: other robots, and the ball's keep-out."""

from typing import Annotated

from agents.motion.keepout import Keepout
from agents.state import Team
from sim.jit import compiled
from sim.jit.stack import on_stack
from sim.record import Array, Record
from sim.robot import MAX_ROBOTS, ROBOT_RADIUS, Robot
from sim.vec import dot, greater, lesser, norm, segment_distance

SAFE_GAP = 2 * ROBOT_RADIUS + 0.08  # m between centres
BALL_SLACK = 0.03  # m beyond the ball's keep-out
TRUSTED_MOTION = 0.6  # s for which another robot is expected to keep its velocity
TARGET_ROOM = 0.01  # m


class Disc(Record):
    """Where our robot's centre should not be."""

    pos: complex
    vel: complex
    radius: float  # m


class Discs(Record):
    """The first `count` of `each`."""

    count: int
    each: Annotated[Array[Disc], 2 * MAX_ROBOTS]


new_discs = on_stack(Discs)


@compiled
def gather_discs(discs: Discs, team: Team, robot: Robot, keepout: Keepout) -> None:
    """List what one of our robots must go round."""
    discs.count, target = 0, team.players[robot.id].target
    for index in range(team.ours.count):
        other = team.ours.robots[index]
        if other.id != robot.id:
            _add(discs, other.pos, other.vel, SAFE_GAP, target)
    for index in range(team.theirs.count):
        other = team.theirs.robots[index]
        _add(discs, other.pos, other.vel, SAFE_GAP, target)
    if keepout.ball > 0.0:
        _add(discs, team.ball.pos, 0j, keepout.ball + BALL_SLACK, target)


@compiled
def _add(discs: Discs, pos: complex, vel: complex, radius: float, target: complex) -> None:
    """A disc shrinks until it leaves the target free, since no way round would get there."""
    disc = discs.each[discs.count]
    disc.pos, disc.vel = pos, vel
    room = norm(disc_at(disc, TRUSTED_MOTION) - target) - TARGET_ROOM
    disc.radius = lesser(radius, greater(room, 0.0))
    discs.count += 1


@compiled
def disc_at(disc: Disc, time: float) -> complex:
    """Where a disc is expected to be `time` seconds from now."""
    return disc.pos + disc.vel * lesser(time, TRUSTED_MOTION)


@compiled
def cut_depth(start: complex, end: complex, radius: float) -> float:
    """How deep a segment cuts into a disc about the origin; 0 if it misses it or only leaves it."""
    if dot(start, end - start) >= 0.0:
        return 0.0
    return greater(radius - segment_distance(0j, start, end), 0.0)
