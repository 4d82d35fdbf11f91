"""The referee's tick, and the message that each team gets from it."""

from sim.clock import TICK
from sim.jit import compiled
from sim.referee.cards import enforce_cards
from sim.referee.fouls import judge_ball_speed, judge_crash
from sim.referee.penalty import judge_penalty
from sim.referee.restarts import (
    judge_halt,
    judge_placing,
    judge_preparation,
    judge_restart,
    judge_stop,
    upcoming_command,
)
from sim.referee.running import judge_open_play
from sim.referee.stages import end_stage
from sim.referee.state import Phase, Referee, Restart, clock_runs, own_end, robot_limit
from sim.view import RefereeView, Stage
from sim.world import World


@compiled
def judge(referee: Referee, world: World) -> None:
    """Judge the tick that the World has just made."""
    referee.moved_by_hand = False
    if referee.phase == Phase.OVER:
        return
    referee.since += 1
    referee.action_ticks -= 1
    if clock_runs(referee):
        referee.played += 1
        referee.clock = max(referee.clock - 1, 0)
    keeping_clear = referee.phase == Phase.STOPPED or referee.phase == Phase.RESTARTING
    referee.clearance_ticks = referee.clearance_ticks + 1 if keeping_clear else 0
    judge_crash(referee, world)
    judge_ball_speed(referee, world)
    _judge_phase(referee, world)
    referee.watch.ball_vel = world.ball.vel
    for team in range(2):
        if referee.phase != Phase.OVER:
            enforce_cards(referee, world, team)
    if referee.clock == 0 and _stage_may_end(referee):
        end_stage(referee, world)


@compiled
def _judge_phase(referee: Referee, world: World) -> None:
    if referee.phase == Phase.RESTARTING:
        judge_restart(referee, world)
    if referee.phase == Phase.RUNNING:  # also in the tick in which the ball came into play
        judge_open_play(referee, world)
    elif referee.phase == Phase.STOPPED:
        judge_stop(referee, world)
    elif referee.phase == Phase.PLACING:
        judge_placing(referee, world)
    elif referee.phase == Phase.PREPARING:
        judge_preparation(referee, world)
    elif referee.phase == Phase.PENALTY:
        judge_penalty(referee, world)
    elif referee.phase == Phase.HALTED:
        judge_halt(referee, world)


@compiled
def _stage_may_end(referee: Referee) -> bool:
    """A half is extended to finish a penalty, and a shoot-out has no clock."""
    return referee.restart != Restart.PENALTY and referee.stage < Stage.PENALTY_SHOOTOUT


@compiled
def tell(referee: Referee, team: int, message: RefereeView) -> None:
    """Fill in the referee's message as one team sees it."""
    ours, theirs = referee.sheets[team], referee.sheets[1 - team]
    message.command, message.counter = referee.command, referee.counter
    message.next_command = upcoming_command(referee)
    message.stage, message.stage_time_left = referee.stage, referee.clock * TICK
    message.action_time_left = referee.action_ticks * TICK
    message.spot = referee.spot * -own_end(referee, team)
    message.our_score, message.their_score = ours.score, theirs.score
    message.keeper_id, message.their_keeper_id = ours.keeper_id, theirs.keeper_id
    message.robot_limit = robot_limit(referee, team)
