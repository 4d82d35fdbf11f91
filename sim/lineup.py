"""A team's robots as rows by id, for work that is done on all of them at once."""

from sim.jit import compiled
from sim.lanes import count_of, each, ids_where, lanes, put, take
from sim.record import Record, Rows
from sim.robot import NOBODY, Robot, Squad
from sim.vec import within


class Lineup(Record):
    """The lanes of absent ids hold numbers that mean nothing."""

    present: int  # a bit for each id
    holders: int  # those whose ball sensor fires
    robots: Rows[Robot]


@compiled
def line_up(squad: Squad, lineup: Lineup) -> None:
    """Copy a Squad into a Lineup."""
    present = holders = 0
    for index in range(squad.count):
        robot = squad.robots[index]
        put(lineup.robots, robot.id, robot)
        present, holders = present | 1 << robot.id, holders | robot.has_ball << robot.id
    lineup.present, lineup.holders = present, holders


@compiled
def list_robots(lineup: Lineup, squad: Squad) -> None:
    """Copy a Lineup into a Squad, in the order of the ids."""
    count = 0
    for robot_id in each(lineup.present):
        robot = squad.robots[count]
        take(lineup.robots, robot_id, robot)
        robot.id, robot.has_ball = robot_id, lineup.holders >> robot_id & 1 == 1
        count += 1
    squad.count = count


@compiled
def listed_at(lineup: Lineup, robot_id: int) -> int:
    """Where `list_robots` puts a robot; NOBODY if it is absent."""
    bit = only(robot_id)
    return count_of(lineup.present & bit - 1) if lineup.present & bit else NOBODY


@compiled
def near(lineup: Lineup, point: complex, distance: float) -> int:
    """The ids of the robots within `distance` of `point`."""
    return ids_where(within(lanes(lineup.robots).pos, point, distance)) & lineup.present


@compiled
def only(robot_id: int) -> int:
    """The set of this one id; an empty one for NOBODY."""
    return 1 << robot_id if robot_id >= 0 else 0


@compiled
def marked(ids: int, robot_id: int, is_in: bool) -> int:
    """A set of ids, with this one put in or taken out."""
    return ids & ~(1 << robot_id) | is_in << robot_id
