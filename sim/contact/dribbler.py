"""The dribbler and kicker: catching, carrying, losing and kicking the ball."""

import math

from sim.ball import BALL_RADIUS, launch
from sim.clock import TICK, ticks
from sim.contact.crowd import separate_robots
from sim.contact.hull import REACH, in_mouth, penetration
from sim.jit import compiled
from sim.luck import chance, noise, uniform
from sim.robot import Robot, mouth_velocity
from sim.vec import cross, dot, greater, lesser, local, norm, norm2, sign, turned, within
from sim.world import Contact, World, let_go, note_touch

CATCH_SPEED = 5.0  # m/s; a faster ball always bounces off
CENTRING = 0.9  # share of the ball's offset from the dribbler's middle that is left after a tick
STRAIN_RATE = 0.15  # per tick: the dribbler forgives jerks shorter than about 0.1 s
LOOSE_TICKS = ticks(0.15)
SLIP_SPEED = 0.15  # m/s with which a lost ball leaves the robot
STEAL_CHANCE = 0.03  # a tick, between two dribblers
SPILL_CHANCE = 0.03  # a tick, between two dribblers
KNOCK_CHANCE = 0.2  # a tick, against an opponent's hull
SPILL_SPEED = 0.8  # m/s sideways


@compiled
def kick(world: World, team: int, robot: Robot) -> bool:
    """Kick the ball at the robot's mouth if its Command says so. Returns whether it did."""
    command, spec, ball = world.commands[team].by_id[robot.id], world.specs[team], world.ball
    if command.kick_speed <= 0.0:
        return False
    chips = command.kick_angle > 0.0 and spec.chip_speed > 0.0
    elevation = math.radians(command.kick_angle) if chips else 0.0
    error = noise(world.luck)
    speed = lesser(float(command.kick_speed), spec.chip_speed if chips else spec.kick_speed)
    speed *= 1.0 + error.real * world.realism.kick_speed_error
    aim = turned(robot.facing, error.imag * world.realism.kick_angle_error)
    sideways = spec.kick_carry * cross(robot.facing, ball.vel)
    velocity = aim * complex(speed * math.cos(elevation), sideways)
    launch(ball, world.ball_model, velocity, speed * math.sin(elevation))
    let_go(world)
    note_touch(world, team, robot, Contact.KICK)
    return True


@compiled
def catch(world: World, team: int, index: int) -> bool:
    """Try to take the ball at a robot's mouth onto its dribbler. Returns whether it stuck."""
    robot = world.squads[team].robots[index]
    if world.commands[team].by_id[robot.id].dribbler <= 0.0 or world.tick < world.hold.loose_until:
        return False
    relative = local(world.ball.vel - robot.vel, robot.facing)
    hardness = norm2(relative) / (CATCH_SPEED * CATCH_SPEED)
    if hardness > 1.0 or relative.real > 2 * SLIP_SPEED:
        return False
    if chance(world.luck, world.realism.fumble * hardness):
        world.hold.loose_until = world.tick + LOOSE_TICKS
        return False
    _take(world, team, index)
    return True


@compiled
def _take(world: World, team: int, index: int) -> None:
    hold, robot = world.hold, world.squads[team].robots[index]
    hold.team, hold.index, hold.strain = team, index, 0j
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
    if kick(world, team, robot):
        return
    acceleration = local(world.ball.vel - earlier, robot.facing) * (1.0 / TICK)
    hold.strain += (acceleration - hold.strain) * STRAIN_RATE
    if world.commands[team].by_id[robot.id].dribbler <= 0.0:
        let_go(world)
    elif _grip_fails(world):
        _spill(world, earlier + robot.facing * SLIP_SPEED)
    else:
        _contest(world, robot)


@compiled
def _grip_fails(world: World) -> bool:
    """The front pushes the ball for free; pulling it back or sideways takes grip."""
    pull = complex(lesser(world.hold.strain.real, 0.0), world.hold.strain.imag)
    luck = 1.0 + world.realism.grip_noise * noise(world.luck).real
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
    normal = way_out * other.facing
    _brace(holder, other, normal, greater(depth, 0.0))
    separate_robots(world)  # either may have been pushed into a wall or a third robot
    ball.pos += normal * (0.5 * greater(depth, 0.0))
    ball.vel = holder.vel
    roll = uniform(world.luck)
    if dribbling and roll < STEAL_CHANCE:
        _take(world, team, index)
    elif roll < (STEAL_CHANCE + SPILL_CHANCE if dribbling else KNOCK_CHANCE):
        side = sign(cross(normal, holder.pos - ball.pos) + 0.01 * noise(world.luck).real)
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
