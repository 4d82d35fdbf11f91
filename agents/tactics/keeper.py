"""The keeper (TIGERs Mannheim 2023, sections 4 to 6).

It covers the goal, and meets a shot at a point sampled along the ball's path. A slow ball in the
defense area makes it the striker, which plays the ball out.
"""

from typing import NamedTuple

from agents.beat import beat_after
from agents.belief.shots import widest_opening
from agents.belief.situation import lining_up_for
from agents.motion.overshoot import plan_timed
from agents.motion.trajectory import Limits, duration, plan, state_at
from agents.motion.wheel_limits import within_wheels
from agents.skills.move import follow_path, keep_station, path_start, turn_to
from agents.state import OUR_END, Team, spec_of
from sim.ball import airborne, time_to_distance, travel
from sim.field import area_intrusion, goal_centre
from sim.jit import compiled
from sim.record import copy_into
from sim.referee.state import Phase, Restart
from sim.robot import ROBOT_HEIGHT, ROBOT_RADIUS, Robot
from sim.vec import NEVER, clamp, greater, lesser, norm, unit, within

WALL_TRUST = 0.68  # how far the keeper moves over to the part that the others leave open
SAVE_TICKS = 3
LEISURE_TICKS, LEISURE = 9, 0.8  # the same, while the ball needs more than so many s to come
COARSE_SAMPLES = 4
FINEST_STEP = 0.01  # m along the shot
REACHED = 0.01  # m
STOPPED = 0.05  # m/s
SAFE_DEPTH = 3 * ROBOT_RADIUS  # m from the goal line; any further point is as good


class Save(NamedTuple):
    """How good an interception point is. Earlier fields count first, and less is better."""

    miss: float  # m
    speed: float  # m/s as the ball arrives
    nearness: float  # m inside the safe depth
    lateness: float  # s; negative with time to spare


@compiled
def play_keeper(team: Team, robot: Robot) -> None:
    """Think for the keeper while it is not the striker."""
    player, phase = team.players[robot.id], team.situation.phase
    if team.reading.shot_on_us and (phase == Phase.RUNNING or phase == Phase.PENALTY):
        turn_to(team, robot, -unit(team.ball.vel)).dribble = True
        _save(team, robot)
        distant = not within(team.ball.pos, robot.pos, LEISURE * norm(team.ball.vel))
        player.think_tick = team.tick + (LEISURE_TICKS if distant else SAVE_TICKS)
        return
    turn_to(team, robot, unit(team.ball.pos - robot.pos))
    keep_station(team, robot, _cover_point(team), 0.0)
    far = team.reading.threat.real > 0.0
    player.think_tick = beat_after(team, team.tick, 2 if far else 1)


@compiled
def _cover_point(team: Team) -> complex:
    """On the line that halves what the threat sees of the goal."""
    field, situation, threat = team.field, team.situation, team.reading.threat
    goal, post = goal_centre(field, OUR_END), complex(0.0, field.goal_half_width)
    depth = team.play.keeper_depth * field.area_depth
    if lining_up_for(team, Restart.PENALTY) and not situation.ours:
        if situation.phase != Phase.PENALTY or within(team.ball.pos, situation.ball_pos, 0.1):
            return goal + 0.5 * ROBOT_RADIUS
        depth = 0.7 * field.area_depth
    threat = complex(greater(threat.real, goal.real + 0.05), threat.imag)
    left, right = norm(goal + post - threat), norm(goal - post - threat)
    foot = goal + post * ((right - left) / (right + left))
    gap = widest_opening(field, OUR_END, threat, team.ours, team.seen.referee.keeper_id)
    if gap.angle > 0.0:
        foot += (gap.aim - foot) * WALL_TRUST
    point = foot + unit(threat - foot) * depth
    reach = field.goal_half_width + (0.0 if depth < field.goal_half_width else depth)
    return complex(
        greater(point.real, goal.real + 1.3 * ROBOT_RADIUS), clamp(point.imag, -reach, reach)
    )


@compiled
def _save(team: Team, robot: Robot) -> None:
    """Sample the shot's stretch through the defense area, then close in to the paper's 10 mm."""
    ball, field = team.ball, team.field
    direction = unit(ball.vel)
    last = greater((ball.pos.real + field.half_length - ROBOT_RADIUS) / -direction.real, 0.0)
    first = clamp(
        (ball.pos.real + field.half_length - field.area_depth) / -direction.real, 0.0, last
    )
    step = (last - first) / COARSE_SAMPLES
    best, best_save = last, _try_save(team, robot, last)
    copy_into(team.path, team.trial)
    for sample in range(COARSE_SAMPLES):
        save = _try_save(team, robot, first + step * sample)
        if _is_better(save, best_save):
            best, best_save = first + step * sample, save
            copy_into(team.path, team.trial)
    while step > 2.0 * FINEST_STEP and not _is_sure(best_save):
        step, centre = step / 3.0, best
        for side in range(-1, 2, 2):
            along = clamp(centre + side * step, first, last)
            save = _try_save(team, robot, along)
            if _is_better(save, best_save):
                best, best_save = along, save
                copy_into(team.path, team.trial)
    follow_path(team, robot, ball.pos + direction * best)


@compiled
def _try_save(team: Team, robot: Robot, along: float) -> Save:
    """Plan the trial trajectory to the point `along` metres down the shot, and rate it."""
    ball, field = team.ball, team.field
    point = ball.pos + unit(ball.vel) * along
    time = lesser(time_to_distance(ball, team.ball_model, along), 3.0)
    pos, vel = path_start(team, robot)
    spec = spec_of(team, robot)
    limits = within_wheels(team, robot, point, Limits(spec.max_speed, spec.acceleration))
    if team.options.overshoot:
        plan_timed(team.trial, pos, vel, point, limits, time)
    else:
        plan(team.trial, pos, vel, point, limits)
    there, speed = state_at(team.trial, time)
    overhead = airborne(ball) and travel(ball, team.ball_model, time)[1] > ROBOT_HEIGHT
    playable = area_intrusion(field, OUR_END, point, 0.01) > 0.0 and not overhead
    miss = greater(norm(there - point), REACHED) if playable else NEVER
    nearness = greater(SAFE_DEPTH - (point.real + field.half_length), 0.0)
    return Save(miss, greater(norm(speed), STOPPED), nearness, duration(team.trial) - time)


@compiled
def _is_sure(save: Save) -> bool:
    """Whether the keeper would be waiting there."""
    return save.miss == REACHED and save.speed == STOPPED and save.nearness == 0.0


@compiled
def _is_better(save: Save, other: Save) -> bool:
    if save.miss != other.miss:
        return save.miss < other.miss
    if save.speed != other.speed:
        return save.speed < other.speed
    if save.nearness != other.nearness:
        return save.nearness < other.nearness
    return save.lateness < other.lateness
