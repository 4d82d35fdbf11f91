"""The striker while the ball is out of play: lining up, taking restarts and penalties."""

from agents.attack.choice import has_chosen, intent
from agents.attack.handler import is_time_to_choose, rethink
from agents.attack.moves import aim_for_kick, is_ready_to_kick, run_at_ball, strike
from agents.attack.outlook import look_ahead, look_at_restart
from agents.attack.placer import place_ball
from agents.attack.state import Choice, Handling
from agents.beat import BEAT, beat_after
from agents.motion.keepout import STOP_BALL_GAP
from agents.skills.approach import TOUCH_SPEED, approach
from agents.skills.block import block
from agents.skills.carry import carry, dribble_is_spent, note_contact, note_possession, tap
from agents.skills.move import move_to, turn_to
from agents.skills.pinch import back_off
from agents.state import THEIR_END, Team, has_dribbler, spec_of
from sim.clock import TICK
from sim.field import goal_centre
from sim.jit import compiled
from sim.lineup import only
from sim.referee.state import Phase, Restart
from sim.robot import Robot
from sim.vec import dot, nearest_on_segment, norm, unit, within

WAITING_GAP = 0.27  # m behind the ball
SETTLE_TIME = 0.6  # s for the others to find their places
CHOOSY_TIME = 2.5  # s after which any kick will do; until then the chance asked for falls
GOOD_CHANCE = 0.9
HURRY_TIME = 2.5  # s left, with which the kick is taken as it stands
COMMIT_GAP = 0.19  # m; nearer than this and lined up, the choice stands
COMMIT_COSINE = 0.95  # between the run-up and the kick
SAFE_GAP = 0.17  # m from the ball; a taker that could not stop so far off keeps to its choice too
LOOSENESS = 20.0  # of the aim; a striker that touches the ball without kicking it may not try again
PENALTY_RANGE = 1.5  # m from the defense area, at which a penalty is shot,
LAST_TAP = 0.8  # and further out than that, within which it is not knocked on again
PENALTY_PACE = 0.8  # m/s
SHOOTING_PACE = 0.3  # m/s; in a penalty the ball may only go forward
PENALTY_LOOSENESS = 1.5  # of the aim
SURE_PENALTY = 0.8  # chance of scoring at which a penalty is shot from wherever it is
PENALTY_TAP = 0.6  # m of dribbling after which the ball is knocked on


@compiled
def play_restart(team: Team, robot: Robot) -> None:
    """Think for the striker in any phase but open play."""
    situation = team.situation
    team.players[robot.id].think_tick = beat_after(team, team.tick, 1)
    team.attack.handler.state = Handling.FETCH if situation.ours else Handling.CHALLENGE
    if situation.phase == Phase.PLACING and situation.placing:
        place_ball(team, robot)
    elif not situation.ours:
        block(team, robot, situation.focus, STOP_BALL_GAP)
    elif situation.phase == Phase.RESTARTING:
        _take_kick(team, robot)
    elif situation.phase == Phase.PENALTY:
        _take_penalty(team, robot)
    else:
        _wait_behind_ball(team, robot)


@compiled
def _wait_behind_ball(team: Team, robot: Robot) -> None:
    focus = team.situation.focus
    forward = unit(goal_centre(team.field, THEIR_END) * 0.6 - focus)
    turn_to(team, robot, forward)
    move_to(team, robot, focus - forward * WAITING_GAP)


@compiled
def is_committed(team: Team, robot: Robot) -> bool:
    """Whether the taker of a restart is too far into its run-up to change its mind."""
    ball, way = team.ball.pos, team.ball.pos - robot.pos
    lined_up = dot(unit(way), team.attack.handler.aim) > COMMIT_COSINE and norm(way) < COMMIT_GAP
    stop = robot.pos + robot.vel * (norm(robot.vel) / (2.0 * spec_of(team, robot).acceleration))
    would_touch = within(nearest_on_segment(ball, robot.pos, stop), ball, SAFE_GAP)
    set_off = has_chosen(team) and intent(team).delay < CHOOSY_TIME
    return set_off and (lined_up or would_touch)


@compiled
def _take_kick(team: Team, robot: Robot) -> None:
    """Line up and strike the ball in one touch, with the dribbler off."""
    attack, waited = team.attack, (team.tick - team.situation.since) * TICK
    hurry = team.seen.referee.action_time_left < HURRY_TIME or waited > 2.0 * CHOOSY_TIME
    look_at_restart(team, robot, attack.outlook)
    if team.situation.restart == Restart.KICKOFF:  # no one may set off before the ball does
        attack.outlook.leisure = 0.0
    attack.instruction.holds &= not hurry
    if (is_committed(team, robot) or (hurry and has_chosen(team))) and not attack.instruction.holds:
        attack.choice_tick, intent(team).delay = team.tick, 0.0
    elif is_time_to_choose(team):
        rethink(team)
        wanted = GOOD_CHANCE * (CHOOSY_TIME - waited) / (CHOOSY_TIME - SETTLE_TIME)
        if not attack.obeys and (waited < SETTLE_TIME or intent(team).chance < wanted):
            intent(team).delay = CHOOSY_TIME
    attack.handler.aim = aim_for_kick(team, robot, Handling.FETCH.value)
    run_at_ball(team, robot, team.ball.pos, LOOSENESS)


@compiled
def _take_penalty(team: Team, robot: Robot) -> None:
    """Knock the ball forward in short runs, then shoot at the open side."""
    ball, holds = team.ball.pos, robot.has_ball and has_dribbler(spec_of(team, robot))
    note_contact(team, robot)
    if robot.has_ball:
        note_possession(team, robot)
    _aim_penalty(team, robot, Handling.PROTECT.value if holds else Handling.FETCH.value)
    must_tap = holds and not within(ball, team.dribble.start, PENALTY_TAP)
    shoots, forward = (
        _is_time_to_shoot(team, must_tap),
        unit(goal_centre(team.field, THEIR_END) - ball),
    )
    if shoots and holds and is_ready_to_kick(team, robot):
        strike(team, robot)
    elif dribble_is_spent(team):
        back_off(team, robot)
    elif holds and shoots:
        carry(team, robot, team.attack.handler.aim, forward * SHOOTING_PACE)
    elif holds:
        order = carry(team, robot, forward, forward * PENALTY_PACE)
        if must_tap:
            tap(team, robot, order)
    elif shoots:
        run_at_ball(team, robot, ball, PENALTY_LOOSENESS)
    else:
        approach(team, robot, ball, forward, TOUCH_SPEED).dribble = True


@compiled
def _is_time_to_shoot(team: Team, must_tap: bool) -> bool:
    to_area = norm(goal_centre(team.field, THEIR_END) - team.ball.pos) - team.field.area_depth
    hurried = team.seen.referee.action_time_left < HURRY_TIME
    return (
        to_area < PENALTY_RANGE + LAST_TAP * must_tap
        or hurried
        or intent(team).chance > SURE_PENALTY
    )


@compiled
def _aim_penalty(team: Team, robot: Robot, state: int) -> None:
    attack = team.attack
    look_ahead(team, robot, state, attack.outlook)
    attack.outlook.challenged, attack.outlook.challenger_bearing = False, 0.0
    if is_time_to_choose(team) and team.tick - attack.armed_tick > BEAT:
        attack.instruction.kinds = only(Choice.SHOOT.value)
        rethink(team)
    attack.handler.aim = aim_for_kick(team, robot, state)
