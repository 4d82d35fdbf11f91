"""A free ball meeting robots. Its path is swept, so no speed can tunnel through one."""

from sim.ball import airborne, launch
from sim.clock import TICK
from sim.contact.dribbler import catch, kick
from sim.contact.hull import MOUTH_DEPTH, REACH, entry, in_mouth, penetration
from sim.jit import compiled
from sim.lineup import near
from sim.robot import NOBODY, ROBOT_HEIGHT, Robot
from sim.vec import NEVER, TINY, clamp, dot, greater, local, norm, unit, within
from sim.world import Contact, World, note_touch, true_spec

HULL_RESTITUTION = 0.5
SPIN_KEPT = 0.5  # share of its spin with which a ball comes off a robot
GRAZE_KEPT = 0.85  # share of the speed along the surface
LID_RISE = 0.6  # m/s with which a ball bounces on a robot's top
LID_DRIFT = 0.3  # m/s with which it is sent towards the edge
ROBOT_TRAVEL = 0.1  # m; more than any robot moves in a tick


@compiled
def meet_robots(world: World, start: complex, start_z: float) -> None:
    """Resolve the first robot that the ball met on its way from `start` in this tick."""
    ball = world.ball
    reach = REACH + ROBOT_TRAVEL + norm(ball.pos - start)
    around = near(world.lineups[0], ball.pos, reach) | near(world.lineups[1], ball.pos, reach)
    if ball.z >= ROBOT_HEIGHT or not around:
        return
    first, first_team, first_index = NEVER, NOBODY, NOBODY
    for turn in range(2):
        team = (turn + world.tick) & 1  # neither colour wins every dead heat
        for index in range(world.squads[team].count):
            robot = world.squads[team].robots[index]
            if within(robot.pos, ball.pos, reach):
                when = _meeting(world, team, robot, start)
                if when < first:
                    first, first_team, first_index = when, team, index
    if first_team != NOBODY:
        _meet(world, first_team, first_index, start, start_z)


@compiled
def _relative_path(world: World, robot: Robot, start: complex) -> tuple[complex, complex]:
    before = local(start - robot.pos + robot.vel * TICK, robot.facing)
    return before, local(world.ball.pos - robot.pos, robot.facing)


@compiled
def _meeting(world: World, team: int, robot: Robot, start: complex) -> float:
    """The share of the tick after which the ball meets `robot`; NEVER if it does not."""
    before, after = _relative_path(world, robot, start)
    when = entry(true_spec(world, team, robot), before, after)
    leaving = after.real - before.real > MOUTH_DEPTH
    if (
        when == NEVER
        and not leaving
        and in_mouth(true_spec(world, team, robot), after, world.ball.z)
    ):
        return 1.0
    return when


@compiled
def _meet(world: World, team: int, index: int, start: complex, start_z: float) -> None:
    ball, robot = world.ball, world.squads[team].robots[index]
    spec = true_spec(world, team, robot)
    before, after = _relative_path(world, robot, start)
    point = before + (after - before) * _meeting(world, team, robot, start)
    depth, way_out = penetration(spec, point)
    if start_z >= ROBOT_HEIGHT and depth > MOUTH_DEPTH:
        _bounce_on_lid(world, team, robot)
        return
    point += way_out * greater(depth, 0.0)
    ball.pos = robot.pos + point * robot.facing
    at_mouth = in_mouth(spec, point, ball.z)
    if at_mouth and (kick(world, team, robot) or catch(world, team, index)):
        return
    if depth > -1e-6:
        restitution = spec.rebound if at_mouth else HULL_RESTITUTION
        _bounce(world, team, robot, way_out * robot.facing, restitution)


@compiled
def _bounce(world: World, team: int, robot: Robot, normal: complex, restitution: float) -> None:
    ball = world.ball
    relative = ball.vel - robot.vel
    approach = -dot(relative, normal)
    if approach > 0.0:
        along_surface = relative + normal * approach
        velocity = robot.vel + along_surface * GRAZE_KEPT + normal * (approach * restitution)
        _rebound(world, velocity)
    note_touch(world, team, robot, Contact.BOUNCE)


@compiled
def _rebound(world: World, velocity: complex) -> None:
    """Send the ball off. The spin with which it came works against it, and can stop it dead."""
    ball, model = world.ball, world.ball_model
    sliding = greater(norm(ball.vel) - ball.roll_speed, 0.0) / (1.0 - model.switch + TINY)
    rim_speed = 0.0 if airborne(ball) else greater(norm(ball.vel) - sliding, 0.0)
    spin = SPIN_KEPT * rim_speed * dot(unit(ball.vel), unit(velocity))
    launch(ball, model, velocity, ball.vz)
    ball.roll_speed = clamp(ball.roll_speed + (1.0 - model.switch) * spin, 0.0, norm(velocity))


@compiled
def _bounce_on_lid(world: World, team: int, robot: Robot) -> None:
    ball = world.ball
    ball.z = ROBOT_HEIGHT
    ball.vz = greater(-ball.vz * world.ball_model.chip_vertical, LID_RISE)
    ball.vel += unit(ball.pos - robot.pos) * LID_DRIFT
    note_touch(world, team, robot, Contact.BOUNCE)
