"""One tick of the World: the robots follow their Commands, then the ball moves."""

from sim.ball import advance
from sim.clock import TICK
from sim.contact.crowd import keep_apart, separate_robots
from sim.contact.dribbler import carry, is_flickering
from sim.contact.duel import contest
from sim.contact.hull import REACH, in_mouth
from sim.contact.rebound import meet_robots
from sim.contact.walls import keep_ball_in
from sim.jit import compiled
from sim.lanes import lanes, take
from sim.lineup import near, only
from sim.robot import NOBODY, drive, index_of
from sim.vec import dot, greater, local, unit
from sim.world import World, just_touched, true_spec


@compiled
def move_world(world: World) -> None:
    """Advance the World by one tick."""
    world.tick += 1
    world.hold.bump = 0j
    _drive_robots(world)
    _collide(world)
    _move_ball(world)
    _sense_ball(world)


@compiled
def _drive_robots(world: World) -> None:
    for team in range(2):
        robots, asked = lanes(world.lineups[team].robots), lanes(world.commands[team])
        hardware = world.hardware[team]
        drive(robots, lanes(hardware.rows), hardware.wheels, asked.velocity, asked.spin)
    for team in range(2):
        world.lineups[team].holders = 0
        for index in range(world.squads[team].count):
            robot = world.squads[team].robots[index]
            take(world.lineups[team].robots, robot.id, robot)
            robot.has_ball = False


@compiled
def _collide(world: World) -> None:
    """Part the robots, and note what that does to the one that holds the ball."""
    hold = world.hold
    if hold.team == NOBODY:
        keep_apart(world)
        return
    holder = world.squads[hold.team].robots[hold.index]
    before = holder.vel
    keep_apart(world)
    if holder.vel != before:
        hold.bump, hold.bumped_tick = holder.vel - before, world.tick


@compiled
def _move_ball(world: World) -> None:
    start, start_z = world.ball.pos, world.ball.z
    if world.hold.team == NOBODY:
        advance(world.ball, world.ball_model, TICK)
        meet_robots(world, start, start_z)
    else:
        carry(world)
        if world.hold.team != NOBODY:
            contest(world)
    pushed_back = keep_ball_in(world, start)
    if pushed_back != 0j and just_touched(world):
        _stop_pusher(world, pushed_back)


@compiled
def _stop_pusher(world: World, pushed_back: complex) -> None:
    """A robot that presses the ball against a wall is held up by it."""
    squad = world.squads[world.touch.team]
    robot = squad.robots[index_of(squad, world.touch.id)]
    normal = unit(robot.pos - world.ball.pos)
    robot.pos += normal * greater(dot(pushed_back, normal), 0.0)
    robot.vel += normal * greater(-dot(robot.vel, normal), 0.0)
    separate_robots(world)


@compiled
def _sense_ball(world: World) -> None:
    """Trip the ball sensor of the robot that last touched the ball, if it is still at its mouth."""
    team, robot_id = world.touch.team, world.touch.id
    if team != NOBODY and near(world.lineups[team], world.ball.pos, 2 * REACH) & only(robot_id):
        robot = world.squads[team].robots[index_of(world.squads[team], robot_id)]
        point = local(world.ball.pos - robot.pos, robot.facing)
        touching = in_mouth(true_spec(world, team, robot), point, world.ball.z)
        robot.has_ball = not is_flickering(world) if world.hold.team == team else touching
        world.lineups[team].holders = robot.has_ball << robot.id
