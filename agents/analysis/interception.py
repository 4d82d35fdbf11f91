"""Who gets to the ball first, when and where, from the ball model and the robots' times."""

from agents.analysis.timing import dash_time, stop_time
from agents.state import OUR_END, THEIR_END, Race, Team
from sim.ball import airborne, travel
from sim.contact.hull import REACH
from sim.field import area_intrusion, on_field
from sim.jit import compiled
from sim.robot import NOBODY, Robot, RobotSpec, Squad
from sim.vec import NEVER, greater, lesser, norm, unit, within

SLOW_BALL = 0.25  # m/s; a slower ball is fetched from where it lies
MAX_SAMPLES = 22
FIRST_STEP = 0.06  # s between the first samples of the ball's path,
STEP_GROWTH = 1.1  # and each step is this much longer
PLAYABLE_HEIGHT = 0.08  # m
STOPPING_SHARE = 0.6  # a robot need not quite stop to take the ball
FAVOUR = 0.3  # s granted to the robot that is already on its way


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
    referee = team.seen.referee
    squad: Squad = team.ours if ours else team.theirs
    spec: RobotSpec = team.spec if ours else team.their_spec
    keeper_id = referee.keeper_id if ours else referee.their_keeper_id
    home = OUR_END if ours else THEIR_END
    keepers_ball = area_intrusion(team.field, home, pos, 0.0) > 0.0
    race.time, race.pos = NEVER, pos
    if deadline != NEVER and area_intrusion(team.field, -home, pos, 0.0) > 0.0:
        return
    best, reach = NEVER, REACH + spec.max_speed * (deadline + FAVOUR)
    for index in range(squad.count):
        robot = squad.robots[index]
        allowed = (robot.id == keeper_id) == keepers_ball or squad.count == 1
        if allowed and within(robot.pos, pos, reach) and not (ours and _is_excused(team, robot)):
            if dash_time(robot, spec, pos, REACH) > lesser(deadline, best) + FAVOUR:
                continue
            time = arrival_time(robot, spec, pos)
            ranked = time - (FAVOUR if robot.id == favoured_id else 0.0)
            if ranked < best and time <= deadline + (
                0.25 * FAVOUR if robot.id == favoured_id else 0.0
            ):
                best, race.index = ranked, index
                race.time = time if deadline == NEVER else deadline


@compiled
def _is_excused(team: Team, robot: Robot) -> bool:
    return robot.id == team.situation.barred_id or robot.id == team.leaver_id
