"""The Bezier planner (Twente 2023, 4.2): keep a reference curve, and bend it round what comes.

Curves are checked against where the other robots will be when ours gets there. The robot keeps
its curve until a clearly better one turns up.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.motion.keepout import Keepout
from agents.motion.obstacles import round_areas
from agents.motion.planners.curve import Curve, nearest_at, point_at, slope_at, through
from agents.motion.planners.discs import Discs, cut_depth, disc_at, gather_discs, new_discs
from agents.motion.planners.tracking import PIECE, next_velocity, plan_piece
from agents.motion.state import Drive
from agents.motion.trajectory import Limits, plan
from agents.state import Player, Team
from sim.clock import TICK
from sim.field import Field, onto_carpet
from sim.jit import compiled
from sim.robot import ROBOT_RADIUS, Robot
from sim.vec import NEVER, dot, greater, lesser, norm, norm2, unit, within

STRETCHES = 8  # straight ones, as which a curve is checked
HORIZON = 1.5  # s within which obstacles count
BENDS = 8  # tried round an obstacle: either side, close or wide, with either weight
CLOSE_PASS, WIDE_PASS = 1.3, 2.4  # obstacle radii
ROUND_WEIGHT, SHARP_WEIGHT = 1.0, 2.5
CUT_COST = 30.0  # m of detour that each metre of cutting into an obstacle is worth
AREA_CUT = 0.3  # m of cutting that a stretch through a defense area counts as
STEADY_BONUS = 0.15  # m in favour of the curve that the robot is on
OFF_CURVE = 0.25  # m by which the robot or its target may leave the curve before it is dropped
DOCKING = 0.3  # m beyond the braking distance, from which a plain bang-bang stop takes over


class Verdict(NamedTuple):
    """How good a curve is."""

    cost: float  # m
    obstacle: complex  # where the first one is met
    radius: float  # m, of that obstacle; 0 for a free curve


class Trip(NamedTuple):
    """What every curve of one plan is judged by."""

    pos: complex
    vel: complex
    limits: Limits
    keepout: Keepout


@compiled
def plan_on_curve(
    team: Team, robot: Robot, start: tuple[complex, complex], limits: Limits, keepout: Keepout
) -> None:
    """Choose the reference curve, and plan the next piece along it."""
    player, (pos, vel), discs = team.players[robot.id], start, new_discs()
    gather_discs(discs, team, robot, keepout)
    aim = round_areas(team.field, pos, player.target, keepout)
    trip = Trip(pos, vel, limits, keepout)
    curve = through(pos, (pos + aim) * 0.5, aim, ROUND_WEIGHT)
    verdict = _judge(team.field, discs, curve, 0.0, trip)
    braking_distance = 0.5 * norm2(vel) / limits.acceleration
    if verdict.radius == 0.0 and within(pos, aim, braking_distance + DOCKING):
        player.has_via = False
        plan(team.path, pos, vel, aim, limits)
        return
    curve = _choose(team.field, discs, player, curve, verdict, trip)
    reference = player.reference
    reference.start, reference.end, reference.weight = curve.start, curve.end, curve.weight
    player.via, player.has_via = curve.control, True
    since = lesser((team.tick - player.path_tick) * TICK, PIECE)
    next_vel = next_velocity(curve, reference, start, limits, since)
    plan_piece(team.path, pos, vel, next_vel, limits.acceleration)


@compiled
def _choose(
    field: Field, discs: Discs, player: Player, straight: Curve, first: Verdict, trip: Trip
) -> Curve:
    """The curve that the robot is on, the straight one, or a bend round its first obstacle."""
    best, least, reference = straight, first.cost, player.reference
    following = player.has_via and player.order.drive == Drive.FOLLOW
    if following and within(complex(reference.end), straight.end, OFF_CURVE):
        origin, weight = np.complex128(reference.start), np.float64(reference.weight)
        kept = Curve(origin, complex(player.via), straight.end, weight)
        at = nearest_at(kept, trip.pos)
        if within(point_at(kept, at), trip.pos, OFF_CURVE):
            verdict = _judge(field, discs, kept, at, trip)
            if verdict.cost - STEADY_BONUS < least:
                if verdict.radius == 0.0:
                    return kept
                best, least = kept, verdict.cost - STEADY_BONUS
    for bend in range(BENDS if first.radius > 0.0 else 0):
        curve = _bent(field, straight, first, bend)
        cost = _judge(field, discs, curve, 0.0, trip).cost
        if cost < least:
            best, least = curve, cost
    return best


@compiled
def _bent(field: Field, straight: Curve, first: Verdict, bend: int) -> Curve:
    """A curve whose apex is beside the obstacle."""
    room = first.radius * (WIDE_PASS if bend & 2 else CLOSE_PASS) * (1.0 if bend & 1 else -1.0)
    apex = first.obstacle + unit(first.obstacle - straight.start) * complex(0.0, room)
    weight = SHARP_WEIGHT if bend & 4 else ROUND_WEIGHT
    return through(straight.start, onto_carpet(field, apex, ROBOT_RADIUS), straight.end, weight)


@compiled
def _judge(field: Field, discs: Discs, curve: Curve, at: float, trip: Trip) -> Verdict:
    """The length left, plus prices for turning onto the curve and for what it cuts into."""
    pos, time, step = point_at(curve, at), 0.0, (1.0 - at) / STRETCHES
    heading, (top, acceleration) = unit(slope_at(curve, at)), trip.limits
    speed = greater(dot(trip.vel, heading), 0.0)
    cost = norm(trip.vel - heading * speed) * (0.5 * top / acceleration)
    obstacle, radius, soonest = 0j, 0.0, NEVER
    for _ in range(STRETCHES):
        at += step
        later = point_at(curve, at)
        length = norm(later - pos)
        later_speed = lesser(math.sqrt(speed * speed + 2.0 * acceleration * length), top)
        later_time = time + 2.0 * length / (speed + later_speed + 1e-6)
        for index in range(discs.count if time < HORIZON else 0):
            disc = discs.each[index]
            there = disc_at(disc, later_time)
            depth = cut_depth(pos - disc_at(disc, time), later - there, disc.radius)
            cost += CUT_COST * depth * (1.0 - 0.5 * time / HORIZON)
            if depth > 0.0 and time < soonest:
                obstacle, radius, soonest = there, disc.radius, time
        cost += length + CUT_COST * _trespass(field, pos, later, trip.keepout)
        pos, time, speed = later, later_time, later_speed
    return Verdict(cost, obstacle, radius)


@compiled
def _trespass(field: Field, start: complex, end: complex, keepout: Keepout) -> float:
    """How deep a stretch is taken to cut into a wall, or a defense area that is closed to us."""
    in_wall = norm(end - onto_carpet(field, end, ROBOT_RADIUS))
    return in_wall + (0.0 if round_areas(field, start, end, keepout) == end else AREA_CUT)
