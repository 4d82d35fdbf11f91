"""Robots on the bench or over the team's limit: who they are, and where they wait.

A robot is uncounted in the strip behind its own goal, if the field has one. Otherwise it waits by
the halfway line to be lifted off.
"""

from agents.belief.situation import in_play
from agents.motion.keepout import STOP_BALL_GAP, is_taken
from agents.skills.move import move_to, stand, turn_to
from agents.state import OUR_END, Team, is_keeper, is_spare
from sim.field import in_substitution_area, onto_carpet
from sim.jit import compiled
from sim.lanes import count_of
from sim.referee.state import Phase
from sim.robot import MAX_ROBOTS, ROBOT_RADIUS, Robot
from sim.vec import NEVER, norm, segment_distance, sign

THINK_TICKS = 6
LEAST_DEPTH = 2 * ROBOT_RADIUS + 0.02  # m of a substitution area that a robot can park in
SURELY_IN = ROBOT_RADIUS + 0.02  # m from a robot's centre to the area's edge, for cameras that err
FIRST_PLACE = 0.35  # m from the side of our defense area
PLACE_SPACING = 0.2  # m
LOYALTY = 1.5  # m by which a robot that is already leaving counts as nearer
STRIKER_COST, KEEPER_COST = 100.0, 200.0  # m; they leave last


@compiled
def choose_spares(team: Team) -> bool:
    """Pick the benched, and as many more as are too many. Returns whether that has changed."""
    mask = team.bench_mask & team.our_lineup.present
    too_many = team.ours.count - count_of(mask) - team.seen.referee.robot_limit
    for _ in range(too_many):
        least, chosen = NEVER, 0
        for index in range(team.ours.count):
            robot = team.ours.robots[index]
            if not mask >> robot.id & 1 and _cost_of_leaving(team, robot) < least:
                least, chosen = _cost_of_leaving(team, robot), 1 << robot.id
        mask |= chosen
    changed, team.spare_mask = mask != team.spare_mask, mask
    return changed


@compiled
def _cost_of_leaving(team: Team, robot: Robot) -> float:
    """In metres. Whoever is off the field already stays off."""
    loyalty = LOYALTY * is_spare(team, robot)
    if is_keeper(team, robot):
        return KEEPER_COST
    if _is_off(team, robot):
        return -2.0 * LOYALTY - loyalty
    if robot.id == team.attack.striker_id:
        return STRIKER_COST
    return norm(_place(team, robot, 0) - robot.pos) - loyalty


@compiled
def _is_off(team: Team, robot: Robot) -> bool:
    """In the substitution area, or beyond the walls, where cameras may still see it."""
    beyond_walls = onto_carpet(team.field, robot.pos, 0.0) != robot.pos
    return beyond_walls or in_substitution_area(team.field, OUR_END, robot.pos, SURELY_IN)


@compiled
def _place(team: Team, robot: Robot, number: int) -> complex:
    """One of the parking places on the robot's side: by the halfway line if there is no area."""
    field, side = team.field, sign(robot.pos.imag)
    if field.substitution_depth < LEAST_DEPTH:
        return complex(-(number + 1) * PLACE_SPACING, side * (field.half_width + ROBOT_RADIUS))
    y = field.area_half_width + FIRST_PLACE + number * PLACE_SPACING
    return complex(0.5 * field.substitution_depth - field.wall_x, side * y)


@compiled
def leave_field(team: Team, robot: Robot) -> None:
    """Think for a spare robot: park it, and move it again only if it is in the ball's way."""
    gap = segment_distance(robot.pos, team.ball.pos, team.situation.focus)
    in_the_way = gap < STOP_BALL_GAP and not in_play(team)
    on_carpet = onto_carpet(team.field, robot.pos, 0.0) == robot.pos
    in_penalty = team.situation.phase == Phase.PENALTY
    if in_penalty or (_is_off(team, robot) and not (in_the_way and on_carpet)):
        stand(team, robot)
    else:
        turn_to(team, robot, 1.0 + 0.0j)
        move_to(team, robot, _free_place(team, robot))
        team.players[robot.id].think_tick = team.tick + THINK_TICKS


@compiled
def _free_place(team: Team, robot: Robot) -> complex:
    for number in range(MAX_ROBOTS):
        place = _place(team, robot, number)
        by_ball = segment_distance(place, team.ball.pos, team.situation.focus) < STOP_BALL_GAP
        if not is_taken(team, place, robot.id) and (in_play(team) or not by_ball):
            return place
    return _place(team, robot, 0)
