"""Support: the robots that roam go where a pass to them would be worth most.

The two that are nearest to the ball count a safe pass for more, and leave their places for one.
"""

from agents.attack.choice import intent
from agents.attack.outlook import find_challenger
from agents.attack.rating import rate_passes
from agents.attack.state import Choice, Option, Outlook
from agents.attack.targets import USUAL_ARRIVAL
from agents.attack.terms import room_at
from agents.beat import beat_after
from agents.belief.situation import in_play
from agents.belief.timing import stop_time
from agents.motion.control import ball_turn_limits
from agents.skills.move import move_to, turn_to
from agents.state import SURE_CONTROL, THEIR_END, Job, Team, has_dribbler, spec_of
from agents.tactics.places import next_touch
from sim.ball import BALL_RADIUS
from sim.field import goal_centre
from sim.jit import compiled
from sim.jit.stack import on_stack
from sim.lanes import among, first_of, ids_where, lanes, least, where
from sim.record import Record, Rows, clear
from sim.rng import draw_bits, noise_in_lanes
from sim.robot import Robot
from sim.vec import capped, dot, greater, norm, norm2, ramp, unit, vector_at

SEARCH_BEATS = 3  # between two searches, and twice that while the ball is theirs
OUTLETS = 2
OUTLET_WORTH = 0.05  # goals that a sure pass to one of them is worth on top
OUTLET_LANES = 0xFC00  # in which they try places round the ball
OUTLET_RANGE = 1.8  # m
ROAMING_COST = 0.01  # goals, at the edge of a job's range
PER_SECOND_LATE = 0.01  # goals, for getting there after the striker could kick
CROWDING_COST = 0.06  # goals, at another such robot's place,
SPACING = 1.3  # and nothing this many m from it
TOO_CLOSE, FAR_ENOUGH = 0.7, 1.4  # m from the ball
STEADINESS = 0.006  # goals in favour of the place that it has
GAP_MARGIN = 0.3  # m that a place keeps from the lines and the defense areas
READY_TIME = 0.6  # s after it has the ball at which the striker can be expected to kick
SHOT_IN_VIEW = 0.2  # cosine between the ways to ball and goal, at which a receiver faces between


class Search(Record):
    """Room to work in."""

    options: Rows[Option]
    outlook: Outlook


_new_search = on_stack(Search)


@compiled
def rate_places(team: Team, outlook: Outlook, options: Option) -> None:
    """Rate flat passes from the next touch to robots that already wait at the options' targets."""
    usual = team.hardware.usual
    clear(outlook)
    outlook.origin, outlook.facing, outlook.present_facing = next_touch(team), 1.0, 1.0
    outlook.turn_rate, outlook.turn_acceleration = ball_turn_limits(usual)
    if in_play(team):
        find_challenger(team, outlook)
    if outlook.challenged:
        outlook.facing = unit(outlook.origin - outlook.challenger.pos)
        outlook.challenger_bearing = 0.0
    else:
        outlook.turn_rate = outlook.turn_acceleration = 1e6
    options.arrival_speed = usual.catch_speed * has_dribbler(usual) + USUAL_ARRIVAL
    rate_passes(
        team, outlook, options, False, 0, team.attack.options[Choice.PROTECT.value].if_fails
    )


@compiled
def seek_gap(team: Team, robot: Robot, job: Job) -> None:
    """Try sixteen places for a robot that roams, the first being the one that it has."""
    beats = SEARCH_BEATS * (2 if team.reading.control < -SURE_CONTROL else 1)
    job.search_tick, search = beat_after(team, team.tick, beats), _new_search()
    clear(search.options)
    options, scatter = lanes(search.options), noise_in_lanes(draw_bits(team.rng), 0)
    is_outlet, ball = _is_outlet(team, job), next_touch(team)
    targets = job.place + capped(scatter * (0.6 * job.roam), job.roam)
    if is_outlet:
        way = unit(robot.pos - ball) + scatter * 0.7
        targets = where(
            among(OUTLET_LANES), ball + way * (OUTLET_RANGE / (norm(way) + 1e-3)), targets
        )
    options.target = where(among(1), job.place + job.offset, targets)
    rate_places(team, search.outlook, options)
    cost = _cost(team, robot, job, options) - options.worth - where(among(1), STEADINESS, 0.0)
    cost -= options.chance * (OUTLET_WORTH * is_outlet)
    best = first_of(ids_where(cost == least(cost)) | 1 << 15)
    job.offset = vector_at(search.options.target, best) - job.place


@compiled
def _is_outlet(team: Team, job: Job) -> bool:
    ball, nearer = next_touch(team), 0
    for index in range(team.job_count):
        other = team.jobs[index]
        nearer += other.roam > 0.0 and norm2(other.place - ball) < norm2(job.place - ball)
    return nearer < OUTLETS and team.reading.control > 0.0 and not job.role.named


@compiled
def _cost(team: Team, robot: Robot, job: Job, options: Option) -> float:
    """In goals: of leaving the role's place, of being late, and of crowding."""
    point, ready = options.target, READY_TIME + team.reading.ours.time * in_play(team)
    cost = norm2(point - job.place) * (ROAMING_COST / (job.roam * job.roam))
    cost += (
        greater(stop_time(robot, spec_of(team, robot), point, 0.0) - ready, 0.0) * PER_SECOND_LATE
    )
    cost += ramp(options.length, FAR_ENOUGH, TOO_CLOSE) * CROWDING_COST
    for index in range(team.job_count):
        other = team.jobs[index]
        if other.roam > 0.0 and index != team.players[robot.id].job:
            cost += ramp(norm(other.pos - point), SPACING, 0.0) * CROWDING_COST
    return cost + ramp(room_at(team.field, point), GAP_MARGIN, 0.0)


@compiled
def await_pass(team: Team, robot: Robot) -> None:
    """Run to the chosen pass's target, half turned to the goal if a first-time shot may be on."""
    team.players[robot.id].think_tick = beat_after(team, team.tick, 1)
    target = complex(intent(team).target)
    to_ball = unit(team.attack.outlook.origin - target)
    to_goal = unit(goal_centre(team.field, THEIR_END) - target)
    facing = unit(to_ball + to_goal) if dot(to_ball, to_goal) > SHOT_IN_VIEW else to_ball
    turn_to(team, robot, facing)
    move_to(team, robot, target - facing * (spec_of(team, robot).front + BALL_RADIUS))
