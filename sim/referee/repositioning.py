"""What people do by hand in a real match: move the ball, and move, remove or return robots."""

from sim.ball import put_down
from sim.contact.crowd import SPACING, separate_robots
from sim.contact.hull import REACH
from sim.field import onto_carpet
from sim.jit import compiled
from sim.lanes import first_of
from sim.referee.state import Referee, own_end
from sim.robot import NOBODY, ROBOT_RADIUS, Robot, add_robot, remove_robot
from sim.vec import pushed_out, sign, within
from sim.world import World, let_go, line_up_teams

BENCH_SPACING = 0.25  # m between the places at which robots come on
BENCH_PLACES = 4  # to each side of the halfway line
BENCH_BALL_DISTANCE = 0.5  # m that the ball must be away for a robot to go off or come on


@compiled
def set_down(world: World, robot: Robot, pos: complex) -> None:
    """Carry a robot to `pos`. It may overlap another until `separate_robots`."""
    robot.pos = onto_carpet(world.field, pos, ROBOT_RADIUS)
    robot.vel, robot.spin = 0j, 0.0
    let_go(world)


@compiled
def place_ball(world: World, pos: complex) -> None:
    """Lay the ball at `pos`, shifting any robot that stands there."""
    let_go(world)
    put_down(world.ball, pos)
    for team in range(2):
        for index in range(world.squads[team].count):
            robot = world.squads[team].robots[index]
            if within(robot.pos, pos, 2 * SPACING):
                set_down(world, robot, pushed_out(robot.pos, pos, REACH + SPACING))
    separate_robots(world)


@compiled
def change_ends(referee: Referee, world: World) -> None:
    """Carry both teams to the other end."""
    referee.blue_end = -referee.blue_end
    referee.moved_by_hand = True
    for team in range(2):
        for index in range(world.squads[team].count):
            robot = world.squads[team].robots[index]
            set_down(world, robot, -robot.pos)
            robot.facing = -robot.facing
    line_up_teams(world)


@compiled
def take_off(referee: Referee, world: World, team: int, index: int) -> None:
    """Put a robot on the bench, from where it can come back."""
    referee.sheets[team].bench_mask |= 1 << world.squads[team].robots[index].id
    lift_off(world, team, index)


@compiled
def lift_off(world: World, team: int, index: int) -> None:
    """Lift a robot off the field."""
    if world.hold.team == team and world.hold.index >= index:
        world.hold.team = NOBODY if world.hold.index == index else team
        world.hold.index -= 1
    remove_robot(world.squads[team], index)
    line_up_teams(world)


@compiled
def put_on(referee: Referee, world: World, team: int) -> None:
    """Return a robot at the touch line away from the ball, if there is room for it."""
    sheet = referee.sheets[team]
    side, forward = -sign(world.ball.pos.imag), -own_end(referee, team)
    for place in range(-BENCH_PLACES, BENCH_PLACES):
        pos = complex(forward * (place + 0.5) * BENCH_SPACING, side * world.field.half_width)
        if _is_vacant(world, pos):
            robot_id = first_of(sheet.bench_mask)
            sheet.bench_mask &= ~(1 << robot_id)
            add_robot(world.squads[team], robot_id, pos, complex(0.0, -side))
            line_up_teams(world)
            return


@compiled
def _is_vacant(world: World, pos: complex) -> bool:
    for team in range(2):
        for index in range(world.squads[team].count):
            if within(world.squads[team].robots[index].pos, pos, 2 * SPACING):
                return False
    return not within(world.ball.pos, pos, BENCH_BALL_DISTANCE + ROBOT_RADIUS)
