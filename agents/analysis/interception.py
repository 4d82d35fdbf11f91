"""Who gets to the ball first, when and where, from the ball model and the robots' times."""

from agents.analysis.timing import dash_time, stop_time
from agents.state import OUR_END, THEIR_END, Race, Team, is_driven, is_spare
from sim.ball import airborne, travel
from sim.contact.hull import REACH
from sim.field import area_intrusion, on_field
from sim.jit import compiled
from sim.robot import NOBODY, Robot, RobotSpec
from sim.vec import NEVER, greater, norm, unit, within

SLOW_BALL = 0.25  # m/s; a slower ball is fetched from where it lies
MAX_SAMPLES = 18
FIRST_STEP = 0.07  # s between the first samples of the ball's path,
STEP_GROWTH = 1.13  # and each step is this much longer
PLAYABLE_HEIGHT = 0.08  # m
STOPPING_SHARE = 0.6  # a robot need not quite stop to take the ball
FAVOUR = 0.3  # s granted, against its teammates, to the robot that is already on its way
GRACE = 0.075  # s by which that robot may be late


@compiled
def arrival_time(robot: Robot, spec: RobotSpec, point: complex) -> float:
    """The time that a robot needs to play a ball at `point`."""
    stopping = stop_time(robot, spec, point, REACH)
    dashing = dash_time(robot, spec, point, REACH)
    return 0.0 if dashing == 0.0 else dashing + STOPPING_SHARE * (stopping - dashing)


@compiled
def race_for_ball(team: Team, favoured_id: int) -> None:
    """Fill in both teams' first robot to the ball."""
    ball, ours, theirs = team.ball, team.reading.ours, team.reading.theirs
    ours.index = theirs.index = NOBODY
    time, pos = 0.0, ball.pos
    if norm(ball.vel) > SLOW_BALL or airborne(ball):
        time, pos = _race_along_path(team, favoured_id)
    if ours.index == NOBODY:
        _enter(team, ours, True, pos, NEVER, favoured_id)
        ours.time = greater(ours.time, time)
    if theirs.index == NOBODY:
        _enter(team, theirs, False, pos, NEVER, NOBODY)
        theirs.time = greater(theirs.time, time)


@compiled
def _race_along_path(team: Team, favoured_id: int) -> tuple[float, complex]:
    """Walk the ball's path until both teams have met it. Returns the last time and place."""
    ball, ours, theirs = team.ball, team.reading.ours, team.reading.theirs
    direction, time, step, pos, covered = unit(ball.vel), 0.0, FIRST_STEP, ball.pos, -1.0
    for _ in range(MAX_SAMPLES):
        distance, height = travel(ball, team.ball_model, time)
        later = ball.pos + direction * distance
        if distance == covered or not on_field(team.field, later, -REACH):
            break
        pos, covered = later, distance
        if height < PLAYABLE_HEIGHT:
            if ours.index == NOBODY:
                _enter(team, ours, True, pos, time, favoured_id)
            if theirs.index == NOBODY:
                _enter(team, theirs, False, pos, time, NOBODY)
            if ours.index != NOBODY and theirs.index != NOBODY:
                break
        time, step = time + step, step * STEP_GROWTH
    return time, pos


@compiled
def _enter(
    team: Team, race: Race, ours: bool, pos: complex, deadline: float, favoured_id: int
) -> None:
    """Enter the quickest robot that may play a ball at `pos` and is there by `deadline`."""
    squad, spec = (team.ours, team.spec) if ours else (team.theirs, team.their_spec)
    race.time, race.pos, best = NEVER, pos, NEVER
    if (
        deadline != NEVER
        and area_intrusion(team.field, THEIR_END if ours else OUR_END, pos, 0.0) > 0.0
    ):
        return
    for index in range(squad.count):
        robot = squad.robots[index]
        if _could_reach(robot, spec, pos, deadline + GRACE) and _may_go(team, ours, robot, pos):
            time, favoured = arrival_time(robot, spec, pos), robot.id == favoured_id
            if time - FAVOUR * favoured < best and time - GRACE * favoured <= deadline:
                best, race.index = time - FAVOUR * favoured, index
                race.time = time if deadline == NEVER else deadline


@compiled
def _could_reach(robot: Robot, spec: RobotSpec, pos: complex, seconds: float) -> bool:
    """A cheap test that rules out most robots."""
    swerve = 0.5 * spec.acceleration * seconds * seconds
    by_acceleration = within(robot.pos + robot.vel * seconds, pos, 2.0 * REACH + swerve)
    return by_acceleration & within(robot.pos, pos, REACH + spec.max_speed * seconds)


@compiled
def _may_go(team: Team, ours: bool, robot: Robot, pos: complex) -> bool:
    """A defense area is the keeper's, and the rest of the field the others'."""
    referee = team.seen.referee
    if ours and (robot.id == team.situation.barred_id or is_spare(team, robot)):
        return False
    if ours and is_driven(team, robot) and team.tick > team.players[robot.id].claim_until:
        return False
    keeper = robot.id == (referee.keeper_id if ours else referee.their_keeper_id)
    at_home = area_intrusion(team.field, OUR_END if ours else THEIR_END, pos, 0.0) > 0.0
    return keeper == at_home or (team.ours.count if ours else team.theirs.count) == 1
