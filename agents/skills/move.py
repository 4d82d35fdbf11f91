"""Moving: along a planned path to a place, or at a velocity that a skill sets each tick."""

from agents.motion.keepout import (
    OPEN,
    Keepout,
    keepout_for,
    legal_target,
    speed_limit,
    waits_in_place,
)
from agents.motion.planners.choice import plan_path
from agents.motion.state import Drive, Order
from agents.motion.trajectory import Limits
from agents.motion.wheel_limits import within_wheels
from agents.state import Player, Team, order_of, spec_of
from sim.jit import compiled
from sim.lanes import put
from sim.lineup import only
from sim.robot import Robot
from sim.vec import norm2, vector_at, within

PLANNED_SHARE = 0.92  # of the robot's acceleration; the rest corrects errors
PLANNED_SPEED_SHARE = 0.97
TRAVEL_SPIN = 6.0  # rad/s; spinning faster would spoil a real robot's course
ON_TRACK = 0.04  # m and
ON_PACE = 0.3  # m/s: within these a new path starts where the old one is, not at the noisy robot
SAME_PLACE = 0.01  # m
STATION_SLACK = 0.1  # of the way that is left, by which a robot's station may have moved
KEPT_TICKS = 18  # for which a path may stand; it was checked for twice as long
STANDING_TICKS = 15  # between the thoughts of a robot that stands


@compiled
def turn_to(team: Team, robot: Robot, facing: complex) -> Order:
    """Start a fresh Order with no kick or dribbler, and return it for the skill to add to."""
    order = order_of(team, robot)
    order.facing, order.max_spin = facing, TRAVEL_SPIN
    order.with_ball = order.dribble = order.chip = False
    order.kick_speed = 0.0
    return order


@compiled
def full_limits(team: Team, robot: Robot) -> Limits:
    """The most that a path may ask now."""
    spec = spec_of(team, robot)
    return Limits(PLANNED_SPEED_SHARE * speed_limit(team, spec), PLANNED_SHARE * spec.acceleration)


@compiled
def move_to(team: Team, robot: Robot, target: complex) -> None:
    """Drive to the legal place nearest to `target`, round obstacles, and stop there."""
    travel(team, robot, target, full_limits(team, robot), keepout_for(team, robot))


@compiled
def keep_station(team: Team, robot: Robot, target: complex, leeway: float) -> None:
    """`move_to`; but a recent path stands if it led within about `leeway` metres of there."""
    player = team.players[robot.id]
    slack2 = SAME_PLACE**2 + leeway**2 + STATION_SLACK**2 * norm2(player.station - robot.pos)
    recent = team.tick - player.path_tick < KEPT_TICKS and player.path_tick == player.station_tick
    calm = not player.has_via and not team.held_back_mask & only(robot.id)
    calm &= not waits_in_place(team)  # a kept path would swing the robot about that place
    same = norm2(target - player.station) < slack2 and player.path_tick >= team.situation.since
    if not (recent and calm and same and player.order.drive == Drive.FOLLOW):
        move_to(team, robot, target)
        player.station, player.station_tick = target, player.path_tick


@compiled
def travel(team: Team, robot: Robot, target: complex, limits: Limits, keepout: Keepout) -> None:
    """`move_to`, within given limits and margins."""
    player = team.players[robot.id]
    _set_margins(player, keepout)
    player.target = legal_target(team, robot, target, keepout)
    pos, vel = path_start(team, robot)
    arrived = vel == 0j and within(pos, player.target, SAME_PLACE)
    on_path = player.order.drive == Drive.FOLLOW and vector_at(team.courses.pos, robot.id) == pos
    if arrived and on_path:
        return
    plan_path(team, robot, (pos, vel), within_wheels(team, robot, player.target, limits), keepout)
    _set_off(team, robot)


@compiled
def follow_path(team: Team, robot: Robot, target: complex) -> None:
    """Set off along `team.path`, which the caller has planned to `target`."""
    player = team.players[robot.id]
    _set_margins(player, keepout_for(team, robot))
    player.target = target
    _set_off(team, robot)


@compiled
def _set_off(team: Team, robot: Robot) -> None:
    player = team.players[robot.id]
    player.order.drive, player.path_tick = Drive.FOLLOW, team.tick
    put(team.courses.path, robot.id, team.path)
    team.courses.time[robot.id] = 0.0


@compiled
def path_start(team: Team, robot: Robot) -> tuple[complex, complex]:
    """The position and velocity from which to plan."""
    player = team.players[robot.id]
    if player.order.drive == Drive.FOLLOW:
        pos, vel = vector_at(team.courses.pos, robot.id), vector_at(team.courses.vel, robot.id)
        if within(pos, robot.pos, ON_TRACK) and within(vel, robot.vel, ON_PACE):
            return pos, vel
    return robot.pos, robot.vel


@compiled
def _set_margins(player: Player, keepout: Keepout) -> None:
    """Tell the reflexes what the robot is to keep clear of."""
    player.area_margins[0], player.area_margins[1], player.ball_gap = keepout


@compiled
def steer(team: Team, robot: Robot, velocity: complex) -> None:
    """Drive at `velocity` for one tick."""
    player = team.players[robot.id]
    _set_margins(player, keepout_for(team, robot))
    player.order.drive, player.order.velocity = Drive.STEER, velocity
    player.think_tick = team.tick + 1


@compiled
def stand(team: Team, robot: Robot) -> None:
    """Stop, wherever the robot is, and neither turn nor give way."""
    player = team.players[robot.id]
    _set_margins(player, Keepout(OPEN, OPEN, 0.0))
    order = turn_to(team, robot, robot.facing)
    order.drive, order.velocity, order.max_spin = Drive.STEER, 0j, 0.0
    player.think_tick = team.tick + STANDING_TICKS
