"""The ball handler: the state machine of whichever robot is first to the ball.

`_next_state` is the one place where its state changes. `moves.py` says what it does in each, and
`outlook.py` how long that takes.
"""

from agents.attack.choice import choose, has_chosen, intent
from agents.attack.moves import (
    aim_for_kick,
    carry_on,
    challenge,
    fetch,
    is_ready_to_kick,
    meet,
    protect,
    strike,
    turn,
)
from agents.attack.outlook import look_ahead
from agents.attack.passing import called_receiver, is_armed
from agents.attack.state import Choice, Handling
from agents.beat import BEAT, beat_after
from agents.skills.carry import dribble_is_spent, note_contact, note_possession
from agents.skills.pinch import back_off, is_stuck, twist, twist_side
from agents.skills.receive import is_incoming
from agents.state import THEIR_END, Team, has_dribbler, is_keeper, spec_of
from sim.clock import ticks
from sim.field import area_intrusion
from sim.jit import compiled
from sim.rng import chance
from sim.robot import NOBODY, Robot

COMMITTED_TICKS = ticks(0.75)  # at most, for which an armed kick is not thought over
TRAVEL_TICKS = BEAT // 2  # between plans on the way to the ball
PLAN_AHEAD = 0.9  # s before having the ball at which choosing begins
COMMIT_TIME = 0.25  # s before a pass arrives, from which its receiver keeps to its choice
LOST_RACE = 0.1  # s
PATIENCE_TICKS = ticks(0.08)  # in a pinch
TWIST_CHANCE = 0.125  # a tick from then on; two robots that twist in step would undo each other
TWIST_TICKS = ticks(0.25)
MOST_TWISTS = 2  # in a row; if both dribblers hold like glue, one robot has to let go
ROW_TICKS = ticks(1.5)  # in one state, after which a struggle is over


@compiled
def handle_ball(team: Team, robot: Robot) -> None:
    """Think for the striker in open play."""
    handler = team.attack.handler
    off_beat = (team.tick - team.beat_tick) % TRAVEL_TICKS
    team.players[robot.id].think_tick = team.tick + TRAVEL_TICKS - off_beat
    note_contact(team, robot)
    if robot.has_ball:
        note_possession(team, robot)
    handler.stuck_ticks = handler.stuck_ticks + 1 if is_stuck(team, robot) else 0
    state = _next_state(team, robot)
    if state != handler.state:
        _enter(team, robot, state)
    _act(team, robot)


@compiled
def _next_state(team: Team, robot: Robot) -> int:
    handler = team.attack.handler
    twisting = handler.state == Handling.TWIST and is_stuck(team, robot)
    struggling = twisting or handler.twists > MOST_TWISTS
    if struggling and team.tick - handler.since < TWIST_TICKS:
        return handler.state
    if handler.stuck_ticks > PATIENCE_TICKS and chance(team.rng, TWIST_CHANCE):
        return Handling.TWIST.value if handler.twists < MOST_TWISTS else Handling.LET_GO.value
    if robot.has_ball and has_dribbler(spec_of(team, robot)):
        return _with_ball(team, robot)
    if dribble_is_spent(team):
        return Handling.LET_GO.value
    if team.ball_met and handler.state == Handling.RECEIVE:
        return handler.state
    if _is_theirs(team, robot):
        return Handling.CHALLENGE.value
    state = Handling.RECEIVE.value if is_incoming(team, robot) else Handling.FETCH.value
    _plan(team, robot, state)
    return state


@compiled
def _with_ball(team: Team, robot: Robot) -> int:
    _plan(team, robot, Handling.PROTECT.value)
    choice = team.attack.choice
    if choice >= Choice.SHOOT and is_ready_to_kick(team, robot):
        return Handling.KICK.value
    if dribble_is_spent(team):
        return Handling.LET_GO.value
    if choice >= Choice.SHOOT:
        return Handling.TURN.value
    return Handling.CARRY.value if choice == Choice.CARRY else Handling.PROTECT.value


@compiled
def _is_theirs(team: Team, robot: Robot) -> bool:
    reading = team.reading
    with_keeper = area_intrusion(team.field, THEIR_END, reading.ours.pos, 0.0) > 0.0
    outrun = reading.theirs.time + LOST_RACE <= reading.ours.time
    lost = reading.their_holder != NOBODY or with_keeper or outrun
    expected = team.attack.passing and is_incoming(team, robot) and reading.their_holder == NOBODY
    if expected and robot.id == team.attack.pass_receiver_id and not outrun:
        return False
    return lost and not (is_keeper(team, robot) and team.ours.count > 1)


@compiled
def _plan(team: Team, robot: Robot, state: int) -> None:
    """Look ahead, choose again if that is due, and take aim."""
    attack = team.attack
    look_ahead(team, robot, state, attack.outlook)
    arrival, age = attack.outlook.arrival, team.tick - attack.choice_tick
    first_time = (
        state == Handling.RECEIVE and arrival < COMMIT_TIME and intent(team).first_time > 0.0
    )
    committed = (is_armed(team) or first_time) and age < COMMITTED_TICKS
    just_taken = team.dribble.first_tick == team.tick
    if arrival < PLAN_AHEAD and (is_time_to_choose(team) or just_taken) and not committed:
        rethink(team)
    if has_chosen(team) and attack.choice >= Choice.SHOOT:
        attack.handler.aim = aim_for_kick(team, robot, state)


@compiled
def is_time_to_choose(team: Team) -> bool:
    """Whether a beat has come since the last choice."""
    return team.tick >= beat_after(team, team.attack.choice_tick, 1)


@compiled
def rethink(team: Team) -> None:
    """Choose again, and send a new receiver on its way at once."""
    before = called_receiver(team)
    choose(team)
    if called_receiver(team) != before and called_receiver(team) != NOBODY:
        team.players[called_receiver(team)].think_tick = team.tick


@compiled
def _enter(team: Team, robot: Robot, state: int) -> None:
    handler = team.attack.handler
    if handler.twists > MOST_TWISTS or team.tick - handler.since > ROW_TICKS:
        handler.twists = 0
    if state >= Handling.TWIST and handler.stuck_ticks > 0:
        handler.twists, handler.stuck_ticks = handler.twists + 1, 0
        handler.twist_side = twist_side(team, robot)
    handler.state, handler.since = state, team.tick


@compiled
def _act(team: Team, robot: Robot) -> None:
    state = team.attack.handler.state
    if state == Handling.FETCH:
        fetch(team, robot)
    elif state == Handling.RECEIVE:
        meet(team, robot)
    elif state == Handling.PROTECT:
        protect(team, robot)
    elif state == Handling.TURN:
        turn(team, robot)
    elif state == Handling.CARRY:
        carry_on(team, robot)
    elif state == Handling.KICK:
        strike(team, robot)
    elif state == Handling.CHALLENGE:
        challenge(team, robot)
    elif state == Handling.TWIST:
        twist(team, robot, team.attack.handler.twist_side)
    else:
        back_off(team, robot)
