"""One robot driving to a target among others, with the team's own planning and control code.

The others are blind: they keep their velocity, turn at the edge of the crowd and push nobody.
"""

import time
from typing import Any, NamedTuple

import numpy as np

from agents.motion.control import note_course
from agents.motion.encoder import encode
from agents.motion.state import Planner
from agents.skills.move import move_to, turn_to
from agents.state import Team, spec_of
from agents.team import wake
from sim.clock import TICK, ticks
from sim.config.conditions import field_of
from sim.config.hardware import expected_hardware
from sim.jit import compiled, kernel
from sim.lineup import line_up
from sim.record import new_array
from sim.referee.state import Phase
from sim.robot import NOBODY, ROBOT_RADIUS, add_robot, drive
from sim.vec import vector_at
from ssl_gym.engine.settings import load_settings

THINK_TICKS = 6
ARRIVED = 0.05  # m
TIME_LIMIT = ticks(12.0)
CROWD_X, CROWD_Y = 2.5, 1.5  # m from the centre


class Course(NamedTuple):
    """A start, a target, and the position and velocity of each other robot."""

    start: complex
    target: complex
    others: tuple[tuple[complex, complex], ...] = ()


class Result(NamedTuple):
    """Means over the courses."""

    planning: float  # s of CPU time for one plan
    travel: float  # s; a run that does not arrive counts as the time limit
    collisions: float  # a run
    arrived: float  # share of the runs


def teams_for(courses: list[Course], planner: Planner, **settings: Any) -> Any:
    """One Team for each course, in open play, whose only robot stands at the start."""
    loaded, teams = load_settings(settings), new_array(Team, len(courses))
    for team, course in zip(teams, courses, strict=True):
        wake(team)
        team.field, team.hardware = field_of(loaded), expected_hardware(loaded.robots)
        team.options.planner, team.situation.phase = planner, Phase.RUNNING
        team.seen.referee.keeper_id = NOBODY
        add_robot(team.ours, 0, course.start, 1 + 0j)
        for index, (pos, vel) in enumerate(course.others):
            add_robot(team.theirs, index, pos, 1 + 0j)
            team.theirs.robots[index].vel = vel
        _perceive(team)
    return teams


@compiled
def think(team: Team, target: complex) -> None:
    """Plan once, keeping the robot's heading."""
    robot = team.ours.robots[0]
    turn_to(team, robot, robot.facing)
    move_to(team, robot, target)
    note_course(team, robot.id)


@compiled
def move(team: Team) -> None:
    """Move every robot for one tick."""
    robot = team.ours.robots[0]
    encode(team, team.our_lineup.present)
    velocity, spin = vector_at(team.commands.velocity, 0), float(team.commands.spin[0])
    drive(robot, spec_of(team, robot), team.hardware.wheels, velocity, spin)
    team.tick += 1
    for index in range(team.theirs.count):
        other = team.theirs.robots[index]
        other.pos += other.vel * TICK
        if abs(other.pos.real) > CROWD_X and other.pos.real * other.vel.real > 0.0:
            other.vel = -other.vel.conjugate()
        if abs(other.pos.imag) > CROWD_Y and other.pos.imag * other.vel.imag > 0.0:
            other.vel = other.vel.conjugate()
    _perceive(team)


@compiled
def _perceive(team: Team) -> None:
    """The Squads are the truth here."""
    line_up(team.ours, team.our_lineup)
    line_up(team.theirs, team.their_lineup)


@kernel
def _advance(teams: Any, targets: Any, running: Any, thinking: bool) -> None:
    for index in range(len(teams)):
        if running[index] and thinking:
            think(teams[index], targets[index])
        elif running[index]:
            move(teams[index])


def race(courses: list[Course], planner: Planner) -> Result:
    """Drive every course, side by side."""
    teams, targets = teams_for(courses, planner), np.array([course.target for course in courses])
    ours, theirs = teams["ours"]["robots"]["pos"][:, 0], teams["theirs"]["robots"]["pos"]
    present = np.arange(theirs.shape[1]) < teams["theirs"]["count"][:, np.newaxis]
    running, touching = np.ones(len(teams), bool), np.zeros_like(present)
    _advance(teams, targets, ~running, True)  # compiles
    seconds, plans, run_ticks, collisions = 0.0, 0, 0, 0
    for tick in range(TIME_LIMIT):
        if tick % THINK_TICKS == 0:
            began = time.process_time()
            _advance(teams, targets, running, True)
            seconds, plans = seconds + time.process_time() - began, plans + running.sum()
        _advance(teams, targets, running, False)
        touches = present & (np.abs(theirs - ours[:, np.newaxis]) < 2 * ROBOT_RADIUS)
        collisions, touching = collisions + (touches & ~touching).sum(), touches
        run_ticks += running.sum()
        running &= np.abs(ours - targets) > ARRIVED
        if not running.any():
            break
    count = len(teams)
    return Result(seconds / plans, run_ticks * TICK / count, collisions / count, 1 - running.mean())
