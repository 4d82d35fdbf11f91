"""The default path planner: go straight if that is free, else try sampled intermediate targets.

Only the way to the intermediate target is planned. A later plan finds the straight way free and
takes it, so the robot never slows down there.
"""

from agents.motion.keepout import Keepout, legal_target
from agents.motion.obstacles import HORIZON, ROBOT_GAP, Hit, first_hit, round_areas, round_ball
from agents.motion.trajectory import Limits, Trajectory, plan, state_at
from agents.state import Player, Team
from sim.field import onto_carpet
from sim.jit import compiled
from sim.record import copy_into
from sim.rng import noise
from sim.robot import ROBOT_RADIUS, Robot
from sim.vec import NEVER, cross, dot, lesser, norm, sign, unit, within

LAST, CLOSE, CLOSE_OTHER_SIDE, WIDE, RANDOM, SAMPLES = range(6)  # the detours, and how many
CLOSE_PASS, WIDE_PASS = 1.35, 3.0  # obstacle radii
RUN_ON = 0.7  # m past the obstacle
RANDOM_RANGE = 0.8  # m
HIT_COST = 1.0  # m of detour that avoiding a collision is worth, and again if it is imminent
STEADY_BONUS = 0.15  # m in favour of the last detour
JUDGE_TIME = 0.6  # s after which detours are compared


@compiled
def plan_by_sampling(
    team: Team, robot: Robot, start: tuple[complex, complex], limits: Limits, keepout: Keepout
) -> None:
    """Plan the robot's path from a position and velocity towards its player's target."""
    player, (pos, vel) = team.players[robot.id], start
    aim = round_areas(team.field, pos, player.target, keepout)
    if keepout.ball > 0.0:
        aim = round_ball(team, pos, aim, keepout.ball)
    plan(team.path, pos, vel, aim, limits)
    hit = first_hit(team, robot.id, team.path, keepout)
    if hit.time != NEVER and aim == player.target and within(aim, hit.pos, ROBOT_GAP):
        aim = _next_to(team, robot, hit.pos, keepout)
        plan(team.path, pos, vel, aim, limits)
        hit = first_hit(team, robot.id, team.path, keepout)
    if hit.time == NEVER or (hit.time > 0.0 and within(aim, hit.pos, hit.radius)):
        player.has_via = False  # by the end it will be slow enough to pass closely
        return
    best = _cost(team.path, hit, aim)
    had_via = player.has_via and not within(pos, player.via, 0.5 * RUN_ON)
    player.has_via = False
    for sample in range(LAST if had_via else CLOSE, SAMPLES):
        via = _sample(team, player, sample, hit, vel)
        plan(team.trial, pos, vel, via, limits)
        detour_hit = first_hit(team, robot.id, team.trial, keepout)
        cost = _cost(team.trial, detour_hit, aim) - (STEADY_BONUS if sample == LAST else 0.0)
        if cost < best:
            best, player.via, player.has_via = cost, via, True
            copy_into(team.path, team.trial)
            if detour_hit.time == NEVER:
                return


@compiled
def _next_to(team: Team, robot: Robot, taken: complex, keepout: Keepout) -> complex:
    """A legal place beside one that another robot has taken, on our side of it if possible."""
    offset = unit(robot.pos - taken) * (ROBOT_GAP + 0.01)
    for turn in (1.0 + 0.0j, 1.0j, -1.0j):
        place = legal_target(team, robot, taken + offset * turn, keepout)
        if not within(place, taken, ROBOT_GAP):
            return place
    return taken - offset


@compiled
def _sample(team: Team, player: Player, sample: int, hit: Hit, vel: complex) -> complex:
    if sample == LAST:
        return complex(player.via)
    pos = team.path.origin
    if sample == RANDOM:
        return onto_carpet(team.field, pos + noise(team.rng) * RANDOM_RANGE, ROBOT_RADIUS)
    ahead = unit(hit.pos - pos)
    side = sign(cross(ahead, unit(player.target - pos) + vel * 0.3))
    side = -side if sample == CLOSE_OTHER_SIDE else side
    clearance = hit.radius * (WIDE_PASS if sample == WIDE else CLOSE_PASS)
    beside = hit.pos + ahead * complex(0.0, side * clearance)
    if within(pos, hit.pos, CLOSE_PASS * hit.radius):  # too close to pass: slide round it
        beside = pos + ahead * complex(-0.2, side) * hit.radius
    via = beside + unit(beside - pos) * lesser(RUN_ON, 0.5 * norm(player.target - beside))
    return onto_carpet(team.field, via, ROBOT_RADIUS)


@compiled
def _cost(path: Trajectory, hit: Hit, aim: complex) -> float:
    """How far from `aim` the path leaves the robot, plus a price for any collision."""
    pos, vel = state_at(path, JUDGE_TIME)
    remaining = norm(aim - pos) - 0.2 * dot(vel, unit(aim - pos))
    return remaining + (0.0 if hit.time == NEVER else HIT_COST * (2.0 - hit.time / HORIZON))
