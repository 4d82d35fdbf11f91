"""Which of the conditions that start and end phases hold now."""

from agents.attack.choice import has_chosen
from agents.attack.state import Choice
from agents.belief.situation import in_play
from agents.plays.state import Condition
from agents.state import SURE_CONTROL, Team
from sim.jit import compiled
from sim.referee.state import Restart
from sim.robot import NOBODY
from sim.vec import norm, within

ATTACKING = 1 << Condition.OUR_BALL
AT_THEIR_CORNER = 1 << Condition.THEIR_CORNER
DEFENDING = 1 << Condition.THEIR_BALL | 1 << Condition.BACK_PASS | AT_THEIR_CORNER
AT_RESTART = 1 << Condition.KICKOFF | 1 << Condition.CORNER | 1 << Condition.FREE_KICK
CORNER_DEPTH = 0.11  # of the field's length, from the goal line
WING = 0.45  # of half the field's width, from the middle
NEARLY_OURS = 0.9  # s before the striker has the ball
BACK_PASS_SPEED = 1.5  # m/s
BACK_PASS_COSINE = 0.3  # between the ball's course and the way to their goal line
PRESSED_LEAD = 0.6  # s by which the other team is later at the ball, at most
SHOT_ON = 0.2  # chance of scoring
IN_PLACE = 0.35  # m


@compiled
def conditions_now(team: Team) -> int:
    """A bit for each Condition."""
    reading, attack = team.reading, team.attack
    conditions = _whose_ball(team) if in_play(team) else _restart(team)
    ours = in_play(team) and reading.control > 0.0
    conditions |= _where(team, reading.ours.pos if ours else reading.threat)
    pressed = in_play(team) and abs(reading.theirs.time - reading.ours.time) < PRESSED_LEAD
    conditions |= 1 << (Condition.PRESSED.value if pressed else Condition.UNPRESSED.value)
    if has_chosen(team) and attack.rated >> Choice.SHOOT.value & 1:
        conditions |= (
            attack.options[Choice.SHOOT.value].chance > SHOT_ON
        ) << Condition.SHOT_ON.value
    return conditions | _are_in_place(team) << Condition.IN_PLACE.value


@compiled
def _whose_ball(team: Team) -> int:
    reading, vel = team.reading, team.ball.vel
    if reading.control > SURE_CONTROL:
        return ATTACKING * (reading.ours.time < NEARLY_OURS)
    if reading.control > -SURE_CONTROL:
        return 0
    back = norm(vel) > BACK_PASS_SPEED and vel.real > BACK_PASS_COSINE * norm(vel)
    passed = reading.their_holder == NOBODY and not reading.we_touched_last
    return 1 << Condition.THEIR_BALL.value | (back and passed) << Condition.BACK_PASS.value


@compiled
def _restart(team: Team) -> int:
    situation = team.situation
    if situation.ours and situation.restart == Restart.KICKOFF:
        return 1 << Condition.KICKOFF.value
    upfield = situation.focus.real if situation.ours else -situation.focus.real
    if situation.restart != Restart.FREE_KICK or upfield <= 0.0:
        return 0
    deep = upfield > (1.0 - 2.0 * CORNER_DEPTH) * team.field.half_length
    if situation.ours:
        return 1 << (Condition.CORNER.value if deep else Condition.FREE_KICK.value)
    return AT_THEIR_CORNER * deep


@compiled
def _where(team: Team, pos: complex) -> int:
    x, wide = pos.real / team.field.half_length, abs(pos.imag) > WING * team.field.half_width
    conditions = 1 << (Condition.THEIR_HALF.value if x > 0.0 else Condition.OUR_HALF.value)
    conditions |= (3.0 * x < -1.0) << Condition.OUR_THIRD.value
    conditions |= (3.0 * x > 1.0) << Condition.FINAL_THIRD.value
    return conditions | 1 << (Condition.WING.value if wide else Condition.CENTRE.value)


@compiled
def _are_in_place(team: Team) -> bool:
    """Whether the next receiver, and the taker of a restart, have arrived."""
    behind_ball, ready = team.ball.pos - team.attack.handler.aim * IN_PLACE, True
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        player = team.players[robot.id]
        if robot.id == team.attack.striker_id:
            ready &= in_play(team) or within(robot.pos, behind_ball, IN_PLACE)
        elif player.job != NOBODY and team.jobs[player.job].awaited:
            ready &= within(robot.pos, player.target, IN_PLACE)
    return ready
