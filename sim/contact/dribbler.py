"""The dribbler and kicker: catching, carrying, losing and kicking the ball."""

import math

from sim.ball import BALL_RADIUS, GRAVITY, launch
from sim.clock import TICK, ticks
from sim.contact.hull import MOUTH_DEPTH, REACH, penetration
from sim.jit import compiled
from sim.rng import chance, noise
from sim.robot import NOBODY, Robot, kick_bonus, kicker_range, mouth_velocity
from sim.vec import (
    clamp,
    cross,
    dot,
    lesser,
    local,
    norm,
    norm2,
    sign,
    turned,
    unit,
    within,
)
from sim.world import Contact, World, let_go, note_touch, true_spec

FUMBLE_SPEED = 5.0  # m/s at which the `fumble` setting is the chance
CENTRING = 0.9  # share of the ball's offset from the dribbler's middle that is left after a tick
STRAIN_RATE = 0.15  # per tick: the dribbler forgives jerks shorter than about 0.1 s
RECOVERY_TICKS = ticks(0.2)  # after a bump, whose jerks `duel.py` accounts for
HOP_WEIGHT = 3.7  # of the square of a hop's speed against that of a ball's along the ground
LOOSE_TICKS = ticks(0.15)
FLICKER_TICKS = 4  # for which a held ball is off its sensor at a time
SLIP_SPEED = 0.15  # m/s with which a lost ball leaves the robot
SPILL_SPEED = 0.8  # m/s sideways
SMOTHERING_COSINE = 0.8  # a robot that touches the ball this squarely ahead takes the whole kick


@compiled
def kick(world: World, team: int, robot: Robot) -> bool:
    """Kick the ball at the robot's mouth if its Command says so. Returns whether it did."""
    commands, spec = world.commands[team], true_spec(world, team, robot)
    asked, angle = float(commands.kick_speed[robot.id]), float(commands.kick_angle[robot.id])
    kickers, ball = world.kickers[team], world.ball
    ready = spec.kick_speed > 0.0 and world.tick >= kickers.charged_ticks[robot.id]
    if asked <= 0.0 or not ready or _is_smothered(world, robot):
        return False
    kickers.charged_ticks[robot.id] = world.tick + int(spec.recharge / TICK + 0.5)
    chips = angle > 0.0 and spec.chip_speed > 0.0
    elevation = math.radians(angle) if chips else 0.0
    error = noise(world.rng)
    least, most = kicker_range(spec, chips)
    scatter = 1.0 + error.real * world.realism.kick_speed_error
    speed = lesser(clamp(asked, least, most) * scatter, most)
    bias = spec.kick_bias + kickers.unknown_biases[robot.id]
    aim = turned(robot.facing, bias + error.imag * world.realism.kick_angle_error)
    velocity = aim * (speed * math.cos(elevation) + kick_bonus(robot, spec, ball.vel, chips))
    launch(ball, world.ball_model, velocity, speed * math.sin(elevation))
    let_go(world)
    note_touch(world, team, robot, Contact.KICK)
    return True


@compiled
def _is_smothered(world: World, kicker: Robot) -> bool:
    """Whether the ball is pinched against a robot that stands right before the kicker."""
    for team in range(2):
        for index in range(world.squads[team].count):
            other = world.squads[team].robots[index]
            offset = other.pos - world.ball.pos
            if within(offset, 0j, REACH) and dot(unit(offset), kicker.facing) > SMOTHERING_COSINE:
                depth = penetration(true_spec(world, team, other), local(-offset, other.facing))[0]
                return depth > -MOUTH_DEPTH
    return False


@compiled
def is_dribbling(world: World, team: int, robot: Robot) -> bool:
    """Whether a robot has a dribbler, and runs it."""
    asked = world.commands[team].dribbler[robot.id] > 0.0
    return asked and true_spec(world, team, robot).grip > 0.0


@compiled
def catch(world: World, team: int, index: int) -> bool:
    """Try to take the ball at a robot's mouth onto its dribbler. Returns whether it stuck."""
    robot = world.squads[team].robots[index]
    if not is_dribbling(world, team, robot) or world.tick < world.hold.loose_until:
        return False
    relative = local(world.ball.vel - robot.vel, robot.facing)
    hop = world.ball.vz**2 + 2.0 * GRAVITY * world.ball.z
    if (
        math.sqrt(norm2(relative) + HOP_WEIGHT * hop) > true_spec(world, team, robot).catch_speed
        or relative.real > 2 * SLIP_SPEED
    ):
        return False
    if chance(world.rng, world.realism.fumble * norm2(relative) / FUMBLE_SPEED**2):
        world.hold.loose_until = world.tick + LOOSE_TICKS
        return False
    take(world, team, index)
    return True


@compiled
def is_flickering(world: World) -> bool:
    """Whether the held ball has lifted off its sensor for a moment."""
    return world.tick < world.hold.flicker_until


@compiled
def _flicker(world: World) -> None:
    share = world.realism.sensor_flicker
    begins = share / (share + FLICKER_TICKS * (1.0 - share))
    if not is_flickering(world) and chance(world.rng, begins):
        world.hold.flicker_until = world.tick + FLICKER_TICKS


@compiled
def take(world: World, team: int, index: int) -> None:
    """Put the ball on a robot's dribbler."""
    hold, robot = world.hold, world.squads[team].robots[index]
    hold.team, hold.index, hold.strain, hold.flicker_until = team, index, 0j, 0
    world.pinch.rival_id = NOBODY
    hold.offset = cross(robot.facing, world.ball.pos - robot.pos)
    _seat(world, robot)


@compiled
def _seat(world: World, robot: Robot) -> None:
    """Put the ball on the holder's dribbler."""
    ball, spec = world.ball, true_spec(world, world.hold.team, robot)
    ball.pos = robot.pos + robot.facing * complex(spec.front + BALL_RADIUS, world.hold.offset)
    ball.vel = mouth_velocity(robot, spec)
    ball.z = ball.vz = 0.0
    ball.roll_speed = norm(ball.vel)
    note_touch(world, world.hold.team, robot, Contact.HOLD)


@compiled
def carry(world: World) -> None:
    """Move a held ball with its robot for one tick, unless it is kicked or dropped."""
    hold, team = world.hold, world.hold.team
    robot = world.squads[team].robots[hold.index]
    earlier = world.ball.vel
    hold.offset *= CENTRING
    _seat(world, robot)
    _flicker(world)
    if not is_flickering(world) and kick(world, team, robot):
        return
    acceleration = local(world.ball.vel - earlier, robot.facing) * (1.0 / TICK)
    if world.tick - hold.bumped_tick <= RECOVERY_TICKS:
        acceleration = 0j
    hold.strain += (acceleration - hold.strain) * STRAIN_RATE
    if world.commands[team].dribbler[robot.id] <= 0.0:
        let_go(world)
    elif _grip_fails(world, robot):
        squeezed = SPILL_SPEED * sign(robot.spin) if world.pinch.rival_id != NOBODY else 0.0
        spill(world, earlier + robot.facing * complex(SLIP_SPEED, squeezed))


@compiled
def _grip_fails(world: World, holder: Robot) -> bool:
    """The front pushes the ball for free; pulling it back or sideways takes grip."""
    pull = complex(lesser(world.hold.strain.real, 0.0), world.hold.strain.imag)
    luck = 1.0 + world.realism.grip_noise * noise(world.rng).real
    return norm(pull) > true_spec(world, world.hold.team, holder).grip * luck


@compiled
def spill(world: World, velocity: complex) -> None:
    """Have the held ball jump off its dribbler."""
    let_go(world)
    world.ball.vel = velocity
    world.ball.roll_speed = norm(velocity)
    world.hold.loose_until = world.tick + LOOSE_TICKS
