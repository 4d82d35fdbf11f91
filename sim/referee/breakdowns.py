"""Robots that break down: each stands where it stopped until it is lifted off in a stoppage."""

from sim.clock import TICK
from sim.field import goal_centre
from sim.jit import compiled
from sim.lanes import each, ids_where, lanes
from sim.referee.repositioning import lift_off
from sim.referee.state import Referee, clock_runs, own_end
from sim.robot import NOBODY, index_of, stop_robot
from sim.vec import NEVER, norm2
from sim.world import World


@compiled
def broken_ids(referee: Referee, world: World, team: int) -> int:
    """The ids of a team's robots whose time has come, on the field or not."""
    after = lanes(world.hardware[team].rows).breakdown_after
    return ids_where((after > 0.0) & (after <= referee.played * TICK))


@compiled
def break_down(referee: Referee, world: World, team: int) -> None:
    """Make a team's broken robots deaf to their Commands, or in a stoppage take them off."""
    for robot_id in each(broken_ids(referee, world, team)):
        stop_robot(world.commands[team], robot_id)
        if not clock_runs(referee):
            _retire(referee, world, team, robot_id)


@compiled
def _retire(referee: Referee, world: World, team: int, robot_id: int) -> None:
    sheet, index = referee.sheets[team], index_of(world.squads[team], robot_id)
    sheet.bench_mask &= ~(1 << robot_id)
    if index != NOBODY:
        lift_off(world, team, index)
        if robot_id == sheet.keeper_id:
            _name_keeper(referee, world, team)


@compiled
def _name_keeper(referee: Referee, world: World, team: int) -> None:
    """The robot that is nearest to the goal takes over."""
    squad, goal, least = world.squads[team], goal_centre(world.field, own_end(referee, team)), NEVER
    for index in range(squad.count):
        robot = squad.robots[index]
        if norm2(robot.pos - goal) < least:
            least, referee.sheets[team].keeper_id = norm2(robot.pos - goal), robot.id
