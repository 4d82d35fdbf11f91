"""Noticing a robot that has died: it is asked to move, nothing is in its way, and it does not."""

from agents.motion.state import Drive
from agents.state import Team, is_driven
from sim.clock import ticks
from sim.jit import compiled
from sim.lineup import near, only
from sim.robot import ROBOT_RADIUS, Robot
from sim.vec import dot, norm, unit, vector_at

CHECK_TICKS = 18
DEAF_TICKS = ticks(0.9)
MOVING, TURNING = 0.12, 0.5  # m/s and rad/s, well above the cameras' noise
ASKED_DISTANCE = 0.15  # m to its target,
ASKED_SPEED = 0.25  # or m/s,
ASKED_TURN = 0.98  # or the cosine of a turn, beyond which a robot should be seen to move


@compiled
def check_health(team: Team) -> bool:
    """Bring the set of dead robots up to date. Returns whether it has changed.

    If most robots do not follow, the fault is the radio's, and they keep their roles.
    """
    dead, doubtful, seen = 0, 0, team.seen.ours.robots
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        player = team.players[robot.id]
        turns = abs(seen.spin[robot.id]) > TURNING
        if turns or (norm(vector_at(seen.vel, robot.id)) > MOVING and not _is_jostled(team, robot)):
            player.deaf_ticks = 0
        elif _should_move(team, robot):
            player.deaf_ticks += CHECK_TICKS
        dead |= (player.deaf_ticks >= DEAF_TICKS) << robot.id
        doubtful += player.deaf_ticks >= DEAF_TICKS // 3
    if 2 * doubtful > team.ours.count:
        dead &= team.dead_mask
    changed, team.dead_mask = dead != team.dead_mask, dead
    return changed


@compiled
def _is_jostled(team: Team, robot: Robot) -> bool:
    return team.players[robot.id].deaf_ticks > 0 and _others_near(
        team, robot, robot.pos, 2.2 * ROBOT_RADIUS
    )


@compiled
def _others_near(team: Team, robot: Robot, point: complex, distance: float) -> bool:
    mates = near(team.our_lineup, point, distance) & ~only(robot.id)
    return mates | near(team.their_lineup, point, distance) != 0


@compiled
def _should_move(team: Team, robot: Robot) -> bool:
    player, order = team.players[robot.id], team.players[robot.id].order
    if is_driven(team, robot) or order.max_spin == 0.0:
        return False
    if dot(robot.facing, order.facing) < ASKED_TURN:
        return True
    follows = order.drive == Drive.FOLLOW
    way = player.target - robot.pos if follows else order.velocity
    if team.held_back_mask & only(robot.id) or norm(way) < (
        ASKED_DISTANCE if follows else ASKED_SPEED
    ):
        return False
    return not _others_near(team, robot, robot.pos + unit(way) * ROBOT_RADIUS, 2.5 * ROBOT_RADIUS)
