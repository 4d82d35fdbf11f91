"""A match as one row of a recording. Nothing here writes to a match.

The caller hands in blank rows, so what is absent is simply left alone.
"""

import math
from typing import Any

import numpy as np

from agents.motion.state import Drive
from agents.motion.trajectory import destination
from agents.state import Team
from agents.tactics.table import KEEPER
from sim.clock import TICK
from sim.jit import compiled
from sim.lanes import lanes, pick
from sim.referee.restarts import upcoming_command
from sim.referee.state import MAX_YELLOW_CARDS, Phase, Referee, own_end, robot_limit, total_fouls
from sim.robot import MAX_ROBOTS, NOBODY, Robot
from sim.world import World
from ssl_gym.engine.compiled.match import Match

CARD_SLOTS = 4  # running yellow cards that are kept of a team
COUNTS = ("score", "keeper", "max_robots", "yellow_cards", "red_cards", "fouls")

# Replay format 1. Axes of two are by colour, blue first. What is absent is NaN, or -1 if whole.
ROW = np.dtype(
    [
        ("t", "<f8"),  # s
        ("ball", "<f4", (6,)),  # x, y, z, vx, vy, vz
        ("robots", "<f4", (2, MAX_ROBOTS, 6)),  # by id: x, y, heading, vx, vy, spin
        ("targets", "<f4", (2, MAX_ROBOTS, 2)),
        ("virtual", "<f4", (2, 2)),  # the keeper's virtual destination
        ("roles", "i1", (2, MAX_ROBOTS)),  # index into the Header's
        ("plays", "<i2", (2,)),  # the same
        ("command", "<i2"),  # the league's number
        ("next_command", "<i2"),
        ("counter", "<i8"),
        ("stage", "<i2"),
        ("blue_end", "<f4"),  # the sign of the x of blue's goal
        ("stage_time_left", "<f4"),
        ("action_time_left", "<f4"),
        ("spot", "<f4", (2,)),
        ("card_times", "<f4", (2, CARD_SLOTS)),
        *[(name, "<i2", (2,)) for name in COUNTS],
    ]
)
NO_ROWS = np.zeros(0, ROW)


@compiled
def film(match: Match, row: Any) -> None:
    """Write the match as it stands into a blank ROW."""
    referee = match.game.referee
    _film_world(match.game.world, row)
    _film_referee(referee, row)
    for colour in range(2):
        _film_sheet(referee, colour, row)
        row["plays"][colour] = match.teams[colour].play_index
        if match.teams[colour].play_index != NOBODY:
            _film_plans(match.teams[colour], colour, -own_end(referee, colour), row)


@compiled
def _put(numbers: Any, first: int, point: complex) -> None:
    numbers[first], numbers[first + 1] = point.real, point.imag


@compiled
def _film_world(world: World, row: Any) -> None:
    ball, numbers = world.ball, row["ball"]
    row["t"], numbers[2], numbers[5] = world.tick * TICK, ball.z, ball.vz
    _put(numbers, 0, ball.pos)
    _put(numbers, 3, ball.vel)
    for colour in range(2):
        for index in range(world.squads[colour].count):
            robot = world.squads[colour].robots[index]
            _film_robot(robot, row["robots"][colour, robot.id])


@compiled
def _film_robot(robot: Robot, numbers: Any) -> None:
    numbers[2], numbers[5] = math.atan2(robot.facing.imag, robot.facing.real), robot.spin
    _put(numbers, 0, robot.pos)
    _put(numbers, 3, robot.vel)


@compiled
def _film_referee(referee: Referee, row: Any) -> None:
    row["command"], row["next_command"] = referee.command, upcoming_command(referee)
    row["counter"], row["stage"], row["blue_end"] = referee.counter, referee.stage, referee.blue_end
    row["stage_time_left"] = referee.clock * TICK
    row["action_time_left"] = referee.action_ticks * TICK
    if referee.phase <= Phase.RESTARTING:
        _put(row["spot"], 0, referee.spot)


@compiled
def _film_sheet(referee: Referee, colour: int, row: Any) -> None:
    sheet = referee.sheets[colour]
    for card in range(MAX_YELLOW_CARDS):
        if sheet.card_ticks[card] > 0:
            row["card_times"][colour, card] = sheet.card_ticks[card] * TICK
    row["score"][colour], row["keeper"][colour] = sheet.score, sheet.keeper_id
    row["yellow_cards"][colour], row["red_cards"][colour] = sheet.yellow_cards, sheet.red_cards
    row["fouls"][colour] = total_fouls(sheet)
    row["max_robots"][colour] = robot_limit(referee, colour)


@compiled
def _film_plans(team: Team, colour: int, attacks: float, row: Any) -> None:
    """`attacks` is the sign of the x of the other goal, and turns the team's frame into ours."""
    for robot_id in range(MAX_ROBOTS):
        player = team.players[robot_id]
        row["roles"][colour, robot_id] = player.role
        if player.order.drive == Drive.FOLLOW:
            _put(row["targets"][colour, robot_id], 0, player.target * attacks)
            if player.role == KEEPER and team.reading.shot_on_us:
                ends = destination(lanes(team.courses.path)) * attacks
                end = complex(pick(ends.real, robot_id), pick(ends.imag, robot_id))
                _put(row["virtual"][colour], 0, end)
