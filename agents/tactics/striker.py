"""The striker: whichever robot is first to the ball. It wins the ball and plays it."""

from agents.analysis.options import choose_intent
from agents.analysis.passes import ONE_TOUCH_COSINE
from agents.analysis.shots import best_shot, shot_speed
from agents.passing import may_release, note_intent, note_kick
from agents.skills.approach import approach
from agents.skills.block import block, tackle
from agents.skills.carry import (
    aim_of,
    arm,
    carry,
    dribble_is_spent,
    dribble_to,
    note_contact,
    note_possession,
    shield,
)
from agents.skills.move import steer, turn_to
from agents.skills.receive import is_incoming, meeting_point, receive
from agents.state import THEIR_END, Choice, Team, is_keeper
from sim.ball import airborne, travel
from sim.field import area_intrusion
from sim.jit import compiled
from sim.robot import NOBODY, Robot
from sim.vec import dot, lesser, norm, unit, within

RETHINK_TICKS = 8  # between choices of what to do with the ball
TRAVEL_TICKS = 4  # between plans on the way to it
PLAN_AHEAD = 0.9  # s before reaching the ball at which choosing begins
LINE_UP_LEAD = 0.7  # s by which we must be first to take the longer way, behind the ball
CONTAIN_DISTANCE = 0.9  # m from the ball, for a striker that does not challenge
LOST_RACE = 0.25  # s
ONE_TOUCH_CHANCE = 0.08  # of scoring, above which a pass is shot first time
BACK_OFF_SPEED = 0.8  # m/s, from a ball that has been pushed far enough
PASS_TOLERANCE = 1.6


@compiled
def play_striker(team: Team, robot: Robot) -> None:
    """Think for the striker in open play."""
    team.players[robot.id].think_tick = team.tick + TRAVEL_TICKS
    note_contact(team, robot)
    if robot.has_ball:
        _on_the_ball(team, robot)
    elif dribble_is_spent(team):
        turn_to(team, robot, robot.facing)
        steer(team, robot, team.ball.vel + unit(robot.pos - team.ball.pos) * BACK_OFF_SPEED)
    elif team.attack.contact:  # hold the Order until the cameras show how it went
        team.players[robot.id].think_tick = team.tick + 1
    elif not _defends(team, robot):
        if is_incoming(team, robot):
            _meet(team, robot)
        else:
            _fetch(team, robot)


@compiled
def rethink(team: Team, robot: Robot, origin: complex, lead_time: float) -> None:
    """Choose again, if the last choice is old enough."""
    if team.tick - team.attack.intent_tick >= RETHINK_TICKS:
        choose_intent(team, robot, origin, lead_time)
        note_intent(team)


@compiled
def _on_the_ball(team: Team, robot: Robot) -> None:
    intent = team.attack.intent
    note_possession(team, robot)
    rethink(team, robot, team.ball.pos, 0.0)
    if intent.choice == Choice.DRIBBLE:
        dribble_to(team, robot, intent.target)
    elif intent.choice == Choice.SHIELD:
        shield(team, robot)
    else:
        order = carry(team, robot, aim_of(team, intent, team.ball.pos, team.attack.carry_vel), 0j)
        if may_release(team) and arm(team, robot, order, intent, tolerance_of(team)):
            note_kick(team)


@compiled
def tolerance_of(team: Team) -> float:
    """How loosely the present intent may be aimed."""
    choice = team.attack.intent.choice
    if choice == Choice.CLEAR:
        return 8.0
    return PASS_TOLERANCE if choice == Choice.PASS else 1.0


@compiled
def _defends(team: Team, robot: Robot) -> bool:
    """Deal with a ball that is theirs. Returns whether it is."""
    reading, field = team.reading, team.field
    if is_keeper(team, robot) and team.ours.count > 1:
        return False
    out_of_bounds = area_intrusion(field, THEIR_END, reading.ours.pos, 0.0) > 0.0
    if (
        reading.their_holder == NOBODY
        and not out_of_bounds
        and reading.theirs.time + LOST_RACE > reading.ours.time
    ):
        return False
    threat = team.ball.pos if reading.their_holder != NOBODY else reading.theirs.pos
    line = team.play.press * field.half_length
    if out_of_bounds or threat.real > line:
        block(
            team,
            robot,
            threat,
            CONTAIN_DISTANCE + lesser(threat.real - line, 2.0) * (threat.real > line),
        )
    elif reading.their_holder != NOBODY:
        tackle(team, robot, team.theirs.robots[reading.their_holder])
    else:
        block(team, robot, threat, 0.35)
    return True


@compiled
def _meet(team: Team, robot: Robot) -> None:
    """Receive the ball, or shoot it first time if that is on."""
    ball, intent = team.ball, team.attack.intent
    point, towards_ball = meeting_point(team, robot), -unit(ball.vel)
    aim, chance = best_shot(team, point)
    first_time = dot(unit(aim - point), towards_ball) > ONE_TOUCH_COSINE and not airborne(ball)
    if first_time and chance * team.play.shoot > ONE_TOUCH_CHANCE:
        intent.choice, intent.target, intent.chip = Choice.SHOOT, aim, False
        intent.speed = shot_speed(team.spec)
        seconds = norm(point - ball.pos) / norm(ball.vel)
        speed_then = (
            travel(ball, team.ball_model, seconds + 0.1)[0]
            - travel(ball, team.ball_model, seconds)[0]
        ) * 10.0
        order = receive(team, robot, point, aim_of(team, intent, point, towards_ball * -speed_then))
        arm(team, robot, order, intent, 4.0)
    else:
        receive(team, robot, point, towards_ball)


@compiled
def _fetch(team: Team, robot: Robot) -> None:
    """Take a slow or fleeing ball: from behind if there is time, else by the shortest way."""
    reading, intent, ball = team.reading, team.attack.intent, team.ball
    meeting = ball.pos if within(robot.pos, ball.pos, 0.4) else reading.ours.pos
    direction = unit(meeting - robot.pos)
    kicks = False
    if reading.ours.time < PLAN_AHEAD:
        rethink(team, robot, reading.ours.pos, reading.ours.time)
        wanted = unit(intent.target - meeting)
        kicks = Choice.SHOOT <= intent.choice <= Choice.CLEAR
        unhurried = reading.theirs.time - reading.ours.time > LINE_UP_LEAD and within(
            ball.vel, 0j, 0.6
        )
        easy = dot(wanted, direction) > (0.2 if unhurried else 0.92)
        kicks = kicks and easy and _has_room(team, robot, meeting - wanted * 0.2)
        direction = aim_of(team, intent, meeting, ball.vel) if kicks else direction
    order = approach(team, robot, meeting, direction)
    order.dribble = within(robot.pos, ball.pos, 0.5)
    if (
        kicks
        and order.dribble
        and may_release(team)
        and arm(team, robot, order, intent, tolerance_of(team))
    ):
        note_kick(team)


@compiled
def _has_room(team: Team, robot: Robot, stand: complex) -> bool:
    end = 1.0 if stand.real > 0.0 else -1.0
    return is_keeper(team, robot) or area_intrusion(team.field, end, stand, 0.12) < 0.0
