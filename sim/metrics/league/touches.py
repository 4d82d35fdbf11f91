"""Who is at the ball, and who kicked it, as far as tracks can tell."""

from sim.jit import compiled
from sim.lanes import among, each, lanes, least, where
from sim.lineup import Lineup, near
from sim.metrics.league.state import KICK_TICKS, SETTLE_TICKS, Kick, League, glimpse_at
from sim.robot import NOBODY, ROBOT_HEIGHT
from sim.vec import NEVER, norm2, vector_at
from sim.world import World, just_touched

TOUCH_RANGE = 0.14  # m between the centres of robot and ball
KICKER_RANGE = 0.3


@compiled
def least_square_distance(lineup: Lineup, point: complex) -> float:
    """From `point` to a team's nearest robot, in m^2."""
    return least(where(among(lineup.present), norm2(lanes(lineup.robots).pos - point), NEVER))


@compiled
def _nearest(world: World, point: complex, reach: float) -> tuple[int, int]:
    best, nearest = reach * reach, (NOBODY, NOBODY)
    for team in range(2):
        for robot_id in each(near(world.lineups[team], point, reach)):
            distance2 = norm2(vector_at(world.lineups[team].robots.pos, robot_id) - point)
            if distance2 < best:
                best, nearest = distance2, (team, robot_id)
    return nearest


@compiled
def toucher(world: World) -> tuple[int, int]:
    """The team and id of the robot at the ball; NOBODY if none is. A bounce can miss all frames."""
    if just_touched(world):
        return world.touch.team, world.touch.id
    if world.ball.z > ROBOT_HEIGHT:
        return NOBODY, NOBODY
    return _nearest(world, world.ball.pos, TOUCH_RANGE)


@compiled
def note_kick(kick: Kick, league: League, world: World) -> None:
    """The ball has sped up. Unless it has just been at a robot, it was only found or put down."""
    touch = world.touch
    if touch.team != NOBODY and world.tick - touch.tick < SETTLE_TICKS:
        kick.team, kick.id, kick.pos = touch.team, touch.id, touch.ball_pos
        kick.tick, kick.unjudged = touch.tick, True
        return
    for back in range(1, KICK_TICKS + 1):  # a tracker can be this late
        pos = complex(glimpse_at(league, world.tick - back).ball_pos)
        team, robot_id = _nearest(world, pos, KICKER_RANGE)
        if team != NOBODY:
            kick.team, kick.id, kick.pos = team, robot_id, pos
            kick.tick, kick.unjudged = world.tick, True
            return
