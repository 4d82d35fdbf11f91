"""Each tick: from a robot's Order to the velocity and turn rate to ask of it."""

from agents.belief.prediction import sent_in
from agents.motion.guards import guarded, needing_a_look
from agents.motion.keepout import speed_limit
from agents.motion.state import Course, Drive, Order
from agents.motion.trajectory import state_at
from agents.state import Team, our_robot, spec_of
from sim.ball import BALL_RADIUS
from sim.clock import TICK
from sim.jit import compiled
from sim.lanes import among, anywhere, each, lanes, sqrt, where
from sim.lineup import marked
from sim.robot import Robot, RobotSpec, next_spin, next_velocity
from sim.vec import angle_between, capped, clamp, cross, dot, lesser, set_vector, sign, vector_at

DRIBBLER_RPM = 10_000.0
POSITION_GAIN = 4.0  # 1/s
MAX_CORRECTION = 0.4  # m/s
HEADING_GAIN = 14.0  # 1/s, near the wanted heading
NEARLY_THERE = 0.98  # cosine of an error so small that the gain alone deals with it
SPIN_BRAKING_SHARE = 0.6  # of the turn acceleration that a turn plans to stop with
SPIN_SLACK = 1.0  # rad/s by which a ramped turn may be asked to differ from the one seen,
SPEED_SLACK = 0.3  # and m/s for a velocity
MAX_BALL_SPIN = 5.2  # rad/s; in ER-Force's simulator a faster turn loses the ball
BALL_TURN_GRIP = 0.37  # of the dribbler's grip that a turn may use,
BALL_TURN_SHARE = 0.82  # and of the robot's acceleration


@compiled
def want_motion(team: Team, ids: int) -> None:
    """Fill in `team.wanted`, in the field's frame, for these robots; the others are to stand.

    All at once they follow their paths and turn. Then each has what is special to it.
    """
    robots, courses, wanted = lanes(team.our_lineup.robots), lanes(team.courses), lanes(team.wanted)
    courses.time += TICK
    courses.pos, courses.vel = state_at(courses.path, courses.time)
    following = among(ids & ~team.steering_mask)
    wanted.velocity = where(following, _path_velocity(robots, courses, following), 0j)
    wanted.spin = _turn_rate(lanes(team.hardware.rows), robots, courses, among(ids))
    for robot_id in each(ids & (team.steering_mask | needing_a_look(team))):
        velocity, spin = _own_motion(team, our_robot(team, robot_id))
        set_vector(team.wanted.velocity, robot_id, velocity)
        team.wanted.spin[robot_id] = spin


@compiled
def note_course(team: Team, robot_id: int) -> None:
    """Take in the Order of a robot that has just thought."""
    order, courses = team.players[robot_id].order, team.courses
    set_vector(courses.facing, robot_id, order.facing)
    courses.max_spin[robot_id] = order.max_spin
    courses.dribbler[robot_id] = DRIBBLER_RPM * order.dribble
    team.kicking_mask = marked(team.kicking_mask, robot_id, order.kick_speed > 0.0)
    team.steering_mask = marked(team.steering_mask, robot_id, order.drive != Drive.FOLLOW)


@compiled
def _path_velocity(robot: Robot, course: Course, following: bool) -> complex:
    lag = course.pos - (robot.pos + (robot.vel + course.vel) * (0.5 * TICK))
    return course.vel + capped(where(following, lag * POSITION_GAIN, 0j), MAX_CORRECTION)


@compiled
def _own_motion(team: Team, robot: Robot) -> tuple[complex, float]:
    order = team.players[robot.id].order
    if order.drive == Drive.MANUAL:
        wanted = capped(
            guarded(team, robot, order.velocity), speed_limit(team, spec_of(team, robot))
        )
        return _ramped(team, robot, wanted, order.spin)
    velocity, spin = order.velocity, float(team.wanted.spin[robot.id])
    if order.drive == Drive.FOLLOW:
        velocity = vector_at(team.wanted.velocity, robot.id)
    if order.with_ball:
        spin = _turn_rate_with_ball(team, robot, order)
        spec = spec_of(team, robot)
        of_ball, of_robot = _pulls(spec)
        arm = (spec.front + BALL_RADIUS) * of_robot / (of_ball + of_robot)
        velocity -= robot.facing * complex(0.0, spin * arm)
    return guarded(team, robot, velocity), spin


@compiled
def _ramped(team: Team, robot: Robot, velocity: complex, spin: float) -> tuple[complex, float]:
    """As much of the way from the last Command as the robot's limits allow in a tick.

    A policy asks for jumps, and robots that are stronger than their settings say would make them.
    """
    player, last_vel, last_spin = team.players[robot.id], robot.vel, robot.spin
    if player.asked_tick == team.tick - 1:
        last_vel += capped(complex(player.asked.velocity) - robot.vel, SPEED_SLACK)
        last_spin += clamp(player.asked.spin - robot.spin, -SPIN_SLACK, SPIN_SLACK)
    velocity = next_velocity(spec_of(team, robot), last_vel, velocity)
    spin = next_spin(spec_of(team, robot), last_spin, spin)
    player.asked.velocity, player.asked.spin, player.asked_tick = velocity, spin, team.tick
    return velocity, spin


@compiled
def _turn_rate(spec: RobotSpec, robot: Robot, course: Course, active: bool) -> float:
    gain = lesser(HEADING_GAIN, 0.2 * spec.spin_acceleration + 2.0)
    settling = where(active, cross(robot.facing, course.facing) * gain, 0.0)
    turns = active & (dot(robot.facing, course.facing) <= NEARLY_THERE)
    if not anywhere(turns):
        return settling
    top, error = lesser(course.max_spin, spec.max_spin), angle_between(robot.facing, course.facing)
    return where(turns, _stoppable_spin(error, top, spec.spin_acceleration), settling)


@compiled
def _pulls(spec: RobotSpec) -> tuple[float, float]:
    """The m/s^2 that a turn with the ball may ask of the ball, and of the robot."""
    return BALL_TURN_GRIP * spec.grip, BALL_TURN_SHARE * spec.acceleration


@compiled
def ball_turn_limits(spec: RobotSpec) -> tuple[float, float]:
    """The rad/s and rad/s^2 of a turn with the ball, in which both swing about a point between."""
    of_ball, of_robot = _pulls(spec)
    pull = (of_ball + of_robot) / (spec.front + BALL_RADIUS)
    return lesser(lesser(sqrt(pull), MAX_BALL_SPIN), spec.max_spin), lesser(
        pull, spec.spin_acceleration
    )


@compiled
def _turn_rate_with_ball(team: Team, robot: Robot, order: Order) -> float:
    top, acceleration = ball_turn_limits(spec_of(team, robot))
    spin = _stoppable_spin(angle_between(robot.facing, order.facing), top, acceleration)
    # Ramp from the last command: from the measured rate, a robot that lags would barely brake.
    asked = float(sent_in(team, team.tick - 1).spin[robot.id])
    base = clamp(asked, robot.spin - SPIN_SLACK, robot.spin + SPIN_SLACK)
    return clamp(spin, base - acceleration * TICK, base + acceleration * TICK)


@compiled
def _stoppable_spin(error: float, top: float, acceleration: float) -> float:
    stoppable = sqrt(2.0 * SPIN_BRAKING_SHARE * acceleration * abs(error))
    return sign(error) * lesser(lesser(top, stoppable), HEADING_GAIN * abs(error))
