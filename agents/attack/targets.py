"""Where the sixteen options of each kind are aimed. Lane 0 is for the last best one."""

import math

import numpy as np

from agents.attack.delivery import can_kick
from agents.attack.state import Choice, Instruction, Option
from agents.belief.situation import in_play
from agents.motion.keepout import keepout_for, legal_target
from agents.skills.carry import has_room_to_dribble
from agents.state import (
    Team,
    has_dribbler,
    is_driven,
    is_keeper,
    is_out,
    our_robot,
    spec_of,
    striker_spec,
)
from sim.field import onto_field
from sim.jit import compiled
from sim.lanes import among, first_of, lanes, vector, vector_table, where, window
from sim.lineup import only
from sim.record import LANES, Rows
from sim.rng import below, draw_bits, noise, noise_in_lanes
from sim.robot import NOBODY
from sim.vec import NEVER, capped, clamp, dot, norm, set_vector, unit

NEARBY = 0b1110  # the lanes that try targets close to the last best, which is in lane 0,
NEARBY_SPREAD = 0.15  # m
FIRST_FRESH_LANE, FIRST_LONG_LANE = 4, 14  # and those for each receiver in turn, and up the field
RECEIVER_LEAD = 0.48  # s of a receiver's run that a pass is aimed ahead
SPREAD_PER_ROUND = 0.5  # m more around a receiver, each time that its turn comes
LONG_KICK = 4.0  # m
TARGET_MARGIN = 0.25  # m that a pass's target keeps from the lines
ON_WAY_SPREAD = 0.3  # m
USUAL_ARRIVAL, ARRIVAL_SPREAD = 0.7, 0.5  # m/s beyond what a dribbler catches
SLOWEST_ARRIVAL = 0.8  # m/s
CARRY_STEP, SIDESTEP = 1.3, 0.5  # m
SIDESTEP_RANGE = 3.9  # m from their goal, within which the ball is carried across it
POST_MARGIN = 0.04  # m
COMPASS = vector_table(np.exp(2j * math.pi * np.arange(LANES) / LANES))
ACROSS = vector_table(np.linspace(-1 - 2 / (LANES - 2), 1, LANES))  # the first lane is replaced


@compiled
def place_shots(team: Team, options: Option) -> None:
    """Across their goal."""
    across = window(ACROSS, 0).real * (team.field.goal_half_width - POST_MARGIN)
    last = team.attack.options[Choice.SHOOT.value].target.imag
    options.target = vector(team.field.half_length, where(among(1), last, across))


@compiled
def place_carries(team: Team, told: Instruction, options: Option) -> None:
    """All round. Near their goal those across it are sidesteps, while the dribble may go on."""
    attack, origin = team.attack, team.attack.outlook.origin
    if told.has_target:
        options.target = origin + capped(told.target - origin, CARRY_STEP)
        return
    to_goal = team.field.half_length - origin
    carrying = attack.choice == Choice.CARRY and attack.rated != 0
    ways = window(COMPASS, 0) * unit(
        complex(attack.options[Choice.CARRY.value].direction) if carrying else to_goal
    )
    near = norm(to_goal) < SIDESTEP_RANGE and has_dribbler(striker_spec(team))
    sideways = (abs(dot(ways, unit(to_goal))) < 0.6) & near
    sideways = sideways & has_room_to_dribble(team, origin + ways * SIDESTEP)
    options.sideways = where(sideways, 1.0, 0.0)
    options.target = origin + ways * where(sideways, SIDESTEP, CARRY_STEP)


@compiled
def possible_receivers(team: Team, told: Instruction) -> int:
    """The ids that a pass may be meant for. One that cannot kick gets none, if another can."""
    ids = kickers = 0
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        driven = is_driven(team, robot) and not is_keeper(team, robot)
        free = robot.id != team.attack.striker_id and not is_out(team, robot)
        if free and (driven or team.players[robot.id].job != NOBODY):
            ids, kickers = (
                ids | only(robot.id),
                kickers | can_kick(spec_of(team, robot)) << robot.id,
            )
    asked = told.receivers & ids
    return asked if asked else kickers if kickers else ids


@compiled
def place_passes(
    team: Team, told: Instruction, slate: Rows[Option], choice: int, receivers: int
) -> None:
    """Near the last best target, near each receiver and up the field; or as told."""
    attack, options, usual = team.attack, lanes(slate), team.hardware.usual
    last, scatter = attack.options[choice], noise_in_lanes(draw_bits(team.rng), 0)
    first = (
        FIRST_FRESH_LANE if attack.rated >> choice & 1 and attack.obeys == (told.kinds != 0) else 0
    )
    arrival = (
        usual.catch_speed * has_dribbler(usual) + USUAL_ARRIVAL + scatter.real * ARRIVAL_SPREAD
    )
    if first:
        arrival = where(among(1), last.arrival_speed, arrival)
    options.arrival_speed = clamp(arrival, SLOWEST_ARRIVAL, NEVER)
    if told.has_target and not in_play(team):
        options.target = told.target
        return
    for lane in range(first):
        set_vector(
            slate.target,
            lane,
            complex(last.target) + noise(team.rng) * (NEARBY_SPREAD * (lane > 0)),
        )
    if told.has_target and receivers:
        _place_on_way(team, slate, first, first_of(receivers), told.target)
    else:
        _place_near_receivers(team, slate, first, receivers)


@compiled
def _place_on_way(team: Team, slate: Rows[Option], first: int, robot_id: int, end: complex) -> None:
    """Between a receiver and the place where it is meant to get the ball."""
    start = our_robot(team, robot_id).pos
    for lane in range(first, LANES):
        point = end + (start - end) * ((lane - first) / LANES) + noise(team.rng) * ON_WAY_SPREAD
        set_vector(slate.target, lane, onto_field(team.field, point, TARGET_MARGIN))


@compiled
def _place_near_receivers(team: Team, slate: Rows[Option], first: int, receivers: int) -> None:
    origin, left, spread = team.attack.outlook.origin, receivers & -1 << below(team.rng, LANES), 0.0
    for lane in range(first, LANES):
        if lane >= FIRST_LONG_LANE or receivers == 0:
            point = origin + unit(1.5 + noise(team.rng)) * (LONG_KICK + noise(team.rng).real)
            set_vector(slate.target, lane, onto_field(team.field, point, 3.0 * TARGET_MARGIN))
            continue
        if left == 0:
            left, spread = receivers, spread + SPREAD_PER_ROUND * (lane > first)
        robot = our_robot(team, first_of(left))
        left &= left - 1
        point = robot.pos + robot.vel * RECEIVER_LEAD + noise(team.rng) * (spread + 0.1)
        point = onto_field(team.field, point, TARGET_MARGIN)
        if not in_play(team):  # the receiver must be allowed to wait there
            point = legal_target(team, robot, point, keepout_for(team, robot))
        set_vector(slate.target, lane, point)
