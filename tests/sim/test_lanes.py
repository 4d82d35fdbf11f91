"""Work on all of a team's robots at once gives what work on each would."""

import numpy as np
import pytest

from agents.belief.timing import dash_time, stop_time
from sim.clock import ticks
from sim.config.hardware import expected_hardware
from sim.jit import compiled, kernel
from sim.lanes import among, each, first_of, ids_where, lanes, least, pick, where
from sim.lineup import Lineup, line_up, list_robots, listed_at, near
from sim.record import CACHE_LINE, LANES, copy_into, new, new_array
from sim.robot import NOBODY, Robot, RobotSpec, Squad, add_robot, drive, index_of
from sim.vec import NEVER, angle_between, vector_at
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.compiled.match import Match
from ssl_gym.engine.lineups import LineupWriter, robots_in
from ssl_gym.engine.settings import load_settings
from ssl_gym.wire import frames

POINT, ASKED = 0.5 - 1j, 2.5 + 2j


def random_squad(rng):
    squad = new(Squad)
    for number in sorted(rng.permutation(LANES)[: rng.integers(1, LANES + 1)]):
        add_robot(squad, number, complex(*rng.uniform(-3, 3, 2)), np.exp(1j * rng.uniform(0, 7)))
        robot = squad.robots[squad.count - 1]
        robot.vel, robot.spin = complex(*rng.uniform(-2, 2, 2)), rng.uniform(-9, 9)
        robot.has_ball = rng.random() < 0.2
    return squad


@compiled
def measure(robot: Robot, spec: RobotSpec) -> float:
    turn = abs(angle_between(robot.facing, -robot.vel))
    return dash_time(robot, spec, POINT, 0.1) + stop_time(robot, spec, POINT, 0.1) + turn


@kernel
def work(squad, lineup, hardware, measures):
    spec = lanes(hardware.rows)
    line_up(squad, lineup)
    values = where(among(lineup.present), measure(lanes(lineup.robots), spec), NEVER)
    for number in each(lineup.present):
        measures[number] = pick(values, number)
    close = near(lineup, POINT, 2.0)
    drive(lanes(lineup.robots), spec, hardware.wheels, ASKED, 3.0)
    list_robots(lineup, squad)
    return first_of(ids_where(values == least(values))), close


@pytest.mark.parametrize("run", [work, work.__wrapped__], ids=["compiled", "python"])
@pytest.mark.parametrize("profile", ["standard", "u-bot"])
def test_lanes_agree_with_one_robot_at_a_time(run, profile):
    settings = load_settings(robots={"profile": profile, "3": {"max_speed": 1, "braking": 9}})
    rng, hardware = np.random.default_rng(0), expected_hardware(settings.robots)
    for _ in range(40):
        squad, apart, measures = random_squad(rng), new(Squad), np.zeros(LANES)
        copy_into(apart, squad)
        robots = list(apart.robots[: apart.count])
        expected = {int(robot.id): measure(robot, hardware.by_id[robot.id]) for robot in robots}
        close = sum(1 << robot.id for robot in robots if abs(robot.pos - POINT) < 2)
        assert run(squad, new(Lineup), hardware, measures) == (
            min(expected, key=expected.get),
            close,
        )
        assert measures[list(expected)] == pytest.approx(list(expected.values()), abs=2e-3)
        for robot, moved in zip(robots, squad.robots, strict=False):
            drive(robot, hardware.by_id[robot.id], hardware.wheels, ASKED, 3.0)
            assert moved.item() == pytest.approx(robot.item(), abs=1e-5)


def test_tracked_robots_go_into_a_lineup_and_come_back():
    lineup, robot = new(Lineup), frames.SeenRobot(15, 1 - 2j, 0.5, 0.25j, -3.0)
    LineupWriter(lineup).write([robot._replace(id=2)], holders=[2])
    LineupWriter(lineup).write([robot], holders=[15, 4])
    assert (lineup.present, lineup.holders) == (1 << 15, 1 << 15)
    assert vector_at(lineup.robots.vel, 15) == robot.vel and lineup.robots.spin[15] == robot.spin
    assert robots_in(lineup) == [pytest.approx(robot)]


def test_rows_begin_on_a_cache_line():
    rows = new_array(Match, 3)["teams"]["our_lineup"]["robots"]["pos"]
    assert rows.ctypes.data % CACHE_LINE == rows.strides[0] % CACHE_LINE == 0


def test_a_robot_is_listed_after_those_with_lower_ids():
    rng, lineup = np.random.default_rng(1), new(Lineup)
    for _ in range(20):
        line_up(squad := random_squad(rng), lineup)
        for number in range(NOBODY, LANES):
            assert listed_at(lineup, number) == index_of(squad, number)


@pytest.mark.slow
def test_the_worlds_lineups_follow_every_change_to_its_squads():
    """Duels, crashes, changing ends, a breakdown and cards all move robots."""
    settings = load_settings({"rules": {"half_seconds": 40}}, robots={"3": {"breakdown_after": 9}})
    batch, fresh = Batch(settings, [load_coach("pressing")] * 2), new(Lineup)
    batch.reset(0)
    game, counts = batch.matches[0].game, set()
    game.referee.sheets[1].card_ticks[0] = ticks(30)
    while not batch.done[0]:
        batch.step(ticks=1)
        for squad, lineup in zip(game.world.squads, game.world.lineups, strict=True):
            line_up(squad, fresh)
            assert (robots_in(lineup), lineup.holders) == (robots_in(fresh), fresh.holders)
        counts.add(tuple(game.world.squads["count"].tolist()))
    assert counts >= {(6, 6), (5, 5), (5, 6)}
