"""The dribbler and kicker: catching, carrying, losing and kicking the ball."""

import math

from sim.ball import BALL_RADIUS, launch
from sim.clock import TICK, ticks
from sim.contact.crowd import separate_robots
from sim.contact.hull import MOUTH_DEPTH, REACH, in_mouth, penetration
from sim.jit import compiled
from sim.rng import chance, noise, uniform
from sim.robot import Robot, kick_bonus, mouth_velocity
from sim.vec import cross, dot, greater, lesser, local, norm, norm2, sign, turned, unit, within
from sim.world import Contact, World, let_go, note_touch

FUMBLE_SPEED = 5.0  # m/s at which the `fumble` setting is the chance
CENTRING = 0.9  # share of the ball's offset from the dribbler's middle that is left after a tick
STRAIN_RATE = 0.15  # per tick: the dribbler forgives jerks shorter than about 0.1 s
LOOSE_TICKS = ticks(0.15)
FLICKER_TICKS = 4  # for which a held ball is off its sensor at a time
SLIP_SPEED = 0.15  # m/s with which a lost ball leaves the robot
STEAL_SHARE = 0.5  # of the pinches that end by themselves; in the others the ball spills
KNOCK_CHANCE = 0.2  # a tick, against an opponent's hull
SPILL_SPEED = 0.8  # m/s sideways
SMOTHERING_COSINE = 0.8  # a robot that touches the ball this squarely ahead takes the whole kick


@compiled
def kick(world: World, team: int, robot: Robot) -> bool:
    """Kick the ball at the robot's mouth if its Command says so. Returns whether it did."""
    command, spec, ball = world.commands[team].by_id[robot.id], world.specs[team], world.ball
    if command.kick_speed <= 0.0 or _is_smothered(world, robot):
        return False
    chips = command.kick_angle > 0.0 and spec.chip_speed > 0.0
    elevation = math.radians(command.kick_angle) if chips else 0.0
    error = noise(world.rng)
    most = spec.chip_speed if chips else spec.kick_speed
    scatter = 1.0 + error.real * world.realism.kick_speed_error
    speed = lesser(lesser(float(command.kick_speed), most) * scatter, most)
    aim = turned(robot.facing, error.imag * world.realism.kick_angle_error)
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
                depth = penetration(world.specs[team], local(-offset, other.facing))[0]
                return depth > -MOUTH_DEPTH
    return False


@compiled
def catch(world: World, team: int, index: int) -> bool:
    """Try to take the ball at a robot's mouth onto its dribbler. Returns whether it stuck."""
    robot = world.squads[team].robots[index]
    if world.commands[team].by_id[robot.id].dribbler <= 0.0 or world.tick < world.hold.loose_until:
        return False
    relative = local(world.ball.vel - robot.vel, robot.facing)
    if norm(relative) > world.specs[team].catch_speed or relative.real > 2 * SLIP_SPEED:
        return False
    if chance(world.rng, world.realism.fumble * norm2(relative) / FUMBLE_SPEED**2):
        world.hold.loose_until = world.tick + LOOSE_TICKS
        return False
    _take(world, team, index)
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
def _take(world: World, team: int, index: int) -> None:
    hold, robot = world.hold, world.squads[team].robots[index]
    hold.team, hold.index, hold.strain, hold.flicker_until = team, index, 0j, 0
    hold.offset = cross(robot.facing, world.ball.pos - robot.pos)
    _seat(world, robot)


@compiled
def _seat(world: World, robot: Robot) -> None:
    """Put the ball on the holder's dribbler."""
    ball, spec = world.ball, world.specs[world.hold.team]
    ball.pos = robot.pos + robot.facing * complex(spec.front + BALL_RADIUS, world.hold.offset)
    ball.vel = mouth_velocity(robot, spec)
    ball.z = ball.vz = 0.0
    ball.roll_speed = norm(ball.vel)
    note_touch(world, world.hold.team, robot, Contact.HOLD)


@compiled
def carry(world: World) -> None:
    """Move a held ball with its robot for one tick, unless it is kicked, dropped or taken."""
    hold, team = world.hold, world.hold.team
    robot = world.squads[team].robots[hold.index]
    earlier = world.ball.vel
    hold.offset *= CENTRING
    _seat(world, robot)
    _flicker(world)
    if not is_flickering(world) and kick(world, team, robot):
        return
    acceleration = local(world.ball.vel - earlier, robot.facing) * (1.0 / TICK)
    hold.strain += (acceleration - hold.strain) * STRAIN_RATE
    if world.commands[team].by_id[robot.id].dribbler <= 0.0:
        let_go(world)
    elif _grip_fails(world):
        squeezed = SPILL_SPEED * sign(robot.spin) if hold.pinched_tick == world.tick - 1 else 0.0
        _spill(world, earlier + robot.facing * complex(SLIP_SPEED, squeezed))
    else:
        _contest(world, robot)


@compiled
def _grip_fails(world: World) -> bool:
    """The front pushes the ball for free; pulling it back or sideways takes grip."""
    pull = complex(lesser(world.hold.strain.real, 0.0), world.hold.strain.imag)
    luck = 1.0 + world.realism.grip_noise * noise(world.rng).real
    return norm(pull) > world.specs[world.hold.team].grip * luck


@compiled
def _spill(world: World, velocity: complex) -> None:
    let_go(world)
    world.ball.vel = velocity
    world.ball.roll_speed = norm(velocity)
    world.hold.loose_until = world.tick + LOOSE_TICKS


@compiled
def _contest(world: World, holder: Robot) -> None:
    """Let any other robot that touches the held ball block it, knock it loose or take it."""
    for team in range(2):
        for index in range(world.squads[team].count):
            other = world.squads[team].robots[index]
            is_holder = team == world.hold.team and index == world.hold.index
            if not is_holder and within(other.pos, world.ball.pos, REACH):
                _struggle(world, holder, team, index)
                return


@compiled
def _struggle(world: World, holder: Robot, team: int, index: int) -> None:
    other, ball, spec = world.squads[team].robots[index], world.ball, world.specs[team]
    point = local(ball.pos - other.pos, other.facing)
    depth, way_out = penetration(spec, point)
    dribbling = in_mouth(spec, point, 0.0) and world.commands[team].by_id[other.id].dribbler > 0.0
    if depth <= 0.0 and not dribbling:
        return
    normal, world.hold.pinched_tick = way_out * other.facing, world.tick
    _brace(holder, other, normal, greater(depth, 0.0))
    separate_robots(world)  # either may have been pushed into a wall or a third robot
    ball.pos += normal * (0.5 * greater(depth, 0.0))
    ball.vel = holder.vel
    roll, release = uniform(world.rng), world.realism.pinch_release * TICK
    if dribbling and roll < STEAL_SHARE * release:
        _take(world, team, index)
    elif roll < (release if dribbling else KNOCK_CHANCE):
        side = sign(cross(normal, holder.pos - ball.pos) + 0.01 * noise(world.rng).real)
        _spill(world, holder.vel - normal * complex(0.0, side * SPILL_SPEED))
        note_touch(world, team, other, Contact.BOUNCE)


@compiled
def _brace(holder: Robot, other: Robot, normal: complex, depth: float) -> None:
    """Two robots with the ball between them push each other as if they touched."""
    holder.pos += normal * (0.5 * depth)
    other.pos -= normal * (0.5 * depth)
    closing = greater(dot(other.vel - holder.vel, normal), 0.0)
    holder.vel += normal * (0.5 * closing)
    other.vel -= normal * (0.5 * closing)
