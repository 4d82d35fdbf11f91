"""The ball in closed form: a flat ball slides, then rolls; a chip hops, then rolls."""

import math

from sim.jit import compiled
from sim.lanes import sqrt, where
from sim.record import Record
from sim.vec import NEVER, clamp, greater, lesser, norm

BALL_RADIUS = 0.0215  # m
GRAVITY = 9.81  # m/s^2
MIN_HOP_SPEED = math.sqrt(2 * GRAVITY * 0.01)  # m/s upwards; a hop under 1 cm counts as rolling


class BallModel(Record):
    """How a carpet treats the ball."""

    slide: float  # m/s^2 of deceleration while sliding
    roll: float  # m/s^2 of deceleration while rolling
    switch: float  # share of the kick speed at which sliding turns to rolling
    chip_first_hop: float  # share of horizontal speed that the first bounce keeps
    chip_other_hops: float  # the same for each later bounce
    chip_vertical: float  # share of vertical speed that every bounce keeps


class Ball(Record):
    """All that fixes a free ball's future."""

    pos: complex  # m
    vel: complex  # m/s
    z: float  # m between the carpet and the underside of the ball
    vz: float  # m/s
    roll_speed: float  # m/s; above this speed the ball slides
    bounces: int  # since it was chipped


@compiled
def launch(ball: Ball, model: BallModel, vel: complex, vz: float) -> None:
    """Send the ball off without spin."""
    ball.vel = vel
    ball.vz = vz
    ball.roll_speed = model.switch * norm(vel)
    ball.bounces = 0


@compiled
def put_down(ball: Ball, pos: complex) -> None:
    """Lay the ball to rest at `pos`."""
    ball.pos = pos
    ball.vel = 0j
    ball.z = ball.vz = ball.roll_speed = 0.0
    ball.bounces = 0


@compiled
def airborne(ball: Ball) -> bool:
    """Whether the ball is flying or about to."""
    return ball.z > 0.0 or ball.vz > 0.0


@compiled
def flat_travel(
    model: BallModel, speed: float, roll_speed: float, seconds: float
) -> tuple[float, float]:
    """The distance that a flat ball covers in `seconds`, and its speed then."""
    sliding = lesser(seconds, greater(speed - roll_speed, 0.0) * (1.0 / model.slide))
    slid, rolling = speed - model.slide * sliding, seconds - sliding
    left = greater(slid - model.roll * rolling, 0.0)
    rolling = where(left > 0.0, rolling, slid * (1.0 / model.roll))
    return 0.5 * ((speed + slid) * sliding + (slid + left) * rolling), left


@compiled
def flat_time(model: BallModel, speed: float, roll_speed: float, distance: float) -> float:
    """The time that a flat ball takes to cover `distance`; NEVER if it stops short."""
    elapsed = 0.0
    if speed > roll_speed:
        square = speed * speed - 2.0 * model.slide * distance
        if square >= roll_speed * roll_speed:
            return (speed - math.sqrt(square)) / model.slide
        elapsed = (speed - roll_speed) / model.slide
        distance -= 0.5 * (speed + roll_speed) * elapsed
        speed = roll_speed
    square = speed * speed - 2.0 * model.roll * distance
    return elapsed + (speed - math.sqrt(square)) / model.roll if square >= 0.0 else NEVER


@compiled
def kick_speed_for(model: BallModel, distance: float, arrival_speed: float) -> float:
    """The flat kick that is still doing `arrival_speed` after `distance`."""
    kept = model.switch * model.switch
    square = arrival_speed * arrival_speed
    if_sliding = square + 2.0 * model.slide * distance
    if_rolling = (square + 2.0 * model.roll * distance) / (
        kept + (1.0 - kept) * model.roll / model.slide
    )
    return sqrt(lesser(if_sliding, if_rolling))


@compiled
def _time_to_land(z: float, vz: float) -> float:
    return (vz + math.sqrt(vz * vz + 2.0 * GRAVITY * z)) / GRAVITY


@compiled
def _bounce(model: BallModel, fall_speed: float, bounces: int) -> tuple[float, float]:
    """The upward speed after a bounce, and the share of horizontal speed that it keeps."""
    rise = fall_speed * model.chip_vertical
    kept = model.chip_first_hop if bounces == 0 else model.chip_other_hops
    return (rise if rise >= MIN_HOP_SPEED else 0.0), kept


@compiled
def _fly(ball: Ball, model: BallModel, seconds: float) -> float:
    """Advance a chip until it rolls or the time is up. Returns the time left over."""
    while airborne(ball):
        hop = _time_to_land(ball.z, ball.vz)
        if hop > seconds:
            ball.pos += ball.vel * seconds
            ball.z = greater(ball.z + (ball.vz - 0.5 * GRAVITY * seconds) * seconds, 0.0)
            ball.vz -= GRAVITY * seconds
            return 0.0
        ball.pos += ball.vel * hop
        ball.vz, kept = _bounce(model, GRAVITY * hop - ball.vz, ball.bounces)
        ball.z = 0.0
        ball.vel *= kept
        ball.roll_speed = norm(ball.vel)  # the bounce has given it the spin of rolling
        ball.bounces += 1
        seconds -= hop
    return seconds


@compiled
def advance(ball: Ball, model: BallModel, seconds: float) -> None:
    """Move a free ball on by any length of time."""
    seconds = _fly(ball, model, seconds)
    speed = norm(ball.vel)
    if seconds > 0.0 and speed > 0.0:
        distance, later_speed = flat_travel(model, speed, ball.roll_speed, seconds)
        direction = ball.vel * (1.0 / speed)
        ball.pos += direction * distance
        ball.vel = direction * later_speed


@compiled
def travel(ball: Ball, model: BallModel, seconds: float) -> tuple[float, float]:
    """The distance that a free ball will have covered after `seconds`, and its height then."""
    speed, roll_speed, z, vz, bounces = norm(ball.vel), ball.roll_speed, ball.z, ball.vz, 0
    distance = height = seconds * 0.0
    while z > 0.0 or vz > 0.0:
        hop = _time_to_land(z, vz)
        aloft = (seconds >= 0.0) & (seconds < hop)
        height = where(aloft, z + (vz - 0.5 * GRAVITY * seconds) * seconds, height)
        distance, seconds = distance + speed * clamp(seconds, 0.0, hop), seconds - hop
        vz, kept = _bounce(model, GRAVITY * hop - vz, ball.bounces + bounces)
        speed = roll_speed = speed * kept
        z, bounces = 0.0, bounces + 1
    return distance + flat_travel(model, speed, roll_speed, greater(seconds, 0.0))[0], height


@compiled
def time_to_distance(ball: Ball, model: BallModel, distance: float) -> float:
    """When a free ball will have covered `distance`; NEVER if it stops short."""
    speed, roll_speed, z, vz, bounces = norm(ball.vel), ball.roll_speed, ball.z, ball.vz, 0
    elapsed = 0.0
    while z > 0.0 or vz > 0.0:
        hop = _time_to_land(z, vz)
        if speed * hop > distance:
            return elapsed + distance / speed
        distance -= speed * hop
        elapsed += hop
        vz, kept = _bounce(model, GRAVITY * hop - vz, ball.bounces + bounces)
        speed = roll_speed = speed * kept
        z, bounces = 0.0, bounces + 1
    return lesser(elapsed + flat_time(model, speed, roll_speed, distance), NEVER)
