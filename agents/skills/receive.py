"""Meeting a ball that is coming towards the robot: taking it, or shooting it first time."""

from agents.analysis.interception import arrival_time
from agents.analysis.passes import CUSHION
from agents.motion.keepout import keepout_for
from agents.motion.overshoot import plan_timed
from agents.motion.trajectory import Limits
from agents.motion.wheel_limits import within_wheels
from agents.skills.move import full_limits, move_to, path_start, set_margins, steer, turn_to
from agents.state import Drive, Order, Team
from sim.ball import BALL_RADIUS, airborne, time_to_distance
from sim.field import area_intrusion, on_field
from sim.jit import compiled
from sim.robot import Robot, mouth
from sim.vec import (
    NEVER,
    clamp,
    cross,
    dot,
    greater,
    lesser,
    local,
    norm,
    norm2,
    sign,
    unit,
    within,
)

INCOMING_SPEED = 0.7  # m/s
AHEAD = 0.08  # m that a robot must be ahead of the ball to wait for it
COMFORT = 0.35  # s to spare, with which a receiver goes to meet the ball
LUNGE_RANGE = 0.6  # m and
LUNGE_TIME = 0.6  # s within which a late receiver throws itself at the ball's line
SURE_CATCH = 0.8  # share of the dribbler's catch speed that a receiver relies on
CUSHION_SHARE = 0.9  # of its acceleration, with which it gives way
EARLY = 0.03  # s before the ball at which it means to be up to speed
WATCHFUL = 0.07  # s before that, from which it looks in every tick
ON_LINE = 0.03  # m from the ball's line; any further off, getting there comes first
LINE_GAIN = 9.0  # 1/s
SETTLE_SPEED = 0.2  # m/s
QUICK_SPIN = 12.0  # rad/s


@compiled
def is_incoming(team: Team, robot: Robot) -> bool:
    """Whether the ball is moving at some speed and has yet to pass the robot."""
    ball = team.ball
    fast = norm2(ball.vel) > INCOMING_SPEED * INCOMING_SPEED
    return fast and dot(robot.pos - ball.pos, unit(ball.vel)) > AHEAD


@compiled
def meeting_point(team: Team, robot: Robot) -> complex:
    """Where on the ball's line to wait: where the robot is, or earlier if opponents press."""
    ball, race = team.ball, team.reading.ours
    direction = unit(ball.vel)
    earliest = greater(dot(race.pos - ball.pos, direction), 0.0)
    stopping = robot.pos + robot.vel * (0.5 * norm(robot.vel) / team.spec.acceleration)
    abreast = greater(dot(stopping - ball.pos, direction) - team.spec.front - BALL_RADIUS, 0.0)
    point = ball.pos + direction * abreast
    time = time_to_distance(ball, team.ball_model, abreast)
    playable = (
        on_field(team.field, point, 0.0)
        and area_intrusion(team.field, sign(point.real), point, 0.1) < 0.0
    )
    if earliest > abreast + 0.3 or time == NEVER or not playable:
        return ball.pos + direction * earliest
    spare = time - arrival_time(robot, team.spec, point)
    if spare > COMFORT and not airborne(ball):
        return ball.pos + direction * greater(earliest, abreast - lesser(spare - COMFORT, 0.8))
    return point


@compiled
def receive(team: Team, robot: Robot, point: complex, facing: complex) -> Order:
    """Put the robot's mouth on `point` by the time the ball is there."""
    order = turn_to(team, robot, facing)
    order.max_spin, order.dribble = QUICK_SPIN, True
    target = point - facing * (team.spec.front + BALL_RADIUS)
    time = time_to_distance(team.ball, team.ball_model, norm(point - team.ball.pos))
    if time < LUNGE_TIME and within(robot.pos, target, LUNGE_RANGE) and _is_clear(team, target):
        arrive_at(team, robot, target, full_limits(team), time)
    else:
        move_to(team, robot, target)
    return order


@compiled
def trap(team: Team, robot: Robot, point: complex) -> None:
    """Receive the ball head on at `point`, giving way as it lands if it would bounce off."""
    ball, spec = team.ball, team.spec
    speed, direction = norm(ball.vel), unit(ball.vel)
    receive(team, robot, point, -direction)
    place = local(mouth(robot, spec) - ball.pos, direction)
    give = clamp(speed - SURE_CATCH * spec.catch_speed, 0.0, CUSHION)
    retreat = dot(robot.vel, direction)
    run_up = greater(give - retreat, 0.0) / (CUSHION_SHARE * spec.acceleration) + EARLY
    due = place.real < (speed - 0.5 * (retreat + give)) * run_up
    if give > 0.0 and due and abs(place.imag) < ON_LINE and not airborne(ball):
        steer(team, robot, direction * complex(give, -LINE_GAIN * place.imag))
    elif place.real < speed * (run_up + WATCHFUL):
        team.players[robot.id].think_tick = team.tick + 1


@compiled
def settle(team: Team, robot: Robot) -> None:
    """As a pass lands, stop giving way, so as to press on a ball that stays or bounces."""
    steer(team, robot, robot.facing * SETTLE_SPEED)


@compiled
def _is_clear(team: Team, target: complex) -> bool:
    return area_intrusion(team.field, sign(target.real), target, 0.3) < 0.0


@compiled
def arrive_at(team: Team, robot: Robot, target: complex, limits: Limits, time: float) -> None:
    """Be at `target` in `time` seconds, overshooting it if stopping would take too long."""
    player = team.players[robot.id]
    pos, vel = path_start(team, robot)
    set_margins(player, keepout_for(team, robot))
    plan_timed(player.path, pos, vel, target, within_wheels(team, robot, target, limits), time)
    player.target, player.path_tick, player.order.drive = target, team.tick, Drive.FOLLOW


@compiled
def kick_facing(team: Team, ball_vel: complex, held: bool, aim: complex, speed: float) -> complex:
    """Which way to face for a kick to leave along `aim`, given what it keeps of `ball_vel`."""
    facing, kept = aim, ball_vel * (1.0 if held else team.spec.kick_carry)
    for _ in range(2):
        facing = aim * unit(complex(speed, -cross(facing, kept)))
    return facing
