"""Handing out the play's roles to the robots, optimally and without dithering."""

from agents.attack.choice import forget_choice
from agents.attack.delivery import can_kick
from agents.beat import beat_after
from agents.belief.situation import clock_runs, in_play
from agents.plays.assignment import Assignment, CostRow, assign
from agents.plays.state import Formation
from agents.state import (
    OUR_END,
    Team,
    has_dribbler,
    is_driven,
    is_keeper,
    is_out,
    our_robot,
    spec_of,
)
from agents.tactics.answers import kicks_by_itself
from agents.tactics.jobs import place_job
from agents.tactics.table import CHASERS, KEEPER, KICKERS, POLICY, STRIKER
from sim.clock import ticks
from sim.field import area_intrusion
from sim.jit import compiled
from sim.jit.stack import on_stack
from sim.record import copy_into
from sim.referee.state import Phase
from sim.robot import NOBODY, Robot, index_of
from sim.vec import NEVER, greater, lesser, norm, norm2

ROLES_BEATS = 3
UNSEEN_TICKS = ticks(0.25)  # after our own kick, in which the cameras may mistake its course
LOYALTY = 0.5  # m by which a robot counts as nearer to the job that it has
KEEPER_BALL_SPEED = 1.0  # m/s; the keeper goes for a slower ball in its area
STRIKER_LOYALTY = 0.8  # m, in a stoppage
MOMENTUM = 0.3  # s of its motion that count towards where a robot is
UNFIT = 50.0  # m, or m^2 for a job, by which a robot that lacks the part for it counts as further
TOO_SLOW = 60.0  # m^2 for a job of chasing, times the square of the share of speed that it lacks
TIE_BONUS = 0.02  # m^2 in favour of the job that it has

_new_assignment = on_stack(Assignment)


@compiled
def choose_striker(team: Team) -> None:
    """Pick the robot that goes for the ball. A change of robot means new roles for all."""
    attack = team.attack
    index = _first_to_ball(team) if in_play(team) else _nearest_outfield(team)
    if index != NOBODY and kicks_by_itself(team, team.ours.robots[index]):
        index = NOBODY
    striker_id = NOBODY if index == NOBODY else team.ours.robots[index].id
    if striker_id != attack.striker_id:
        if attack.striker_id != NOBODY:
            team.players[attack.striker_id].think_tick = team.tick
        if striker_id != NOBODY:
            team.players[striker_id].think_tick = team.tick
        attack.striker_id, team.roles_tick = striker_id, team.tick
        team.dribble.held_tick = attack.armed_tick = 0
        if team.reading.control > 0.0 and in_play(team):
            team.sequence.spent = 0
        forget_choice(team)


@compiled
def _first_to_ball(team: Team) -> int:
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        if robot.has_ball and robot.id != team.situation.barred_id and not is_out(team, robot):
            return index
    attack, index = team.attack, team.reading.ours.index
    if attack.passing and team.tick - attack.pass_tick < UNSEEN_TICKS:
        index = index_of(team.ours, attack.pass_receiver_id)
    if index != NOBODY and is_keeper(team, team.ours.robots[index]):
        slow = norm(team.ball.vel) < KEEPER_BALL_SPEED
        home = area_intrusion(team.field, OUR_END, team.ball.pos, 0.05) > 0.0
        lone = team.ours.count == 1 and not team.reading.shot_on_us
        lone &= not team.play.keeper_stays
        return index if (slow and home) or lone else NOBODY
    return index


@compiled
def _nearest_outfield(team: Team) -> int:
    """The placer or kicker. The keeper is used only if it is alone and the restart is ours."""
    situation = team.situation
    places = situation.phase == Phase.PLACING and situation.placing
    point = team.ball.pos if places else situation.focus
    best, best_index = NEVER, NOBODY
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        distance = norm(robot.pos - point) - STRIKER_LOYALTY * (robot.id == team.attack.striker_id)
        spec = spec_of(team, robot)
        distance += UNFIT * (not (has_dribbler(spec) if places else can_kick(spec)))
        needed = team.ours.count == 1 and (situation.ours or places)
        if distance < best and not is_out(team, robot) and (needed or not is_keeper(team, robot)):
            best, best_index = distance, index
    return best_index


@compiled
def _needs_job(team: Team, robot: Robot) -> bool:
    special = robot.id == team.attack.striker_id or is_out(team, robot)
    return not (special or is_keeper(team, robot) or is_driven(team, robot))


@compiled
def hand_out_roles(team: Team, formation: Formation) -> None:
    """Give each free robot one of the formation's first roles, at the least squared distance."""
    team.roles_tick = beat_after(team, team.tick, ROLES_BEATS)
    problem, count = _new_assignment(), 0
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        if _needs_job(team, robot):
            problem.rows[count].robot_id = robot.id
            count += 1
        else:
            team.players[robot.id].job = NOBODY
    _open_jobs(team, formation, count)
    for row in range(count):
        _price_jobs(team, problem.rows[row], count)
    assign(problem, count)
    for job in range(count):
        player = team.players[problem.rows[problem.columns[job].row].robot_id]
        if player.job != job:
            player.job, player.think_tick = job, team.tick
    for index in range(team.ours.count):
        _note_role(team, team.ours.robots[index])


@compiled
def _note_role(team: Team, robot: Robot) -> None:
    player = team.players[robot.id]
    role = NOBODY if player.job == NOBODY else int(team.jobs[player.job].role.tactic)
    if is_driven(team, robot):
        role = POLICY
    elif is_keeper(team, robot):
        role = KEEPER
    elif robot.id == team.attack.striker_id:
        role = STRIKER
    team.changes.roles += player.role != NOBODY and player.role != role and clock_runs(team)
    player.role = role


@compiled
def _open_jobs(team: Team, formation: Formation, count: int) -> None:
    """The first roles; but a receiver that would be left out takes the place of the last."""
    team.job_count, last = count, max(formation.awaited, count - 1)
    for index in range(count):
        job, role = team.jobs[index], formation.roles[last if index == count - 1 else index]
        if job.role.tactic != role.tactic or job.role.x != role.x or job.role.y != role.y:
            job.offset, job.search_tick = 0j, team.tick + 1
        copy_into(job.role, role)
        job.awaited = index == min(formation.awaited, count - 1)
    for index in range(count):
        job = team.jobs[index]
        job.rank = job.peers = 0
        for other in range(count):
            job.peers += team.jobs[other].role.tactic == job.role.tactic
            job.rank += team.jobs[other].role.tactic == job.role.tactic and other < index
        place_job(team, job)


@compiled
def _price_jobs(team: Team, costs: CostRow, count: int) -> None:
    robot = our_robot(team, costs.robot_id)
    pos = robot.pos + robot.vel * MOMENTUM
    for job in range(count):
        costs.jobs[job] = norm2(team.jobs[job].pos - pos)
    held = team.players[robot.id].job
    if 0 <= held < count:
        distance = norm(team.jobs[held].pos - pos)
        if team.jobs[held].answered and team.jobs[held].role.tactic == team.players[robot.id].role:
            distance = 0.0  # the place was meant for this robot, however far it is
        costs.jobs[held] = distance * (distance - lesser(LOYALTY, distance)) - TIE_BONUS
    for job in range(count):
        costs.jobs[job] += _unfitness(team, robot, team.jobs[job].role.tactic)
        if team.jobs[job].role.tactic == team.players[robot.id].role:
            costs.jobs[job] -= team.play.loyalty * team.play.loyalty


@compiled
def _unfitness(team: Team, robot: Robot, tactic: int) -> float:
    spec = spec_of(team, robot)
    slowness = greater(1.0 - spec.max_speed / team.hardware.usual.max_speed, 0.0)
    cannot_kick = KICKERS >> tactic & 1 and not can_kick(spec)
    return UNFIT * cannot_kick + TOO_SLOW * (CHASERS >> tactic & 1) * slowness * slowness
